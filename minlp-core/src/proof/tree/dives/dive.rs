//! What every dive does.

use crate::base::budget::Budget;
use crate::proof::tree::solutions::NodeSolutions;
use crate::proof::tree::workspace::Workspace;
use crate::solution_store::SolutionStore;

pub trait Dive: Send + Sync {
    /// Goes on until the budget runs out, and returns whether it is over. Its changes to the domain are undone for it.
    fn run(
        &mut self,
        workspace: &mut Workspace,
        solutions: &mut NodeSolutions,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool;
}
