//! Relax-and-fix: makes a relaxed point of a large problem a solution, window by window along its constraint graph.

use super::heuristic::{Heuristic, Workspace};
use super::sweep::Sweep;
use crate::base::budget::Budget;
use crate::search::windows::{self, Windows};
use crate::solution_store::SolutionStore;

/// The first sweep of a large problem gets most of the work: a dive there pays for the whole problem at each step.
const FIRST_LARGE_WEIGHT: f64 = 12.0;

pub(super) struct RelaxAndFix {
    suits: bool,
    sweep: Option<Sweep>,
    failures: u32,
}

impl RelaxAndFix {
    pub fn new(workspace: &Workspace) -> Self {
        Self { suits: windows::suit(&workspace.store), sweep: None, failures: 0 }
    }
}

impl Heuristic for RelaxAndFix {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let is_wanted = !workspace.has_solution() || !workspace.has_swept && workspace.began_blindly();
        match self.failures {
            _ if !self.suits || !is_wanted || workspace.guides.points().is_empty() => 0.0,
            0 if workspace.is_large() => FIRST_LARGE_WEIGHT,
            failures => 1.5 / f64::from(1 + failures).powi(2),
        }
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, settings, rng, guides, windows, windows_pay, has_swept, .. } = workspace;
        let windows = windows.get_or_insert_with(|| Windows::new(store, settings, budget));
        // That of a local solve meets the nonlinear rows too, so it comes first.
        let guides = guides.points();
        let Some(&guide) = guides.iter().rev().cycle().nth(self.failures as usize) else { return };
        let sweep =
            self.sweep.get_or_insert_with(|| Sweep::new(store, settings, windows, guide, rng, budget));
        if sweep.run(store, windows, rng, budget) {
            *has_swept = true;
            (self.sweep, self.failures, *windows_pay) =
                (None, self.failures + 1, store.incumbent().is_some());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use fastrand::Rng;

    use super::*;
    use crate::model::problem::{Problem, Variable};
    use crate::search::settings::Settings;
    use crate::search::store::Store;
    use crate::search::test_plans::Plan;

    #[test]
    fn a_sweep_makes_a_relaxed_point_a_solution_for_work_in_proportion_to_its_length() {
        let [short, long] = [500, 4_000].map(|periods| {
            let (problem, settings) = (Plan::new(periods, 4).with_budget(), Settings::default());
            let variables = problem.variables.iter().map(|own| Variable { integer: false, ..*own }).collect();
            let relaxed = Problem { variables, ..problem.clone() };
            let guide =
                crate::search::solve_sub_nlp(&relaxed, &relaxed.start(), 1e-6, &mut Budget::unlimited());
            assert!(!problem.assess(guide.as_ref().unwrap(), 1e-6).feasible);
            let store = Store::of_part(Arc::new(problem), 1e-6, true, 0.0);
            let (mut workspace, mut budget) =
                (Workspace::new(store, &settings, Rng::with_seed(0)), Budget::unlimited());
            workspace.guides.of_tree = guide;
            RelaxAndFix::new(&workspace).run(&mut workspace, &mut budget);
            assert!(workspace.has_solution() && workspace.store.sub_nlp.mean_work == 0.0, "{periods}");
            budget.used()
        });
        assert!(long < 10 * short, "{short} {long}");
    }
}
