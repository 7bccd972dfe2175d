//! What the parts of the search on one thread share: the points so far, and the polishing of new ones.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::polish::Fixed;
use super::pool::{Pool, integer_key};
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::proof::convexity::is_convex;
use crate::solution_store::{SolutionStore, SubNlpResult};

/// One polish may take this much work for each part of the problem, and at least the second figure.
const POLISH_WORK: u64 = 60_000;
const LEAST_POLISH_WORK: u64 = 20_000_000;
/// With integers, most choices are not worth that much: a polish gets this, or a quarter of the work so far.
const EARLY_POLISH_WORK: u64 = 2_500;
const LEAST_EARLY_POLISH_WORK: u64 = 700_000;
/// The record of tried integers starts afresh at this size, which bounds its memory.
const MOST_TRIED: usize = 1 << 20;

/// Decides whether a point of the searched problem is a solution.
pub(super) trait Judge {
    /// The objective of `point`, which is rounded, if it is feasible.
    fn judge(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64>;

    fn cutoff(&self) -> f64;

    /// What an objective must be under to count as better than `objective`.
    fn clearly_below(&self, objective: f64) -> f64;
}

/// The points of one problem.
pub(super) struct Records {
    pub problem: Arc<Problem>,
    pub pool: Pool,
    pub tolerance: f64,
    pub is_convex: bool,
    /// Whether the best point is not yet the end of a local solve.
    pub best_is_rough: bool,
    /// The running mean of the work of one polish.
    pub polish_work: f64,
    /// Where the last polish ended that found no solution, while there is none.
    pub last_miss: Option<Vec<f64>>,
    /// How often each choice of integers was asked for; `None` where one solve settled it.
    tried: FxHashMap<u64, Option<u32>>,
    last: Option<(u64, Fixed)>,
}

impl Records {
    pub fn new(problem: Arc<Problem>, tolerance: f64) -> Self {
        Self {
            is_convex: is_convex(&problem),
            polish_work: 0.0,
            problem,
            pool: Pool::default(),
            tolerance,
            best_is_rough: false,
            last_miss: None,
            tried: FxHashMap::default(),
            last: None,
        }
    }
}

/// The host of every part that works on the whole of a problem.
pub(super) struct Station<'a> {
    pub records: &'a mut Records,
    pub judge: &'a mut dyn Judge,
}

impl Station<'_> {
    fn rounded(&self, point: &[f64]) -> Vec<f64> {
        point
            .iter()
            .zip(&self.records.problem.variables)
            .map(|(&value, variable)| variable.nearest(value))
            .collect()
    }

    /// Like [`SolutionStore::polish`], even if these integers were tried before.
    pub fn polish_again(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let start = self.rounded(point);
        let Records { problem, last, tried, .. } = self.records;
        let key = integer_key(problem, &start);
        let before = budget.used();
        let is_new = last.as_ref().is_none_or(|last| last.0 != key);
        if is_new {
            *last = Fixed::new(problem, &start, self.records.tolerance, budget).map(|fixed| (key, fixed));
        }
        let Some((_, fixed)) = last else {
            tried.insert(key, None);
            return None;
        };
        let size = problem.size() as u64;
        let most = (POLISH_WORK * size).max(LEAST_POLISH_WORK);
        let early = (EARLY_POLISH_WORK * size + LEAST_EARLY_POLISH_WORK).max(before / 4);
        let work = if problem.has_integers() { early.min(most) } else { most };
        // New integers come with values that suit them. A repeat is meant to end elsewhere.
        let warm =
            is_new && problem.has_integers() && tried.get(&key).is_none_or(|&requests| requests <= Some(1));
        let end = budget.granting(work, |budget| fixed.solve(&start, warm, budget));
        let is_linear = fixed.is_linear();
        let records = &mut *self.records;
        let weight = if records.polish_work == 0.0 { 1.0 } else { 0.1 };
        records.polish_work += weight * ((budget.used() - before) as f64 - records.polish_work);

        let point = self.rounded(&end);
        let objective = self.enter(&point, false, budget);
        if is_linear || (self.records.is_convex && objective.is_some()) {
            self.records.tried.insert(key, None);
        }
        self.records.last_miss = self.incumbent().is_none().then(|| point.clone());
        let problem = &self.records.problem;
        let value = objective.unwrap_or_else(|| problem.values_at(&point).of(&problem.objective));
        Some(SubNlpResult { point, objective: value, feasible: objective.is_some() })
    }

    fn enter(&mut self, point: &[f64], is_rough: bool, budget: &mut Budget) -> Option<f64> {
        let objective = self.judge.judge(point, budget)?;
        if self.records.pool.insert(&self.records.problem, point, objective) {
            self.records.best_is_rough = is_rough;
        }
        Some(objective)
    }

    /// Polishes the best point if it came from elsewhere than a local solve.
    pub fn refine_best(&mut self, budget: &mut Budget) {
        let has_continuous = self.records.problem.variables.iter().any(|variable| !variable.integer);
        if std::mem::take(&mut self.records.best_is_rough)
            && let Some(best) = self.records.pool.best().filter(|_| has_continuous && !budget.interrupted())
        {
            self.polish_again(&best.point.clone(), budget);
        }
    }
}

impl SolutionStore for Station<'_> {
    fn cutoff(&self) -> f64 {
        self.judge.cutoff()
    }

    fn clearly_below(&self, objective: f64) -> f64 {
        self.judge.clearly_below(objective)
    }

    fn incumbent(&self) -> Option<&[f64]> {
        self.records.pool.best().map(|best| &best.point[..])
    }

    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        self.enter(&self.rounded(point), true, budget)
    }

    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let key = integer_key(&self.records.problem, &self.rounded(point));
        budget.spend(5 * point.len());
        if self.records.tried.len() >= MOST_TRIED {
            self.records.tried.clear();
        }
        let requests = self.records.tried.entry(key).or_insert(Some(0)).as_mut()?;
        *requests += 1;
        // Another start may find another local optimum, so ever rarer repeats are let through.
        let is_due = requests.isqrt().pow(2) == *requests;
        if is_due && !budget.interrupted() { self.polish_again(point, budget) } else { None }
    }
}
