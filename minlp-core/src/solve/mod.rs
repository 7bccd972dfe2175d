//! What a user asks for and gets back, and the driver between them.

mod alternatives;
mod conflict;
mod driver;
mod error;
mod given_start;
mod lazy;
mod least_violation;
mod methods;
mod multipliers;
mod options;
mod outcome;
mod progress;
mod ranked;
mod report;
mod resume;
mod status;
#[cfg(feature = "serde")]
mod stored;

pub use conflict::{Cause, Conflict};
pub use driver::{solve, solve_watched};
pub use error::SolveError;
pub use given_start::{clear_start, start_of, variable_names};
pub use lazy::solve_lazily;
pub use multipliers::Multipliers;
pub use options::{Method, Options, with_cutoff, with_share};
pub use outcome::{Outcome, multipliers_of, outputs_of, point_of, value_of};
pub use progress::{CancelToken, Progress};
pub use status::{Status, StopReason};
#[cfg(feature = "serde")]
pub use stored::number_or_null;
