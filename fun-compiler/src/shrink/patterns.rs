//! Translates matches to trees of flat tests. Each arm's body is a join point, and each guard
//! stands at one leaf.
//!
//! ```text
//! (a, b).case { (Some(x), 0) => t, _ => u }
//! ⇒
//! join other() { u } a.case { Some(x) => if b == 0 { t } else { jump other() }, _ => jump other() }
//! ```

use super::backtracking::MATCHED;
use super::literals::Search;
use super::make::{self, ONLY};
use super::matrix::{self, Branch, Budget, Ending, Head, Place, Row, Rows, Sorted, Target};
use super::{Shrinker, terms};
use crate::abi::Trap;
use crate::ir::{DefId, Slot, TypeId, Var};
use crate::kernel::{Clause, Definition, Term, TermKind};
use crate::mono::{self, Pattern, Type};
use crate::support::Map;

/// Translates the body of an arm.
pub type Body<'a, 'f> = &'f mut dyn FnMut(&mut Shrinker<'a>, &'a mono::Term) -> Term;

#[derive(Clone, Copy)]
struct Arm<'a> {
    pattern: &'a Pattern,
    guard: Option<&'a mono::Term>,
    body: &'a mono::Term,
}

/// In these methods `ty` is the kernel type of the result.
impl<'a> Shrinker<'a> {
    pub fn let_(
        &mut self,
        ty: TypeId,
        pattern: &'a Pattern,
        bound: &'a mono::Term,
        body: &'a mono::Term,
        translate: Body<'a, '_>,
    ) -> Term {
        let Pattern::Bind(source) = pattern else {
            return self.exhaustive(ty, bound, &[Arm { pattern, guard: None, body }], translate);
        };
        let bound = self.held(bound);
        make::let_(self.bind(*source), bound, translate(self, body))
    }

    pub fn match_(
        &mut self,
        ty: TypeId,
        scrutinee: &'a mono::Term,
        arms: &'a [mono::Arm],
        translate: Body<'a, '_>,
    ) -> Term {
        self.exhaustive(ty, scrutinee, &borrow(arms), translate)
    }

    pub fn catch(&mut self, ty: TypeId, exception: Var, arms: &'a [mono::Arm]) -> Term {
        let place = Place::Held { var: exception, ty: self.program.exception };
        let unmatched = self.fresh_definition("unmatched");
        let tree = self.arms(ty, &place, &borrow(arms), unmatched, &mut Self::term);
        self.define_join(unmatched, tree, |this| this.pass_outward(ty, exception))
    }

    fn exhaustive(
        &mut self,
        ty: TypeId,
        scrutinee: &'a mono::Term,
        arms: &[Arm<'a>],
        translate: Body<'a, '_>,
    ) -> Term {
        let mut bindings = Vec::new();
        let place = self.scrutinee(scrutinee, &mut bindings);
        // Rows that are tried after others have failed need not cover everything by themselves,
        // so their tests can have an outcome that no value reaches.
        let unreachable = self.fresh_definition("unreachable");
        let tree = self.arms(ty, &place, arms, unreachable, translate);
        let tree = self.define_join(unreachable, tree, |_| make::trap(ty, Trap::UncaughtException, None));
        make::lets(bindings, tree)
    }

    fn scrutinee(&mut self, term: &'a mono::Term, bindings: &mut Vec<(Var, Term)>) -> Place {
        if let mono::TermKind::Tuple(elements) = &term.kind {
            let parts = elements.iter().map(|element| self.scrutinee(element, bindings)).collect();
            return Place::Parts { parts, ty: term.ty };
        }
        let value = self.held(term);
        Place::Held { var: self.name("_", value, bindings), ty: term.ty }
    }

    fn arms(
        &mut self,
        ty: TypeId,
        place: &Place,
        arms: &[Arm<'a>],
        failure: DefId,
        translate: Body<'a, '_>,
    ) -> Term {
        let targets: Vec<_> = arms
            .iter()
            .map(|arm| Target::new(self.fresh_definition("arm"), Ending::Jump, arm.pattern))
            .collect();
        let rows = arms
            .iter()
            .zip(&targets)
            .map(|(arm, target)| Row::new(place, arm.pattern, arm.guard, target.clone()));
        let budget = Budget::new(arms.iter().map(|arm| arm.pattern));
        let tree = Matcher { shrinker: self, ty, budget }.rows(rows.collect(), failure);

        let mut joins = Vec::new();
        for (arm, target) in arms.iter().zip(targets) {
            if self.reached.contains(&target.definition) {
                let parameters = self.parameters(&target.variables);
                joins.push(Definition { id: target.definition, parameters, body: translate(self, arm.body) });
            }
        }
        make::join(joins, tree)
    }
}

fn borrow(arms: &[mono::Arm]) -> Vec<Arm<'_>> {
    arms.iter().map(|arm| Arm { pattern: &arm.pattern, guard: arm.guard.as_ref(), body: &arm.body }).collect()
}

/// Makes the tests of one match. Its methods jump to `failure` if no row matches.
pub struct Matcher<'a, 's> {
    pub shrinker: &'s mut Shrinker<'a>,
    pub ty: TypeId,
    budget: Budget,
}

impl<'a> Matcher<'a, '_> {
    pub fn rows(&mut self, mut rows: Rows<'a>, failure: DefId) -> Term {
        loop {
            let Some(first) = rows.front() else { return self.shrinker.jump(self.ty, failure, Vec::new()) };
            match first.tests.last() {
                _ if first.is_ambiguous => return self.alone(rows, failure, Self::backtrack),
                None => return self.alone(rows, failure, Self::leaf),
                Some((place, pattern @ Pattern::Or(alternatives))) => {
                    let (place, pattern, last) = (place.clone(), *pattern, first.tests.len() - 1);
                    let backtracks = first.target.ending != Ending::Jump;
                    if backtracks || !matrix::expand(&mut rows, last, alternatives, &mut self.budget) {
                        rows[0].tests.pop();
                        return self.alone(rows, failure, |this, rest, failure| {
                            if backtracks {
                                this.each_alternative(&place, pattern, rest)
                            } else {
                                this.any_alternative(&place, pattern, rest, failure)
                            }
                        });
                    }
                }
                Some(&(Place::Held { var, ty }, _)) => {
                    let has_one_outcome = self.constructor_count(var) == Some(1);
                    let sorted = matrix::sort(&mut rows, var, has_one_outcome, &mut self.budget);
                    return self.or_else(rows, failure, |this, failure| this.test(var, ty, sorted, failure));
                }
                Some((Place::Parts { .. }, _)) => panic!("shrink: a tuple is matched by tuple patterns"),
            }
        }
    }

    /// Tries `first`, and `rows` if that fails.
    fn or_else(
        &mut self,
        rows: Rows<'a>,
        failure: DefId,
        first: impl FnOnce(&mut Self, DefId) -> Term,
    ) -> Term {
        if rows.is_empty() {
            return first(self, failure);
        }
        let next = self.shrinker.fresh_definition("next");
        let tree = first(self, next);
        if !self.shrinker.reached.contains(&next) {
            return tree;
        }
        make::join(
            vec![Definition { id: next, parameters: Vec::new(), body: self.rows(rows, failure) }],
            tree,
        )
    }

    /// Tries the first row with `first`, and the others if that fails.
    fn alone(
        &mut self,
        mut rows: Rows<'a>,
        failure: DefId,
        first: impl FnOnce(&mut Self, Row<'a>, DefId) -> Term,
    ) -> Term {
        let row = matrix::take_first(&mut rows);
        self.or_else(rows, failure, |this, failure| first(this, row, failure))
    }

    fn leaf(&mut self, row: Row<'a>, failure: DefId) -> Term {
        let shrinker = &mut *self.shrinker;
        let mut tuples = Vec::new();
        let values: Map<Var, Var> = row
            .bindings
            .iter()
            .map(|(source, place)| (*source, build(shrinker, place, &mut tuples)))
            .collect();
        let mut arguments = Vec::new();
        row.target.variables.iter().for_each(|source| shrinker.pass(values[source], &mut arguments));
        let mut term = match row.target.ending {
            Ending::Jump => shrinker.jump(self.ty, row.target.definition, arguments),
            Ending::Call => make::call(self.ty, row.target.definition, arguments),
            Ending::Matched => make::construct(self.ty, MATCHED, arguments),
        };
        if let Some(guard) = row.guard {
            shrinker.names.extend(values);
            let otherwise = shrinker.jump(self.ty, failure, Vec::new());
            term = shrinker.choose(guard, term, otherwise);
        }
        make::lets(tuples, term)
    }

    /// Matches an or-pattern by itself, so that the `rest` of its row is not copied.
    fn any_alternative(
        &mut self,
        place: &Place,
        pattern: &'a Pattern,
        mut rest: Row<'a>,
        failure: DefId,
    ) -> Term {
        let target = Target::new(self.shrinker.fresh_definition("matched"), Ending::Jump, pattern);
        let tree = self.rows([Row::new(place, pattern, None, target.clone())].into(), failure);
        let parameters = self.receive(&target, &mut rest);
        let body = self.rows([rest].into(), failure);
        make::join(vec![Definition { id: target.definition, parameters, body }], tree)
    }

    /// Makes the parameters of `target`, and binds its variables to them in `row`.
    pub fn receive(&mut self, target: &Target, row: &mut Row<'a>) -> Vec<Var> {
        let parameters = self.shrinker.parameters(&target.variables);
        row.bindings.extend(target.variables.iter().map(|source| {
            let ty = self.shrinker.program.variables[*source].slot.ty;
            (*source, Place::Held { var: self.shrinker.names[source], ty })
        }));
        parameters
    }

    /// Tests `subject`, whose type in the source is `ty`.
    fn test(&mut self, subject: Var, ty: TypeId, sorted: Sorted<'a>, failure: DefId) -> Term {
        let Sorted { branches, others } = sorted;
        let (mut clauses, mut cases) = (Vec::new(), Vec::new());
        for branch in branches {
            match branch.head {
                Head::Constructor(constructor) => clauses.push(self.clause(ty, constructor, branch, failure)),
                Head::Literal(literal) => {
                    let TermKind::Literal(literal) = terms::literal(literal).kind else {
                        panic!("shrink: `true` and `false` are constructors")
                    };
                    cases.push((
                        literal,
                        self.rows(branch.rows.into_iter().map(|(row, _)| row).collect(), failure),
                    ));
                }
            }
        }
        let Some(count) = self.constructor_count(subject) else {
            return self.or_else(others, failure, |this, missing| {
                this.shrinker.search(Search { ty: this.ty, subject, missing }, cases)
            });
        };
        clauses.sort_by_key(|clause| clause.symbol);
        let default = (clauses.len() < count).then(|| self.rows(others, failure));
        make::case(self.shrinker.variable(subject), clauses, default)
    }

    fn clause(&mut self, ty: TypeId, constructor: usize, branch: Branch<'a>, failure: DefId) -> Clause {
        let program = self.shrinker.program;
        let fields: Vec<(&str, Slot)> = match &program.types[ty] {
            Type::Tuple(elements) => {
                elements.iter().map(|&element| ("element", Slot::producer(element))).collect()
            }
            Type::Data { constructors, .. } => {
                constructors[constructor].fields.iter().map(|field| (&*field.name, field.slot)).collect()
            }
            _ => Vec::new(),
        };
        let (mut parameters, mut places) = (Vec::new(), Vec::new());
        for (index, (name, slot)) in fields.into_iter().enumerate() {
            let chosen = branch.rows.iter().find_map(|(_, patterns)| match patterns.get(index) {
                Some(Pattern::Bind(source)) => Some(&*program.variables[*source].name),
                _ => None,
            });
            let var = self.shrinker.declare(chosen.unwrap_or(name), slot, &mut parameters);
            places.push(Place::Held { var, ty: slot.ty });
        }
        let rows = branch.rows.into_iter().map(|(mut row, patterns)| {
            row.require_all(&places, patterns);
            row
        });
        make::clause(constructor, parameters, self.rows(rows.collect(), failure))
    }

    /// `None` for a type whose values are matched by literals.
    fn constructor_count(&self, var: Var) -> Option<usize> {
        let tables = &self.shrinker.tables;
        tables.types.polarity(tables.slot(var).ty).map(|_| tables.signature(var).symbols.len())
    }
}

/// The variable that holds `place`. The tuples that have to be built are added to `tuples`.
fn build(shrinker: &mut Shrinker, place: &Place, tuples: &mut Vec<(Var, Term)>) -> Var {
    match place {
        Place::Held { var, .. } => *var,
        Place::Parts { parts, ty } => {
            let parts: Vec<_> = parts.iter().map(|part| build(shrinker, part, tuples)).collect();
            let parts = parts.into_iter().map(|part| shrinker.variable(part)).collect();
            shrinker.name("tuple", make::construct(shrinker.types.value(*ty), ONLY, parts), tuples)
        }
    }
}
