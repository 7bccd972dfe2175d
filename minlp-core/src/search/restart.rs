//! Restarts: once the root has fixed a good share of the integers, a new tree on the problem presolved again.

use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::presolve::{Depth, Postsolve, PresolveOptions, presolve};
use crate::proof::tree::{Effort, Tree, TreeStatus};
use crate::solution_store::{MappedStore, SolutionStore};

/// With fewer of the integers fixed, presolve seldom makes up for the lost nodes and cuts.
const FIXED_SHARE: f64 = 0.2;
/// A tree that closes within this many nodes costs less than a second root.
const FEWEST_NODES: u64 = 10;

/// A tree, and the way back from its problem to the one that is searched.
pub(super) struct RestartingTree {
    pub tree: Tree,
    /// One for each restart so far.
    postsolves: Vec<Arc<Postsolve>>,
    /// How many integers were fixed when a restart last came to nothing.
    fixed_at_failure: usize,
}

impl RestartingTree {
    pub fn new(tree: Tree) -> Self {
        Self { tree, postsolves: Vec::new(), fixed_at_failure: 0 }
    }

    /// With a copy of its tree.
    pub fn with_tree(&self, tree: Tree) -> Self {
        Self { postsolves: self.postsolves.clone(), ..Self::new(tree) }
    }

    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        if self.postsolves.is_empty() {
            self.tree.run(store, budget)
        } else {
            let Self { tree, postsolves, .. } = self;
            let mut store = MappedStore {
                store,
                restore: &|point| restore(postsolves, point),
                reformulate: &|point| reduce(postsolves, point),
            };
            tree.run(&mut store, budget)
        }
    }

    /// The optimum of the root's relaxation, as a point of the problem that is searched.
    pub fn relaxed_point(&self) -> Option<Vec<f64>> {
        self.tree.relaxed_point().map(|point| restore(&self.postsolves, point))
    }

    pub fn restart_if_due(&mut self, tolerance: f64, seed: u64, budget: &mut Budget) {
        if self.tree.nodes() < FEWEST_NODES || !self.tree.is_far_from_done() {
            return;
        }
        let Some((problem, variables)) = self.tree.root_problem() else { return };
        budget.spend(5 * variables.len());
        let integers = variables.iter().filter(|variable| variable.integer);
        let fixed = integers.clone().filter(|variable| variable.is_fixed()).count();
        if fixed <= self.fixed_at_failure || (fixed as f64) < FIXED_SHARE * integers.count() as f64 {
            return;
        }
        let reduced = budget.tally(ComponentKind::PresolveRule, "restart", |budget| {
            budget.note_found(ComponentKind::PresolveRule, fixed);
            let options = PresolveOptions { depth: Depth::Probe, tolerance };
            budget.granting(u64::MAX, |budget| presolve(problem, variables, options, budget))
        });
        // Presolve does not round outwards, so where it leaves nothing the old tree must prove that.
        let Some(reduced) = reduced.ok().filter(|reduced| !reduced.problem.variables.is_empty()) else {
            self.fixed_at_failure = fixed;
            return;
        };
        let kept = reduced.postsolve.kept(problem.variables.len());
        let mut tree = Tree::new(reduced.problem, Effort::Proof, seed, budget).using_symmetry();
        tree.replay_after(&self.tree, &kept, budget);
        self.tree = tree;
        self.postsolves.push(Arc::new(reduced.postsolve));
        self.fixed_at_failure = 0;
    }
}

fn restore(postsolves: &[Arc<Postsolve>], point: &[f64]) -> Vec<f64> {
    postsolves.iter().rev().fold(point.to_vec(), |point, postsolve| postsolve.restore(&point))
}

fn reduce(postsolves: &[Arc<Postsolve>], point: &[f64]) -> Vec<f64> {
    postsolves.iter().fold(point.to_vec(), |point, postsolve| postsolve.reduce(&point))
}
