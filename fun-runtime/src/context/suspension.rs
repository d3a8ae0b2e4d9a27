//! Calls that wait for foreign code, which may call Fun again.
//!
//! Most of it does not, so little is saved in advance. The stack is only put aside by
//! [`Context::prepare`], where a nested call can always be sent by clearing [`Field::Prepared`].

use super::Context;
use crate::abi::Field;
use crate::callback::Extern;
use crate::stack::Stack;
use crate::system;
use std::cell::Cell;

/// How much of the thread's own stack nested callbacks leave free, for the panic that a trap may become.
const HOST_RESERVE: usize = 64 << 10;

/// A call that waits, with what any export may overwrite.
pub struct Suspended {
    stack_top: u64,
    base: u64,
    forcing: u64,
    host_stack: u64,
    call: u64,
    externs: &'static [Extern],
    outer: *const Suspended,
    nested: Cell<Nested>,
}

/// Where the calls run that are nested in a suspended one. A tag of its own is quicker to test.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Nested {
    /// Below it, on the same stack.
    Below,
    /// Nowhere: Fun's stack or the thread's own is full.
    Refused,
    /// On a stack of their own. This is what the suspended call needs back.
    Apart { stack: Option<Stack>, limit: u64, arguments: u64 },
}

impl Suspended {
    #[inline]
    fn is_apart(&self) -> bool {
        matches!(self.nested.get(), Nested::Apart { .. })
    }
}

impl Context {
    /// Runs code from a helper that may call Fun again, as a global allocator can. Such a call maps a stack
    /// of its own, and drops only its own closures. The heap is shared.
    pub(crate) fn suspend<T>(&self, foreign: impl FnOnce() -> T) -> T {
        let dead_closures = self.dead_closures.take();
        let was_dropping = self.is_dropping_closures.take();
        let suspended = self.running_call();
        // SAFETY: `resume` follows, as a helper that unwinds aborts.
        unsafe { self.set_aside(&suspended) };
        self.unmap_stack();
        let result = foreign();
        self.resume(&suspended);
        self.dead_closures.set(dead_closures);
        self.is_dropping_closures.set(was_dropping);
        result
    }

    /// No two of these fields are neighbours. rustc would read those at once, which stalls after two writes.
    #[inline]
    fn running_call(&self) -> Suspended {
        Suspended {
            stack_top: self.field(Field::StackTop).get(),
            base: self.field(Field::Base).get(),
            forcing: self.field(Field::Forcing).get(),
            host_stack: self.field(Field::HostStack).get(),
            call: self.field(Field::Call).get(),
            externs: self.externs.get(),
            outer: self.suspended.get(),
            nested: Cell::new(Nested::Below),
        }
    }

    /// Makes way for a callback. The record goes on Fun's stack, which has more room than the thread's own,
    /// and a nested call goes on below it.
    ///
    /// # Safety
    ///
    /// `room` is the last thing on Fun's stack, and the result is given to `resume` before the helper returns.
    #[inline]
    pub(crate) unsafe fn wait(&self, room: *mut Suspended) -> &Suspended {
        // SAFETY: the caller's promise; a stack stays mapped while a call waits on it.
        let suspended = unsafe {
            room.write(self.running_call());
            self.set_aside(room);
            &*room
        };
        let top = room as u64;
        self.field(Field::StackTop).set(top);
        // A routine whose depth is bounded never checks the limit.
        if top < self.field(Field::StackLimit).get() || !suspended.outer.is_null() {
            self.check_room(suspended);
        }
        suspended
    }

    #[inline]
    pub(crate) fn resume(&self, suspended: &Suspended) {
        // While the stack is the same, its limit stays as low as a nested call took it.
        if suspended.is_apart() {
            self.take_back_stack(suspended);
        }
        self.field(Field::StackTop).set(suspended.stack_top);
        self.field(Field::Base).set(suspended.base);
        self.field(Field::Forcing).set(suspended.forcing);
        self.field(Field::HostStack).set(suspended.host_stack);
        self.field(Field::Call).set(suspended.call);
        if !std::ptr::eq(self.externs.get(), suspended.externs) {
            self.externs.set(suspended.externs);
        }
        self.suspended.set(suspended.outer);
    }

    pub(crate) fn is_call_active(&self, number: u64) -> bool {
        let mut waiting = std::iter::successors(self.innermost(), |call| self.follow(call.outer));
        self.field(Field::Call).get() == number || waiting.any(|call| call.call == number)
    }

    pub(super) fn is_nested_too_deep(&self) -> bool {
        self.innermost().is_some_and(|call| matches!(call.nested.get(), Nested::Refused))
    }

    /// If a suspended call is on the context's stack, moves that to it.
    pub(super) fn hand_back_stack(&self) {
        if let Some(call) = self.innermost()
            && !call.is_apart()
        {
            let (limit, arguments) =
                (self.field(Field::StackLimit).get(), self.field(Field::Arguments).get());
            call.nested.set(Nested::Apart { stack: self.stack.take(), limit, arguments });
        }
    }

    /// # Safety
    ///
    /// `suspended` is the running call, and stays where it is until it is given to `resume`.
    #[inline]
    unsafe fn set_aside(&self, suspended: *const Suspended) {
        self.field(Field::Call).set(0);
        self.suspended.set(suspended);
    }

    #[cold]
    fn take_back_stack(&self, suspended: &Suspended) {
        if let Nested::Apart { stack, limit, arguments } = suspended.nested.get() {
            self.unmap_stack();
            self.stack.set(stack);
            self.field(Field::StackLimit).set(limit);
            self.field(Field::Arguments).set(arguments);
        }
    }

    #[cold]
    fn check_room(&self, suspended: &Suspended) {
        let top = self.field(Field::StackTop).get();
        let is_full = top < self.field(Field::StackLimit).get() && self.grow_stack(top as usize).is_none();
        if is_full || !suspended.outer.is_null() && self.is_host_stack_full() {
            suspended.nested.set(Nested::Refused);
            self.field(Field::Prepared).set(0);
        }
    }

    /// Never, on a stack that is not the thread's, such as a coroutine's.
    fn is_host_stack_full(&self) -> bool {
        let end = self.end_of_host_stack.get_or_init(|| {
            let stack = system::thread_stack().unwrap_or_default();
            stack.start..stack.start + HOST_RESERVE.min(stack.len() / 4)
        });
        end.contains(&(self.field(Field::HostStack).get() as usize))
    }

    fn innermost(&self) -> Option<&Suspended> {
        self.follow(self.suspended.get())
    }

    fn follow(&self, link: *const Suspended) -> Option<&Suspended> {
        // SAFETY: `resume` unlinks each record before its frame ends.
        unsafe { link.as_ref() }
    }
}
