//! Hands the host the points that the tree comes across.

use rustc_hash::FxHashMap;

use super::Search;
use super::node::{Progress, Verdict};
use super::objective::reaching;
use crate::base::budget::Budget;
use crate::solution_store::SolutionStore;

/// A point is worth the host's check if no row misses by more than this.
const NEARLY_FEASIBLE: f64 = 2e-6;
/// A row that misses by this, beyond the error of its data, is not met.
const CLEAR_MISS: f64 = 1e-9;
/// The share of the tree's work that local solves may take, while there is no solution and afterwards.
const POLISH_SHARES: [f64; 2] = [0.5, 0.15];
/// A node whose point keeps moving gets no more local solves than this.
const POLISHES_PER_NODE: u32 = 3;
/// The share of a term's value by which a tangent at a local optimum must cut off the point.
const TANGENT_VIOLATION: f64 = 1e-9;

#[derive(Debug, Default)]
pub struct Points {
    /// The value of every column at the point last tried.
    values: Vec<f64>,
    /// The work of the local solves that gave no better solution.
    fruitless_work: u64,
    /// Where the host keeps several solutions: the best objective of each choice of integers that beat the cutoff.
    kept: FxHashMap<Vec<i64>, f64>,
}

impl Search {
    fn integers_of(&self, point: &[f64]) -> Vec<i64> {
        self.integers.iter().map(|&variable| point[variable].round() as i64).collect()
    }

    /// Notes a solution with the integers of the program's point.
    fn note_solution(&mut self, objective: f64, store: &dyn SolutionStore) {
        if objective < store.cutoff() {
            let best = self.points.kept.entry(self.integers_of(&self.point)).or_insert(objective);
            *best = best.min(objective);
        }
    }

    /// The objective of a solution that beats the cutoff and has the integers of the program's point.
    pub(super) fn best_with_same_integers(&self) -> Option<f64> {
        let kept = Some(&self.points.kept).filter(|kept| !kept.is_empty())?;
        kept.get(&self.integers_of(&self.point)).copied()
    }

    /// Whether the node has one choice of integers left, for which the host has the best point already.
    pub(super) fn has_best_of_its_integers(&self, bound: f64, store: &dyn SolutionStore) -> bool {
        self.best_with_same_integers().is_some_and(|best| bound >= reaching(store.clearly_below(best)))
            && self.integers.iter().all(|&variable| self.propagator.bounds(variable).width() == 0.0)
    }

    /// Offers the one point that is left, if every variable is fixed, and says what that leaves of the node.
    pub(super) fn offer_if_all_fixed(
        &mut self,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Option<Verdict> {
        let point = &self.propagator.lower()[..self.graph.variable_count];
        if !point.iter().eq(&self.propagator.upper()[..point.len()]) {
            return None;
        }
        // The host's refusal is no proof: the way back to the model may have cost the point its last digits.
        let is_decided =
            store.offer(point, budget).is_some() || !self.problem.assess(point, CLEAR_MISS).feasible;
        Some(if is_decided { Verdict::Closed } else { Verdict::Undecided })
    }

    /// Offers the program's point, which is whole, if it seems feasible and better. Returns whether the cutoff fell.
    pub(super) fn try_point(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> bool {
        let (graph, values) = (&*self.graph, &mut self.points.values);
        values.clear();
        values
            .extend((0..graph.variable_count).map(|own| self.propagator.bounds(own).clamp(self.point[own])));
        graph.complete(values);
        budget.spend(4 * graph.size());
        let is_violated = |index: usize| {
            let (row, value) = (&graph.rows[index], graph.row_value(index, values));
            let is_nonlinear =
                graph.entries(index).last().is_some_and(|entry| entry.0 >= graph.variable_count);
            let miss = (row.lower - value).max(value - row.upper);
            row.defines.is_none()
                && is_nonlinear
                && miss > NEARLY_FEASIBLE + f64::EPSILON.sqrt() * value.abs()
        };
        if (0..graph.rows.len()).any(is_violated)
            || graph.row_value(graph.objective, values) >= store.cutoff()
        {
            return false;
        }
        if let Some(objective) = store.offer(&values[..graph.variable_count], budget) {
            self.note_solution(objective, store);
        }
        self.hear_cutoff(store)
    }

    /// Solves locally from the program's point, which is whole. Returns whether the program must be solved again.
    pub(super) fn polish_point(
        &mut self,
        progress: &mut Progress,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        let share = POLISH_SHARES[usize::from(self.objective.level.is_finite())];
        let is_affordable = self.points.fruitless_work as f64 <= share * self.work(budget) as f64;
        if progress.polishes >= POLISHES_PER_NODE || (!is_affordable && self.has_nonconvex_violation(budget))
        {
            return false;
        }
        progress.polishes += 1;
        let start = budget.used();
        let polished = store.solve_sub_nlp(&self.point[..self.graph.variable_count], budget);
        if let Some(solution) = polished.as_ref().filter(|polished| polished.feasible) {
            self.note_solution(solution.objective, store);
        }
        let is_better = self.hear_cutoff(store);
        self.points.fruitless_work += if is_better { 0 } else { budget.used() - start };
        let Some(mut near) = polished.map(|polished| polished.point) else { return is_better };
        self.graph.complete(&mut near);
        near.extend_from_slice(&self.point[near.len()..]);
        self.relaxation.add_tangents(&near, &self.point, TANGENT_VIOLATION, budget) > 0 || is_better
    }
}
