//! The types that the generator knows, and how they are written.

use super::{Generator, applied, tuple, when};

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    Char,
    String,
    Tuple(Vec<Type>),
    /// A data or codata type, with its argument if it is generic.
    Declared(usize, Option<Box<Type>>),
    Function(Vec<Type>, Box<Type>),
    Ref(Box<Type>),
    Array(Box<Type>),
    Lazy(Box<Type>),
    /// Only variables have this type.
    Slice {
        element: &'static str,
        is_mutable: bool,
    },
    /// The `A` of the enclosing generic declaration or definition.
    Parameter,
}

pub const UNIT: Type = Type::Tuple(Vec::new());
/// The prelude's types come first among the declarations.
pub const LIST: usize = 0;
pub const OPTION: usize = 1;

/// A field or a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Slot {
    pub ty: Type,
    pub is_label: bool,
}

/// A constructor, a destructor or an exception. Only a destructor's result matters.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub slots: Vec<Slot>,
    pub result: Type,
}

/// Its first member mentions neither a label nor the type itself.
pub struct Declaration {
    pub name: String,
    pub is_codata: bool,
    pub is_generic: bool,
    pub members: Vec<Member>,
}

impl Slot {
    pub fn value(ty: Type) -> Self {
        Self { ty, is_label: false }
    }

    pub fn instance(&self, argument: &Type) -> Self {
        Self { ty: self.ty.instance(argument), is_label: self.is_label }
    }
}

impl Type {
    pub fn list(element: Self) -> Self {
        Self::Declared(LIST, Some(element.into()))
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Int
            | Self::Float
            | Self::Bool
            | Self::Char
            | Self::String
            | Self::Slice { .. }
            | Self::Parameter => Vec::new(),
            Self::Tuple(parts) => parts.iter().collect(),
            Self::Declared(_, argument) => argument.as_deref().into_iter().collect(),
            Self::Function(parameters, result) => parameters.iter().chain([&**result]).collect(),
            Self::Ref(content) | Self::Array(content) | Self::Lazy(content) => vec![content],
        }
    }

    pub fn mentions(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.mentions(test))
    }

    pub fn is_generic(&self) -> bool {
        self.mentions(&|ty| *ty == Self::Parameter)
    }

    /// Whether operators on its parts mean the same when nothing decides their type.
    pub fn can_be_inferred(&self) -> bool {
        !self.mentions(&|ty| {
            matches!(ty, Self::Float | Self::Bool | Self::Char | Self::String | Self::Slice { .. })
        })
    }

    pub fn instance(&self, argument: &Self) -> Self {
        let all = |types: &[Self]| types.iter().map(|ty| ty.instance(argument)).collect();
        let one = |ty: &Self| Box::new(ty.instance(argument));
        match self {
            Self::Parameter => argument.clone(),
            Self::Int | Self::Float | Self::Bool | Self::Char | Self::String | Self::Slice { .. } => {
                self.clone()
            }
            Self::Tuple(parts) => Self::Tuple(all(parts)),
            Self::Declared(index, inner) => Self::Declared(*index, inner.as_deref().map(one)),
            Self::Function(parameters, result) => Self::Function(all(parameters), one(result)),
            Self::Ref(content) => Self::Ref(one(content)),
            Self::Array(content) => Self::Array(one(content)),
            Self::Lazy(content) => Self::Lazy(one(content)),
        }
    }

    /// What stands in `wanted` where this type first has its parameter.
    pub fn argument_for<'a>(&self, wanted: &'a Self) -> Option<&'a Self> {
        if *self == Self::Parameter {
            return Some(wanted);
        }
        self.parts().iter().zip(wanted.parts()).find_map(|(part, wanted)| part.argument_for(wanted))
    }
}

impl Generator {
    pub(super) fn is_codata(&self, ty: &Type) -> bool {
        matches!(ty, Type::Declared(index, _) if self.declarations[*index].is_codata)
    }

    pub(super) fn is_data(&self, ty: &Type) -> bool {
        matches!(ty, Type::Declared(..)) && !self.is_codata(ty)
    }

    pub(super) fn is_recursive_data(&self, ty: &Type) -> bool {
        let holds_itself = |member: &Member| member.slots.contains(&Slot::value(ty.clone()));
        self.is_data(ty) && self.members(ty).iter().any(holds_itself)
    }

    pub(super) fn is_endless(&self, ty: &Type) -> bool {
        self.is_codata(ty) && self.yields(ty).contains(ty)
    }

    /// The constructors or destructors of a type, at its argument.
    pub(super) fn members(&self, ty: &Type) -> Vec<Member> {
        let Type::Declared(index, argument) = ty else { return Vec::new() };
        let argument = argument.as_deref().unwrap_or(&Type::Parameter);
        let instance = |member: &Member| Member {
            name: member.name.clone(),
            slots: member.slots.iter().map(|slot| slot.instance(argument)).collect(),
            result: member.result.instance(argument),
        };
        self.declarations[*index].members.iter().map(instance).collect()
    }

    /// Whether a value of this type might hold the very cell that it is stored in.
    pub(super) fn can_capture(&self, ty: &Type) -> bool {
        ty.mentions(&|ty| match ty {
            Type::Function(..) | Type::Lazy(_) | Type::Parameter => true,
            Type::Declared(..) => {
                let mut slots = self.members(ty).into_iter().flat_map(|member| member.slots);
                self.is_codata(ty)
                    || slots.any(|slot| slot.is_label || slot.ty != *ty && self.can_capture(&slot.ty))
            }
            _ => false,
        })
    }

    /// One of the types that the program favours.
    pub(super) fn some_type(&mut self) -> Type {
        if self.chance(25) {
            Type::Int
        } else {
            self.palette[self.random.usize(..self.palette.len())].clone()
        }
    }

    pub(super) fn some_scalar(&mut self) -> Type {
        let (floats, text) = (self.areas.floats, self.areas.text);
        let weights = [(6, 0), (1, 1), (when(floats, 6), 2), (when(text, 2), 3), (when(text, 5), 4)];
        [Type::Int, Type::Bool, Type::Float, Type::Char, Type::String][self.weighted(&weights)].clone()
    }

    /// A type made of those in the palette.
    pub(super) fn new_type(&mut self) -> Type {
        let areas = self.areas;
        let make = self.weighted::<fn(&mut Self, Box<Type>) -> Type>(&[
            (3, |this, _| this.some_scalar()),
            (4, |_, part| Type::list(*part)),
            (2, |_, part| Type::Declared(OPTION, Some(part))),
            (3, |this, part| {
                let others: Vec<_> = (0..this.random.usize(1..=2)).map(|_| this.some_type()).collect();
                Type::Tuple([*part].into_iter().chain(others).collect())
            }),
            (when(areas.closures, 7), |this, result| {
                let count = this.weighted(&[(1, 0), (5, 1), (2, 2)]);
                Type::Function((0..count).map(|_| this.some_type()).collect(), result)
            }),
            (when(areas.mutation, 5), |_, part| Type::Ref(part)),
            (when(areas.mutation, 5), |_, part| Type::Array(part)),
            (when(areas.lazies, 10), |_, part| Type::Lazy(part)),
        ]);
        let part = self.some_type();
        make(self, part.into())
    }

    pub(super) fn written(&mut self, ty: &Type) -> String {
        let mut parts: Vec<_> = ty.parts().into_iter().map(|part| self.written(part)).collect();
        let name = match ty {
            Type::Int => {
                if self.in_paper_spelling() {
                    "Int"
                } else {
                    "i64"
                }
            }
            Type::Float => "f64",
            Type::Bool => "bool",
            Type::Char => "char",
            Type::String => "String",
            Type::Parameter => "A",
            Type::Slice { element, is_mutable } => {
                return format!("&{}[{element}]", if *is_mutable { "mut " } else { "" });
            }
            Type::Tuple(_) => return tuple(&parts),
            Type::Function(..) => {
                let result = parts.pop().expect("a function has a result");
                return format!("fn{} -> {result}", tuple(&parts));
            }
            Type::Declared(index, _) => &self.declarations[*index].name,
            Type::Ref(_) => "Ref",
            Type::Array(_) => "Array",
            Type::Lazy(_) => "Lazy",
        };
        parts.first().map_or_else(|| name.to_owned(), |argument| format!("{name}[{argument}]"))
    }

    /// `: T`
    pub(super) fn annotation(&mut self, slot: &Slot) -> String {
        format!(": {}{}", if slot.is_label { "cns " } else { "" }, self.written(&slot.ty))
    }

    /// `: T`, or nothing.
    pub(super) fn optional_annotation(&mut self, slot: &Slot) -> String {
        let is_inferred = !slot.is_label && slot.ty.can_be_inferred() && self.chance(self.inference);
        if is_inferred && self.uses("inferred annotations") { String::new() } else { self.annotation(slot) }
    }

    /// The closed term that shrinking tries in place of any other of this type.
    pub(super) fn simplest(&self, ty: &Type) -> String {
        match ty {
            Type::Int => "0".to_owned(),
            Type::Float => "0.0".to_owned(),
            Type::Bool => "false".to_owned(),
            Type::Char => "'a'".to_owned(),
            Type::String => "\"\"".to_owned(),
            Type::Tuple(parts) => tuple(&parts.iter().map(|part| self.simplest(part)).collect::<Vec<_>>()),
            Type::Declared(..) if self.is_data(ty) => {
                let first = self.members(ty).swap_remove(0);
                applied(
                    &first.name,
                    &first.slots.iter().map(|slot| self.simplest(&slot.ty)).collect::<Vec<_>>(),
                )
            }
            Type::Declared(..) | Type::Slice { .. } | Type::Parameter => "(exit 0)".to_owned(),
            Type::Function(parameters, result) => {
                format!("(|{}| {})", vec!["_"; parameters.len()].join(", "), self.simplest(result))
            }
            Type::Ref(content) => format!("ref({})", self.simplest(content)),
            Type::Array(element) => format!("array(4, {})", self.simplest(element)),
            Type::Lazy(content) => format!("lazy {{ {} }}", self.simplest(content)),
        }
    }
}
