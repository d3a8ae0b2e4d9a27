//! The checker of monomorphic Fun. Beside the rules of `ir::check`:
//!
//! - Types mention only types in the table, equal types have one id, and exceptions are data.
//! - Every term has the type that it says. `goto`, `exit` and `raise` may say any.
//! - A label stands only as a `cns` argument, after `goto`, or in a pattern for a `cns` field.
//! - A built-in function has one of its signatures, and a site if it can trap.
//! - A `new` has one clause for each destructor.
//! - A pattern fits its value's type, and the alternatives of `|` bind the same variables.
//! - The pattern of a `let`, and the arms of a match that have no guard, cover every value.
//! - Each export is a top-level definition of its own, under a name of its own, that takes no label and
//!   returns no codata.

mod builtin;
mod pattern;

use super::{Argument, Arm, Constructor, Definition, Destructor, Program, Term, TermKind, Type};
use crate::ir::check::{Checked, Context, Header, ensure, reject};
use crate::ir::print::NameTypes;
use crate::ir::{Binding, IrError, Side, Slot, TypeId, Var};
use crate::support::Set;

pub fn check(program: &Program) -> Result<(), IrError> {
    types(program)?;
    let mut checker =
        Checker { program, context: Context::new(program, &program.variables, &program.titles) };
    checker.constructors(program.exception)?;
    checker.definitions(&program.definitions)?;
    checker.exports()
}

fn types(program: &Program) -> Checked {
    let mut structures = Set::default();
    for (id, ty) in program.types.iter() {
        let types_of =
            |bindings: &[Binding]| bindings.iter().map(|binding| binding.slot.ty).collect::<Vec<_>>();
        let parts = match ty {
            Type::Int | Type::Float | Type::Bool | Type::Char | Type::String | Type::Slice(_) => Vec::new(),
            Type::Tuple(elements) => elements.clone(),
            Type::Function { parameters, result } => [parameters, &[*result][..]].concat(),
            Type::Ref(content) | Type::Array(content) | Type::Lazy(content) => vec![*content],
            Type::Data { constructors, .. } => {
                constructors.iter().flat_map(|item| types_of(&item.fields)).collect()
            }
            Type::Codata { destructors, .. } => destructors
                .iter()
                .flat_map(|item| types_of(&item.parameters).into_iter().chain([item.result]))
                .collect(),
        };
        ensure!(
            parts.iter().all(|&part| program.has(part)),
            "type {} mentions one that is not in the tables",
            id.0
        );
        let is_declared = matches!(ty, Type::Data { .. } | Type::Codata { .. } | Type::Slice(_));
        ensure!(
            is_declared || structures.insert((std::mem::discriminant(ty), parts)),
            "type {} repeats another",
            id.0
        );
    }
    Ok(())
}

struct Checker<'a> {
    program: &'a Program,
    context: Context<'a, Program>,
}

impl<'a> Checker<'a> {
    fn exports(&self) -> Checked {
        let (mut names, mut definitions) = (Set::default(), Set::default());
        for export in &self.program.exports {
            let name = &export.name;
            let is_new = names.insert(name) && definitions.insert(export.definition);
            ensure!(is_new, "the export `{name}` repeats a name or a definition");
            let Header { parameters, result, .. } = self.context.header(export.definition, false)?;
            let parameters = parameters.iter().map(|&var| self.program.variables[var].slot);
            let is_by_name = |ty: &TypeId| matches!(self.program.types[*ty], Type::Codata { .. });
            let mut refused = parameters
                .filter(|slot| slot.side == Side::Consumer)
                .chain(result.filter(is_by_name).map(Slot::producer));
            if let Some(slot) = refused.next() {
                reject!("the export `{name}` passes {}, which cannot cross", self.context.show(slot));
            }
        }
        Ok(())
    }

    /// Checks a group of definitions, and leaves it in scope.
    fn definitions(&mut self, group: &'a [Definition]) -> Checked {
        for definition in group {
            self.context
                .define(definition.id, Header::new(&definition.parameters, Some(definition.body.ty)))?;
        }
        group.iter().try_for_each(|definition| {
            let result = self.function(&definition.parameters, &definition.body);
            self.context.within(definition.id, result).map(drop)
        })
    }

    /// Checks `body` in the scope of `parameters`, and returns their types.
    fn function(&mut self, parameters: &[Var], body: &'a Term) -> Checked<Vec<Slot>> {
        let outer = self.context.enter();
        let slots = self.context.bind_all(parameters)?;
        self.term(body)?;
        self.context.leave(outer);
        Ok(slots)
    }

    fn term(&mut self, term: &'a Term) -> Checked {
        ensure!(self.program.has(term.ty), "the type of a term is not in the tables");
        let outer = self.context.enter();
        self.kind(&term.kind, term.ty)?;
        self.context.leave(outer);
        Ok(())
    }

    fn kind(&mut self, kind: &'a TermKind, ty: TypeId) -> Checked {
        match kind {
            TermKind::Variable(var) => self.variable(*var, Slot::producer(ty)),
            TermKind::Literal(literal) => self.expect_shape(ty, &pattern::type_of(literal), "a literal"),
            TermKind::Tuple(elements) => {
                let elements = self.terms(elements)?;
                self.expect_shape(ty, &Type::Tuple(elements), "a tuple")
            }
            TermKind::Builtin { builtin, arguments, site } => {
                let arguments = self.terms(arguments)?;
                builtin::check(self.program, *builtin, &arguments, ty, site.is_some())
            }
            TermKind::If { condition, then, otherwise } => {
                self.shaped(condition, &Type::Bool, "a condition")?;
                self.typed(then, ty, "a branch")?;
                self.typed(otherwise, ty, "a branch")
            }
            TermKind::Let { pattern, bound, body } => {
                self.term(bound)?;
                self.bind_pattern(pattern, bound.ty)?;
                ensure!(
                    self.covers([pattern], bound.ty),
                    "the pattern of a `let` does not match every value"
                );
                self.typed(body, ty, "the body of a `let`")
            }
            TermKind::Construct { constructor, arguments } => {
                let Constructor { name, fields } = self.constructor(ty, *constructor)?;
                let arguments = self.arguments(arguments)?;
                self.context.expect_all(&arguments, &slots(fields), "argument", || format!("`{name}`"))
            }
            TermKind::Match { scrutinee, arms } => {
                self.term(scrutinee)?;
                self.arms(arms, scrutinee.ty, ty)?;
                let unguarded = arms.iter().filter(|arm| arm.guard.is_none()).map(|arm| &arm.pattern);
                ensure!(
                    self.covers(unguarded, scrutinee.ty),
                    "the arms do not cover {}",
                    self.context.show_type(scrutinee.ty)
                );
                Ok(())
            }
            TermKind::New(clauses) => {
                let destructors = self.destructors(ty)?;
                ensure!(
                    clauses.len() == destructors.len(),
                    "a `new` does not have one clause for each destructor"
                );
                clauses.iter().zip(destructors).try_for_each(
                    |(clause, Destructor { name, parameters, result })| {
                        let found = self.function(&clause.parameters, &clause.body)?;
                        self.context
                            .expect_all(&found, &slots(parameters), "parameter", || format!("`{name}`"))?;
                        self.context.expect_type(clause.body.ty, *result, "a clause")
                    },
                )
            }
            TermKind::Observe { receiver, destructor, arguments } => {
                self.term(receiver)?;
                let Some(Destructor { name, parameters, result }) =
                    self.destructors(receiver.ty)?.get(*destructor)
                else {
                    reject!("{} has no destructor {destructor}", self.context.show_type(receiver.ty))
                };
                let arguments = self.arguments(arguments)?;
                self.context
                    .expect_all(&arguments, &slots(parameters), "argument", || format!("`{name}`"))?;
                self.context.expect_type(*result, ty, "an observation")
            }
            TermKind::Call { definition, arguments } => {
                let arguments = self.arguments(arguments)?;
                let header = self.context.call(*definition, false, &arguments)?;
                header.result.map_or(Ok(()), |result| self.context.expect_type(result, ty, "a call"))
            }
            TermKind::Local { definitions, body } => {
                self.definitions(definitions)?;
                self.typed(body, ty, "the term after definitions")
            }
            TermKind::Closure { parameters, body } => {
                let found = self.function(parameters, body)?;
                ensure!(found.iter().all(|slot| slot.side == Side::Producer), "a closure takes a label");
                let parameters = found.iter().map(|slot| slot.ty).collect();
                self.expect_shape(ty, &Type::Function { parameters, result: body.ty }, "a closure")
            }
            TermKind::Apply { function, arguments } => {
                let parameters = self.terms(arguments)?;
                self.shaped(function, &Type::Function { parameters, result: ty }, "what is applied")
            }
            TermKind::Label { label, body } => {
                self.context.bind_as(*label, Slot::consumer(ty))?;
                self.typed(body, ty, "the body of a `label`")
            }
            TermKind::Goto { label, value } => {
                self.variable(*label, Slot::consumer(value.ty))?;
                self.term(value)
            }
            TermKind::Exit { status, .. } => self.shaped(status, &Type::Int, "a status"),
            TermKind::Raise(exception) => self.typed(exception, self.program.exception, "what is raised"),
            TermKind::Try { body, arms } => {
                self.typed(body, ty, "the body of a `try`")?;
                self.arms(arms, self.program.exception, ty)
            }
            TermKind::Lazy(body) => {
                self.term(body)?;
                self.expect_shape(ty, &Type::Lazy(body.ty), "a `lazy`")
            }
        }
    }

    fn arms(&mut self, arms: &'a [Arm], matched: TypeId, result: TypeId) -> Checked {
        for Arm { pattern, guard, body } in arms {
            let outer = self.context.enter();
            self.bind_pattern(pattern, matched)?;
            guard.iter().try_for_each(|guard| self.shaped(guard, &Type::Bool, "a guard"))?;
            self.typed(body, result, "an arm")?;
            self.context.leave(outer);
        }
        Ok(())
    }

    fn arguments(&mut self, arguments: &'a [Argument]) -> Checked<Vec<Slot>> {
        let argument = |argument: &'a Argument| match argument {
            Argument::Term(term) => self.term(term).map(|()| Slot::producer(term.ty)),
            Argument::Label(label) => {
                let slot = Slot::consumer(self.context.declared(*label)?.ty);
                self.variable(*label, slot).map(|()| slot)
            }
        };
        arguments.iter().map(argument).collect()
    }

    fn terms(&mut self, terms: &'a [Term]) -> Checked<Vec<TypeId>> {
        terms.iter().map(|term| self.term(term).map(|()| term.ty)).collect()
    }

    fn typed(&mut self, term: &'a Term, expected: TypeId, what: &str) -> Checked {
        self.context.expect_type(term.ty, expected, what)?;
        self.term(term)
    }

    fn shaped(&mut self, term: &'a Term, expected: &Type, what: &str) -> Checked {
        self.term(term)?;
        self.expect_shape(term.ty, expected, what)
    }

    fn expect_shape(&self, ty: TypeId, expected: &Type, what: &str) -> Checked {
        let fits = self.program.types[ty] == *expected;
        ensure!(
            fits,
            "{what} has type {}, not `{}`",
            self.context.show_type(ty),
            self.program.describe(expected)
        );
        Ok(())
    }

    fn variable(&self, var: Var, expected: Slot) -> Checked {
        self.context.expect(self.context.lookup(var)?, expected, || self.context.name(var))
    }

    fn constructors(&self, ty: TypeId) -> Checked<&'a [Constructor]> {
        let Some(Type::Data { constructors, .. }) = self.program.types.get(ty) else {
            reject!("{} is not data", self.context.show_type(ty))
        };
        Ok(constructors)
    }

    fn constructor(&self, ty: TypeId, index: usize) -> Checked<&'a Constructor> {
        let Some(constructor) = self.constructors(ty)?.get(index) else {
            reject!("{} has no constructor {index}", self.context.show_type(ty))
        };
        Ok(constructor)
    }

    fn destructors(&self, ty: TypeId) -> Checked<&'a [Destructor]> {
        let Type::Codata { destructors, .. } = &self.program.types[ty] else {
            reject!("{} is not codata", self.context.show_type(ty))
        };
        Ok(destructors)
    }
}

fn slots(bindings: &[Binding]) -> Vec<Slot> {
    bindings.iter().map(|binding| binding.slot).collect()
}
