//! The branching rule: where to split a node.

mod candidate;
mod orbital;
mod pseudo_costs;
mod reliability;
mod spatial;

pub use candidate::{Candidate, Origin, Split, integer_candidates};
pub use orbital::OrbitalBranching;
pub use pseudo_costs::{Observation, PseudoCosts};
pub use reliability::{Choice, ReliabilityBranching};
