//! Hands the store the points that the tree comes across.

use rustc_hash::FxHashMap;

use super::cutoff::reaching;
use super::separators::add_tangents;
use super::workspace::{Effort, Workspace};
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind::Separator;
use crate::base::tolerances::{CLEAR_MISS, WORTH_CHECKING};
use crate::model::fbbt::Conflict;
use crate::solution_store::SolutionStore;

/// The share of the tree's work that fruitless sub-NLP solves may take while there is no solution.
const SUB_NLP_SHARE_AT_FIRST: f64 = 0.5;
const SUB_NLP_SHARE_LATER: f64 = 0.15;
/// A node whose point keeps moving gets no more sub-NLP solves than this.
const SUB_NLP_SOLVES_PER_NODE: u32 = 3;
/// The share of a term's value by which a tangent at a local optimum must cut off the point.
const TANGENT_VIOLATION: f64 = 1e-9;
/// With more variables a proof is far off and incumbents are many, so the tangents at each would only fill the memory.
const MOST_TOUCHED_VARIABLES: usize = 8_000;

#[derive(Clone, Debug, Default)]
pub struct NodeSolutions {
    /// The value of every column at the point last tried.
    values: Vec<f64>,
    /// The work of the local solves that gave no better solution.
    fruitless_work: u64,
    /// The cutoff's level when tangents were last taken at the incumbent.
    touched_level: Option<f64>,
    /// Where the store keeps several solutions: the best objective of each choice of integers that beat the cutoff.
    kept: FxHashMap<Vec<i64>, f64>,
}

impl NodeSolutions {
    /// The integers of the program's point.
    fn integers_of(workspace: &Workspace) -> Vec<i64> {
        workspace.integers.iter().map(|&variable| workspace.point[variable].round() as i64).collect()
    }

    /// Notes a solution with the integers of the program's point.
    fn note_solution(&mut self, workspace: &Workspace, objective: f64, store: &dyn SolutionStore) {
        if objective < store.cutoff() {
            let best = self.kept.entry(Self::integers_of(workspace)).or_insert(objective);
            *best = best.min(objective);
        }
    }

    /// The objective of a solution that beats the cutoff and has the integers of the program's point.
    pub fn best_with_same_integers(&self, workspace: &Workspace) -> Option<f64> {
        let kept = Some(&self.kept).filter(|kept| !kept.is_empty())?;
        kept.get(&Self::integers_of(workspace)).copied()
    }

    /// Whether the node has one choice of integers left, for which the store has the best point already.
    pub fn has_best_of_its_integers(
        &self,
        workspace: &Workspace,
        bound: f64,
        store: &dyn SolutionStore,
    ) -> bool {
        self.best_with_same_integers(workspace)
            .is_some_and(|best| bound >= reaching(store.clearly_below(best)))
            && workspace.integers.iter().all(|&variable| workspace.domain.bounds(variable).width() == 0.0)
    }

    /// Adds the tangents at a new incumbent. If that is the optimum, they are all that the convex terms need.
    pub fn touch_incumbent(
        &mut self,
        workspace: &mut Workspace,
        store: &dyn SolutionStore,
        budget: &mut Budget,
    ) {
        let Workspace { relaxation, cutoff, effort, graph, .. } = workspace;
        if self.touched_level.replace(cutoff.level) != Some(cutoff.level)
            && *effort == Effort::Proof
            && relaxation.has_convex_terms()
            && graph.variable_count <= MOST_TOUCHED_VARIABLES
            && let Some(incumbent) = store.incumbent().filter(|point| point.len() == graph.variable_count)
        {
            budget.tally(Separator, "incumbent_tangents", |budget| {
                let rows = relaxation.lp.row_count();
                relaxation.add_tangents_at(incumbent.to_vec(), budget);
                budget.note_found(Separator, relaxation.lp.row_count() - rows);
            });
        }
    }

    /// Offers the one point that is left, if every variable is fixed. That closes the node, or else true is returned.
    pub fn offer_if_all_fixed(
        workspace: &Workspace,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        let point = &workspace.domain.lower()[..workspace.graph.variable_count];
        if !point.iter().eq(&workspace.domain.upper()[..point.len()]) {
            return Ok(false);
        }
        // The store's refusal is no proof: the way back to the model may have cost the point its last digits.
        let is_decided = store.offer(point, budget).is_some()
            || !workspace.problem.assess(point, CLEAR_MISS.absolute).feasible;
        if is_decided { Err(Conflict) } else { Ok(true) }
    }

    /// Offers the program's point, which is whole, if it seems feasible and better. Returns whether the cutoff fell.
    pub fn offer_lp_point(
        &mut self,
        workspace: &mut Workspace,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        let (graph, values) = (&*workspace.graph, &mut self.values);
        values.clear();
        values.extend(
            (0..graph.variable_count).map(|own| workspace.domain.bounds(own).clamp(workspace.point[own])),
        );
        graph.complete(values);
        budget.spend(4 * graph.size());
        let is_violated = |index: usize| {
            let (row, value) = (&graph.rows[index], graph.row_value(index, values));
            let is_nonlinear =
                graph.entries(index).last().is_some_and(|entry| entry.0 >= graph.variable_count);
            let miss = (row.lower - value).max(value - row.upper);
            row.defines.is_none() && is_nonlinear && miss > WORTH_CHECKING.at(value)
        };
        if (0..graph.rows.len()).any(is_violated)
            || graph.row_value(graph.objective, values) >= store.cutoff()
        {
            return false;
        }
        if let Some(objective) = store.offer(&values[..graph.variable_count], budget) {
            self.note_solution(workspace, objective, store);
        }
        workspace.hear_cutoff(store)
    }

    /// Solves locally from the program's point, which is whole, and counts that in the node's `solves`.
    /// Returns whether the program must be solved again.
    pub fn solve_sub_nlp(
        &mut self,
        workspace: &mut Workspace,
        solves: &mut u32,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        let share =
            if workspace.cutoff.level.is_finite() { SUB_NLP_SHARE_LATER } else { SUB_NLP_SHARE_AT_FIRST };
        let is_affordable = self.fruitless_work as f64 <= share * workspace.work(budget) as f64;
        if *solves >= SUB_NLP_SOLVES_PER_NODE || (!is_affordable && workspace.has_nonconvex_violation(budget))
        {
            return false;
        }
        *solves += 1;
        let start = budget.used();
        let solved = store.solve_sub_nlp(&workspace.point[..workspace.graph.variable_count], budget);
        if let Some(solution) = solved.as_ref().filter(|solved| solved.feasible) {
            self.note_solution(workspace, solution.objective, store);
        }
        let is_better = workspace.hear_cutoff(store);
        self.fruitless_work += if is_better { 0 } else { budget.used() - start };
        let Some(mut near) = solved.map(|solved| solved.point) else { return is_better };
        workspace.graph.complete(&mut near);
        near.extend_from_slice(&workspace.point[near.len()..]);
        add_tangents(workspace, Some(&near), TANGENT_VIOLATION, budget) || is_better
    }
}
