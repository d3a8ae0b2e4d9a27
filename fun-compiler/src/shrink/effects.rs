//! Finds which code can raise an exception, and which can be left or entered again by a jump.
//!
//! Effects flow from callees to callers. A call whose target is a value stands for all the code
//! of that type. An exception that no `catch` in the program can match is a trap, not an effect.

use crate::ir::{DefId, TypeId, Var};
use crate::mono::positions::{Position, for_each_in_arms, for_each_subterm};
use crate::mono::{Argument, Builtin, Definition, Pattern, Program, Term, TermKind, Type};
use crate::support::{Id, IdSet, IdVec, Map, Set, id};

/// Code that is run from somewhere else.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Code {
    Definition(DefId),
    /// The closures of a function type.
    Closure(TypeId),
    /// The clauses for one destructor of a codata type.
    Clause(TypeId, usize),
    /// The bodies of the lazies of a `Lazy` type.
    Lazy(TypeId),
    /// The by-name terms of a codata type, until they reach a `new`.
    ByName(TypeId),
    /// The terms that a `goto` hands to a label of a codata type, which run after the jump.
    Arrival(TypeId),
}

#[derive(Default)]
pub struct Effects {
    raising: Set<Code>,
    jumping: Set<Code>,
    catchable: IdSet<Effect>,
    travelling: Set<Var>,
}

impl Effects {
    /// Whether the code needs a handler.
    pub fn raises(&self, code: Code) -> bool {
        self.raising.contains(&code)
    }

    /// Whether the code can bind, or jump to, a label that [travels](Self::travels).
    pub fn jumps(&self, code: Code) -> bool {
        self.jumping.contains(&code)
    }

    /// Whether some `catch` may match the exception that this term makes.
    pub fn is_catchable(&self, exception: &Term) -> bool {
        match exception.kind {
            TermKind::Construct { constructor, .. } => self.catchable.contains(Effect::raise(constructor)),
            _ => !self.catchable.is_empty(),
        }
    }

    /// Whether a label is used outside the routine that binds it.
    pub fn travels(&self, label: Var) -> bool {
        self.travelling.contains(&label)
    }
}

pub fn analyse(program: &Program) -> Effects {
    let mut graph = Graph {
        program,
        nodes: IdVec::default(),
        codes: Map::default(),
        routines: 0,
        homes: Map::default(),
        raises: Vec::new(),
        label_uses: Vec::new(),
        effects: Effects::default(),
    };
    program.definitions.iter().for_each(|definition| graph.definition(definition));
    graph.solve()
}

id! { Effect }
id! { NodeId }

impl Effect {
    const JUMP: Self = Self(0);

    fn raise(constructor: usize) -> Self {
        Self::from_index(constructor + 1)
    }
}

/// A [`Code`], or the body of a `try`.
#[derive(Default)]
struct Node {
    effects: IdSet<Effect>,
    /// What its `catch` is sure to match.
    caught: IdSet<Effect>,
    runners: Vec<NodeId>,
}

/// Where a term stands.
#[derive(Clone, Copy)]
struct Context {
    node: NodeId,
    routine: usize,
}

struct Graph<'a> {
    program: &'a Program,
    nodes: IdVec<NodeId, Node>,
    codes: Map<Code, NodeId>,
    routines: usize,
    /// The routine of each `label` term.
    homes: Map<Var, usize>,
    raises: Vec<(NodeId, Effect)>,
    label_uses: Vec<(NodeId, Var)>,
    effects: Effects,
}

impl Graph<'_> {
    fn definition(&mut self, definition: &Definition) {
        self.routine(Code::Definition(definition.id), &definition.body);
    }

    fn routine(&mut self, code: Code, body: &Term) {
        self.routines += 1;
        let context = Context { node: self.node(code), routine: self.routines };
        self.run(body, context);
    }

    fn subterm(&mut self, term: &Term, position: Position, context: Context) {
        if position == Position::Held && self.is_codata(term.ty) {
            self.routine(Code::ByName(term.ty), term);
        } else {
            self.run(term, context);
        }
    }

    fn run(&mut self, term: &Term, context: Context) {
        match &term.kind {
            TermKind::Variable(_) | TermKind::Builtin { .. } if self.is_codata(term.ty) => {
                self.call(Code::ByName(term.ty), context);
            }
            TermKind::Builtin { builtin: Builtin::Force, arguments, .. } => {
                self.call(Code::Lazy(arguments[0].ty), context);
            }
            TermKind::Construct { arguments, .. } => self.pass_labels(arguments),
            TermKind::Observe { receiver, destructor, arguments } => {
                self.pass_labels(arguments);
                self.call(Code::Clause(receiver.ty, *destructor), context);
            }
            TermKind::Call { definition, arguments } => {
                self.pass_labels(arguments);
                self.call(Code::Definition(*definition), context);
            }
            TermKind::Apply { function, .. } => self.call(Code::Closure(function.ty), context),
            TermKind::New(clauses) => {
                for (destructor, clause) in clauses.iter().enumerate() {
                    self.routine(Code::Clause(term.ty, destructor), &clause.body);
                }
                return;
            }
            TermKind::Local { definitions, body } => {
                definitions.iter().for_each(|definition| self.definition(definition));
                return self.run(body, context);
            }
            TermKind::Closure { body, .. } => return self.routine(Code::Closure(term.ty), body),
            TermKind::Lazy(body) if self.is_codata(body.ty) => {
                return self.routine(Code::ByName(body.ty), body);
            }
            TermKind::Lazy(body) => return self.routine(Code::Lazy(term.ty), body),
            TermKind::Label { label, .. } => {
                self.homes.insert(*label, context.routine);
                self.label_uses.push((context.node, *label));
                if self.is_codata(term.ty) {
                    self.call(Code::Arrival(term.ty), context);
                }
            }
            TermKind::Goto { label, value } => {
                self.label_uses.push((context.node, *label));
                if self.homes.get(label) != Some(&context.routine) {
                    self.effects.travelling.insert(*label);
                }
                if self.is_codata(value.ty) {
                    return self.routine(Code::Arrival(value.ty), value);
                }
            }
            TermKind::Raise(exception) => {
                let raised = match exception.kind {
                    TermKind::Construct { constructor, .. } => constructor..constructor + 1,
                    _ => 0..self.exception_count(),
                };
                self.raises.extend(raised.map(|constructor| (context.node, Effect::raise(constructor))));
            }
            TermKind::Try { body, arms } => {
                let mut node = Node { runners: vec![context.node], ..Node::default() };
                for arm in arms {
                    self.catch(&arm.pattern, arm.guard.is_none(), &mut node.caught);
                }
                let node = self.nodes.push(node);
                self.run(body, Context { node, ..context });
                return for_each_in_arms(arms, |subterm, _| self.run(subterm, context));
            }
            TermKind::Variable(_)
            | TermKind::Literal(_)
            | TermKind::Tuple(_)
            | TermKind::Builtin { .. }
            | TermKind::If { .. }
            | TermKind::Let { .. }
            | TermKind::Match { .. }
            | TermKind::Exit { .. } => {}
        }
        for_each_subterm(term, |subterm, position| self.subterm(subterm, position, context));
    }

    /// Notes the exceptions that `pattern` may match, and adds to `caught` those that it must.
    fn catch(&mut self, pattern: &Pattern, is_unguarded: bool, caught: &mut IdSet<Effect>) {
        let (matched, is_total) = match pattern {
            Pattern::Or(alternatives) => {
                return alternatives.iter().for_each(|pattern| self.catch(pattern, is_unguarded, caught));
            }
            Pattern::Construct { constructor, fields } => {
                let is_total =
                    fields.iter().all(|field| matches!(field, Pattern::Wildcard | Pattern::Bind(_)));
                (*constructor..constructor + 1, is_total)
            }
            Pattern::Wildcard | Pattern::Bind(_) => (0..self.exception_count(), true),
            Pattern::Literal(_) | Pattern::Tuple(_) => panic!("shrink: a `catch` matches exceptions"),
        };
        self.effects.catchable.extend(matched.clone().map(Effect::raise));
        if is_unguarded && is_total {
            caught.extend(matched.map(Effect::raise));
        }
    }

    fn pass_labels(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            if let Argument::Label(label) = argument {
                self.effects.travelling.insert(*label);
            }
        }
    }

    fn call(&mut self, code: Code, context: Context) {
        let callee = self.node(code);
        self.nodes[callee].runners.push(context.node);
    }

    fn node(&mut self, code: Code) -> NodeId {
        *self.codes.entry(code).or_insert_with(|| self.nodes.push(Node::default()))
    }

    fn is_codata(&self, ty: TypeId) -> bool {
        matches!(self.program.types[ty], Type::Codata { .. })
    }

    fn exception_count(&self) -> usize {
        let Type::Data { constructors, .. } = &self.program.types[self.program.exception] else {
            panic!("shrink: exceptions are data")
        };
        constructors.len()
    }

    fn solve(self) -> Effects {
        let Self { mut nodes, mut effects, .. } = self;
        let raises = self.raises.into_iter().filter(|&(_, effect)| effects.catchable.contains(effect));
        let jumps = self.label_uses.into_iter().filter(|&(_, label)| effects.travels(label));
        let mut pending: Vec<_> = raises.chain(jumps.map(|(node, _)| (node, Effect::JUMP))).collect();
        while let Some((node, effect)) = pending.pop() {
            let node = &mut nodes[node];
            if !node.caught.contains(effect) && node.effects.insert(effect) {
                pending.extend(node.runners.iter().map(|&runner| (runner, effect)));
            }
        }
        for (code, node) in self.codes {
            if nodes[node].effects.remove(Effect::JUMP) {
                effects.jumping.insert(code);
            }
            if !nodes[node].effects.is_empty() {
                effects.raising.insert(code);
            }
        }
        effects
    }
}
