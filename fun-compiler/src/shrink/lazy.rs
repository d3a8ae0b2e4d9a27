//! Translates `lazy` and `force`. A lazy is a `Ref` to its state.
//!
//! ```text
//! force(l)
//! ⇒
//! get(l).case { Done(v) => v, Running => trap, Waiting(t) => set(l, Running); let v = t.run; set(l, Done(v)); v }
//! ```
//!
//! If a body can raise, `force` catches the exception to put the lazy back to waiting. If a body
//! can be left or entered by a jump, its lazies are *tracked*: each has a flag that says whether it
//! is running, which [`forcing`](super::forcing) keeps right. A lazy of a codata type saves nothing,
//! and only wraps its by-name term.
//!
//! A trap leaves a lazy running. So one that is *lasting*, which a later call from Rust can force again,
//! keeps its body and the number of the call that runs it, and waits again once that call is over.

use super::Shrinker;
use super::boundary::running_call;
use super::effects::Code;
use super::make::{self, ONLY};
use crate::abi::Trap;
use crate::ir::{Polarity, Primitive, SiteId, Slot, Symbol, TypeId, Types, Var};
use crate::kernel::Term;
use crate::mono;

const WAITING: usize = 0;
const DONE: usize = 1;
/// A tracked lazy has this state only if it is lasting, and then it only says that the lazy has been started.
const RUNNING: usize = 2;

/// The kernel types behind a `Lazy` of a by-value type.
#[derive(Clone, Copy)]
pub struct Layout {
    thunk: TypeId,
    state: TypeId,
    /// `Ref[state]`
    cell: TypeId,
    /// `data { Lazy(running: Ref[Bool], cell) }`
    tracked: Option<TypeId>,
    is_lasting: bool,
}

impl Layout {
    pub fn declare(name: &str, is_tracked: bool, is_lasting: bool, types: &mut Types) -> Self {
        let thunk = types.declare(&format!("Body[{name}]"), Polarity::Codata, Vec::new());
        let state = types.declare(&format!("State[{name}]"), Polarity::Data, Vec::new());
        let cell = types.reference(state);
        let tracked = is_tracked.then(|| {
            let pair = constructor("Lazy", &[types.reference(Types::BOOL), cell]);
            types.declare(name, Polarity::Data, vec![pair])
        });
        Self { thunk, state, cell, tracked, is_lasting }
    }

    pub fn define(&self, run: Symbol, content: TypeId, types: &mut Types) {
        types.signature_mut(self.thunk).symbols = vec![run];
        let states = &mut types.signature_mut(self.state).symbols;
        states.extend([constructor("Waiting", &[self.thunk]), constructor("Done", &[content])]);
        if self.is_lasting {
            states.push(constructor("Running", &[self.thunk, Types::INT]));
        } else if self.tracked.is_none() {
            states.push(constructor("Running", &[]));
        }
    }

    pub fn value(&self) -> TypeId {
        self.tracked.unwrap_or(self.cell)
    }
}

/// One `force`.
#[derive(Clone, Copy)]
struct Force {
    layout: Layout,
    code: Code,
    result: TypeId,
    cell: Var,
    thunk: Var,
}

impl<'a> Shrinker<'a> {
    /// `ty` is the source's `Lazy` type.
    pub fn lazy(&mut self, ty: TypeId, body: &'a mono::Term) -> Term {
        let Some(&layout) = self.types.lazies.get(&ty) else {
            return make::construct(self.types.value(ty), ONLY, vec![self.held(body)]);
        };
        let (parameters, body) = self.routine(Code::Lazy(ty), &[], body);
        let waiting =
            make::construct(layout.state, WAITING, vec![make::closure(layout.thunk, parameters, body)]);
        let cell = self.new_ref(waiting);
        match layout.tracked {
            Some(pair) => make::construct(pair, ONLY, vec![self.new_ref(make::boolean(false)), cell]),
            None => cell,
        }
    }

    /// `content` is the source's type of the result.
    pub fn force(&mut self, content: TypeId, source: &'a mono::Term, site: Option<SiteId>) -> Term {
        let lazy = self.term(source);
        let Some(&layout) = self.types.lazies.get(&source.ty) else {
            let body = self.fresh("body", self.types.held(content));
            return make::unpack(lazy, vec![body], self.run_held(content, self.variable(body)));
        };
        let result = self.types.value(content);
        let (cell, thunk) = (self.fresh("cell", layout.cell), self.fresh("body", layout.thunk));
        let force = Force { layout, code: Code::Lazy(source.ty), result, cell, thunk };
        let cycle = make::trap(result, Trap::LazyCycle, site);
        if layout.tracked.is_some() {
            self.force_tracked(force, lazy, cycle)
        } else {
            self.force_plain(force, lazy, cycle)
        }
    }

    fn force_plain(&mut self, force: Force, lazy: Term, cycle: Term) -> Term {
        let start = self.start(force);
        let undo = self.set_state(force, WAITING, Some(force.thunk));
        let value = self.fresh("value", force.result);
        let run = make::let_(value, self.run_body(force, undo), self.keep(force, value));
        let run = self.sequence([start], run);
        let (recover, forced) = (self.recover(force, None), self.unless_done(force, run, Some(cycle)));
        make::let_(force.cell, lazy, self.sequence(recover, forced))
    }

    fn force_tracked(&mut self, force: Force, lazy: Term, cycle: Term) -> Term {
        let running = self.fresh("running", self.wrapped(lazy.ty));
        let (start, undo, finish) = (self.enter_lazy(running), self.leave_lazy(), self.leave_lazy());
        let value = self.fresh("value", force.result);
        // A jump back into the body can complete it again, and then the first result stands.
        let (first, keep) = (self.fresh("value", force.result), self.keep(force, value));
        let keep = make::case(
            self.get_ref(force.cell),
            vec![make::clause(DONE, vec![first], self.variable(first))],
            Some(keep),
        );
        let run = make::let_(value, self.run_body(force, undo), self.sequence([finish], keep));
        let started = force.layout.is_lasting.then(|| self.start(force));
        let run = self.sequence([start].into_iter().chain(started), run);
        let idle = self.unless_done(force, run, force.layout.is_lasting.then(|| cycle.clone()));
        let (recover, forced) =
            (self.recover(force, Some(running)), make::branch(self.get_ref(running), cycle, idle));
        make::unpack(lazy, vec![running, force.cell], self.sequence(recover, forced))
    }

    fn start(&self, force: Force) -> Term {
        let fields = if force.layout.is_lasting {
            vec![self.variable(force.thunk), running_call()]
        } else {
            Vec::new()
        };
        self.set_ref(force.cell, make::construct(force.layout.state, RUNNING, fields))
    }

    /// Makes a lasting lazy wait again if the call that started it is over, or if its flag says that it does.
    fn recover(&mut self, force: Force, running: Option<Var>) -> Option<Term> {
        let (thunk, call) = force
            .layout
            .is_lasting
            .then(|| (self.fresh("body", force.layout.thunk), self.fresh("call", Types::INT)))?;
        let wait = |this: &Self| this.set_state(force, WAITING, Some(thunk));
        let clear = running.map(|running| self.set_ref(running, make::boolean(false)));
        let reset = self.sequence(clear, wait(self));
        let mut body = self.if_call_is_over(self.variable(call), reset);
        if let Some(running) = running {
            body = make::branch(self.get_ref(running), body, wait(self));
        }
        Some(make::case(
            self.get_ref(force.cell),
            vec![make::clause(RUNNING, vec![thunk, call], body)],
            Some(make::unit()),
        ))
    }

    /// The lazy's result if it has one; otherwise `waiting`, with its body in `force.thunk`, or `running`.
    fn unless_done(&mut self, force: Force, waiting: Term, running: Option<Term>) -> Term {
        let value = self.fresh("value", force.result);
        let done = make::clause(DONE, vec![value], self.variable(value));
        make::case(
            self.get_ref(force.cell),
            vec![make::clause(WAITING, vec![force.thunk], waiting), done],
            running,
        )
    }

    /// Runs the body, and `undo` if that raises.
    fn run_body(&mut self, force: Force, undo: Term) -> Term {
        self.catching(
            |this| {
                let handler = this.with_handler(force.code, Vec::new());
                make::observe(force.result, this.variable(force.thunk), ONLY, handler)
            },
            |this, exception| {
                let outward = this.pass_outward(force.result, exception);
                this.sequence([undo], outward)
            },
        )
    }

    fn keep(&mut self, force: Force, value: Var) -> Term {
        self.sequence([self.set_state(force, DONE, Some(value))], self.variable(value))
    }

    fn set_state(&self, force: Force, state: usize, field: Option<Var>) -> Term {
        let fields = field.into_iter().map(|field| self.variable(field)).collect();
        self.set_ref(force.cell, make::construct(force.layout.state, state, fields))
    }

    pub fn new_ref(&mut self, content: Term) -> Term {
        make::primitive(self.tables.types.reference(content.ty), Primitive::NewRef, vec![content])
    }

    pub fn get_ref(&self, cell: Var) -> Term {
        let content =
            self.tables.types.content(self.tables.slot(cell).ty).expect("shrink: a cell is a `Ref`");
        make::primitive(content.ty, Primitive::GetRef, vec![self.variable(cell)])
    }

    pub fn set_ref(&self, cell: Var, content: Term) -> Term {
        make::primitive(Types::UNIT, Primitive::SetRef, vec![self.variable(cell), content])
    }
}

pub fn constructor(name: &str, fields: &[TypeId]) -> Symbol {
    Symbol { name: name.to_owned(), parameters: fields.iter().copied().map(Slot::producer).collect() }
}
