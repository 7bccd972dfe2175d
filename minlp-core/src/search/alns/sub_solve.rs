//! The sub-solve: the ways to solve a neighbourhood.

use std::sync::Arc;

use fastrand::Rng;

use super::linearise::linearise;
use super::sub_store::SubStore;
use super::undercover::fix_cover;
use crate::base::budget::Budget;
use crate::model::problem::Variable;
use crate::penalty::{Penalty, WeightedLoop};
use crate::presolve::{Depth, PresolveOptions, presolve};
use crate::proof::tree::{Effort, Tree, TreeStatus};
use crate::search::settings::{Part, Settings};
use crate::search::store::Store;
use crate::solution_store::SolutionStore;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::search) enum SubSolver {
    /// Branch and bound on the linear relaxation.
    Tree,
    /// The weighted penalty loop.
    Penalty,
    /// The tree, with one factor of each product fixed, which leaves the relaxation exact.
    Undercover,
    /// The tree, on the tangents at the centre.
    Linearised,
    /// One forced change and what it entails, then a sub-NLP.
    Step,
}

/// What a solve says of the neighbourhood's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::search) enum Coverage {
    SearchedOut,
    OutOfWork,
    Unknown,
}

impl SubSolver {
    pub const COUNT: usize = Self::Step as usize + 1;

    /// Each solver with its share of the work on this problem.
    pub fn weighted(store: &Store, settings: &Settings) -> [(Self, f64); Self::COUNT] {
        let nonconvex = f64::from(!store.is_convex);
        let problem = &store.problem;
        let has_continuous = f64::from(problem.variables.iter().any(|variable| !variable.integer));
        [
            (Self::Linearised, 1.2 + 1.3 * nonconvex),
            (Self::Tree, 2.5 - 1.5 * nonconvex),
            (Self::Penalty, 0.4 * f64::from(settings.uses(Part::Penalty))),
            (Self::Undercover, 0.5 * nonconvex * has_continuous),
            (Self::Step, 0.5),
        ]
    }

    /// Whether to force a change, without which a local method tends to return to the centre.
    pub fn needs_push(self, rng: &mut Rng) -> bool {
        self == Self::Step || (self == Self::Penalty && rng.bool())
    }

    /// Solves the problem with `variables` in place of its own.
    pub fn solve(
        self,
        mut variables: Vec<Variable>,
        centre: &[f64],
        penalty: Penalty,
        store: &mut SubStore,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Coverage {
        let (whole, tolerance) = (store.whole.grown_problem(budget), store.whole.tolerance);
        if self == Self::Step
            || variables.iter().all(|variable| !variable.integer || variable.lower == variable.upper)
        {
            let start: Vec<f64> =
                variables.iter().zip(centre).map(|(variable, &value)| variable.nearest(value)).collect();
            store.solve_sub_nlp(&start, budget);
            return Coverage::SearchedOut;
        }
        if self == Self::Undercover {
            fix_cover(&whole, centre, &mut variables, rng, budget);
        }
        let depth = if self == Self::Penalty { Depth::Simplify } else { Depth::Strengthen };
        let Ok(reduced) = presolve(&whole, variables, PresolveOptions { depth, tolerance }, budget) else {
            return Coverage::SearchedOut;
        };
        let (mut problem, start) = (reduced.problem, reduced.postsolve.reduce(centre));
        store.set_postsolve(reduced.postsolve);
        if !problem.has_integers() && self != Self::Undercover || problem.variables.is_empty() {
            store.solve_sub_nlp(&start, budget);
            return Coverage::SearchedOut;
        }
        if self == Self::Linearised {
            let Some(linear) = linearise(&problem, &start, rng, budget) else { return Coverage::Unknown };
            problem = Arc::new(linear);
            store.approximation = Some(problem.objective.clone());
        }
        let has_ended = if self == Self::Penalty {
            WeightedLoop::new(problem, penalty, rng.u64(..), budget).run(Some(&start), store, budget)
        } else {
            Tree::new(problem, Effort::Heuristic, rng.u64(..), budget).run(store, budget)
                != TreeStatus::Paused
        };
        if has_ended { Coverage::SearchedOut } else { Coverage::OutOfWork }
    }
}
