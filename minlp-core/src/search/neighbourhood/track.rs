//! Chooses a neighbourhood and a way to solve it, and learns which choices and sizes pay.

use fastrand::Rng;

use super::carver::Carver;
use super::engine::{Engine, Verdict};
use super::nested::Nested;
use super::ordering::Ordering;
use crate::base::budget::Budget;
use crate::penalty::Penalty;
use crate::search::Settings;
use crate::search::pool::Member;
use crate::search::shares::Shares;
use crate::search::station::{Records, Station};
use crate::solution_store::SolutionStore;

/// The number of free integers to begin with.
const FIRST_SIZE: f64 = 16.0;
/// The factor by which a neighbourhood grows when it is searched out, and shrinks when it is not.
const GROWTH: f64 = 1.25;
/// It grows three times over when that took less than this share of the work allowed.
const EASY_SHARE: f64 = 0.25;
/// A unit of effort is one polish, but at least this much for each part of the problem, plus the second figure.
const UNIT_PER_PART: f64 = 300.0;
const LEAST_UNIT: f64 = 50_000.0;
/// However slow the polishes are, a neighbourhood takes no more than these shares of the work so far.
const RUN_SHARE_PER_EFFORT: f64 = 0.04;
const LARGEST_RUN_SHARE: f64 = 0.3;
/// A better point that is no new incumbent counts for this much of a success.
const LOCAL_REWARD: f64 = 0.3;

/// What a neighbourhood is searched for.
pub(super) struct Errand<'a> {
    pub centre: &'a [f64],
    /// Solutions of relaxations.
    pub relaxed: &'a [&'a [f64]],
    pub cutoff: f64,
    /// The work allowed, in polishes.
    pub effort: f64,
    /// A variable that keeps its value.
    pub held: Option<usize>,
    /// Whether some integer must change.
    pub must_move: bool,
}

pub(super) struct Track {
    engines: Shares<Engine>,
    orderings: Shares<Ordering>,
    /// The number of free integers is the engine's size times the ordering's factor.
    sizes: [f64; Engine::COUNT],
    factors: [f64; Ordering::ALL.len()],
    unit: f64,
    penalty: Penalty,
}

impl Track {
    pub fn new(records: &Records, settings: &Settings) -> Self {
        Self {
            engines: Shares::new(Engine::weighted(records, settings)),
            orderings: Shares::new(Ordering::ALL.map(|ordering| (ordering, 1.0))),
            sizes: [FIRST_SIZE; Engine::COUNT],
            factors: [1.0; Ordering::ALL.len()],
            unit: UNIT_PER_PART * records.problem.size() as f64 + LEAST_UNIT,
            penalty: settings.penalty,
        }
    }

    /// The best point found under the errand's cutoff, and the variable that was forced to change, if any.
    pub fn explore(
        &mut self,
        errand: &Errand,
        carver: &mut Carver,
        station: &mut Station,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Option<(Member, Option<usize>)> {
        let (before, cutoff) = (budget.used(), station.cutoff());
        let engine = self.engines.next()?;
        let ordering = match engine {
            Engine::Step => Ordering::Near,
            _ if station.incumbent().is_none() => Ordering::LikeRelaxed,
            _ => self.orderings.next()?,
        };
        let size =
            self.sizes[engine as usize] * self.factors[ordering as usize] * 2_f64.powf(rng.f64() - 0.5);
        let size = match engine {
            Engine::Step => 0,
            // With no solution to stay near, any size may be the one that holds the first.
            _ if station.incumbent().is_none() => {
                (carver.integer_count() as f64 * (0.1 + 1.2 * rng.f64())).ceil() as usize
            }
            _ => size.round() as usize,
        };
        let must_move = errand.must_move || (station.incumbent().is_some() && engine.needs_push(rng));
        let seed = carver.random_integer(rng, errand.held);
        let costly = (!must_move && rng.bool()).then(|| carver.costly_variable(errand.centre, rng)).flatten();
        let order =
            ordering.arrange(carver, costly.unwrap_or(seed), errand, &station.records.pool, rng, budget);
        let forced = must_move.then_some(seed);
        let affordable = (errand.effort * RUN_SHARE_PER_EFFORT).min(LARGEST_RUN_SHARE) * before as f64;
        let work =
            (errand.effort * station.records.polish_work).min(affordable).max(errand.effort * self.unit);

        let (verdict, found) = match carver.carve(errand, forced, &order, size, rng, budget) {
            Some(variables) => {
                let mut nested = Nested::new(station, errand.cutoff);
                let solve = |budget: &mut Budget| {
                    engine.solve(variables, errand.centre, self.penalty, &mut nested, rng, budget)
                };
                (budget.granting(work as u64, solve), nested.finish(budget))
            }
            None => (Verdict::Unknown, None),
        };
        let reward = match &found {
            Some(member) if member.objective < cutoff => 1.0,
            Some(_) if !errand.must_move => LOCAL_REWARD,
            _ => 0.0,
        };
        self.engines.record(engine, budget.used() - before, reward);
        if engine != Engine::Step {
            self.orderings.record(ordering, budget.used() - before, reward);
            if station.incumbent().is_some() && (found.is_none() || errand.must_move) {
                let was_easy = ((budget.used() - before) as f64) < EASY_SHARE * work;
                self.resize(engine, ordering, verdict, was_easy, carver.integer_count());
            }
        }
        found.map(|member| (member, forced))
    }

    fn resize(
        &mut self,
        engine: Engine,
        ordering: Ordering,
        verdict: Verdict,
        was_easy: bool,
        integers: usize,
    ) {
        let change = match verdict {
            Verdict::SearchedOut if was_easy => GROWTH.powi(3),
            Verdict::SearchedOut => GROWTH,
            Verdict::OutOfWork => 1.0 / GROWTH,
            Verdict::Unknown => return,
        };
        let (size, factor) = (&mut self.sizes[engine as usize], &mut self.factors[ordering as usize]);
        *size = (*size * change).min(integers as f64).max(2.0);
        *factor = (*factor * change.sqrt()).min(integers as f64 / *size).clamp(0.25, 4.0);
    }
}
