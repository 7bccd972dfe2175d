//! Branch and bound for a quadratic objective over linear rows, where the quadratic itself bounds each node.
//!
//! `model` reads the problem, `convexify` makes a strictly convex `program` that lies below it, `active_set` solves
//! that on the bounds of a node, and `tree` branches.

mod active_set;
mod convexify;
mod dense;
mod model;
mod program;
#[cfg(test)]
mod tests;
mod tree;

pub use model::QuadraticModel;
pub use tree::{QuadraticRecord, QuadraticTree};
