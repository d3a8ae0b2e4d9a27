//! The types of the front end: a graph whose unknowns inference fills in.

use crate::limits::MAX_TYPE_SIZE;
use crate::mono::Element;
use crate::support::{IdVec, Map, id};
use std::rc::Rc;

id! {
    /// A type in [`Types`]. Equal types may have different ids.
    Ty
}
id! {
    /// A `data` or `codata` declaration.
    DeclarationId
}

/// A type without its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Int,
    Float,
    Bool,
    Char,
    String,
    Ref,
    Array,
    Lazy,
    Tuple,
    /// Its arguments are the parameters, and then the result.
    Function,
    Declared(DeclarationId),
    Slice {
        element: Element,
        is_mutable: bool,
    },
}

impl Head {
    /// The name and the number of arguments of each built-in type that has a name.
    pub const NAMED: [(&str, Self, usize); 9] = [
        ("i64", Self::Int, 0),
        ("Int", Self::Int, 0),
        ("f64", Self::Float, 0),
        ("bool", Self::Bool, 0),
        ("char", Self::Char, 0),
        ("String", Self::String, 0),
        ("Ref", Self::Ref, 1),
        ("Array", Self::Array, 1),
        ("Lazy", Self::Lazy, 1),
    ];
}

#[derive(Clone, Debug)]
pub enum Node {
    /// Nothing has decided it.
    Unknown,
    /// A declared type parameter, with its name.
    Parameter(Rc<str>),
    /// `closed_size` is there once the type is known to hold no unknown and no parameter.
    Apply {
        head: Head,
        arguments: Rc<[Ty]>,
        closed_size: Option<usize>,
        /// For a large type with few variables, what measuring it found.
        outline: Option<Rc<Outline>>,
    },
    Same(Ty),
    /// The type of something whose error has been reported. It equals every type.
    Error,
}

/// A type as its variables were once, whatever they have become. It saves walking the rest again.
#[derive(Debug)]
pub struct Outline {
    other_parts: usize,
    variables: Vec<Occurrences>,
}

/// A variable, and how often it occurs.
type Occurrences = (Ty, usize);

/// A type with no more parts than this is quicker to walk than to remember.
pub const SMALL_TYPE: usize = 32;
const MOST_OUTLINED_VARIABLES: usize = 4;

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clash {
    Different,
    /// One would have to contain itself.
    Infinite,
    /// One is larger than [`MAX_TYPE_SIZE`].
    TooLarge,
}

pub struct Types {
    nodes: IdVec<Ty, Node>,
    /// What the attempt that is under way has overwritten.
    trail: Option<Vec<(Ty, Node)>>,
    names: IdVec<DeclarationId, String>,
}

impl Types {
    pub const ERROR: Ty = Ty(0);
    pub const INT: Ty = Ty(1);
    pub const FLOAT: Ty = Ty(2);
    pub const BOOL: Ty = Ty(3);
    pub const CHAR: Ty = Ty(4);
    pub const STRING: Ty = Ty(5);
    pub const UNIT: Ty = Ty(6);

    pub fn new() -> Self {
        let mut types = Self { nodes: vec![Node::Error].into(), trail: None, names: IdVec::default() };
        for head in [Head::Int, Head::Float, Head::Bool, Head::Char, Head::String, Head::Tuple] {
            types.apply(head, []);
        }
        types
    }

    pub fn declare(&mut self, name: &str) -> DeclarationId {
        self.names.push(name.to_owned())
    }

    pub fn unknown(&mut self) -> Ty {
        self.nodes.push(Node::Unknown)
    }

    pub fn unknowns(&mut self, count: usize) -> Vec<Ty> {
        (0..count).map(|_| self.unknown()).collect()
    }

    pub fn parameter(&mut self, name: &str) -> Ty {
        self.nodes.push(Node::Parameter(name.into()))
    }

    pub fn apply(&mut self, head: Head, arguments: impl Into<Rc<[Ty]>>) -> Ty {
        self.nodes.push(Node::Apply { head, arguments: arguments.into(), closed_size: None, outline: None })
    }

    /// How many have been made.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// The type that stands for all those that are the same as `ty`, and what it is.
    pub fn find(&mut self, mut ty: Ty) -> (Ty, Node) {
        while let Node::Same(next) = self.nodes[ty] {
            if let Node::Same(after) = self.nodes[next] {
                self.set(ty, Node::Same(after));
            }
            ty = next;
        }
        (ty, self.nodes[ty].clone())
    }

    pub fn head(&mut self, ty: Ty) -> Option<Head> {
        if let Node::Apply { head, .. } = self.find(ty).1 { Some(head) } else { None }
    }

    pub fn is_unknown(&mut self, ty: Ty) -> bool {
        matches!(self.find(ty).1, Node::Unknown)
    }

    /// Whether `ty` was made as an unknown, whatever it has become since.
    pub fn was_unknown(&self, ty: Ty) -> bool {
        matches!(self.nodes[ty], Node::Unknown | Node::Same(_))
    }

    pub fn is_unit(&mut self, ty: Ty) -> bool {
        matches!(self.find(ty).1, Node::Apply { head: Head::Tuple, arguments, .. } if arguments.is_empty())
    }

    pub fn set(&mut self, ty: Ty, node: Node) {
        let old = std::mem::replace(&mut self.nodes[ty], node);
        if let Some(trail) = &mut self.trail {
            trail.push((ty, old));
        }
    }

    /// Runs `change`, and undoes it if it fails.
    pub fn attempt(&mut self, change: impl FnOnce(&mut Self) -> Result<(), Clash>) -> Result<(), Clash> {
        self.trail = Some(Vec::new());
        let outcome = change(self);
        for (ty, old) in self.trail.take().filter(|_| outcome.is_err()).into_iter().flatten().rev() {
            self.nodes[ty] = old;
        }
        outcome
    }

    /// Each unknown and parameter in `ty`, from left to right. One that occurs again may be listed again.
    pub fn variables(&mut self, ty: Ty) -> Result<Vec<Ty>, Clash> {
        let mut total = Measure::default();
        self.measure(ty, &mut total)?;
        Ok(total.variables.into_iter().map(|(ty, _)| ty).collect())
    }

    /// The number of parts in `ty`, unless it is too large or contains itself. `sizes` has those that are known.
    pub fn size(&mut self, ty: Ty, depth: usize, sizes: &mut Map<Ty, usize>) -> Option<usize> {
        let (ty, Node::Apply { arguments, .. }) = self.find(ty) else { return Some(1) };
        if !sizes.contains_key(&ty) && depth < MAX_TYPE_SIZE {
            let parts =
                arguments.iter().map(|&part| self.size(part, depth + 1, sizes)).sum::<Option<usize>>()?;
            sizes.insert(ty, 1 + parts);
        }
        sizes.get(&ty).copied().filter(|&size| size <= MAX_TYPE_SIZE)
    }

    /// `ty` with each variable that `replacements` has replaced, or the error type if it is too large.
    pub fn substitute(&mut self, ty: Ty, replacements: &Map<Ty, Ty>) -> Ty {
        if replacements.is_empty() {
            return ty;
        }
        match self.variables(ty) {
            Ok(_) => self.replace(ty, replacements, self.count(), &mut Map::default()),
            Err(_) => Self::ERROR,
        }
    }

    /// As the source writes it, with `_` for what is unknown. A long type is cut short.
    pub fn show(&mut self, ty: Ty) -> String {
        let mut budget = 40;
        self.show_within(ty, &mut budget)
    }

    /// The type with this head whose arguments are written as `arguments`.
    pub fn write(&self, head: Head, arguments: &[String]) -> String {
        let name = match (head, arguments) {
            (Head::Tuple, [only]) => return format!("({only},)"),
            (Head::Tuple, _) => return format!("({})", arguments.join(", ")),
            (Head::Function, [parameters @ .., result]) => {
                return format!("fn({}) -> {result}", parameters.join(", "));
            }
            (Head::Slice { element, is_mutable }, _) => {
                return format!("&{}[{}]", if is_mutable { "mut " } else { "" }, element.name());
            }
            (Head::Declared(declaration), _) => self.names[declaration].as_str(),
            _ => Head::NAMED.iter().find(|entry| entry.1 == head).expect("a function has a result").0,
        };
        if arguments.is_empty() { name.to_owned() } else { format!("{name}[{}]", arguments.join(", ")) }
    }

    fn measure(&mut self, ty: Ty, total: &mut Measure) -> Result<(), Clash> {
        let (size_before, steps_before, first) = (total.size, total.steps, total.variables.len());
        let (ty, node) = self.find(ty);
        total.steps += 1;
        total.grow(match &node {
            Node::Apply { closed_size: Some(size), .. } => *size,
            Node::Apply { outline: Some(outline), .. } => outline.other_parts,
            _ => 1,
        })?;
        let Node::Apply { head, arguments, closed_size: None, outline } = node else {
            if let Node::Unknown | Node::Parameter(_) = node {
                total.variables.push((ty, 1));
            }
            return Ok(());
        };
        match outline {
            Some(outline) => {
                outline.variables.iter().try_for_each(|&part| self.measure_repeated(part, total))?
            }
            None => arguments.iter().try_for_each(|&argument| self.measure(argument, total))?,
        }
        let size = total.size - size_before;
        if total.variables.len() == first {
            self.set(ty, Node::Apply { head, arguments, closed_size: Some(size), outline: None });
        } else if total.steps > steps_before + SMALL_TYPE
            && let Some(outline) = Outline::of(size, &total.variables[first..])
        {
            total.steps = steps_before + 1;
            total.variables.splice(first.., outline.variables.iter().copied());
            self.set(ty, Node::Apply { head, arguments, closed_size: None, outline: Some(outline.into()) });
        }
        Ok(())
    }

    fn measure_repeated(&mut self, (ty, times): Occurrences, total: &mut Measure) -> Result<(), Clash> {
        let (size_before, first) = (total.size, total.variables.len());
        self.measure(ty, total)?;
        total.variables[first..].iter_mut().for_each(|(_, count)| *count *= times);
        total.grow((total.size - size_before) * (times - 1))
    }

    /// The copy began when there were `start` types. Once it is large, shared parts stay shared through `done`.
    fn replace(&mut self, ty: Ty, replacements: &Map<Ty, Ty>, start: usize, done: &mut Map<Ty, Ty>) -> Ty {
        match self.find(ty) {
            (ty, _) if done.contains_key(&ty) => done[&ty],
            (ty, Node::Apply { head, arguments, closed_size: None, .. }) => {
                let arguments: Vec<_> =
                    arguments.iter().map(|&part| self.replace(part, replacements, start, done)).collect();
                let copy = self.apply(head, arguments);
                if self.count() > start + SMALL_TYPE {
                    done.insert(ty, copy);
                }
                copy
            }
            (ty, _) => replacements.get(&ty).copied().unwrap_or(ty),
        }
    }

    fn show_within(&mut self, ty: Ty, budget: &mut usize) -> String {
        *budget -= 1;
        match self.find(ty).1 {
            Node::Unknown | Node::Same(_) | Node::Error => "_".to_owned(),
            Node::Parameter(name) => name.to_string(),
            Node::Apply { head, arguments, .. } => {
                let mut shown: Vec<_> = arguments
                    .iter()
                    .map_while(|&part| (*budget > 0).then(|| self.show_within(part, budget)))
                    .collect();
                if shown.len() < arguments.len() {
                    shown.push("…".to_owned());
                }
                self.write(head, &shown)
            }
        }
    }
}

/// What a walk over a type has found so far.
#[derive(Default)]
struct Measure {
    size: usize,
    /// Those that walking it again would take.
    steps: usize,
    variables: Vec<Occurrences>,
}

impl Measure {
    fn grow(&mut self, parts: usize) -> Result<(), Clash> {
        self.size += parts;
        if self.size > MAX_TYPE_SIZE { Err(Clash::TooLarge) } else { Ok(()) }
    }
}

impl Outline {
    /// Of a type with `size` parts, unless too many of its `occurrences` differ.
    fn of(size: usize, occurrences: &[Occurrences]) -> Option<Self> {
        let mut outline = Self { other_parts: size, variables: Vec::new() };
        for &(variable, times) in occurrences {
            outline.other_parts -= times;
            match outline.variables.iter().position(|&(known, _)| known == variable) {
                Some(position) => outline.variables[position].1 += times,
                None if outline.variables.len() == MOST_OUTLINED_VARIABLES => return None,
                None => outline.variables.push((variable, times)),
            }
        }
        Some(outline)
    }
}
