//! The flow analysis: which `new`s reach which observations?
//!
//! Variables that values pass between form a class, and so do the fields and parameters of values
//! in one class; it is type inference again, with no declarations. Each class of a type that can lead to
//! an object then gets a type of its own. What Rust can make, hold or observe keeps its declared type.
//!
//! Assumes that no local definition returns. Guarantees that only types change. These are §3.3 and §3.5 of
//! *Strongly Typed Flow-Directed Representation Transformations*.
//!
//! ```text
//! from(n): Stream     scaled(by, s: Stream): Stream
//! from(n): Stream′    scaled(by, s: Stream′): Stream″
//! ```

use crate::core_r::{Clause, End, Program, Statement, Step};
use crate::ir::{DefId, Operand, Primitive, Shape, Slot, Tables, Type, TypeId, Types, Var};
use crate::support::{Graph, Id, IdVec, Map, Set, id};

id! {
    /// A member of a class.
    Node
}

/// A symbol and the position of one of its parameters. The content of a `Ref` or an array is `(0, 0)`.
type Position = (usize, usize);

/// Returns the new codata types, whose every `new` is in the program.
pub fn split_types(program: &mut Program) -> Vec<TypeId> {
    let mut classes = Classes {
        tables: &program.tables,
        leads_to_object: types_that_lead_to_objects(&program.tables.types),
        parameters: program
            .definitions
            .iter()
            .map(|definition| (definition.id, &definition.parameters[..]))
            .collect(),
        members: IdVec::default(),
        variables: Map::default(),
        outside: Map::default(),
    };
    for entry in &program.entries {
        classes.parameters[&entry.definition].iter().for_each(|&var| classes.expose(var));
    }
    for definition in &program.definitions {
        definition.parameters.iter().for_each(|&var| _ = classes.node(var));
        definition.body.walk(&mut |statement| classes.statement(statement));
    }
    let (mut members, variables) = (classes.members, classes.variables);
    for node in members.ids() {
        members[node].parent = root(&mut members, node);
    }
    retype(&members, &variables, &mut program.tables)
}

fn types_that_lead_to_objects(types: &Types) -> Set<TypeId> {
    let mut graph = Graph::default();
    for ty in types.all().ids() {
        graph.seeds.extend(types.is_codata(ty).then_some(ty));
        positions(types, ty).into_iter().for_each(|(_, slot)| graph.edge(slot.ty, ty));
    }
    graph.reach()
}

/// The fields of a declared type, or the content of a `Ref` or an array.
pub fn positions(types: &Types, ty: TypeId) -> Vec<(Position, Slot)> {
    match &types[ty] {
        Type::Declared(signature) => {
            let symbols = signature.symbols.iter().enumerate();
            symbols
                .flat_map(|(symbol, item)| {
                    item.parameters.iter().enumerate().map(move |(index, &slot)| ((symbol, index), slot))
                })
                .collect()
        }
        Type::Ref(content) | Type::Array(content) => vec![((0, 0), *content)],
        Type::Int | Type::Float | Type::String => Vec::new(),
    }
}

/// The last two are kept up at the root of a class.
struct Member {
    parent: Node,
    ty: TypeId,
    is_outside: bool,
    parts: Map<Position, Node>,
}

fn root(members: &mut IdVec<Node, Member>, mut node: Node) -> Node {
    while members[node].parent != node {
        let parent = members[node].parent;
        members[node].parent = members[parent].parent;
        node = parent;
    }
    node
}

struct Classes<'a> {
    tables: &'a Tables,
    leads_to_object: Set<TypeId>,
    parameters: Map<DefId, &'a [Var]>,
    members: IdVec<Node, Member>,
    variables: Map<Var, Node>,
    /// For each type, the class of the values that Rust can see. All its parts are such classes too.
    outside: Map<TypeId, Node>,
}

impl<'a> Classes<'a> {
    fn statement(&mut self, statement: &'a Statement) {
        for step in &statement.steps {
            step.var().into_iter().for_each(|var| _ = self.node(var));
            match step {
                Step::Literal { .. } => {}
                Step::Primitive { var, primitive, arguments, .. } => {
                    self.primitive(*var, *primitive, arguments)
                }
                Step::Let { var, symbol, arguments } => self.parts(*var, *symbol, arguments),
                Step::New { var, clauses } => self.clauses(*var, clauses),
                Step::Local(group) => {
                    self.parameters.extend(group.iter().map(|join| (join.id, &join.parameters[..])))
                }
            }
        }
        match &statement.end {
            End::If { .. } => {}
            End::Switch { var, clauses, .. } => self.clauses(*var, clauses),
            End::Invoke { var, symbol, arguments } => self.parts(*var, *symbol, arguments),
            End::Call { definition, arguments } => {
                for (&parameter, &argument) in self.parameters[definition].iter().zip(arguments) {
                    if let (Some(parameter), Some(argument)) = (self.node(parameter), self.node(argument)) {
                        self.unite(parameter, argument);
                    }
                }
            }
            End::Stop { arguments, .. } => arguments.iter().for_each(|&var| self.expose(var)),
        }
    }

    fn primitive(&mut self, result: Var, primitive: Primitive, arguments: &[Var]) {
        let shapes = primitive.operands().map(|(Operand::Read(shape) | Operand::Take(shape))| shape);
        let all: Vec<(Var, Shape)> =
            arguments.iter().copied().zip(shapes).chain([(result, primitive.result())]).collect();
        let container = all.iter().find(|(_, shape)| matches!(shape, Shape::RefOfAny | Shape::ArrayOfAny));
        for &(var, _) in all.iter().filter(|(_, shape)| *shape == Shape::Any) {
            match container {
                Some(&(container, _)) => self.parts(container, 0, &[var]),
                None => self.expose(var),
            }
        }
    }

    fn clauses(&mut self, var: Var, clauses: &[Clause]) {
        clauses.iter().for_each(|clause| self.parts(var, clause.symbol, &clause.parameters));
    }

    fn parts(&mut self, whole: Var, symbol: usize, parts: &[Var]) {
        for (index, &var) in parts.iter().enumerate() {
            let (Some(whole), Some(part)) = (self.node(whole), self.node(var)) else { continue };
            let whole = root(&mut self.members, whole);
            if self.members[whole].is_outside {
                self.expose(var);
            } else {
                let known = *self.members[whole].parts.entry((symbol, index)).or_insert(part);
                self.unite(known, part);
            }
        }
    }

    fn expose(&mut self, var: Var) {
        if let Some(node) = self.node(var) {
            let outside = self.outside(self.members[node].ty);
            self.unite(outside, node);
        }
    }

    fn unite(&mut self, first: Node, second: Node) {
        let mut work = vec![(first, second)];
        while let Some((first, second)) = work.pop() {
            let mut roots = [first, second].map(|node| root(&mut self.members, node));
            roots.sort_by_key(|&root| (self.members[root].is_outside, self.members[root].parts.len()));
            let [absorbed, kept] = roots;
            if absorbed == kept {
                continue;
            }
            self.members[absorbed].parent = kept;
            for (position, part) in std::mem::take(&mut self.members[absorbed].parts) {
                let known = match self.members[kept].is_outside {
                    true => self.outside(self.members[part].ty),
                    false => *self.members[kept].parts.entry(position).or_insert(part),
                };
                work.push((known, part));
            }
        }
    }

    fn node(&mut self, var: Var) -> Option<Node> {
        let ty = self.tables.slot(var).ty;
        let is_followed = self.leads_to_object.contains(&ty);
        is_followed
            .then(|| *self.variables.entry(var).or_insert_with(|| add_member(&mut self.members, ty, false)))
    }

    fn outside(&mut self, ty: TypeId) -> Node {
        *self.outside.entry(ty).or_insert_with(|| add_member(&mut self.members, ty, true))
    }
}

fn add_member(members: &mut IdVec<Node, Member>, ty: TypeId, is_outside: bool) -> Node {
    members.push(Member { parent: members.next_id(), ty, is_outside, parts: Map::default() })
}

/// Each member's parent is its root. A position that no value passes through keeps its declared type.
fn retype(members: &IdVec<Node, Member>, variables: &Map<Var, Node>, tables: &mut Tables) -> Vec<TypeId> {
    let types = &mut tables.types;
    let inner: Vec<Node> =
        members.ids().filter(|&node| members[node].parent == node && !members[node].is_outside).collect();
    let mut declared: Map<Node, TypeId> = Map::default();
    for &class in &inner {
        if let Type::Declared(signature) = types[members[class].ty].clone() {
            declared.insert(
                class,
                types.declare(
                    &format!("{}#{}", signature.name, class.index()),
                    signature.polarity,
                    signature.symbols,
                ),
            );
        }
    }
    for &class in inner.iter().filter(|class| declared.contains_key(class)) {
        for (&(symbol, index), &part) in &members[class].parts {
            let ty = type_of(part, members, &declared, types);
            types.signature_mut(declared[&class]).symbols[symbol].parameters[index].ty = ty;
        }
    }
    for (&var, &node) in variables {
        tables.variables[var].slot.ty = type_of(node, members, &declared, types);
    }
    inner.iter().filter_map(|class| declared.get(class).copied()).filter(|&ty| types.is_codata(ty)).collect()
}

fn type_of(
    node: Node,
    members: &IdVec<Node, Member>,
    declared: &Map<Node, TypeId>,
    types: &mut Types,
) -> TypeId {
    let class = members[node].parent;
    let Member { ty, ref parts, .. } = members[class];
    match (&types[ty], parts.get(&(0, 0))) {
        (Type::Ref(_), Some(&content)) => {
            let content = type_of(content, members, declared, types);
            types.reference(content)
        }
        (Type::Array(_), Some(&element)) => {
            let element = type_of(element, members, declared, types);
            types.array(element)
        }
        _ => declared.get(&class).copied().unwrap_or(ty),
    }
}
