//! The continuous solvers, and the derivatives that they need.

pub mod eval;
pub mod lp;
pub mod nlp;
