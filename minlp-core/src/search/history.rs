//! What a search leaves for that of a like problem, and which tree leads that one.

use std::sync::Arc;

use super::Task;
use crate::model::problem::Label;
use crate::presolve::Postsolve;
use crate::proof::quadratic::QuadraticRecord;
use crate::proof::reuse::Lineage;
use crate::proof::tree::TreeRecord;

/// While the general tree makes the proofs, a specialist gets a trial each time that their number has grown by this factor,
const TRIAL_GROWTH: u64 = 4;
/// and at least this often.
const LONGEST_TRIAL_PERIOD: u64 = 256;

/// The hints that a search leaves. They hold no claim, and nothing of the searches before it.
#[derive(Debug, Default)]
pub struct Record {
    pub(super) tree: Option<Arc<TreeRecord>>,
    pub(super) quadratic: Option<QuadraticRecord>,
    pub(super) proved_by: Option<ProvedBy>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum ProvedBy {
    /// The general tree has made this many proofs in a row, and the last took this work.
    Tree {
        streak: u64,
        work: u64,
    },
    Specialist,
}

/// What a search knows of an earlier one.
#[derive(Debug, Default)]
pub struct History {
    pub record: Arc<Record>,
    /// For each variable of the model, the one that it was in the earlier model.
    pub earlier: Arc<[Option<usize>]>,
}

/// The history, as the trees of one search see it.
#[derive(Clone)]
pub(super) struct Heritage {
    pub lineage: Lineage,
    pub record: Arc<Record>,
    /// The work for which the tree that made the last proof has no rival, and follows the splits of that proof.
    pub head_start: u64,
}

impl Heritage {
    /// For the problem that presolve has made, and whose way back is `postsolve`.
    pub fn of(Task { problem, settings, history, .. }: Task, postsolve: &Postsolve) -> Option<Self> {
        let History { record, earlier } = history?;
        let source = |index: usize| (problem.variable_labels[index] != Label::Helper).then_some(index);
        let sources = postsolve.kept(problem.variables.len()).into_iter().map(source).collect();
        let is_known = |index: usize| earlier.get(index).is_some_and(Option::is_some);
        let is_same_model = (0..problem.variables.len()).filter_map(source).all(is_known);
        let lineage = Lineage { sources, earlier: Arc::clone(earlier), is_same_model };
        Some(Self { lineage, record: Arc::clone(record), head_start: settings.head_start })
    }

    /// The work that a specialist gets before the general tree has any.
    ///
    /// One that was given little of the work may have lost to a tree that it would beat, hence the trials.
    pub fn lead_of_specialist(&self) -> u64 {
        match self.record.proved_by {
            Some(ProvedBy::Specialist) => self.head_start,
            Some(ProvedBy::Tree { streak, work })
                if TRIAL_GROWTH.pow(streak.ilog(TRIAL_GROWTH)) == streak
                    || streak.is_multiple_of(LONGEST_TRIAL_PERIOD) =>
            {
                work
            }
            _ => 0,
        }
    }

    /// The work that the general tree gets before a specialist is set up.
    pub fn lead_of_tree(&self) -> u64 {
        if matches!(self.record.proved_by, Some(ProvedBy::Tree { .. })) { self.head_start } else { 0 }
    }

    /// For a proof by the general tree that took this `work`.
    pub fn proved_by_tree(&self, work: u64) -> ProvedBy {
        let before = if let Some(ProvedBy::Tree { streak, .. }) = self.record.proved_by { streak } else { 0 };
        ProvedBy::Tree { streak: before + 1, work }
    }
}
