//! Cuts on several products at once. They slow every later solve, so they must earn their place at the root.

use super::separator::{Separator, Stage};
use crate::base::budget::Budget;
use crate::proof::cut_pool::Cut;
use crate::proof::relax::ProductFinder;
use crate::proof::tree::workspace::{Effort, Workspace};

/// How deep a cut must be, as a share of how much its terms can vary.
const LEAST_DEPTH_AT_ROOT: f64 = 1e-4;
const LEAST_DEPTH_BELOW_ROOT: f64 = 1e-2;
/// A round at the root stalls if it closes less than this share of the gap.
const LEAST_GAIN: f64 = 0.01;
/// This many stalls in a row end the rounds at the root.
const MOST_STALLS: u32 = 2;
/// Below the root, cuts are sought if the root's rounds closed this share of the gap.
const WORTHWHILE_GAIN: f64 = 0.1;
/// They may take this share of the tree's work there.
const WORK_SHARE: f64 = 0.1;

#[derive(Clone)]
pub struct Products<Finder> {
    cuts: Option<Finder>,
    /// The program's optimum before the last round, until its gain is known.
    before: Option<f64>,
    stalls: u32,
    /// The shares of the gap that the rounds have closed.
    gain: f64,
    work_below_root: u64,
    /// The relaxation's count of the same name at the last round.
    big_tightenings: u32,
}

impl<Finder> Default for Products<Finder> {
    fn default() -> Self {
        Self { cuts: None, before: None, stalls: 0, gain: 0.0, work_below_root: 0, big_tightenings: 0 }
    }
}

impl<Finder: ProductFinder> Separator for Products<Finder> {
    fn name(&self) -> &'static str {
        Finder::NAME
    }

    fn is_due(&mut self, stage: Stage, workspace: &Workspace, budget: &Budget) -> bool {
        match stage {
            Stage::StalledRoot { objective } => {
                let tightenings = workspace.relaxation.big_tightenings;
                if std::mem::replace(&mut self.big_tightenings, tightenings) != tightenings {
                    self.stalls = self.stalls.min(MOST_STALLS - 1);
                }
                if let Some(before) = self.before.take() {
                    let gain = ((objective - before) / workspace.cutoff.gap(before)).max(0.0);
                    self.gain += gain;
                    self.stalls = if gain > LEAST_GAIN { 0 } else { self.stalls + 1 };
                }
                workspace.effort == Effort::Proof && self.stalls < MOST_STALLS
            }
            Stage::Node { is_root: false, .. } => {
                self.gain >= WORTHWHILE_GAIN
                    && (self.work_below_root as f64) < WORK_SHARE * workspace.work(budget) as f64
            }
            _ => false,
        }
    }

    fn separate(&mut self, stage: Stage, workspace: &mut Workspace, budget: &mut Budget) -> Vec<Cut> {
        let Workspace { relaxation, domain, point, .. } = workspace;
        let at_root = if let Stage::StalledRoot { objective } = stage { Some(objective) } else { None };
        if at_root.is_some() {
            relaxation.narrow_ranges(domain);
        }
        if relaxation.terms.is_empty() {
            return Vec::new();
        }
        let (start, structure) = (budget.used(), &relaxation.structure);
        let least_depth = if at_root.is_some() { LEAST_DEPTH_AT_ROOT } else { LEAST_DEPTH_BELOW_ROOT };
        let finder = self.cuts.get_or_insert_with(|| Finder::new(structure, budget));
        let cuts = finder.separate(structure, point, least_depth, budget);
        match at_root {
            Some(objective) => self.before = (!cuts.is_empty()).then_some(objective),
            None => self.work_below_root += budget.used() - start,
        }
        cuts
    }
}
