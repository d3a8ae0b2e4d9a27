//! Warns of codata whose term prints, writes or jumps and which is observed twice, as that term
//! then runs twice (§5).
//!
//! Assumes a program without errors, and changes nothing. It is best effort: it follows `let`s
//! and direct calls, and neither data nor closures nor type parameters.
//!
//! ```text
//! let g = { println("made"); new { get => 1 } }; g.get + g.get
//!     becomes
//! warning: `g` is codata, so its term runs again at each observation
//! ```

use crate::diagnostic::Diagnostic;
use crate::infer::Typing;
use crate::ir::Polarity;
use crate::mono::Builtin;
use crate::resolve::tree::{
    Arm, Function, FunctionId, PatternKind, Program, Statement, Term, TermKind, VariableId,
};
use crate::resolve::types::{Head, Types};
use crate::source::Span;
use crate::support::Map;

pub fn repeated_effects(program: &Program, types: &mut Types, typing: &Typing) -> Vec<Diagnostic> {
    let mut finder = Finder { program, types, typing, facts: Facts::default() };
    for &definition in program.groups.iter().flatten() {
        finder.function(&program.definitions[definition].function);
    }
    finder.facts.warnings
}

/// Something that running a term does.
#[derive(Clone, Copy)]
struct Effect {
    verb: &'static str,
    span: Span,
    /// For a jump to a `label` of this definition, how deeply that is nested, from 1; otherwise 0.
    reach: usize,
}

#[derive(Clone, Copy)]
struct Observations {
    /// The time of the latest, and its place.
    latest: (usize, Span),
    /// Two that can both happen.
    twice: Option<[Span; 2]>,
}

#[derive(Default)]
struct Facts {
    of_functions: Map<FunctionId, Effect>,
    /// What observing a variable does.
    of_variables: Map<VariableId, Effect>,
    /// After `let a = b`, observing `a` observes `b`.
    aliases: Map<VariableId, VariableId>,
    observations: Map<VariableId, Observations>,
    open_labels: Map<VariableId, usize>,
    /// Counts the observations so far.
    time: usize,
    /// For each enclosing choice, when its first branch began and when the present one did.
    choices: Vec<(usize, usize)>,
    warnings: Vec<Diagnostic>,
}

struct Finder<'a> {
    program: &'a Program,
    types: &'a mut Types,
    typing: &'a Typing,
    facts: Facts,
}

impl Finder<'_> {
    fn function(&mut self, function: &Function) {
        if let Some(effect) = self.run(&function.body) {
            self.facts.of_functions.insert(function.id, effect);
        }
    }

    /// Notes the observations in `term`, and returns what running it does.
    fn run(&mut self, term: &Term) -> Option<Effect> {
        let own = |verb, reach| Some(Effect { verb, span: term.span, reach });
        match &term.kind {
            TermKind::Variable(variable) => self.facts.of_variables.get(variable).copied(),
            TermKind::Builtin { builtin, arguments, .. } => {
                let effect = match builtin {
                    Builtin::Print | Builtin::Println | Builtin::PrintI64 | Builtin::PrintlnI64 => {
                        own("prints", 0)
                    }
                    Builtin::Set | Builtin::SetIndex => own("writes", 0),
                    _ => None,
                };
                widest(self.pass(arguments), effect)
            }
            TermKind::Goto { label, value } => {
                let reach = self.facts.open_labels.get(label).copied().unwrap_or(0);
                widest(self.run(value), own("jumps", reach))
            }
            TermKind::Label { label, body } => {
                let depth = self.facts.open_labels.len() + 1;
                self.facts.open_labels.insert(*label, depth);
                let effect = self.run(body).filter(|effect| effect.reach < depth);
                self.facts.open_labels.remove(label);
                effect
            }
            TermKind::Call { function, arguments } => {
                let effect =
                    self.facts.of_functions.get(function).map(|&effect| Effect { span: term.span, ..effect });
                widest(self.call(*function, arguments), effect)
            }
            TermKind::Observe { receiver, arguments, .. } => {
                self.observe(receiver, term.span);
                widest(self.pass(arguments), self.run(receiver))
            }
            TermKind::If { condition, then, otherwise } => {
                let branches = [Some(&**then), otherwise.as_deref()].into_iter().flatten();
                widest(self.run(condition), self.choice(branches.map(|branch| (None, branch))))
            }
            TermKind::Case { scrutinee: first, arms, .. } | TermKind::Try { body: first, arms } => {
                let branches = arms.iter().map(|Arm { guard, body, .. }| (guard.as_ref(), body));
                widest(self.pass([&**first]), self.choice(branches))
            }
            TermKind::Sequence { statements, last } => self.sequence(statements, last.as_deref()),
            TermKind::New(_) | TermKind::Closure { .. } | TermKind::Lazy(_) => {
                self.choice(term.children().into_iter().map(|body| (None, body)));
                None
            }
            TermKind::Literal(_)
            | TermKind::Tuple(_)
            | TermKind::Logical { .. }
            | TermKind::IsZero(_)
            | TermKind::Construct { .. }
            | TermKind::Apply { .. }
            | TermKind::Exit(_)
            | TermKind::Raise(_)
            | TermKind::Invalid(_) => self.pass(term.children()),
        }
    }

    /// Passing codata runs nothing.
    fn pass<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Option<Effect> {
        terms
            .into_iter()
            .fold(None, |effect, term| widest(effect, self.run(term).filter(|_| !self.is_codata(term))))
    }

    /// Each branch is a guard and a body.
    fn choice<'t>(&mut self, branches: impl Iterator<Item = (Option<&'t Term>, &'t Term)>) -> Option<Effect> {
        let start = self.facts.time;
        branches.fold(None, |effect, (guard, body)| {
            self.facts.choices.push((start, self.facts.time));
            let effect = widest(effect, widest(self.pass(guard), self.run(body)));
            self.facts.choices.pop();
            effect
        })
    }

    fn sequence(&mut self, statements: &[Statement], last: Option<&Term>) -> Option<Effect> {
        let (mut effect, mut by_name) = (None, Vec::new());
        for statement in statements {
            match statement {
                Statement::Let { pattern, bound, .. } if self.is_codata(bound) => {
                    let (suspended, PatternKind::Bind(variable)) = (self.run(bound), &pattern.kind) else {
                        continue;
                    };
                    self.facts.of_variables.extend(suspended.map(|effect| (*variable, effect)));
                    match self.variable(bound) {
                        Some(original) => _ = self.facts.aliases.insert(*variable, original),
                        None => by_name.push((*variable, suspended)),
                    }
                }
                Statement::Let { bound: term, .. } | Statement::Run(term) => {
                    effect = widest(effect, self.run(term))
                }
                Statement::Definitions(functions) => {
                    functions.iter().for_each(|function| self.function(function))
                }
            }
        }
        effect = widest(effect, last.and_then(|last| self.run(last)));
        for (variable, suspended) in by_name {
            let name = &self.program.variables[variable].name;
            self.warn(name.span, &format!("`{}`", name.text), variable, suspended);
        }
        effect
    }

    /// An argument is observed as the callee observes its parameter.
    fn call(&mut self, function: FunctionId, arguments: &[Term]) -> Option<Effect> {
        let mut effect = None;
        for (&parameter, argument) in self.program.signatures[function].parameters.iter().zip(arguments) {
            let (own, observations) = (self.run(argument), self.facts.observations.get(&parameter).copied());
            if let Some(Observations { twice, .. }) = observations {
                (0..=usize::from(twice.is_some())).for_each(|_| self.observe(argument, argument.span));
                if self.variable(argument).is_none() {
                    self.warn(argument.span, "this argument", parameter, own);
                }
            }
            effect = widest(effect, own.filter(|_| observations.is_some() || !self.is_codata(argument)));
        }
        effect
    }

    fn observe(&mut self, receiver: &Term, span: Span) {
        let Some(variable) = self.variable(receiver) else { return };
        let Facts { observations, choices, time, .. } = &mut self.facts;
        let twice =
            observations.get(&variable).and_then(|&Observations { latest: (then, earlier), twice }| {
                let enclosing = &choices[..choices.partition_point(|&(start, _)| start <= then)];
                let is_in_another_branch = enclosing.last().is_some_and(|&(_, branch)| then < branch);
                twice.or((!is_in_another_branch).then_some([earlier, span]))
            });
        observations.insert(variable, Observations { latest: (*time, span), twice });
        *time += 1;
    }

    fn warn(&mut self, span: Span, what: &str, variable: VariableId, effect: Option<Effect>) {
        let twice = self.facts.observations.get(&variable).and_then(|observations| observations.twice);
        let (Some(effect), Some([first, second])) = (effect, twice) else { return };
        let message =
            format!("{what} is codata and is observed twice, so its term runs and {} each time", effect.verb);
        let mut warning = Diagnostic::warning(span, message);
        if effect.span != span {
            warning = warning.with_related(effect.span, format!("this {}", effect.verb));
        }
        if first != second {
            warning = warning.with_related(first, "observed here");
        }
        let help = "codata is by name: to do this once, do it before and bind only the `new`";
        self.facts.warnings.push(warning.with_related(second, "observed again here").with_help(help));
    }

    /// The variable that `term` stands for, if it is one.
    fn variable(&self, term: &Term) -> Option<VariableId> {
        let TermKind::Variable(variable) = &term.kind else { return None };
        Some(*self.facts.aliases.get(variable).unwrap_or(variable))
    }

    fn is_codata(&mut self, term: &Term) -> bool {
        matches!(self.types.head(self.typing.terms[term.id]), Some(Head::Declared(declaration))
            if self.program.declarations[declaration].polarity == Polarity::Codata)
    }
}

/// The effect that is seen furthest out.
fn widest(first: Option<Effect>, second: Option<Effect>) -> Option<Effect> {
    first.into_iter().chain(second).min_by_key(|effect| effect.reach)
}
