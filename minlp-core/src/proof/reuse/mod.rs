//! What one proof leaves for the proof of a like problem: its splits, and the bases or duals that closed its leaves.
//!
//! All of it is advice. A split is made anew on the node's own range, so the children cover it whatever has changed,
//! and every bound is computed from the new data.

mod matching;
mod plan;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use matching::{Matching, Shape};
pub use plan::{Advice, Hint, Plan};

/// Which variable of the model each variable of a tree's problem is.
#[derive(Clone, Debug)]
pub struct Lineage {
    /// `None` for a helper, which has no name to be known by.
    pub sources: Vec<Option<usize>>,
    /// For each variable of the model, the one that it was in the earlier model.
    pub earlier: Arc<[Option<usize>]>,
    /// Whether the earlier model had all of them, as in a sweep. A horizon that has moved on has a new step, whose cost
    /// no old leaf allows for.
    pub is_same_model: bool,
}

impl Lineage {
    /// That of a problem with only the `kept` variables.
    pub fn of_kept(&self, kept: &[usize]) -> Self {
        Self { sources: kept.iter().map(|&own| self.sources[own]).collect(), ..self.clone() }
    }
}
