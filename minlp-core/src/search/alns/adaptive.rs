//! Chooses a neighbourhood and a way to solve it, and learns which choices and sizes pay.

use fastrand::Rng;

use super::fixing::Fixer;
use super::ordering::Ordering;
use super::request::{Found, Request};
use super::sub_solve::{Coverage, SubSolver};
use super::sub_store::SubStore;
use crate::base::budget::Budget;
use crate::base::work_limits::ALNS_EFFORT_UNIT;
use crate::penalty::Penalty;
use crate::search::bandit::Bandit;
use crate::search::settings::Settings;
use crate::search::store::Store;
use crate::solution_store::SolutionStore;

/// The number of free integers to begin with.
const FIRST_SIZE: f64 = 16.0;
/// The factor by which a neighbourhood grows when it is searched out, and shrinks when it is not.
const GROWTH: f64 = 1.25;
/// It grows three times over when that took less than this share of the work allowed.
const EASY_SHARE: f64 = 0.25;
/// However slow the sub-NLPs are, a unit of effort is no more than this share of the work so far.
const RUN_SHARE_PER_EFFORT: f64 = 0.04;
/// Nor does a whole neighbourhood take more than this share.
const LARGEST_RUN_SHARE: f64 = 0.3;
/// A better point that is no new incumbent counts for this much of a success.
const LOCAL_REWARD: f64 = 0.3;

/// What all ALNS heuristics on one problem draw their neighbourhoods with.
pub(in crate::search) struct Neighbourhoods {
    fixer: Fixer,
    pub rng: Rng,
}

impl Neighbourhoods {
    pub fn new(store: &Store, rng: Rng, budget: &mut Budget) -> Self {
        Self { fixer: Fixer::new(&store.problem, budget), rng }
    }
}

/// What one ALNS heuristic has learnt.
pub(in crate::search) struct Alns {
    solvers: Bandit<SubSolver>,
    orderings: Bandit<Ordering>,
    /// The number of free integers is the solver's size times the ordering's factor.
    sizes: [f64; SubSolver::COUNT],
    factors: [f64; Ordering::ALL.len()],
    unit: f64,
    penalty: Penalty,
}

impl Alns {
    pub fn new(store: &Store, settings: &Settings) -> Self {
        Self {
            solvers: Bandit::new(SubSolver::weighted(store, settings)),
            orderings: Bandit::new(Ordering::ALL.map(|ordering| (ordering, 1.0))),
            sizes: [FIRST_SIZE; SubSolver::COUNT],
            factors: [1.0; Ordering::ALL.len()],
            unit: ALNS_EFFORT_UNIT.for_size(store.problem.size()) as f64,
            penalty: settings.penalty,
        }
    }

    /// Searches one neighbourhood.
    pub fn explore(
        &mut self,
        request: &Request,
        Neighbourhoods { fixer, rng }: &mut Neighbourhoods,
        store: &mut Store,
        budget: &mut Budget,
    ) -> Option<Found> {
        let (before, cutoff, integers) = (budget.used(), store.cutoff(), fixer.integers.len() as f64);
        let solver = self.solvers.next()?;
        let ordering = match solver {
            SubSolver::Step => Ordering::Near,
            _ if store.incumbent().is_none() => Ordering::Rins,
            _ => self.orderings.next()?,
        };
        let size =
            self.sizes[solver as usize] * self.factors[ordering as usize] * 2_f64.powf(rng.f64() - 0.5);
        let size = match solver {
            SubSolver::Step => 0,
            // With no solution to stay near, any size may be the one that holds the first.
            _ if store.incumbent().is_none() => (integers * (0.1 + 1.2 * rng.f64())).ceil() as usize,
            _ => size.round() as usize,
        };
        let must_move = request.must_move || (store.incumbent().is_some() && solver.needs_push(rng));
        let seed = fixer.random_integer(rng, request.held);
        let costly = (!must_move && rng.bool()).then(|| fixer.costly_variable(request.centre, rng)).flatten();
        let order = ordering.arrange(fixer, costly.unwrap_or(seed), request, &store.pool, rng, budget);
        let forced = must_move.then_some(seed);
        let affordable = (request.effort * RUN_SHARE_PER_EFFORT).min(LARGEST_RUN_SHARE) * before as f64;
        let work = (request.effort * store.sub_nlp.mean_work).min(affordable).max(request.effort * self.unit);

        let (coverage, found) = match fixer.fix(request, forced, &order, size, rng, budget) {
            Some(variables) => {
                let mut sub_store = SubStore::new(store, request.cutoff);
                let solve = |budget: &mut Budget| {
                    solver.solve(variables, request.centre, self.penalty, &mut sub_store, rng, budget)
                };
                (budget.granting(work as u64, solve), sub_store.finish(budget))
            }
            None => (Coverage::Unknown, None),
        };
        let reward = match &found {
            Some((_, objective)) if *objective < cutoff => 1.0,
            Some(_) if !request.must_move => LOCAL_REWARD,
            _ => 0.0,
        };
        self.solvers.record(solver, budget.used() - before, reward);
        if solver != SubSolver::Step {
            self.orderings.record(ordering, budget.used() - before, reward);
            let change = match coverage {
                _ if store.incumbent().is_none() || (found.is_some() && !request.must_move) => None,
                Coverage::SearchedOut if ((budget.used() - before) as f64) < EASY_SHARE * work => {
                    Some(GROWTH.powi(3))
                }
                Coverage::SearchedOut => Some(GROWTH),
                Coverage::OutOfWork => Some(1.0 / GROWTH),
                Coverage::Unknown => None,
            };
            if let Some(change) = change {
                let (size, factor) = (&mut self.sizes[solver as usize], &mut self.factors[ordering as usize]);
                *size = (*size * change).min(integers).max(2.0);
                *factor = (*factor * change.sqrt()).min(integers / *size).clamp(0.25, 4.0);
            }
        }
        found.map(|(point, objective)| Found { point, objective, forced })
    }
}
