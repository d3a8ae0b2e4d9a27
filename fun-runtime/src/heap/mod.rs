//! A thread's heap. Small cells come from runs, and large ones from `malloc`.
//!
//! Only generated code frees cells. The heap *holds* its runs in use and its large cells, and the limit
//! applies to that. It never calls the global allocator, which might call Fun.

mod chunks;
mod quarantine;
mod sweep;

pub use chunks::Run;
pub use quarantine::HeapFault;

use crate::abi::{ADDRESS_BITS, CELL_LARGE_COUNTED, CELL_LARGE_WORDS, LARGEST_SMALL_CELL, WORD};
use crate::system;
use chunks::{Chunks, RUN};
use quarantine::Quarantine;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// Below this, a heap grows without looking for free runs.
const FIRST_SWEEP: usize = 8 << 20;
/// How many unused chunks stay mapped, so that a loop of calls that need no more makes no system call.
const SPARE_CHUNKS: usize = 16;
/// After this many large cells at once, `malloc` is told to give memory back.
const MANY_LARGE_CELLS: usize = 1 << 19;
/// The bytes before a large cell.
const PREFIX: usize = CELL_LARGE_WORDS.unsigned_abs();

/// The first free cell of each size in words, or 0.
pub type FreeLists = [Cell<u64>; LARGEST_SMALL_CELL + 1];

/// A number of cells and their total size.
#[derive(Clone, Copy)]
pub struct Usage {
    pub cells: usize,
    pub bytes: usize,
}

/// Its methods that take the free lists may sweep. They are safe because the runtime only has control
/// when each small cell is on its list or has its header, as the ABI demands.
pub struct Heap {
    chunks: Chunks,
    large: Usage,
    pub large_allocations: u64,
    /// A large allocation fails, as if at the limit, when `large_allocations` has reached this.
    pub most_large_allocations: u64,
    pub quarantine: Quarantine,
    pub limit: usize,
    /// A quarter more than the most that a sweep has had to leave, so growth pays for each sweep.
    sweep_above: usize,
    /// With more chunks than this, or more large cells, the end of the call is worth a `tidy`.
    tidy_above_chunks: usize,
    tidy_above_large_cells: usize,
    had_many_large_cells: bool,
}

impl Heap {
    pub const fn new(limit: usize) -> Self {
        Self {
            chunks: Chunks::new(),
            large: Usage { cells: 0, bytes: 0 },
            large_allocations: 0,
            most_large_allocations: u64::MAX,
            quarantine: Quarantine::new(),
            limit,
            sweep_above: FIRST_SWEEP,
            tidy_above_chunks: SPARE_CHUNKS,
            tidy_above_large_cells: MANY_LARGE_CELLS,
            had_many_large_cells: false,
        }
    }

    /// A run of fresh cells of `words` words, which the caller must link.
    pub fn refill(&mut self, words: usize, lists: &FreeLists) -> Option<Run> {
        if self.is_sweep_due(RUN) {
            self.make_room(RUN, lists)?;
        }
        self.chunks.take_run(words).or_else(|| {
            self.sweep(lists);
            self.chunks.take_run(words)
        })
    }

    /// As `refill`, for a helper: the cells go on their free list.
    #[cold]
    pub fn refill_list(&mut self, words: usize, lists: &FreeLists) -> Option<()> {
        let (run, size) = (self.refill(words, lists)?, words * WORD);
        let (mut cell, mut next) = (run.end, lists[words].replace(run.start as u64));
        // Plain integers keep the loop fast in debug builds.
        while cell > run.start {
            cell -= size;
            // SAFETY: the cell is inside a fresh run.
            unsafe { *(cell as *mut u64) = next };
            next = cell as u64;
        }
        Some(())
    }

    /// The address of a new large cell, with its two sizes written.
    pub fn allocate_large(&mut self, words: u64, counted: u64, lists: &FreeLists) -> Option<usize> {
        // Under `isize::MAX`, with room to spare for the sums of sizes.
        if words > (usize::MAX / 4 / WORD) as u64 || self.large_allocations >= self.most_large_allocations {
            return None;
        }
        let layout = large_layout(words);
        if self.is_sweep_due(layout.size()) {
            self.make_room(layout.size(), lists)?;
            self.chunks.trim(SPARE_CHUNKS);
        }
        // SAFETY: the size is not 0.
        let allocate = || unsafe { System.alloc(layout) } as usize;
        let mut block = allocate();
        if block == 0 {
            self.give_back(0, lists);
            block = allocate();
            if block == 0 {
                return None;
            }
        }
        let cell = block + PREFIX;
        // A dead cell's link has no room for more bits, such as the tag of a `malloc` that tags memory.
        if cell >> ADDRESS_BITS != 0 {
            // SAFETY: the block is new, and has this layout.
            unsafe { System.dealloc(block as *mut u8, layout) };
            return None;
        }
        // SAFETY: both words are in the block's prefix.
        unsafe {
            *(cell.wrapping_add_signed(CELL_LARGE_WORDS) as *mut u64) = words;
            *(cell.wrapping_add_signed(CELL_LARGE_COUNTED) as *mut u64) = counted;
        }
        self.large.cells += 1;
        self.large.bytes += layout.size();
        self.large_allocations += 1;
        self.had_many_large_cells |= self.large.cells > self.tidy_above_large_cells;
        Some(cell)
    }

    /// # Safety
    ///
    /// `cell` came from this heap's `allocate_large`, and is not used again.
    pub unsafe fn free_large(&mut self, cell: usize) {
        // SAFETY: the caller's promise.
        let Some(layout) = (unsafe { self.quarantine.free(cell) }) else { return };
        self.large.cells -= 1;
        self.large.bytes -= layout.size();
        // The room that it leaves goes back to `malloc`, so it does not put off the next sweep.
        self.sweep_above = FIRST_SWEEP.max(self.sweep_above.saturating_sub(layout.size()));
    }

    /// What was handed out and is on no free list. It takes time in proportion to the free cells.
    pub fn live(&self, lists: &FreeLists) -> Usage {
        let mut live = self.large;
        for run in self.chunks.runs() {
            live.cells += (run.end - run.start) / (run.words * WORD);
            live.bytes += run.end - run.start;
        }
        for (words, list) in lists.iter().enumerate() {
            let mut cell = list.get();
            while cell != 0 {
                // A cell that was freed twice makes a cycle.
                assert!(live.cells > self.large.cells, "the free lists hold more cells than the heap");
                live.cells -= 1;
                live.bytes -= words * WORD;
                // SAFETY: a free cell is mapped, and starts with the link to the next.
                cell = unsafe { *(cell as *const u64) };
            }
        }
        live
    }

    pub fn set_limit(&mut self, limit: usize, lists: &FreeLists) {
        self.limit = limit;
        // Cells on the free lists are taken without a check.
        if self.held() > limit {
            self.sweep(lists);
        }
    }

    pub fn wants_tidying(&self) -> bool {
        self.chunks.count > self.tidy_above_chunks || self.had_many_large_cells
    }

    /// Gives large leftovers back to the system, after a call.
    pub fn tidy(&mut self, lists: &FreeLists) {
        if self.chunks.count > self.tidy_above_chunks {
            self.give_back(SPARE_CHUNKS, lists);
            self.sweep_above = FIRST_SWEEP.max(plus_a_quarter(self.held()));
            self.tidy_above_chunks =
                SPARE_CHUNKS + plus_a_quarter(self.chunks.count.saturating_sub(SPARE_CHUNKS));
        }
        if std::mem::take(&mut self.had_many_large_cells) {
            system::trim_malloc();
            self.tidy_above_large_cells = MANY_LARGE_CELLS + plus_a_quarter(self.large.cells);
        }
    }

    /// Unmaps every chunk.
    ///
    /// # Safety
    ///
    /// No small cell is used again.
    pub unsafe fn unmap(&mut self, lists: &FreeLists) {
        lists.iter().for_each(|list| list.set(0));
        self.chunks.free_runs(|_| true);
        self.chunks.trim(0);
    }

    #[cfg(test)]
    pub fn mapped(&self) -> usize {
        self.chunks.count * chunks::CHUNK
    }

    fn held(&self) -> usize {
        self.chunks.used_runs * RUN + self.large.bytes
    }

    fn is_sweep_due(&self, bytes: usize) -> bool {
        let wanted = self.held() + bytes;
        wanted > self.sweep_above || wanted > self.limit
    }

    /// Sweeps, and fails if `bytes` more are still over the limit.
    fn make_room(&mut self, bytes: usize, lists: &FreeLists) -> Option<()> {
        self.sweep(lists);
        let wanted = self.held() + bytes;
        (wanted <= self.limit).then(|| self.sweep_above = self.sweep_above.max(plus_a_quarter(wanted)))
    }

    fn give_back(&mut self, spare_chunks: usize, lists: &FreeLists) {
        self.sweep(lists);
        self.chunks.trim(spare_chunks);
    }

    fn sweep(&mut self, lists: &FreeLists) {
        // SAFETY: see the type's documentation.
        unsafe { sweep::sweep(&mut self.chunks, lists) }
    }
}

fn large_layout(words: u64) -> Layout {
    // SAFETY: `allocate_large` bounds `words`, so the size is far below `isize::MAX`.
    unsafe { Layout::from_size_align_unchecked(PREFIX + words as usize * WORD, WORD) }
}

fn plus_a_quarter(size: usize) -> usize {
    size + size / 4
}
