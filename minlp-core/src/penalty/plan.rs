//! What the runs of the weighted loop differ in: their start and their way of reaching whole values.

use fastrand::Rng;

use super::fixings::Fixings;
use crate::model::problem::Problem;

/// The share of the fractional integers that a round of the first run fixes. Later runs draw down to the second.
const FIRST_DIVE_SHARE: f64 = 0.25;
const LEAST_DIVE_SHARE: f64 = 0.05;
/// Each first weight is drawn from within this factor either way: in the first run only to break ties.
const FIRST_SPREAD: f64 = 1.1;
const LATER_SPREAD: f64 = 3.0;
/// The chance of a fresh start. It falls while fresh starts keep leading to the same relaxation.
const FRESH_START: f64 = 0.5;
/// Objectives within this share of each other are taken for the same relaxation.
const SAME_OBJECTIVE: f64 = 1e-3;
/// A scattered variable moves by at most this many times its size.
const REACH: f64 = 10.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Plan {
    /// Whether fractions are charged, and whether integers are fixed. One of the two always holds.
    pub weighs: bool,
    pub dives: bool,
    /// Whether the objective is left out, so that only the rows and the penalty decide.
    pub is_blind: bool,
    /// Whether it is cheaper to move towards the incumbent.
    pub is_guided: bool,
    pub dive_share: f64,
    pub weight_spread: f64,
}

pub(super) struct Planner {
    pub random: Rng,
    /// The point and objective of the best continuous relaxation.
    pub relaxation: Option<(Vec<f64>, f64)>,
    /// How many solves in a row have found that relaxation again.
    repeats: usize,
    runs: usize,
}

impl Planner {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), relaxation: None, repeats: 0, runs: 0 }
    }

    pub fn next_plan(&mut self, has_incumbent: bool) -> Plan {
        let (weighs, dives) = [(true, true), (true, false), (false, true)][self.runs % 3];
        let (is_first, is_blind) = (self.runs == 0, !has_incumbent && self.runs % 2 == 1);
        self.runs += 1;
        let caution = if is_first { 0.0 } else { self.random.f64() };
        Plan {
            weighs: weighs || is_blind,
            dives,
            is_blind,
            is_guided: has_incumbent && self.random.bool(),
            dive_share: FIRST_DIVE_SHARE * (LEAST_DIVE_SHARE / FIRST_DIVE_SHARE).powf(caution),
            weight_spread: if is_first { FIRST_SPREAD } else { LATER_SPREAD },
        }
    }

    /// Moves `point` to the start of the next run. Returns its objective if it solves the relaxation already.
    pub fn next_start(&mut self, problem: &Problem, fixings: &Fixings, point: &mut [f64]) -> Option<f64> {
        if let Some((relaxed, objective)) = &self.relaxation {
            point.copy_from_slice(relaxed);
            if self.random.f64() * (1 + self.repeats) as f64 > FRESH_START {
                return Some(*objective);
            }
        }
        if self.runs > 0 {
            self.scatter(problem, fixings, point);
        }
        None
    }

    /// Half the time all continuous variables get one value near 1, since many models need their signs to agree.
    fn scatter(&mut self, problem: &Problem, fixings: &Fixings, point: &mut [f64]) {
        let common = self.random.bool().then(|| 3.0_f64.powf(2.0 * self.random.f64() - 1.0));
        for (index, (value, variable)) in point.iter_mut().zip(&problem.variables).enumerate() {
            let centre = fixings.nearest(index, *value);
            let reach = REACH * centre.abs().max(1.0);
            let [lower, upper] = [centre - reach, centre + reach].map(|end| fixings.nearest(index, end));
            *value = match common {
                Some(common) if !variable.integer => fixings.nearest(index, common),
                _ => lower + (upper - lower) * self.random.f64(),
            };
        }
    }

    pub fn note_relaxation(&mut self, point: &[f64], objective: f64) {
        let least = self.relaxation.as_ref().map_or(f64::INFINITY, |relaxation| relaxation.1);
        let is_same = (objective - least).abs() <= SAME_OBJECTIVE * objective.abs().max(SAME_OBJECTIVE);
        self.repeats = if is_same { self.repeats + 1 } else { 0 };
        if objective < least {
            self.relaxation = Some((point.to_vec(), objective));
        }
    }
}
