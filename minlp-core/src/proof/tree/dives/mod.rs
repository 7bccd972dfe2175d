//! The tree's own heuristics: excursions from a solved node in the hope of a first solution. They prove nothing.
//! Once there is a solution, ALNS does better.

mod dive;
mod pump;
mod rounding;
#[cfg(test)]
mod tests;

use dive::Dive;
use pump::Pump;
use rounding::{RoundingDive, Rule, batch_size};

use super::solutions::NodeSolutions;
use super::workspace::{Effort, Workspace};
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::base::work_limits::DIVE;
use crate::model::fbbt::Mark;
use crate::solution_store::SolutionStore;

/// The share of the tree's work for dives.
const WORK_SHARE: f64 = 0.5;
/// The work of getting back to the node, for each nonzero of the graph.
const RETURN_WORK: u64 = 20;

type Begin = fn(&Workspace, &mut Budget) -> Box<dyn Dive>;

/// In the order of their first turns.
const KINDS: [(&str, Begin); 3] = [
    ("fractional_diving", |workspace, budget| Box::new(RoundingDive::new(Rule::Upwards, workspace, budget))),
    ("feasibility_pump", |workspace, budget| Box::new(Pump::new(workspace, budget))),
    ("coefficient_diving", |workspace, budget| {
        Box::new(RoundingDive::new(Rule::FewestLocks, workspace, budget))
    }),
];

struct UnderWay {
    /// Its place in `KINDS`.
    kind: usize,
    dive: Box<dyn Dive>,
    /// The bounds of its node.
    start: Mark,
    work_left: u64,
}

#[derive(Default)]
pub struct Dives {
    /// Of each kind so far.
    work: [u64; KINDS.len()],
    under_way: Option<UnderWay>,
}

impl Dives {
    /// Begins a dive from the solved node if one is due. The node must then wait until it is over.
    pub fn begin_if_due(&mut self, workspace: &Workspace, budget: &mut Budget) -> bool {
        let is_affordable =
            (self.work.iter().sum::<u64>() as f64) < WORK_SHARE * workspace.work(budget) as f64;
        // In a sub-problem a plunge does as well, unless the dive can round many at once.
        let is_needless =
            || workspace.effort == Effort::Heuristic && batch_size(workspace.fractional().count()) < 2;
        if workspace.cutoff.level.is_finite() || !is_affordable || is_needless() {
            return false;
        }
        let (kind, size) =
            ((0..KINDS.len()).min_by_key(|&kind| self.work[kind]).unwrap_or(0), workspace.graph.size());
        let dive = KINDS[kind].1(workspace, budget);
        self.work[kind] += RETURN_WORK * size as u64;
        self.under_way =
            Some(UnderWay { kind, dive, start: workspace.domain.mark(), work_left: DIVE.for_size(size) });
        true
    }

    /// For another thread, which has the same share of the work left.
    pub fn for_copy(&self) -> Self {
        Self { work: self.work, under_way: None }
    }

    pub fn abandon(&mut self, workspace: &mut Workspace) {
        self.under_way.take().into_iter().for_each(|dive| workspace.domain.undo(dive.start));
    }

    /// Goes on with the dive, if there is one, until it is over or the budget runs out.
    pub fn resume(
        &mut self,
        workspace: &mut Workspace,
        solutions: &mut NodeSolutions,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) {
        let Some(UnderWay { kind, dive, start, work_left }) = &mut self.under_way else { return };
        let before = budget.used();
        let is_over = budget.tally(ComponentKind::Heuristic, KINDS[*kind].0, |budget| {
            budget.within(*work_left, |budget| dive.run(workspace, solutions, store, budget))
        });
        self.work[*kind] += budget.used() - before;
        *work_left = work_left.saturating_sub(budget.used() - before);
        if is_over || *work_left == 0 {
            workspace.domain.undo(*start);
            self.under_way = None;
        }
    }
}
