//! An allocator for a process that mostly compiles: for each thread, a stack of free blocks of each size.
//!
//! The compiler makes and drops small vectors all the time, and the block that was freed last is still in the
//! cache. glibc's merging and splitting scatters a large tree, which doubles the time to compile it. Small blocks
//! are never given back, not even when their thread ends. Unlike mimalloc, this reserves no addresses, which
//! the program that `fun run` starts would lack under `ulimit -v`.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

/// The alignment of every block, and the step between the sizes of small ones.
const GRAIN: usize = 16;
/// Above this, sizes are powers of two.
const SMALL: usize = 256;
/// Above this, blocks are the system's.
const LARGEST: usize = 1 << 18;
const CLASSES: usize = SMALL / GRAIN + (LARGEST / SMALL).ilog2() as usize;
/// The least that is taken from the system at once.
const RUN: usize = 1 << 13;

// A free block starts with the address of the next.
thread_local!(static FREE: [Cell<*mut u8>; CLASSES] = const { [const { Cell::new(null_mut()) }; CLASSES] });

/// For `#[global_allocator]`.
pub struct Recycling;

// SAFETY: a block is aligned, is as large as any layout of its class, and is either in use or on one list.
unsafe impl GlobalAlloc for Recycling {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        let Some((class, bytes)) = class(layout) else { return unsafe { System.alloc(layout) } };
        FREE.with(|lists| {
            let block =
                Some(lists[class].get()).filter(|block| !block.is_null()).unwrap_or_else(|| run(bytes));
            if !block.is_null() {
                // SAFETY: the block is free.
                lists[class].set(unsafe { block.cast::<*mut u8>().read() });
            }
            block
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `alloc` took a block with this layout from the system.
        let Some((class, _)) = class(layout) else { return unsafe { System.dealloc(block, layout) } };
        // SAFETY: the caller gives the block up.
        FREE.with(|lists| unsafe { block.cast::<*mut u8>().write(lists[class].replace(block)) });
    }
}

/// The number of the list for a layout, and the size of its blocks.
#[inline]
fn class(layout: Layout) -> Option<(usize, usize)> {
    match layout.size() {
        _ if layout.align() > GRAIN => None,
        size @ 1..=SMALL => Some(((size - 1) / GRAIN, size.next_multiple_of(GRAIN))),
        size @ ..=LARGEST => {
            let bytes = size.next_power_of_two();
            Some((SMALL / GRAIN - 1 + (bytes / SMALL).ilog2() as usize, bytes))
        }
        _ => None,
    }
}

/// A list of new blocks, or null if the system has no memory.
#[cold]
fn run(bytes: usize) -> *mut u8 {
    let count = RUN.div_ceil(bytes);
    // SAFETY: the size is small and not zero, and the alignment is a power of two.
    let start = unsafe { System.alloc(Layout::from_size_align_unchecked(count * bytes, GRAIN)) };
    if start.is_null() {
        return start;
    }
    (0..count).rfold(null_mut(), |next, index| {
        let block = start.wrapping_add(index * bytes);
        // SAFETY: the block lies in the new memory.
        unsafe { block.cast::<*mut u8>().write(next) };
        block
    })
}
