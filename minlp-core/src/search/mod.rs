//! The search around the penalty loop.

mod findings;
mod settings;

pub use findings::{Candidate, Ending, Event, Findings};
pub use settings::{Part, Settings};
