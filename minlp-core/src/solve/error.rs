//! Why there is no solution to return.

use std::fmt;

use super::{Conflict, Outcome, StopReason};
use crate::base::statistics::Statistics;
use crate::model::display::{Number, printable};
use crate::model::logic::DataError;
use crate::penalty::Round;

/// The violated constraints that a message lists.
const LISTED_VIOLATIONS: usize = 5;

/// Why there is no solution to return. It prints as a message for the user.
///
/// ```
/// # use minlp_core::solve::SolveError;
/// /// The constraints to look at first.
/// fn suspects(error: &SolveError) -> Vec<&str> {
///     match error {
///         SolveError::Infeasible { conflict, .. } => conflict.constraints().collect(),
///         SolveError::NoSolution { violations, .. } => violations.iter().map(|(name, _)| name.as_str()).collect(),
///         _ => Vec::new(),
///     }
/// }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum SolveError {
    /// It is proved that no point meets the constraints.
    #[non_exhaustive]
    Infeasible {
        /// Constraints and bounds that cannot hold together.
        conflict: Conflict,
        /// The counts of the proof, without the search for the conflict.
        statistics: Box<Statistics>,
    },
    /// No solution was found, though one may exist.
    #[non_exhaustive]
    NoSolution {
        /// Why the run ended.
        stop_reason: StopReason,
        /// The name and value of each variable at the point that came closest.
        closest: Vec<(String, f64)>,
        /// The constraints that this point violates and by how much, the worst first. An undefined one is
        /// violated by infinity.
        violations: Vec<(String, f64)>,
        /// No solution has a better objective than this, if the run got so far.
        bound: Option<f64>,
        /// The rounds of `Method::ExactPenalty`.
        rounds: Vec<Round>,
        /// The counts of the run.
        statistics: Box<Statistics>,
    },
    /// There are solutions, and evidence that their objective has no limit.
    #[non_exhaustive]
    Unbounded {
        /// One of those solutions.
        feasible: Box<Outcome>,
    },
    /// The model's data is at fault.
    #[non_exhaustive]
    InvalidData {
        /// The parameter, variable or constraint, with its index.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// An option is out of range.
    #[non_exhaustive]
    InvalidOption {
        /// The option.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
}

impl SolveError {
    /// The counts of the run, unless bad data or a bad option kept it from starting.
    pub fn statistics(&self) -> Option<&Statistics> {
        match self {
            Self::Infeasible { statistics, .. } | Self::NoSolution { statistics, .. } => Some(statistics),
            Self::Unbounded { feasible } => Some(feasible.statistics()),
            Self::InvalidData { .. } | Self::InvalidOption { .. } => None,
        }
    }
}

impl From<DataError> for SolveError {
    fn from(DataError { name, reason }: DataError) -> Self {
        Self::InvalidData { name, reason }
    }
}

impl fmt::Display for SolveError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible { conflict, .. } => write!(out, "the model is infeasible: {conflict}"),
            Self::NoSolution { stop_reason: StopReason::Proved, bound, .. } => out.write_str(match bound {
                Some(_) => "it is proved that no solution beats the cutoff",
                None => "it is proved that this part of the model holds no solution",
            }),
            Self::NoSolution { stop_reason, violations, .. } => {
                write!(out, "no solution was found ({stop_reason}), though one may exist")?;
                write_violations(out, violations)
            }
            Self::Unbounded { feasible } => write!(
                out,
                "the model is unbounded: its objective improves without limit from a solution at {}",
                Number(feasible.objective())
            ),
            Self::InvalidData { name, reason } => write!(out, "`{}`: {}", printable(name), printable(reason)),
            Self::InvalidOption { name, reason } => write!(out, "option `{name}`: {reason}"),
        }
    }
}

impl std::error::Error for SolveError {}

fn write_violations(out: &mut fmt::Formatter<'_>, violations: &[(String, f64)]) -> fmt::Result {
    for (position, (name, amount)) in violations.iter().take(LISTED_VIOLATIONS).enumerate() {
        out.write_str(if position == 0 { "; at the closest point " } else { ", " })?;
        if amount.is_finite() {
            write!(out, "`{}` misses by {}", printable(name), Number(*amount))?;
        } else {
            write!(out, "`{}` is undefined", printable(name))?;
        }
    }
    match violations.len().saturating_sub(LISTED_VIOLATIONS) {
        0 => Ok(()),
        more => write!(out, ", and {more} more"),
    }
}
