//! ALNS that forces a change, accepts a worse point and descends from there in small steps, to reach other valleys.

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::search::alns::{Alns, Found, Neighbourhoods, Request};
use crate::search::settings::Settings;
use crate::search::store::Store;
use crate::solution_store::SolutionStore;

/// The work of one neighbourhood, in sub-NLP solves.
const EFFORT: f64 = 3.0;
/// The walk moves on after this many failures in a row. For the first half of them the forced change is held.
const PATIENCE: u32 = 8;

pub(super) struct Walk {
    alns: Alns,
    place: Option<Found>,
    failures: u32,
}

impl Walk {
    pub fn new(store: &Store, settings: &Settings) -> Self {
        Self { alns: Alns::new(store, settings), place: None, failures: 0 }
    }
}

impl Heuristic for Walk {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let weight = if workspace.is_stalled && !workspace.store.is_convex { 1.0 } else { 0.45 };
        f64::from(workspace.has_integers && workspace.has_solution())
            * workspace.whole_problem_share()
            * weight
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, rng, guides, neighbourhoods, .. } = workspace;
        let neighbourhoods =
            neighbourhoods.get_or_insert_with(|| Neighbourhoods::new(store, rng.fork(), budget));
        let place = self.place.as_ref().filter(|_| self.failures < PATIENCE);
        // With no place to descend from, the walk starts afresh, a forced change away from a good point.
        let centre = place.map(|place| &place.point).or_else(|| {
            let best = store.pool.best().map(|best| &best.point);
            match neighbourhoods.rng.u8(..3) {
                0 => best,
                1 => store.pool.random(&mut neighbourhoods.rng).map(|member| &member.point),
                _ => self.place.as_ref().map(|place| &place.point).or(best),
            }
        });
        let Some(centre) = &centre.cloned() else { return };
        let cutoff = place.map_or(f64::INFINITY, |place| store.clearly_below(place.objective));
        let held = place.and_then(|place| place.forced).filter(|_| self.failures < PATIENCE / 2);
        let (relaxed, must_move) = (&guides.points(), place.is_none());
        let request = Request { centre, relaxed, cutoff, effort: EFFORT, held, must_move };
        self.failures += 1;
        if let Some(found) = self.alns.explore(&request, neighbourhoods, store, budget) {
            let forced = if must_move { found.forced } else { held };
            (self.place, self.failures) = (Some(Found { forced, ..found }), 0);
        }
    }
}
