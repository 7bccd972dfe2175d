//! The exact penalty method: the loop as published, and the weighted loop that the search runs.

mod encoding;
mod fixings;
mod function;
mod plan;
mod published;
mod subproblem;
#[cfg(test)]
mod tests;
mod weighted;
mod windows;

pub use encoding::UnboundedInteger;
pub use function::Penalty;
pub use published::{Published, Round, published};
pub use weighted::WeightedLoop;
