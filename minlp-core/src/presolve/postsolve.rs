//! The map between a reduced problem's points and those of the problem that it came from.

use crate::model::problem::{Builder, Problem, Rewriter, Row, Substitute, Sum, Variable};

/// A variable that is found last, from the one row that held it.
pub(super) struct Solved {
    pub index: usize,
    pub variable: Variable,
    pub weight: f64,
    pub body: Sum,
    pub range: (f64, f64),
}

/// What one round removed.
pub(super) struct Stage {
    substitutes: Vec<Substitute>,
    kept: Vec<usize>,
    solved: Vec<Solved>,
    /// The elements that the solved rows use.
    formulas: Problem,
}

impl Stage {
    pub fn new(
        source: &Problem,
        substitutes: Vec<Substitute>,
        kept: Vec<usize>,
        solved: Vec<Solved>,
    ) -> Self {
        let mut formulas = Problem::default();
        if solved.iter().any(|solved| !solved.body.elements.is_empty()) {
            (formulas.inner, formulas.elements) = (source.inner.clone(), source.elements.clone());
        }
        Self { substitutes, kept, solved, formulas }
    }

    pub fn reduce(&self, point: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&variable| point[variable]).collect()
    }

    fn restore(&self, reduced: &[f64]) -> Vec<f64> {
        let mut point: Vec<f64> =
            self.substitutes.iter().map(|substitute| substitute.value(reduced)).collect();
        let values = self.formulas.values_at(&point);
        let rests: Vec<f64> = self.solved.iter().map(|solved| values.of(&solved.body)).collect();
        for (solved, rest) in self.solved.iter().zip(rests) {
            let preferred = solved.weight * solved.variable.clamp(solved.variable.start.unwrap_or(0.0));
            let term = preferred.max(solved.range.0 - rest).min(solved.range.1 - rest);
            point[solved.index] = solved.variable.clamp(term / solved.weight);
        }
        point
    }
}

/// All that presolve removed, round by round.
#[derive(Default)]
pub(crate) struct Postsolve {
    stages: Vec<Stage>,
    /// The unit of each variable of the problem that presolve started from, if that was not the model itself.
    pub units: Vec<f64>,
}

impl Postsolve {
    pub(super) fn push(&mut self, stage: Stage) {
        if stage.kept.len() < stage.substitutes.len() {
            self.stages.push(stage);
        }
    }

    /// The point of the source problem that a point of the reduced one stands for.
    pub fn restore(&self, reduced: &[f64]) -> Vec<f64> {
        let mut point = self.stages.iter().rev().fold(reduced.to_vec(), |point, stage| stage.restore(&point));
        point.iter_mut().zip(&self.units).for_each(|(value, unit)| *value *= unit);
        point
    }

    /// A linear row of the source problem, in the variables that stayed. It limits nothing if it holds one that is
    /// no linear function of those.
    pub fn reduce_row(&self, mut row: Row) -> Row {
        row.body.linear.iter_mut().for_each(|term| term.1 *= self.units.get(term.0).unwrap_or(&1.0));
        for Stage { substitutes, solved, .. } in &self.stages {
            if solved
                .iter()
                .any(|own| row.body.linear.binary_search_by_key(&own.index, |term| term.0).is_ok())
            {
                row.release();
            }
            row.body = Rewriter::new(&Problem::default(), substitutes).copy(&mut Builder::new(), &row.body);
        }
        row
    }

    /// Which of the source problem's `count` variables stayed.
    pub fn kept(&self, count: usize) -> Vec<usize> {
        let kept = |before: Vec<usize>, stage: &Stage| stage.kept.iter().map(|&own| before[own]).collect();
        self.stages.iter().fold((0..count).collect(), kept)
    }

    /// The values of the variables that stayed. They may be outside the reduced problem's bounds.
    pub fn reduce(&self, point: &[f64]) -> Vec<f64> {
        let mut point = point.to_vec();
        point.iter_mut().zip(&self.units).for_each(|(value, unit)| *value /= unit);
        self.stages.iter().fold(point, |point, stage| stage.reduce(&point))
    }
}
