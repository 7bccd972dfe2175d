//! Seeks a first solution by searching a problem whose objective is the violation of the rows.
//!
//! A point that missed is feasible for that problem, so the neighbourhoods have something to improve.

use std::sync::Arc;

use fastrand::Rng;

use super::Settings;
use super::neighbourhood::Neighbourhoods;
use super::station::{Judge, Records, Station};
use crate::base::budget::Budget;
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};
use crate::solution_store::SolutionStore;

/// A step must remove this share of the violation to count.
const LEAST_GAIN: f64 = 0.01;
/// A violation this small may vanish in a polish of the real problem.
const NEARLY_FEASIBLE: f64 = 1e-4;
/// The repair is given up after this many steps in a row that do not count.
const PATIENCE: u32 = 40;

pub(super) struct Repair {
    records: Records,
    judge: Violation,
    neighbourhoods: Neighbourhoods,
    failures: u32,
}

struct Violation {
    problem: Arc<Problem>,
    tolerance: f64,
    least: f64,
}

impl Judge for Violation {
    fn judge(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        budget.spend(6 * self.problem.size());
        let assessment = self.problem.assess(point, self.tolerance);
        assessment.feasible.then(|| {
            self.least = self.least.min(assessment.objective);
            assessment.objective
        })
    }

    fn cutoff(&self) -> f64 {
        self.clearly_below(self.least)
    }

    fn clearly_below(&self, objective: f64) -> f64 {
        (1.0 - LEAST_GAIN) * objective - self.tolerance
    }
}

impl Repair {
    /// Starts from `miss`, any point of the problem in `records`.
    pub fn new(records: &Records, miss: &[f64], settings: &Settings, rng: Rng, budget: &mut Budget) -> Self {
        let (problem, start) = loosened(&records.problem, miss, records.tolerance);
        budget.spend(100 * problem.size());
        let (problem, tolerance) = (Arc::new(problem), records.tolerance);
        let mut judge = Violation { problem: Arc::clone(&problem), tolerance, least: f64::INFINITY };
        let mut records = Records::new(problem, tolerance);
        let mut station = Station { records: &mut records, judge: &mut judge };
        station.offer(&start, budget);
        station.refine_best(budget);
        let neighbourhoods = Neighbourhoods::new(&records, settings, rng, budget);
        Self { records, judge, neighbourhoods, failures: 0 }
    }

    /// Searches one neighbourhood. Returns whether another is worth it.
    pub fn step(&mut self, outer: &mut Station, budget: &mut Budget) -> bool {
        let cutoff = self.judge.cutoff();
        let mut station = Station { records: &mut self.records, judge: &mut self.judge };
        if station.cutoff() > 0.0 {
            self.neighbourhoods.descend(&mut station, &[], budget);
            station.refine_best(budget);
        }
        self.failures = if self.judge.least < cutoff { 0 } else { self.failures + 1 };
        if let Some(best) = self.records.pool.best().filter(|best| best.objective < NEARLY_FEASIBLE) {
            let point = &best.point[..outer.records.problem.variables.len()];
            outer.offer(point, budget);
            outer.polish_again(point, budget);
            return false;
        }
        self.failures < PATIENCE
    }
}

/// The problem of least violation, in which the nonlinear rows and those that `miss` breaks may give way, and
/// `miss` as a point of it.
fn loosened(problem: &Problem, miss: &[f64], tolerance: f64) -> (Problem, Vec<f64>) {
    let mut start: Vec<f64> =
        problem.variables.iter().zip(miss).map(|(variable, &value)| variable.nearest(value)).collect();
    let values = problem.values_at(&start);
    let bodies: Vec<f64> = problem.rows.iter().map(|row| values.of(&row.body)).collect();
    let mut builder =
        Builder::resume(Problem { rows: Vec::new(), row_labels: Vec::new(), ..problem.clone() });
    let mut slacks = Vec::new();
    for (row, value) in problem.rows.iter().zip(bodies) {
        let mut body = row.body.clone();
        if !body.is_linear() || row.violation(value) > tolerance {
            let scale = body.weights().fold(0.0, |largest, weight| weight.abs().max(largest));
            for (weight, excess) in [(scale, row.lower - value), (-scale, value - row.upper)] {
                if excess != f64::NEG_INFINITY {
                    let slack = builder.add_variable(Variable::continuous(0.0, f64::INFINITY), Label::Helper);
                    body.linear.push((slack, weight));
                    slacks.push((slack, 1.0));
                    start.push(excess.max(0.0) / scale);
                }
            }
        }
        builder.add_row(body, row.lower, row.upper, Label::Numbered);
    }
    builder.set_objective(Sum::of_linear(slacks), Sense::Minimize);
    (builder.finish(), start)
}
