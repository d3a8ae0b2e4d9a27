//! Returns, jumps, exceptions and `Lazy`s.
//!
//! A `Lazy` is running exactly while the continuation has a frame that forces it.

use super::{Frame, Machine, Next, Object, State};
use crate::abi::Trap;
use crate::interpret::heap::{Address, Value};
use crate::interpret::{Halt, stuck};
use crate::ir::SiteId;
use crate::mono::Term;

#[derive(Clone, Copy, Default)]
pub struct Continuation {
    pub frames: Option<Address>,
    /// The newest of the frames that force a `Lazy`.
    forcing: Option<Address>,
}

impl<'p> Machine<'p, '_> {
    pub(super) fn push(&mut self, frame: Frame<'p>) -> Result<(), Halt> {
        let frame = self.world.heap.new_object(Object::Frame(frame, self.continuation.frames))?;
        self.continuation.frames = Some(frame.address());
        Ok(())
    }

    /// Gives `value` to the newest frame, which is at `address`.
    pub(super) fn resume(&mut self, address: Address, value: Value) -> Next<'p> {
        self.pop(address);
        let Object::Frame(frame, _) = self.world.heap.object(Value::Cell(address)) else {
            stuck("a frame is expected")
        };
        match frame {
            Frame::Operands(term, environment, taken) => {
                self.environment = *environment;
                self.values.extend(taken.iter().chain([&value]));
                Ok(State::Evaluate(term))
            }
            Frame::Guard { search, inside } => self.guarded(**search, *inside, value.int() != 0),
            Frame::Handler(..) => Ok(State::Return(value)),
            &Frame::Forcing { lazy, .. } => Ok(State::Return(*self.lazy(lazy).0.get_or_insert(value))),
        }
    }

    /// Leaves frames up to and including the newest handler, and tries its clauses.
    pub(super) fn raise(&mut self, exception: Value) -> Next<'p> {
        while let Some(address) = self.continuation.frames {
            self.pop(address);
            if let (&Frame::Handler(arms, environment), _) = self.frame(address) {
                self.environment = environment;
                return self.search(arms, exception, true);
            }
        }
        Err(Trap::UncaughtException.into())
    }

    /// Makes `label` the continuation.
    pub(super) fn jump(&mut self, label: Value) {
        let &Object::Label(target) = self.world.heap.object(label) else { stuck("a label is expected") };
        let (mut leaving, mut entering) = (self.continuation.forcing, target.forcing);
        let mut entered = Vec::new();
        while leaving != entering {
            let is_leaving = self.depth(leaving) >= self.depth(entering);
            let deeper = if is_leaving { &mut leaving } else { &mut entering };
            let Some((&Frame::Forcing { lazy, outer, .. }, _)) = deeper.map(|address| self.frame(address))
            else {
                stuck("a frame that forces is expected")
            };
            *deeper = outer;
            if is_leaving { *self.lazy(lazy).1 = false } else { entered.push(lazy) }
        }
        entered.into_iter().for_each(|lazy| *self.lazy(lazy).1 = true);
        self.continuation = target;
    }

    /// Runs `term`, which forces `lazy`.
    pub(super) fn force(&mut self, term: &Term, lazy: Value, site: Option<SiteId>) -> Next<'p> {
        let &Object::Lazy { body, environment, result, is_running } = self.world.heap.object(lazy) else {
            stuck("a `Lazy` is expected")
        };
        if is_running {
            return Err(Halt::Trap(Trap::LazyCycle, site));
        }
        if let Some(result) = result {
            return Ok(State::Return(result));
        }
        self.environment = environment;
        // At codata the result is the body, suspended, so there is nothing to keep.
        if !self.is_codata(term) {
            let (lazy, outer) = (lazy.address(), self.continuation.forcing);
            self.push(Frame::Forcing { lazy, outer, depth: self.depth(outer) + 1 })?;
            self.continuation.forcing = self.continuation.frames;
            *self.lazy(lazy).1 = true;
        }
        Ok(State::Evaluate(body))
    }

    /// Leaves the newest frame, which is at `address`.
    fn pop(&mut self, address: Address) {
        let (frame, below) = self.frame(address);
        if let &Frame::Forcing { lazy, outer, .. } = frame {
            *self.lazy(lazy).1 = false;
            self.continuation.forcing = outer;
        }
        self.continuation.frames = below;
    }

    /// How many `Lazy`s are running in a continuation whose newest frame that forces is `forcing`.
    fn depth(&self, forcing: Option<Address>) -> usize {
        match forcing.map(|address| self.frame(address)) {
            Some((Frame::Forcing { depth, .. }, _)) => *depth,
            _ => 0,
        }
    }

    fn frame(&self, address: Address) -> (&Frame<'p>, Option<Address>) {
        let Object::Frame(frame, below) = self.world.heap.object(Value::Cell(address)) else {
            stuck("a frame is expected")
        };
        (frame, *below)
    }

    /// The result of a `Lazy`, and whether it is running.
    fn lazy(&mut self, address: Address) -> (&mut Option<Value>, &mut bool) {
        let Object::Lazy { result, is_running, .. } = self.world.heap.object_mut(Value::Cell(address)) else {
            stuck("a `Lazy` is expected")
        };
        (result, is_running)
    }
}
