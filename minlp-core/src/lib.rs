//! The problem form, solver and .nl format behind the `minlp` crate. Depend on that crate instead.

pub mod budget;
pub mod convexity;
pub mod cuts;
pub mod display;
pub mod eval;
pub mod graph;
pub mod host;
pub mod interval;
pub mod logic;
pub mod lp;
pub mod math;
pub mod nl;
pub mod nlp;
pub mod penalty;
pub mod presolve;
pub mod problem;
pub mod propagate;
pub mod relax;
pub mod search;
#[cfg(test)]
mod sketch;
pub mod solve;
pub mod tree;
pub mod units;
