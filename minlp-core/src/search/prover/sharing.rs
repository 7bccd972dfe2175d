//! The trees' nodes, shared with other threads or split among separate runs.

use std::hash::{DefaultHasher, Hasher};

use super::{Prover, TrialOfBits};
use crate::base::budget::Budget;
use crate::proof::divisible::Divisible;
use crate::proof::quadratic::QuadraticTree;
use crate::proof::tree::{Tree, TreeStatus, better_bound};
use crate::search::division::{Holder, Report};
use crate::search::engine::Engine;
use crate::search::settings::Share;
use crate::search::store::Store;

/// A model is split once the tree has this many open nodes for each part, so that the parts come out about even,
const NODES_PER_PART: usize = 24;
/// and has done this much work, so that its first cuts, restarts and symmetry serve all parts.
const WORK_BEFORE_SPLIT: u64 = 50_000_000;

/// What one thread's prover tells the others.
pub(in crate::search) struct Reports {
    general: Option<Report<Engine>>,
    quadratic: Option<Report<Box<QuadraticTree>>>,
}

impl Prover {
    /// Keeps only its `share` of the leading tree, if that is large enough by now. Returns a fingerprint of the whole.
    pub(super) fn split(&mut self, share: Share, budget: &mut Budget) -> Option<u64> {
        fn keep(tree: &mut impl Divisible, Share { part, parts }: Share, budget: &mut Budget) -> Option<u64> {
            let open_nodes = tree.standing(budget).open_nodes;
            (tree.is_ready_to_divide() && open_nodes >= NODES_PER_PART * parts).then(|| {
                let mut hasher = DefaultHasher::new();
                tree.keep_part(part - 1, parts, &mut hasher);
                hasher.finish()
            })
        }
        if budget.used() < WORK_BEFORE_SPLIT || matches!(self.bits, TrialOfBits::UnderWay { .. }) {
            return None;
        }
        match self.specialist.leading_quadratic() {
            Some(tree) => keep(tree, share, budget).inspect(|_| self.specialist.hold_share()),
            None => keep(self.engine.as_mut()?.divisible_mut()?, share, budget),
        }
    }

    /// Until then the first thread takes the turns that it would alone, and so gets the same root.
    pub fn is_past_root(&self) -> bool {
        self.engine.as_ref().and_then(Engine::tree).is_some_and(|tree| tree.nodes() > 1)
            || self.specialist.has_work()
    }

    /// `None` if there is nothing new to say.
    pub fn report(&mut self, cutoff: f64, budget: &mut Budget) -> Option<Reports> {
        let general = self.general_division.report(&mut self.engine, cutoff, budget);
        let quadratic =
            self.specialist.with_quadratic(|tree| self.quadratic_division.report(tree, cutoff, budget));
        (general.is_some() || quadratic.is_some()).then_some(Reports { general, quadratic })
    }

    pub fn read(&mut self, sender: usize, reports: Option<&Reports>, budget: &mut Budget) {
        self.general_division.greet(sender);
        self.quadratic_division.greet(sender);
        let Some(Reports { general, quadratic }) = reports else { return };
        if let Some(report) = general {
            self.general_division.read(sender, report, &mut self.engine, budget);
        }
        if let Some(report) = quadratic {
            self.specialist.with_quadratic(|tree| self.quadratic_division.read(sender, report, tree, budget));
        }
    }

    /// After reading: a tree that had nothing to do may have nodes again, or be closed on all threads.
    pub fn catch_up(&mut self, store: &mut Store, budget: &mut Budget) {
        match &mut self.engine {
            Some(engine)
                if self.status != TreeStatus::Paused && engine.divisible().is_some_and(Tree::is_divided) =>
            {
                let (status, bound) = budget.within(0, |budget| engine.run(store, budget));
                (self.status, self.bound) = (status, better_bound(&self.bound, bound));
            }
            None if !self.is_first => self.status = TreeStatus::Stuck,
            _ => {}
        }
        if self.specialist.is_waiting() {
            budget.within(0, |budget| self.run_specialist(store, budget));
        }
    }
}
