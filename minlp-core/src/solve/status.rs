//! What is known of a solution, and why the run ended.

use std::fmt;

/// What is known of a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Status {
    /// It is proved that no solution is better by more than the gap.
    Optimal,
    /// It meets the constraints. A better one may exist.
    Feasible,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
        })
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum StopReason {
    /// The answer was proved.
    Proved,
    /// A solution was as good as the objective target.
    TargetReached,
    /// The time was up.
    TimeLimit,
    /// The cancel token was cancelled.
    Cancelled,
    /// The progress callback asked to stop.
    Callback,
    /// The method had done its count of work, or had nothing left to try.
    WorkDone,
}

impl fmt::Display for StopReason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Proved => "proved",
            Self::TargetReached => "the target was reached",
            Self::TimeLimit => "the time limit was reached",
            Self::Cancelled => "cancelled",
            Self::Callback => "stopped by the callback",
            Self::WorkDone => "the search ended by itself",
        })
    }
}

/// The distance from `objective` to `bound` as a share of the larger, or zero within `absolute_gap`.
pub(super) fn relative_gap(objective: f64, bound: f64, absolute_gap: f64) -> f64 {
    let distance = (objective - bound).abs();
    if distance <= absolute_gap { 0.0 } else { distance / objective.abs().max(bound.abs()) }
}
