//! Terms that use what is in scope: calls, observations and reads.

use super::scope::{Binding, First, Meaning, Signature};
use super::types::{LIST, Member, Slot, Type, UNIT};
use super::{Generator, applied, braces, tuple};
use crate::marked;
use fun_compiler::syntax::is_capitalised;

impl Generator {
    /// A call whose result is `wanted`, if that matters, and its type.
    pub(super) fn call(&mut self, wanted: Option<&Type>, size: usize) -> Option<(String, Type)> {
        let fits = |signature: &Signature| {
            wanted.is_none_or(|wanted| match signature.result.argument_for(wanted) {
                Some(argument) if signature.is_generic => signature.result.instance(argument) == *wanted,
                _ => signature.result == *wanted,
            })
        };
        let callees =
            self.visible(|meaning| matches!(meaning, Meaning::Definition(signature) if fits(signature)));
        let callee = self.recent(callees)?;
        Some(self.call_of(&callee, wanted, size))
    }

    pub(super) fn call_of(&mut self, callee: &Binding, wanted: Option<&Type>, size: usize) -> (String, Type) {
        let Meaning::Definition(signature) = &callee.meaning else {
            unreachable!("only a definition is called")
        };
        let argument = match wanted.and_then(|wanted| signature.result.argument_for(wanted)) {
            _ if !signature.is_generic => Type::Parameter,
            Some(argument) => argument.clone(),
            None => self.some_type(),
        };
        let slots: Vec<_> = signature.parameters.iter().map(|slot| slot.instance(&argument)).collect();
        let result = signature.result.instance(&argument);
        if slots.iter().any(|slot| slot.is_label) {
            self.uses("labels passed down");
        }
        let text = self.with_arguments(&slots, &result, size, |this, mut arguments| {
            match &signature.first {
                First::Anything => {}
                First::SmallNumber if this.chance(40) => arguments[0] = this.random.u32(1..6).to_string(),
                First::SmallNumber => arguments[0] = format!("{} & 3", this.operand(&Type::Int, size, 3)),
                First::Recursive { smaller, parameters } => {
                    for ((argument, name), slot) in arguments.iter_mut().zip(parameters).zip(&slots) {
                        let same = this.visible(|meaning| *meaning == slot.clone().into());
                        let percent = if slot.ty == Type::Int { 35 } else { 70 };
                        if same.iter().any(|binding| binding.name == *name) && this.chance(percent) {
                            argument.clone_from(name);
                        }
                    }
                    arguments[0] = this.pick(smaller);
                }
            }
            format!("{}{}", callee.name, tuple(&arguments))
        });
        (text, result)
    }

    /// Gives `make` an argument for each slot. For a label that is not in scope it makes one, whose
    /// continuation computes another `result`.
    pub(super) fn with_arguments(
        &mut self,
        slots: &[Slot],
        result: &Type,
        size: usize,
        make: impl FnOnce(&mut Self, Vec<String>) -> String,
    ) -> String {
        let (mut new_labels, way_out) = (Vec::new(), self.way_out.take());
        let mut argument = |slot: &Slot| {
            if !slot.is_label {
                if let (Type::Function(parameters, result), Some(way_out)) = (&slot.ty, &way_out) {
                    let closure = self.jumping_closure(parameters, result, way_out);
                    return self.mark(&slot.ty, &closure);
                }
                return self.part(&slot.ty, size, slots.len());
            }
            let known = self.name_for(&slot.clone().into()).filter(|_| self.chance(75));
            known.unwrap_or_else(|| {
                let label = self.fresh("k");
                new_labels.push((label.clone(), slot.ty.clone()));
                label
            })
        };
        let arguments = slots.iter().map(&mut argument).collect();
        let mut text = make(self, arguments);
        for (label, ty) in new_labels {
            self.uses("labels");
            text = if ty == *result && self.chance(60) {
                format!("label {label} {}", braces(&text))
            } else {
                self.scoped(|this| {
                    let out = this.fresh("k");
                    let (jump, name) = (this.jump(&out, &text), this.bind_value(&ty));
                    let (annotation, rest) = (this.annotation(&Slot::value(ty)), this.part(result, size, 3));
                    let lines = format!("let {name}{annotation} = label {label} {};\n{rest}", braces(&jump));
                    format!("label {out} {}", braces(&lines))
                })
            };
        }
        text
    }

    /// The name of a definition that has this type.
    pub(super) fn definition_as_value(&mut self, parameters: &[Slot], result: &Type) -> Option<String> {
        let (parameters, result) = (parameters.to_vec(), result.clone());
        let signature = Signature { is_generic: false, parameters, result, first: First::Anything };
        self.name_for(&Meaning::Definition(signature))
            .filter(|_| self.chance(60) && self.uses("definitions as values"))
    }

    /// An observation, application or read whose result is `wanted`, if that matters, and its type.
    pub(super) fn eliminate(&mut self, wanted: Option<&Type>, size: usize) -> Option<(String, Type)> {
        let fits = |this: &Self, ty: &Type| {
            this.yields(ty).iter().any(|result| wanted.is_none_or(|wanted| wanted == result))
        };
        let (subject, ty) = match self.variable(fits) {
            Some(variable) if size < 2 || self.chance(75) => variable,
            _ if size < 2 => return None,
            _ => {
                let types: Vec<_> = self.palette.iter().filter(|ty| fits(self, ty)).cloned().collect();
                let ty = self.pick_any(&types)?;
                (self.operand(&ty, size, 2), ty)
            }
        };
        Some(self.use_of(subject, &ty, wanted, size))
    }

    /// The types that can be had from a value without matching it.
    pub(super) fn yields(&self, ty: &Type) -> Vec<Type> {
        match ty {
            Type::Function(_, result) | Type::Ref(result) | Type::Array(result) | Type::Lazy(result) => {
                vec![(**result).clone()]
            }
            Type::Slice { element, .. } => {
                vec![if element.starts_with('f') { Type::Float } else { Type::Int }]
            }
            _ if self.is_codata(ty) => self.members(ty).into_iter().map(|member| member.result).collect(),
            _ => Vec::new(),
        }
    }

    /// `subject` is an operand, of a type that yields something.
    pub(super) fn use_of(
        &mut self,
        mut subject: String,
        ty: &Type,
        wanted: Option<&Type>,
        size: usize,
    ) -> (String, Type) {
        let text = match ty {
            Type::Function(parameters, _) => {
                let arguments: Vec<_> =
                    parameters.iter().map(|ty| self.part(ty, size, parameters.len())).collect();
                // A constant's name before parentheses would be read as a constructor.
                let is_constant = is_capitalised(&marked::plain(&subject));
                let callee = if is_constant { format!("{{ let f = {subject}; f }}") } else { subject };
                format!("{callee}{}", tuple(&arguments))
            }
            Type::Ref(_) => format!("get({subject})"),
            Type::Lazy(_) => format!("force({subject})"),
            Type::Array(_) | Type::Slice { .. } => format!("{subject}[{}]", self.index(size)),
            _ => {
                let mut members = self.members(ty);
                let onward: Vec<_> = members.iter().filter(|member| member.result == *ty).cloned().collect();
                while let Some(member) = self.pick_any(&onward).filter(|_| self.chance(45)) {
                    self.uses("chains of observations");
                    subject = self.observe(&subject, ty, &member, 0);
                }
                members.retain(|member| wanted.is_none_or(|wanted| *wanted == member.result));
                let member = self.pick(&members);
                return (self.observe(&subject, ty, &member, size), member.result);
            }
        };
        (text, self.yields(ty).swap_remove(0))
    }

    fn observe(&mut self, subject: &str, ty: &Type, member: &Member, size: usize) -> String {
        let subject = self.in_order(ty, subject.to_owned());
        let name = format!("{subject}.{}{}", member.name, self.type_arguments(ty));
        // The subject was made outside the new labels, whose names are fresh and so hide nothing in it.
        self.with_arguments(&member.slots, &member.result, size, |_, arguments| applied(&name, &arguments))
    }

    /// `[T]`, or nothing.
    pub(super) fn type_arguments(&mut self, ty: &Type) -> String {
        match ty {
            Type::Declared(_, Some(argument)) if self.chance(10) => format!("[{}]", self.written(argument)),
            _ => String::new(),
        }
    }

    pub(super) fn call_prelude(&mut self, ty: &Type, size: usize) -> Option<String> {
        let (other, closures) = (self.some_type(), self.areas.closures);
        let function = |parameters: &[&Type], result: &Type| {
            Type::Function(parameters.iter().copied().cloned().collect(), result.clone().into())
        };
        let others = Type::list(other.clone());
        let text = match (ty, self.random.u32(..6)) {
            (Type::Declared(LIST, Some(element)), choice) => match (choice, &**element) {
                (0, _) => self.function(&["reverse"], &[ty], size),
                (1, _) if closures => {
                    self.function(&["map"], &[&function(&[&other], element), &others], size)
                }
                (2, _) if closures => {
                    self.function(&["filter"], &[&function(&[element], &Type::Bool), ty], size)
                }
                (3 | 4, Type::Int) => format!("range(-1, {})", self.index(size)),
                (3 | 4, Type::Char) => self.function(&["chars"], &[&Type::String], size),
                _ => self.function(&["append"], &[ty, ty], size),
            },
            (_, 0..4) if closures && *ty == UNIT => {
                format!(
                    "for_range(0, {}, {})",
                    self.index(size),
                    self.part(&function(&[&Type::Int], ty), size, 1)
                )
            }
            (_, 0 | 1) if closures => {
                self.function(&["fold"], &[&function(&[ty, &other], ty), ty, &others], size)
            }
            (_, 2) if closures => {
                let step = self.part(&function(&[ty, &Type::Int], ty), size, 1);
                format!("fold_range(-1, {}, {}, {step})", self.index(size), self.part(ty, size, 3))
            }
            (Type::Int, _) => {
                match self.variable(|_, ty| matches!(ty, Type::Declared(LIST, _) | Type::Array(_)))? {
                    (array, Type::Array(_)) => format!("len({array})"),
                    (list, _) => format!("length({list})"),
                }
            }
            _ => return None,
        };
        self.uses("the prelude");
        Some(text)
    }
}
