//! What share of the work each method deserves now.
//!
//! The weights follow what each method gained for its work on a range of real models. Only their ratios matter.

use super::{Method, Methods, relaxed_points};
use crate::base::budget::Budget;
use crate::proof::tree::TreeStatus;
use crate::search::Part;

/// A proof is in sight at this relative gap, or once this share of the tree is closed.
const NARROW_GAP: f64 = 0.02;
const CLOSED_SHARE: f64 = 0.05;
/// Past this relative gap, the relaxation of a nonconvex model says little.
const WIDE_GAP: f64 = 0.6;

impl Method {
    /// The work, for each part of the problem, that the others get before this method's first turn. A neighbourhood
    /// cannot be cut short, so it would keep an easy model waiting.
    pub fn first_wait(self) -> f64 {
        if matches!(self, Self::Descent | Self::Walk | Self::Repair) { 1500.0 } else { 0.0 }
    }
}

impl Methods<'_> {
    /// The share of the work that a method gets before it has had any success.
    pub fn weight(&self, method: Method, best: Option<f64>, budget: &Budget) -> f64 {
        let is_growing = self.tree_status == TreeStatus::Paused;
        let weight = match (method, best) {
            (Method::Tree, None) if is_growing => self.for_threads(if self.is_convex { 3.0 } else { 1.5 }),
            (Method::Tree, Some(best)) if is_growing => self.for_threads(self.proving_weight(best)),
            _ if is_growing && budget.used() < self.settings.head_start => 0.0,
            (Method::Tabu, _) if self.suits_tabu => self.tabu_weight(),
            (Method::Restarts, _) if self.has_valleys && !self.has_integers => 2.0,
            (Method::Restarts, Some(_)) if self.has_valleys => 0.1,
            (Method::Restarts, None) if !self.is_convex && self.has_guide() => 0.15,
            _ if !self.has_integers => 0.0,
            (Method::Penalty, None) => 2.0,
            (Method::Penalty, Some(_)) => 0.6,
            (Method::Descent, None) if self.has_guide() => 0.7,
            (Method::Repair, None) if self.has_guide() => 1.0,
            (Method::Descent, Some(_)) => 1.0,
            (Method::Walk, Some(_)) if self.is_stalled && !self.is_convex => 1.0,
            (Method::Walk, Some(_)) => 0.45,
            _ => 0.0,
        };
        if self.settings.uses(method.part()) { weight } else { 0.0 }
    }

    /// Whether there is a relaxed point to search around, or no reason to wait for one.
    fn has_guide(&self) -> bool {
        self.penalty_has_ended
            || !self.settings.uses(Part::Penalty)
            || !relaxed_points(&self.tree, &self.penalty).is_empty()
    }

    fn tabu_weight(&self) -> f64 {
        match &self.tabu {
            Some(tabu) if !tabu.is_promising() => 0.3,
            _ if self.is_stalled => 1.0,
            _ => 3.0,
        }
    }

    /// The tree finds first points well and better ones badly, so it now gets most where a proof is in sight and the
    /// others have stalled.
    fn proving_weight(&self, best: f64) -> f64 {
        let gap = self.bound.as_ref().map_or(1.0, |bound| (best - bound) / best.abs().max(bound.abs()));
        let is_closing =
            gap < NARROW_GAP || self.tree.as_ref().is_some_and(|tree| tree.progress() > CLOSED_SHARE);
        let weight = match (is_closing, self.is_stalled) {
            (true, true) => 5.0,
            (true, false) => 3.0,
            _ if gap < WIDE_GAP || self.is_convex => 1.5,
            _ => 0.7,
        };
        if self.is_stalled || self.is_convex { weight } else { 0.4 * weight }
    }

    /// The tree gets nearly all of its thread where others search beside it.
    fn for_threads(&self, weight: f64) -> f64 {
        weight * (self.settings.threads as f64).powi(2)
    }
}
