//! What the search reports, as it goes and at the end. Objectives and bounds are in the problem's own sense.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::Record;
use crate::base::statistics::{ModelSize, Statistics};
use crate::model::problem::Problem;
use crate::penalty::Round;

/// A point that was rounded and then checked.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub point: Vec<f64>,
    pub objective: f64,
    /// The heuristic that found it.
    pub finder: Option<&'static str>,
}

/// Why the search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The best solution is proved optimal within the gap.
    Optimal,
    /// It is proved that there is no solution.
    Infeasible,
    /// There is a solution, and evidence that the objective has no limit.
    Unbounded,
    /// The objective target was reached.
    Target,
    /// The budget's deadline passed, or one of its flags was raised.
    Interrupted,
    /// The observer asked to stop.
    Stopped,
    /// The search used its allowance of work, or ran out of things to try.
    WorkDone,
}

/// The state of a running search.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub best: Option<&'a Candidate>,
    pub bound: Option<f64>,
    /// Whether `best` is new since the last event.
    pub improved: bool,
    pub statistics: &'a Statistics,
}

/// Sees each new best point, and the bound from time to time, and may stop the search.
pub type Observer<'a> = &'a mut (dyn FnMut(Event) -> ControlFlow<()> + 'a);

/// The result of a search.
#[derive(Clone, Debug)]
pub struct Findings {
    /// The best first.
    pub solutions: Vec<Candidate>,
    /// With no solution, the rounded point that came nearest to being one.
    pub closest: Option<Vec<f64>>,
    /// No solution is better than this; or why there is no such bound.
    pub bound: Result<f64, String>,
    pub ending: Ending,
    /// Those of the exact penalty loop.
    pub rounds: Vec<Round>,
    /// Hints for the search of a like problem, if the task has a history.
    pub record: Option<Arc<Record>>,
}

/// How the search of the presolved problem ended, in that problem's units.
pub(super) struct Conclusion {
    pub ending: Ending,
    pub bound: Result<f64, String>,
    pub rounds: Vec<Round>,
    pub record: Option<Record>,
}

impl ModelSize {
    pub(crate) fn of(Problem { variables, rows, .. }: &Problem) -> Self {
        Self {
            variables: variables.len(),
            integers: variables.iter().filter(|variable| variable.integer).count(),
            constraints: rows.len(),
            nonlinear_constraints: rows.iter().filter(|row| !row.body.is_linear()).count(),
        }
    }
}
