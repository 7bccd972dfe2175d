//! What earns the tree more than its weight: headway of its own, and heuristics that have long found nothing.

/// Closing this share of what was left to prove in one turn counts as much as a better solution does for a heuristic.
const FULL_SUCCESS: f64 = 0.5;
/// A stall is measured against at least this much work: a first point may come at once.
const LEAST_SEARCH: u64 = 1_000_000;
/// A long stall raises the tree's weight up to this factor, so that the heuristics go on.
const LARGEST_RAISE: f64 = 4.0;

/// How far a proof has come.
#[derive(Clone, Copy)]
pub(super) struct Headway {
    pub bound: f64,
    /// The share of the tree that is closed.
    pub closed: f64,
}

impl Headway {
    /// The bandit's reward for a turn that began at `earlier`, where the best solution has the objective `best`. A bound
    /// can stand still while the tree closes, and rise while no node does, so either counts.
    pub fn reward(self, earlier: Self, best: f64) -> f64 {
        let shares = [
            (self.bound - earlier.bound) / (best - earlier.bound),
            (self.closed - earlier.closed) / (1.0 - earlier.closed),
        ];
        shares.into_iter().fold(0.0, f64::max).min(1.0) / FULL_SUCCESS
    }
}

/// The factor on the tree's weight after `work`, if the best solution came at `last_improvement`. It is one up to
/// `stall_factor` times that, and then grows as the chance of a better solution falls.
pub(super) fn raise_after_stall(work: u64, last_improvement: u64, stall_factor: u64) -> f64 {
    let stall = work as f64 / (stall_factor * last_improvement.max(LEAST_SEARCH)) as f64;
    stall.sqrt().clamp(1.0, LARGEST_RAISE)
}

#[cfg(test)]
mod tests {
    use super::{Headway, raise_after_stall};

    #[test]
    fn a_turn_earns_by_the_bound_or_by_the_closed_share() {
        let at = |bound, closed| Headway { bound, closed };
        assert_eq!(at(4.0, 0.0).reward(at(2.0, 0.0), 10.0), 0.5);
        assert_eq!(at(2.0, 0.75).reward(at(2.0, 0.5), 10.0), 1.0);
        // A first bound says nothing of the pace, and a tree that starts again loses nothing.
        assert_eq!(at(2.0, 0.0).reward(at(f64::NEG_INFINITY, 0.5), 10.0), 0.0);
    }

    #[test]
    fn a_stall_raises_the_weight_up_to_a_limit() {
        let raises = [20, 120, 9_000].map(|millions| raise_after_stall(millions * 1_000_000, 10_000_000, 3));
        assert_eq!(raises, [1.0, 2.0, 4.0]);
    }
}
