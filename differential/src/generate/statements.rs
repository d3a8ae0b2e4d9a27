//! Sequences, bindings and effects.

use super::types::{Slot, Type, UNIT};
use super::{Generator, braces, tuple, when};
use crate::marked;

impl Generator {
    /// A term for a place where a sequence needs no braces.
    pub(super) fn body(&mut self, ty: &Type, size: usize) -> String {
        if size >= 4 && self.chance(35) { self.block(ty, size) } else { self.term(ty, size) }
    }

    /// Statements, and then a term.
    pub(super) fn block(&mut self, ty: &Type, size: usize) -> String {
        let count = self.random.usize(1..=(size / 3).clamp(1, 3));
        let lines = |this: &mut Self| {
            let statements: String = (0..count).map(|_| this.statement(size / (count + 1))).collect();
            statements + &this.term(ty, size / (count + 1))
        };
        if self.is_codata(ty) { self.suspended(lines) } else { self.scoped(lines) }
    }

    /// A line that a term must follow. What it binds stays in scope.
    pub(super) fn statement(&mut self, size: usize) -> String {
        let areas = self.areas;
        let make = self.weighted::<fn(&mut Self, usize) -> String>(&[
            (10, |this, size| {
                let ty = this.some_type();
                let term = this.term(&ty, size);
                this.binding(&term, &ty).0
            }),
            (10, |this, size| {
                let used = if this.chance(50) { this.call(None, size) } else { this.eliminate(None, size) };
                let (term, ty) = used.unwrap_or_else(|| (this.term(&Type::Int, size), Type::Int));
                this.binding(&this.mark(&ty, &term), &ty).0
            }),
            (3 + when(areas.output, 3) + when(areas.mutation, 6), |this, size| {
                marked::removable(&format!("{};\n", this.effect(size)))
            }),
            (when(areas.width && size > 0, 3), Self::many_live_values),
        ]);
        make(self, size)
    }

    /// `let x = term;`, and the variables that it binds.
    pub(super) fn binding(&mut self, term: &str, ty: &Type) -> (String, Vec<(String, Type)>) {
        let parts = match ty {
            Type::Tuple(parts) if !parts.is_empty() && self.chance(60) => parts.clone(),
            _ => vec![ty.clone()],
        };
        if self.is_codata(ty) {
            self.uses("by-name bindings");
        }
        let names = self.bind_slots(&parts.iter().cloned().map(Slot::value).collect::<Vec<_>>());
        let pattern = if let [name] = &names[..] { name.clone() } else { tuple(&names) };
        let annotation =
            if self.chance(25) { self.annotation(&Slot::value(ty.clone())) } else { String::new() };
        let end = if self.in_paper_spelling() { " in" } else { ";" };
        (
            marked::removable(&format!("let {pattern}{annotation} = {term}{end}\n")),
            names.into_iter().zip(parts).collect(),
        )
    }

    /// Binds more values than there are registers, and uses them all after another statement.
    fn many_live_values(&mut self, size: usize) -> String {
        self.uses("more live values than registers");
        let (mut lines, mut values) = (String::new(), Vec::new());
        let usual = if self.areas.floats && self.chance(50) { Type::Float } else { Type::Int };
        for _ in 0..self.pick(&[14, 18, 34]) {
            let (name, ty) =
                (self.fresh("w"), if self.chance(80) { usual.clone() } else { self.some_type() });
            let term = match ty {
                Type::Int => self.arithmetic(1),
                Type::Float => self.float_arithmetic(1),
                _ => self.term(&ty, 1),
            };
            lines += &marked::removable(&format!("let {name} = {};\n", self.mark(&ty, &term)));
            self.bind(&name, Slot::value(ty.clone()).into());
            values.push((name, ty));
        }
        lines += &self.statement(size / 2);
        self.random.shuffle(&mut values);
        let sum = self.digest_of_all(&values);
        lines + &self.binding(&sum, &Type::Int).0
    }

    /// A term of type `()`.
    pub(super) fn effect(&mut self, size: usize) -> String {
        if let Some(write) = self.chance(75).then(|| self.write(size)).flatten() {
            return write;
        }
        if let Some(escape) = self.chance(50).then(|| self.escape(size / 2)).flatten() {
            return format!("if {} {}", self.condition(size / 2), braces(&escape));
        }
        if let Some(call) = self.chance(30).then(|| self.call_prelude(&UNIT, size)).flatten() {
            return call;
        }
        if !self.areas.output {
            return "()".to_owned();
        }
        let ty = self.some_scalar();
        let value = self.part(&ty, size, 1);
        self.print(&value, &ty)
    }

    fn write(&mut self, size: usize) -> Option<String> {
        let (name, ty) = self.variable(|_, ty| {
            matches!(ty, Type::Ref(_) | Type::Array(_) | Type::Slice { is_mutable: true, .. })
        })?;
        let content = self.yields(&ty).swap_remove(0);
        let can_capture = self.can_capture(&content);
        if can_capture && self.chance(60) {
            return None;
        }
        self.uses("writes");
        self.may_cycle |= can_capture;
        let value = self.part(&content, size, 1);
        Some(match ty {
            Type::Ref(_) => format!("set({name}, {value})"),
            _ => format!("{name}[{}] = {value}", self.index(size)),
        })
    }

    pub(super) fn after_write(&mut self, ty: &Type, size: usize) -> Option<String> {
        let write = marked::removable(&format!("{};\n", self.write(size / 2)?));
        Some(braces(&(write + &self.part(ty, size, 2))))
    }

    /// Prints a value, or its digest.
    pub(super) fn print(&mut self, value: &str, ty: &Type) -> String {
        match ty {
            Type::String => format!("println({value})"),
            Type::Float | Type::Char | Type::Bool => format!("println(to_string({value}))"),
            _ => format!("println_i64({})", self.digest(value, ty)),
        }
    }

    /// A term that shows when it runs.
    pub(super) fn traced(&mut self, ty: &Type, size: usize) -> Option<String> {
        Some(braces(&format!("{}; {}", self.trace(), self.term(ty, size - 1))))
    }

    /// In a program about the order of evaluation, most parts of a term show when they run.
    pub(super) fn in_order(&mut self, ty: &Type, term: String) -> String {
        if !self.areas.order || self.chance(30) {
            return term;
        }
        let traced = braces(&format!("{}; {term}", self.trace()));
        self.mark(ty, &traced)
    }

    pub(super) fn trace(&mut self) -> String {
        self.uses("output inside terms");
        format!("print_i64({})", self.fresh(""))
    }
}
