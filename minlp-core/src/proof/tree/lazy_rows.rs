//! The rows that the model gains during the search. Each enters the linear program as a cut whenever it is violated.

use super::workspace::Workspace;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind::Separator;
use crate::base::tolerances::CUT_VIOLATION;
use crate::model::fbbt::Conflict;
use crate::model::problem::Row;
use crate::proof::cut_pool::{Cut, Scope};
use crate::solution_store::SolutionStore;

/// Many violated rows say much the same, so a round takes only the deepest.
const MOST_PER_ROUND: usize = 50;
/// A limit is loosened by this share of the numbers that went into it.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

#[derive(Default)]
pub struct LazyRows {
    heard: usize,
    cuts: Vec<Cut>,
}

impl LazyRows {
    /// Takes in the store's new rows, and returns whether any cuts off the workspace's point.
    pub fn separate_new(
        &mut self,
        workspace: &mut Workspace,
        store: &dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        let first = self.hear(store);
        separate(&self.cuts[first..], workspace, budget)
    }

    /// The same for the rows that were known, which the pool may have dropped.
    pub fn separate_known(&self, workspace: &mut Workspace, budget: &mut Budget) -> Result<bool, Conflict> {
        separate(&self.cuts, workspace, budget)
    }

    pub fn rule_out(&mut self, point: &[f64], store: &dyn SolutionStore) -> bool {
        self.hear(store);
        self.cuts.iter().any(|cut| is_violated(cut, point))
    }

    /// Returns the place of the first new cut.
    fn hear(&mut self, store: &dyn SolutionStore) -> usize {
        let (first, rows) = (self.cuts.len(), store.lazy_rows());
        self.cuts.extend(rows[std::mem::replace(&mut self.heard, rows.len())..].iter().flat_map(sides));
        first
    }
}

/// A row with small weights is magnified by a power of two, so that the simplex method notices a miss.
fn sides(row: &Row) -> impl Iterator<Item = Cut> {
    let steepness = row.body.weights().fold(0.0, |most, weight| weight.abs().max(most));
    let factor = if steepness.is_normal() { (-steepness.log2().floor()).exp2().max(1.0) } else { 1.0 };
    let limited = [(factor, row.upper), (-factor, row.lower)].into_iter().filter(|side| side.1.is_finite());
    limited.map(move |(scale, limit)| {
        let error = row.body.constant_error + ROUNDING * (limit.abs() + row.body.constant.abs());
        Cut {
            entries: row.body.linear.iter().map(|&(column, weight)| (column, scale * weight)).collect(),
            upper: scale * (limit - row.body.constant) + factor * error,
            scope: Scope::Global,
        }
    })
}

fn is_violated(cut: &Cut, point: &[f64]) -> bool {
    let terms = cut.entries.iter().map(|&(column, weight)| weight * point[column]);
    let (activity, size) = terms.fold((0.0, 0.0), |(total, size), term| (total + term, size + term.abs()));
    activity - cut.upper > CUT_VIOLATION.absolute + ROUNDING * size
}

fn separate(cuts: &[Cut], workspace: &mut Workspace, budget: &mut Budget) -> Result<bool, Conflict> {
    if cuts.is_empty() {
        return Ok(false);
    }
    budget.tally(Separator, "lazy_rows", |budget| {
        budget.spend(cuts.iter().map(|cut| 5 + cut.entries.len()).sum());
        let violated = cuts.iter().filter(|cut| is_violated(cut, &workspace.point));
        let mut violated: Vec<(f64, &Cut)> =
            violated.map(|cut| (cut.efficacy(&workspace.point), cut)).collect();
        if violated.iter().any(|(_, cut)| cut.entries.is_empty()) {
            return Err(Conflict);
        }
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        let chosen: Vec<Cut> =
            violated.into_iter().take(MOST_PER_ROUND).map(|(_, cut)| cut.clone()).collect();
        workspace.relaxation.pool.add(&mut workspace.relaxation.lp, &chosen);
        budget.note_found(Separator, chosen.len());
        Ok(!chosen.is_empty())
    })
}
