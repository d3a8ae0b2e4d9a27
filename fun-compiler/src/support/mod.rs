//! Containers and utilities that know nothing about Fun.

mod components;
mod graph;
mod id_set;
mod ids;
mod stack;

pub use components::strongly_connected_components;
pub use graph::Graph;
pub use id_set::IdSet;
pub(crate) use ids::id;
pub use ids::{Id, IdVec};
pub use rustc_hash::{FxHashMap as Map, FxHashSet as Set};
pub use stack::{Deep, on_large_stack};
