//! Bounds and proofs: spatial branch and bound on a linear relaxation.

pub mod convexity;
pub mod cuts;
pub mod relax;
pub mod tree;
