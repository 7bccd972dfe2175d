//! The problem as the method sees it: free variables only, and scaled constraints `c <= 0` or `c = 0`.

use super::bounds::{Bounds, NO_RANGE};
use super::matrix::{Symmetric, largest, reset};
use crate::base::budget::Budget;
use crate::model::problem::{Order, Problem};
use crate::numerics::eval::Evaluator;

const ABSENT: u32 = u32::MAX;

/// One side of a row: `scale * (body - target)`, whose scale is negative for a lower side.
#[derive(Clone, Copy)]
pub(super) struct Constraint {
    pub row: usize,
    pub target: f64,
    pub scale: f64,
    pub is_equality: bool,
}

impl Constraint {
    /// How far its scaled `value` is from holding.
    #[inline]
    pub fn excess(&self, value: f64) -> f64 {
        if self.is_equality || value > 0.0 { value.abs() } else { 0.0 }
    }
}

pub(super) struct Reduced {
    pub evaluator: Evaluator,
    pub bounds: Bounds,
    /// What is minimised: this times the objective, plus `costs` times the variables.
    pub objective_weight: f64,
    pub costs: Vec<f64>,
    pub objective_scale: f64,
    /// The point last evaluated, fixed variables included.
    pub point: Vec<f64>,
    pub free: Vec<usize>,
    /// For each free variable, a change that moves the scaled constraints by about 1.
    pub units: Vec<f64>,
    pub constraints: Vec<Constraint>,
    /// The rows that must hold and have no free variable.
    fixed_rows: Vec<usize>,
    /// The scaled objective, constraints and gradient at `point`.
    pub objective: f64,
    pub values: Vec<f64>,
    pub gradient: Vec<f64>,
    /// The Hessian, then a row of the Jacobian for each constraint.
    pub matrix: Symmetric,
    /// The diagonal of the Hessian, kept apart since the method adds to that of the matrix.
    pub curvatures: Vec<f64>,
    /// Where the evaluator keeps each entry of the matrix.
    sources: Vec<u32>,
    /// The place of each variable in `free`.
    places: Vec<u32>,
    hessian: Vec<f64>,
    row_weights: Vec<f64>,
}

impl Reduced {
    pub fn new(problem: &Problem) -> Self {
        let evaluator = Evaluator::new(problem);
        Self {
            bounds: Bounds::new(problem),
            objective_weight: problem.sense.sign(),
            costs: Vec::new(),
            objective_scale: 1.0,
            point: vec![0.0; problem.variables.len()],
            free: Vec::new(),
            units: Vec::new(),
            constraints: Vec::new(),
            fixed_rows: Vec::new(),
            objective: 0.0,
            values: Vec::new(),
            gradient: Vec::new(),
            matrix: Symmetric::default(),
            curvatures: Vec::new(),
            sources: Vec::new(),
            places: Vec::new(),
            hessian: vec![0.0; evaluator.hessian_pattern().columns.len()],
            row_weights: vec![0.0; problem.rows.len()],
            evaluator,
        }
    }

    /// Drops the variables that the bounds fix, and the rows that are left with none.
    pub fn select(&mut self, budget: &mut Budget) {
        let Self { bounds, free, places, matrix, sources, constraints, .. } = self;
        let (hessian, jacobian) = (self.evaluator.hessian_pattern(), self.evaluator.jacobian_pattern());
        free.clear();
        free.extend(
            (0..self.point.len()).filter(|&variable| bounds.lower[variable] < bounds.upper[variable]),
        );
        reset(places, self.point.len(), ABSENT);
        free.iter().zip(0..).for_each(|(&variable, place)| places[variable] = place);

        let entries = hessian.columns.len() + jacobian.columns.len() + free.len() + bounds.ranges.len();
        reset(&mut matrix.starts, 1, 0);
        matrix.starts.reserve(free.len() + bounds.ranges.len());
        for list in [&mut matrix.columns, &mut *sources] {
            list.clear();
            list.reserve(entries);
        }
        let mut add_row = |first: usize, variables: &[usize]| {
            for (source, &variable) in
                (first as u32..).zip(variables).filter(|entry| places[*entry.1] != ABSENT)
            {
                matrix.columns.push(places[variable]);
                sources.push(source);
            }
            let own = matrix.starts.len() as u32 - 1;
            if matrix.columns.last() != Some(&own) {
                matrix.columns.push(own);
                sources.push(ABSENT);
            }
            matrix.starts.push(matrix.columns.len() as u32);
        };
        free.iter().for_each(|&variable| add_row(hessian.starts[variable], hessian.row(variable)));
        constraints.clear();
        self.fixed_rows.clear();
        for (row, &(lower, upper)) in bounds.ranges.iter().enumerate() {
            if (lower, upper) != NO_RANGE
                && jacobian.row(row).iter().all(|&variable| places[variable] == ABSENT)
            {
                self.fixed_rows.push(row);
                continue;
            }
            let is_equality = lower == upper;
            for (target, scale) in
                [(upper, 1.0), (lower, -1.0)].into_iter().take(2 - usize::from(is_equality))
            {
                if target.is_finite() {
                    constraints.push(Constraint { row, target, scale, is_equality });
                    add_row(jacobian.starts[row], jacobian.row(row));
                }
            }
        }
        reset(&mut matrix.values, matrix.columns.len(), 0.0);
        reset(&mut self.values, constraints.len(), 0.0);
        reset(&mut self.gradient, free.len(), 0.0);
        reset(&mut self.units, free.len(), 1.0);
        reset(&mut self.curvatures, free.len(), 0.0);
        self.objective_scale = 1.0;
        budget.spend(4 * entries + bounds.work());
    }

    /// The lower and upper bound of a free variable.
    #[inline]
    pub fn range(&self, place: usize) -> (f64, f64) {
        (self.bounds.lower[self.free[place]], self.bounds.upper[self.free[place]])
    }

    /// The size by which changes of a free variable at `value` are judged.
    #[inline]
    pub fn size(&self, place: usize, value: f64) -> f64 {
        if value.abs() > self.units[place] { value.abs() } else { self.units[place] }
    }

    /// The slopes of a constraint in the free variables.
    #[inline]
    pub fn slopes(&self, constraint: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.matrix.left(self.free.len() + constraint)
    }

    /// Evaluates at the given values of the free variables. False where a function is undefined.
    pub fn evaluate(&mut self, values: impl Iterator<Item = f64>, order: Order, budget: &mut Budget) -> bool {
        self.free.iter().zip(values).for_each(|(&variable, value)| self.point[variable] = value);
        self.evaluator.evaluate(&self.point, order);
        budget.spend(self.evaluator.work(order) + self.free.len() + 2 * self.values.len());
        self.gather_values()
    }

    pub fn gather_values(&mut self) -> bool {
        let extra: f64 = self.costs.iter().zip(&self.point).map(|(cost, value)| cost * value).sum();
        self.objective = self.objective_scale * (self.objective_weight * self.evaluator.objective() + extra);
        let rows = self.evaluator.rows();
        let mut total = self.objective;
        for (value, constraint) in self.values.iter_mut().zip(&self.constraints) {
            *value = constraint.scale * (rows[constraint.row] - constraint.target);
            total += *value;
        }
        total.is_finite()
    }

    /// Takes the first derivatives from the last evaluation. False if one is not finite.
    pub fn gather_slopes(&mut self) -> bool {
        for (slope, &variable) in self.gradient.iter_mut().zip(&self.free) {
            *slope = self.costs.get(variable).map_or(0.0, |cost| self.objective_scale * cost);
        }
        let weight = self.objective_scale * self.objective_weight;
        for (&variable, &slope) in self.evaluator.gradient_columns().iter().zip(self.evaluator.gradient()) {
            if let Some(own) = self.gradient.get_mut(self.places[variable] as usize) {
                *own += weight * slope;
            }
        }
        let jacobian = self.evaluator.jacobian();
        let mut finite = self.gradient.iter().all(|slope| slope.is_finite());
        for (row, constraint) in (self.free.len()..).zip(&self.constraints) {
            let places = self.matrix.left_places(row);
            for (value, &source) in self.matrix.values[places.clone()].iter_mut().zip(&self.sources[places]) {
                *value = constraint.scale * jacobian[source as usize];
                finite &= value.is_finite();
            }
        }
        finite
    }

    /// Computes the Hessian of the Lagrangian. An entry that is not finite is left to the line search.
    pub fn gather_hessian(&mut self, multipliers: &[f64]) {
        if self.hessian.is_empty() {
            return;
        }
        self.row_weights.fill(0.0);
        for (constraint, multiplier) in self.constraints.iter().zip(multipliers) {
            self.row_weights[constraint.row] += constraint.scale * multiplier;
        }
        self.evaluator.hessian(
            self.objective_scale * self.objective_weight,
            &self.row_weights,
            &mut self.hessian,
        );
        let end = self.matrix.starts[self.free.len()] as usize;
        for (value, &source) in self.matrix.values[..end].iter_mut().zip(&self.sources) {
            *value =
                self.hessian.get(source as usize).copied().filter(|value| value.is_finite()).unwrap_or(0.0);
        }
        for (place, curvature) in self.curvatures.iter_mut().enumerate() {
            *curvature = self.matrix.values[self.matrix.diagonal(place)];
        }
    }

    /// Writes the gradient of the objective plus the multipliers times the constraints.
    pub fn lagrangian_slopes(&self, multipliers: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.gradient);
        for (index, &multiplier) in multipliers.iter().enumerate() {
            self.slopes(index).for_each(|(place, slope)| out[place] += multiplier * slope);
        }
    }

    /// Whether a row with no free variable is undefined, or misses by more than `tolerance` and rounding error.
    pub fn breaks_fixed_row(&self, tolerance: f64) -> bool {
        !self.fixed_rows.iter().all(|&row| {
            let (body, (lower, upper)) = (self.evaluator.rows()[row], self.bounds.ranges[row]);
            body.is_finite()
                && (lower - body).max(body - upper) <= tolerance + 1e2 * f64::EPSILON * body.abs()
        })
    }

    /// The total by which the scaled constraints miss.
    pub fn infeasibility(&self) -> f64 {
        self.constraints.iter().zip(&self.values).map(|(side, &value)| side.excess(value)).sum()
    }

    /// The worst violation of a constraint, in the problem's units.
    pub fn violation(&self) -> f64 {
        let sides = self.constraints.iter().zip(&self.values);
        largest(sides.map(|(constraint, &value)| constraint.excess(value) / constraint.scale.abs()))
    }

    /// The same, less the rounding error of each row's terms.
    pub fn violation_beyond_rounding(&self) -> f64 {
        largest(self.constraints.iter().zip(&self.values).enumerate().map(|(index, (constraint, &value))| {
            let size: f64 =
                self.slopes(index).map(|(at, slope)| (slope * self.point[self.free[at]]).abs()).sum();
            (constraint.excess(value) - 2.0 * f64::EPSILON * size) / constraint.scale.abs()
        }))
    }
}
