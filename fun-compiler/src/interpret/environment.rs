//! Persistent environments, extended in constant time and searched in logarithmic time.
//!
//! An environment is a list with a second link that skips ahead (Myers's applicative random-access
//! stack). A name gets its key when it is first bound. It has one binder, and the binders around that
//! one have run by then, so keys fall along every list.

use super::heap::{Address, Cell, Heap, Object, Value};
use super::stuck;
use crate::abi::Trap;
use crate::ir::{DefId, Var};
use crate::support::{IdVec, Map};

/// Code with more nodes than this keeps its whole environment, so that trimming takes bounded time.
const LARGEST_TRIMMED_CODE: usize = 500;

#[derive(Clone, Copy)]
pub struct Environment {
    pub newest: Option<Address>,
    /// The definition whose code runs in it.
    pub owner: DefId,
}

pub struct Binding {
    key: u32,
    /// The length of the list from here.
    length: u32,
    next: Option<Address>,
    skip: Option<Address>,
    value: Value,
}

#[derive(Clone, Copy)]
pub enum Name {
    Variable(Var),
    Definition(DefId),
}

/// A node of a syntax tree.
pub trait Code: Copy {
    /// Lists the nodes just below this one, and the names that it uses itself.
    fn parts(self, nodes: &mut Vec<Self>, names: &mut Vec<Name>);
}

/// Tells apart the places where environments are trimmed: a node's address, and a number.
pub type Point = (usize, usize);

/// The keys of a program's names, and its definitions `D`.
pub struct Names<'p, D> {
    variables: IdVec<Var, Option<u32>>,
    /// The definitions of a local group share a key; top-level ones have none.
    definitions: IdVec<DefId, Option<(&'p D, Option<u32>)>>,
    keys: u32,
    /// The keys, in rising order, that the code at each point uses, unless it is large.
    used: Map<Point, Option<Vec<u32>>>,
}

impl Environment {
    pub fn empty(owner: DefId) -> Self {
        Self { newest: None, owner }
    }
}

impl Binding {
    pub fn trace(&self, values: &mut Vec<Value>) {
        values.extend(self.next.map(Value::Cell));
        values.push(self.value);
    }
}

impl<'p, D> Names<'p, D> {
    pub fn new(
        variables: usize,
        definitions: usize,
        top_level: impl Iterator<Item = (DefId, &'p D)>,
    ) -> Self {
        let mut definitions: IdVec<_, _> = vec![None; definitions].into();
        top_level.for_each(|(id, definition)| definitions[id] = Some((definition, None)));
        Self { variables: vec![None; variables].into(), definitions, keys: 0, used: Map::default() }
    }

    pub fn bind<O: Object>(
        &mut self,
        heap: &mut Heap<O>,
        environment: &mut Environment,
        var: Var,
        value: Value,
    ) -> Result<(), Trap> {
        let key = *self.variables[var].get_or_insert_with(|| {
            self.keys += 1;
            self.keys
        });
        push(heap, environment, key, value)
    }

    pub fn bind_all<O: Object>(
        &mut self,
        heap: &mut Heap<O>,
        environment: &mut Environment,
        vars: &[Var],
        values: &[Value],
    ) -> Result<(), Trap> {
        vars.iter().zip(values).try_for_each(|(&var, &value)| self.bind(heap, environment, var, value))
    }

    pub fn lookup<O>(&self, heap: &Heap<O>, environment: Environment, var: Var) -> Value {
        self.variables[var]
            .and_then(|key| find(heap, environment, key))
            .unwrap_or_else(|| stuck("a variable is unbound"))
    }

    /// Binds a group of local definitions, which see `visible`.
    pub fn define<O: Object>(
        &mut self,
        heap: &mut Heap<O>,
        environment: &mut Environment,
        group: impl Iterator<Item = (DefId, &'p D)>,
        visible: Environment,
    ) -> Result<(), Trap> {
        let mut shared = None;
        for (id, definition) in group {
            shared =
                self.definitions[id].get_or_insert((definition, Some(shared.unwrap_or(self.keys + 1)))).1;
        }
        let Some(key) = shared else { return Ok(()) };
        self.keys = self.keys.max(key);
        push(heap, environment, key, Value::Environment(visible))
    }

    /// The definition `id` as seen from `caller`, and the environment to bind its parameters in.
    pub fn callee<O: Object>(
        &self,
        heap: &mut Heap<O>,
        caller: Environment,
        id: DefId,
    ) -> Result<(&'p D, Environment), Trap> {
        let Some((definition, key)) = self.definitions[id] else { stuck("a definition is unbound") };
        let mut environment = Environment::empty(id);
        if let Some(key) = key {
            let Some(group @ Value::Environment(visible)) = find(heap, caller, key) else {
                stuck("a group is unbound")
            };
            environment.newest = visible.newest;
            push(heap, &mut environment, key, group)?;
        }
        Ok((definition, environment))
    }

    /// The part of `environment` that `code` uses, so that a closure keeps no dead value alive.
    pub fn trim<O: Object, C: Code>(
        &mut self,
        heap: &mut Heap<O>,
        environment: Environment,
        point: Point,
        code: impl FnOnce(&mut Vec<C>, &mut Vec<Name>),
    ) -> Result<Environment, Trap> {
        let used = self.used.entry(point).or_insert_with(|| {
            let keys = names_in(code)?.into_iter().filter_map(|name| match name {
                Name::Variable(var) => self.variables[var],
                Name::Definition(id) => self.definitions[id]?.1,
            });
            let mut keys: Vec<_> = keys.collect();
            keys.sort_unstable();
            keys.dedup();
            keys.retain(|&key| find(heap, environment, key).is_some());
            Some(keys)
        });
        let Some(keys) = used.as_ref().filter(|keys| keys.len() < length(heap, environment.newest) as usize)
        else {
            return Ok(environment);
        };
        let mut trimmed = Environment::empty(environment.owner);
        for &key in keys {
            let value = find(heap, environment, key).unwrap_or_else(|| stuck("a captured name is unbound"));
            push(heap, &mut trimmed, key, value)?;
        }
        Ok(trimmed)
    }
}

/// The address of a node, for a [`Point`].
pub fn address_of<T>(node: &T) -> usize {
    std::ptr::from_ref(node).addr()
}

fn names_in<C: Code>(code: impl FnOnce(&mut Vec<C>, &mut Vec<Name>)) -> Option<Vec<Name>> {
    let (mut nodes, mut names) = (Vec::new(), Vec::new());
    code(&mut nodes, &mut names);
    for _ in 0..LARGEST_TRIMMED_CODE {
        let Some(node) = nodes.pop() else { return Some(names) };
        node.parts(&mut nodes, &mut names);
    }
    None
}

fn push<O: Object>(
    heap: &mut Heap<O>,
    environment: &mut Environment,
    key: u32,
    value: Value,
) -> Result<(), Trap> {
    let next = environment.newest;
    let near = next.and_then(|next| binding(heap, next).skip);
    let far = near.and_then(|near| binding(heap, near).skip);
    let (at_next, at_near) = (length(heap, next), length(heap, near));
    let skip = if at_next - at_near == at_near - length(heap, far) { far } else { next };
    environment.newest =
        Some(heap.allocate(Cell::Binding(Binding { key, length: at_next + 1, next, skip, value }))?);
    Ok(())
}

fn find<O>(heap: &Heap<O>, environment: Environment, key: u32) -> Option<Value> {
    let mut current = binding(heap, environment.newest?);
    while current.key > key {
        current = match current.skip.map(|skip| binding(heap, skip)) {
            Some(ahead) if ahead.key >= key => ahead,
            _ => binding(heap, current.next?),
        };
    }
    (current.key == key).then_some(current.value)
}

fn length<O>(heap: &Heap<O>, list: Option<Address>) -> u32 {
    list.map_or(0, |first| binding(heap, first).length)
}

fn binding<O>(heap: &Heap<O>, address: Address) -> &Binding {
    let Cell::Binding(binding) = &heap[address] else { stuck("a binding is expected") };
    binding
}
