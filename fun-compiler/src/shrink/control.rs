//! Translates labels and exceptions. A handler is a label that is passed to the code that can
//! raise, and that nothing captures, so it costs nothing until it is jumped to.
//!
//! ```text
//! try { f(x) } catch { E => t }
//! ⇒
//! label done { (label h { goto done (f(x, h)) }).case { E => t } }
//! ```

use super::boundary::running_call;
use super::effects::Code;
use super::scope::Companions;
use super::{Shrinker, make};
use crate::abi::Trap;
use crate::ir::{Slot, TypeId, Var};
use crate::kernel::{Term, TermKind};
use crate::mono;

impl<'a> Shrinker<'a> {
    pub fn label(&mut self, source: Var, body: &'a mono::Term) -> Term {
        let label = self.bind(source);
        let [handler, forcing, call] = self.types.companions(self.program.variables[source].slot);
        let mut bindings = Vec::new();
        // No lazy can start or end between a label and a jump in the same routine.
        let forcing = forcing
            .filter(|_| self.effects.travels(source))
            .map(|_| self.name("forcing", self.running_lazies(), &mut bindings));
        let call = call
            .filter(|_| self.effects.travels(source))
            .map(|_| self.name("call", running_call(), &mut bindings));
        let handler = handler.map(|_| self.use_handler());
        self.companions.insert(label, Companions { handler, forcing, call });
        make::lets(bindings, make::label(label, self.term(body)))
    }

    pub fn goto(&mut self, ty: TypeId, source: Var, value: &'a mono::Term) -> Term {
        let label = self.names[&source];
        let Companions { handler, forcing, call } = self.companions_of(label);
        let is_codata = self.tables.types.is_codata(self.types.value(value.ty));
        let mut value =
            if is_codata { self.under(handler, |this| this.term(value)) } else { self.term(value) };

        // Data is made before the jump. Codata runs after it, and is suspended so that the frames
        // which the jump abandons are gone by then, unless that would capture a handler.
        let is_bound_first = if is_codata {
            self.effects.travels(source) && handler.is_none() && !matches!(value.kind, TermKind::New(_))
        } else {
            forcing.or(call).is_some()
        };
        let mut bindings = Vec::new();
        if is_bound_first {
            let var = self.name("value", value, &mut bindings);
            value = self.variable(var);
        }
        let check = call.map(|call| self.require_call(call));
        let rewind = forcing.map(|target| self.rewind(target));
        make::lets(bindings, self.sequence(check.into_iter().chain(rewind), make::goto(ty, label, value)))
    }

    pub fn raise(&mut self, ty: TypeId, exception: &'a mono::Term) -> Term {
        let value = self.term(exception);
        if self.effects.is_catchable(exception) {
            make::goto(ty, self.use_handler(), value)
        } else {
            self.sequence([value], make::trap(ty, Trap::UncaughtException, None))
        }
    }

    pub fn try_(&mut self, body: &'a mono::Term, arms: &'a [mono::Arm]) -> Term {
        let ty = self.types.value(body.ty);
        self.catching(|this| this.term(body), |this, exception| this.catch(ty, exception, arms))
    }

    /// Runs `body` under a new handler, which gives the exception to `caught`.
    pub fn catching(
        &mut self,
        body: impl FnOnce(&mut Self) -> Term,
        caught: impl FnOnce(&mut Self, Var) -> Term,
    ) -> Term {
        let handler = self.fresh_handler();
        let body = self.under(Some(handler), body);
        if !self.used_handlers.contains(&handler) {
            return body;
        }
        let done = self.tables.fresh("done", Slot::consumer(body.ty));
        let exception = self.fresh("exception", self.types.exception());
        let raised = make::label(handler, make::goto(self.types.exception(), done, body));
        make::label(done, make::let_(exception, raised, caught(self, exception)))
    }

    /// Hands an exception to the handler in force. Where there is none, none gets this far.
    pub fn pass_outward(&mut self, ty: TypeId, exception: Var) -> Term {
        match self.handler {
            Some(_) => make::goto(ty, self.use_handler(), self.variable(exception)),
            None => make::trap(ty, Trap::UncaughtException, None),
        }
    }

    /// The arguments for a call of `code`.
    pub fn with_handler(&mut self, code: Code, mut arguments: Vec<Term>) -> Vec<Term> {
        if self.effects.raises(code) {
            let handler = self.use_handler();
            arguments.push(self.variable(handler));
        }
        arguments
    }

    pub fn under(&mut self, handler: Option<Var>, translate: impl FnOnce(&mut Self) -> Term) -> Term {
        let outer = std::mem::replace(&mut self.handler, handler);
        let term = translate(self);
        self.handler = outer;
        term
    }

    pub fn fresh_handler(&mut self) -> Var {
        self.tables.fresh("handler", self.types.handler())
    }

    fn use_handler(&mut self) -> Var {
        let handler = self.handler.expect("shrink: code that can raise has a handler");
        self.used_handlers.insert(handler);
        handler
    }
}
