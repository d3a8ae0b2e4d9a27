//! Terms of a given type and rough size.

use super::scope::Meaning;
use super::types::{LIST, Member, Slot, Type};
use super::{Generator, applied, braces, tuple, when};
use crate::marked;

/// A way to make a term, which may have nothing to work with.
pub type Production = fn(&mut Generator, &Type, usize) -> Option<String>;

impl Generator {
    pub(super) fn term(&mut self, ty: &Type, size: usize) -> String {
        let text = if self.is_codata(ty) {
            self.suspended(|this| this.produce(ty, size))
        } else {
            self.produce(ty, size)
        };
        self.mark(ty, &text)
    }

    pub(super) fn leaf(&mut self, ty: &Type) -> String {
        self.term(ty, 0)
    }

    /// One of the `count` parts of a term of size `size`.
    pub(super) fn part(&mut self, ty: &Type, size: usize, count: usize) -> String {
        let size = self.share(size, count);
        let term = self.term(ty, size);
        self.in_order(ty, term)
    }

    /// A part that can stand beside any operator.
    pub(super) fn operand(&mut self, ty: &Type, size: usize, count: usize) -> String {
        let term = self.part(ty, size, count);
        self.enclosed(ty, term)
    }

    pub(super) fn enclosed(&self, ty: &Type, term: String) -> String {
        let is_word = marked::plain(&term).chars().all(|character| character.is_alphanumeric());
        if is_word { term } else { self.mark(ty, &format!("({term})")) }
    }

    pub(super) fn mark(&self, ty: &Type, text: &str) -> String {
        marked::replaceable(text, &self.simplest(ty))
    }

    fn produce(&mut self, ty: &Type, size: usize) -> String {
        if size == 0 {
            let is_named = *ty == Type::Parameter || self.chance(if *ty == Type::Int { 70 } else { 85 });
            let name = is_named.then(|| self.name_for(&Meaning::Value(ty.clone()))).flatten();
            return name.or_else(|| self.made(ty)).unwrap_or_else(|| self.introduce(ty, 0));
        }
        let (areas, is_large) = (self.areas, size >= 3);
        loop {
            let production = self.weighted::<Production>(&[
                (if is_large { 16 } else { 24 }, |this, ty, size| Some(this.introduce(ty, size))),
                (16, |this, ty, size| Some(this.call(Some(ty), size)?.0)),
                (14, |this, ty, size| Some(this.eliminate(Some(ty), size)?.0)),
                (3, Self::call_prelude),
                (4, |this, ty, _| this.made(ty)),
                (when(*ty == Type::Int, 6), |this, _, _| this.digest_of_variable()),
                (when(is_large, 12), |this, ty, size| Some(braces(&this.block(ty, size)))),
                (7, |this, ty, size| Some(this.conditional(size, |this, size| this.body(ty, size)))),
                (when(size >= 2, 12), |this, ty, size| Some(this.some_match(ty, size))),
                (when(size >= 6, 3), Self::local_definitions),
                (when(areas.output, 4), Self::traced),
                (when(areas.labels && is_large, 5), Self::label),
                (when(areas.stored_labels && size >= 5, 2), Self::label_entered_again),
                (when(areas.exceptions && is_large, 6), Self::handler),
                (when(areas.lazies && is_large, 4), |this, ty, size| Some(this.lazy_forced_again(ty, size))),
                (when(areas.mutation, 10), Self::after_write),
                (when(areas.loops && *ty == Type::Int && size >= 5, 4), |this, _, size| {
                    Some(this.counted_loop(false, size / 2))
                }),
                (when(areas.labels && areas.closures && is_large, 6), Self::call_that_jumps_out),
                (7, Self::perhaps_escape),
            ]);
            if let Some(term) = production(self, ty, size) {
                return term;
            }
        }
    }

    /// `if c { … } else { … }` around two results of `branch`.
    pub(super) fn conditional(
        &mut self,
        size: usize,
        mut branch: impl FnMut(&mut Self, usize) -> String,
    ) -> String {
        let [then, otherwise] = [(); 2].map(|()| {
            let size = self.share(size, 2);
            branch(self, size)
        });
        if self.in_paper_spelling() {
            format!("ifz({}, {then}, {otherwise})", self.part(&Type::Int, size, 4))
        } else {
            format!("if {} {} else {}", self.condition(size / 4), braces(&then), braces(&otherwise))
        }
    }

    /// A literal, an operation or a constructor of the type itself.
    fn introduce(&mut self, ty: &Type, size: usize) -> String {
        match ty {
            Type::Int => self.arithmetic(size),
            Type::Float => self.float_arithmetic(size),
            Type::Bool => self.logic(size),
            Type::Char => self.character(size),
            Type::String => self.string(size),
            Type::Parameter | Type::Slice { .. } => {
                self.name_for(&Meaning::Value(ty.clone())).expect("a parameter has this type")
            }
            Type::Tuple(parts) if parts.is_empty() && size > 0 => self.effect(size),
            Type::Tuple(parts) => {
                self.uses("tuples");
                tuple(&parts.iter().map(|part| self.part(part, size, parts.len())).collect::<Vec<_>>())
            }
            Type::Declared(..) if self.is_codata(ty) => self.object(ty, size),
            Type::Declared(LIST, Some(element)) if size > 0 && self.chance(40) => {
                let end = self.leaf(ty);
                (0..self.random.usize(2..5)).fold(end, |rest, _| {
                    let head = self.part(element, size, 4);
                    self.mark(ty, &format!("Cons({head}, {rest})"))
                })
            }
            Type::Declared(..) => {
                let members = self.members(ty);
                let is_base = size == 0 && self.chance(75);
                let last = self.random.usize(..members.len()).max(self.random.usize(..members.len()));
                let member = &members[if is_base { 0 } else { last }];
                self.construct(ty, member, size)
            }
            Type::Function(parameters, result) => self.closure(parameters, result, size),
            Type::Ref(content) => {
                self.uses("Ref");
                format!("ref({})", self.part(content, size, 1))
            }
            Type::Array(element) => {
                self.uses("Array");
                let length = if self.areas.traps && self.chance(15) {
                    format!("{} % 9", self.operand(&Type::Int, size, 2))
                } else {
                    self.random.usize(4..7).to_string()
                };
                format!("array({length}, {})", self.part(element, size, 1))
            }
            Type::Lazy(content) => {
                self.uses("Lazy");
                self.may_cycle |= self.areas.labels && self.can_capture(content);
                format!("lazy {}", braces(&self.suspended(|this| this.body(content, size.saturating_sub(1)))))
            }
        }
    }

    pub(super) fn construct(&mut self, ty: &Type, member: &Member, size: usize) -> String {
        if member.slots.iter().any(|slot| slot.is_label) {
            self.uses("labels stored in data");
        }
        self.with_arguments(&member.slots, ty, size, |_, arguments| applied(&member.name, &arguments))
    }

    pub(super) fn closure(&mut self, parameters: &[Type], result: &Type, size: usize) -> String {
        let slots: Vec<_> = parameters.iter().cloned().map(Slot::value).collect();
        if let Some(name) = self.definition_as_value(&slots, result) {
            return name;
        }
        self.uses("closures");
        self.suspended(|this| {
            let names = this.bind_slots(&slots);
            let parameters = this.parameter_list(&names, &slots);
            let size = size.saturating_sub(1).max(usize::from(size > 0 || this.chance(40)));
            format!("|{parameters}| {}", this.term(result, size))
        })
    }

    /// A `new`. A type that can go on for ever gets a local definition to go on with.
    fn object(&mut self, ty: &Type, size: usize) -> String {
        self.uses("codata");
        if !self.is_endless(ty) || size > 0 && self.chance(40) {
            return self.comatch(ty, size, |this, size| this.term(ty, size));
        }
        self.uses("corecursion");
        let (name, start) = (self.fresh("from"), self.leaf(&Type::Int));
        self.scoped(|this| {
            let state = this.fresh("n");
            this.bind(&state, Meaning::Value(Type::Int));
            let body = this.comatch(ty, size, |this, size| {
                let next = format!("{name}({state} + {})", this.operand(&Type::Int, size, 2));
                if this.areas.output && this.chance(20) { format!("{}; {next}", this.trace()) } else { next }
            });
            braces(&format!("def {name}({state}) {}\n{name}({start})", braces(&body)))
        })
    }

    /// `rest` answers the destructors whose result is `ty` again.
    pub(super) fn comatch(
        &mut self,
        ty: &Type,
        size: usize,
        mut rest: impl FnMut(&mut Self, usize) -> String,
    ) -> String {
        let mut members = self.members(ty);
        self.random.shuffle(&mut members);
        let mut clauses = Vec::new();
        for member in &members {
            clauses.push(self.suspended(|this| {
                let (names, size) = (this.bind_slots(&member.slots), this.share(size, members.len()));
                let body =
                    if member.result == *ty { rest(this, size) } else { this.body(&member.result, size) };
                format!("{} => {body},", applied(&member.name, &names))
            }));
        }
        format!("{} {}", if self.in_paper_spelling() { "cocase" } else { "new" }, braces(&clauses.join("\n")))
    }
}
