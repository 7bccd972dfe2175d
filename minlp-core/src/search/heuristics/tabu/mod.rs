//! Tabu search on the weighted penalty, for models with few continuous variables or none.

mod episodes;
mod landscape;
mod moves;
mod polynomial;
#[cfg(test)]
mod tests;

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::search::store::Store;
use episodes::Tabu;

/// With a larger share of continuous variables, steps of one variable at a time get nowhere.
const MOST_CONTINUOUS_SHARE: f64 = 0.2;

pub struct TabuSearch {
    suits: bool,
    tabu: Option<Tabu>,
}

impl TabuSearch {
    pub(super) fn new(Store { problem, .. }: &Store) -> Self {
        let continuous = problem.variables.iter().filter(|variable| !variable.integer).count();
        Self {
            suits: continuous as f64 <= MOST_CONTINUOUS_SHARE * problem.variables.len() as f64,
            tabu: None,
        }
    }
}

impl Heuristic for TabuSearch {
    fn weight(&self, workspace: &Workspace) -> f64 {
        match &self.tabu {
            _ if !self.suits => 0.0,
            Some(tabu) if !tabu.is_promising() => 0.3,
            _ if workspace.is_stalled => 1.0,
            _ => 3.0,
        }
    }

    fn run(&mut self, Workspace { store, rng, .. }: &mut Workspace, budget: &mut Budget) {
        let begin = || Tabu::new(&store.problem, store.tolerance, rng.fork(), budget);
        self.tabu.get_or_insert_with(begin).run(store, budget);
    }
}
