//! Plain evaluation at one point, and the check of a point against the problem as written.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::definedness::Operand;
use super::{Input, Problem, Row, Sum};
use crate::base::math::op::times;

/// The rounding error allowed in a row, as a share of the total size of its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A row is judged in its own units once its terms and slopes are all under this.
const TINY_ROW: f64 = 1e-2;

/// By how much the rows of a problem may miss.
#[derive(Clone, Copy, Debug)]
pub struct FeasibilityTolerance<'a> {
    /// For a row of ordinary size.
    pub absolute: f64,
    /// For each variable, the change that counts as one. Without any, no row is taken for tiny.
    pub steps: &'a [f64],
}

impl From<f64> for FeasibilityTolerance<'_> {
    fn from(absolute: f64) -> Self {
        Self { absolute, steps: &[] }
    }
}

/// The value of every element at one point.
pub struct Values<'a> {
    point: &'a [f64],
    elements: Vec<f64>,
    inner: Vec<f64>,
    /// For each element, how much a step of every variable could change it. Few points need this.
    element_slopes: OnceCell<Vec<f64>>,
}

impl Values<'_> {
    fn fold_terms<T>(&self, sum: &Sum, start: T, step: impl Fn(T, f64) -> T) -> T {
        let linear = sum.linear.iter().map(|&(variable, weight)| weight * self.point[variable]);
        let quadratic = sum.quadratic.iter().map(|&(a, b, weight)| weight * self.point[a] * self.point[b]);
        let elements = sum.elements.iter().map(|&(element, weight)| weight * self.elements[element]);
        linear.chain(quadratic).chain(elements).fold(start, step)
    }

    pub fn of(&self, sum: &Sum) -> f64 {
        self.fold_terms(sum, sum.constant, |total, term| total + term)
    }

    pub fn of_input(&self, input: Input) -> f64 {
        match input {
            Input::Variable(variable) => self.point[variable],
            Input::Sum(sum) => self.inner[sum],
        }
    }

    pub fn of_element(&self, element: usize) -> f64 {
        self.elements[element]
    }

    /// The value of `sum`, and the total size of its terms.
    pub fn with_size(&self, sum: &Sum) -> (f64, f64) {
        self.fold_terms(sum, (sum.constant, sum.constant.abs()), |(value, size), term| {
            (value + term, size + term.abs())
        })
    }

    /// How far `row` is from holding, beyond the rounding error of its terms.
    pub fn violation(&self, row: &Row) -> f64 {
        let (value, size) = self.with_size(&row.body);
        if value.is_finite() {
            (row.violation(value) - ROUNDING * size - row.body.constant_error).max(0.0)
        } else {
            f64::INFINITY
        }
    }

    /// The violation of a row of `problem`, magnified if the row is tiny: violation over slope is a distance.
    pub(crate) fn violation_in_units(
        &self,
        problem: &Problem,
        row: &Row,
        tolerance: FeasibilityTolerance,
    ) -> f64 {
        let violation = self.violation(row);
        if violation == 0.0 || violation > tolerance.absolute || tolerance.steps.is_empty() {
            return violation;
        }
        let size = self.with_size(&row.body).1.max(violation);
        if size >= TINY_ROW {
            return violation;
        }
        let of_elements =
            || self.element_slopes.get_or_init(|| self.slopes_of_elements(problem, tolerance.steps));
        let slope = self.slope(
            &row.body,
            tolerance.steps,
            if row.body.elements.is_empty() { &[] } else { of_elements() },
        );
        // A slope that is NaN says nothing, and leaves the row as it is.
        if slope < TINY_ROW { violation * TINY_ROW / size.max(slope) } else { violation }
    }

    /// How much a step of every variable could change `sum`, to first order.
    fn slope(&self, sum: &Sum, steps: &[f64], of_elements: &[f64]) -> f64 {
        let linear = sum.linear.iter().map(|&(variable, weight)| weight * steps[variable]);
        let product = |a: usize, b: usize| self.point[a].abs() * steps[b] + self.point[b].abs() * steps[a];
        let quadratic = sum.quadratic.iter().map(|&(a, b, weight)| weight * product(a, b));
        let elements = sum.elements.iter().map(|&(element, weight)| weight * of_elements[element]);
        linear.chain(quadratic).chain(elements).map(f64::abs).sum()
    }

    fn slopes_of_elements(&self, problem: &Problem, steps: &[f64]) -> Vec<f64> {
        let (mut slopes, mut of_inner) = (Vec::new(), vec![None; problem.inner.len()]);
        for element in &problem.elements {
            let inputs: SmallVec<[f64; 8]> =
                element.inputs.iter().map(|&input| self.of_input(input)).collect();
            let of_input = |input: &Input| match *input {
                Input::Variable(variable) => steps[variable],
                Input::Sum(sum) => {
                    *of_inner[sum].get_or_insert_with(|| self.slope(&problem.inner[sum], steps, &slopes))
                }
            };
            let gradient = element.kernel.gradient(&inputs, &element.params);
            slopes.push(
                element.inputs.iter().map(of_input).zip(gradient).map(|(own, by)| times(own, by.abs())).sum(),
            );
        }
        slopes
    }
}

/// How good a point is.
#[derive(Clone, Copy, Debug)]
pub struct Assessment {
    pub objective: f64,
    /// The worst violation of a bound, integrality or row; infinite where a function is undefined.
    pub violation: f64,
    pub feasible: bool,
}

impl Problem {
    pub(crate) fn values_at<'a>(&self, point: &'a [f64]) -> Values<'a> {
        let (elements, inner) =
            (Vec::with_capacity(self.elements.len()), Vec::with_capacity(self.inner.len()));
        let mut values = Values { point, elements, inner, element_slopes: OnceCell::new() };
        for element in &self.elements {
            let mut inputs: SmallVec<[Operand; 8]> = SmallVec::new();
            for &input in &element.inputs {
                while matches!(input, Input::Sum(sum) if sum >= values.inner.len()) {
                    values.inner.push(values.of(&self.inner[values.inner.len()]));
                }
                let is_sum = matches!(input, Input::Sum(sum) if self.inner[sum].constant != 0.0 || self.inner[sum].term_count() > 1);
                inputs.push(Operand { value: values.of_input(input), is_sum });
            }
            values.elements.push(element.kernel.defined_value(&inputs, &element.params));
        }
        values
    }

    /// Rounds the integers, moves every variable within its bounds, and makes defined variables exact.
    pub(crate) fn snap(&self, point: &mut [f64]) {
        for (value, variable) in point.iter_mut().zip(&self.variables) {
            *value = variable.nearest(*value);
        }
        for (variable, formula) in &self.definitions {
            let exact =
                Values { point, elements: Vec::new(), inner: Vec::new(), element_slopes: OnceCell::new() }
                    .of(formula);
            point[*variable] = exact + 0.0;
        }
        if let Some(written) = &self.written {
            written.settle(point);
        }
    }

    /// Checks `point` as it stands: rows hold to `tolerance`, bounds and integrality exactly.
    pub(crate) fn assess<'a>(
        &self,
        point: &[f64],
        tolerance: impl Into<FeasibilityTolerance<'a>>,
    ) -> Assessment {
        let tolerance = tolerance.into();
        let values = self.values_at(point);
        let objective = values.of(&self.objective);
        let misplaced = |(&value, variable): (&f64, &super::Variable)| {
            let outside = (variable.lower - value).max(value - variable.upper);
            if value.is_finite() {
                outside.max((variable.nearest(value) - value).abs())
            } else {
                f64::INFINITY
            }
        };
        let displacement = point.iter().zip(&self.variables).map(misplaced).fold(0.0, f64::max);
        let worst = self
            .rows
            .iter()
            .map(|row| values.violation_in_units(self, row, tolerance))
            .fold(displacement, f64::max);
        let violation = if objective.is_finite() {
            worst.max(self.violation_as_written(point, tolerance))
        } else {
            f64::INFINITY
        };
        Assessment { objective, violation, feasible: displacement == 0.0 && violation <= tolerance.absolute }
    }
}
