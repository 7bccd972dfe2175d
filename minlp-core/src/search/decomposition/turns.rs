//! When the decomposition takes a turn in place of the tree.

use super::Decomposition;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::proof::tree::Tree;
use crate::search::heuristics::Workspace;
use crate::solution_store::SolutionStore;

/// The tree has proved hard after this many nodes, and one for each so many variables: on a very large model the
/// second relaxation takes long, and as much memory as the tree's.
const NODES_BEFORE: u64 = 100;
const VARIABLES_PER_NODE: usize = 100;
/// Blocks seldom complete a proof, so they wait once the tree has closed this share of itself.
const CLOSING: f64 = 0.05;
/// On a large model, a relative gap below this leaves too little to gain for the memory of a second relaxation.
const NARROW_GAP: f64 = 2e-3;
/// For each unit of the tree's work, the decomposition gets this much: while its first pass promises a better
/// bound, while it has one, and otherwise.
const FIRST_SHARE: f64 = 2.0;
const LEADING_SHARE: f64 = 12.0;
const TRAILING_SHARE: f64 = 0.1;

pub(in crate::search) struct Blocks {
    is_awaited: bool,
    decomposition: Option<Box<Decomposition>>,
    /// The tree's work at which the next turn is due.
    due: f64,
}

impl Blocks {
    pub fn new(is_wanted: bool) -> Self {
        Self { is_awaited: is_wanted, decomposition: None, due: 0.0 }
    }

    /// Takes a turn if one is due beside `tree`, which has done this `work`. Then returns the best bound.
    pub fn take_turn(
        &mut self,
        workspace: &mut Workspace,
        (tree, work): (Option<&Tree>, u64),
        bound: &Result<f64, String>,
        budget: &mut Budget,
    ) -> Option<f64> {
        let is_large = workspace.is_large();
        let Workspace { store, settings, guides, .. } = workspace;
        let (bound, incumbent) = (*bound.as_ref().ok()?, store.incumbent()?);
        let nodes = tree.filter(|tree| tree.progress() < CLOSING)?.nodes();
        let wait = NODES_BEFORE.max((incumbent.len() / VARIABLES_PER_NODE) as u64);
        let is_needless = is_large && store.cutoff() - bound < NARROW_GAP * bound.abs();
        if nodes >= wait && !is_needless && std::mem::take(&mut self.is_awaited) {
            self.decomposition =
                Decomposition::new(&store.problem, incumbent, settings.seed, budget).map(Box::new);
        }
        let own = self.decomposition.as_mut().filter(|_| work as f64 >= self.due)?;
        let before = budget.used();
        let reached =
            budget.tally(ComponentKind::Propagator, "decomposition", |budget| own.run(store, budget));
        let share = match reached >= bound {
            true => LEADING_SHARE,
            false if own.is_in_first_pass() && own.outlook() > bound => FIRST_SHARE,
            false => TRAILING_SHARE,
        };
        // The tree's turns are as long as these, so what it overshoots is kept, but no more.
        let turn = (budget.used() - before) as f64;
        self.due = self.due.max(work as f64 - 2.0 * turn) + turn / share;
        guides.of_blocks = Some(own.point.clone()).filter(|_| !own.is_in_first_pass());
        // Where cuts have done better than blocks will, a second relaxation of a large model is not worth its memory.
        self.decomposition
            .take_if(|own| own.is_over || is_large && own.is_in_first_pass() && own.outlook() < bound);
        Some(bound.max(reached.min(store.cutoff())))
    }
}
