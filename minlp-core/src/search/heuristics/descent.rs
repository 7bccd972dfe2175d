//! ALNS that stays at the incumbent, and tries larger neighbourhoods as it fails.

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::search::alns::{Alns, Neighbourhoods, Request};
use crate::search::settings::Settings;
use crate::search::store::Store;
use crate::solution_store::SolutionStore;

/// The work of one neighbourhood at first, in sub-NLP solves.
const FIRST_EFFORT: f64 = 6.0;
/// The effort grows by its first value with each this many failures in a row.
const FAILURES_PER_GROWTH: f64 = 12.0;

pub(super) struct Descent {
    alns: Alns,
    failures: u32,
}

impl Descent {
    pub fn new(store: &Store, settings: &Settings) -> Self {
        Self { alns: Alns::new(store, settings), failures: 0 }
    }

    /// One neighbourhood of the incumbent, or without one of a relaxed point.
    pub fn step(
        &mut self,
        neighbourhoods: &mut Neighbourhoods,
        store: &mut Store,
        relaxed: &[&[f64]],
        budget: &mut Budget,
    ) {
        let centre = store.incumbent().or_else(|| neighbourhoods.rng.choice(relaxed).copied());
        let centre = &centre.map_or_else(|| store.problem.start(), <[f64]>::to_vec);
        let effort = FIRST_EFFORT * (1.0 + f64::from(self.failures) / FAILURES_PER_GROWTH);
        let request =
            Request { centre, relaxed, cutoff: store.cutoff(), effort, held: None, must_move: false };
        let found = self.alns.explore(&request, neighbourhoods, store, budget);
        self.failures = if found.is_some() { self.failures / 4 } else { self.failures + 1 };
    }
}

impl Heuristic for Descent {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let weight =
            if workspace.has_solution() { 1.0 } else { 0.7 * f64::from(workspace.guides.are_ready()) };
        f64::from(workspace.has_integers) * workspace.whole_problem_share() * weight
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, rng, guides, neighbourhoods, .. } = workspace;
        let neighbourhoods =
            neighbourhoods.get_or_insert_with(|| Neighbourhoods::new(store, rng.fork(), budget));
        self.step(neighbourhoods, store, &guides.points(), budget);
    }
}
