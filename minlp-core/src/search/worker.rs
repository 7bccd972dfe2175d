//! One thread of the search: gives turns to its methods until there is a reason to end.

use std::sync::Arc;

use fastrand::Rng;

use super::clerk::{Clerk, Restoring};
use super::exchange::Port;
use super::methods::{Method, Methods};
use super::shares::Shares;
use super::station::{Judge, Records, Station};
use super::unbounded::{has_linear_ray, has_sampled_ray};
use super::{Ending, Settings};
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::presolve::Reduced;
use crate::proof::tree::TreeStatus;
use crate::solution_store::SolutionStore;

/// A turn is this share of the work so far, within these limits: short at first, so that no method keeps an easy
/// model waiting, and later long enough that switching costs nothing.
const TURN_SHARE: u64 = 16;
const SHORTEST_TURN: u64 = 300_000;
const LONGEST_TURN: u64 = 20_000_000;
/// The search has stalled once its work is this many times what found the best point.
const STALL_FACTOR: u64 = 3;
/// With no deadline, the run ends after this much work without a better point while a proof is still possible.
const PROVING_PATIENCE: u64 = 1_200_000_000;
/// Where none is, after this much for each part of the problem, and at least the second figure.
const PATIENCE_PER_PART: u64 = 1_000_000;
const LEAST_PATIENCE: u64 = 50_000_000;
/// It ends in any case after this much work, or the second figure for each part of a very large problem.
const MOST_WORK: u64 = 4_000_000_000;
const MOST_WORK_PER_PART: u64 = 100_000;

pub(super) struct Worker<'a> {
    /// The first worker grows the tree and decides when the run ends.
    is_first: bool,
    original: &'a Problem,
    reduced: &'a Reduced,
    records: Records,
    methods: Methods<'a>,
    shares: Shares<Method>,
    /// The best objective when points were last traded, and when rays were last looked for.
    traded_at: f64,
    rays_tried_at: Option<f64>,
    last_improvement: u64,
}

impl<'a> Worker<'a> {
    pub fn new(index: usize, original: &'a Problem, reduced: &'a Reduced, settings: &'a Settings) -> Self {
        let mut seeds = Rng::with_seed(settings.seed);
        let seed = std::iter::repeat_with(|| seeds.u64(..)).nth(index).unwrap_or(0);
        let records = Records::new(Arc::clone(&reduced.problem), settings.tolerance);
        let mut shares = Shares::new(Method::ALL.map(|method| (method, 0.0)));
        for method in Method::ALL {
            shares.delay(method, method.first_wait() * reduced.problem.size() as f64);
        }
        Self {
            is_first: index == 0,
            original,
            reduced,
            methods: Methods::new(&records, settings, Rng::with_seed(seed), index == 0),
            records,
            shares,
            traded_at: f64::INFINITY,
            rays_tried_at: None,
            last_improvement: 0,
        }
    }

    /// Returns why it ended, and the bound.
    pub fn run(
        mut self,
        clerk: &mut Clerk,
        mut port: Port<Vec<f64>>,
        budget: &mut Budget,
    ) -> (Ending, Result<f64, String>) {
        *budget = budget.clone().stopped_by(Arc::clone(&clerk.satisfied));
        let mut judge =
            Restoring { clerk, postsolve: &self.reduced.postsolve, work: 6 * self.original.size() + 500 };
        if self.is_first {
            self.try_start(&mut judge, budget);
        }
        loop {
            self.trade(&mut port, &mut judge, budget);
            judge.clerk.report_bound(self.methods.bound.as_ref().ok().copied());
            if let Some(ending) = self.ending(judge.clerk, budget) {
                return (ending, self.methods.bound);
            }
            self.methods.is_stalled = budget.used() > STALL_FACTOR * self.last_improvement;
            for method in Method::ALL {
                let weight = self.methods.weight(method, self.records.pool.best_objective(), budget);
                self.shares.set_weight(method, weight);
            }
            let Some(method) = self.shares.next() else { return (Ending::WorkDone, self.methods.bound) };
            self.give_turn(method, &mut judge, budget);
        }
    }

    /// The user's start, or with no integers any start, is solved from before all else.
    fn try_start(&mut self, judge: &mut Restoring, budget: &mut Budget) {
        let is_given = self.original.variables.iter().any(|variable| variable.start.is_some());
        if is_given || !self.reduced.problem.has_integers() {
            let start = self.reduced.postsolve.reduce(&self.original.start());
            let mut station = Station { records: &mut self.records, judge };
            station.offer(&start, budget);
            station.solve_sub_nlp(&start, budget);
            self.records.best_is_rough = false;
        }
    }

    fn trade(&mut self, port: &mut Port<Vec<f64>>, judge: &mut Restoring, budget: &mut Budget) {
        let news = self.records.pool.best().filter(|best| best.objective < self.traded_at);
        budget.spend(300);
        for point in port.trade(budget.used(), news.map(|best| best.point.clone())) {
            Station { records: &mut self.records, judge }.offer(&point, budget);
            self.records.best_is_rough = false;
        }
        if let Some(best) = self.records.pool.best_objective() {
            if self.traded_at.is_infinite() || best < judge.clearly_below(self.traded_at) {
                self.last_improvement = budget.used();
            }
            self.traded_at = best;
        }
    }

    fn give_turn(&mut self, method: Method, judge: &mut Restoring, budget: &mut Budget) {
        let mut station = Station { records: &mut self.records, judge };
        let (before, cutoff) = (budget.used(), station.cutoff().min(self.traded_at));
        let turn = (before / TURN_SHARE).clamp(SHORTEST_TURN, LONGEST_TURN);
        budget.within(turn, |budget| self.methods.take_turn(method, &mut station, budget));
        station.refine_best(budget);
        let paid = self.records.pool.best_objective().is_some_and(|best| best < cutoff);
        self.shares.record(method, budget.used() - before, f64::from(paid));
    }

    fn ending(&mut self, clerk: &Clerk, budget: &mut Budget) -> Option<Ending> {
        let is_closed = self.methods.tree_status == TreeStatus::Closed;
        let has_solution = clerk.ledger.best_objective().is_some();
        if is_closed && !has_solution {
            return Some(Ending::Infeasible);
        }
        if is_closed
            || (has_solution
                && self
                    .methods
                    .bound
                    .as_ref()
                    .is_ok_and(|bound| bound * clerk.ledger.objective_unit() >= clerk.ledger.cutoff()))
        {
            return Some(Ending::Optimal);
        }
        if let Some(ending) = clerk.ending().or(budget.interrupted().then_some(Ending::Interrupted)) {
            return Some(ending);
        }
        if self.is_first && self.is_unbounded(budget) {
            return Some(Ending::Unbounded);
        }
        let is_tired = self.is_first && !budget.has_deadline() && self.is_tired(budget);
        (is_tired || budget.exhausted()).then_some(Ending::WorkDone)
    }

    fn is_unbounded(&mut self, budget: &mut Budget) -> bool {
        let Records { problem, pool, tolerance, .. } = &self.records;
        let Some(best) = pool.best().filter(|_| self.methods.lacks_bound()) else { return false };
        let earlier = self.rays_tried_at.replace(best.objective);
        (earlier.is_none() && has_linear_ray(problem, budget))
            || (earlier != Some(best.objective) && has_sampled_ray(problem, &best.point, *tolerance, budget))
    }

    fn is_tired(&self, budget: &Budget) -> bool {
        let size = self.original.size() as u64;
        let most = MOST_WORK.max(MOST_WORK_PER_PART * size);
        let may_prove = self.methods.tree_status == TreeStatus::Paused && self.methods.bound.is_ok();
        let ceiling = PROVING_PATIENCE.max(most / 4);
        let patience =
            if may_prove { ceiling } else { (PATIENCE_PER_PART * size).clamp(LEAST_PATIENCE, ceiling) };
        budget.used() > most.min(self.last_improvement + patience)
    }
}
