//! Finds the runs whose cells are all free, so that they can serve another size or leave the process.
//!
//! Following a free list would miss the cache at every cell, so the runs are read in order instead. A
//! cell's first word says whether it is free: a header has the size in its top byte, and a link has 0.
//! The loops over cells use plain integers, which keeps them fast in debug builds.

use super::FreeLists;
use super::chunks::{Chunks, Run};
use crate::abi::{CELL_WORDS, LARGEST_SMALL_CELL, WORD};

/// Makes the wholly free runs unused, and takes their cells off the free lists.
///
/// # Safety
///
/// Each cell of each run in use either is on its free list or has its header.
pub unsafe fn sweep(chunks: &mut Chunks, lists: &FreeLists) {
    // Where the next link goes, for each list that must be rebuilt.
    let mut tails = [None; LARGEST_SMALL_CELL + 1];
    chunks.free_runs(|run| {
        let list = &lists[run.words];
        // SAFETY: the run is in use, so it is mapped.
        let is_free = list.get() != 0 && unsafe { is_wholly_free(&run) };
        if is_free {
            tails[run.words] = Some(list.as_ptr());
        }
        is_free
    });
    for run in chunks.runs() {
        if let Some(tail) = &mut tails[run.words] {
            // SAFETY: by the caller's promise, the cells without a header are exactly the free ones.
            *tail = unsafe { link_free_cells(&run, *tail) };
        }
    }
    for tail in tails.into_iter().flatten() {
        // SAFETY: a tail is the head of a list or the first word of a free cell.
        unsafe { *tail = 0 };
    }
}

unsafe fn is_wholly_free(run: &Run) -> bool {
    let (mut cell, size) = (run.start, run.words * WORD);
    // SAFETY: the byte is inside a cell of the run.
    while cell < run.end && unsafe { *((cell + CELL_WORDS) as *const u8) } == 0 {
        cell += size;
    }
    cell == run.end
}

/// Appends the run's free cells at `tail`, and returns the new tail.
unsafe fn link_free_cells(run: &Run, mut tail: *mut u64) -> *mut u64 {
    let (mut cell, size) = (run.start, run.words * WORD);
    while cell < run.end {
        // SAFETY: the byte is inside a cell of the run, and only free cells and the list's head are written.
        unsafe {
            if *((cell + CELL_WORDS) as *const u8) == 0 {
                *tail = cell as u64;
                tail = cell as *mut u64;
            }
        }
        cell += size;
    }
    tail
}
