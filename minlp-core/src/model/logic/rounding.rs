//! `floor`, `ceil` and `round`.
//!
//! `floor(a)` becomes an integer `n` with `n <= a <= n + 1`. That lets in `a = n + 1`, so it loses no solution and
//! every bound is valid. A point is checked on the floor itself.

use super::directions::Pressure;
use super::lowering::Lowering;
use super::support::substituted;
use super::{ModelBuilder, Support};
use crate::base::interval::Interval;
use crate::base::math::inexact::is_exact;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{
    Builder, Element, Kernel, Label, Lift, Logic, Problem, Rounding, Sense, Sum, Variable,
};

/// An argument with rounding error is on a step if it is this near: `49 * (1/49)` is just under 1.
const STEP_WIDENING: f64 = 1e-9;

impl ModelBuilder {
    pub fn floor(&mut self, argument: Sum) -> Sum {
        self.rounded(Unary::Floor, 1.0, argument)
    }

    pub fn ceil(&mut self, argument: Sum) -> Sum {
        self.rounded(Unary::Ceil, -1.0, argument)
    }

    /// A half is rounded away from zero, as in Rust.
    pub fn round(&mut self, argument: Sum) -> Sum {
        let (argument, half) = (argument.normalized(), Sum::constant(0.5));
        let range = self.declared_range(&argument);
        if range.lower > -0.25 {
            return self.floor(argument + half);
        }
        if range.upper < 0.25 {
            return self.ceil(argument - half);
        }
        // The part that does not apply rests between two steps, so the two never pull a point opposite ways.
        let positive = self.binary(Binary::Max, argument.clone(), Sum::default());
        let negative = self.binary(Binary::Min, argument, Sum::default());
        self.floor(positive + half.clone()) + self.ceil(negative - half)
    }

    fn rounded(&mut self, op: Unary, side: f64, argument: Sum) -> Sum {
        let argument = argument.normalized();
        let shift = match self.denominator(&argument) {
            Some(1) if argument.weights().chain([argument.constant]).all(is_exact) => return argument,
            // Halfway between two of its values, it never comes near a step.
            Some(denominator) => 0.5 / denominator as f64,
            None if is_computed_exactly(&argument) => 0.0,
            None => STEP_WIDENING,
        };
        let rounded = self.unary(op, argument + Sum::constant(side * shift));
        if shift == STEP_WIDENING {
            self.logic.widened.extend(rounded.elements.iter().map(|term| term.0));
        }
        rounded
    }
}

/// Whether it has the same value however it is computed.
fn is_computed_exactly(argument: &Sum) -> bool {
    let is_power_of_two = |weight: f64| weight.to_bits().trailing_zeros() >= f64::MANTISSA_DIGITS - 1;
    let is_lone =
        matches!(argument.linear[..], [(_, weight)] if is_power_of_two(weight)) && argument.is_linear();
    is_lone && is_exact(argument.constant)
}

/// 1 for a `floor`, and -1 for a `ceil`, which is the floor of the negated argument, negated.
pub(super) fn side_of(element: &Element) -> Option<f64> {
    match element.kernel {
        Kernel::Unary(Unary::Floor) => Some(1.0),
        Kernel::Unary(Unary::Ceil) => Some(-1.0),
        _ => None,
    }
}

/// Each `floor` and `ceil` of `written` whose argument has a continuous variable.
pub(super) fn roundings(written: &Problem, logic: &Logic) -> Vec<Rounding> {
    let is_continuous =
        |variable: usize| !written.variables[variable].integer && !logic.is_catalogue(variable);
    let rounding = |(index, element): (usize, &Element)| {
        let side = side_of(element)?;
        let argument = written.input_sum(element.inputs[0]);
        let support = Support::of(written, &argument);
        let movable: Vec<usize> =
            (0..support.variables.len()).filter(|&at| is_continuous(support.variables[at])).collect();
        let mut builder = Builder::new();
        let mut copy =
            |&index: &usize| Sum::variable(builder.add_variable(written.variables[index], Label::Helper));
        let copies: Vec<Sum> = support.variables.iter().map(&mut copy).collect();
        let alone = substituted(&mut builder, written, &argument, &support, &copies);
        let widening = if logic.widened.contains(&index) { STEP_WIDENING } else { 0.0 };
        builder.set_objective(alone * side - Sum::constant(widening), Sense::Minimize);
        let argument = builder.finish();
        (!movable.is_empty()).then_some(Rounding {
            argument,
            widening,
            variables: support.variables,
            movable,
        })
    };
    written.elements.iter().enumerate().filter_map(rounding).collect()
}

impl Lowering {
    pub(super) fn lift_rounding(
        &mut self,
        builder: &mut Builder,
        element: usize,
        side: f64,
        argument: &Sum,
        range: Interval,
        pressure: Pressure,
    ) -> Sum {
        let variable = self.add_implied(builder, Variable { integer: true, ..Variable::FREE }, range);
        let row =
            builder.add_row((argument.clone() - Sum::variable(variable)) * side, 0.0, 1.0, Label::Helper);
        if pressure.through(Interval::point(side)).down {
            self.helpers.open_rows.push(row);
        }
        let (position, ends) = (Sum::default(), vec![f64::NEG_INFINITY, f64::INFINITY]);
        self.helpers.lifts.push(Lift { element, variable, pieces: Vec::new(), position, ends, shares: 0..0 });
        Sum::variable(variable)
    }
}
