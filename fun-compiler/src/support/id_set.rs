//! A sparse bit set of ids: cheap to copy and to join, and iterated in order.

use super::Id;
use std::marker::PhantomData;

#[derive(Clone, Debug, PartialEq)]
pub struct IdSet<I> {
    /// Each run of 64 ids that has a member, in order: its number and its members.
    runs: Vec<(usize, u64)>,
    id: PhantomData<I>,
}

impl<I: Id> IdSet<I> {
    /// Returns whether `id` is new.
    pub fn insert(&mut self, id: I) -> bool {
        let (position, bit) = self.find(id);
        let position = position.unwrap_or_else(|position| {
            self.runs.insert(position, (id.index() / 64, 0));
            position
        });
        let is_new = self.runs[position].1 & bit == 0;
        self.runs[position].1 |= bit;
        is_new
    }

    /// Returns whether `id` was a member.
    pub fn remove(&mut self, id: I) -> bool {
        let (Ok(position), bit) = self.find(id) else { return false };
        let members = self.runs[position].1;
        self.runs[position].1 &= !bit;
        if members == bit {
            self.runs.remove(position);
        }
        members & bit != 0
    }

    pub fn contains(&self, id: I) -> bool {
        matches!(self.find(id), (Ok(position), bit) if self.runs[position].1 & bit != 0)
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn union_with(&mut self, other: &Self) {
        // Both are in order, so the next run is often at the next position.
        let mut next = 0;
        for (done, &(run, members)) in other.runs.iter().enumerate() {
            if next == self.runs.len() {
                return self.runs.extend_from_slice(&other.runs[done..]);
            }
            let position = if self.runs[next].0 == run { Ok(next) } else { self.position(run) };
            match position {
                Ok(position) => self.runs[position].1 |= members,
                Err(position) => self.runs.insert(position, (run, members)),
            }
            next = position.unwrap_or_else(|position| position) + 1;
        }
    }

    /// Like [`Self::union_with`], in time that depends on the smaller set.
    pub fn absorb(&mut self, mut other: Self) {
        if other.runs.len() > self.runs.len() {
            std::mem::swap(self, &mut other);
        }
        self.union_with(&other);
    }

    /// The members that `other` lacks.
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = I> + 'a {
        self.runs.iter().flat_map(|&(run, members)| {
            let excluded = other.position(run).map_or(0, |position| other.runs[position].1);
            ids_of(run, members & !excluded)
        })
    }

    pub fn iter(&self) -> impl Iterator<Item = I> + '_ {
        self.runs.iter().flat_map(|&(run, members)| ids_of(run, members))
    }

    fn position(&self, run: usize) -> Result<usize, usize> {
        self.runs.binary_search_by_key(&run, |entry| entry.0)
    }

    fn find(&self, id: I) -> (Result<usize, usize>, u64) {
        (self.position(id.index() / 64), 1 << (id.index() % 64))
    }
}

impl<I> Default for IdSet<I> {
    fn default() -> Self {
        Self { runs: Vec::new(), id: PhantomData }
    }
}

impl<I: Id> Extend<I> for IdSet<I> {
    fn extend<Ids: IntoIterator<Item = I>>(&mut self, ids: Ids) {
        for id in ids {
            self.insert(id);
        }
    }
}

impl<I: Id> FromIterator<I> for IdSet<I> {
    fn from_iter<Ids: IntoIterator<Item = I>>(ids: Ids) -> Self {
        let mut set = Self::default();
        set.extend(ids);
        set
    }
}

fn ids_of<I: Id>(run: usize, mut members: u64) -> impl Iterator<Item = I> {
    std::iter::from_fn(move || {
        let lowest = (members != 0).then(|| members.trailing_zeros() as usize)?;
        members &= members - 1;
        Some(I::from_index(run * 64 + lowest))
    })
}
