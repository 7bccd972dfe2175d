//! Fix-and-propagate: a first point of a large problem that waits for no relaxation.
//!
//! The integers are fixed along the axis, each within what propagation leaves it, and then the other variables.
//! Windows mend the rows that still miss, or restoration if they are many.

use rustc_hash::FxHashSet;

use super::heuristic::{Heuristic, Workspace};
use super::sweep::Sweep;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::work_limits::{BEFORE_FIX_AND_PROPAGATE, FIX_AND_PROPAGATE, RESTORATION};
use crate::model::fbbt::Fbbt;
use crate::model::problem::Problem;
use crate::search::pool::integer_key;
use crate::search::store::Store;
use crate::search::sub_nlp::restore;
use crate::search::windows::{self, Windows};
use crate::solution_store::SolutionStore;

pub(super) const NAME: &str = "fix_and_propagate";
/// A range wider than this stands for no bound: its far end is no value to try.
const WIDEST_RANGE: f64 = 1e6;
/// If a large problem has no relaxed point after this work, one attempt goes before it, with this weight.
const SLOW_ROOT: u64 = 800_000_000;
const HURRIED_WEIGHT: f64 = 6.0;
/// Restoration cannot be paused, so it takes no more than this many times the work so far.
const RESTORATION_PER_WORK: u64 = 2;
/// With a larger share of the variables in rows that miss, windows have too little to hold on to.
const MOST_MENDED_SHARE: f64 = 0.3;

/// The end of its range at which an integer is tried first.
#[derive(Clone, Copy, Debug)]
enum Rule {
    /// That which endangers fewer rows. With a tie the upper: a large integer mostly buys room.
    FewestLocks,
    Upper,
    Lower,
}

/// One attempt each.
const RULES: [Rule; 3] = [Rule::FewestLocks, Rule::Upper, Rule::Lower];

#[derive(Default)]
pub(super) struct FixAndPropagate {
    /// Those that are over.
    attempts: usize,
    /// The keys of their integers: two rules may lead to the same.
    tried: FxHashSet<u64>,
    has_hurried: bool,
    mending: Option<Sweep>,
}

impl Heuristic for FixAndPropagate {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let lacks_root = workspace.is_large() && workspace.guides.points().is_empty();
        if self.attempts == RULES.len() || workspace.has_solution() || !windows::suit(&workspace.store) {
            0.0
        } else if self.mending.is_some() || lacks_root && !self.has_hurried && workspace.work >= SLOW_ROOT {
            HURRIED_WEIGHT
        } else {
            f64::from(is_due(workspace)) * workspace.whole_problem_share()
        }
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let is_early = !is_due(workspace);
        self.has_hurried = true;
        let Workspace { store, settings, rng, windows, size, work, .. } = workspace;
        let windows = windows.get_or_insert_with(|| Windows::new(store, settings, budget));
        if let Some(sweep) = &mut self.mending {
            if sweep.run(store, windows, rng, budget) {
                self.mending = None;
            }
        } else {
            let (rule, axis) = (RULES[self.attempts], windows.graph.axis(0, budget));
            let point = budget.granting(FIX_AND_PROPAGATE.for_size(*size), |budget| {
                construct(&store.problem, &axis, rule, budget)
            });
            if let Some(point) = point.filter(|point| self.tried.insert(integer_key(&store.problem, point))) {
                let sweep = Sweep::new(store, settings, windows, &point, rng, budget);
                if sweep.pending_share() <= MOST_MENDED_SHARE {
                    self.mending = Some(sweep);
                } else if is_early {
                    // Restoration would take longer than the root, so this attempt comes again when it is due.
                    return self.tried.clear();
                } else {
                    budget
                        .granting(RESTORATION.for_size(*size).min(RESTORATION_PER_WORK * *work), |budget| {
                            complete(&point, store, budget)
                        });
                }
            }
        }
        self.attempts += usize::from(self.mending.is_none());
    }
}

/// A relaxation leads to a far better point, so it has its chance first.
fn is_due(workspace: &Workspace) -> bool {
    workspace.work >= BEFORE_FIX_AND_PROPAGATE.for_size(workspace.size)
}

/// Seeks a solution with the integers of `point`. Its other values lie at the ends of ranges, and are a worse start
/// than the problem's own.
fn complete(point: &[f64], store: &mut Store, budget: &mut Budget) {
    let mut start = store.problem.start();
    for variable in (0..start.len()).filter(|&variable| store.problem.variables[variable].integer) {
        start[variable] = point[variable];
    }
    if let Some(end) = restore(&store.problem, &start, store.tolerance, budget) {
        store.offer(&end, budget);
    }
}

/// A point whose integers propagation cannot refute, unless it meets a dead end or the budget runs out.
fn construct(problem: &Problem, axis: &[usize], rule: Rule, budget: &mut Budget) -> Option<Vec<f64>> {
    if budget.exhausted() {
        return None;
    }
    let (mut fbbt, mut point) = (Fbbt::new(problem), problem.start());
    fbbt.propagate(budget).ok()?;
    let (integers, others): (Vec<usize>, Vec<usize>) =
        axis.iter().partition(|&&variable| problem.variables[variable].integer);
    let (locks, mut costs) = (net_locks(problem), vec![0.0; point.len()]);
    problem.objective.linear.iter().for_each(|&(variable, cost)| costs[variable] = cost);
    for variable in integers {
        let [lower, middle, upper] = landmarks(fbbt.bounds(variable), point[variable]);
        let goes_up = match rule {
            Rule::FewestLocks => locks[variable] <= 0,
            Rule::Upper => true,
            Rule::Lower => false,
        };
        let values = if goes_up { [upper, middle.floor(), lower] } else { [lower, middle.ceil(), upper] };
        point[variable] = fix(&mut fbbt, variable, values, budget)?;
    }
    for variable in others {
        let [lower, middle, upper] = landmarks(fbbt.bounds(variable), point[variable]);
        let values = match costs[variable] {
            cost if cost > 0.0 => [lower, middle, upper],
            cost if cost < 0.0 => [upper, middle, lower],
            _ => [middle, lower, upper],
        };
        point[variable] = fix(&mut fbbt, variable, values, budget).unwrap_or(middle);
    }
    Some(point)
}

/// The ends and the middle of `range`. Where it is too wide, all are its value nearest to `start`.
fn landmarks(range: Interval, start: f64) -> [f64; 3] {
    if range.width() <= WIDEST_RANGE {
        [range.lower, range.lower.midpoint(range.upper), range.upper]
    } else {
        [range.clamp(start); 3]
    }
}

/// Fixes `variable` at the first of the `values` that leads to no conflict.
fn fix(fbbt: &mut Fbbt, variable: usize, values: [f64; 3], budget: &mut Budget) -> Option<f64> {
    let mut untried = (0..values.len()).filter(|&place| !values[..place].contains(&values[place]));
    let found = untried.find(|&place| {
        !budget.exhausted() && fbbt.try_within(variable, values[place], values[place], budget).is_ok()
    });
    found.map(|place| values[place])
}

/// For each variable: how many more rows a step up may violate than a step down, by their linear terms.
fn net_locks(problem: &Problem) -> Vec<i32> {
    let mut locks = vec![0; problem.variables.len()];
    for row in &problem.rows {
        let upwards = i32::from(row.upper.is_finite()) - i32::from(row.lower.is_finite());
        for &(variable, weight) in &row.body.linear {
            locks[variable] += if weight > 0.0 { upwards } else { -upwards };
        }
    }
    locks
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use fastrand::Rng;

    use super::*;
    use crate::model::problem::Variable;
    use crate::model::test_formulas::{minimise, total, x};
    use crate::search::settings::Settings;

    /// Whether the attempts, once they are due, end with a solution.
    fn finds_a_point(problem: Problem) -> bool {
        let (settings, mut budget) = (Settings::default(), Budget::unlimited());
        let store = Store::of_part(Arc::new(problem), 1e-6, true, 0.0);
        let (mut workspace, mut own) =
            (Workspace::new(store, &settings, Rng::with_seed(0)), FixAndPropagate::default());
        assert_eq!(own.weight(&workspace), 0.0);
        workspace.work = BEFORE_FIX_AND_PROPAGATE.for_size(workspace.size);
        while own.weight(&workspace) > 0.0 {
            own.run(&mut workspace, &mut budget);
        }
        workspace.has_solution()
    }

    /// Units with a least output and a ramp meet a load that swings by `swing` about half of what they can do.
    fn commitment(swing: f64) -> Problem {
        const UNITS: usize = 12;
        const HOURS: usize = 60;
        let place = |unit: usize, hour: usize| 2 * (unit * HOURS + hour);
        let (on, power) = (|unit, hour| x(place(unit, hour)), |unit, hour| x(place(unit, hour) + 1));
        let mut rows = Vec::new();
        for hour in 0..HOURS {
            let load = 9.9 * UNITS as f64 * (0.5 + swing * (hour as f64 / 4.0).sin());
            rows.push(total((0..UNITS).map(|unit| power(unit, hour))).equals(load));
            for unit in 0..UNITS {
                rows.push((power(unit, hour) - on(unit, hour) * 9.9).at_most(0.0));
                rows.push((power(unit, hour) - on(unit, hour) * 3.1).at_least(0.0));
                let rise = || power(unit, hour) - power(unit, hour.max(1) - 1);
                rows.extend([rise().at_most(4.2), rise().at_least(-4.2)]);
            }
        }
        let cost = total((0..UNITS * HOURS).map(|own| x(2 * own) * 2.3 + x(2 * own + 1) * 1.1));
        minimise(cost, &[Variable::BINARY, Variable::continuous(0.0, 9.9)].repeat(UNITS * HOURS), rows)
    }

    #[test]
    fn units_are_committed_where_neither_all_nor_none_may_run() {
        assert!(finds_a_point(commitment(0.3)));
    }

    #[test]
    fn the_attempts_end_where_there_is_no_point() {
        assert!(!finds_a_point(commitment(0.6)));
    }

    /// Each bar's size times its strain is given, and the strains add up along a chain of squares.
    #[test]
    fn restoration_completes_a_point_that_misses_most_rows() {
        const BARS: usize = 400;
        let (size, strain, sag) = (|bar| x(3 * bar), |bar| x(3 * bar + 1), |bar| x(3 * bar + 2));
        let rows = (0..BARS).flat_map(|bar| {
            let link = sag(bar) * sag((bar + 1) % BARS) - strain(bar);
            [(size(bar) * strain(bar)).equals(7.7), (link + sag(bar).pow(2.0)).equals(1.3)]
        });
        let variables = [Variable::integer(1.0, 10.0), Variable::continuous(0.0, 2.5), Variable::FREE];
        assert!(finds_a_point(minimise(total((0..BARS).map(size)), &variables.repeat(BARS), rows)));
    }
}
