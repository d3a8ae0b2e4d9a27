//! Which values can outlast their call from Rust, or reach a callback? Types decide it: a value keeps
//! alive its fields and contents, and what any object, closure or lazy of its type captures.
//!
//! No slice may be among them. What a label keeps alive does not count, as jumping to it later is a trap.

use crate::check::reach::Held;
use crate::diagnostic::Diagnostic;
use crate::ir::{DefId, Side, Slot, TypeId, Var};
use crate::mono::positions::{Position, for_each_subterm};
use crate::mono::{Argument, Pattern, Program, Term, TermKind, Type};
use crate::support::{IdSet, Map, Set};

pub struct Lasting {
    pub types: IdSet<TypeId>,
    pub has_labels: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Type(TypeId),
    Label,
    /// What a local definition uses from its surroundings.
    Local(DefId),
}

pub fn analyse<'a>(
    program: &Program,
    held: impl Iterator<Item = (&'a Held, TypeId)>,
) -> Result<Lasting, Vec<Diagnostic>> {
    let mut graph = Captures {
        program,
        keeps: Map::default(),
        edges: Set::default(),
        scopes: Vec::new(),
        depths: Map::default(),
        locals: Map::default(),
    };
    for definition in &program.definitions {
        graph.term(&definition.body);
    }
    let (mut reached, mut errors) = (Set::default(), Vec::new());
    for (held, ty) in held {
        // Each node comes with the last variable that was captured on the way to it.
        let (mut work, mut found) = (vec![(Node::Type(ty), None)], None);
        while let Some((node, captured)) = work.pop() {
            if matches!(node, Node::Type(ty) if matches!(program.types[ty], Type::Slice(_))) {
                found = Some(captured);
            } else if reached.insert(node) {
                work.extend(parts(program, node).into_iter().map(|part| (part, captured)));
                work.extend(
                    graph.keeps.get(&node).into_iter().flatten().map(|&(part, var)| (part, var.or(captured))),
                );
            }
        }
        errors.extend(found.map(|captured| escape(program, held, ty, captured)));
    }
    let types = reached.iter().filter_map(|node| if let Node::Type(ty) = node { Some(*ty) } else { None });
    if errors.is_empty() {
        Ok(Lasting { types: types.collect(), has_labels: reached.contains(&Node::Label) })
    } else {
        Err(errors)
    }
}

fn escape(program: &Program, held: &Held, ty: TypeId, captured: Option<Var>) -> Diagnostic {
    let (name, how, shown) = (&held.culprit.name, held.how, &held.shown);
    let what = match (&program.types[ty], captured) {
        (Type::Slice(_), _) => "a slice".to_owned(),
        (_, None) => format!("`{shown}`, which holds a slice"),
        (_, Some(var)) => {
            format!("`{shown}`, which can hold a slice by capturing `{}`", program.variables[var].name)
        }
    };
    let error = Diagnostic::error(
        held.culprit.span,
        format!("a borrow cannot leave its call, but `{name}` {how} {what}"),
    );
    error.with_help("copy the elements that are needed into an `Array` or a `List`")
}

fn node_of(slot: Slot) -> Node {
    if slot.side == Side::Consumer { Node::Label } else { Node::Type(slot.ty) }
}

fn parts(program: &Program, node: Node) -> Vec<Node> {
    let Node::Type(ty) = node else { return Vec::new() };
    match &program.types[ty] {
        Type::Tuple(elements) => elements.iter().copied().map(Node::Type).collect(),
        Type::Ref(content) | Type::Array(content) | Type::Lazy(content) => vec![Node::Type(*content)],
        Type::Data { constructors, .. } => constructors
            .iter()
            .flat_map(|constructor| &constructor.fields)
            .map(|field| node_of(field.slot))
            .collect(),
        Type::Int
        | Type::Float
        | Type::Bool
        | Type::Char
        | Type::String
        | Type::Slice(_)
        | Type::Function { .. }
        | Type::Codata { .. } => Vec::new(),
    }
}

struct Captures<'a> {
    program: &'a Program,
    keeps: Map<Node, Vec<(Node, Option<Var>)>>,
    edges: Set<(Node, Node)>,
    /// The terms around the walk that capture, and how many were around each binder.
    scopes: Vec<Scope>,
    depths: Map<Var, usize>,
    locals: Map<DefId, usize>,
}

struct Scope {
    node: Node,
    /// For each thing that it captures, the depth from which all the scopes around it do so too.
    captured: Map<Node, usize>,
}

impl Scope {
    fn new(node: Node) -> Self {
        Self { node, captured: Map::default() }
    }
}

impl Captures<'_> {
    fn term(&mut self, term: &Term) {
        let outer = self.scopes.len();
        if matches!(term.kind, TermKind::New(_) | TermKind::Closure { .. } | TermKind::Lazy(_)) {
            self.scopes.push(Scope::new(Node::Type(term.ty)));
        }
        match &term.kind {
            TermKind::Variable(var) | TermKind::Goto { label: var, .. } => self.uses(*var),
            TermKind::Construct { arguments, .. } | TermKind::Observe { arguments, .. } => {
                self.passes(arguments)
            }
            TermKind::Call { definition, arguments } => {
                self.passes(arguments);
                self.locals
                    .get(definition)
                    .copied()
                    .into_iter()
                    .for_each(|depth| self.capture(depth, Node::Local(*definition), None));
            }
            TermKind::Let { pattern, .. } => self.pattern(pattern),
            TermKind::Match { arms, .. } | TermKind::Try { arms, .. } => {
                arms.iter().for_each(|arm| self.pattern(&arm.pattern))
            }
            TermKind::New(clauses) => clauses.iter().for_each(|clause| self.binds(&clause.parameters)),
            TermKind::Closure { parameters, .. } => self.binds(parameters),
            TermKind::Label { label, .. } => self.binds(&[*label]),
            TermKind::Local { definitions, body } => {
                self.locals.extend(definitions.iter().map(|local| (local.id, outer)));
                for local in definitions {
                    self.scopes.push(Scope::new(Node::Local(local.id)));
                    self.binds(&local.parameters);
                    self.term(&local.body);
                    self.scopes.pop();
                }
                return self.term(body);
            }
            TermKind::Literal(_)
            | TermKind::Tuple(_)
            | TermKind::Builtin { .. }
            | TermKind::If { .. }
            | TermKind::Apply { .. }
            | TermKind::Exit { .. }
            | TermKind::Raise(_)
            | TermKind::Lazy(_) => {}
        }
        for_each_subterm(term, |subterm, position| {
            let is_held = position == Position::Held || matches!(term.kind, TermKind::Goto { .. });
            let is_by_name = is_held && matches!(self.program.types[subterm.ty], Type::Codata { .. });
            let depth = self.scopes.len();
            self.scopes.extend(is_by_name.then(|| Scope::new(Node::Type(subterm.ty))));
            self.term(subterm);
            self.scopes.truncate(depth);
        });
        self.scopes.truncate(outer);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Bind(var) => self.binds(&[*var]),
            Pattern::Tuple(parts) | Pattern::Construct { fields: parts, .. } | Pattern::Or(parts) => {
                parts.iter().for_each(|part| self.pattern(part))
            }
            Pattern::Wildcard | Pattern::Literal(_) => {}
        }
    }

    fn binds(&mut self, vars: &[Var]) {
        self.depths.extend(vars.iter().map(|&var| (var, self.scopes.len())));
    }

    fn passes(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            if let Argument::Label(label) = argument {
                self.uses(*label);
            }
        }
    }

    /// The parameters of a top-level definition have no entry, as nothing is around them.
    fn uses(&mut self, var: Var) {
        self.capture(
            self.depths.get(&var).copied().unwrap_or(0),
            node_of(self.program.variables[var].slot),
            Some(var),
        );
    }

    fn capture(&mut self, depth: usize, node: Node, var: Option<Var>) {
        for scope in self.scopes[depth..].iter_mut().rev() {
            if scope.captured.get(&node).is_some_and(|&known| known <= depth) {
                break;
            }
            scope.captured.insert(node, depth);
            if self.edges.insert((scope.node, node)) {
                self.keeps.entry(scope.node).or_default().push((node, var));
            }
        }
    }
}
