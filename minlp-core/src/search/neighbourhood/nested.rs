//! The host of a method that works on a neighbourhood: it has its own cutoff, and passes points up.

use crate::base::budget::Budget;
use crate::model::problem::Sum;
use crate::presolve::Postsolve;
use crate::search::pool::Member;
use crate::search::station::{Records, Station};
use crate::solution_store::{SolutionStore, SubNlpResult};

pub(super) struct Nested<'n, 's> {
    station: &'n mut Station<'s>,
    postsolve: Postsolve,
    /// What a point of the whole problem must be under to be of use.
    wanted: f64,
    /// The best such point, and whether it is not yet the end of a local solve.
    best: Option<(Member, bool)>,
    /// The method's own cutoff and incumbent.
    cutoff: f64,
    incumbent: Option<Vec<f64>>,
    /// The linear objective of a problem that only approximates the neighbourhood.
    approximation: Option<Sum>,
}

impl<'n, 's> Nested<'n, 's> {
    pub fn new(station: &'n mut Station<'s>, cutoff: f64) -> Self {
        let postsolve = Postsolve::default();
        Self { station, postsolve, wanted: cutoff, best: None, cutoff, incumbent: None, approximation: None }
    }

    pub fn records(&self) -> &Records {
        self.station.records
    }

    /// From now on, points are those of the reduced problem.
    pub fn enter(&mut self, postsolve: Postsolve) {
        self.postsolve = postsolve;
    }

    /// From now on, an offered point is taken at its word, and serves as the start of a polish.
    pub fn approximate_by(&mut self, objective: Sum) {
        self.approximation = Some(objective);
    }

    /// The best point of the whole problem that was found under the cutoff.
    pub fn finish(mut self, budget: &mut Budget) -> Option<Member> {
        if let Some((member, true)) = &self.best
            && member.objective > self.records().pool.best_objective()?
        {
            self.polish_whole(&member.point.clone(), budget);
        }
        self.best.map(|best| best.0)
    }

    fn note(&mut self, point: &[f64], objective: f64, is_rough: bool) {
        if objective < self.wanted {
            self.wanted = objective;
            self.best = Some((Member { point: point.to_vec(), objective }, is_rough));
        }
    }

    fn lower_cutoff(&mut self, point: &[f64], objective: f64) {
        if objective < self.cutoff {
            self.cutoff = self.station.judge.clearly_below(objective);
            self.incumbent = Some(point.to_vec());
        }
    }

    fn polish_whole(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let polished = self.station.solve_sub_nlp(point, budget)?;
        if polished.feasible {
            self.note(&polished.point, polished.objective, false);
        }
        Some(polished)
    }
}

impl SolutionStore for Nested<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn incumbent(&self) -> Option<&[f64]> {
        self.incumbent.as_deref()
    }

    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        let whole = self.postsolve.restore(point);
        let objective = if let Some(Sum { constant, linear, .. }) = &self.approximation {
            let objective =
                linear.iter().fold(*constant, |total, &(variable, weight)| total + weight * point[variable]);
            if objective < self.cutoff {
                self.polish_whole(&whole, budget);
            }
            objective
        } else {
            let objective = self.station.offer(&whole, budget)?;
            self.note(&whole, objective, true);
            objective
        };
        self.lower_cutoff(point, objective);
        Some(objective)
    }

    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let polished = self.polish_whole(&self.postsolve.restore(point), budget)?;
        let point = self.postsolve.reduce(&polished.point);
        if polished.feasible {
            self.lower_cutoff(&point, polished.objective);
        }
        Some(SubNlpResult { point, ..polished })
    }
}
