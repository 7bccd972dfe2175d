//! Turns logic and kinks into smooth rows over helper variables, for both front ends.
//!
//! [`ModelBuilder`] records the model as written. `lower` then takes it through three steps: `stand_ins` keeps a
//! branch that is not taken from being undefined, `kinks` replaces `abs`, `min`, `max`, `piecewise`, `floor`
//! and `ceil` by helpers, and every conditional row gets big-M terms.

mod bounds;
mod builder;
mod check;
mod curve;
mod directions;
mod discrete;
mod idle_point;
mod kinks;
mod lattice;
mod lower;
mod lowering;
mod proposition;
mod ranges;
mod ranks;
mod rounding;
mod stand_ins;
mod start;
mod support;
mod switching;
mod vectors;

pub use builder::ModelBuilder;
pub use check::DataError;
pub(crate) use curve::curve_of;
pub use discrete::{NotDiscrete, Relation};
pub(crate) use lower::{lower, with_decisions_fixed};
pub use proposition::{Cases, Proposition};
pub(crate) use start::{complete_point, complete_start};
pub(crate) use support::Support;

pub use crate::model::problem::{Guard, Sos};
