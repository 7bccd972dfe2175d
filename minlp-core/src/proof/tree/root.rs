//! What is done at the root only, since it serves the whole tree.

use super::Search;
use super::reduced_costs::within_reach;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Conflict;

#[derive(Debug)]
pub struct Root {
    /// The variables at the last optimum of its program.
    pub point: Option<Vec<f64>>,
    /// The safe bound of that program, and each column with a reduced cost and its bounds then.
    pub bound: f64,
    reduced_costs: Vec<(usize, f64, Interval)>,
    /// The level that the root's bounds were last tightened for.
    level: f64,
    pub squeezing: super::squeeze::Squeezing,
    pub rounds: super::rounds::Rounds,
}

impl Default for Root {
    fn default() -> Self {
        Self {
            point: None,
            bound: f64::NEG_INFINITY,
            reduced_costs: Vec::new(),
            level: f64::INFINITY,
            squeezing: Default::default(),
            rounds: Default::default(),
        }
    }
}

impl Search {
    pub(super) fn note_root_solution(&mut self, bound: f64) {
        let (lp, root) = (&self.relaxation.lp, &mut self.root);
        root.point = Some(self.point[..self.graph.variable_count].to_vec());
        root.bound = bound;
        root.reduced_costs.clear();
        for (column, &cost) in lp.safe_reduced_costs().iter().enumerate().take(self.graph.column_count()) {
            let (lower, upper) = lp.bounds(column);
            root.reduced_costs.extend((cost != 0.0).then_some((column, cost, Interval::new(lower, upper))));
        }
    }

    /// Between nodes: tightens the root's bounds if the level has fallen.
    pub(super) fn revisit_root(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        if self.objective.level >= self.root.level {
            return Ok(());
        }
        self.root.level = self.objective.level;
        self.paths.leave_all(&mut self.propagator);
        let room = self.root.level - self.root.bound;
        if room <= 0.0 {
            return Err(Conflict);
        }
        for &(column, cost, bounds) in self.root.reduced_costs.iter().filter(|_| room.is_finite()) {
            let range = within_reach(bounds, cost, room);
            self.propagator.tighten(column, range.lower, range.upper)?;
        }
        self.propagator.set_cutoff(self.root.level);
        self.propagator.propagate(budget)
    }
}
