//! What every heuristic does, and what it works with.

use fastrand::Rng;

use crate::base::budget::Budget;
use crate::search::alns::Neighbourhoods;
use crate::search::settings::{Part, Settings};
use crate::search::store::Store;

pub(in crate::search) trait Heuristic {
    /// The share of the work that it deserves now, before any success; zero to wait. Only the ratios matter. They
    /// follow what each heuristic gained for its work on a range of real models.
    fn weight(&self, workspace: &Workspace) -> f64;

    /// Takes one turn, and offers the store what it finds. Costly state is best built at the first turn.
    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget);
}

/// What the heuristics of one thread share.
pub(in crate::search) struct Workspace<'s, 'a> {
    pub store: Store<'s, 'a>,
    pub settings: &'a Settings,
    pub rng: Rng,
    pub guides: Guides,
    /// Built at the first turn of ALNS.
    pub neighbourhoods: Option<Neighbourhoods>,
    pub has_integers: bool,
    /// Whether the best point has stood for long.
    pub is_stalled: bool,
}

impl<'s, 'a> Workspace<'s, 'a> {
    pub fn new(store: Store<'s, 'a>, settings: &'a Settings, rng: Rng) -> Self {
        let guides = Guides { of_tree: None, of_penalty: None, awaits_penalty: settings.uses(Part::Penalty) };
        let has_integers = store.problem.has_integers();
        Self { store, settings, rng, guides, neighbourhoods: None, has_integers, is_stalled: false }
    }

    pub fn has_solution(&self) -> bool {
        self.store.pool.best().is_some()
    }
}

/// Solutions of relaxations, to search around.
pub(in crate::search) struct Guides {
    pub of_tree: Option<Vec<f64>>,
    pub of_penalty: Option<Vec<f64>>,
    /// Whether the penalty loop has yet to end its first run.
    pub awaits_penalty: bool,
}

impl Guides {
    pub fn points(&self) -> Vec<&[f64]> {
        self.of_tree.iter().chain(&self.of_penalty).map(Vec::as_slice).collect()
    }

    /// Whether there is one, or no reason to wait for one.
    pub fn are_ready(&self) -> bool {
        !self.awaits_penalty || !self.points().is_empty()
    }
}
