//! Takes infinite constants out of formulas, so that the solver meets finite numbers only.
//!
//! `min(x, Inf)` becomes `x`, and `x <= if c then 5 else Inf` a row that holds wherever `c` fails. Only an infinity
//! that the file spells out counts: a pole, such as `1 / 0`, has no value.

use super::operation::{apply, either};
use crate::base::math::op::Binary;
use crate::model::nl::error::NlError;
use crate::model::nl::opcode::Operator;
use crate::model::problem::{Builder, Row, Sense, Sum};

const INFINITIES: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A sum of which some terms may be infinite.
#[derive(Clone, Default)]
pub(super) struct Extended {
    pub finite: Sum,
    /// For each of `INFINITIES`, a count of such terms: it is positive just where there is one.
    counts: Option<Box<[Sum; 2]>>,
}

/// What an [`Extended`] is at some points.
#[derive(Clone)]
enum Case {
    Finite(Sum),
    Infinite(f64),
}

type Outcome = Result<Extended, NlError>;

impl From<Sum> for Extended {
    fn from(finite: Sum) -> Self {
        Self { finite, counts: None }
    }
}

impl Extended {
    pub fn constant(constant: f64) -> Self {
        let counts = INFINITIES.map(|infinity| Sum::constant(f64::from(constant == infinity)));
        if constant.is_infinite() {
            Self { finite: Sum::default(), counts: Some(Box::new(counts)) }
        } else {
            Sum::constant(constant).into()
        }
    }

    pub fn add_scaled(&mut self, other: &Self, weight: f64) {
        self.finite.add_scaled(&other.finite, weight);
        let Some(counts) = &other.counts else { return };
        let own = self.counts.get_or_insert_default();
        for (side, count) in counts.iter().enumerate() {
            // Zero times infinity counts on both sides, which makes it undefined.
            if weight >= 0.0 {
                own[side].add_scaled(count, 1.0);
            }
            if weight <= 0.0 {
                own[1 - side].add_scaled(count, 1.0);
            }
        }
    }

    /// The same value, with counts of one term each, which cost nothing to copy.
    pub fn with_short_counts(mut self, builder: &mut Builder) -> Self {
        for count in self.counts.iter_mut().flat_map(|counts| counts.iter_mut()) {
            if count.term_count() != 1 {
                *count = builder.binary(Binary::Less, Sum::default(), std::mem::take(count));
            }
        }
        self
    }

    /// Whether it is true, if that is the same at every point.
    pub fn constant_truth(&self) -> Option<bool> {
        let constant = self.finite.as_constant().filter(|constant| !constant.is_nan())?;
        self.counts.is_none().then_some(constant != 0.0)
    }

    pub fn apply(builder: &mut Builder, operator: Operator, operands: Vec<Self>) -> Outcome {
        if operands.iter().all(|operand| operand.counts.is_none()) {
            return Ok(apply(builder, operator, operands.into_iter().map(|own| own.finite).collect()).into());
        }
        let mut operands = operands.into_iter();
        let first = operands.next().unwrap_or_default();
        match operator {
            Operator::If => {
                let condition = first.with_infinities_as(builder, |_| 1.0)?;
                let [taken, otherwise] = [(); 2].map(|()| operands.next().unwrap_or_default());
                Ok(Self::either(builder, condition, taken, otherwise))
            }
            Operator::And | Operator::Or | Operator::Not => {
                let truths =
                    [first].into_iter().chain(operands).map(|own| own.with_infinities_as(builder, |_| 1.0));
                let truths = truths.collect::<Result<_, _>>()?;
                Ok(apply(builder, operator, truths).into())
            }
            Operator::Unary(op) => first.by_cases(builder, |builder, case| match case {
                Case::Finite(argument) => Ok(builder.unary(op, argument).into()),
                Case::Infinite(infinity) => Ok(Self::constant(op.value(infinity))),
            }),
            _ => operands.try_fold(first, |result, operand| {
                result.by_cases(builder, |builder, a| {
                    operand.clone().by_cases(builder, |builder, b| of_two(builder, operator, a.clone(), b))
                })
            }),
        }
    }

    /// A row that holds just where `lower <= self <= upper` does.
    pub fn into_row(self, builder: &mut Builder, lower: f64, upper: f64) -> Result<Row, NlError> {
        let body = self.with_infinities_as(builder, |infinity| {
            let limit = if infinity > 0.0 { upper } else { lower };
            if limit.is_finite() {
                limit + limit.abs().max(1.0).copysign(infinity)
            } else {
                0f64.max(lower).min(upper)
            }
        })?;
        Ok(Row { body, lower, upper })
    }

    /// The finite part, and a count that must be zero if the objective is to be finite.
    pub fn into_objective(self, sense: Sense) -> Result<(Sum, Option<Sum>), NlError> {
        let Some(counts) = self.counts else { return Ok((self.finite, None)) };
        let [below, above] = *counts;
        let (best, worst) = if sense == Sense::Minimize { (below, above) } else { (above, below) };
        if !is_never(&best) || is_always(&worst) {
            return Err(NlError::whole("one of its terms is infinite: use a finite number there"));
        }
        Ok((self.finite, Some(worst)))
    }

    fn with_infinities_as(
        self,
        builder: &mut Builder,
        stand_in: impl Fn(f64) -> f64,
    ) -> Result<Sum, NlError> {
        let replaced = self.by_cases(builder, |_, case| match case {
            Case::Finite(sum) => Ok(sum.into()),
            Case::Infinite(infinity) => Ok(Sum::constant(stand_in(infinity)).into()),
        });
        Ok(replaced?.finite)
    }

    /// What `function` gives in each case, at the points of that case.
    fn by_cases(self, builder: &mut Builder, function: impl Fn(&mut Builder, Case) -> Outcome) -> Outcome {
        let Self { finite, counts } = self.with_short_counts(builder);
        let Some(counts) = counts else { return function(builder, Case::Finite(finite)) };
        let mut domain = domain_of(builder, finite.clone());
        let is_infinite = counts.iter().any(is_always);
        let mut result = if is_infinite { Self::default() } else { function(builder, Case::Finite(finite))? };
        if !counts.iter().any(is_never) {
            let undefined = builder.binary(Binary::When, counts[0].clone(), Sum::constant(f64::NAN));
            domain = domain + builder.binary(Binary::When, counts[1].clone(), undefined);
        }
        for (count, infinity) in counts.into_iter().zip(INFINITIES).filter(|(count, _)| !is_never(count)) {
            let there = function(builder, Case::Infinite(infinity))?;
            result = if is_always(&count) { there } else { Self::either(builder, count, there, result) };
        }
        result.finite.add_scaled(&domain, 1.0);
        Ok(result)
    }

    fn either(builder: &mut Builder, condition: Sum, taken: Self, otherwise: Self) -> Self {
        let mut choose = |a: Sum, b: Sum| {
            if is_never(&a) && is_never(&b) { a } else { either(builder, condition.clone(), a, b) }
        };
        let counts = (taken.counts.is_some() || otherwise.counts.is_some()).then(|| {
            let [[a_below, a_above], [b_below, b_above]] =
                [taken.counts, otherwise.counts].map(|counts| *counts.unwrap_or_default());
            Box::new([choose(a_below, b_below), choose(a_above, b_above)])
        });
        Self { finite: choose(taken.finite, otherwise.finite), counts }
    }
}

fn is_never(count: &Sum) -> bool {
    count.as_constant() == Some(0.0)
}

fn is_always(count: &Sum) -> bool {
    count.as_constant().is_some_and(|count| count != 0.0)
}

/// Zero where `sum` has a value, and undefined elsewhere.
fn domain_of(builder: &mut Builder, sum: Sum) -> Sum {
    if sum.is_linear() && sum.constant.is_finite() {
        return Sum::default();
    }
    if sum.weights().chain([sum.constant]).all(f64::is_finite) {
        builder.binary(Binary::When, Sum { elements: sum.elements, ..Sum::default() }, Sum::default())
    } else {
        Sum::constant(f64::NAN)
    }
}

/// An operator of two operands, each in one case.
fn of_two(builder: &mut Builder, operator: Operator, a: Case, b: Case) -> Outcome {
    let (operator, a, b) = match (operator, a, b) {
        (_, Case::Finite(a), Case::Finite(b)) => return Ok(apply(builder, operator, vec![a, b]).into()),
        (Operator::Binary(op), a, b) => (op, a, b),
        (Operator::Greater, a, b) => (Binary::Less, b, a),
        (Operator::GreaterEq, a, b) => (Binary::LessEq, b, a),
        (_, a, b) => {
            let equal = of_two(builder, Operator::Binary(Binary::Equal), a, b)?;
            return Ok((Sum::constant(1.0) - equal.finite).into());
        }
    };
    let (finite, infinity, is_finite_first) = match (a, b) {
        (Case::Finite(finite), Case::Infinite(infinity)) => (finite, infinity, true),
        (Case::Infinite(infinity), Case::Finite(finite)) => (finite, infinity, false),
        (Case::Infinite(a), Case::Infinite(b)) => return Ok(Extended::constant(operator.value(a, b))),
        (Case::Finite(_), Case::Finite(_)) => unreachable!("two finite operands were handled above"),
    };
    let at = |value| {
        if is_finite_first { operator.value(value, infinity) } else { operator.value(infinity, value) }
    };
    if let Some(constant) = finite.as_constant() {
        return Ok(Extended::constant(at(constant)));
    }
    let mut result = match operator {
        Binary::Min | Binary::Max if at(0.0).is_finite() => return Ok(finite.into()),
        Binary::Rem if is_finite_first => return Ok(finite.into()),
        Binary::Div if is_finite_first => Extended::default(),
        Binary::Min | Binary::Max | Binary::Less | Binary::LessEq | Binary::Equal => {
            Extended::constant(at(0.0))
        }
        _ => {
            return Err(NlError::whole(
                "an infinite constant stands with a variable in a product, a quotient, a power or `atan2`: \
                 use a finite number there",
            ));
        }
    };
    result.finite.add_scaled(&domain_of(builder, finite), 1.0);
    Ok(result)
}
