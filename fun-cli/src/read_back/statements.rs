//! Reads statements as terms. The value of a term goes to the *current* continuation, which is not written.
//!
//! A join point is a `let` or a local definition. The forms of [`exits`](super::exits) see to it that the current
//! continuation at each jump to one is that of its definition, so the jump is a tail call.
//!
//! ```text
//! join j(x) := f(x, α) in ifz(n, j(m), ⟨Ret(n) | β⟩)
//! let x: i64 = if n == 0 { m } else { goto β (n) }; f(x)
//! ```

use super::Reader;
use super::erased::{Place, Role};
use super::exits::Form;
use super::names::Local;
use super::outline::DEEPEST_NESTING;
use super::text::{Binds, Term, commas};
use super::values::title;
use fun_compiler::core_r::{Clause, Definition, End, Statement, Step};
use fun_compiler::ir::{Comparison, DefId, Literal, Primitive, Side, Stop, TypeId, Types, Var};

/// What is left of a statement.
pub type Rest<'a> = (&'a [Step], &'a End);

enum Next<'a> {
    Rest(Rest<'a>),
    Term(Term),
}

impl<'a> Reader<'a> {
    /// A top-level definition that returns.
    pub fn definition(&mut self, definition: &'a Definition) -> Term {
        let (&result, parameters) = definition.parameters.split_last().expect("read back: it returns");
        let name = self.names.definition(definition.id, &self.tables.titles[definition.id].name);
        let mut parameters = self.parameters(parameters);
        parameters.extend(self.own_call_state().iter().map(|state| state.parameter()));
        let result = self.bind_result(result);
        self.function(&name, &parameters, result, |this| this.statement(&definition.body))
    }

    /// `def name(parameters): T { … }`, whose value goes to `result`.
    pub fn function(
        &mut self,
        name: &str,
        parameters: &[String],
        result: Local,
        read: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let head = format!("def {name}({}): {} ", commas(parameters), self.result_type(result));
        Term::braced(head, self.block(|this| this.labelled(result, read)))
    }

    pub fn statement(&mut self, statement: &'a Statement) -> Term {
        self.rest(whole(statement))
    }

    /// Adds its bindings to the current block, and gives its last term.
    pub fn rest(&mut self, mut rest: Rest<'a>) -> Term {
        while self.routine.block.depth() < DEEPEST_NESTING {
            let next = match rest {
                ([step, later @ ..], end) => self.step(step, (later, end)),
                ([], end) => self.end(end),
            };
            match next {
                Next::Rest(next) => rest = next,
                Next::Term(term) => return term,
            }
        }
        self.outline(rest)
    }

    /// Reads a term whose value goes to `continuation`, with a `label` around it if it mentions that.
    /// A join point thus has a label of its own, and a `goto` of a call there leaves no frame behind.
    pub fn labelled(&mut self, continuation: Local, read: impl FnOnce(&mut Self) -> Term) -> Term {
        let outer = self.routine.current.replace(continuation);
        let (was_mentioned, first) =
            (self.routine.labels.remove(&continuation), self.routine.block.next_line());
        let mut term = read(self);
        if self.routine.labels.contains(&continuation) {
            term = Term::braced(format!("label {} ", self.label(continuation)), self.take_lines(first, term));
        }
        self.routine.labels.remove(&continuation);
        self.routine.labels.extend(was_mentioned.then_some(continuation));
        self.routine.current = outer;
        term
    }

    fn bind_result(&mut self, result: Var) -> Local {
        self.names.bind(Local::Variable(result), "return");
        Local::Variable(result)
    }

    pub fn current(&self) -> Local {
        self.routine.current.expect("read back: a term has a continuation")
    }

    fn step(&mut self, step: &'a Step, rest: Rest<'a>) -> Next<'a> {
        match step {
            Step::Literal { var, literal } => self.literal(*var, literal),
            Step::Primitive { var, primitive, arguments, .. } => {
                if let Some(test) = self.string_test(*var, *primitive, arguments, rest) {
                    return test;
                }
                self.primitive(*var, *primitive, arguments);
            }
            Step::Let { var, symbol, arguments } => {
                let operands = self.operands(arguments);
                let term = self.symbol(self.tables.slot(*var).ty, *symbol, &operands);
                if arguments.is_empty() {
                    self.routine.constants.insert(*var, term);
                } else {
                    self.define(*var, term);
                }
            }
            Step::New { var, clauses } if self.tables.slot(*var).side == Side::Producer => {
                let object = self.object(self.tables.slot(*var).ty, clauses);
                self.define(*var, object);
            }
            Step::New { var, clauses } => return self.continuation(*var, clauses, rest),
            Step::Local(group) if self.exits.is_binding(group[0].id) => {
                return self.join_as_binding(&group[0], rest);
            }
            Step::Local(group) => self.joins(group),
        }
        Next::Rest(rest)
    }

    fn object(&mut self, ty: TypeId, clauses: &'a [Clause]) -> Term {
        let has_call_state = self.erased.objects_need_call_state();
        let outer = std::mem::replace(&mut self.routine.has_call_state, has_call_state);
        let clauses = clauses.iter().map(|Clause { symbol, parameters, body }| {
            let (&result, parameters) =
                parameters.split_last().expect("read back: a destructor has a result");
            let mut names: Vec<Term> = parameters.iter().map(|&var| self.bind(var).into()).collect();
            names.extend(self.call_state_arguments(has_call_state));
            let result = self.bind_result(result);
            let body = self.block(|this| this.labelled(result, |this| this.statement(body)));
            (self.symbol(ty, *symbol, &names), body)
        });
        let object = Term::clauses("new ", clauses.collect());
        self.routine.has_call_state = outer;
        object
    }

    fn join_as_binding(&mut self, join: &'a Definition, region: Rest<'a>) -> Next<'a> {
        let label = Local::Join(join.id);
        self.routine.joins.insert(join.id, join);
        self.names.bind_as(label, String::new());
        let term = self.labelled(label, |this| this.rest(region));
        match join.parameters[..] {
            [] => self.routine.block.push(term.and(";")),
            [var] => self.define_stored(var, term),
            ref all => {
                let (pattern, ty) = (Term::call("", &self.patterns(all)), self.result_type(label));
                self.destructure(pattern, Some(ty), term);
            }
        }
        Next::Rest(whole(&join.body))
    }

    fn joins(&mut self, group: &'a [Definition]) {
        self.routine.joins.extend(group.iter().map(|join| (join.id, join)));
        let name = |join: &Definition| {
            self.names.bind(Local::Join(join.id), title(&self.tables.titles[join.id].name))
        };
        for (name, join) in group.iter().map(name).collect::<Vec<_>>().iter().zip(group) {
            let parameters = self.parameters(&join.parameters);
            let text = self.function(name, &parameters, self.current(), |this| this.statement(&join.body));
            self.routine.block.push(text);
        }
    }

    fn continuation(&mut self, var: Var, clauses: &'a [Clause], region: Rest<'a>) -> Next<'a> {
        let term = match self.exits.form(var) {
            Form::Binding => {
                self.bind_lazily(var);
                self.labelled(Local::Variable(var), |this| this.rest(region))
            }
            Form::Label => {
                let (name, outer) = (self.bind(var), self.current());
                let region = Term::grouped(self.block(|this| this.rest(region)));
                Term::braced(format!("label {name} "), vec![self.goto(outer, region)])
            }
            Form::Definition => {
                self.continuation_as_definition(var, clauses);
                return Next::Rest(region);
            }
        };
        let ty = self.tables.slot(var).ty;
        if self.carried(ty).is_none() {
            return self.cases(term, ty, clauses, None);
        }
        self.define_stored(clauses[0].parameters[0], term);
        Next::Rest(whole(&clauses[0].body))
    }

    fn continuation_as_definition(&mut self, var: Var, clauses: &'a [Clause]) {
        let (name, ty, current) = (self.bind(var), self.tables.slot(var).ty, self.current());
        self.routine.defined.insert(var);
        let carried = self.carried(ty);
        let text = if carried.is_some_and(|value| !self.tables.types.is_codata(value)) {
            let parameters = self.parameters(&clauses[0].parameters);
            self.function(&name, &parameters, current, |this| this.statement(&clauses[0].body))
        } else {
            let result = self.names.temporary("result");
            let parameters = [format!("{result}: {}", self.result_type(Local::Variable(var)))];
            self.function(&name, &parameters, current, |this| {
                if carried.is_some() {
                    this.define_stored(clauses[0].parameters[0], result.into());
                    return this.statement(&clauses[0].body);
                }
                match this.cases(result.into(), ty, clauses, None) {
                    Next::Rest(rest) => this.rest(rest),
                    Next::Term(term) => term,
                }
            })
        };
        self.routine.block.push(text);
    }

    fn end(&mut self, end: &'a End) -> Next<'a> {
        Next::Term(match end {
            End::If { comparison, operands, then, otherwise } => {
                // This guards a jump to a label of another call, and the `goto` has its own guard.
                if operands.iter().any(|&var| self.erased.role(Place::Variable(var)) == Some(&Role::Call)) {
                    return Next::Rest(whole(if *comparison == Comparison::Equal {
                        then
                    } else {
                        otherwise
                    }));
                }
                self.test(*comparison, operands, [then, otherwise])
            }
            End::Switch { var, clauses, default } => {
                if let ([only], None) = (&clauses[..], default)
                    && only.parameters.iter().all(|&field| self.exits.uses(field) == 0)
                {
                    return Next::Rest(whole(&only.body));
                }
                let scrutinee = self.operand(*var);
                return self.cases(scrutinee, self.tables.slot(*var).ty, clauses, default.as_deref());
            }
            End::Invoke { var, symbol, arguments } if self.tables.slot(*var).side == Side::Consumer => {
                let ty = self.tables.slot(*var).ty;
                if self.carried(ty).is_some() && Local::Variable(*var) == self.current() {
                    return Next::Term(self.last_term(arguments[0]));
                }
                let mut operands = self.operands(arguments);
                let value = match self.carried(ty) {
                    Some(carried) => self.stored(carried, operands.remove(0)),
                    None => self.symbol(ty, *symbol, &operands),
                };
                self.deliver(*var, value)
            }
            End::Invoke { var, symbol, arguments } => {
                let (result, operands) = self.call_operands(arguments, self.erased.objects_need_call_state());
                let destructor = self.symbol(self.tables.slot(*var).ty, *symbol, &operands);
                let observation = format!("{}.{destructor}", self.name(*var));
                let binds = if operands.is_empty() { Binds::AsObservation } else { Binds::Tightly };
                self.deliver(result, Term::new(binds, observation))
            }
            End::Call { definition, arguments } => self.call(*definition, arguments),
            End::Stop { stop: Stop::Done, arguments } => self.done(arguments),
            End::Stop { stop: Stop::Trap(trap, _), arguments } => self.trap(*trap, arguments),
        })
    }

    fn call(&mut self, id: DefId, arguments: &[Var]) -> Term {
        match (self.exits.is_binding(id), arguments) {
            (true, &[only]) => return self.last_term(only),
            (true, _) => return Term::call("", &self.operands(arguments)),
            (false, _) if self.routine.joins.contains_key(&id) => {
                let operands = self.operands(arguments);
                return Term::call(self.names.mention(Local::Join(id), ""), &operands);
            }
            (false, _) => self.reach(id),
        }
        let (result, operands) = self.call_operands(arguments, self.erased.needs_call_state(id));
        let name = self.names.definition(id, &self.tables.titles[id].name);
        self.deliver(result, Term::call(name, &operands))
    }

    /// The return continuation, and what is written between the parentheses.
    fn call_operands(&mut self, arguments: &[Var], passes_call_state: bool) -> (Var, Vec<Term>) {
        let (&result, others) = arguments.split_last().expect("read back: a call has a continuation");
        let mut operands = self.operands(others);
        operands.extend(self.call_state_arguments(passes_call_state));
        (result, operands)
    }

    fn deliver(&mut self, continuation: Var, value: Term) -> Term {
        if Local::Variable(continuation) == self.current() {
            value
        } else if self.routine.defined.contains(&continuation) {
            Term::call(self.name(continuation), &[value])
        } else {
            self.goto(Local::Variable(continuation), value)
        }
    }

    fn goto(&mut self, label: Local, value: Term) -> Term {
        Term::new(Binds::Loosely, format!("goto {} (", self.label(label))).and(value).and(")")
    }

    fn cases(
        &mut self,
        scrutinee: Term,
        ty: TypeId,
        clauses: &'a [Clause],
        default: Option<&'a Statement>,
    ) -> Next<'a> {
        let is_loose = scrutinee.binds == Binds::Loosely;
        if let ([clause], None) = (clauses, default) {
            let fields = self.patterns(&clause.parameters);
            let (pattern, written) = (self.symbol(ty, clause.symbol, &fields), is_loose.then(|| self.ty(ty)));
            self.destructure(pattern, written, scrutinee);
            return Next::Rest(whole(&clause.body));
        }
        let scrutinee = if is_loose {
            let (name, written) = (self.names.temporary("result"), self.ty(ty));
            self.destructure(name.as_str().into(), Some(written), scrutinee);
            name.into()
        } else {
            scrutinee
        };
        if ty == Types::BOOL && !clauses.is_empty() {
            let branch =
                |symbol| clauses.iter().find(|it| it.symbol == symbol).map(|it| &it.body).or(default);
            let branches =
                [1, 0].map(|symbol| branch(symbol).expect("read back: a switch covers every symbol"));
            return Next::Term(self.conditional(scrutinee, branches));
        }
        let arms = clauses.iter().map(|Clause { symbol, parameters, body }| {
            let fields = self.patterns(parameters);
            (self.symbol(ty, *symbol, &fields), self.block(|this| this.statement(body)))
        });
        let mut arms: Vec<_> = arms.collect();
        arms.extend(default.map(|body| ("_".into(), self.block(|this| this.statement(body)))));
        Next::Term(Term::clauses(format!("{}.case ", scrutinee.operand(Binds::AsObservation)), arms))
    }

    /// Two strings are compared by a primitive, whose result is then tested against zero.
    fn string_test(
        &mut self,
        var: Var,
        primitive: Primitive,
        strings: &[Var],
        rest: Rest<'a>,
    ) -> Option<Next<'a>> {
        let ([Step::Literal { var: zero, literal }], End::If { comparison, operands, then, otherwise }) =
            rest
        else {
            return None;
        };
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let compares =
            primitive == Primitive::CompareStrings || primitive == Primitive::StringsDiffer && is_equality;
        let is_test = *operands == [var, *zero] && *literal == Literal::Int(0);
        (compares && is_test && self.exits.uses(var) == 1).then(|| {
            self.literal(*zero, literal);
            Next::Term(self.test(*comparison, strings, [then, otherwise]))
        })
    }

    fn test(&mut self, comparison: Comparison, operands: &[Var], branches: [&'a Statement; 2]) -> Term {
        let operands = self.operands(operands);
        let condition = Term::infix(&operands[0], comparison.spelling(), Binds::AsComparison, &operands[1]);
        self.conditional(condition, branches)
    }

    fn conditional(&mut self, condition: Term, branches: [&'a Statement; 2]) -> Term {
        let [then, otherwise] = branches.map(|branch| self.block(|this| this.statement(branch)));
        Term::conditional(condition, then, otherwise)
    }
}

fn whole(statement: &Statement) -> Rest<'_> {
    (&statement.steps, &statement.end)
}
