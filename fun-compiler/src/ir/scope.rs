//! A table over ids whose changes can be undone, so that no walk has to copy its context.

use crate::support::{Id, IdVec};

pub struct Scope<I, T> {
    entries: IdVec<I, Option<T>>,
    /// What each change overwrote.
    trail: Vec<(I, Option<T>)>,
}

/// A moment that a [`Scope`] can go back to.
#[derive(Clone, Copy)]
pub struct Mark(usize);

impl<I: Id, T: Copy> Scope<I, T> {
    /// An empty table for the first `ids` ids.
    pub fn new(ids: usize) -> Self {
        Self { entries: vec![None; ids].into(), trail: Vec::new() }
    }

    pub fn get(&self, id: I) -> Option<T> {
        self.entries.get(id).copied().flatten()
    }

    pub fn set(&mut self, id: I, entry: Option<T>) {
        self.trail.push((id, std::mem::replace(&mut self.entries[id], entry)));
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub fn restore(&mut self, mark: Mark) {
        for (id, entry) in self.trail.drain(mark.0..).rev() {
            self.entries[id] = entry;
        }
    }
}
