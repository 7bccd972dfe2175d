//! The continuous solvers, and the derivatives that they need.

mod dense_loops;
pub mod eval;
pub mod lp;
pub mod nlp;
