//! Finds which way each element is pressed by the objective and the rows.
//!
//! A `max` that is only pressed down can be replaced by a variable that is at least each of its arguments.
//! Only where it is pressed up must a binary say which argument holds it back.

use super::curve_of;
use super::ranges::Ranges;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Element, Input, Kernel, Problem, Sense, Sum};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pressure {
    /// The objective or a row holds it, so it must be defined even if its value does not matter.
    pub used: bool,
    /// Somewhere a smaller value would be of use.
    pub down: bool,
    /// Somewhere a larger value would be of use.
    pub up: bool,
    /// It stands in a branch of an `if` formula, where it may be undefined and so can have no rows.
    pub sheltered: bool,
}

const USED: Pressure = Pressure { used: true, down: false, up: false, sheltered: false };

impl Pressure {
    /// The pressure on an input that moves the result by `slope`, of which only the signs matter.
    pub fn through(self, slope: Interval) -> Self {
        let (rises, falls) = (slope.upper > 0.0, slope.lower < 0.0);
        Self {
            down: (self.down && rises) || (self.up && falls),
            up: (self.up && rises) || (self.down && falls),
            ..self
        }
    }

    fn join(self, other: Self) -> Self {
        Self {
            used: self.used || other.used,
            down: self.down || other.down,
            up: self.up || other.up,
            sheltered: self.sheltered || other.sheltered,
        }
    }
}

/// The pressure on each element.
pub(super) fn pressures(problem: &Problem, ranges: &Ranges) -> Vec<Pressure> {
    let mut elements = vec![Pressure::default(); problem.elements.len()];
    let press = |elements: &mut [Pressure], sum: &Sum, pressure: Pressure| {
        for &(element, weight) in &sum.elements {
            elements[element] = elements[element].join(pressure.through(Interval::point(weight)));
        }
    };
    let down = problem.sense == Sense::Minimize;
    press(&mut elements, &problem.objective, Pressure { down, up: !down, ..USED });
    for row in &problem.rows {
        let pressure = Pressure { down: row.upper.is_finite(), up: row.lower.is_finite(), ..USED };
        press(&mut elements, &row.body, pressure);
    }

    let mut inner = vec![Pressure::default(); problem.inner.len()];
    for (index, element) in problem.elements.iter().enumerate().rev() {
        let mut own = elements[index];
        if !own.used {
            continue;
        }
        own.sheltered |= matches!(element.kernel, Kernel::Binary(Binary::When));
        for (position, &input) in element.inputs.iter().enumerate() {
            let Input::Sum(sum) = input else { continue };
            // A helper that strayed from its exact value could make an undefined formula seem defined.
            let passed = if ranges.is_total(index) {
                own.through(slope(element, position, ranges))
            } else {
                Pressure { down: true, up: true, ..own }
            };
            let joined = inner[sum].join(passed);
            if joined != std::mem::replace(&mut inner[sum], joined) {
                press(&mut elements, &problem.inner[sum], joined);
            }
        }
    }
    elements
}

/// An interval with the signs that the element's slope in one input can have.
fn slope(element: &Element, position: usize, ranges: &Ranges) -> Interval {
    const RISING: Interval = Interval::NONNEGATIVE;
    let input = |position: usize| ranges.of_input(element.inputs[position]);
    if let Some(curve) = curve_of(element) {
        return curve.slopes().map(Interval::point).fold(Interval::EMPTY, Interval::hull);
    }
    match element.kernel {
        Kernel::Unary(Unary::Abs) => input(0),
        Kernel::Unary(Unary::Power(exponent)) => {
            let base = if exponent % 2.0 == 0.0 { input(0) } else { RISING };
            base * Interval::point(exponent)
        }
        Kernel::Unary(Unary::PowerOf(base)) => Interval::point(base - 1.0),
        Kernel::Unary(Unary::Exp | Unary::Ln | Unary::Log10 | Unary::Log2)
        | Kernel::Unary(Unary::Sinh | Unary::Tanh | Unary::Atan | Unary::Asinh)
        | Kernel::Unary(Unary::Floor | Unary::Ceil)
        | Kernel::Binary(Binary::Min | Binary::Max) => RISING,
        Kernel::Binary(Binary::Mul) => input(1 - position),
        Kernel::Binary(Binary::Div) if position == 0 => input(1),
        Kernel::Binary(Binary::Div) => -input(0),
        _ => Interval::ALL,
    }
}
