//! Branch and bound on the linear relaxation, over integers and the arguments of nonconvex terms.
//!
//! A `Worker` owns all that solves one node. `Shared` holds the rest. Each thread has a copy of both.

mod branching;
mod conflicts;
mod cut_loop;
mod cutoff;
mod dives;
mod division;
mod domain;
mod known_solution;
mod lazy_rows;
mod node_loop;
mod node_queue;
mod propagators;
#[cfg(test)]
pub(crate) mod reduction_tests;
mod replay;
mod restarts;
#[cfg(test)]
pub(crate) mod samples;
mod separators;
mod shared;
mod solutions;
#[cfg(test)]
pub(crate) mod tests;
mod unbounded;
mod worker;
mod workspace;

use std::sync::Arc;

pub use cutoff::{Cutoff, reaching};
pub use replay::TreeRecord;
use shared::Shared;
pub use worker::TreeStatus;
use worker::Worker;
pub use workspace::Effort;
use workspace::Workspace;

use crate::base::budget::Budget;
use crate::base::work_limits::BEFORE_SYMMETRY;
use crate::model::problem::{Problem, Variable};
use crate::solution_store::SolutionStore;

/// A resumable branch and bound.
pub struct Tree {
    shared: Shared,
    /// None if propagation alone shows that there is no point.
    worker: Option<Box<Worker>>,
    /// The name of a user's function in the problem.
    opaque: Option<String>,
    /// The level at which the queue was last pruned for a count of its nodes.
    pruned_at: f64,
    /// The worker's work when it was copied from another thread's.
    inherited_work: u64,
}

impl Tree {
    pub fn new(problem: Arc<Problem>, effort: Effort, seed: u64, budget: &mut Budget) -> Self {
        let (used, _) = problem.used_by(problem.functions());
        let opaque =
            problem.elements.iter().zip(used).find(|(element, used)| *used && element.kernel.is_opaque());
        let opaque = opaque.map(|(element, _)| format!("{:?}", element.kernel));
        let workspace = Workspace::new(problem, effort, seed, budget);
        let shared = Shared::new(workspace.as_ref().map_or(0, |workspace| workspace.graph.column_count()));
        let worker = workspace.map(|workspace| Box::new(Worker::new(workspace)));
        Self { shared, worker, opaque, pruned_at: f64::INFINITY, inherited_work: 0 }
    }

    /// Lets it keep just one of each set of symmetric solutions. That suits a store that wants only the best, and
    /// takes every point that meets the problem's rows.
    pub fn using_symmetry(mut self) -> Self {
        let threshold = |worker: &Worker| BEFORE_SYMMETRY.for_size(worker.workspace.graph.size());
        self.worker.iter_mut().for_each(|worker| worker.symmetry_due = Some(threshold(worker)));
        self
    }

    /// The problem, and its variables with the bounds that the root has found for the integers.
    pub fn root_problem(&self) -> Option<(&Problem, Vec<Variable>)> {
        let workspace = &self.worker.as_ref()?.workspace;
        let mut variables = workspace.problem.variables.clone();
        for &integer in &workspace.integers {
            let range = workspace.root_range(integer);
            (variables[integer].lower, variables[integer].upper) = (range.lower, range.upper);
        }
        Some((&workspace.problem, variables))
    }

    /// Solves nodes until none is left or the budget runs out.
    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        let Some(worker) = &mut self.worker else { return TreeStatus::Closed };
        let status = worker.run(&mut self.shared, store, budget);
        let is_withheld = status == TreeStatus::Closed && self.opaque.is_some() && store.cutoff().is_finite();
        if is_withheld { TreeStatus::Stuck } else { status }
    }

    /// No point has an objective below this, which is at most the cutoff; or why there is no such number.
    pub fn bound(&self) -> Result<f64, String> {
        let Some(worker) = &self.worker else { return Ok(f64::INFINITY) };
        let bound = worker.workspace.cutoff.reported(worker.least_bound(&self.shared));
        match &self.opaque {
            Some(name) if bound < f64::INFINITY => {
                Err(format!("the model calls `{name}`, a function that proofs cannot see into"))
            }
            _ if bound > f64::NEG_INFINITY => Ok(bound),
            _ if self.relaxed_point().is_none() && self.nodes() <= 1 && !self.shared.queue.has_parked() => {
                Err("the run ended before the first relaxation was solved".into())
            }
            _ => {
                Err("the relaxation is unbounded: a variable lacks a bound, or a function has a pole".into())
            }
        }
    }

    /// The variables at the optimum of the root's relaxation.
    pub fn relaxed_point(&self) -> Option<&[f64]> {
        self.shared.root.point.as_deref()
    }

    pub fn nodes(&self) -> u64 {
        self.shared.nodes
    }

    /// The work that threads cannot share.
    pub fn root_work(&self) -> u64 {
        self.shared.root_work
    }

    /// Whether starting again would throw little away.
    pub fn is_far_from_done(&self) -> bool {
        self.shared.queue.is_far_from_done()
    }

    /// The share of the tree that is closed, if every branch is taken to halve it.
    pub fn progress(&self) -> f64 {
        if self.worker.is_some() { self.shared.queue.progress() } else { 1.0 }
    }
}

/// The higher of two bounds on one problem; with none, the newer reason.
pub fn better_bound(old: &Result<f64, String>, new: Result<f64, String>) -> Result<f64, String> {
    old.as_ref().map_or(new.clone(), |&old| Ok(new.map_or(old, |new| new.max(old))))
}
