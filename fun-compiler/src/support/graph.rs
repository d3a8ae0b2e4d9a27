//! Reachability: the least set that has some nodes and is closed under some edges.

use super::{Map, Set};
use std::hash::Hash;

pub struct Graph<N> {
    pub seeds: Vec<N>,
    pub edges: Map<N, Vec<N>>,
}

impl<N: Copy + Eq + Hash> Graph<N> {
    pub fn edge(&mut self, from: N, to: N) {
        self.edges.entry(from).or_default().push(to);
    }

    /// The seeds and all that they reach. It uses the graph up.
    pub fn reach(&mut self) -> Set<N> {
        let mut reached = Set::default();
        while let Some(node) = self.seeds.pop() {
            if reached.insert(node) {
                self.seeds.extend(self.edges.remove(&node).unwrap_or_default());
            }
        }
        reached
    }
}

impl<N> Default for Graph<N> {
    fn default() -> Self {
        Self { seeds: Vec::new(), edges: Map::default() }
    }
}
