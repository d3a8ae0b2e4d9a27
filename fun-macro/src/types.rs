//! The types that cross, the words that they travel as, and how Rust writes them.

use fun_compiler::interface::{Declaration, DeclarationKind, Interface, Shims};
use fun_compiler::{BoundaryType, Parameter, rust_name};
use std::collections::HashMap;

/// A [`BoundaryType`] that this crate can build, with declarations by their positions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Scalar(String),
    Tuple(Vec<Type>),
    String,
    Slice {
        element: &'static str,
        is_mutable: bool,
    },
    Option(Box<Type>),
    List(Box<Type>),
    Array(Box<Type>),
    Enumeration(usize, Vec<Type>),
    Handle(usize, Vec<Type>),
    Function(Vec<Type>, Box<Type>),
    /// A declaration's parameter, and what it stands for in the instance at hand.
    Parameter(String, Option<Box<Type>>),
}

/// Which Rust type stands for a Fun type.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// An argument: `&str`, and `impl Fn`, which borrows if it may.
    Lent,
    /// The same, but closures are `'static`.
    Kept,
    /// Anything else: `String` and `Function`.
    Owned,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Word {
    Plain,
    Counted,
}

/// The parameters of a declaration, each with what it stands for.
pub type Arguments<'a> = &'a [(&'a str, &'a Type)];

pub struct Types<'a> {
    pub declarations: &'a [Declaration],
    pub instances: Vec<(Type, &'a Shims)>,
    positions: HashMap<&'a str, usize>,
    shims: HashMap<Type, &'a Shims>,
}

/// Writes types, by paths that no name of the user's can hide.
pub struct Spelling<'a> {
    types: &'a Types<'a>,
    /// The path of the private module.
    home: &'a str,
    /// The type parameters that the function needs, with their bounds.
    pub generics: Vec<String>,
}

impl<'a> Types<'a> {
    pub fn of(interface: &'a Interface) -> Self {
        let declarations = &interface.declarations[..];
        let positions = declarations.iter().map(|declaration| &*declaration.name).zip(0..).collect();
        let mut types = Self { declarations, instances: Vec::new(), positions, shims: HashMap::new() };
        types.instances = interface
            .instances
            .iter()
            .map(|instance| (types.read(&instance.ty, &[]), &instance.shims))
            .collect();
        types.shims = types.instances.iter().cloned().collect();
        types
    }

    pub fn read(&self, ty: &BoundaryType, arguments: Arguments) -> Type {
        let one = |ty| Box::new(self.read(ty, arguments));
        let all = |types: &[BoundaryType]| types.iter().map(|ty| self.read(ty, arguments)).collect();
        match ty {
            BoundaryType::I64 | BoundaryType::F64 | BoundaryType::Bool | BoundaryType::Char => {
                Type::Scalar(ty.to_string())
            }
            BoundaryType::Tuple(parts) => Type::Tuple(all(parts)),
            BoundaryType::String => Type::String,
            &BoundaryType::Slice { element, is_mutable, .. } => Type::Slice { element, is_mutable },
            BoundaryType::Option(value) => Type::Option(one(value)),
            BoundaryType::List(element) => Type::List(one(element)),
            BoundaryType::Array(element) => Type::Array(one(element)),
            BoundaryType::Named { name, arguments, .. } => {
                let position = self.positions[&**name];
                match self.declarations[position].kind {
                    DeclarationKind::Enumeration(_) => Type::Enumeration(position, all(arguments)),
                    _ => Type::Handle(position, all(arguments)),
                }
            }
            BoundaryType::Function { parameters, result, .. } => Type::Function(all(parameters), one(result)),
            BoundaryType::Parameter(name) => {
                let argument = arguments.iter().find(|(parameter, _)| parameter == name);
                Type::Parameter(name.clone(), argument.map(|&(_, ty)| Box::new(ty.clone())))
            }
            _ => unreachable!("macro: no Rust type for `{ty}`"),
        }
    }

    pub fn read_all(&self, parameters: &[Parameter], arguments: Arguments) -> Vec<Type> {
        parameters.iter().map(|parameter| self.read(&parameter.ty, arguments)).collect()
    }

    pub fn shims(&self, ty: &Type) -> &'a Shims {
        self.shims
            .get(&ty.concrete())
            .unwrap_or_else(|| panic!("macro: the checker gave no shims for {ty:?}"))
    }

    /// Whether a closure of this type may borrow. One `impl` serves all instances, so a generic one may not.
    pub fn may_borrow(&self, function: &Type, form: Form) -> bool {
        form == Form::Lent
            && matches!(self.shims.get(function), Some(Shims::Function { can_outlive_call: false, .. }))
    }

    pub fn spelling(&'a self, home: &'a str) -> Spelling<'a> {
        Spelling { types: self, home, generics: Vec::new() }
    }

    /// The owned form, inside the private module.
    pub fn owned(&self, ty: &Type) -> String {
        self.spelling("self").of(ty, Form::Owned)
    }
}

impl Type {
    /// With the parameters replaced.
    pub fn concrete(&self) -> Self {
        let one = |ty: &Self| Box::new(ty.concrete());
        let all = |types: &[Self]| types.iter().map(Self::concrete).collect();
        match self {
            Self::Scalar(_) | Self::String | Self::Slice { .. } | Self::Parameter(_, None) => self.clone(),
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Option(value) => Self::Option(one(value)),
            Self::List(element) => Self::List(one(element)),
            Self::Array(element) => Self::Array(one(element)),
            Self::Enumeration(position, arguments) => Self::Enumeration(*position, all(arguments)),
            Self::Handle(position, arguments) => Self::Handle(*position, all(arguments)),
            Self::Function(parameters, result) => Self::Function(all(parameters), one(result)),
            Self::Parameter(_, Some(argument)) => (**argument).clone(),
        }
    }

    pub fn words(&self) -> Vec<Word> {
        match self {
            Self::Scalar(_) | Self::Enumeration(..) => vec![Word::Plain],
            Self::Tuple(parts) => parts.iter().flat_map(Self::words).collect(),
            Self::Slice { .. } => vec![Word::Plain; 2],
            Self::Parameter(_, Some(argument)) => argument.words(),
            _ => vec![Word::Counted],
        }
    }

    /// Whether its Rust form has the parameter.
    pub fn mentions(&self, parameter: &str) -> bool {
        let any = |types: &[Self]| types.iter().any(|ty| ty.mentions(parameter));
        match self {
            Self::Scalar(_) | Self::String | Self::Slice { .. } | Self::Enumeration(..) => false,
            Self::Tuple(types) | Self::Handle(_, types) => any(types),
            Self::Option(ty) | Self::List(ty) | Self::Array(ty) => ty.mentions(parameter),
            Self::Function(parameters, result) => any(parameters) || result.mentions(parameter),
            Self::Parameter(name, _) => name == parameter,
        }
    }
}

impl Spelling<'_> {
    pub fn of(&mut self, ty: &Type, form: Form) -> String {
        let home = self.home;
        match ty {
            Type::Scalar(name) => format!("::core::primitive::{name}"),
            Type::Tuple(parts) => tuple(parts.iter().map(|part| self.of(part, form))),
            Type::String if form == Form::Owned => format!("{home}::runtime::String"),
            Type::String => "&::core::primitive::str".to_owned(),
            Type::Slice { element, is_mutable } => {
                format!("&{} [::core::primitive::{element}]", if *is_mutable { "mut" } else { "" })
            }
            Type::Option(value) => format!("::core::option::Option<{}>", self.of(value, form)),
            Type::List(element) | Type::Array(element) => {
                format!("{home}::runtime::Vec<{}>", self.of(element, form))
            }
            Type::Enumeration(position, _) => {
                format!("{home}::{}", raw(&self.types.declarations[*position].name))
            }
            Type::Handle(position, arguments) => {
                format!("{home}::{}<{}>", raw(&self.types.declarations[*position].name), self.list(arguments))
            }
            Type::Function(..) if form == Form::Owned => {
                format!("{home}::runtime::Function<{}>", self.pointer(ty))
            }
            Type::Function(..) => format!("impl {}", self.bound(ty, form)),
            Type::Parameter(name, _) => raw(name),
        }
    }

    /// `fn(A) -> R`
    pub fn pointer(&mut self, function: &Type) -> String {
        let Type::Function(parameters, result) = function else { unreachable!("macro: not a function") };
        format!("fn({}) -> {}", self.list(parameters), self.of(result, Form::Owned))
    }

    /// A closure that a closure returns needs a name, as Rust has no `impl Fn() -> impl Fn()`.
    fn bound(&mut self, function: &Type, form: Form) -> String {
        let Type::Function(parameters, result) = function else { unreachable!("macro: not a function") };
        let result = if let Type::Function(..) = **result {
            let bound = self.bound(result, Form::Kept);
            let name = format!("_F{}", self.generics.len());
            self.generics.push(format!("{name}: {bound}"));
            name
        } else {
            self.of(result, Form::Owned)
        };
        let lifetime = if self.types.may_borrow(function, form) { "" } else { "+ 'static" };
        format!("::core::ops::Fn({}) -> {result} {lifetime}", self.list(parameters))
    }

    fn list(&mut self, types: &[Type]) -> String {
        commas(types.iter().map(|ty| self.of(ty, Form::Owned)))
    }
}

/// The name in Rust, which is raw in case it is a keyword.
pub fn raw(name: &str) -> String {
    format!("r#{}", rust_name(name))
}

pub fn commas(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    items.into_iter().flat_map(|item| [item.as_ref(), ","].map(str::to_owned)).collect()
}

pub fn tuple(parts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("({})", commas(parts))
}

/// `stem0`, `stem1`, …
pub fn numbered(stem: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{stem}{index}")).collect()
}
