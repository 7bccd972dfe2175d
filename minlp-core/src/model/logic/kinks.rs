//! Replaces each `abs`, `min`, `max`, `piecewise`, `floor` and `ceil` by a helper variable and smooth rows.

use std::borrow::Cow;

use super::curve::Curve;
use super::directions::{Pressure, pressures};
use super::lowering::{Lowering, add_choice, missing_bound};
use super::ranges::{Ranges, end};
use super::rounding::side_of;
use super::{DataError, curve_of};
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{
    Builder, Element, Guard, Input, Kernel, Label, Lift, Problem, Step, Sum, Variable,
};

pub(super) fn has_kink(element: &Element) -> bool {
    let is_kink = |step: &Step| {
        matches!(
            step,
            Step::Unary(Unary::Abs | Unary::Floor | Unary::Ceil) | Step::Binary(Binary::Min | Binary::Max)
        )
    };
    match &element.kernel {
        Kernel::Unary(op) => is_kink(&Step::Unary(*op)),
        Kernel::Binary(op) => is_kink(&Step::Binary(*op)),
        Kernel::Compiled(kernel) => {
            curve_of(element).is_some() || kernel.formula().is_some_and(|steps| steps.iter().any(is_kink))
        }
    }
}

/// The problem with every compiled formula written out that holds a kink or stands above one.
pub(super) fn with_kinks_exposed(problem: &Problem) -> Cow<'_, Problem> {
    let mut kinked: Vec<bool> = Vec::with_capacity(problem.elements.len());
    for element in &problem.elements {
        let is_below = |input: &Input| match *input {
            Input::Sum(sum) => problem.inner[sum].elements.iter().any(|term| kinked[term.0]),
            Input::Variable(_) => false,
        };
        kinked.push(has_kink(element) || element.inputs.iter().any(is_below));
    }
    problem.expanded_where(|element| kinked[element])
}

impl Lowering {
    /// Lifts every kink of `source` that the objective or a row depends on.
    ///
    /// A row is left out on the strength of the `declared` ranges alone: a propagated one may rest on that very row.
    pub(super) fn lift_kinks(
        &mut self,
        source: &Problem,
        declared: &Ranges,
        ranges: &Ranges,
    ) -> Result<Problem, DataError> {
        let pressures = pressures(source, declared);
        let mut fault = None;
        let lifted = source.with_elements_replaced(|builder, index, inputs| {
            let (element, pressure) = (&source.elements[index], pressures[index]);
            if pressure.sheltered || !has_kink(element) {
                return curve_of(element).map(|curve| curve.formula(builder, &inputs[0]));
            }
            let kink = Kink { source, declared, ranges, index, pressure };
            if let Some(side) = side_of(element) {
                let range = ranges.of_element(index);
                return Some(self.lift_rounding(builder, index, side, &inputs[0], range, pressure));
            }
            match curve_of(element) {
                Some(curve) => Some(self.lift_curve(builder, &kink, curve, &inputs[0])),
                None => self.lift_extreme(builder, &kink, inputs).unwrap_or_else(|error| {
                    fault.get_or_insert(error);
                    None
                }),
            }
        });
        fault.map_or(Ok(lifted), Err)
    }

    /// Lifts `sign * max(a, b)`, as which `abs`, `min` and `max` can all be written.
    fn lift_extreme(
        &mut self,
        builder: &mut Builder,
        kink: &Kink,
        inputs: &[Sum],
    ) -> Result<Option<Sum>, DataError> {
        let element = &kink.source.elements[kink.index];
        let (name, sign) = match element.kernel {
            Kernel::Binary(Binary::Min) => ("min", -1.0),
            Kernel::Binary(Binary::Max) => ("max", 1.0),
            Kernel::Unary(Unary::Abs) => ("abs", 1.0),
            _ => return Ok(None),
        };
        let arms = |inputs: &[Sum]| match inputs {
            [a, b] => [a.clone() * sign, b.clone() * sign],
            _ => [inputs[0].clone(), -inputs[0].clone()],
        };
        let written: Vec<Sum> = element.inputs.iter().map(|&input| kink.source.input_sum(input)).collect();
        let [a, b] = arms(&written);
        let is_defined = kink.declared.is_defined(&a) && kink.declared.is_defined(&b);
        let lead = (a - b).normalized();
        let (certain, lead_range) = (kink.declared.of(&lead), kink.ranges.of(&lead));
        let [a, b] = arms(inputs);
        if is_defined && (certain.lower >= 0.0 || certain.upper <= 0.0) {
            return Ok(Some(if certain.lower >= 0.0 { a } else { b } * sign));
        }

        let pressure = kink.pressure.through(Interval::point(sign));
        if pressure.up && !lead_range.is_bounded() {
            let direction = if end(lead_range, 1.0).is_infinite() { 1.0 } else { -1.0 };
            return match kink.ranges.unbounded_variable(kink.source, &lead, direction) {
                Some(missing) if !self.keeps_unbounded_kinks => {
                    Err(missing_bound(kink.source, missing, &format!("to solve `{name}` exactly")))
                }
                // A pole or a user's function leaves it unbounded, and no bound on a variable would help.
                _ => Ok(None),
            };
        }
        let variable = self.add_implied(builder, Variable::FREE, kink.ranges.of_element(kink.index));
        let pieces = if pressure.up { add_choice(builder, 2) } else { Vec::new() };
        for (index, (arm, shortfall)) in [(a, -lead_range), (b, lead_range)].into_iter().enumerate() {
            let excess = Sum::variable(variable) * sign - arm;
            // With no pressure at all, some row must still hold the arm, which has to be defined.
            if pressure.down || !pressure.up {
                builder.add_row(excess.clone(), 0.0, f64::INFINITY, Label::Helper);
            }
            if let Some(&piece) = pieces.get(index) {
                self.add_conditional(builder, &[piece], excess, Interval::NONPOSITIVE, shortfall);
            }
        }
        let (position, ends) = (-lead, vec![f64::NEG_INFINITY, 0.0, f64::INFINITY]);
        self.helpers.lifts.push(Lift { element: kink.index, variable, pieces, position, ends, shares: 0..0 });
        Ok(Some(Sum::variable(variable)))
    }

    fn lift_curve(&mut self, builder: &mut Builder, kink: &Kink, curve: Curve, argument: &Sum) -> Sum {
        let variable = self.add_implied(builder, Variable::FREE, curve.heights());
        let mut lift = Lift {
            element: kink.index,
            variable,
            pieces: Vec::new(),
            position: kink.source.input_sum(kink.source.elements[kink.index].inputs[0]),
            ends: curve.0.iter().map(|point| point[0]).collect(),
            shares: 0..0,
        };
        let Pressure { down, up, .. } = kink.pressure;
        let (is_convex, is_concave) =
            (curve.slopes().is_sorted(), curve.slopes().is_sorted_by(|a, b| a >= b));
        if (is_convex || !down) && (is_concave || !up) {
            // Each segment's line bounds the whole curve from the side that it is pressed towards.
            let (lower, upper) =
                (if down { 0.0 } else { f64::NEG_INFINITY }, if up { 0.0 } else { f64::INFINITY });
            for (&[x, y], slope) in curve.0.iter().zip(curve.slopes()) {
                let line = (argument.clone() - Sum::constant(x)) * slope + Sum::constant(y);
                builder.add_row(Sum::variable(variable) - line, lower, upper, Label::Helper);
            }
            let (first, last) = curve.span();
            builder.add_row(argument.clone(), first, last, Label::Helper);
        } else {
            lift.pieces = add_choice(builder, curve.0.len() - 1);
            let first_share = builder.problem().variables.len();
            lift.shares = first_share..first_share + lift.pieces.len();
            self.add_segments(builder, curve, &lift.pieces, [argument.clone(), Sum::variable(variable)]);
        }
        self.helpers.lifts.push(lift);
        Sum::variable(variable)
    }

    /// Ties both `coordinates` to a point of the chosen segment.
    fn add_segments(
        &mut self,
        builder: &mut Builder,
        curve: Curve,
        pieces: &[Guard],
        mut coordinates: [Sum; 2],
    ) {
        for (ends, &piece) in curve.0.windows(2).zip(pieces) {
            let share = Sum::variable(builder.add_variable(Variable::continuous(0.0, 1.0), Label::Helper));
            for (axis, coordinate) in coordinates.iter_mut().enumerate() {
                coordinate.add_scaled(&piece.indicator(), -ends[0][axis]);
                coordinate.add_scaled(&share, ends[0][axis] - ends[1][axis]);
            }
            self.add_conditional(builder, &[!piece], share, Interval::NONPOSITIVE, Interval::new(0.0, 1.0));
        }
        for coordinate in coordinates {
            builder.add_row(coordinate, 0.0, 0.0, Label::Helper);
        }
    }
}

/// One element with a kink, and what is known of it.
struct Kink<'a> {
    source: &'a Problem,
    declared: &'a Ranges,
    ranges: &'a Ranges,
    index: usize,
    pressure: Pressure,
}
