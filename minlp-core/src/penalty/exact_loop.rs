//! The exact penalty loop: each round minimises `H` globally, as far as its work allows, and then raises `r` and `mu`.
//!
//! A round first descends from the last minimiser. A tree that knows of no integers then closes the gap on `H`, by the
//! chords of `q`. If the bound reaches the best solution, that is a global minimiser, and so the optimum.

use std::sync::Arc;

use super::Penalty;
use super::penalized::{Penalized, Round, Sample, Weights};
use super::samples::Samples;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::base::tolerances::{MINIMUM_OF_H, WHOLE_BIT};
use crate::base::work_limits::{DESCENT_ON_H, THOROUGH_ROUND, TREE_ON_H};
use crate::model::fbbt::Fbbt;
use crate::model::problem::Problem;
use crate::proof::tree::{Effort, Tree, TreeStatus, better_bound};
use crate::solution_store::SolutionStore;

/// Past this weight, the linear programs lose `f` in the rounding error of `H`.
const LARGEST_WEIGHT: f64 = 1e13;
/// The share of the loop's work that descents may take, once rounds are no longer thorough.
const DESCENT_SHARE: f64 = 0.2;
/// The share for solving at rounded points that are far from whole.
const ROUNDING_SHARE: f64 = 0.1;
/// With no solution to beat, a round gets this share of the work before it.
const ROUND_SHARE: f64 = 0.25;

/// How the loop is run.
#[derive(Clone, Copy, Debug)]
pub struct LoopSettings {
    pub penalty: Penalty,
    /// By how much a row may miss.
    pub tolerance: f64,
    /// Without a tree, a round ends at its local minimiser.
    pub grows_tree: bool,
    pub seed: u64,
}

/// The loop on one problem, which minimises. It can be paused and resumed.
pub struct ExactLoop {
    function: Penalized,
    settings: LoopSettings,
    /// Above `f` throughout the box, so that a bound on `H` that reaches it rules out every solution.
    ceiling: f64,
    weights: Weights,
    /// The point of least `H` at these weights.
    least: Option<Sample>,
    has_descended: bool,
    /// This round's.
    tree: Option<Tree>,
    /// `H` only grows with the weights, so the bound of one round holds in the next.
    bound: Result<f64, String>,
    /// Whether every round so far has closed its gap. While they do, the weights rise one step at a time.
    is_thorough: bool,
    work: Work,
    rounds: Vec<Round>,
}

#[derive(Default)]
struct Work {
    all: u64,
    before_round: u64,
    descents: u64,
    roundings: u64,
}

impl ExactLoop {
    /// The box is what FBBT leaves of the bounds. An integer that it does not bound is relaxed.
    pub fn new(problem: &Problem, settings: LoopSettings, budget: &mut Budget) -> Self {
        let (mut boxed, mut fbbt) = (problem.clone(), Fbbt::new(problem));
        let is_empty = fbbt.propagate(budget).is_err();
        for (index, variable) in boxed.variables.iter_mut().enumerate().filter(|_| !is_empty) {
            (variable.lower, variable.upper) = (fbbt.lower()[index], fbbt.upper()[index]);
        }
        let highest = if is_empty { 0.0 } else { fbbt.range(&problem.objective).upper.max(0.0) };
        Self {
            function: Penalized::new(Arc::new(boxed), settings.penalty),
            settings,
            ceiling: 1.0 + 2.0 * highest,
            weights: Weights::FIRST,
            least: None,
            has_descended: false,
            tree: None,
            bound: if is_empty { Ok(f64::INFINITY) } else { Err("the run ended in the first round".into()) },
            is_thorough: true,
            work: Work::default(),
            rounds: Vec::new(),
        }
    }

    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        while self.bound != Ok(f64::INFINITY) {
            if budget.exhausted() {
                return TreeStatus::Paused;
            }
            let before = budget.used();
            let status = if std::mem::replace(&mut self.has_descended, true) {
                self.close_gap(store, budget)
            } else {
                budget.tally(ComponentKind::Heuristic, "descent_on_h", |budget| self.descend(store, budget));
                TreeStatus::Paused
            };
            self.work.all += budget.used() - before;
            if status == TreeStatus::Closed
                || (!self.begin_next_round(status, store) && status == TreeStatus::Stuck)
            {
                return status;
            }
        }
        TreeStatus::Closed
    }

    /// Minimises `H` locally, and offers the rounded point.
    fn descend(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) {
        let is_dear = self.work.descents as f64 > DESCENT_SHARE * self.work.all as f64;
        if is_dear && !self.is_thorough && self.settings.grows_tree {
            return;
        }
        let (function, before) = (&self.function, budget.used());
        let start = match &self.least {
            Some(least) => least.point.clone(),
            None => function.binarized.encode(&function.problem.start()),
        };
        let found = budget.granting(DESCENT_ON_H.for_size(function.problem.size()), |budget| {
            function.minimise_locally(&start, self.weights, self.least.is_some(), budget)
        });
        self.work.descents += budget.used() - before;
        if let Some(sample) = found {
            store.solve_sub_nlp(&function.rounded(&sample.point), budget);
            sample.replace_if_lower(&mut self.least, self.weights);
        }
    }

    /// Grows this round's tree a little.
    fn close_gap(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        let Self { function, settings, weights, least, work, .. } = self;
        if !settings.grows_tree {
            self.bound = Err("the tree is switched off".into());
            return TreeStatus::Stuck;
        }
        let plant =
            || Tree::new(Arc::new(function.as_problem(*weights)), Effort::Proof, settings.seed, budget);
        let tree = self.tree.get_or_insert_with(plant);
        let mut samples = Samples {
            function,
            weights: *weights,
            least,
            store,
            ceiling: self.ceiling,
            may_round: (work.roundings as f64) < ROUNDING_SHARE * work.all as f64,
            rounding_work: &mut work.roundings,
        };
        let work = TREE_ON_H.for_size(function.problem.size());
        let status = budget.within(work, |budget| tree.run(&mut samples, budget));
        self.bound = better_bound(&self.bound, tree.bound());
        status
    }

    /// Raises the weights if they are shown to be too low: some point has a lower `H` than the best solution.
    fn begin_next_round(&mut self, status: TreeStatus, store: &dyn SolutionStore) -> bool {
        let (cutoff, has_solution) = (store.cutoff().min(self.ceiling), store.cutoff().is_finite());
        // A minimum that is only just above the cutoff, as that of q2 always is, can leave the tree stuck.
        let is_telling = |least: &&Sample| least.h(self.weights) < cutoff || status == TreeStatus::Stuck;
        let Some(least) = self.least.as_ref().filter(is_telling) else {
            return false;
        };
        let h = least.h(self.weights);
        let is_done = status == TreeStatus::Stuck
            || self.bound.as_ref().is_ok_and(|bound| h - bound <= MINIMUM_OF_H.at(h));
        let allowance = match (self.is_thorough, has_solution) {
            (true, _) => THOROUGH_ROUND.for_size(self.function.problem.size()),
            (false, true) => 0,
            (false, false) => (ROUND_SHARE * self.work.before_round as f64) as u64,
        };
        if !is_done && self.work.all - self.work.before_round < allowance {
            return false;
        }
        let (is_fractional, is_violated) =
            match (least.fractionality > WHOLE_BIT.absolute, least.violation > self.settings.tolerance) {
                // Under a big-M, even what passes for nothing can be worth much.
                (false, false) => (least.q > 0.0, least.p > 0.0),
                causes => causes,
            };
        let step = |weights: &Weights| {
            let next = weights.raised(is_fractional, is_violated);
            (next != *weights && next.largest() <= LARGEST_WEIGHT).then_some(next)
        };
        let Some(mut next) = step(&self.weights) else { return false };
        self.is_thorough &= is_done;
        // Rounds that would end at once, on this same point, are left out.
        while let Some(further) =
            step(&next).filter(|_| !self.is_thorough && has_solution && least.h(next) < cutoff)
        {
            next = further;
        }
        self.rounds.push(least.round(self.weights, self.bound.clone().ok()));
        (self.weights, self.tree, self.has_descended, self.work.before_round) =
            (next, None, false, self.work.all);
        true
    }

    /// A bound on `H`, and so on `f`; or why there is none.
    pub fn bound(&self) -> Result<f64, String> {
        self.bound.clone()
    }

    #[cfg(test)]
    pub(super) fn function(&self) -> &Penalized {
        &self.function
    }

    /// This round's tree.
    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }

    /// All rounds so far, where `best` is the objective of the best solution.
    pub fn rounds(&self, best: Option<f64>) -> Vec<Round> {
        let mut least = self.least.clone();
        // A solution outranks a point that is lower only within the gap.
        let is_beaten = |best: &f64| {
            least.as_ref().is_none_or(|least| least.h(self.weights) >= best - MINIMUM_OF_H.at(*best))
        };
        if let Some(best) = best.filter(is_beaten) {
            least = Some(Sample::of_solution(best));
        }
        let last = least.map(|least| least.round(self.weights, self.bound.clone().ok()));
        self.rounds.iter().copied().chain(last).collect()
    }
}
