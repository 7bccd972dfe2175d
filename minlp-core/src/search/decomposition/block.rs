//! One block of the relaxation, and the tree that bounds it.

use std::sync::Arc;

use super::lower_sum;
use crate::base::budget::Budget;
use crate::model::graph::Entry;
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};
use crate::proof::relax::Relaxation;
use crate::proof::tree::{Effort, Tree, TreeStatus};
use crate::search::store::Store;
use crate::solution_store::SolutionStore;

/// A block's points only prune its tree, and one that misses by more could prune the best.
const TOLERANCE: f64 = 1e-6;

pub(super) struct Block {
    pub rows: Vec<usize>,
    /// Every column of those rows, in rising order, with this block's share of its cost. Shares add up exactly.
    pub costs: Vec<Entry>,
    pub bound: f64,
    pub is_solved: bool,
}

impl Block {
    pub fn joined(parts: &[Self]) -> Self {
        let mut costs: Vec<Entry> = parts.iter().flat_map(|part| &part.costs).copied().collect();
        costs.sort_by_key(|cost| cost.0);
        let added = |alike: &[Entry]| (alike[0].0, alike.iter().map(|cost| cost.1).sum());
        Self {
            rows: parts.iter().flat_map(|part| &part.rows).copied().collect(),
            costs: costs.chunk_by(|a, b| a.0 == b.0).map(added).collect(),
            bound: lower_sum(parts.iter().map(|part| part.bound)),
            is_solved: matches!(parts, [only] if only.is_solved),
        }
    }

    fn problem(&self, relaxation: &Relaxation) -> Problem {
        let (lp, mut builder) = (&relaxation.lp, Builder::new());
        for &(column, _) in &self.costs {
            let ((lower, upper), integer) = (lp.bounds(column), is_integer(relaxation, column));
            builder.add_variable(Variable { integer, ..Variable::continuous(lower, upper) }, Label::Numbered);
        }
        let own = |entries: &[Entry]| {
            let place = |column: usize| self.costs.partition_point(|cost| cost.0 < column);
            Sum::of_linear(entries.iter().map(|&(column, weight)| (place(column), weight)).collect())
        };
        for &row in &self.rows {
            let (lower, upper) = lp.row_bounds(row);
            builder.add_row(own(lp.row(row)), lower, upper, Label::Numbered);
        }
        builder.set_objective(own(&self.costs), Sense::Minimize);
        builder.finish()
    }
}

/// Whether a column of the relaxation is an integer variable.
pub(super) fn is_integer(relaxation: &Relaxation, column: usize) -> bool {
    let graph = &relaxation.structure.graph;
    column < graph.variable_count && graph.integer[column]
}

pub(super) struct BlockTree {
    tree: Tree,
    store: Store<'static, 'static>,
    work: u64,
}

impl BlockTree {
    /// It closes once its bound is within `least_gain` of the best point, and starts from the `incumbent`'s integers.
    pub fn new(
        block: &Block,
        relaxation: &Relaxation,
        incumbent: Option<&[f64]>,
        least_gain: f64,
        seed: u64,
        budget: &mut Budget,
    ) -> Self {
        let problem = Arc::new(block.problem(relaxation));
        budget.spend(60 * problem.size());
        let mut store = Store::of_part(Arc::clone(&problem), TOLERANCE, true, least_gain);
        if let Some(incumbent) = incumbent {
            let start = block.costs.iter().map(|cost| incumbent.get(cost.0).copied().unwrap_or(0.0));
            store.solve_sub_nlp(&start.collect::<Vec<f64>>(), budget);
        }
        Self { tree: Tree::new(problem, Effort::Proof, seed, budget), store, work: 0 }
    }

    pub fn best_point(&self) -> Option<&[f64]> {
        self.store.incumbent()
    }

    pub fn size(&self) -> usize {
        self.store.problem.size()
    }

    /// Raises the bound of `block`. Returns whether the tree has ended or has had its `allowance` of work.
    pub fn run(&mut self, block: &mut Block, allowance: u64, budget: &mut Budget) -> bool {
        let (before, left) = (budget.used(), allowance.saturating_sub(self.work));
        let status = budget.within(left, |budget| self.tree.run(&mut self.store, budget));
        self.work += budget.used() - before;
        // The whole has a solution, so a block that seems to have none says nothing.
        block.bound = self
            .tree
            .bound()
            .ok()
            .filter(|bound| bound.is_finite())
            .map_or(block.bound, |own| own.max(block.bound));
        block.is_solved = status != TreeStatus::Paused;
        block.is_solved || self.work >= allowance
    }
}
