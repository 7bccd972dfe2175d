//! The problem form, solver and file formats behind the `minlp` crate. Depend on that crate instead.
//!
//! docs/architecture.md maps the modules, and gives the order in which they depend on one another.

pub mod base;
pub mod model;
pub mod numerics;
pub mod penalty;
pub mod presolve;
pub mod proof;
pub mod search;
pub mod solution_store;
pub mod solve;
