//! Seeks a first solution by searching a problem whose objective is the violation of the rows.
//!
//! A point that missed is feasible for that problem, so the neighbourhoods have something to improve.

use std::sync::Arc;

use super::descent::Descent;
use super::fix_and_optimize::{Aim, FixAndOptimize};
use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::base::tolerances::REPAIRED;
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};
use crate::search::alns::Neighbourhoods;
use crate::search::store::Store;
use crate::search::windows::{self, Windows};
use crate::solution_store::SolutionStore;

/// An attempt is given up after this many steps in a row that bring no clear gain.
const PATIENCE: u32 = 40;
/// On a large problem it is the heir of relax-and-fix, and the one heuristic whose steps stay cheap.
const LARGE_WEIGHT: f64 = 8.0;

#[derive(Default)]
pub struct Repair(Option<Attempt>);

impl Heuristic for Repair {
    fn weight(&self, workspace: &Workspace) -> f64 {
        let is_due = workspace.has_integers && !workspace.has_solution() && workspace.guides.are_ready();
        let share = if self.0.is_some() { 1.0 } else { workspace.whole_problem_share() };
        f64::from(is_due) * share * if workspace.is_large() { LARGE_WEIGHT } else { 1.0 }
    }

    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget) {
        let mut attempt = self.0.take().unwrap_or_else(|| Attempt::new(workspace, budget));
        self.0 = attempt.step(workspace, budget).then_some(attempt);
        let is_getting_on = self.0.as_ref().is_some_and(|own| own.local.is_some() && own.failures == 0);
        workspace.windows_pay = is_getting_on || workspace.has_solution() && windows::suit(&workspace.store);
    }
}

struct Attempt {
    /// Of the problem of least violation.
    store: Store<'static, 'static>,
    neighbourhoods: Option<Neighbourhoods>,
    descent: Descent,
    /// Where the problem is large enough for windows.
    local: Option<(FixAndOptimize, Windows)>,
    /// The work of the windows less that of the descent.
    lead: i64,
    failures: u32,
}

impl Attempt {
    fn new(
        Workspace { store: outer, settings, rng, guides, .. }: &mut Workspace,
        budget: &mut Budget,
    ) -> Self {
        let relaxed = rng.choice(guides.points()).map(<[f64]>::to_vec);
        let miss = outer.last_miss.take().or(relaxed).unwrap_or_else(|| outer.problem.start());
        let (problem, start) = loosened(&outer.problem, outer.rounded(&miss), outer.tolerance);
        budget.spend(100 * problem.size());
        let mut store = Store::new(Arc::new(problem), outer.tolerance, None, budget);
        store.offer(&start, budget);
        store.refine_best(budget);
        let local = windows::suit(outer).then(|| {
            (FixAndOptimize::new(&store, settings, Aim::Violation), Windows::new(&store, settings, budget))
        });
        let neighbourhoods = local.is_none().then(|| Neighbourhoods::new(&store, rng.fork(), budget));
        Self { descent: Descent::new(&store, settings), store, neighbourhoods, local, lead: 0, failures: 0 }
    }

    /// Searches one neighbourhood, or windows for one turn. Returns whether another step is worth it.
    fn step(&mut self, workspace: &mut Workspace, budget: &mut Budget) -> bool {
        let (cutoff, before, is_large) = (self.store.cutoff(), budget.used(), workspace.is_large());
        let Workspace { store: outer, settings, rng, .. } = workspace;
        let earlier = self.store.pool.best_objective();
        let local = self.local.as_mut().filter(|_| self.lead <= 0 || is_large && self.failures == 0);
        let is_local = local.is_some();
        if cutoff > 0.0 {
            if let Some((local, windows)) = local {
                local.improve(&mut self.store, windows, &[], settings.relative_gap, rng, budget);
            } else {
                let new = || Neighbourhoods::new(&self.store, rng.fork(), budget);
                self.descent.step(self.neighbourhoods.get_or_insert_with(new), &mut self.store, &[], budget);
            }
            self.store.refine_best(budget);
        }
        let work = (budget.used() - before) as i64;
        self.lead = if is_local { self.lead.min(0) + work } else { self.lead - work };
        let best = self.store.pool.best();
        // One turn of windows reaches only a small share of the rows that miss.
        let wanted = earlier.filter(|_| is_local).unwrap_or(cutoff);
        self.failures = if best.is_some_and(|best| best.objective < wanted) { 0 } else { self.failures + 1 };
        let Some(best) = best.filter(|best| best.objective < REPAIRED.absolute) else {
            return self.failures < PATIENCE;
        };
        let point = &best.point[..outer.problem.variables.len()];
        outer.offer(point, budget);
        outer.force_sub_nlp(point, budget);
        false
    }
}

/// The problem of least violation, in which the nonlinear rows and those that `start` breaks may give way, and
/// `start` as a point of it.
fn loosened(problem: &Problem, mut start: Vec<f64>, tolerance: f64) -> (Problem, Vec<f64>) {
    let values = problem.values_at(&start);
    let bodies: Vec<f64> = problem.rows.iter().map(|row| values.of(&row.body)).collect();
    let mut builder =
        Builder::resume(Problem { rows: Vec::new(), row_labels: Vec::new(), ..problem.clone() });
    let mut slacks = Vec::new();
    for (row, value) in problem.rows.iter().zip(bodies) {
        let mut body = row.body.clone();
        if !body.is_linear() || row.violation(value) > tolerance {
            let scale = body.weights().fold(0.0, |largest, weight| weight.abs().max(largest));
            for (weight, excess) in [(scale, row.lower - value), (-scale, value - row.upper)] {
                if excess != f64::NEG_INFINITY {
                    let slack = builder.add_variable(Variable::continuous(0.0, f64::INFINITY), Label::Helper);
                    body.linear.push((slack, weight));
                    slacks.push((slack, 1.0));
                    start.push(excess.max(0.0) / scale);
                }
            }
        }
        builder.add_row(body, row.lower, row.upper, Label::Numbered);
    }
    builder.set_objective(Sum::of_linear(slacks), Sense::Minimize);
    (builder.finish(), start)
}
