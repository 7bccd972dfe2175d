//! Turns logic and kinks into smooth rows over helper variables, for both front ends.
//!
//! [`ModelBuilder`] records the model as written. `lower` then takes it through three steps: `shield` keeps a
//! branch that is not taken from being undefined, `kinks` replaces `abs`, `min`, `max` and `piecewise` by
//! conditional rows, and every conditional row gets big-M terms.

mod bounds;
mod builder;
mod check;
mod curve;
mod directions;
mod kinks;
mod lower;
mod ranges;
mod resting;
mod shield;
mod start;

pub use builder::ModelBuilder;
pub use check::DataError;
pub(crate) use curve::curve_of;
pub(crate) use lower::{lower, with_decisions_fixed};
pub(crate) use ranges::Support;
pub(crate) use start::{complete_point, complete_start};

pub use crate::model::problem::{Guard, Sos};
