//! One thread of the search: gives turns to its methods until there is a reason to end.

use std::sync::Arc;

use fastrand::Rng;

use super::clerk::{Clerk, Restoring};
use super::exchange::Port;
use super::neighbourhood::Neighbourhoods;
use super::restarts::restart;
use super::shares::Shares;
use super::station::{Records, Station};
use super::tabu::Tabu;
use super::unbounded::{has_linear_ray, has_sampled_ray};
use super::{Ending, Part, Settings};
use crate::budget::Budget;
use crate::host::Host;
use crate::penalty::WeightedLoop;
use crate::presolve::Reduced;
use crate::problem::Problem;
use crate::search::pending::{Effort, Tree, TreeStatus};

pub(super) const NO_BOUND_YET: &str = "the run ended before a bound was found";

/// A turn is this share of the work so far, within these limits: short at first, so that no method keeps an easy
/// model waiting, and later long enough that switching costs nothing.
const TURN_SHARE: u64 = 16;
const SHORTEST_TURN: u64 = 300_000;
const LONGEST_TURN: u64 = 20_000_000;
/// With no deadline, the run ends after this much work without a better point while a proof is still possible.
const PROVING_PATIENCE: u64 = 2_500_000_000;
/// Where none is, after this much for each part of the problem, and at least the second figure.
const PATIENCE_PER_PART: u64 = 1_000_000;
const LEAST_PATIENCE: u64 = 50_000_000;
/// It ends in any case after this much work, or the second figure for each part of a very large problem.
const MOST_WORK: u64 = 8_000_000_000;
const MOST_WORK_PER_PART: u64 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    Tabu,
    Tree,
    Penalty,
    Descent,
    Walk,
    Restarts,
}

/// The methods' own state, each made at its first turn.
#[derive(Default)]
struct Methods {
    tree: Option<Tree>,
    penalty: Option<WeightedLoop>,
    tabu: Option<Tabu>,
    neighbourhoods: Option<Neighbourhoods>,
}

pub(super) struct Worker<'a> {
    /// Worker 0 grows the tree and decides when the run ends.
    is_first: bool,
    original: &'a Problem,
    reduced: &'a Reduced,
    settings: &'a Settings,
    rng: Rng,
    methods: Methods,
    tree_status: TreeStatus,
    bound: Result<f64, String>,
    /// The best objective when rays were last looked for.
    rays_tried_at: Option<f64>,
    last_improvement: u64,
}

impl<'a> Worker<'a> {
    pub fn new(index: usize, original: &'a Problem, reduced: &'a Reduced, settings: &'a Settings) -> Self {
        let mut seeds = Rng::with_seed(settings.seed);
        let seed = std::iter::repeat_with(|| seeds.u64(..)).nth(index).unwrap_or(0);
        let why = if settings.uses(Part::Tree) { NO_BOUND_YET } else { "the tree is switched off" };
        Self {
            is_first: index == 0,
            original,
            reduced,
            settings,
            rng: Rng::with_seed(seed),
            methods: Methods::default(),
            tree_status: if index == 0 && settings.uses(Part::Tree) {
                TreeStatus::Paused
            } else {
                TreeStatus::Stuck
            },
            bound: reduced.problem.objective.as_constant().ok_or_else(|| why.to_owned()),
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
        let mut records = Records::new(Arc::clone(&self.reduced.problem), self.settings.tolerance);
        let mut judge =
            Restoring { clerk, postsolve: &self.reduced.postsolve, work: 6 * self.original.size() + 500 };
        let mut shares = self.shares(&records);
        if self.is_first {
            self.try_start(&mut Station { records: &mut records, judge: &mut judge }, budget);
        }
        let mut sent = f64::INFINITY;
        loop {
            let news =
                records.pool.best().filter(|best| best.objective < sent).map(|best| best.point.clone());
            let mut station = Station { records: &mut records, judge: &mut judge };
            budget.spend(100);
            for point in port.trade(budget.used(), news) {
                station.offer(&point, budget);
                station.records.best_is_rough = false;
            }
            let best = records.pool.best().map_or(f64::INFINITY, |best| best.objective);
            if best < sent {
                if sent.is_infinite() || best < judge.clerk.ledger.clearly_below(sent) {
                    self.last_improvement = budget.used();
                }
                sent = best;
            }
            judge.clerk.report_bound(self.bound.as_ref().ok().copied());
            if let Some(ending) = self.ending(judge.clerk, &records, budget) {
                return (ending, self.bound);
            }
            shares.set_weight(Method::Tree, self.tree_weight(judge.clerk));
            let Some(method) = shares.next() else { return (Ending::WorkDone, self.bound) };

            let mut station = Station { records: &mut records, judge: &mut judge };
            let (before, cutoff) = (budget.used(), station.cutoff());
            let turn = (before / TURN_SHARE).clamp(SHORTEST_TURN, LONGEST_TURN);
            budget.within(turn, |budget| self.take_turn(method, &mut station, budget));
            station.refine_best(budget);
            let paid = station.records.pool.best().is_some_and(|now| now.objective < cutoff.min(best));
            if std::env::var_os("TRACE").is_some() && (paid || std::env::var_os("TRACE").unwrap() == "2") {
                eprintln!(
                    "{:9.2}ms {method:?} {:.2}ms best {:?} bound {:?}",
                    budget.used() as f64 / 1e6,
                    (budget.used() - before) as f64 / 1e6,
                    station.records.pool.best().map(|b| b.objective),
                    self.bound
                );
            } // TRACE
            shares.record(method, budget.used() - before, f64::from(paid));
        }
    }

    fn shares(&self, records: &Records) -> Shares<Method> {
        let problem = &records.problem;
        let has_integers = problem.has_integers();
        let nonlinear = problem.nonlinear_variables();
        let is_curved = problem
            .variables
            .iter()
            .zip(nonlinear)
            .any(|(variable, nonlinear)| nonlinear && !variable.integer);
        let weight =
            |part, applies: bool, weight: f64| if applies && self.settings.uses(part) { weight } else { 0.0 };
        Shares::new([
            (Method::Tabu, weight(Part::Tabu, Tabu::suits(problem), 1.0)),
            (Method::Tree, weight(Part::Tree, self.is_first, 1.0)),
            (Method::Penalty, weight(Part::Penalty, has_integers, 0.5)),
            (Method::Descent, weight(Part::Neighbourhoods, has_integers, 1.0)),
            (Method::Walk, weight(Part::Neighbourhoods, has_integers, 1.0)),
            (
                Method::Restarts,
                weight(
                    Part::Restarts,
                    is_curved && !records.is_convex,
                    if has_integers { 0.15 } else { 2.0 },
                ),
            ),
        ])
    }

    /// The tree gets most where a proof is in sight, and nearly all of its thread where others search beside it.
    fn tree_weight(&self, clerk: &Clerk) -> f64 {
        if self.tree_status != TreeStatus::Paused {
            return 0.0;
        }
        let gap = match (clerk.ledger.best_objective(), &self.bound) {
            (Some(best), Ok(bound)) => (best - bound) / best.abs().max(bound.abs()),
            (None, _) => 0.5,
            _ => 1.0,
        };
        let weight = if gap < 0.1 {
            3.0
        } else if gap < 0.6 {
            2.0
        } else {
            1.0
        };
        weight * (self.settings.threads as f64).powi(2)
    }

    /// The user's start, or with no integers any start, is solved from before all else.
    fn try_start(&self, station: &mut Station, budget: &mut Budget) {
        let is_given = self.original.variables.iter().any(|variable| variable.start.is_some());
        if is_given || !self.reduced.problem.has_integers() {
            let start = self.reduced.postsolve.reduce(&self.original.start());
            station.offer(&start, budget);
            station.polish(&start, budget);
            station.records.best_is_rough = false;
        }
    }

    fn take_turn(&mut self, method: Method, station: &mut Station, budget: &mut Budget) {
        let (problem, settings, rng) = (&self.reduced.problem, self.settings, &mut self.rng);
        let Methods { tree, penalty, tabu, neighbourhoods } = &mut self.methods;
        match method {
            Method::Tabu => {
                tabu.get_or_insert_with(|| Tabu::new(problem, settings.tolerance, rng.fork(), budget))
                    .run(station, budget);
            }
            Method::Tree => {
                let tree = tree.get_or_insert_with(|| {
                    Tree::new(Arc::clone(problem), Effort::Proof, rng.u64(..), budget)
                });
                self.tree_status = tree.run(station, budget);
                self.bound = match (tree.bound(), &self.bound) {
                    (Ok(new), Ok(old)) => Ok(new.max(*old)),
                    (Err(_), Ok(old)) => Ok(*old),
                    (new, Err(_)) => new,
                };
            }
            Method::Penalty => {
                let make = || WeightedLoop::new(Arc::clone(problem), settings.penalty, rng.u64(..), budget);
                penalty.get_or_insert_with(make).run(None, station, budget);
            }
            Method::Descent | Method::Walk => {
                let relaxed = [
                    tree.as_ref().and_then(Tree::relaxed_point),
                    penalty.as_ref().and_then(WeightedLoop::relaxed_point),
                ];
                let relaxed: Vec<&[f64]> = relaxed.into_iter().flatten().collect();
                let make = || Neighbourhoods::new(station.records, settings, rng.fork(), budget);
                let neighbourhoods = neighbourhoods.get_or_insert_with(make);
                if method == Method::Descent {
                    neighbourhoods.descend(station, &relaxed, budget);
                } else {
                    neighbourhoods.walk(station, &relaxed, budget);
                }
            }
            Method::Restarts => restart(station, rng, budget),
        }
    }

    fn ending(&mut self, clerk: &Clerk, records: &Records, budget: &mut Budget) -> Option<Ending> {
        let is_closed = self.tree_status == TreeStatus::Closed;
        let has_solution = clerk.ledger.best_objective().is_some();
        if is_closed && !has_solution {
            return Some(Ending::Infeasible);
        }
        if is_closed
            || (has_solution && self.bound.as_ref().is_ok_and(|bound| *bound >= clerk.ledger.cutoff()))
        {
            return Some(Ending::Optimal);
        }
        if let Some(ending) = clerk.ending().or(budget.exhausted().then_some(Ending::Interrupted)) {
            let is_allowance = ending == Ending::Interrupted && !budget.interrupted();
            return Some(if is_allowance { Ending::WorkDone } else { ending });
        }
        if self.is_first && self.is_unbounded(records, budget) {
            return Some(Ending::Unbounded);
        }
        (self.is_first && !budget.has_deadline() && self.is_tired(budget)).then_some(Ending::WorkDone)
    }

    fn is_unbounded(&mut self, records: &Records, budget: &mut Budget) -> bool {
        let tree_may_yet_tell = self.tree_status == TreeStatus::Paused && self.methods.tree.is_none();
        let Some(best) = records.pool.best().filter(|_| self.bound.is_err() && !tree_may_yet_tell) else {
            return false;
        };
        let earlier = self.rays_tried_at.replace(best.objective);
        (earlier.is_none() && has_linear_ray(&records.problem, budget))
            || (earlier != Some(best.objective)
                && has_sampled_ray(&records.problem, &best.point, records.tolerance, budget))
    }

    fn is_tired(&self, budget: &Budget) -> bool {
        let size = self.original.size() as u64;
        let most = MOST_WORK.max(MOST_WORK_PER_PART * size);
        let may_prove = self.tree_status == TreeStatus::Paused && self.bound.is_ok();
        let ceiling = PROVING_PATIENCE.max(most / 4);
        let patience =
            if may_prove { ceiling } else { (PATIENCE_PER_PART * size).clamp(LEAST_PATIENCE, ceiling) };
        budget.used() > most.min(self.last_improvement + patience)
    }
}
