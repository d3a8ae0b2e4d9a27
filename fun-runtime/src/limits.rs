//! How much memory Fun may use on this thread, and how much it does.

use crate::abi::Field;
use crate::context::Context;
use crate::heap::HeapFault;

pub const DEFAULT_STACK_LIMIT: usize = 1 << 30;
pub const DEFAULT_HEAP_LIMIT: usize = DEFAULT_STACK_LIMIT.saturating_mul(4);

/// Sets how many bytes of frames a call on this thread may have. The default is 1 GiB.
///
/// A call that needs more ends with [`StackOverflow`](crate::ErrorKind::StackOverflow). Only addresses
/// are reserved, and fewer if the system refuses so many; memory is taken as frames reach it.
pub fn set_stack_limit(bytes: usize) {
    Context::current().set_stack_limit(bytes);
}

/// This thread's stack limit in bytes; see [`set_stack_limit`].
pub fn stack_limit() -> usize {
    Context::current().stack_limit()
}

/// Sets how many bytes Fun's heap on this thread may hold. The default is 4 GiB.
///
/// A call that needs more ends with [`OutOfMemory`](crate::ErrorKind::OutOfMemory). Small values are
/// charged in blocks of 16 KiB, each of which holds values of one size.
pub fn set_heap_limit(bytes: usize) {
    Context::current().with_heap(|heap, lists| heap.set_limit(bytes, lists));
}

/// This thread's heap limit in bytes; see [`set_heap_limit`].
pub fn heap_limit() -> usize {
    Context::current().with_heap(|heap, _| heap.limit)
}

/// The exact size of the Fun values that are alive on this thread.
///
/// Between calls it is what handles hold, unless a program has left a reference cycle.
/// Allocation keeps no count for it:
/// it is worked out on demand, in time proportional to the memory that the heap holds.
pub fn live_bytes() -> usize {
    Context::current().with_heap(|heap, lists| heap.live(lists).bytes)
}

/// The number of cells behind [`live_bytes`].
pub fn live_cells() -> usize {
    Context::current().with_heap(|heap, lists| heap.live(lists).cells)
}

/// How many cells this thread has allocated. Small ones count only in code that was compiled to count them.
pub fn allocations() -> u64 {
    let context = Context::current();
    context.field(Field::Allocations).get() + context.with_heap(|heap, _| heap.large_allocations)
}

/// Lets only `count` more large cells be allocated on this thread, so that tests can make each allocation fail.
pub fn ration_large_allocations(count: u64) {
    Context::current()
        .with_heap(|heap, _| heap.most_large_allocations = heap.large_allocations.saturating_add(count));
}

/// From now on this thread poisons the large cells that it frees, and holds back the last `bytes` of them.
/// In code compiled with `check_heap`, every cell is large.
pub fn start_quarantine(bytes: usize) {
    Context::current().with_heap(|heap, _| heap.quarantine.start(bytes));
}

/// Frees the cells that are held back.
///
/// # Errors
///
/// The first misuse of one since [`start_quarantine`].
pub fn end_quarantine() -> Result<(), HeapFault> {
    Context::current().with_heap(|heap, _| heap.quarantine.end())
}
