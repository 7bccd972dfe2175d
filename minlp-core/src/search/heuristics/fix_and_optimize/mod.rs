//! Fix-and-optimize: improves the incumbent of a large problem one window at a time.
//!
//! The gains of many windows gather in the anchor, which is checked on the whole model only now and then.

mod arm;

use arm::{Arm, Freedom};
use fastrand::Rng;

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::base::work_limits::{BETWEEN_WHOLE_CHECKS, EARLY_SUB_NLP, WINDOW};
use crate::model::problem::Problem;
use crate::search::bandit::Bandit;
use crate::search::settings::Settings;
use crate::search::store::Store;
use crate::search::windows::{Anchor, Focus, Goal, Windows};
use crate::solution_store::SolutionStore;

/// A larger share of the variables is better left to ALNS.
const LARGEST_SHARE: f64 = 0.4;
/// A window was easy if it took less than this share of the work allowed.
const EASY_SHARE: f64 = 0.1;
/// A window must gain this share of its part of the gap that was asked for.
const LEAST_GAIN: f64 = 0.3;
/// The share of the best arm's work that an arm of weight one gets for no gain.
const LEAST_SHARE: f64 = 0.04;
/// An integer that is further than this from its relaxed value is in the focus.
const DISAGREEMENT: f64 = 0.05;
/// Windows have ceased to pay after this many passes over the variables with no gain.
const PATIENCE: f64 = 8.0;
/// A smaller slack is within what a local solve leaves.
const REPAIRED_ROW: f64 = 1e-7;
/// On a large problem it stands in for all other heuristics.
const LARGE_WEIGHT: f64 = 3.0;
/// On a smaller one ALNS does as well, so windows start low and must earn more.
const MEDIUM_WEIGHT: f64 = 0.3;
/// A seed is the one of this many integers that has waited longest for a window.
const SEED_DRAWS: usize = 8;
/// A sub-NLP of the whole problem moves what no window can. It gets one part of the work to this many of theirs.
const WORK_PER_SUB_NLP: f64 = 6.0;

/// What the objective of the problem stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    Cost,
    /// It is a sum of slacks, and only a window that holds one above zero can gain.
    Violation,
}

impl Aim {
    /// The centres of the focus at `point`.
    fn marks(self, problem: &Problem, point: &[f64], guides: &[&[f64]], rng: &mut Rng) -> Option<Vec<bool>> {
        if self == Self::Violation {
            let mut marked = vec![false; point.len()];
            problem
                .objective
                .linear
                .iter()
                .for_each(|&(slack, _)| marked[slack] = point[slack] > REPAIRED_ROW);
            return Some(marked);
        }
        // The last is that of the strongest relaxation.
        let guide = if rng.bool() { guides.last() } else { rng.choice(guides) }?;
        let differs =
            |own: usize| problem.variables[own].integer && (point[own] - guide[own]).abs() > DISAGREEMENT;
        Some((0..point.len()).map(differs).collect())
    }
}

pub(super) struct FixAndOptimize {
    aim: Aim,
    arms: Vec<Arm>,
    bandit: Bandit<usize>,
    integers: Vec<usize>,
    /// For each variable, the count of work at which it was last in the core of a window.
    visits: Vec<u64>,
    place: Option<Place>,
    /// The variables of all windows since the last gain, over those of the problem.
    fruitless_passes: f64,
    work_since_sub_nlp: u64,
}

/// The incumbent that the windows began at, and where they have taken it.
struct Place {
    objective: f64,
    anchor: Anchor,
    has_moved: bool,
}

impl FixAndOptimize {
    pub fn new(store: &Store, settings: &Settings, aim: Aim) -> Self {
        let arms = Arm::all(store, settings);
        Self {
            bandit: Bandit::new(arms.iter().map(|arm| arm.weight).enumerate()),
            aim,
            arms,
            integers: Vec::new(),
            visits: Vec::new(),
            place: None,
            fruitless_passes: 0.0,
            work_since_sub_nlp: 0,
        }
    }

    /// Searches windows of the incumbent for one turn, and hands `store` the point that they lead to.
    pub fn improve(
        &mut self,
        store: &mut Store,
        windows: &Windows,
        guides: &[&[f64]],
        relative_gap: f64,
        rng: &mut Rng,
        budget: &mut Budget,
    ) {
        let (Some(best), variables) = (store.pool.best(), &store.problem.variables) else { return };
        if self.visits.is_empty() {
            self.integers = (0..variables.len()).filter(|&variable| variables[variable].integer).collect();
            self.visits = vec![0; variables.len()];
        }
        let mut place =
            self.place.take().filter(|place| place.objective == best.objective).unwrap_or_else(|| {
                let anchor = windows.anchor(best.point.clone(), budget);
                Place { objective: best.objective, anchor, has_moved: false }
            });
        let focus = self.aim.marks(&store.problem, &best.point, guides, rng);
        let focus = focus.map(|marked| Focus::around(marked, &windows.graph, budget));
        let gap =
            (best.objective - store.cutoff()).min(relative_gap * best.objective.abs()).max(store.tolerance);
        let (before, size) = (budget.used(), store.problem.size());
        let least_work = BETWEEN_WHOLE_CHECKS.for_size(size);
        // A gain that waited for the next turn would be lost to any other heuristic's.
        while !budget.interrupted()
            && (!budget.exhausted() || place.has_moved && budget.used() - before < least_work)
        {
            self.step(&mut place, focus.as_ref(), windows, gap, rng, budget);
        }
        self.work_since_sub_nlp += budget.used() - before;
        if !place.has_moved {
            self.place = Some(place);
            return;
        }
        let sub_nlp_work = store.sub_nlp.mean_work.max(EARLY_SUB_NLP.for_size(size) as f64);
        let is_rough = self.work_since_sub_nlp as f64 > WORK_PER_SUB_NLP * sub_nlp_work;
        let point = store.rounded(place.anchor.point());
        if store.enter(point, budget.running(), is_rough, budget).is_none() {
            store.solve_sub_nlp(place.anchor.point(), budget);
        }
        self.work_since_sub_nlp *= u64::from(!is_rough);
    }

    /// Searches one window, and moves the anchor if it holds a better point.
    fn step(
        &mut self,
        place: &mut Place,
        focus: Option<&Focus>,
        windows: &Windows,
        gap: f64,
        rng: &mut Rng,
        budget: &mut Budget,
    ) {
        let Some(chosen) = self.bandit.next() else { return };
        let (arm, before, count) = (&mut self.arms[chosen], budget.used(), self.visits.len() as f64);
        let is_focused = arm.freedom != Freedom::All || self.aim == Aim::Violation;
        let centres =
            focus.filter(|focus| is_focused && !focus.centres.is_empty()).map(|focus| &focus.centres);
        let draws = (0..SEED_DRAWS).filter_map(|_| rng.choice(centres.unwrap_or(&self.integers)).copied());
        let Some(seed) = draws.min_by_key(|&variable| self.visits[variable]) else { return budget.spend(1) };
        let size = (arm.size * 2_f64.powf(rng.f64() - 0.5)) as usize;
        let window = place.anchor.window(arm.shape.grow(
            &windows.graph,
            (&[seed], size),
            focus.filter(|_| arm.freedom == Freedom::Focus),
            rng,
            budget,
        ));
        let share = window.variables.len() as f64 / count;
        window.variables[..window.variables.len().div_ceil(2)]
            .iter()
            .for_each(|&own| self.visits[own] = before);
        let mut problem = place.anchor.cut_out(&window, |_| false, budget);
        for (own, &variable) in problem.variables.iter_mut().zip(&window.variables) {
            if own.integer && focus.is_some_and(|focus| arm.freedom.fixes(variable, focus)) {
                (own.lower, own.upper) = (place.anchor.point()[variable], place.anchor.point()[variable]);
            }
        }
        let (goal, effort) = (Goal::Gain(LEAST_GAIN * share * gap), 1.0 + self.fruitless_passes);
        let allowance = (effort * WINDOW.for_size(problem.size()) as f64) as u64;
        let searched =
            budget.granting(allowance, |budget| windows.search(problem, arm.solver, goal, rng, budget));
        let gain = searched.found.map_or(0.0, |(values, gain)| {
            place.anchor.shift(&window, &values, budget);
            gain
        });
        let work = budget.used() - before;
        place.has_moved |= gain > 0.0;
        self.fruitless_passes =
            if gain > 0.0 { self.fruitless_passes / 2.0 } else { self.fruitless_passes + share };
        arm.learn(
            searched.coverage,
            (work as f64) < EASY_SHARE * allowance as f64,
            gain,
            work,
            LARGEST_SHARE * count,
        );
        let best = self.arms.iter().map(Arm::rate).fold(f64::MIN_POSITIVE, f64::max);
        self.bandit
            .reweigh(|arm| LEAST_SHARE * self.arms[arm].weight + (self.arms[arm].rate() / best).powi(2));
        self.bandit.record(chosen, work, 0.0);
    }
}

impl Heuristic for FixAndOptimize {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let weight = if workspace.is_large() { LARGE_WEIGHT } else { MEDIUM_WEIGHT };
        let is_due = !self.arms.is_empty() && workspace.has_solution() && !workspace.awaits_sweep();
        f64::from(is_due) * weight / (1.0 + self.fruitless_passes)
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { store, settings, rng, guides, windows, windows_pay, .. } = workspace;
        let windows = windows.get_or_insert_with(|| Windows::new(store, settings, budget));
        self.improve(store, windows, &guides.points(), settings.relative_gap, rng, budget);
        *windows_pay = self.fruitless_passes < PATIENCE;
    }
}
