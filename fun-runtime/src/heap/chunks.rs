//! The memory of small cells: a list of chunks, each cut into runs that hold cells of one size.

use crate::abi::{ADDRESS_BITS, WORD};
use crate::system::Region;
use std::cell::Cell;

/// The size and the alignment of a chunk: one huge page.
pub const CHUNK: usize = 2 << 20;
/// Small enough to be still in the first cache when its cells, just linked, are used.
pub const RUN: usize = 16 << 10;
const RUNS: usize = CHUNK / RUN;

pub struct Chunks {
    first: Link,
    /// No run before this one is unused. If the chunk is `None`, no run at all is.
    cursor: (Link, usize),
    last: Link,
    pub count: usize,
    pub used_runs: usize,
}

/// A run that is in use, from its first cell to the end of its last.
pub struct Run {
    pub start: usize,
    pub end: usize,
    pub words: usize,
}

/// A chunk stays mapped for as long as it is linked.
type Link = Option<&'static Header>;

/// The start of a chunk. All zeros is a chunk with no run in use.
#[repr(C, align(64))]
struct Header {
    next: Cell<Link>,
    /// The size of the cells in each run, or 0 if it is unused.
    words: [Cell<u8>; RUNS],
}

impl Chunks {
    pub const fn new() -> Self {
        Self { first: None, cursor: (None, 0), last: None, count: 0, used_runs: 0 }
    }

    /// Takes the first unused run, from a new chunk if need be.
    pub fn take_run(&mut self, words: usize) -> Option<Run> {
        loop {
            let (chunk, mut index) = match self.cursor {
                (Some(chunk), index) => (chunk, index),
                (None, _) => (self.add_chunk()?, 0),
            };
            while index < RUNS && chunk.words[index].get() != 0 {
                index += 1;
            }
            if index < RUNS {
                chunk.words[index].set(words as u8);
                self.cursor = (Some(chunk), index + 1);
                self.used_runs += 1;
                return Some(chunk.run(index));
            }
            self.cursor = (chunk.next.get(), 0);
        }
    }

    /// The runs in use, in the order in which unused ones are taken.
    pub fn runs(&self) -> impl Iterator<Item = Run> {
        self.places().map(|(chunk, index)| chunk.run(index))
    }

    /// Makes unused each run that `is_free` picks.
    pub fn free_runs(&mut self, mut is_free: impl FnMut(Run) -> bool) {
        for (chunk, index) in self.places() {
            if is_free(chunk.run(index)) {
                chunk.words[index].set(0);
                self.used_runs -= 1;
            }
        }
        self.cursor = (self.first, 0);
    }

    /// Unmaps the chunks that have no run in use, but for the first `spare` of them.
    pub fn trim(&mut self, mut spare: usize) {
        let mut next = self.first;
        *self = Self { used_runs: self.used_runs, ..Self::new() };
        while let Some(chunk) = next {
            next = chunk.next.take();
            if chunk.words.iter().any(|words| words.get() != 0) {
                self.append(chunk);
            } else if spare > 0 {
                spare -= 1;
                self.append(chunk);
            } else {
                let start = chunk.address();
                // SAFETY: it holds no cell, and is no longer linked.
                unsafe { Region { start, end: start + CHUNK }.unmap() };
            }
        }
        self.cursor = (self.first, 0);
    }

    fn places(&self) -> impl Iterator<Item = (&'static Header, usize)> + use<> {
        std::iter::successors(self.first, |chunk| chunk.next.get())
            .flat_map(|chunk| (0..RUNS).map(move |index| (chunk, index)))
            .filter(|&(chunk, index)| chunk.words[index].get() != 0)
    }

    fn add_chunk(&mut self) -> Option<&'static Header> {
        let wide = Region::map(2 * CHUNK)?;
        if wide.end >> ADDRESS_BITS != 0 {
            // SAFETY: the mapping is new.
            unsafe { wide.unmap() };
            return None;
        }
        // Mappings grow downwards, so the higher choice is next to the chunk before, and the system merges them.
        let end = wide.end / CHUNK * CHUNK;
        let region = Region { start: end - CHUNK, end };
        // SAFETY: the mapping is new, and these parts are outside the chunk.
        unsafe {
            Region { end: region.start, ..wide }.unmap();
            Region { start: region.end, ..wide }.unmap();
        }
        // A thread that allocates little pays only for the small pages that it touches.
        region.advise_huge_pages(self.count > 0);
        // SAFETY: the memory is aligned and zeroed, and stays mapped until `trim` unlinks it.
        let chunk = unsafe { &*(region.start as *const Header) };
        self.append(chunk);
        Some(chunk)
    }

    fn append(&mut self, chunk: &'static Header) {
        match self.last.replace(chunk) {
            Some(last) => last.next.set(Some(chunk)),
            None => self.first = Some(chunk),
        }
        self.count += 1;
    }
}

impl Header {
    fn address(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    fn run(&self, index: usize) -> Run {
        let words = usize::from(self.words[index].get());
        let start = self.address() + if index == 0 { size_of::<Self>() } else { index * RUN };
        let room = self.address() + (index + 1) * RUN - start;
        Run { start, end: start + room - room % (words * WORD), words }
    }
}
