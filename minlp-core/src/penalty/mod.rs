//! The exact penalty method: the loop as published, and the weighted loop that the search runs.

mod encoding;
mod function;
mod published;

pub use encoding::UnboundedInteger;
pub use function::Penalty;
pub use published::{Published, Round, published};
