//! How types are written.

use super::{Program, Type};
use crate::ir::TypeId;
use crate::ir::print::NameTypes;

impl Program {
    /// `ty` as a message shows it. It need not be in the table, but its parts must.
    pub(crate) fn describe(&self, ty: &Type) -> String {
        ty.spell(|part| self.type_name(part))
    }
}

impl NameTypes for Program {
    fn has(&self, ty: TypeId) -> bool {
        self.types.get(ty).is_some()
    }

    fn type_name(&self, ty: TypeId) -> String {
        self.describe(&self.types[ty])
    }
}

impl Type {
    /// The type in Fun's syntax, where `part` spells the types in it.
    pub(super) fn spell(&self, part: impl Fn(TypeId) -> String) -> String {
        let list = |types: &[TypeId]| types.iter().map(|&ty| part(ty)).collect::<Vec<_>>().join(", ");
        match self {
            Self::Int => "i64".to_owned(),
            Self::Float => "f64".to_owned(),
            Self::Bool => "bool".to_owned(),
            Self::Char => "char".to_owned(),
            Self::String => "String".to_owned(),
            Self::Tuple(elements) => format!("({})", list(elements)),
            Self::Function { parameters, result } => format!("fn({}) -> {}", list(parameters), part(*result)),
            Self::Ref(content) => format!("Ref[{}]", part(*content)),
            Self::Array(element) => format!("Array[{}]", part(*element)),
            Self::Lazy(content) => format!("Lazy[{}]", part(*content)),
            Self::Slice(element) => format!("&mut [{}]", element.name()),
            Self::Data { name, .. } | Self::Codata { name, .. } => name.clone(),
        }
    }
}
