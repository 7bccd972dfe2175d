//! The ways to split a node.

use crate::base::interval::Interval;
use crate::proof::tree::workspace::Workspace;

/// From this fraction on the upper child comes first: rounding up settles more, and finds solutions sooner.
const UP_FIRST_FROM: f64 = 0.2;

/// A way to split a node in two: down, then up.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub column: usize,
    pub ranges: [Interval; 2],
    /// What each child's gain is taken to be in proportion to.
    pub distances: [f64; 2],
    /// Whether it is for a nonconvex term, and not for a fractional value.
    pub is_spatial: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub candidate: Candidate,
    pub is_up_first: bool,
    /// What strong branching has proved of each child.
    pub bounds: [f64; 2],
    pub parent_objective: f64,
}

/// The branch that made a node, kept until its gain is known.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    pub column: usize,
    pub way: usize,
    pub distance: f64,
    pub is_spatial: bool,
    pub parent_objective: f64,
}

impl Split {
    pub fn new(candidate: Candidate, point: &[f64], parent_objective: f64) -> Self {
        let [down, up] = candidate.ranges;
        let is_up_first = point[candidate.column] >= down.upper + UP_FIRST_FROM * (up.lower - down.upper);
        Self { candidate, is_up_first, bounds: [f64::NEG_INFINITY; 2], parent_objective }
    }

    pub fn origin(&self, way: usize) -> Option<Origin> {
        let Self { candidate: Candidate { column, distances, is_spatial, .. }, parent_objective, .. } = *self;
        let is_telling = parent_objective.is_finite() && distances[way] > 0.0;
        is_telling.then_some(Origin { column, way, distance: distances[way], is_spatial, parent_objective })
    }
}

/// A split for each fractional integer of the highest priority.
pub fn integer_candidates(workspace: &Workspace) -> Vec<Candidate> {
    let candidate = |column: usize| {
        let (range, value) = (workspace.domain.bounds(column), workspace.point[column]);
        let ranges = [Interval::new(range.lower, value.floor()), Interval::new(value.ceil(), range.upper)];
        Candidate {
            column,
            ranges,
            distances: [value - value.floor(), value.ceil() - value],
            is_spatial: false,
        }
    };
    let priority = |column: usize| workspace.problem.variables[column].priority;
    let highest = workspace.fractional().map(priority).max();
    workspace.fractional().filter(|&column| Some(priority(column)) == highest).map(candidate).collect()
}
