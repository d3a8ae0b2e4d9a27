//! The instances of types, each with one id.

use super::{Limit, Specialiser};
use crate::ir::{Binding, Polarity, Slot, TypeId};
use crate::limits::MAX_TYPE_SIZE;
use crate::mono::{Constructor, Destructor, Type};
use crate::resolve::tree::Variable;
use crate::resolve::types::{DeclarationId, Head, Node, Ty};
use crate::support::{IdVec, Map};
use std::collections::VecDeque;

/// In a longer name the arguments are left out.
const LONGEST_NAME: usize = 200;

#[derive(Default)]
pub(super) struct Instances {
    pub types: IdVec<TypeId, Type>,
    ids: Map<(Head, Vec<TypeId>), TypeId>,
    names: IdVec<TypeId, String>,
    sizes: IdVec<TypeId, usize>,
    /// The declared types whose members are still to be filled in.
    incomplete: VecDeque<(TypeId, DeclarationId, Vec<TypeId>)>,
}

impl Specialiser<'_> {
    /// `ty` in the current instance.
    pub(super) fn ty(&mut self, ty: Ty) -> Result<TypeId, Limit> {
        self.ty_within(ty, MAX_TYPE_SIZE)
    }

    pub(super) fn binding(&mut self, variable: &Variable) -> Result<Binding, Limit> {
        self.spend()?;
        Ok(Binding {
            name: variable.name.text.clone(),
            slot: Slot { ty: self.ty(variable.ty)?, side: variable.side },
        })
    }

    pub(super) fn intern(&mut self, head: Head, arguments: Vec<TypeId>) -> Result<TypeId, Limit> {
        let head = if let Head::Slice { element, .. } = head {
            Head::Slice { element, is_mutable: true }
        } else {
            head
        };
        let (instances, key) = (&mut self.types, (head, arguments));
        if let Some(&id) = instances.ids.get(&key) {
            return Ok(id);
        }
        let arguments = &key.1;
        let size = 1 + arguments.iter().map(|&argument| instances.sizes[argument]).sum::<usize>();
        if size > MAX_TYPE_SIZE {
            return Err(Limit::TypeSize);
        }
        let mut names: Vec<_> = arguments.iter().map(|&argument| instances.names[argument].clone()).collect();
        if names.iter().map(String::len).sum::<usize>() > LONGEST_NAME {
            names = vec!["…".to_owned()];
        }
        let (id, name) = (instances.sizes.push(size), self.source_types.write(head, &names));
        instances.names.push(name.clone());
        instances.types.push(match head {
            Head::Int => Type::Int,
            Head::Float => Type::Float,
            Head::Bool => Type::Bool,
            Head::Char => Type::Char,
            Head::String => Type::String,
            Head::Ref => Type::Ref(arguments[0]),
            Head::Array => Type::Array(arguments[0]),
            Head::Lazy => Type::Lazy(arguments[0]),
            Head::Slice { element, .. } => Type::Slice(element),
            Head::Tuple => Type::Tuple(arguments.clone()),
            Head::Function => {
                let (&result, parameters) = arguments.split_last().expect("a function has a result");
                Type::Function { parameters: parameters.to_vec(), result }
            }
            Head::Declared(declaration) => {
                instances.incomplete.push_back((id, declaration, arguments.clone()));
                match self.program.declarations[declaration].polarity {
                    Polarity::Data => Type::Data { name, constructors: Vec::new() },
                    Polarity::Codata => Type::Codata { name, destructors: Vec::new() },
                }
            }
        });
        instances.ids.insert(key, id);
        Ok(id)
    }

    /// Fills in the members of the declared types that have been met, which ends the current instance.
    pub(super) fn complete_types(&mut self) -> Result<(), Limit> {
        while let Some((id, declaration, arguments)) = self.types.incomplete.pop_front() {
            let declaration = &self.program.declarations[declaration];
            self.begin(&declaration.name, &declaration.parameters, arguments)?;
            for member in &declaration.members {
                self.spend()?;
                let name = member.name.text.clone();
                let fields =
                    member.fields.iter().map(|field| self.binding(field)).collect::<Result<_, _>>()?;
                match (member.result.map(|result| self.ty(result)).transpose()?, &mut self.types.types[id]) {
                    (None, Type::Data { constructors, .. }) => {
                        constructors.push(Constructor { name, fields })
                    }
                    (Some(result), Type::Codata { destructors, .. }) => {
                        destructors.push(Destructor { name, parameters: fields, result });
                    }
                    _ => unreachable!("specialise: only the members of codata have results"),
                }
            }
        }
        Ok(())
    }

    fn ty_within(&mut self, ty: Ty, depth: usize) -> Result<TypeId, Limit> {
        let (ty, node) = self.source_types.find(ty);
        if let Some(&id) = self.current.types.get(&ty) {
            return Ok(id);
        }
        let depth = depth.checked_sub(1).ok_or(Limit::TypeSize)?;
        let id = match node {
            Node::Apply { head, arguments, .. } => {
                let convert = |&argument| self.spend().and_then(|()| self.ty_within(argument, depth));
                let arguments = arguments.iter().map(convert).collect::<Result<_, _>>()?;
                self.intern(head, arguments)?
            }
            Node::Unknown | Node::Parameter(_) => self.intern(Head::Tuple, Vec::new())?,
            // Without an error, this is what substitution has given up on.
            Node::Error | Node::Same(_) => return Err(Limit::TypeSize),
        };
        self.current.types.insert(ty, id);
        Ok(id)
    }
}
