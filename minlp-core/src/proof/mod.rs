//! Bounds and proofs: spatial branch and bound on a linear relaxation.

pub mod binary_expansion;
pub mod convexity;
pub mod cut_pool;
pub mod cuts;
pub mod dinkelbach;
pub mod divisible;
pub mod quadratic;
pub mod relax;
pub mod reuse;
pub mod tree;
