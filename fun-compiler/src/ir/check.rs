//! What every checker needs: errors, binders and scope.
//!
//! The rules here hold in every language:
//!
//! - Each variable and each definition is in the program's tables, and has one binder.
//! - Each is used only in its scope. A join point's ends at the nearest [`Context::wall`].
//! - An argument list is as long as its parameter list, and has the same types and sides.

use super::print::{NameTypes, slot_name, variable_name};
use super::scope::{Mark, Scope};
use super::{Binding, DefId, Slot, Title, TypeId, Var};
use crate::support::IdVec;
use std::fmt;

/// A broken invariant of an intermediate language: a bug in the pass that made the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IrError {
    /// The definitions around the fault, from the inside out.
    pub definitions: Vec<String>,
    pub message: String,
}

impl fmt::Display for IrError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)?;
        self.definitions.iter().try_for_each(|name| write!(formatter, ", in `{name}`"))
    }
}

impl std::error::Error for IrError {}

pub type Checked<T = ()> = Result<T, IrError>;

/// Leaves the function with an [`IrError`].
macro_rules! reject {
    ($($message:tt)*) => {
        return Err($crate::ir::IrError { definitions: Vec::new(), message: format!($($message)*) })
    };
}
pub(crate) use reject;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            $crate::ir::check::reject!($($message)*);
        }
    };
}
pub(crate) use ensure;

/// What a call needs to know of a definition.
#[derive(Clone, Copy)]
pub struct Header<'a> {
    pub parameters: &'a [Var],
    /// `None` in the languages of statements.
    pub result: Option<TypeId>,
    /// A join point's is the counted variables that it holds, in CoreS and AxCut.
    pub environment: &'a [Var],
    pub is_join: bool,
}

impl<'a> Header<'a> {
    pub fn new(parameters: &'a [Var], result: Option<TypeId>) -> Self {
        Self { parameters, result, environment: &[], is_join: false }
    }
}

/// The names in scope at one point of a walk over a program whose types are in `T`.
pub struct Context<'a, T> {
    pub types: &'a T,
    /// How many bodies that a jump cannot leave lie around this point.
    pub wall: u32,
    /// How many bodies that see no outer variable lie around this point.
    pub routine: u32,
    bindings: &'a IdVec<Var, Binding>,
    titles: &'a IdVec<DefId, Title>,
    /// The `routine` of each variable in scope.
    variables: Scope<Var, u32>,
    /// The header and the `wall` of each definition in scope.
    definitions: Scope<DefId, (Header<'a>, u32)>,
    has_binder: IdVec<Var, bool>,
    has_body: IdVec<DefId, bool>,
}

/// A state of a [`Context`] to go back to.
#[derive(Clone, Copy)]
pub struct Outer {
    variables: Mark,
    definitions: Mark,
    wall: u32,
    routine: u32,
}

impl<'a, T: NameTypes> Context<'a, T> {
    pub fn new(types: &'a T, bindings: &'a IdVec<Var, Binding>, titles: &'a IdVec<DefId, Title>) -> Self {
        Self {
            types,
            wall: 0,
            routine: 0,
            bindings,
            titles,
            variables: Scope::new(bindings.len()),
            definitions: Scope::new(titles.len()),
            has_binder: vec![false; bindings.len()].into(),
            has_body: vec![false; titles.len()].into(),
        }
    }

    pub fn enter(&self) -> Outer {
        let Self { wall, routine, .. } = *self;
        Outer { variables: self.variables.mark(), definitions: self.definitions.mark(), wall, routine }
    }

    pub fn leave(&mut self, outer: Outer) {
        self.variables.restore(outer.variables);
        self.definitions.restore(outer.definitions);
        (self.wall, self.routine) = (outer.wall, outer.routine);
    }

    /// The type that the tables give `var`, whether or not it is in scope.
    pub fn declared(&self, var: Var) -> Checked<Slot> {
        let Some(binding) = self.bindings.get(var) else {
            reject!("variable {} is not in the tables", var.0)
        };
        ensure!(self.types.has(binding.slot.ty), "the type of {} is not in the tables", self.name(var));
        Ok(binding.slot)
    }

    /// Brings `var` into scope at its one binder.
    pub fn bind(&mut self, var: Var) -> Checked<Slot> {
        let slot = self.bind_again(var)?;
        ensure!(!std::mem::replace(&mut self.has_binder[var], true), "{} is bound twice", self.name(var));
        Ok(slot)
    }

    /// Brings `var` into scope at one of several binders.
    pub fn bind_again(&mut self, var: Var) -> Checked<Slot> {
        let slot = self.declared(var)?;
        ensure!(self.variables.get(var) != Some(self.routine), "{} is bound twice", self.name(var));
        self.variables.set(var, Some(self.routine));
        Ok(slot)
    }

    pub fn bind_as(&mut self, var: Var, expected: Slot) -> Checked {
        let slot = self.bind(var)?;
        self.expect(slot, expected, || self.name(var))
    }

    pub fn bind_all(&mut self, vars: &[Var]) -> Checked<Vec<Slot>> {
        vars.iter().map(|&var| self.bind(var)).collect()
    }

    pub fn lookup(&self, var: Var) -> Checked<Slot> {
        let slot = self.declared(var)?;
        ensure!(self.variables.get(var) == Some(self.routine), "{} is not in scope", self.name(var));
        Ok(slot)
    }

    pub fn lookup_all(&self, vars: &[Var]) -> Checked<Vec<Slot>> {
        vars.iter().map(|&var| self.lookup(var)).collect()
    }

    pub fn define(&mut self, id: DefId, header: Header<'a>) -> Checked {
        ensure!(self.titles.get(id).is_some(), "definition {} is not in the tables", id.0);
        ensure!(!std::mem::replace(&mut self.has_body[id], true), "{} is defined twice", self.title(id));
        self.definitions.set(id, Some((header, self.wall)));
        Ok(())
    }

    /// Checks a call of a definition, or with `is_jump` a jump to a join point.
    pub fn call(&self, id: DefId, is_jump: bool, arguments: &[Slot]) -> Checked<Header<'a>> {
        let header = self.header(id, is_jump)?;
        let parameters: Vec<_> =
            header.parameters.iter().map(|&var| self.declared(var)).collect::<Checked<_>>()?;
        self.expect_all(arguments, &parameters, "argument", || self.title(id))?;
        Ok(header)
    }

    pub fn header(&self, id: DefId, is_jump: bool) -> Checked<Header<'a>> {
        let Some((header, wall)) = self.definitions.get(id) else {
            reject!("{} is not in scope", self.title(id))
        };
        ensure!(header.is_join || !is_jump, "{} is jumped to, but is no join point", self.title(id));
        ensure!(is_jump || !header.is_join, "{} is called, but is a join point", self.title(id));
        ensure!(
            !is_jump || wall == self.wall,
            "the jump to {} leaves a body that runs later",
            self.title(id)
        );
        Ok(header)
    }

    pub fn expect(&self, found: Slot, expected: Slot, what: impl FnOnce() -> String) -> Checked {
        ensure!(found == expected, "{} has type {}, not {}", what(), self.show(found), self.show(expected));
        Ok(())
    }

    pub fn expect_type(&self, found: TypeId, expected: TypeId, what: &str) -> Checked {
        self.expect(Slot::producer(found), Slot::producer(expected), || what.to_owned())
    }

    /// Compares the arguments or parameters (`noun`) of `owner` with what it declares.
    pub fn expect_all(
        &self,
        found: &[Slot],
        expected: &[Slot],
        noun: &str,
        owner: impl Fn() -> String,
    ) -> Checked {
        let (given, wanted) = (found.len(), expected.len());
        ensure!(given == wanted, "the number of {noun}s of {} is {given}, not {wanted}", owner());
        found.iter().zip(expected).enumerate().try_for_each(|(index, (&found, &expected))| {
            self.expect(found, expected, || format!("{noun} {} of {}", index + 1, owner()))
        })
    }

    /// Adds the definition `id` to the error in `result`.
    pub fn within<R>(&self, id: DefId, result: Checked<R>) -> Checked<R> {
        result.map_err(|mut error| {
            error.definitions.push(self.titles[id].name.clone());
            error
        })
    }

    pub fn name(&self, var: Var) -> String {
        format!("`{}`", variable_name(self.bindings, var))
    }

    pub fn title(&self, id: DefId) -> String {
        self.titles
            .get(id)
            .map_or_else(|| format!("definition {}", id.0), |title| format!("`{}`", title.name))
    }

    pub fn show(&self, slot: Slot) -> String {
        format!("`{}`", slot_name(self.types, slot))
    }

    pub fn show_type(&self, ty: TypeId) -> String {
        self.show(Slot::producer(ty))
    }
}
