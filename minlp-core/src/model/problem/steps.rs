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
/// A variable that a move has left this near to zero was meant to be zero.
const RESIDUE: f64 = 1e-12;
/// Clearing one edge can undo another, so each pass goes further, to get into the corner between them.
const OVERSHOOTS: [f64; 5] = [2.0, 8.0, 32.0, 128.0, 512.0];
const NEWTON_STEPS: usize = 3;
/// The share of a variable over which a slope is measured.
const SECANT_WIDTH: f64 = 1e-7;

/// A `floor` of continuous variables, or a `ceil` with its argument negated.
#[derive(Clone, Debug)]
pub(crate) struct Rounding {
    /// Its objective is the argument as written, and its variables stand for `variables`.
    pub argument: Problem,
    /// What was added to that in the problem.
    pub widening: f64,
    pub variables: Vec<usize>,
    /// The places of the continuous ones among them.
    pub movable: Vec<usize>,
}

struct Edge {
    value: f64,
    step: f64,
    /// How far past the step the argument must be for every way to compute it to agree.
    clearance: f64,
}

fn margin(problem: &Problem, argument: &Sum) -> f64 {
    let continuous = argument.linear.iter().filter(|term| !problem.variables[term.0].integer);
    (OPEN_MARGIN * continuous.map(|term| term.1.abs()).sum::<f64>()).clamp(OPEN_MARGIN, WIDEST_MARGIN)
}

impl Rounding {
    fn value(&self, own: &[f64]) -> f64 {
        self.argument.values_at(own).of(&self.argument.objective)
    }

    /// Where the argument is, if that is on a step or just short of one.
    fn edge(&self, own: &[f64]) -> Option<Edge> {
        let (value, size) = self.argument.values_at(own).with_size(&self.argument.objective);
        let (step, clearance) = (value.round(), if self.widening == 0.0 { 0.0 } else { CLEARANCE * size });
        let reach = margin(&self.argument, &self.argument.objective) / 2.0;
        (step - reach..step + clearance).contains(&value).then_some(Edge { value, step, clearance })
    }

    fn own_values(&self, point: &[f64]) -> Vec<f64> {
        self.variables.iter().map(|&variable| point[variable]).collect()
    }

    fn store(&self, own: &[f64], point: &mut [f64]) {
        self.variables.iter().zip(own).for_each(|(&variable, &value)| point[variable] = value);
    }

    /// Moves an argument that is at an edge on to the step, and `overshoot` clearances past it, as far as the
    /// bounds allow.
    fn clear_edge(&self, point: &mut [f64], overshoot: f64) {
        let mut own = self.own_values(point);
        let Some(Edge { step, clearance, .. }) = self.edge(&own) else { return };
        let target = step + overshoot * clearance;
        for &at in self.movable.iter().flat_map(|at| [at; NEWTON_STEPS]) {
            let (start, value) = (own[at], self.value(&own));
            if value >= target.min(step + clearance) {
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

    /// Two roundings may push a variable opposite ways, and near zero there is no clearance to gain. The shortest
    /// decimals are then its best place.
    fn rest_on_edge(&self, point: &mut [f64]) {
        self.clear_edge(point, 0.0);
        let mut own = self.own_values(point);
        let Some(Edge { step, clearance, .. }) = self.edge(&own) else { return };
        self.movable.iter().for_each(|&at| own[at] = self.as_decimal(at, own[at]));
        if (self.value(&own) - step).abs() <= clearance {
            self.store(&own, point);
        }
    }

    /// The nearest value of one variable that a person might have typed.
    fn as_decimal(&self, at: usize, value: f64) -> f64 {
        let short = if value.abs() < RESIDUE { Ok(0.0) } else { format!("{value:.8e}").parse() };
        self.argument.variables[at].clamp(short.unwrap_or(value))
    }

    /// Whether the argument counts as on a step, though another way to compute it might fall short.
    ///
    /// It is not if it is held there: on the one value of its variable that fits, on bounds, or on decimals.
    fn is_doubtful(&self, point: &[f64]) -> bool {
        let own = self.own_values(point);
        let Some(Edge { value, step, clearance }) = self.edge(&own) else { return false };
        let is_typed = |&at: &usize| {
            let variable = self.argument.variables[at];
            [variable.lower, variable.upper, self.as_decimal(at, own[at])].contains(&own[at])
        };
        let is_held =
            value >= step - clearance && (self.movable.len() == 1 || self.movable.iter().all(is_typed));
        self.widening > 0.0 && value >= step - self.widening - clearance && !is_held
    }
}

impl Written {
    pub(super) fn has_doubtful_step(&self, point: &[f64]) -> bool {
        self.helpers.roundings.iter().any(|rounding| rounding.is_doubtful(point))
    }

    /// Moves each argument that is just short of a step on to it, unless that breaks a row.
    pub(super) fn clear_edges(&self, point: &mut [f64]) {
        let roundings = &self.helpers.roundings;
        if roundings.iter().all(|rounding| rounding.edge(&rounding.own_values(point)).is_none()) {
            return;
        }
        let violation = |point: &[f64]| {
            let values = self.problem.values_at(point);
            self.rows_in_force(point).map(|row| values.violation(&self.problem.rows[row])).fold(0.0, f64::max)
        };
        let mut moved = point.to_vec();
        for overshoot in OVERSHOOTS {
            roundings.iter().for_each(|rounding| rounding.clear_edge(&mut moved, overshoot));
        }
        roundings.iter().for_each(|rounding| rounding.rest_on_edge(&mut moved));
        if violation(&moved) <= violation(point).max(LARGEST_SIDE_EFFECT) {
            point.copy_from_slice(&moved);
        }
    }
}

impl Problem {
    /// The part of the problem in which no argument is just short of a step, if it presses one there.
    ///
    /// The best value is then approached and not attained, and only this part has an optimum for a search to find.
    pub(crate) fn short_of_steps(&self) -> Option<Problem> {
        let helpers = &self.written.as_ref()?.helpers;
        (!helpers.open_rows.is_empty() && !helpers.roundings.is_empty()).then(|| {
            let mut part = Problem { known_solution: None, ..self.clone() };
            helpers
                .open_rows
                .iter()
                .for_each(|&row| part.rows[row].upper -= margin(self, &self.rows[row].body));
            part
        })
    }
}
