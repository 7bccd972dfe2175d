//! How a part of the search learns of the best point so far and hands in its own.

use crate::base::budget::Budget;
use crate::model::problem::Row;

/// The end of a local solve with the integers fixed.
#[derive(Clone, Debug)]
pub struct SubNlpResult {
    pub point: Vec<f64>,
    pub objective: f64,
    pub feasible: bool,
}

/// Points and objectives are those of the problem that the part was built on, which minimises.
pub trait SolutionStore {
    /// Only objectives below this are of use: the incumbent's less the gap, or infinity without one.
    fn cutoff(&self) -> f64;

    /// What an objective must be under to count as better than `objective`.
    fn clearly_below(&self, objective: f64) -> f64 {
        objective
    }

    fn incumbent(&self) -> Option<&[f64]>;

    /// Linear rows that every solution meets, beyond those of the problem. An offer may add to them.
    fn lazy_rows(&self) -> &[Row] {
        &[]
    }

    /// Rounds `point` and checks it on the model as written. Returns its objective if it is feasible.
    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64>;

    /// Rounds and fixes the integers of `point`, solves for the rest from there, and offers the result.
    /// Returns `None` if those integers were tried lately, or propagation alone rules them out.
    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult>;
}

/// A store, as a tree on a reformulation with the same objective sees it. That tree hears of no incumbent or lazy row.
pub struct MappedStore<'a> {
    pub store: &'a mut dyn SolutionStore,
    /// From a point of the reformulation to one of the store's problem.
    pub restore: &'a dyn Fn(&[f64]) -> Vec<f64>,
    /// The other way.
    pub reformulate: &'a dyn Fn(&[f64]) -> Vec<f64>,
}

impl SolutionStore for MappedStore<'_> {
    fn cutoff(&self) -> f64 {
        self.store.cutoff()
    }

    fn clearly_below(&self, objective: f64) -> f64 {
        self.store.clearly_below(objective)
    }

    fn incumbent(&self) -> Option<&[f64]> {
        None
    }

    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        self.store.offer(&(self.restore)(point), budget)
    }

    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let solved = self.store.solve_sub_nlp(&(self.restore)(point), budget)?;
        Some(SubNlpResult { point: (self.reformulate)(&solved.point), ..solved })
    }
}
