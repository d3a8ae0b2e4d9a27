//! Definitions, in the shapes of recursion that the optimiser looks for.

use super::scope::{Binding, First, Meaning, Signature};
use super::types::{Member, OPTION, Slot, Type, UNIT};
use super::{Generator, applied, braces, when};
use crate::marked;

/// What makes a group of definitions end.
#[derive(Clone, Copy, PartialEq)]
pub enum Recursion {
    None,
    OnCounter,
    OnData,
    /// Each call is inside a `new`.
    Guarded,
}

/// Definitions that may call each other. Their first parameters and their results have the same types.
pub struct Group {
    pub recursion: Recursion,
    pub members: Vec<(String, Signature)>,
}

impl Generator {
    pub(super) fn define(&mut self) {
        let is_generic = self.areas.generics && self.chance(45) && self.uses("generic definitions");
        let usual_types = self.palette.len();
        if is_generic {
            let generic = (0..self.declarations.len()).filter(|&index| self.declarations[index].is_generic);
            let declared =
                Type::Declared(self.pick(&generic.collect::<Vec<_>>()), Some(Type::Parameter.into()));
            self.palette.extend([Type::Parameter, Type::Parameter, declared.clone(), declared]);
            let ty = self.new_type();
            self.palette.push(ty);
        }
        let (group, size) = (self.group(is_generic), self.pick(&[2, 4, 8, 12, 18]));
        self.may_be_caught = self.chance(60);
        for (name, signature) in &group.members {
            let definition = self
                .definition(name, signature, true, |this, names| this.recursive_body(&group, names, size));
            self.emit(&definition);
        }
        self.palette.truncate(usual_types);
        self.bind_group(group);
    }

    pub(super) fn local_definitions(&mut self, ty: &Type, size: usize) -> Option<String> {
        self.uses("local definitions");
        let mut group = self.group(false);
        if group.recursion != Recursion::Guarded && self.chance(60) {
            group.members.iter_mut().for_each(|(_, signature)| signature.result = ty.clone());
        }
        let mut lines = String::new();
        for (name, signature) in &group.members {
            let definition = self.definition(name, signature, false, |this, names| {
                this.recursive_body(&group, names, size / 2)
            });
            lines += &marked::removable(&(definition + "\n"));
        }
        Some(self.scoped(|this| {
            this.bind_group(group);
            let callee = this.scope.last().expect("a group has a member").clone();
            let (call, result) = this.call_of(&callee, None, size / 4);
            let call = this.mark(&result, &call);
            if result != *ty || this.chance(30) {
                lines += &this.binding(&call, &result).0;
                lines += &this.term(ty, size / 4);
            } else if this.chance(30) {
                lines += &this.conditional(size / 4, |this, size| this.call_of(&callee, None, size).0);
            } else {
                lines += &call;
            }
            braces(&lines)
        }))
    }

    fn bind_group(&mut self, group: Group) {
        for (name, signature) in group.members {
            self.bind(&name, Meaning::Definition(signature));
        }
    }

    fn group(&mut self, is_generic: bool) -> Group {
        let recursive: Vec<_> =
            self.palette.iter().filter(|ty| self.is_recursive_data(ty)).cloned().collect();
        let endless: Vec<_> = self.palette.iter().filter(|ty| self.is_endless(ty)).cloned().collect();
        let recursion = self.weighted(&[
            (6, Recursion::None),
            (4, Recursion::OnCounter),
            (when(!recursive.is_empty(), 8), Recursion::OnData),
            (when(!endless.is_empty(), 3), Recursion::Guarded),
        ]);
        let (subject, first) = match recursion {
            Recursion::None | Recursion::Guarded => (self.some_type(), First::Anything),
            Recursion::OnCounter => (Type::Int, First::SmallNumber),
            Recursion::OnData => (self.pick(&recursive), First::Anything),
        };
        let result = match self.random.u32(..20) {
            _ if recursion == Recursion::Guarded => self.pick(&endless),
            0..6 => subject.clone(),
            6..9 if !recursive.is_empty() => self.pick(&recursive),
            9 | 10 => Type::Tuple(vec![self.some_type(), self.some_type()]),
            11 => Type::Declared(OPTION, Some(self.some_type().into())),
            12 => self.pick(&[UNIT, Type::Bool]),
            _ => self.some_type(),
        };
        let is_mutual = recursion != Recursion::None && self.chance(15) && self.uses("mutual recursion");
        let members = (0..=usize::from(is_mutual)).map(|_| {
            let mut parameters = vec![Slot::value(subject.clone())];
            parameters.extend(is_generic.then(|| Slot::value(Type::Parameter)));
            let is_wide = self.areas.width && self.chance(40) && self.uses("more parameters than registers");
            for _ in 0..if is_wide { self.random.usize(8..20) } else { self.random.usize(..=2) } {
                parameters.push(self.parameter(&result, is_wide));
            }
            (
                self.fresh("f"),
                Signature { is_generic, parameters, result: result.clone(), first: first.clone() },
            )
        });
        Group { members: members.collect(), recursion }
    }

    pub(super) fn parameter(&mut self, result: &Type, is_wide: bool) -> Slot {
        let ty = if self.chance(25) { result.clone() } else { self.some_type() };
        match self.random.u32(..10) {
            _ if is_wide && self.chance(75) => Slot::value(self.some_scalar()),
            0..4 if self.areas.labels => Slot { ty, is_label: true },
            4..7 if self.areas.closures && self.uses("higher-order definitions") => {
                Slot::value(Type::Function(vec![self.some_type()], ty.into()))
            }
            _ => Slot::value(ty),
        }
    }

    pub(super) fn parameter_list(&mut self, names: &[String], slots: &[Slot]) -> String {
        let written =
            names.iter().zip(slots).map(|(name, slot)| format!("{name}{}", self.optional_annotation(slot)));
        written.collect::<Vec<_>>().join(", ")
    }

    /// `body` is given the names of the parameters.
    pub(super) fn definition(
        &mut self,
        name: &str,
        signature: &Signature,
        is_top: bool,
        body: impl FnOnce(&mut Self, &[String]) -> String,
    ) -> String {
        let Signature { parameters, result, .. } = signature;
        self.scoped(|this| {
            let mut names = vec![this.fresh("s")];
            this.bind(&names[0], parameters[0].clone().into());
            names.extend(this.bind_slots(&parameters[1..]));
            let body = body(this, &names);
            let body = this.mark(result, &body);
            let (list, result) = (
                this.parameter_list(&names, parameters),
                this.optional_annotation(&Slot::value(result.clone())),
            );
            let head = format!("def {name}{}({list}){result}", if signature.is_generic { "[A]" } else { "" });
            if is_top && this.in_paper_spelling() {
                format!("{head} := {};", body.replace('\n', "\n    "))
            } else {
                format!("{head} {}", braces(&body))
            }
        })
    }

    pub(super) fn recursive_body(&mut self, group: &Group, parameters: &[String], size: usize) -> String {
        let (subject, signature) = (&parameters[0], &group.members[0].1);
        let (subject_type, result) = (&signature.parameters[0].ty, &signature.result);
        match group.recursion {
            Recursion::None => self.body(result, size),
            Recursion::OnCounter => {
                self.uses("recursion on a counter");
                let base = braces(&self.part(result, size, 4));
                let callees = self.recursive_callees(group, vec![format!("{subject} - 1")], parameters);
                let step = braces(&self.step(&callees, result, None, size));
                match self.random.u32(..3) {
                    0 => format!("if {subject} > 0 {step} else {base}"),
                    1 => format!("if {subject} == 0 {base} else {step}"),
                    _ => format!("if {subject} < 1 {base} else {step}"),
                }
            }
            Recursion::OnData => {
                self.uses("structural recursion");
                let members = self.members(subject_type);
                let clause = |member| self.scoped(|this| this.clause(group, parameters, member, size));
                let mut clauses: Vec<_> = members.iter().map(clause).collect();
                self.random.shuffle(&mut clauses);
                self.case(subject, subject_type, &braces(&clauses.join("\n")))
            }
            Recursion::Guarded => {
                self.uses("corecursion");
                self.comatch(result, size, |this, size| {
                    this.scoped(|this| {
                        let next = vec![this.term(subject_type, size.max(1))];
                        let callees = this.recursive_callees(group, next, parameters);
                        this.recursive_call(&callees, size)
                    })
                })
            }
        }
    }

    /// The clause for one constructor, which recurses if the constructor does.
    fn clause(&mut self, group: &Group, parameters: &[String], member: &Member, size: usize) -> String {
        let signature = &group.members[0].1;
        let (subject, result) = (&signature.parameters[0], &signature.result);
        let names: Vec<_> = member.slots.iter().map(|_| self.fresh("p")).collect();
        let fields = || names.iter().zip(&member.slots);
        fields().for_each(|(name, slot)| self.bind(name, slot.clone().into()));
        let smaller: Vec<_> =
            fields().filter(|(_, slot)| *slot == subject).map(|(name, _)| name.clone()).collect();
        let body = if smaller.is_empty() {
            self.part(result, size, 4)
        } else {
            let callees = self.recursive_callees(group, smaller, parameters);
            self.step(&callees, result, (subject.ty == *result).then_some((member, &names)), size)
        };
        format!("{} => {body},", applied(&member.name, &names))
    }

    /// The group as its own members see it. Now and then any term may call it.
    fn recursive_callees(
        &mut self,
        group: &Group,
        smaller: Vec<String>,
        parameters: &[String],
    ) -> Vec<Binding> {
        let first = First::Recursive { smaller, parameters: parameters.to_vec() };
        let callee = |(name, signature): &(String, Signature)| Binding {
            name: name.clone(),
            meaning: Meaning::Definition(Signature {
                is_generic: false,
                first: first.clone(),
                ..signature.clone()
            }),
        };
        let callees: Vec<_> = group.members.iter().map(callee).collect();
        if self.chance(20) {
            self.scope.extend(callees.iter().cloned());
        }
        callees
    }

    pub(super) fn recursive_call(&mut self, callees: &[Binding], size: usize) -> String {
        let callee = self.pick(callees);
        let (call, ty) = self.call_of(&callee, None, size);
        self.mark(&ty, &call)
    }

    /// A term around a recursive call. `matched` is a constructor of the same type, and its fields.
    fn step(
        &mut self,
        callees: &[Binding],
        ty: &Type,
        matched: Option<(&Member, &[String])>,
        size: usize,
    ) -> String {
        let step = |this: &mut Self, size| this.step(callees, ty, matched, size);
        let step_or_stop =
            |this: &mut Self, size| if this.chance(75) { step(this, size) } else { this.term(ty, size) };
        if let Some(escape) = self.chance(20).then(|| self.escape(1)).flatten() {
            self.uses("jumps out of a recursion");
            let (test, onward) = (self.operand(&Type::Int, 0, 1), braces(&step(self, size)));
            return self.mark(ty, &format!("if {test} & 3 == 1 {} else {onward}", braces(&escape)));
        }
        let choice = self.random.u32(if size < 2 { 10..20 } else { 0..20 });
        let text = match if self.only_tail_calls && choice >= 7 { 19 } else { choice } {
            0..3 => self.conditional(size, step_or_stop),
            3..6 => self.scoped(|this| braces(&(this.statement(size / 2) + &step(this, size / 2)))),
            6 => {
                let (subject, subject_type) = self.subject(ty, size / 4);
                self.match_on(&subject, &subject_type, size, &mut { step_or_stop })
            }
            7 if self.areas.exceptions => {
                let body = self.caught(|this| step(this, size / 2));
                self.catch(&body, ty, size / 2)
            }
            7 | 8 => {
                let call = self.recursive_call(callees, size / 3);
                self.match_on(&call, ty, size, &mut |this, size| this.body(ty, size))
            }
            9 | 10 => self.scoped(|this| {
                let call = this.recursive_call(callees, size / 3);
                braces(&(this.binding(&call, ty).0 + &this.term(ty, size / 2 + 1)))
            }),
            11..18 if *ty == Type::Int => {
                self.uses("recursion under an operator");
                let call = self.recursive_call(callees, size / 2);
                let other =
                    if self.chance(25) { self.recursive_call(callees, 0) } else { self.operand(ty, size, 2) };
                let mut operands = [call, other];
                self.random.shuffle(&mut operands);
                operands.join(self.pick(&[" + ", " + ", " * ", " * ", " - ", " ^ "]))
            }
            11..19 if self.is_recursive_data(ty) => self.step_under_constructor(callees, ty, matched, size),
            _ => {
                self.uses("loops");
                self.recursive_call(callees, size)
            }
        };
        self.mark(ty, &text)
    }

    fn step_under_constructor(
        &mut self,
        callees: &[Binding],
        ty: &Type,
        matched: Option<(&Member, &[String])>,
        size: usize,
    ) -> String {
        self.uses("recursion under a constructor");
        let (itself, mut members) = (Slot::value(ty.clone()), self.members(ty));
        members.retain(|member| member.slots.contains(&itself));
        let matched = matched.filter(|_| self.chance(75));
        let member = matched.map_or_else(|| self.pick(&members), |(member, _)| member.clone());
        let places: Vec<_> = (0..member.slots.len()).filter(|&index| member.slots[index] == itself).collect();
        let chosen = self.pick(&places);
        self.with_arguments(&member.slots, ty, size, |this, mut arguments| {
            for (index, argument) in arguments.iter_mut().enumerate() {
                if index == chosen && size >= 4 && this.chance(20) {
                    *argument = this.step(callees, ty, matched, size / 2);
                } else if index == chosen || places.contains(&index) && this.chance(40) {
                    *argument = this.recursive_call(callees, size / 3);
                } else if let Some((_, fields)) = matched.filter(|_| this.chance(50)) {
                    argument.clone_from(&fields[index]);
                }
            }
            applied(&member.name, &arguments)
        })
    }
}
