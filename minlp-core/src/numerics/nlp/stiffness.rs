//! Curvature that the Hessian does not show, as at a kink, learnt from steps that had to be cut back.
//!
//! It is added to the diagonal. That holds back the variables at fault and leaves the others their full step.

use super::iterate::Iterate;
use super::matrix::{largest, reset};
use super::reduced::Reduced;

/// A variable is at fault if it has this share of the largest error of the model.
const FAULT_SHARE: f64 = 0.1;
/// What is learnt fades by this factor with each step that is not cut back.
const FADE: f64 = 0.25;

#[derive(Clone, Default)]
pub(super) struct Stiffness {
    pub diagonal: Vec<f64>,
    /// By how much each slope of the Lagrangian differed from its prediction, over the step's change.
    surprises: Vec<f64>,
}

impl Stiffness {
    pub fn resize(&mut self, count: usize) {
        reset(&mut self.diagonal, count, 0.0);
        reset(&mut self.surprises, count, 0.0);
    }

    pub fn fade(&mut self) {
        self.diagonal.iter_mut().for_each(|entry| *entry *= FADE);
    }

    /// Learns from the refused point `trial`, where `model` has its slopes. Those at the iterate were `slopes`.
    pub fn learn(&mut self, model: &Reduced, iterate: &Iterate, slopes: &[f64], trial: &[f64]) {
        let change = |place: usize| trial[place] - iterate.x[place];
        model.lagrangian_slopes(&iterate.multipliers, &mut self.surprises);
        for (row, slope) in slopes.iter().enumerate() {
            self.surprises[row] -= slope + model.curvatures[row] * change(row);
            for (column, value) in model.matrix.left(row) {
                self.surprises[row] -= value * change(column);
                self.surprises[column] -= value * change(row);
            }
        }
        let errors = || self.surprises.iter().enumerate().map(|(place, surprise)| surprise * change(place));
        let enough = FAULT_SHARE * largest(errors());
        for (place, _) in errors().enumerate().filter(|(_, error)| *error > enough) {
            self.diagonal[place] = self.diagonal[place].max(self.surprises[place] / change(place));
        }
    }
}
