//! Tree restarts. The first splits are made before the pseudo-costs know the columns, and each poor one doubles the work
//! below it. Every further thread makes such splits too. So a young tree starts again with what it has learnt.

use super::shared::Shared;

/// A restart is first considered at this many open nodes,
const FIRST_OPEN_NODES: usize = 24;
/// and then whenever they have grown by this factor, so that all restarts together waste little.
const GROWTH: usize = 8;
/// The pseudo-costs must know this many times the integers that they knew at the root.
const LEAST_LEARNING: f64 = 1.3;
/// A tree stays once this share of it is closed,
const CLOSED_SHARE: f64 = 0.25;
/// or once its splits have closed this share of the root's gap.
const CLOSED_GAP: f64 = 0.3;

pub struct TreeRestarts {
    next_open_nodes: usize,
    known_at_root: usize,
}

impl Default for TreeRestarts {
    fn default() -> Self {
        Self { next_open_nodes: FIRST_OPEN_NODES, known_at_root: 0 }
    }
}

impl TreeRestarts {
    /// Whenever the root is opened.
    pub fn note_root(&mut self, shared: &Shared) {
        self.known_at_root = shared.pseudo_costs.known_integers();
    }

    /// Between nodes. Without a cutoff none is due, since it would cut short the plunge to a first solution.
    pub fn is_due(&mut self, Shared { queue, pseudo_costs, root, .. }: &Shared, level: f64) -> bool {
        let open_nodes = queue.open_nodes() + queue.of_others().open_nodes;
        if !level.is_finite() || open_nodes < self.next_open_nodes {
            return false;
        }
        self.next_open_nodes = GROWTH * open_nodes;
        pseudo_costs.known_integers() as f64 > LEAST_LEARNING * self.known_at_root as f64
            && queue.progress() < CLOSED_SHARE
            && queue.least_bound() - root.bound <= CLOSED_GAP * (level - root.bound)
    }
}

#[cfg(test)]
mod tests {
    use super::{Shared, TreeRestarts};
    use crate::proof::divisible::Standing;
    use crate::proof::tree::branching::Origin;

    /// A tree whose root has the bound 0, and whose nodes are all on other threads.
    fn tree(known_integers: usize, open_nodes: usize, bound: f64, closed_share: f64) -> Shared {
        let mut shared = Shared::new(known_integers);
        for (column, way) in (0..known_integers).flat_map(|column| [(column, 0), (column, 1)]) {
            let origin = Origin { column, way, distance: 0.5, is_spatial: false, parent_objective: 0.0 };
            shared.pseudo_costs.learn(Some(origin), 0.1, 10.0);
        }
        (shared.root.bound, shared.queue) = (0.0, shared.queue.emptied());
        shared.queue.elsewhere = Some(Standing { bound, open_nodes, closed_share, work: 0 });
        shared
    }

    #[test]
    fn only_a_wide_tree_that_has_done_little_starts_again() {
        let is_due = |shared: Shared, level| TreeRestarts::default().is_due(&shared, level);
        assert!(is_due(tree(5, 30, 1.0, 0.1), 10.0));
        assert!(!is_due(tree(5, 30, 1.0, 0.1), f64::INFINITY));
        assert!(!is_due(tree(5, 20, 1.0, 0.1), 10.0));
        assert!(!is_due(tree(5, 30, 4.0, 0.1), 10.0));
        assert!(!is_due(tree(5, 30, 1.0, 0.4), 10.0));
    }

    #[test]
    fn another_restart_needs_many_more_nodes_and_more_knowledge() {
        let mut restarts = TreeRestarts::default();
        assert!(restarts.is_due(&tree(10, 30, 1.0, 0.0), 10.0));
        restarts.note_root(&tree(10, 0, 0.0, 0.0));
        assert!(!restarts.is_due(&tree(50, 200, 1.0, 0.0), 10.0));
        assert!(!restarts.is_due(&tree(12, 240, 1.0, 0.0), 10.0));
        assert!(restarts.is_due(&tree(14, 2000, 1.0, 0.0), 10.0));
    }
}
