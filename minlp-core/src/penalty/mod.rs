//! The exact penalty method: its function `H`, the loops that minimise it globally and locally, and the weighted loop.

mod exact_loop;
mod fixings;
mod function;
mod local_loop;
mod penalized;
mod plan;
mod samples;
mod subproblem;
#[cfg(test)]
mod tests;
mod weighted;
mod windows;

pub use exact_loop::{ExactLoop, LoopSettings};
pub use function::Penalty;
pub use local_loop::{LocalRun, local_loop};
pub use penalized::Round;
pub use weighted::WeightedLoop;
