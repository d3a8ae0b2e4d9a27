//! What a thread's generated code and its runtime share, and how it lives and ends.

use crate::abi::{FREE_LISTS_OFFSET, Field, HELPERS_OFFSET, Helper, LARGEST_SMALL_CELL, Trap};
use crate::heap::{FreeLists, Heap};
use crate::helpers;
use crate::limits::{DEFAULT_HEAP_LIMIT, DEFAULT_STACK_LIMIT};
use crate::stack::Stack;
use std::cell::{Cell, UnsafeCell};
use std::mem::offset_of;

thread_local! {
    // With a constant value and no destructor, its address costs no test and is good for the thread's whole life.
    static CONTEXT: Context = const { Context::new() };
    static WATCH: Watch = const { Watch };
}

/// The first argument of every export and every helper.
#[repr(C)]
pub struct Context {
    fields: [Cell<u64>; Field::ALL.len()],
    free_lists: FreeLists,
    helpers: [helpers::Function; Helper::ALL.len()],
    // Generated code knows nothing of the rest.
    heap: UnsafeCell<Heap>,
    /// Never one that a suspended call is on, so foreign code may have it unmapped.
    stack: Cell<Option<Stack>>,
    stack_limit: Cell<usize>,
    /// Whether a call is waiting in `suspend`.
    is_suspended: Cell<bool>,
    life: Cell<Life>,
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
    /// `WATCH` is gone, but other destructors may still call Fun. Each call returns all that it took.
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

    /// Runs code from a helper that may call Fun again, as a global allocator can. Such a call finds
    /// the fields as they are on a new thread, so it maps a stack of its own. The heap is shared.
    pub(crate) fn suspend<T>(&self, foreign: impl FnOnce() -> T) -> T {
        let mut saved = [0; Field::ALL.len()];
        let mut exchange_fields = || {
            for &field in Field::ALL {
                if !matches!(field, Field::Attention | Field::Allocations) {
                    saved[field as usize] = self.field(field).replace(saved[field as usize]);
                }
            }
        };
        exchange_fields();
        let (stack, was_suspended) = (self.stack.take(), self.is_suspended.replace(true));
        let limit = self.stack_limit();
        let result = foreign();
        self.unmap_stack();
        self.stack.set(stack);
        self.is_suspended.set(was_suspended);
        exchange_fields();
        if self.stack_limit() != limit {
            // The next call maps a stack of the new size.
            self.field(Field::Prepared).set(0);
        }
        result
    }

    /// Gives back what a call has left. While another is suspended, that waits for the outermost to end.
    pub(crate) fn tidy(&self) {
        if self.is_suspended.get() {
            return;
        }
        if self.life.get() == Life::Ending {
            self.unmap_stack();
            // SAFETY: no call is running, and no value outlives its call.
            self.with_heap(|heap, lists| unsafe { heap.unmap(lists) });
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
            is_suspended: Cell::new(false),
            life: Cell::new(Life::New),
        }
    }

    fn ask_for_attention(&self) {
        self.field(Field::Attention).set(1);
    }

    fn unmap_stack(&self) {
        if let Some(stack) = self.stack.take() {
            self.field(Field::Prepared).set(0);
            // SAFETY: the helpers that run on a stack come here only through `suspend`, which hides theirs.
            unsafe { stack.unmap() };
        }
    }
}
