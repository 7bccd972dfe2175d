//! What came of a solve, in the cases that every form of output tells apart.

use minlp_core::base::statistics::Statistics;
use minlp_core::solve::{Outcome, SolveError, Status, StopReason};

pub type Solved = Result<Outcome, SolveError>;

/// `None` if the solver refused the model.
pub fn statistics(solved: &Solved) -> Option<&Statistics> {
    solved.as_ref().map_or_else(SolveError::statistics, |outcome| Some(outcome.statistics()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conclusion {
    Optimal,
    Feasible(StopReason),
    Infeasible,
    /// It is proved that no solution beats the cutoff.
    CutOff,
    Unbounded,
    NoSolution(StopReason),
    /// The solver refused the model.
    Failure,
}

impl Conclusion {
    pub fn of(solved: &Solved) -> Self {
        match solved {
            Ok(outcome) if outcome.status() == Status::Optimal => Self::Optimal,
            Ok(outcome) => Self::Feasible(outcome.stop_reason()),
            Err(SolveError::Infeasible { .. }) => Self::Infeasible,
            Err(SolveError::Unbounded { .. }) => Self::Unbounded,
            Err(SolveError::NoSolution { stop_reason: StopReason::Proved, bound, .. }) => {
                bound.map_or(Self::Infeasible, |_| Self::CutOff)
            }
            Err(SolveError::NoSolution { stop_reason, .. }) => Self::NoSolution(*stop_reason),
            Err(_) => Self::Failure,
        }
    }
}
