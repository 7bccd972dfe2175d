//! Plain evaluation at one point, and the check of a point against the problem as written.

use smallvec::SmallVec;

use super::{Input, Problem, Row, Sum};

/// The rounding error allowed in a row, as a share of the total size of its terms.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// The value of every element at one point.
pub struct Values<'a> {
    point: &'a [f64],
    elements: Vec<f64>,
    inner: Vec<f64>,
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

    /// How far `row` is from holding, beyond the rounding error of its terms.
    pub fn violation(&self, row: &Row) -> f64 {
        let start = (row.body.constant, row.body.constant.abs());
        let (value, size) =
            self.fold_terms(&row.body, start, |(value, size), term| (value + term, size + term.abs()));
        if value.is_finite() { (row.violation(value) - ROUNDING * size).max(0.0) } else { f64::INFINITY }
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
        let mut values = Values { point, elements, inner };
        for element in &self.elements {
            let mut inputs: SmallVec<[f64; 8]> = SmallVec::new();
            for &input in &element.inputs {
                while matches!(input, Input::Sum(sum) if sum >= values.inner.len()) {
                    values.inner.push(values.of(&self.inner[values.inner.len()]));
                }
                inputs.push(values.of_input(input));
            }
            values.elements.push(element.kernel.value(&inputs, &element.params));
        }
        values
    }

    /// Rounds the integers, moves every variable within its bounds, and makes defined variables exact.
    pub(crate) fn snap(&self, point: &mut [f64]) {
        for (value, variable) in point.iter_mut().zip(&self.variables) {
            *value = variable.nearest(*value);
        }
        for (variable, formula) in &self.definitions {
            let exact = Values { point, elements: Vec::new(), inner: Vec::new() }.of(formula);
            point[*variable] = exact + 0.0;
        }
        if let Some(written) = &self.written {
            written.settle(point);
        }
    }

    /// Checks `point` as it stands: rows hold to `tolerance`, bounds and integrality exactly.
    pub(crate) fn assess(&self, point: &[f64], tolerance: f64) -> Assessment {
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
        let worst = self.rows.iter().map(|row| values.violation(row)).fold(displacement, f64::max);
        let violation =
            if objective.is_finite() { worst.max(self.violation_as_written(point)) } else { f64::INFINITY };
        Assessment { objective, violation, feasible: displacement == 0.0 && violation <= tolerance }
    }
}
