//! The solution store of a sub-solve: it has its own cutoff, and postsolves points for the store of the whole problem.

use crate::base::budget::Budget;
use crate::model::problem::{Row, Sum};
use crate::presolve::Postsolve;
use crate::search::store::Store;
use crate::solution_store::{SolutionStore, SubNlpResult};

pub(in crate::search) struct SubStore<'n, 's, 'a> {
    pub whole: &'n mut Store<'s, 'a>,
    postsolve: Postsolve,
    /// How many lazy rows the whole problem had when this one was made, and those since.
    inherited_rows: usize,
    lazy_rows: Vec<Row>,
    /// The linear objective of a problem that only approximates the neighbourhood. With one, an offered point is
    /// taken at its word, and serves as the start of a sub-NLP.
    pub approximation: Option<Sum>,
    /// What a point of the whole problem must be under to be of use, and so the objective of `best`.
    wanted: f64,
    /// The best such point, and whether it is not yet the end of a local solve.
    best: Option<(Vec<f64>, bool)>,
    cutoff: f64,
    incumbent: Option<Vec<f64>>,
}

impl<'n, 's, 'a> SubStore<'n, 's, 'a> {
    pub fn new(whole: &'n mut Store<'s, 'a>, cutoff: f64) -> Self {
        let postsolve = Postsolve::default();
        Self {
            whole,
            postsolve,
            inherited_rows: 0,
            lazy_rows: Vec::new(),
            approximation: None,
            wanted: cutoff,
            best: None,
            cutoff,
            incumbent: None,
        }
    }

    /// From now on, points are those of a problem that was just presolved from the whole one.
    pub fn set_postsolve(&mut self, postsolve: Postsolve) {
        (self.postsolve, self.inherited_rows, self.lazy_rows) =
            (postsolve, self.whole.lazy_rows().len(), Vec::new());
    }

    /// The best point of the whole problem that was found under the cutoff, and its objective.
    pub fn finish(mut self, budget: &mut Budget) -> Option<(Vec<f64>, f64)> {
        if let Some((point, true)) = &self.best
            && self.wanted > self.whole.pool.best_objective()?
        {
            self.solve_whole(&point.clone(), budget);
        }
        self.best.map(|best| (best.0, self.wanted))
    }

    fn note(&mut self, point: &[f64], objective: f64, is_rough: bool) {
        if objective < self.wanted {
            (self.wanted, self.best) = (objective, Some((point.to_vec(), is_rough)));
        }
    }

    fn lower_cutoff(&mut self, point: &[f64], objective: f64) {
        if objective < self.cutoff {
            self.cutoff = self.whole.clearly_below(objective);
            self.incumbent = Some(point.to_vec());
        }
    }

    fn solve_whole(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let solved = self.whole.solve_sub_nlp(point, budget)?;
        if solved.feasible {
            self.note(&solved.point, solved.objective, false);
        }
        Some(solved)
    }
}

impl SolutionStore for SubStore<'_, '_, '_> {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn incumbent(&self) -> Option<&[f64]> {
        self.incumbent.as_deref()
    }

    fn lazy_rows(&self) -> &[Row] {
        &self.lazy_rows
    }

    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        let whole = self.postsolve.restore(point);
        let objective = if let Some(Sum { constant, linear, .. }) = &self.approximation {
            let objective =
                linear.iter().fold(*constant, |total, &(variable, weight)| total + weight * point[variable]);
            if objective < self.cutoff {
                self.solve_whole(&whole, budget);
            }
            objective
        } else {
            let objective = self.whole.offer(&whole, budget);
            let new_rows = &self.whole.lazy_rows()[self.inherited_rows + self.lazy_rows.len()..];
            self.lazy_rows.extend(new_rows.iter().map(|row| self.postsolve.reduce_row(row.clone())));
            let objective = objective?;
            self.note(&whole, objective, true);
            objective
        };
        self.lower_cutoff(point, objective);
        Some(objective)
    }

    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let solved = self.solve_whole(&self.postsolve.restore(point), budget)?;
        let point = self.postsolve.reduce(&solved.point);
        if solved.feasible {
            self.lower_cutoff(&point, solved.objective);
        }
        Some(SubNlpResult { point, ..solved })
    }
}
