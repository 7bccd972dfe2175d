//! Convex functions whose single operators do not show it.

use super::Side;
use super::curvature::{Bend, bend};
use super::monomial::Monomials;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary, power};
use crate::model::graph::{Argument, Definition, Entry, Graph};

/// An outer power magnifies rounding error by its exponent, and a tangent allows for no more than this.
const LARGEST_OUTER_POWER: f64 = 10.0;

/// A column as a function of `inputs` that is convex from `side` on their ranges.
#[derive(Clone, Debug)]
pub struct Shape {
    pub column: usize,
    pub side: Side,
    pub inputs: Vec<Argument>,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    /// A coefficient, and an exponent for each input.
    Monomial(f64, Vec<f64>),
    /// The logarithm of a constant plus the weighted exponentials of the inputs.
    LogSumExp(f64, Vec<f64>),
    /// `(constant + sum(weight * x^inner))^outer`: a p-norm, or a function with constant elasticity of substitution.
    PowerMean { constant: f64, weights: Vec<f64>, inner: f64, outer: f64 },
    /// `x * (constant + weight * ln(x / y + offset))` of the inputs `x` and `y`. Without a second input, `y` is one.
    Entropy { constant: f64, weight: f64, offset: f64 },
    /// The first input times a constant plus one part for each other input.
    Perspective(f64, Vec<Part>),
}

/// `weight * op(input / first input + offset)`.
#[derive(Clone, Copy, Debug)]
struct Part {
    weight: f64,
    op: Unary,
    offset: f64,
}

/// An argument as a constant and weighted columns, with a sum opened up.
fn opened(graph: &Graph, x: Argument) -> (f64, Vec<Entry>) {
    match graph.definitions[x.column] {
        Definition::Sum(row) => {
            let entries = graph.summands(row).iter().map(|&(column, weight)| (column, x.scale * weight));
            (x.value(graph.rows[row].constant), entries.collect())
        }
        _ => (x.offset, vec![(x.column, x.scale)]),
    }
}

/// The positive number that `x` is of `base`.
fn multiple(x: Argument, base: Argument) -> Option<f64> {
    let ratio = x.scale / base.scale;
    let is_multiple = (x.offset - ratio * base.offset).abs() <= 2.0 * f64::EPSILON * x.offset.abs();
    (x.column == base.column && ratio > 0.0 && is_multiple).then_some(ratio)
}

impl Shape {
    pub(super) fn of(
        graph: &Graph,
        ranges: &[Interval],
        monomials: &Monomials,
        column: usize,
    ) -> Option<Self> {
        let found = match graph.definitions[column] {
            Definition::Unary(Unary::Ln, x) => Self::log_sum_exp(graph, column, x),
            Definition::Unary(Unary::Power(outer), x) => Self::power_mean(graph, ranges, column, x, outer),
            Definition::Binary(Binary::Mul, a, b) if b.column >= graph.variable_count => {
                Self::entropy(graph, ranges, column, a, b)
                    .or_else(|| Self::perspective(graph, ranges, column, a, b))
            }
            _ => None,
        };
        found.or_else(|| {
            let monomial = monomials.of(column).filter(|monomial| monomial.factors.len() > 1)?;
            let side = monomial.convex_side().filter(|_| monomial.least_base(ranges) >= 0.0)?;
            let (inputs, exponents) = monomial.factors.iter().copied().unzip();
            Some(Self { column, side, inputs, kind: Kind::Monomial(monomial.coefficient, exponents) })
        })
    }

    /// Whether its tangents alone hold its column. Those of a power mean converge slowly in many inputs, so they only
    /// add to the tangents of each power and the splits on their sum.
    pub(super) fn replaces_operators(&self) -> bool {
        !matches!(self.kind, Kind::PowerMean { .. })
    }

    fn log_sum_exp(graph: &Graph, column: usize, x: Argument) -> Option<Self> {
        let (constant, entries) = opened(graph, x);
        let exponent = |&(own, weight): &Entry| match graph.definitions[own] {
            Definition::Unary(Unary::Exp, input) if weight > 0.0 && constant >= 0.0 => Some((input, weight)),
            _ => None,
        };
        let (inputs, weights) = entries.iter().map(exponent).collect::<Option<_>>()?;
        Some(Self { column, side: Side::Under, inputs, kind: Kind::LogSumExp(constant, weights) })
    }

    /// Only where the outer power curves the wrong way: otherwise tangents to each operator do better.
    fn power_mean(
        graph: &Graph,
        ranges: &[Interval],
        column: usize,
        x: Argument,
        outer: f64,
    ) -> Option<Self> {
        let Definition::Sum(row) = graph.definitions[x.column] else { return None };
        let Definition::Unary(Unary::Power(inner), _) = graph.definitions[graph.summands(row).first()?.0]
        else {
            return None;
        };
        let (degree, rounding) = (inner * outer, 2.0 * f64::EPSILON);
        let side = if inner > 1.0 && outer < 1.0 && degree >= 1.0 - rounding {
            Side::Under
        } else if inner < 1.0 && !(0.0..=1.0).contains(&outer) && degree > 0.0 && degree <= 1.0 + rounding {
            Side::Over
        } else {
            return None;
        };
        let base = |&(own, weight): &Entry| match graph.definitions[own] {
            Definition::Unary(Unary::Power(exponent), base) if exponent == inner && weight > 0.0 => {
                let is_even = inner > 0.0 && inner % 2.0 == 0.0;
                (is_even || base.image(ranges[base.column]).lower >= 0.0).then_some((base, weight))
            }
            _ => None,
        };
        let (constant, entries) = opened(graph, x);
        let (inputs, weights) = entries.iter().map(base).collect::<Option<_>>()?;
        let kind = Kind::PowerMean { constant, weights, inner, outer };
        (constant >= 0.0 && outer.abs() <= LARGEST_OUTER_POWER).then_some(Self { column, side, inputs, kind })
    }

    /// The logarithm may be written as a difference, or hold a small offset that keeps it from its pole.
    pub(super) fn entropy(
        graph: &Graph,
        ranges: &[Interval],
        column: usize,
        a: Argument,
        b: Argument,
    ) -> Option<Self> {
        let logarithm = |&(own, weight): &Entry| match graph.definitions[own] {
            Definition::Unary(Unary::Ln, x) => Some((x, weight)),
            _ => None,
        };
        let factor = |x: Argument| {
            let sign = (a.scale * x.scale).signum();
            Some(sign * multiple(a.scaled(sign), x)?)
        };
        (b.column >= graph.variable_count).then_some(())?;
        let (constant, entries) = opened(graph, b);
        let (mut inputs, mut weight, offset) =
            match entries.iter().map(logarithm).collect::<Option<Vec<_>>>()?[..] {
                [(x, weight)] if factor(x).is_some() => (vec![x], weight, 0.0),
                [(x, weight)] => match graph.definitions[x.column] {
                    Definition::Binary(Binary::Div, above, below) => {
                        (vec![above.scaled(x.scale), below], weight, x.offset)
                    }
                    _ => (vec![Argument { offset: 0.0, ..x }], weight, x.offset),
                },
                [(above, weight), (below, other)] if weight == -other => (vec![above, below], weight, 0.0),
                _ => return None,
            };
        if inputs.get(1).is_some_and(|below| below.column == a.column) && offset == 0.0 {
            inputs.reverse();
            weight = -weight;
        }
        let factor = factor(inputs[0])?;
        let is_positive = |x: &Argument| x.image(ranges[x.column]).lower >= 0.0;
        let is_convex =
            (inputs.len() == 1 && offset == 0.0) || (offset >= 0.0 && inputs.iter().all(is_positive));
        let kind = Kind::Entropy { constant: factor * constant, weight: factor * weight, offset };
        is_convex.then(|| Self { column, side: Side::of_sign(factor * weight), inputs, kind })
    }

    fn perspective(
        graph: &Graph,
        ranges: &[Interval],
        column: usize,
        a: Argument,
        b: Argument,
    ) -> Option<Self> {
        let range = |x: Argument| x.image(ranges[x.column]);
        if range(a).lower < 0.0 {
            return None;
        }
        let (constant, entries) = opened(graph, b);
        let (mut inputs, mut parts) = (vec![a], Vec::new());
        let mut sides = vec![Side::Under, Side::Over];
        for (own, weight) in entries {
            let (op, ratio) = match graph.definitions[own] {
                Definition::Unary(op, ratio) => (op, ratio),
                _ => (Unary::Power(1.0), Argument::plain(own)),
            };
            let Definition::Binary(Binary::Div, dividend, divisor) = graph.definitions[ratio.column] else {
                return None;
            };
            let input = dividend.scaled(ratio.scale / multiple(divisor, a)?);
            let inside = range(input) / range(a) + Interval::point(ratio.offset);
            let is_convex =
                |side: Side| bend(op, Side::of_sign(side.sign() * weight), inside) == Bend::Convex;
            sides.retain(|&side| op == Unary::Power(1.0) || is_convex(side));
            inputs.push(input);
            parts.push(Part { weight, op, offset: ratio.offset });
        }
        Some(Self { column, side: *sides.first()?, inputs, kind: Kind::Perspective(constant, parts) })
    }

    /// The value where the inputs are `at`, with the slope in each written to `slopes`.
    pub fn linearize(&self, at: &[f64], slopes: &mut Vec<f64>) -> f64 {
        slopes.clear();
        match &self.kind {
            Kind::Monomial(coefficient, exponents) => {
                let value =
                    at.iter().zip(exponents).fold(*coefficient, |total, (&x, &p)| total * power(x, p));
                slopes.extend(at.iter().zip(exponents).map(|(x, p)| value * p / x));
                value
            }
            Kind::LogSumExp(constant, weights) => {
                let shift = at.iter().fold(constant.ln(), |most, &x| most.max(x));
                slopes.extend(at.iter().zip(weights).map(|(x, weight)| weight * (x - shift).exp()));
                let total = (constant.ln() - shift).exp() + slopes.iter().sum::<f64>();
                slopes.iter_mut().for_each(|slope| *slope /= total);
                shift + total.ln()
            }
            Kind::PowerMean { constant, weights, inner, outer } => {
                let terms = || at.iter().zip(weights);
                let total = terms().fold(*constant, |total, (&x, weight)| total + weight * power(x, *inner));
                // A sum that has underflowed has too few digits for its root.
                let value = if total.is_normal() { power(total, *outer) } else { f64::NAN };
                let factor = inner * outer * value / total;
                slopes.extend(terms().map(|(&x, weight)| factor * weight * power(x, inner - 1.0)));
                value
            }
            Kind::Entropy { constant, weight, offset } => {
                let ratio = at[0] / at.get(1).unwrap_or(&1.0);
                let (each, growth) =
                    (constant + weight * (ratio + offset).ln(), weight * ratio / (ratio + offset));
                slopes.extend(&[each + growth, -growth * ratio][..at.len()]);
                at[0] * each
            }
            Kind::Perspective(constant, parts) => {
                slopes.push(*constant);
                let mut total = *constant;
                for (part, input) in parts.iter().zip(&at[1..]) {
                    let ratio = input / at[0];
                    let [value, slope, _] = part.op.jet(ratio + part.offset);
                    total += part.weight * value;
                    slopes[0] += part.weight * (value - slope * ratio);
                    slopes.push(part.weight * slope);
                }
                at[0] * total
            }
        }
    }
}
