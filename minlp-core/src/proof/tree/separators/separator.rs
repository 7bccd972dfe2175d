//! The one way by which a cut reaches the linear program.

use dyn_clone::DynClone;

use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::proof::cut_pool::Cut;
use crate::proof::tree::workspace::Workspace;

/// When the tree asks for cuts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// After each solve of a node, while cuts pay. A cut on one term must miss by this share of its value.
    Node { is_root: bool, violation: f64 },
    /// When that gave no cut, and there is nothing to branch on either.
    LastResort { violation: f64 },
    /// At the root, once the cuts of the first stage no longer pay. The program has this optimum.
    StalledRoot { objective: f64 },
    /// In the root's cut loop, once the tree has proved hard.
    CutLoop { is_first_round: bool },
}

dyn_clone::clone_trait_object!(Separator);

/// Each thread of a tree has a copy.
pub trait Separator: DynClone + Send + Sync {
    fn name(&self) -> &'static str;

    /// Whether to run at this stage.
    fn is_due(&mut self, stage: Stage, workspace: &Workspace, budget: &Budget) -> bool;

    /// Comes before `separate`, for work that has its own lines in the statistics.
    fn prepare(&mut self, _: Stage, _: &mut Workspace, _: &mut Budget) {}

    /// Cuts that the workspace's point violates.
    fn separate(&mut self, stage: Stage, workspace: &mut Workspace, budget: &mut Budget) -> Vec<Cut>;
}

/// Runs `separator` if it is due, puts its cuts in the pool, and returns their number.
pub fn add_cuts(
    separator: &mut dyn Separator,
    stage: Stage,
    workspace: &mut Workspace,
    budget: &mut Budget,
) -> usize {
    if !separator.is_due(stage, workspace, budget) {
        return 0;
    }
    separator.prepare(stage, workspace, budget);
    budget.tally(ComponentKind::Separator, separator.name(), |budget| {
        let cuts = separator.separate(stage, workspace, budget);
        workspace.relaxation.pool.add(&mut workspace.relaxation.lp, &cuts);
        workspace.wanted_here().inspect(|known| known.check_cuts(separator.name(), &cuts));
        budget.note_found(ComponentKind::Separator, cuts.len());
        cuts.len()
    })
}
