//! The penalty loop that the search runs: each bit has its own weights, and decided bits may be fixed.

use std::sync::Arc;

use super::Penalty;
use super::fixings::Fixings;
use super::plan::{Plan, Planner};
use super::subproblem::Subproblem;
use super::windows::{WHOLE, Window, windows};
use crate::base::budget::Budget;
use crate::base::tolerances::FEASIBLE_ROUND;
use crate::model::problem::Problem;
use crate::numerics::nlp::LocalStatus;
use crate::solution_store::SolutionStore;

/// The first weights together, as a share of the size of the objective.
const FIRST_WEIGHT: f64 = 0.1;
/// The growth in one round of a stalled bit's weight, and of all weights against the objective.
const STALL_GROWTH: f64 = 2.0;
const COMMON_GROWTH: f64 = 1.5;
/// All weights grow by this further factor after a round that kept the second share of the fractionality.
const IDLE_GROWTH: f64 = 2.0;
const IDLE_SHARE: f64 = 0.9;
/// In a guided run, moving away from the incumbent costs this many times more.
const GUIDANCE: f64 = 4.0;
/// A dive fixes less after a round with no solution, and more again after one with.
const DIVE_CAUTION: f64 = 0.5;
const DIVE_RECOVERY: f64 = 1.5;
/// The rounds of one run, and the dead ends that it may meet.
const MOST_ROUNDS: usize = 60;
const MOST_RETREATS: usize = 12;
/// Once there is an incumbent, polishing the targets of unfinished rounds gets this share of the rounds' work.
const POLISH_SHARE: f64 = 0.5;
/// Rounding a point that is whole should cost no more than this share of its objective.
const ROUNDING_LOSS: f64 = 1e-2;

/// The state of one run.
#[derive(Clone, Copy, Default)]
struct Run {
    plan: Plan,
    /// The subproblem of this round is set up, and the budget ran out before its end.
    solving: bool,
    /// Whether it has a relaxed point to go on from.
    relaxed: bool,
    rounds: usize,
    retreats: usize,
    objective_weight: f64,
    dive_share: f64,
    /// The total distance of the integers from whole values.
    fractionality: f64,
    solve_work: u64,
    polish_work: u64,
}

/// Finds integer points of a problem that minimises, by runs that can be paused.
pub struct WeightedLoop {
    problem: Arc<Problem>,
    penalty: Penalty,
    subproblem: Subproblem,
    fixings: Fixings,
    windows: Vec<Window>,
    planner: Planner,
    paused: Option<Run>,
    /// The relaxed point with each integer at its target.
    rounded: Vec<f64>,
}

impl WeightedLoop {
    pub fn new(problem: Arc<Problem>, penalty: Penalty, seed: u64, budget: &mut Budget) -> Self {
        let (windows, extended) = windows(&problem);
        Self {
            penalty,
            subproblem: Subproblem::new(extended.as_ref().unwrap_or(&problem), budget),
            fixings: Fixings::new(&problem),
            windows,
            planner: Planner::new(seed),
            paused: None,
            rounded: Vec::new(),
            problem,
        }
    }

    /// The best solution of the continuous relaxation so far.
    pub fn relaxed_point(&self) -> Option<&[f64]> {
        self.planner.relaxation.as_ref().map(|(point, _)| &point[..])
    }

    /// Begins a run from `start`, or without one goes on with a paused run or begins one of its own choice.
    ///
    /// True when the run has ended, false when the budget has paused it.
    pub fn run(&mut self, start: Option<&[f64]>, store: &mut dyn SolutionStore, budget: &mut Budget) -> bool {
        let paused = self.paused.take().filter(|_| start.is_none());
        let Some(mut run) = paused.or_else(|| self.begin(start, store, budget)) else { return true };
        loop {
            let before = budget.used();
            let status =
                if run.solving { self.subproblem.solver.resume(budget) } else { self.solve(&run, budget) };
            run.solve_work += budget.used() - before;
            run.solving = status == LocalStatus::Limit && budget.exhausted();
            if !run.solving
                && (!self.conclude_round(&mut run, status, store, budget) || run.rounds >= MOST_ROUNDS)
            {
                return true;
            }
            if budget.exhausted() {
                self.paused = Some(run);
                return false;
            }
        }
    }

    /// `None` if the run ends before its first solve.
    fn begin(
        &mut self,
        start: Option<&[f64]>,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Option<Run> {
        self.fixings.reset(store.cutoff(), budget).ok()?;
        let point = &mut self.subproblem.point[..self.problem.variables.len()];
        let solved = match start {
            Some(start) => {
                point.copy_from_slice(start);
                None
            }
            None => self.planner.next_start(&self.problem, &self.fixings, point),
        };
        let plan = self.planner.next_plan(store.incumbent().is_some());
        for window in &mut self.windows {
            window.set_weights(|| plan.weight_spread.powf(2.0 * self.planner.random.f64() - 1.0));
            if let Some(incumbent) = store.incumbent().filter(|_| plan.is_guided && start.is_none()) {
                window.favour(incumbent[window.variable] < point[window.variable], GUIDANCE);
            }
        }
        let mut run =
            Run { plan, dive_share: plan.dive_share, fractionality: f64::INFINITY, ..Run::default() };
        let Some(objective) = solved.filter(|_| !plan.is_blind) else { return Some(run) };
        run.rounds = 1;
        (objective < store.cutoff() && self.prepare_round(&mut run, objective, store, budget)).then_some(run)
    }

    fn solve(&mut self, run: &Run, budget: &mut Budget) -> LocalStatus {
        let penalty = (run.plan.weighs && run.relaxed).then_some(self.penalty);
        let objective_weight = if penalty.is_some() { run.objective_weight } else { 1.0 };
        self.subproblem.take_bounds(&self.problem, &self.fixings);
        self.subproblem.take_costs(
            if run.plan.is_blind { 0.0 } else { objective_weight },
            &self.windows,
            penalty,
        );
        self.subproblem.solve(run.relaxed, budget)
    }

    /// Takes in the solution of a round and prepares the next. False if the run ends here.
    fn conclude_round(
        &mut self,
        run: &mut Run,
        status: LocalStatus,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        run.rounds += 1;
        let Subproblem { solver, point, .. } = &mut self.subproblem;
        let (objective, own) = (solver.objective(), &solver.point()[..self.problem.variables.len()]);
        let feasible = status == LocalStatus::Optimal || solver.violation() <= FEASIBLE_ROUND.absolute;
        if status == LocalStatus::Unbounded {
            store.solve_sub_nlp(own, budget);
            return false;
        }
        if run.relaxed && !feasible {
            run.dive_share *= DIVE_CAUTION;
            return self.retreat(run, budget);
        }
        if feasible && !run.relaxed && !run.plan.is_blind {
            self.planner.note_relaxation(own, objective);
        }
        point.copy_from_slice(solver.point());
        self.fixings.confirm();
        if objective >= store.cutoff() && status == LocalStatus::Optimal {
            return self.retreat(run, budget);
        }
        run.dive_share = (DIVE_RECOVERY * run.dive_share).min(run.plan.dive_share);
        self.prepare_round(run, objective, store, budget) && feasible
    }

    fn retreat(&mut self, run: &mut Run, budget: &mut Budget) -> bool {
        run.retreats += 1;
        run.retreats <= MOST_RETREATS && self.fixings.retreat(budget).is_ok()
    }

    /// Goes on from the relaxed point, which has this `objective`. False if the run ends here.
    fn prepare_round(
        &mut self,
        run: &mut Run,
        objective: f64,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        let whole = self.raise_weights(run, objective, store.cutoff());
        let consistent = self.choose_targets(budget);
        let can_afford =
            store.incumbent().is_none() || run.polish_work as f64 <= POLISH_SHARE * run.solve_work as f64;
        if whole || consistent && can_afford {
            let before = budget.used();
            let polished = store.solve_sub_nlp(&self.rounded, budget);
            run.polish_work += budget.used() - before;
            let acceptable = objective + ROUNDING_LOSS * objective.abs().max(1.0);
            if whole && polished.is_none_or(|polished| polished.feasible && polished.objective <= acceptable)
            {
                return false;
            }
        }
        // Rows with large coefficients can lean on a fraction too small to see: fixing the integers exposes it.
        run.plan.dives |= whole;
        !run.plan.dives || self.fix_some(whole, run.dive_share, budget)
    }

    /// Raises all weights against the objective, and those further that have not moved their bits. Says if all
    /// integers are whole.
    fn raise_weights(&mut self, run: &mut Run, objective: f64, cutoff: f64) -> bool {
        let point = &self.subproblem.point;
        let fractions = || self.windows.iter().map(|window| window.fraction(point));
        let (count, total) = (fractions().filter(|&fraction| fraction > WHOLE).count(), fractions().sum());
        if !std::mem::replace(&mut run.relaxed, true) {
            let size = if cutoff.is_finite() { cutoff - objective } else { objective.abs() };
            run.objective_weight = count.max(1) as f64 / (FIRST_WEIGHT * size.max(1e-3));
        } else if run.plan.weighs {
            self.windows.iter_mut().for_each(|window| window.raise(point, STALL_GROWTH));
        }
        let was_idle = total > IDLE_SHARE * std::mem::replace(&mut run.fractionality, total);
        run.objective_weight /= COMMON_GROWTH * if was_idle { IDLE_GROWTH } else { 1.0 };
        count == 0
    }

    /// Aims each window, and puts the surest first. Says if the targets fit together.
    fn choose_targets(&mut self, budget: &mut Budget) -> bool {
        let (point, variables) = (&self.subproblem.point, &self.problem.variables);
        self.windows.iter_mut().for_each(|window| window.aim(point, self.penalty));
        // Those that are switched off go last: switching something on decides more.
        let doubt = |window: &Window| {
            window.distance(point) + f64::from(window.target == variables[window.variable].lower)
        };
        self.windows.sort_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        budget.spend(150 * self.windows.len());
        let targets = self.windows.iter_mut().map(|window| (window.variable, &mut window.target));
        let consistent = self.fixings.reconcile(targets, point, budget);
        point[..variables.len()].clone_into(&mut self.rounded);
        self.windows.iter().for_each(|window| self.rounded[window.variable] = window.target);
        consistent
    }

    /// Fixes a `share` of the fractional integers, or all if they are `whole`. False if no way is left.
    fn fix_some(&mut self, whole: bool, share: f64, budget: &mut Budget) -> bool {
        let Self { fixings, subproblem: Subproblem { point, .. }, .. } = self;
        let is_open = |window: &&Window| {
            !fixings.is_fixed(window.variable) && (whole || window.fraction(point) > WHOLE)
        };
        let open: Vec<&Window> = self.windows.iter().filter(is_open).collect();
        if open.is_empty() {
            return fixings.backtrack(budget).is_ok();
        }
        let count = if whole { open.len() } else { (share * open.len() as f64).ceil() as usize };
        for (position, window) in open[..count].iter().enumerate() {
            if !fixings.is_fixed(window.variable)
                && fixings.decide(window.variable, window.target, point[window.variable], budget).is_err()
            {
                return if position == 0 { fixings.backtrack(budget) } else { fixings.retreat(budget) }
                    .is_ok();
            }
            if budget.interrupted() {
                break;
            }
        }
        true
    }
}
