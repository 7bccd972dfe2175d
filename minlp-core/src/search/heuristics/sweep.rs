//! A sweep of windows along the axis, which settles what is fractional or violated at a point.
//!
//! The core of each window is settled: its integers are made whole, and its rows hold. The margin looks ahead, with
//! its integers still relaxed. What lies beyond is held, so that no window uses up what a later one will need.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::base::budget::Budget;
use crate::base::tolerances::INTEGRALITY;
use crate::base::work_limits::FIRST_WINDOW;
use crate::model::problem::Variable;
use crate::search::alns::{Coverage, SubSolver};
use crate::search::settings::{Part, Settings};
use crate::search::store::Store;
use crate::search::windows::{Anchor, Focus, Goal, Shape, Windows};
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
/// A sweep is given up after this many dead ends in one place, of which so many ran out of work: a window that is
/// infeasible needs more room, but one that is too hard gets no easier.
const MOST_DEAD_ENDS: u32 = 4;
const MOST_HARD_ENDS: u32 = 1;

pub(super) struct Sweep {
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
    pub fn new(
        store: &Store,
        settings: &Settings,
        windows: &Windows,
        guide: &[f64],
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Self {
        let (problem, mut solvers) = (&store.problem, vec![SubSolver::Tree]);
        if settings.uses(Part::Penalty) && !store.is_convex {
            solvers.insert(0, SubSolver::Penalty);
        }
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

    /// The share of the variables that is not yet settled.
    pub fn pending_share(&self) -> f64 {
        self.is_pending.iter().filter(|&&is_pending| is_pending).count() as f64 / self.is_pending.len() as f64
    }

    /// Goes on until the budget is exhausted, and returns whether it is over. Then `store` has its point, as a
    /// solution or as the last miss.
    pub fn run(&mut self, store: &mut Store, windows: &Windows, rng: &mut Rng, budget: &mut Budget) -> bool {
        while self.dead_ends <= MOST_DEAD_ENDS && self.hard_ends <= MOST_HARD_ENDS {
            let Some(seed) = self.next_seed() else {
                let point = self.anchor.point();
                // Fix-and-optimize gains more for its work than a sub-NLP of the whole would.
                if store.enter(store.rounded(point), budget.running(), false, budget).is_none() {
                    store.force_sub_nlp(point, budget);
                }
                break;
            };
            if budget.exhausted() {
                return false;
            }
            self.settle(seed, windows, rng, budget);
        }
        store.last_miss = store.incumbent().is_none().then(|| self.anchor.point().to_vec());
        true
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
