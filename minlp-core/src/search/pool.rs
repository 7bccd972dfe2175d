//! Good feasible points that differ in their integers, for the search to start from.

use std::hash::Hasher;

use fastrand::Rng;
use rustc_hash::FxHasher;

use super::findings::Candidate;
use crate::model::problem::Problem;

/// Enough for variety, and few enough that each is still good.
const CAPACITY: usize = 24;

/// The best first.
#[derive(Default)]
pub(super) struct Pool {
    members: Vec<(u64, Candidate)>,
}

impl Pool {
    pub fn best(&self) -> Option<&Candidate> {
        self.members.first().map(|entry| &entry.1)
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.best().map(|best| best.objective)
    }

    pub fn random(&self, rng: &mut Rng) -> Option<&Candidate> {
        rng.choice(&self.members).map(|entry| &entry.1)
    }

    /// Returns whether the point is the new best.
    pub fn insert(&mut self, problem: &Problem, new: Candidate) -> bool {
        let place = self.members.partition_point(|entry| entry.1.objective <= new.objective);
        let key = integer_key(problem, &new.point);
        if place == CAPACITY || self.members[..place].iter().any(|entry| entry.0 == key) {
            return false;
        }
        self.members.retain(|entry| entry.0 != key);
        self.members.insert(place, (key, new));
        self.members.truncate(CAPACITY);
        place == 0
    }
}

/// A hash of the integers of a rounded point.
pub(super) fn integer_key(problem: &Problem, point: &[f64]) -> u64 {
    let mut hasher = FxHasher::default();
    for (value, _) in point.iter().zip(&problem.variables).filter(|(_, variable)| variable.integer) {
        hasher.write_i64(*value as i64);
        // Without a rotation the hash is linear in the values, and 0-1 points are as good as made to collide.
        hasher.write_u64(hasher.finish());
    }
    hasher.finish()
}
