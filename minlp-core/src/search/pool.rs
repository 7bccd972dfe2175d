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
        let entry = (integer_key(problem, &new.point), new);
        insert_distinct(&mut self.members, place, entry, CAPACITY, |a, b| a.0 == b.0);
        place == 0
    }
}

/// Puts `new` at `place` in a ranking of at most `capacity`, in which only the first of twins stays.
pub fn insert_distinct<T>(
    ranking: &mut Vec<T>,
    place: usize,
    new: T,
    capacity: usize,
    are_twins: impl Fn(&T, &T) -> bool,
) {
    if place < capacity && !ranking[..place].iter().any(|other| are_twins(other, &new)) {
        ranking.retain(|other| !are_twins(other, &new));
        ranking.insert(place, new);
        ranking.truncate(capacity);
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
