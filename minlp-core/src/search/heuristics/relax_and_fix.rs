//! Relax-and-fix: makes a relaxed point of a large problem a solution, window by window along its constraint graph.
//!
//! The core of each window is settled: its integers are made whole, and its rows hold. The margin looks ahead, with
//! its integers still relaxed. What lies beyond is held, so that no window uses up what a later one will need.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::base::tolerances::INTEGRALITY;
use crate::base::work_limits::FIRST_WINDOW;
use crate::model::problem::{Problem, Variable};
use crate::search::alns::{Coverage, SubSolver};
use crate::search::settings::Part;
use crate::search::windows::{self, Anchor, Focus, Goal, Shape, Windows};
use crate::solution_store::SolutionStore;

/// The variables of a window at first: the simplex method is fastest on few. Each dead end doubles them.
const FIRST_SIZE: f64 = 500.0;
/// The factor on that size after a place with several dead ends, and after any other.
const GROWTH: f64 = 1.4;
const SHRINKAGE: f64 = 0.96;
/// The share of a window that is settled.
const CORE_SHARE: f64 = 0.5;
/// It gets this share more variables around those that it settles.
const ENTAILED_SHARE: f64 = 0.6;
/// The first sweep of a large problem gets most of the work: a dive there pays for the whole problem at each step.
const FIRST_LARGE_WEIGHT: f64 = 12.0;
/// A sweep is given up after this many dead ends in one place, of which so many ran out of work: a window that is
/// infeasible needs more room, but one that is too hard gets no easier.
const MOST_DEAD_ENDS: u32 = 4;
const MOST_HARD_ENDS: u32 = 1;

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
        match self.failures {
            _ if !self.suits || workspace.has_solution() || workspace.guides.points().is_empty() => 0.0,
            0 if workspace.is_large() => FIRST_LARGE_WEIGHT,
            failures => 1.5 / f64::from(1 + failures).powi(2),
        }
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, settings, rng, guides, windows, windows_pay, .. } = workspace;
        let windows = windows.get_or_insert_with(|| Windows::new(store, settings, budget));
        // That of a local solve meets the nonlinear rows too, so it comes first.
        let guides = guides.points();
        let Some(&guide) = guides.iter().rev().cycle().nth(self.failures as usize) else { return };
        let sweep = self.sweep.get_or_insert_with(|| {
            let mut solvers = vec![SubSolver::Tree];
            if settings.uses(Part::Penalty) && !store.is_convex {
                solvers.insert(0, SubSolver::Penalty);
            }
            Sweep::new(&store.problem, windows, guide, solvers, rng, budget)
        });
        while sweep.dead_ends <= MOST_DEAD_ENDS && sweep.hard_ends <= MOST_HARD_ENDS {
            let Some(seed) = sweep.next_seed() else {
                let point = sweep.anchor.point();
                // Fix-and-optimize gains more for its work than a sub-NLP of the whole would.
                if store.enter(store.rounded(point), budget.running(), false, budget).is_none() {
                    store.force_sub_nlp(point, budget);
                }
                break;
            };
            if budget.exhausted() {
                return;
            }
            sweep.settle(seed, windows, rng, budget);
        }
        store.last_miss = store.incumbent().is_none().then(|| sweep.anchor.point().to_vec());
        (self.sweep, self.failures, *windows_pay) = (None, self.failures + 1, store.incumbent().is_some());
    }
}

struct Sweep {
    anchor: Anchor,
    /// The variables that are fractional or in a row that misses.
    is_pending: Vec<bool>,
    focus: Focus,
    /// Along the axis, the next one last.
    seeds: Vec<usize>,
    size: f64,
    dead_ends: u32,
    hard_ends: u32,
    /// The one that last succeeded first.
    solvers: Vec<SubSolver>,
}

impl Sweep {
    fn new(
        problem: &Problem,
        windows: &Windows,
        guide: &[f64],
        solvers: Vec<SubSolver>,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Self {
        let (graph, anchor) = (&windows.graph, windows.anchor(guide.to_vec(), budget));
        let is_off = |(variable, &value): (&Variable, &f64)| {
            (variable.nearest(value) - value).abs() > INTEGRALITY.absolute
        };
        let mut is_pending: Vec<bool> = problem.variables.iter().zip(guide).map(is_off).collect();
        for row in (0..problem.rows.len()).filter(|&row| anchor.misses(row, windows.tolerance)) {
            graph.variables_of_link.row(row).iter().for_each(|&variable| is_pending[variable] = true);
        }
        let mut seeds = graph.axis(rng.usize(..guide.len()), budget);
        seeds.reverse();
        let focus = Focus::around(is_pending.clone(), graph, budget);
        Self { anchor, is_pending, focus, seeds, size: FIRST_SIZE, dead_ends: 0, hard_ends: 0, solvers }
    }

    fn next_seed(&mut self) -> Option<usize> {
        while self.seeds.pop_if(|seed| !self.is_pending[*seed]).is_some() {}
        self.seeds.last().copied()
    }

    /// Solves one window around `seed`. It may change what earlier ones have settled.
    fn settle(&mut self, seed: usize, windows: &Windows, rng: &mut Rng, budget: &mut Budget) {
        let (graph, size) = (&windows.graph, (self.size as usize) << self.dead_ends);
        let focus = Some(&self.focus).filter(|_| self.dead_ends < 3);
        let ball = Shape::Ball.grow(graph, (&[seed], size), focus, rng, budget);
        let nearest = ball.iter().take((CORE_SHARE * size as f64) as usize);
        let seeds: Vec<usize> = nearest.copied().filter(|&own| self.is_pending[own]).collect();
        // What a rounding entails runs along the short links, further than the ball reaches.
        let (core, entailed) = (seeds.len(), (ENTAILED_SHARE * size as f64) as usize);
        let mut variables = Shape::Strands.grow(graph, (&seeds, core + entailed), focus, rng, budget);
        let joined: FxHashSet<usize> = variables.iter().copied().collect();
        variables.extend(ball.into_iter().filter(|other| !joined.contains(other)));
        let links = variables[..core].iter().flat_map(|&variable| graph.links_of_variable.row(variable));
        let rows_of_core: FxHashSet<usize> = links.copied().collect();
        let window = self.anchor.window(variables);
        let mut problem = self.anchor.cut_out(&window, |row| !rows_of_core.contains(&row), budget);
        for (own, &variable) in problem.variables.iter_mut().zip(&window.variables).skip(core) {
            own.integer &= !self.is_pending[variable];
        }
        let (work, solver) = (FIRST_WINDOW.for_size(problem.size()), self.solvers[0]);
        let searched =
            budget.granting(work, |budget| windows.search(problem, solver, Goal::AnyPoint, rng, budget));
        if let Some((values, _)) = searched.found {
            window.variables[..core].iter().for_each(|&variable| self.is_pending[variable] = false);
            self.anchor.shift(&window, &values, budget);
            self.hard_ends = 0;
            let has_struggled = std::mem::take(&mut self.dead_ends) > 1;
            self.size = (self.size * if has_struggled { GROWTH } else { SHRINKAGE }).max(FIRST_SIZE);
        } else {
            self.solvers.rotate_left(1);
            self.dead_ends += 1;
            self.hard_ends += u32::from(searched.coverage == Coverage::OutOfWork);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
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
