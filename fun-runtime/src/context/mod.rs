//! What a thread's generated code and its runtime share, and how it lives and ends.

mod suspension;

pub use suspension::Suspended;

use crate::abi::{FREE_LISTS_OFFSET, Field, HELPERS_OFFSET, Helper, LARGEST_SMALL_CELL, Trap};
use crate::callback::{Extern, Failure, run_destructors};
use crate::heap::{FreeLists, Heap};
use crate::helpers;
use crate::limits::{DEFAULT_HEAP_LIMIT, DEFAULT_STACK_LIMIT};
use crate::stack::Stack;
use crate::system;
use std::cell::{Cell, OnceCell, UnsafeCell};
use std::mem::{ManuallyDrop, offset_of};
use std::ops::Range;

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
    /// The last part of the thread's own stack, once nested callbacks have asked for it.
    end_of_host_stack: OnceCell<Range<usize>>,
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
        if self.is_nested_too_deep() {
            return None;
        }
        match self.life.get() {
            Life::New => {
                // Registering a destructor aborts if it gets no memory, and may use the global allocator.
                system::has_room(Stack::LEAST_BYTES).then_some(())?;
                self.life.set(Life::Watched);
                self.suspend(|| WATCH.with(|_| ()));
            }
            Life::Watched => {}
            Life::Ending => self.ask_for_attention(),
        }
        let stack = match self.stack.get() {
            Some(stack) if stack.limit == self.stack_limit() && stack.need >= need => stack,
            _ => self.replace_stack(need)?,
        };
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
            end_of_host_stack: OnceCell::new(),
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

    fn replace_stack(&self, need: usize) -> Option<Stack> {
        self.unmap_stack();
        let stack = Stack::map(self.stack_limit(), need)?;
        self.stack.set(Some(stack));
        self.field(Field::StackLimit).set(stack.soft_limit() as u64);
        self.field(Field::StackTop).set(stack.top as u64);
        self.field(Field::Arguments).set(stack.top as u64);
        Some(stack)
    }

    /// Leaves a shared stack to the call that waits on it.
    fn unmap_stack(&self) {
        self.field(Field::Prepared).set(0);
        self.hand_back_stack();
        if let Some(stack) = self.stack.take() {
            // SAFETY: a helper that runs on a stack comes here only through `suspend` or a callback, and so has it back.
            unsafe { stack.unmap() };
        }
    }
}
