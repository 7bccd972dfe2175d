//! Adaptive large neighbourhood search: fixes most integers of a point, and solves the small problem that is left.
//!
//! A step chooses an `Ordering` and a `SubSolver` by a bandit, has the `Fixer` fix integers in that order, and solves.

mod adaptive;
mod fixing;
mod linearise;
mod ordering;
mod request;
mod sub_solve;
mod sub_store;
mod undercover;

pub(super) use adaptive::{Alns, Neighbourhoods};
pub(super) use request::{Found, Request};
pub(super) use sub_solve::{Coverage, SubSolver};
pub(super) use sub_store::SubStore;
