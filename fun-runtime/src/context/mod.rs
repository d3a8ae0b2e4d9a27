//! What a thread's generated code and its runtime share, and how it lives and ends.

use crate::abi::{FREE_LISTS_OFFSET, Field, HELPERS_OFFSET, Helper, LARGEST_SMALL_CELL, Trap};
use crate::callback::{Extern, Failure, run_destructors};
use crate::heap::{FreeLists, Heap};
use crate::helpers;
use crate::limits::{DEFAULT_HEAP_LIMIT, DEFAULT_STACK_LIMIT};
use crate::stack::Stack;
use crate::switch::on_stack;
use std::cell::{Cell, UnsafeCell};
use std::mem::{ManuallyDrop, offset_of};

thread_local! {
    // With a constant value and no destructor, its address costs no test and is good for the thread's whole life.
    static CONTEXT: Context = const { Context::new() };
    static WATCH: Watch = const { Watch };
}

/// The first argument of every export and every helper.
#[repr(C)]
pub struct Context {
    fields: [Cell<u64>; Field::ALL.len()],
    pub(crate) free_lists: FreeLists,
    helpers: [helpers::Function; Helper::ALL.len()],
    // Generated code knows nothing of the rest.
    heap: UnsafeCell<Heap>,
    stack: Cell<Option<Stack>>,
    stack_limit: Cell<usize>,
    /// Whether a suspended call is on `stack`. If none is, foreign code may have it unmapped.
    is_stack_shared: Cell<bool>,
    /// The innermost call that waits for foreign code, or null.
    suspended: Cell<*const Suspended>,
    life: Cell<Life>,
    /// How many of Rust's handles point to cells.
    pub(crate) handles: Cell<usize>,
    pub(crate) externs: Cell<&'static [Extern]>,
    pub(crate) failure: Cell<Option<ManuallyDrop<Failure>>>,
    /// The first cell whose closure waits to be dropped, or 0.
    pub(crate) dead_closures: Cell<u64>,
    pub(crate) is_dropping_closures: Cell<bool>,
}

/// What a nested call changes, and the call that waits needs back.
struct Suspended {
    stack_limit: u64,
    stack_top: u64,
    prepared: u64,
    arguments: u64,
    base: u64,
    forcing: u64,
    host_stack: u64,
    call: u64,
    stack: Option<Stack>,
    is_stack_shared: bool,
    stack_bytes: usize,
    externs: &'static [Extern],
    outer: *const Suspended,
}

const _: () = {
    assert!(offset_of!(Context, free_lists) == FREE_LISTS_OFFSET);
    assert!(offset_of!(Context, helpers) == HELPERS_OFFSET);
    assert!(!std::mem::needs_drop::<Context>());
};

#[derive(Clone, Copy, PartialEq)]
enum Life {
    /// The thread has taken no memory.
    New,
    /// `WATCH` will return the thread's memory.
    Watched,
    /// `WATCH` is gone, but other destructors may still call Fun. Memory is returned whenever no handle is left.
    Ending,
}

struct Watch;

impl Drop for Watch {
    fn drop(&mut self) {
        let context = Context::current();
        context.life.set(Life::Ending);
        context.tidy();
    }
}

impl Context {
    #[inline(always)]
    pub(crate) fn current<'thread>() -> &'thread Self {
        // SAFETY: the context is never dropped, and a reference to it cannot leave its thread.
        unsafe { &*CONTEXT.with(std::ptr::from_ref) }
    }

    #[inline(always)]
    pub(crate) fn field(&self, field: Field) -> &Cell<u64> {
        &self.fields[field as usize]
    }

    /// What a helper that fails returns.
    pub(crate) fn fail(&self, trap: Trap) -> u64 {
        self.field(Field::Trap).set(trap as u64);
        0
    }

    /// `action` must run no foreign code, and must not come here again.
    #[inline(always)]
    pub(crate) fn with_heap<T>(&self, action: impl FnOnce(&mut Heap, &FreeLists) -> T) -> T {
        // SAFETY: only this function borrows the heap, and it is not re-entered.
        let heap = unsafe { &mut *self.heap.get() };
        let result = action(heap, &self.free_lists);
        if heap.wants_tidying() {
            self.ask_for_attention();
        }
        result
    }

    pub(crate) fn stack_limit(&self) -> usize {
        self.stack_limit.get()
    }

    pub(crate) fn set_stack_limit(&self, bytes: usize) {
        if self.stack_limit.replace(bytes) != bytes {
            self.unmap_stack();
        }
    }

    /// Makes a stack ready for a call that has not started.
    pub(crate) fn prepare(&self, need: usize) -> Option<()> {
        let top = self.field(Field::StackTop).get() as usize;
        if self.is_stack_shared.get() && self.stack.get().is_some_and(|stack| top < stack.floor) {
            return None;
        }
        match self.life.get() {
            Life::New => {
                self.life.set(Life::Watched);
                // Registering a destructor may use the global allocator.
                self.suspend(|| WATCH.with(|_| ()));
            }
            Life::Watched => {}
            Life::Ending => self.ask_for_attention(),
        }
        self.unmap_stack();
        let stack = Stack::map(self.stack_limit(), need)?;
        self.stack.set(Some(stack));
        self.field(Field::StackLimit).set(stack.soft_limit() as u64);
        self.field(Field::StackTop).set(stack.top as u64);
        self.field(Field::Arguments).set(stack.top as u64);
        self.field(Field::Prepared).set(stack.need as u64);
        Some(())
    }

    /// Lets the running call go below the soft limit.
    pub(crate) fn grow_stack(&self, pointer: usize) -> Option<()> {
        let stack = self.stack.get().filter(|stack| pointer >= stack.floor)?;
        self.field(Field::StackLimit).set(stack.floor as u64);
        self.ask_for_attention();
        Some(())
    }

    /// Runs code from a helper that may call Fun again, as a global allocator can. Such a call maps a stack
    /// of its own, and drops only its own closures. The heap is shared.
    pub(crate) fn suspend<T>(&self, foreign: impl FnOnce() -> T) -> T {
        let dead_closures = self.dead_closures.take();
        let was_dropping = self.is_dropping_closures.take();
        let result = self.set_aside(|| {
            self.unmap_stack();
            foreign()
        });
        self.dead_closures.set(dead_closures);
        self.is_dropping_closures.set(was_dropping);
        result
    }

    /// Runs a callback from a helper, on the thread's own stack. If it calls Fun, that goes on below the helper.
    #[inline]
    pub(crate) fn on_host_stack<T>(&self, callback: impl FnOnce() -> T) -> T {
        let (top, limit) = (self.field(Field::StackTop), self.field(Field::StackLimit));
        let run = || {
            // A routine whose depth is bounded never checks the limit.
            if top.get() < limit.get() && self.grow_stack(top.get() as usize).is_none() {
                self.field(Field::Prepared).set(0);
            }
            callback()
        };
        // SAFETY: a program that calls back has noted where it left the thread's stack.
        self.set_aside(|| unsafe { on_stack(self.field(Field::HostStack).get(), top, run) })
    }

    pub(crate) fn is_call_active(&self, number: u64) -> bool {
        // SAFETY: `set_aside` unlinks each record before its frame ends.
        let follow = |link: *const Suspended| unsafe { link.as_ref() };
        let mut waiting = std::iter::successors(follow(self.suspended.get()), |call| follow(call.outer));
        self.field(Field::Call).get() == number || waiting.any(|call| call.call == number)
    }

    /// What follows the drop of a handle.
    pub(crate) fn after_release(&self) {
        if self.life.get() == Life::Ending && self.handles.get() == 0 {
            self.tidy();
        }
        run_destructors(self);
    }

    /// Gives back what a call has left. While another is suspended, that waits for the outermost to end.
    pub(crate) fn tidy(&self) {
        if !self.suspended.get().is_null() {
            return;
        }
        if self.life.get() == Life::Ending {
            self.unmap_stack();
            if self.handles.get() == 0 {
                // SAFETY: no call is running, and Rust holds no value.
                self.with_heap(|heap, lists| unsafe { heap.unmap(lists) });
            }
        }
        let limit = self.field(Field::StackLimit);
        if let Some(stack) = self.stack.get().filter(|stack| limit.get() < stack.soft_limit() as u64) {
            // SAFETY: no call is running.
            unsafe { stack.discard_deep_pages() };
            limit.set(stack.soft_limit() as u64);
        }
        self.with_heap(Heap::tidy);
        self.field(Field::Attention).set(0);
    }

    const fn new() -> Self {
        Self {
            fields: [const { Cell::new(0) }; Field::ALL.len()],
            free_lists: [const { Cell::new(0) }; LARGEST_SMALL_CELL + 1],
            helpers: helpers::TABLE,
            heap: UnsafeCell::new(Heap::new(DEFAULT_HEAP_LIMIT)),
            stack: Cell::new(None),
            stack_limit: Cell::new(DEFAULT_STACK_LIMIT),
            is_stack_shared: Cell::new(false),
            suspended: Cell::new(std::ptr::null()),
            life: Cell::new(Life::New),
            handles: Cell::new(0),
            externs: Cell::new(&[]),
            failure: Cell::new(None),
            dead_closures: Cell::new(0),
            is_dropping_closures: Cell::new(false),
        }
    }

    pub(crate) fn ask_for_attention(&self) {
        self.field(Field::Attention).set(1);
    }

    /// Keeps the running call's state safe from the calls that `foreign` makes. It must not unwind.
    #[inline]
    fn set_aside<T>(&self, foreign: impl FnOnce() -> T) -> T {
        let mut saved = Suspended {
            stack_limit: self.field(Field::StackLimit).get(),
            stack_top: self.field(Field::StackTop).get(),
            prepared: self.field(Field::Prepared).get(),
            arguments: self.field(Field::Arguments).get(),
            base: self.field(Field::Base).get(),
            forcing: self.field(Field::Forcing).get(),
            host_stack: self.field(Field::HostStack).get(),
            call: self.field(Field::Call).take(),
            stack: self.stack.get(),
            is_stack_shared: self.is_stack_shared.replace(true),
            stack_bytes: self.stack_limit(),
            externs: self.externs.get(),
            outer: self.suspended.get(),
        };
        self.suspended.set(&raw const saved);
        let result = foreign();
        self.suspended.set(saved.outer);
        // While the stack is the same, its limit stays as low as a nested call took it.
        if !self.is_stack_shared.get() {
            self.unmap_stack();
            self.stack.set(saved.stack);
            self.field(Field::StackLimit).set(saved.stack_limit);
            self.field(Field::Arguments).set(saved.arguments);
        }
        if self.stack_limit() != saved.stack_bytes {
            // The next call maps a stack of the new size.
            saved.prepared = 0;
        }
        self.field(Field::StackTop).set(saved.stack_top);
        self.field(Field::Prepared).set(saved.prepared);
        self.field(Field::Base).set(saved.base);
        self.field(Field::Forcing).set(saved.forcing);
        self.field(Field::HostStack).set(saved.host_stack);
        self.field(Field::Call).set(saved.call);
        self.is_stack_shared.set(saved.is_stack_shared);
        self.externs.set(saved.externs);
        result
    }

    /// Leaves a shared stack to the call that waits on it.
    fn unmap_stack(&self) {
        self.field(Field::Prepared).set(0);
        if let (Some(stack), false) = (self.stack.take(), self.is_stack_shared.take()) {
            // SAFETY: a helper that runs on a stack comes here only through `set_aside`, which shares it.
            unsafe { stack.unmap() };
        }
    }
}
