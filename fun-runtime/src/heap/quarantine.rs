//! Where large cells go when they are freed: back to `malloc`, or, in tests of the compiler, into a queue.
//!
//! A cell in the queue is filled with poison. Code that reads it gets a wrong number or an address that
//! faults. Code that writes, retains or releases it changes the poison, which is checked when it leaves.

use super::{PREFIX, large_layout};
use crate::abi::{CELL_LARGE_COUNTED, CELL_LARGE_WORDS};
use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt;

/// Not an immediate, and not an address on any target. As a header, its count is neither 1 nor static.
const POISON: u64 = 0x6bad_6bad_6bad_6ba8;
/// Set in the size of a cell in the queue. The other word before the cell links it to the next.
const FREED: u64 = 1 << 63;

/// What generated code did wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeapFault {
    /// It wrote to a freed cell, or retained one.
    UseAfterFree,
    /// It released or freed a freed cell.
    DoubleRelease,
}

impl fmt::Display for HeapFault {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::UseAfterFree => "a cell was used after it was freed",
            Self::DoubleRelease => "a cell was released after it was freed",
        })
    }
}

pub struct Quarantine {
    /// How many bytes the queue may hold; 0 turns it off.
    room: usize,
    bytes: usize,
    /// The ends of the queue, if it holds any bytes.
    oldest: usize,
    newest: usize,
    fault: Option<HeapFault>,
}

impl Quarantine {
    pub const fn new() -> Self {
        Self { room: 0, bytes: 0, oldest: 0, newest: 0, fault: None }
    }

    pub fn start(&mut self, room: usize) {
        self.room = room;
    }

    pub fn end(&mut self) -> Result<(), HeapFault> {
        self.room = 0;
        self.make_room();
        self.fault.take().map_or(Ok(()), Err)
    }

    /// Gives the cell's layout, unless it was freed before.
    ///
    /// # Safety
    ///
    /// `cell` came from `allocate_large`, and is either in use or in the queue.
    #[inline]
    pub unsafe fn free(&mut self, cell: usize) -> Option<Layout> {
        // SAFETY: the caller's promise; nothing else changes the size in the prefix.
        unsafe {
            let words = *size(cell);
            if self.room != 0 {
                return self.hold(cell, words);
            }
            System.dealloc((cell - PREFIX) as *mut u8, large_layout(words));
            Some(large_layout(words))
        }
    }

    #[cold]
    unsafe fn hold(&mut self, cell: usize, words: u64) -> Option<Layout> {
        if words & FREED != 0 {
            self.fault.get_or_insert(HeapFault::DoubleRelease);
            return None;
        }
        // SAFETY: the cell is this large and now ours, as is the newest in the queue.
        unsafe {
            std::slice::from_raw_parts_mut(cell as *mut u64, words as usize).fill(POISON);
            *size(cell) = words | FREED;
            if self.bytes == 0 { self.oldest = cell } else { *next(self.newest) = cell as u64 }
        }
        self.newest = cell;
        self.bytes += large_layout(words).size();
        self.make_room();
        Some(large_layout(words))
    }

    fn make_room(&mut self) {
        while self.bytes > self.room {
            let cell = self.oldest;
            // SAFETY: the queue is not empty, and its cells are still allocated.
            unsafe {
                let words = *size(cell) & !FREED;
                self.fault =
                    self.fault.or(damage(std::slice::from_raw_parts(cell as *const u64, words as usize)));
                self.oldest = *next(cell) as usize;
                self.bytes -= large_layout(words).size();
                System.dealloc((cell - PREFIX) as *mut u8, large_layout(words));
            }
        }
    }
}

fn damage(cell: &[u64]) -> Option<HeapFault> {
    let position = cell.iter().position(|&word| word != POISON)?;
    let has_lower_count = position == 0 && POISON.wrapping_sub(cell[0]) < 1 << 16;
    Some(if has_lower_count { HeapFault::DoubleRelease } else { HeapFault::UseAfterFree })
}

fn size(cell: usize) -> *mut u64 {
    cell.wrapping_add_signed(CELL_LARGE_WORDS) as *mut u64
}

fn next(cell: usize) -> *mut u64 {
    cell.wrapping_add_signed(CELL_LARGE_COUNTED) as *mut u64
}
