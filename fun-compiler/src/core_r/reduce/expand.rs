//! The η-expansions of §6. Where the paper copies a statement into every clause, these share it.

use super::{Consumer, Producer, Reducer, Source};
use crate::core_r::{Clause, Definition, End, Statement, Step};
use crate::ir::{DefId, Title, TypeId, Var};

impl Reducer {
    /// `⟨μα.s | μ̃x.…⟩` at codata: `x` is an object that runs `s` anew for each observation.
    pub(super) fn suspend(&mut self, var: Var, covariable: Var, body: Source, steps: &mut Vec<Step>) {
        let ty = self.tables.slot(var).ty;
        let mut term = Some(Producer::Mu(covariable, Box::new(body)));
        let shared = (self.tables.types.signature(ty).symbols.len() > 1).then(|| {
            let (id, result) = (self.local_id("suspended"), self.tables.fresh_like(covariable));
            let term = term.take().expect("reduce: the term is still there");
            let body = self.statement(Source::Cut(term, Consumer::Covariable(result)));
            steps.push(Step::Local(vec![Definition { id, parameters: vec![result], returns: true, body }]));
            id
        });
        let clauses = self.expand(ty, |reducer, symbol, arguments| {
            let destructor = Consumer::Destruct { ty, symbol, arguments };
            let Some(definition) = shared else {
                let term = term.take().expect("reduce: a term that is not shared has one clause");
                return reducer.statement(Source::Cut(term, destructor));
            };
            let (mut steps, waiting) = (Vec::new(), reducer.tables.fresh_like(covariable));
            reducer.bind_consumer(waiting, destructor, &mut steps);
            Statement { steps, end: End::Call { definition, arguments: vec![waiting] } }
        });
        steps.push(Step::New { var, clauses });
    }

    /// The clauses of `μ̃x.s` at data: each rebuilds `x` and goes on with `s`, through a join point.
    pub(super) fn expand_receiver(
        &mut self,
        var: Var,
        mut body: Statement,
        steps: &mut Vec<Step>,
    ) -> Vec<Clause> {
        let ty = self.tables.slot(var).ty;
        if self.tables.types.signature(ty).symbols.len() == 1 {
            let parameters = self.tables.fresh_parameters(ty, 0);
            body.steps.insert(0, Step::Let { var, symbol: 0, arguments: parameters.clone() });
            return vec![Clause { symbol: 0, parameters, body }];
        }
        let id = self.local_id("rebuilt");
        steps.push(Step::Local(vec![Definition { id, parameters: vec![var], returns: false, body }]));
        self.expand(ty, |reducer, symbol, arguments| {
            let var = reducer.tables.fresh_like(var);
            let end = End::Call { definition: id, arguments: vec![var] };
            Statement { steps: vec![Step::Let { var, symbol, arguments }], end }
        })
    }

    /// `⟨x | α⟩` at a declared type: takes one side apart and invokes the other.
    pub(super) fn expand_unknown_cut(&mut self, var: Var, covariable: Var) -> End {
        let ty = self.tables.slot(var).ty;
        let (built, closure) =
            if self.tables.types.is_codata(ty) { (covariable, var) } else { (var, covariable) };
        let clauses =
            self.expand(ty, |_, symbol, arguments| End::Invoke { var: closure, symbol, arguments }.into());
        End::Switch { var: built, clauses, default: None }
    }

    /// One clause for each symbol of `ty`, whose body is made from the symbol and fresh parameters.
    fn expand(
        &mut self,
        ty: TypeId,
        mut body: impl FnMut(&mut Self, usize, Vec<Var>) -> Statement,
    ) -> Vec<Clause> {
        let clauses = (0..self.tables.types.signature(ty).symbols.len()).map(|symbol| {
            let parameters = self.tables.fresh_parameters(ty, symbol);
            Clause { symbol, body: body(self, symbol, parameters.clone()), parameters }
        });
        clauses.collect()
    }

    fn local_id(&mut self, role: &str) -> DefId {
        self.tables
            .titles
            .push(Title { name: format!("{}_{role}", self.source), source: self.source.clone() })
    }
}
