//! Solves small parts of the model around a good point.
//!
//! Two tracks use the same means. The descent stays at the incumbent and tries ever larger parts. The walk forces
//! a change, accepts a worse point and descends from there by small parts, to reach other valleys.

mod branching;
mod carver;
mod cover;
mod engine;
mod linearise;
mod nested;
mod ordering;
mod track;

use fastrand::Rng;

use super::Settings;
use super::pool::Member;
use super::station::{Records, Station};
use crate::base::budget::Budget;
use crate::solution_store::SolutionStore;
use carver::Carver;
use track::{Errand, Track};

/// The work of one part, in polishes: for the walk, and at first for the descent.
const WALK_EFFORT: f64 = 3.0;
const DESCENT_EFFORT: f64 = 6.0;
/// The descent's effort grows by its first value with each this many failures in a row.
const FAILURES_PER_GROWTH: f64 = 12.0;
/// The walk moves on after this many failures in a row. For the first half of them the forced change is held.
const WALK_PATIENCE: u32 = 8;

/// Where the walk stands.
struct Walker {
    member: Member,
    /// The variable whose change led here.
    held: Option<usize>,
    failures: u32,
}

pub(super) struct Neighbourhoods {
    carver: Carver,
    rng: Rng,
    descent: Track,
    descent_failures: u32,
    walk: Track,
    walker: Option<Walker>,
}

impl Neighbourhoods {
    pub fn new(records: &Records, settings: &Settings, rng: Rng, budget: &mut Budget) -> Self {
        Self {
            carver: Carver::new(&records.problem, budget),
            rng,
            descent: Track::new(records, settings),
            descent_failures: 0,
            walk: Track::new(records, settings),
            walker: None,
        }
    }

    /// One part around the incumbent, or without one around a relaxed point.
    pub fn descend(&mut self, station: &mut Station, relaxed: &[&[f64]], budget: &mut Budget) {
        let centre = match station.incumbent() {
            Some(incumbent) => incumbent.to_vec(),
            None => self
                .rng
                .choice(relaxed)
                .map_or_else(|| station.records.problem.start(), |point| point.to_vec()),
        };
        let effort = DESCENT_EFFORT * (1.0 + f64::from(self.descent_failures) / FAILURES_PER_GROWTH);
        let errand = Errand {
            centre: &centre,
            relaxed,
            cutoff: station.cutoff(),
            effort,
            held: None,
            must_move: false,
        };
        let found = self.descent.explore(&errand, &mut self.carver, station, &mut self.rng, budget);
        self.descent_failures =
            if found.is_some() { self.descent_failures / 4 } else { self.descent_failures + 1 };
    }

    /// One step of the walk.
    pub fn walk(&mut self, station: &mut Station, relaxed: &[&[f64]], budget: &mut Budget) {
        let Some(walker) = self.walker.as_mut().filter(|walker| walker.failures < WALK_PATIENCE) else {
            return self.kick(station, relaxed, budget);
        };
        let errand = Errand {
            centre: &walker.member.point,
            relaxed,
            cutoff: station.judge.clearly_below(walker.member.objective),
            effort: WALK_EFFORT,
            held: walker.held.filter(|_| walker.failures < WALK_PATIENCE / 2),
            must_move: false,
        };
        match self.walk.explore(&errand, &mut self.carver, station, &mut self.rng, budget) {
            Some((member, _)) => *walker = Walker { member, held: errand.held, failures: 0 },
            None => walker.failures += 1,
        }
    }

    /// Starts the walk afresh, a forced change away from a good point.
    fn kick(&mut self, station: &mut Station, relaxed: &[&[f64]], budget: &mut Budget) {
        let pool = &station.records.pool;
        let origin = match self.rng.u8(..3) {
            0 => pool.best(),
            1 => pool.random(&mut self.rng),
            _ => self.walker.as_ref().map(|walker| &walker.member).or(pool.best()),
        };
        let Some(centre) = origin.map(|member| member.point.clone()) else { return };
        let errand = Errand {
            centre: &centre,
            relaxed,
            cutoff: f64::INFINITY,
            effort: WALK_EFFORT,
            held: None,
            must_move: true,
        };
        if let Some((member, held)) =
            self.walk.explore(&errand, &mut self.carver, station, &mut self.rng, budget)
        {
            self.walker = Some(Walker { member, held, failures: 0 });
        }
    }
}
