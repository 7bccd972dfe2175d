//! The penalty loop that the search runs: each bit has its own weights, and decided bits may be fixed.

use std::sync::Arc;

use super::Penalty;
use super::fixings::Fixings;
use super::windows::{WHOLE, Window, windows};
use crate::budget::Budget;
use crate::host::Host;
use crate::nlp::{LocalOptions, LocalSolver, LocalStatus};
use crate::problem::Problem;

/// A round only has to tell whole values from fractions.
const ROUND_TOLERANCE: f64 = 1e-5;
const ROUND_ITERATIONS: f64 = 60.0;
const FIRST_ITERATIONS: usize = 200;
/// A relaxation that misses its rows by no more than this still shows the way.
const NEARLY_FEASIBLE: f64 = 1e-3;
/// The first weights together, as a share of the size of the objective.
const FIRST_WEIGHT: f64 = 0.1;
/// The growth in one round of a stalled bit's weight, and of all weights against the objective.
const STALL_GROWTH: f64 = 2.0;
const COMMON_GROWTH: f64 = 1.5;
/// Later runs draw each first weight from within this factor either way.
const WEIGHT_SPREAD: f64 = 3.0;
/// The share of the fractional integers that a diving run fixes in one round.
const DIVE_SHARE: f64 = 0.25;
/// The rounds of one run, and the relaxations without a solution that it may meet.
const MOST_ROUNDS: f64 = 60.0;
const MOST_RETREATS: f64 = 12.0;
/// Rounding a point that is whole should cost no more than this share of its objective.
const ROUNDING_LOSS: f64 = 1e-2;
const STYLE: f64 = -1.0;
const RANDOM_START: f64 = 0.5;
const POLISH_SHARE: f64 = 0.3;
const DIVE_ORDER: f64 = 0.0;
const RECONCILE: f64 = 1.0;

/// The state of one run.
#[derive(Clone, Copy, Default)]
struct Run {
    /// The subproblem of this round is set up, and the budget ran out before its end.
    solving: bool,
    rounds: usize,
    retreats: usize,
    /// Whether it has a relaxed point to go on from.
    relaxed: bool,
    weighs: bool,
    dives: bool,
    objective_weight: f64,
    solve_work: u64,
    polish_work: u64,
}

/// Finds integer points of a problem that minimises, by runs that can be paused.
pub struct WeightedLoop {
    problem: Arc<Problem>,
    penalty: Penalty,
    solver: LocalSolver,
    fixings: Fixings,
    windows: Vec<Window>,
    random: fastrand::Rng,
    run: Option<Run>,
    runs: usize,
    /// The point and objective of the best continuous relaxation.
    relaxation: Option<(Vec<f64>, f64)>,
    /// These four cover the variables that the windows add.
    point: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    costs: Vec<f64>,
    rounded: Vec<f64>,
}

impl WeightedLoop {
    pub fn new(problem: Arc<Problem>, penalty: Penalty, seed: u64, budget: &mut Budget) -> Self {
        let (windows, extended) = windows(&problem);
        let solved = extended.as_ref().unwrap_or(&problem);
        let (lower, upper) = solved.bounds();
        Self {
            penalty,
            solver: LocalSolver::new(solved, budget),
            fixings: Fixings::new(&problem),
            windows,
            random: fastrand::Rng::with_seed(seed),
            run: None,
            runs: 0,
            relaxation: None,
            point: solved.start(),
            costs: vec![0.0; lower.len()],
            lower,
            upper,
            rounded: Vec::new(),
            problem,
        }
    }

    /// The best solution of the continuous relaxation so far.
    pub fn relaxed_point(&self) -> Option<&[f64]> {
        self.relaxation.as_ref().map(|(point, _)| &point[..])
    }

    /// Begins a run from `start`, or without one goes on with a paused run or begins one of its own choice.
    ///
    /// True when the run has ended, false when the budget has paused it.
    pub fn run(&mut self, start: Option<&[f64]>, host: &mut dyn Host, budget: &mut Budget) -> bool {
        let mut run = match self.run.take() {
            Some(paused) if start.is_none() => paused,
            _ if self.fixings.reset(host.cutoff(), budget).is_err() => return true,
            _ => self.begin(start),
        };
        loop {
            let before = budget.used();
            let status = if run.solving { self.solver.resume(budget) } else { self.solve(&run, budget) };
            run.solve_work += budget.used() - before;
            run.solving = status == LocalStatus::Limit && budget.exhausted();
            if run.solving {
                self.run = Some(run);
                return false;
            }
            run.rounds += 1;
            if !self.conclude_round(&mut run, status, host, budget) || run.rounds as f64 >= MOST_ROUNDS {
                return true;
            }
            if budget.exhausted() {
                self.run = Some(run);
                return false;
            }
        }
    }

    fn begin(&mut self, start: Option<&[f64]>) -> Run {
        let count = self.problem.variables.len();
        if let Some(start) = start {
            self.point[..count].copy_from_slice(start);
        } else if self.runs > 0 {
            if let Some((relaxed, _)) = &self.relaxation {
                self.point[..count].copy_from_slice(relaxed);
            }
            if self.relaxation.is_none() || self.random.f64() < RANDOM_START {
                self.scatter();
            }
        }
        let spread = if self.runs == 0 { 1.1 } else { WEIGHT_SPREAD };
        for window in &mut self.windows {
            window.set_weights(|| spread.powf(2.0 * self.random.f64() - 1.0));
        }
        let style = if STYLE < 0.0 { self.runs % 3 } else { STYLE as usize };
        let (weighs, dives) = [(true, true), (true, false), (false, true)][style];
        self.runs += 1;
        Run { weighs, dives, ..Run::default() }
    }

    /// Moves each variable at random within its bounds, and within a few times its size.
    fn scatter(&mut self) {
        let propagator = &self.fixings.propagator;
        for (variable, value) in self.point[..self.problem.variables.len()].iter_mut().enumerate() {
            let centre = self.fixings.nearest(variable, *value);
            let reach = 10.0 * centre.abs().max(1.0);
            let lower = propagator.lower()[variable].max(centre - reach);
            let upper = propagator.upper()[variable].min(centre + reach);
            *value = lower + (upper - lower) * self.random.f64();
        }
    }

    fn solve(&mut self, run: &Run, budget: &mut Budget) -> LocalStatus {
        let propagator = &self.fixings.propagator;
        for (index, variable) in self.problem.variables.iter().enumerate() {
            let (lower, upper) = (propagator.lower()[index], propagator.upper()[index]);
            // Bounds that only repeat rows would make the subproblem degenerate.
            (self.lower[index], self.upper[index]) = if variable.integer {
                (lower, upper)
            } else if upper - lower <= 1e-12 * lower.abs().clamp(1.0, 1e3) {
                (variable.clamp(lower.midpoint(upper)), variable.clamp(lower.midpoint(upper)))
            } else {
                (variable.lower, variable.upper)
            };
        }
        let drawn = run.weighs && run.relaxed;
        self.costs.fill(0.0);
        for window in &self.windows {
            if drawn && !self.fixings.is_fixed(window.variable) {
                let at_lower = window.target <= self.lower[window.variable];
                window.charge_to(&self.point, at_lower, self.penalty, &mut self.costs);
            }
            window.place(drawn, &mut self.lower, &mut self.upper, &mut self.point);
        }
        let objective_weight = if drawn { run.objective_weight } else { 1.0 };
        self.costs.iter_mut().for_each(|cost| *cost /= objective_weight.max(1.0));
        self.solver.set_objective(objective_weight.min(1.0), &self.costs);
        let max_iterations = if run.relaxed { ROUND_ITERATIONS as usize } else { FIRST_ITERATIONS };
        let options = LocalOptions { tolerance: ROUND_TOLERANCE, max_iterations, warm: run.relaxed };
        budget.spend(10 * self.point.len() + 50 * self.windows.len());
        self.solver.solve(&self.lower, &self.upper, &self.point, &options, budget)
    }

    /// Takes in the solution of a round and prepares the next. False if the run ends here.
    fn conclude_round(
        &mut self,
        run: &mut Run,
        status: LocalStatus,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> bool {
        let feasible = status == LocalStatus::Optimal || self.solver.violation() <= NEARLY_FEASIBLE;
        if status == LocalStatus::Unbounded {
            host.polish(&self.solver.point()[..self.problem.variables.len()], budget);
            return false;
        }
        if run.relaxed && !feasible {
            run.retreats += 1;
            return run.retreats as f64 <= MOST_RETREATS && self.fixings.retreat(budget).is_ok();
        }
        self.point.copy_from_slice(self.solver.point());
        self.fixings.confirm();
        if !std::mem::replace(&mut run.relaxed, true) {
            self.note_relaxation(run, feasible, host.cutoff());
        }
        if self.solver.objective() >= host.cutoff() && status == LocalStatus::Optimal {
            run.retreats += 1;
            return !run.weighs
                && run.retreats as f64 <= MOST_RETREATS
                && self.fixings.retreat(budget).is_ok();
        }
        let whole = !self.windows.iter().any(|window| window.is_fractional(&self.point));
        let consistent = self.choose_targets(run, budget);
        let worth_trying = consistent
            && (host.incumbent().is_none() || run.polish_work as f64 <= POLISH_SHARE * run.solve_work as f64);
        if (whole || worth_trying) && self.polish(run, host, budget) && whole {
            return false;
        }
        run.objective_weight /= COMMON_GROWTH;
        if whole {
            // Rows with large coefficients can lean on a fraction too small to see: fixing the integers exposes it.
            run.dives = true;
        }
        feasible && (!run.dives || self.fix_some(whole, budget))
    }

    fn note_relaxation(&mut self, run: &mut Run, feasible: bool, cutoff: f64) {
        let objective = self.solver.objective();
        if feasible && self.relaxation.as_ref().is_none_or(|(_, least)| objective < *least) {
            self.relaxation = Some((self.point[..self.problem.variables.len()].to_vec(), objective));
        }
        let size = if cutoff.is_finite() { cutoff - objective } else { objective.abs() };
        let fractional = self.windows.iter().filter(|window| window.is_fractional(&self.point)).count();
        run.objective_weight = fractional.max(1) as f64 / (FIRST_WEIGHT * size.max(1e-3));
    }

    /// Raises the weights that have not moved their bits, and aims each window. Says if the targets fit together.
    fn choose_targets(&mut self, run: &Run, budget: &mut Budget) -> bool {
        let point = &self.point;
        for window in &mut self.windows {
            if run.weighs && run.rounds > 1 {
                window.raise(point, STALL_GROWTH);
            }
            window.aim(point, self.penalty);
        }
        // Those that are near a target above them go first: switching something on decides more than the reverse.
        let doubt = |window: &Window| {
            let (value, distance) = (point[window.variable], window.distance(point));
            if DIVE_ORDER == 1.0 {
                distance
            } else {
                distance
                    + f64::from(
                        window.target <= value
                            && window.target == self.problem.variables[window.variable].lower,
                    ) * (1.0 - DIVE_ORDER * distance)
            }
        };
        self.windows.sort_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        budget.spend(150 * self.windows.len());
        self.rounded.clear();
        self.rounded.extend(&point[..self.problem.variables.len()]);
        let saved: Vec<f64> = self.windows.iter().map(|window| window.target).collect();
        let targets = self.windows.iter_mut().map(|window| (window.variable, &mut window.target));
        let consistent = self.fixings.reconcile(targets, point, budget);
        self.windows.iter().for_each(|window| self.rounded[window.variable] = window.target);
        if RECONCILE == 0.0 || RECONCILE == 2.0 && !consistent {
            self.windows.iter_mut().zip(saved).for_each(|(window, target)| window.target = target);
        }
        consistent
    }

    /// Hands the targets to the host. False if they are shown to be infeasible, or worse than the relaxed point.
    fn polish(&mut self, run: &mut Run, host: &mut dyn Host, budget: &mut Budget) -> bool {
        let before = budget.used();
        let polished = host.polish(&self.rounded, budget);
        run.polish_work += budget.used() - before;
        let relaxed = self.solver.objective();
        polished.is_none_or(|polished| {
            polished.feasible && polished.objective <= relaxed + ROUNDING_LOSS * relaxed.abs().max(1.0)
        })
    }

    /// Fixes the fractional integers that are nearest to being decided. False if no way is left.
    fn fix_some(&mut self, whole: bool, budget: &mut Budget) -> bool {
        let is_open = |window: &&Window| {
            whole || window.distance(&self.point) > WHOLE && window.is_fractional(&self.point)
        };
        let open: Vec<&Window> = self
            .windows
            .iter()
            .filter(is_open)
            .filter(|window| !self.fixings.is_fixed(window.variable))
            .collect();
        if open.is_empty() {
            return self.fixings.backtrack(budget).is_ok();
        }
        let share = if whole { 1.0 } else { DIVE_SHARE };
        for (position, window) in open[..(share * open.len() as f64).ceil() as usize].iter().enumerate() {
            let value = self.point[window.variable];
            if !self.fixings.is_fixed(window.variable)
                && self.fixings.decide(window.variable, window.target, value, budget).is_err()
            {
                return if position == 0 {
                    self.fixings.backtrack(budget)
                } else {
                    self.fixings.retreat(budget)
                }
                .is_ok();
            }
        }
        true
    }
}
