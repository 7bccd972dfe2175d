//! Keeps points off the edges of `floor` and `ceil`, where a solver's tolerance would decide their value.

use super::{Problem, Sum, Written};

/// How far an argument stays short of the next step, where it is pressed towards it: ten times a row's tolerance.
const OPEN_MARGIN: f64 = 1e-5;
/// The margin grows with the argument's slope, up to this.
const WIDEST_MARGIN: f64 = 1e-2;
/// An argument passes a step by this share of its terms, so that every way to compute it does.
const CLEARANCE: f64 = 8.0 * f64::EPSILON;
/// Moving on to the steps may make a row miss by this much: a tenth of its tolerance.
const LARGEST_SIDE_EFFECT: f64 = 1e-7;
const NEWTON_STEPS: usize = 3;
/// The share of a variable over which a slope is measured.
const SECANT_WIDTH: f64 = 1e-7;

/// A `floor` of continuous variables, or a `ceil` with its argument negated.
#[derive(Clone, Debug)]
pub(crate) struct Rounding {
    /// Its objective is the argument, and its variables stand for `variables`.
    pub argument: Problem,
    /// What was added to the argument as written.
    pub widening: f64,
    pub variables: Vec<usize>,
    /// The places of the continuous ones among them.
    pub movable: Vec<usize>,
}

fn margin(problem: &Problem, argument: &Sum) -> f64 {
    let continuous = argument.linear.iter().filter(|term| !problem.variables[term.0].integer);
    (OPEN_MARGIN * continuous.map(|term| term.1.abs()).sum::<f64>()).clamp(OPEN_MARGIN, WIDEST_MARGIN)
}

impl Rounding {
    fn value(&self, own: &[f64]) -> f64 {
        self.argument.values_at(own).of(&self.argument.objective)
    }

    /// If the argument is on a step or just short of one: its own variables, the step, and the clearance that it lacks.
    fn at_edge(&self, point: &[f64]) -> Option<(Vec<f64>, f64, f64)> {
        let own: Vec<f64> = self.variables.iter().map(|&variable| point[variable]).collect();
        let (value, size) = self.argument.values_at(&own).with_size(&self.argument.objective);
        let step = value.round() + self.widening;
        let clearance = if self.widening == 0.0 { 0.0 } else { CLEARANCE * (size - self.widening) };
        let reach = margin(&self.argument, &self.argument.objective) / 2.0;
        (step - reach..step + clearance).contains(&value).then_some((own, step, clearance))
    }

    fn store(&self, own: &[f64], point: &mut [f64]) {
        self.variables.iter().zip(own).for_each(|(&variable, &value)| point[variable] = value);
    }

    /// Moves an argument that is at an edge on to the step, as far as the bounds allow.
    fn clear_edge(&self, point: &mut [f64]) {
        let Some((mut own, step, clearance)) = self.at_edge(point) else { return };
        let target = step + 2.0 * clearance;
        for &at in self.movable.iter().flat_map(|at| [at; NEWTON_STEPS]) {
            let (start, value) = (own[at], self.value(&own));
            if value >= step + clearance {
                break;
            }
            own[at] += SECANT_WIDTH * start.abs().max(1.0);
            let slope = (self.value(&own) - value) / (own[at] - start);
            own[at] = self.argument.variables[at].clamp(start + (target - value) / slope);
            let is_nearer = (self.value(&own) - target).abs() < target - value;
            if !is_nearer {
                own[at] = start;
            }
        }
        self.store(&own, point);
    }

    /// A `floor` and a `ceil` of one argument push it opposite ways. The shortest decimals are then its best place.
    fn rest_on_edge(&self, point: &mut [f64]) {
        let Some((mut own, step, _)) = self.at_edge(point) else { return };
        for &at in &self.movable {
            own[at] =
                self.argument.variables[at].clamp(format!("{:.12e}", own[at]).parse().unwrap_or(own[at]));
        }
        if self.value(&own) >= step - self.widening {
            self.store(&own, point);
        }
    }
}

impl Written {
    /// Moves each argument that is just short of a step on to it, unless that breaks a row.
    pub(super) fn clear_edges(&self, point: &mut [f64]) {
        let roundings = &self.helpers.roundings;
        if roundings.iter().all(|rounding| rounding.at_edge(point).is_none()) {
            return;
        }
        let violation = |point: &[f64]| {
            let values = self.problem.values_at(point);
            self.rows_in_force(point).map(|row| values.violation(&self.problem.rows[row])).fold(0.0, f64::max)
        };
        let mut moved = point.to_vec();
        roundings.iter().for_each(|rounding| rounding.clear_edge(&mut moved));
        roundings.iter().for_each(|rounding| rounding.rest_on_edge(&mut moved));
        if violation(&moved) <= violation(point).max(LARGEST_SIDE_EFFECT) {
            point.copy_from_slice(&moved);
        }
    }
}
