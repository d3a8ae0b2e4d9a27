//! The nodes of Core's syntax as one type, for the interpreter.

use super::{AnyArgument, ArgumentView, Clause, Consumer, Producer, Statement};
use crate::interpret::environment::{Code, Name, Point, address_of};

pub enum Node<'p, A> {
    Statement(&'p Statement<A>),
    Producer(&'p Producer<A>),
    Consumer(&'p Consumer<A>),
}

impl<'p, A: AnyArgument> Node<'p, A> {
    /// What runs, from left to right, before this node does. The constructor or destructor in a cut, and
    /// the destructor after a primitive, count as arguments.
    pub fn argument(self, index: usize) -> Option<ArgumentView<'p, A>> {
        let arguments = match self {
            Self::Statement(Statement::Cut(_, consumer @ Consumer::Destruct { .. })) if index == 0 => {
                return Some(ArgumentView::Consumer(consumer));
            }
            Self::Statement(Statement::Cut(producer @ Producer::Construct { .. }, _)) if index == 0 => {
                return Some(ArgumentView::Producer(producer));
            }
            Self::Statement(Statement::Primitive {
                arguments,
                consumer: last @ Consumer::Destruct { .. },
                ..
            }) if index == arguments.len() => {
                return Some(ArgumentView::Consumer(last));
            }
            Self::Statement(Statement::If { operands, .. }) => &operands[..],
            Self::Statement(
                Statement::Primitive { arguments, .. }
                | Statement::Call { arguments, .. }
                | Statement::Stop { arguments, .. },
            )
            | Self::Producer(Producer::Construct { arguments, .. })
            | Self::Consumer(Consumer::Destruct { arguments, .. }) => arguments,
            Self::Statement(Statement::Cut(..) | Statement::Local { .. })
            | Self::Producer(
                Producer::Variable(_) | Producer::Literal(_) | Producer::Mu(..) | Producer::Cocase { .. },
            )
            | Self::Consumer(Consumer::Covariable(_) | Consumer::MuTilde(..) | Consumer::Case { .. }) => {
                return None;
            }
        };
        arguments.get(index).map(A::view)
    }

    /// Names what is left of this node once `done` arguments have run.
    pub fn point(self, done: usize) -> Point {
        match self {
            Self::Statement(node) => (address_of(node), 3 * done),
            Self::Producer(node) => (address_of(node), 3 * done + 1),
            Self::Consumer(node) => (address_of(node), 3 * done + 2),
        }
    }

    /// [`Code::parts`], without the first `done` arguments.
    pub fn parts_after(self, done: usize, nodes: &mut Vec<Self>, names: &mut Vec<Name>) {
        for argument in (done..).map_while(|index| self.argument(index)) {
            match argument {
                ArgumentView::Name(var) => names.push(Name::Variable(var)),
                ArgumentView::Producer(producer) => nodes.push(Self::Producer(producer)),
                ArgumentView::Consumer(consumer) => nodes.push(Self::Consumer(consumer)),
            }
        }
        let bodies = |clauses: &'p [Clause<A>]| clauses.iter().map(|clause| Self::Statement(&clause.body));
        let unless_argument =
            |consumer| (!matches!(consumer, &Consumer::Destruct { .. })).then_some(Self::Consumer(consumer));
        match self {
            Self::Statement(Statement::Cut(producer, consumer)) => {
                nodes.extend(
                    (!matches!(producer, Producer::Construct { .. })).then_some(Self::Producer(producer)),
                );
                nodes.extend(unless_argument(consumer));
            }
            Self::Statement(Statement::If { then, otherwise, .. }) => {
                nodes.extend([Self::Statement(then), Self::Statement(otherwise)]);
            }
            Self::Statement(Statement::Primitive { consumer, .. }) => nodes.extend(unless_argument(consumer)),
            Self::Statement(Statement::Call { definition, .. }) => names.push(Name::Definition(*definition)),
            Self::Statement(Statement::Local { definitions, body }) => {
                nodes.extend(
                    definitions
                        .iter()
                        .map(|definition| &definition.body)
                        .chain([&**body])
                        .map(Self::Statement),
                );
            }
            Self::Producer(Producer::Variable(var)) | Self::Consumer(Consumer::Covariable(var)) => {
                names.push(Name::Variable(*var));
            }
            Self::Producer(Producer::Mu(_, body)) | Self::Consumer(Consumer::MuTilde(_, body)) => {
                nodes.push(Self::Statement(body));
            }
            Self::Producer(Producer::Cocase { clauses, .. }) => nodes.extend(bodies(clauses)),
            Self::Consumer(Consumer::Case { clauses, default, .. }) => {
                nodes.extend(bodies(clauses).chain(default.as_deref().map(Self::Statement)));
            }
            Self::Statement(Statement::Stop { .. })
            | Self::Producer(Producer::Literal(_) | Producer::Construct { .. })
            | Self::Consumer(Consumer::Destruct { .. }) => {}
        }
    }
}

impl<A: AnyArgument> Code for Node<'_, A> {
    fn parts(self, nodes: &mut Vec<Self>, names: &mut Vec<Name>) {
        self.parts_after(0, nodes, names);
    }
}

impl<A> Clone for Node<'_, A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Node<'_, A> {}
