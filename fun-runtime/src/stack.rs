//! The stack that Fun's frames live on. From low addresses to high:
//!
//! ```text
//! guard | slack | need | deep frames | kept frames | arguments
//!                      ^ floor       ^ soft limit  ^ top
//! ```
//!
//! Generated code checks against the soft limit first, so the runtime learns which calls went deep
//! and gives their pages back, and other calls pay nothing.

use crate::system::{self, PAGE, Region};

/// Room below the deepest frame for helpers, what they call, and the host's signal handlers.
const SLACK: usize = 1 << 20;
/// How much of the stack stays resident between calls, once it has been used.
const KEPT: usize = 16 << 20;
/// How much of it has small pages. Below that, page faults would cost more than the recursion.
const SHALLOW: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct Stack {
    region: Region,
    /// The limit that it was asked for. It may have got less.
    pub limit: usize,
    /// The size of the area for arguments, and of the room for one routine below `floor`.
    pub need: usize,
    pub floor: usize,
    pub top: usize,
}

impl Stack {
    /// No stack takes fewer addresses.
    pub const LEAST_BYTES: usize = PAGE + SLACK;

    /// A stack for `limit` bytes of frames, or for fewer if addresses are scarce: half of those that are left
    /// stay with the heap and the host.
    pub fn map(limit: usize, need: usize) -> Option<Self> {
        let need = need.max(1).checked_next_multiple_of(PAGE)?;
        let mut frames = limit.min(system::addresses_left().map_or(usize::MAX, |bytes| bytes / 2));
        if let Some(stack) = Self::map_exactly(limit, frames, need) {
            return Some(stack);
        }
        // Some other limit applies, which only trying can find.
        while frames > PAGE {
            frames /= 2;
            if system::has_room(Self::bytes(frames, need)?) {
                return Self::map_exactly(limit, frames / 2, need);
            }
        }
        None
    }

    pub fn soft_limit(self) -> usize {
        self.below_top(KEPT)
    }

    /// Gives back the pages below the soft limit.
    ///
    /// # Safety
    ///
    /// Here and below, no call is running on this stack.
    pub unsafe fn discard_deep_pages(self) {
        // SAFETY: the caller's promise.
        unsafe { self.region_below(KEPT).discard() }
    }

    pub unsafe fn unmap(self) {
        // SAFETY: the caller's promise.
        unsafe { self.region.unmap() }
    }

    fn bytes(frames: usize, need: usize) -> Option<usize> {
        let fixed = need.checked_mul(2)?.checked_add(Self::LEAST_BYTES)?;
        Some(frames.checked_next_multiple_of(PAGE).map_or(usize::MAX, |frames| frames.saturating_add(fixed)))
    }

    fn map_exactly(limit: usize, frames: usize, need: usize) -> Option<Self> {
        // gdb and perf end a backtrace where a caller's frame lies below its callee's.
        let region = Region::map_below(Self::bytes(frames, need)?, &raw const frames as usize)?;
        let top = region.end - need;
        let stack = Self { region, limit, need, floor: top - frames, top };
        // SAFETY: the mapping is new.
        if !unsafe { Region { end: region.start + PAGE, ..region }.forbid() } {
            // SAFETY: as above.
            unsafe { region.unmap() };
            return None;
        }
        region.advise_huge_pages(false);
        if frames > SHALLOW {
            stack.region_below(SHALLOW).advise_huge_pages(true);
        }
        Some(stack)
    }

    fn below_top(self, depth: usize) -> usize {
        self.top - depth.min(self.top - self.floor)
    }

    /// All that is usable and at least `depth`, a number of whole pages, below the top.
    fn region_below(self, depth: usize) -> Region {
        let start = self.region.start + PAGE;
        Region { start, end: self.top.saturating_sub(depth).max(start) }
    }
}
