//! Which types can cross to Rust, and what Rust sees them as.

use super::BoundaryType;
use crate::ir::Polarity;
use crate::limits::{MAX_CROSSING_TYPE_DEPTH, MAX_CROSSING_TYPE_SIZE};
use crate::resolve::tree::Program;
use crate::resolve::types::{DeclarationId, Head, Node, Ty, Types};

const ESCAPING: &str = ", through which a borrow could leave its call";

/// Why a type cannot cross.
pub struct Refusal {
    pub reason: String,
    pub help: &'static str,
}

/// `ty` as Rust sees it. A type that nothing decides is `()`.
pub fn boundary_type(ty: Ty, program: &Program, types: &mut Types) -> Result<BoundaryType, Refusal> {
    convert(ty, program, types, 1, &mut 0)
}

/// `size` counts the parts so far.
fn convert(
    ty: Ty,
    program: &Program,
    types: &mut Types,
    depth: usize,
    size: &mut usize,
) -> Result<BoundaryType, Refusal> {
    *size += 1;
    if *size > MAX_CROSSING_TYPE_SIZE {
        let reason = format!("a type with more parts than the limit of {MAX_CROSSING_TYPE_SIZE}");
        return Err(Refusal { reason, help: "declare `data` types for some of its parts" });
    }
    if depth > MAX_CROSSING_TYPE_DEPTH {
        let reason = format!("a type nested deeper than the limit of {MAX_CROSSING_TYPE_DEPTH}");
        return Err(Refusal { reason, help: "declare `data` types for some of its parts" });
    }
    let (head, arguments) = match types.find(ty).1 {
        Node::Apply { head, arguments, .. } => (head, arguments),
        Node::Parameter(name) => return Ok(BoundaryType::Parameter(name.to_string())),
        Node::Unknown | Node::Same(_) | Node::Error => return Ok(BoundaryType::Tuple(Vec::new())),
    };
    let mut parts = arguments
        .iter()
        .map(|&part| convert(part, program, types, depth + 1, size))
        .collect::<Result<Vec<_>, _>>()?;
    let mut refuse = |what: &str, help| Err(Refusal { reason: format!("`{}`{what}", types.show(ty)), help });
    Ok(match head {
        Head::Int => BoundaryType::I64,
        Head::Float => BoundaryType::F64,
        Head::Bool => BoundaryType::Bool,
        Head::Char => BoundaryType::Char,
        Head::String => BoundaryType::String,
        Head::Tuple => BoundaryType::Tuple(parts),
        Head::Slice { element, is_mutable } => BoundaryType::Slice { element: element.name(), is_mutable },
        Head::Array if has_slice(&parts[0]) => {
            return refuse(", whose slices cannot be copied in", "pass a `List` of them");
        }
        Head::Array => BoundaryType::Array(parts.remove(0).into()),
        Head::Ref | Head::Lazy => {
            return refuse(
                ", which cannot cross to Rust",
                "make it a field of a `data` type, which Rust can hold",
            );
        }
        Head::Function if parts.iter().any(has_slice) => {
            return refuse(
                ESCAPING,
                "pass indices; only an export or a destructor can take a slice from Rust",
            );
        }
        Head::Function => {
            let result = parts.pop().expect("a function has a result").into();
            BoundaryType::Function { parameters: parts, result }
        }
        Head::Declared(id) => match &program.declarations[id] {
            declaration if declaration.is_prelude && declaration.name == "Option" => {
                BoundaryType::Option(parts.remove(0).into())
            }
            declaration if declaration.is_prelude => BoundaryType::List(parts.remove(0).into()),
            _ if parts.iter().any(has_slice) => {
                return refuse(ESCAPING, "a handle outlives the call, so its type cannot name a slice");
            }
            _ if is_enumeration(id, program) && !parts.is_empty() => {
                return refuse(", which is generic but has no fields", "remove its type parameters");
            }
            declaration => BoundaryType::Named { name: declaration.name.clone(), arguments: parts },
        },
    })
}

fn has_slice(ty: &BoundaryType) -> bool {
    match ty {
        BoundaryType::Slice { .. } => true,
        BoundaryType::Tuple(parts) => parts.iter().any(has_slice),
        BoundaryType::Option(part) | BoundaryType::List(part) => has_slice(part),
        _ => false,
    }
}

pub fn is_enumeration(id: DeclarationId, program: &Program) -> bool {
    let declaration = &program.declarations[id];
    declaration.polarity == Polarity::Data
        && declaration.members.iter().all(|member| member.fields.is_empty())
}
