//! Mixed-integer nonlinear optimization in pure Rust, with models checked at compile time.
//!
//! Declare a model with [`minlp!`], fill in its data, and solve it:
//!
//! ```
//! minlp::minlp! {
//!     /// The cheapest equal tanks that hold a volume.
//!     model Tanks {
//!         param volume: f64;
//!
//!         var count: u32 in 1..=10;
//!         var side: f64 in 0.5..=2.0;
//!
//!         minimize count * (20 + 6 * side^2);
//!
//!         subject to {
//!             holds: count * side^3 >= volume;
//!         }
//!     }
//! }
//!
//! let plan = Tanks { volume: 30.0 }.solve()?;
//! assert_eq!(plan.count, 4);
//! println!("{plan}");
//! # Ok::<(), minlp::SolveError>(())
//! ```
//!
//! [`Options`] control a run, which gives a [`Solution`] or a [`SolveError`]. A [`Problem`] is a model with its
//! data filled in, one made at run time by a [`ProblemBuilder`], or one read from an MPS, LP or .nl file: it can be
//! solved, printed, exported and differentiated.

#![warn(missing_docs)]

mod builder;
mod constraint;
mod family;
mod key;
mod solution;

#[doc(hidden)]
#[path = "support/mod.rs"]
pub mod __private;

pub use builder::{Constraint, Expr, ProblemBuilder, Variable};
pub use constraint::{ConstraintFamily, ConstraintValue};
pub use family::{Family, Iter};
pub use key::AsKey;
pub use minlp_core::base::math::real::Real;
pub use minlp_core::base::statistics::{Component, ComponentKind, ModelSize, Statistics};
pub use minlp_core::model::files::ReadError;
pub use minlp_core::model::nl::NlError;
pub use minlp_core::model::problem::Problem;
pub use minlp_core::numerics::eval::{Derivatives, LengthError};
pub use minlp_core::penalty::{Penalty, Round};
pub use minlp_core::search::Part;
pub use minlp_core::solve::{
    CancelToken, Cause, Conflict, Method, Options, Outcome, Progress, SolveError, Status, StopReason,
};
pub use solution::{Model, Solution};
pub use {nalgebra, nalgebra_sparse};

/// Declares a model: a struct of its data, with methods such as `new`, `solve` and `compile`.
///
#[doc = include_str!("../docs/language.md")]
#[macro_export]
macro_rules! minlp {
    // `$crate` finds this crate under whatever name the user's manifest gives it.
    ($($model:tt)*) => { $crate::__private::expand! { $crate $($model)* } };
}

/// The code of the rest of the manual, as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/results.md")]
    struct Results;
    #[doc = include_str!("../docs/files.md")]
    struct Files;
}
