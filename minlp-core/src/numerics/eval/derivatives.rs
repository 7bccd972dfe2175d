//! The public view of a problem's functions, for people who bring their own solver.

use nalgebra::DVector;
use nalgebra_sparse::CsrMatrix;
use nalgebra_sparse::pattern::SparsityPattern;

use super::{Evaluator, Pattern};
use crate::model::problem::{Order, Problem, Sense, Sum};

/// A point or a list of multipliers whose length does not fit the problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {what} must have {expected} entries, not {given}")]
pub struct LengthError {
    what: &'static str,
    expected: usize,
    given: usize,
}

fn check_length(what: &'static str, given: &[f64], expected: usize) -> Result<(), LengthError> {
    if given.len() == expected { Ok(()) } else { Err(LengthError { what, expected, given: given.len() }) }
}

impl Problem {
    /// The name of each variable, in the order of a point's entries. Those that logic adds come last.
    pub fn variable_names(&self) -> Vec<String> {
        (0..self.variables.len()).map(|variable| self.variable_name(variable).into_owned()).collect()
    }

    /// The name of each constraint, in the order of the Jacobian's rows.
    pub fn constraint_names(&self) -> Vec<String> {
        (0..self.rows.len()).map(|row| self.row_name(row).into_owned()).collect()
    }

    /// The lower and the upper bounds of the variables. A missing one is infinite.
    pub fn variable_bounds(&self) -> (DVector<f64>, DVector<f64>) {
        let (lower, upper) = self.bounds();
        (lower.into(), upper.into())
    }

    /// The lower and the upper limits of [`Derivatives::constraints`]. A missing one is infinite.
    pub fn constraint_bounds(&self) -> (DVector<f64>, DVector<f64>) {
        let (lower, upper): (Vec<f64>, Vec<f64>) = self.rows.iter().map(|row| (row.lower, row.upper)).unzip();
        (lower.into(), upper.into())
    }

    /// The positions of the variables that must be whole numbers.
    pub fn integer_variables(&self) -> Vec<usize> {
        (0..self.variables.len()).filter(|&variable| self.variables[variable].integer).collect()
    }

    /// The model's start where it gives one, and elsewhere the value within the bounds that is nearest to 0.
    pub fn start_point(&self) -> DVector<f64> {
        self.start().into()
    }

    /// Whether the objective is to be maximized.
    pub fn is_maximized(&self) -> bool {
        self.sense == Sense::Maximize
    }

    /// What evaluates the problem's functions and their derivatives.
    pub fn derivatives(&self) -> Derivatives {
        let variable_count = self.variables.len();
        let rows_alone = Evaluator::with_objective(self, &Sum::default(), Order::Gradient);
        Derivatives {
            gradient: DVector::zeros(variable_count),
            constraints: DVector::zeros(self.rows.len()),
            jacobian: zeros(rows_alone.jacobian_pattern(), variable_count),
            objective_alone: Evaluator::of_functions(self, &self.objective, &[], Order::Gradient),
            rows_alone,
            problem: self.clone(),
            second: None,
        }
    }
}

fn zeros(pattern: &Pattern, column_count: usize) -> CsrMatrix<f64> {
    let Pattern { starts, columns } = pattern.clone();
    let values = vec![0.0; columns.len()];
    let pattern =
        SparsityPattern::try_from_offsets_and_indices(starts.len() - 1, column_count, starts, columns);
    let matrix =
        pattern.ok().and_then(|pattern| CsrMatrix::try_from_pattern_and_values(pattern, values).ok());
    matrix.expect("the columns of each row are distinct and in rising order")
}

/// The exact values and derivatives of a problem, from [`Problem::derivatives`].
///
/// Only the first call of [`Self::hessian`] allocates, and each sparse matrix has the same pattern at every
/// point. Where a function is undefined, its entries are NaN or infinite. The objective is as written, even if
/// it is maximized. Every method fails on a slice of the wrong length.
#[derive(Clone)]
pub struct Derivatives {
    objective_alone: Evaluator,
    rows_alone: Evaluator,
    gradient: DVector<f64>,
    constraints: DVector<f64>,
    jacobian: CsrMatrix<f64>,
    problem: Problem,
    /// Made when it is first asked for, since a Hessian may be dense where the Jacobian is not.
    second: Option<(Evaluator, CsrMatrix<f64>)>,
}

impl Derivatives {
    /// The objective's value.
    pub fn objective(&mut self, point: &[f64]) -> Result<f64, LengthError> {
        self.check(point)?;
        self.objective_alone.evaluate(point, Order::Value);
        Ok(self.objective_alone.objective())
    }

    /// The objective's gradient.
    pub fn gradient(&mut self, point: &[f64]) -> Result<&DVector<f64>, LengthError> {
        self.check(point)?;
        self.objective_alone.evaluate_slopes(point);
        for (&variable, &slope) in
            self.objective_alone.gradient_columns().iter().zip(self.objective_alone.gradient())
        {
            self.gradient[variable] = slope;
        }
        Ok(&self.gradient)
    }

    /// The value of each constraint, which is to be within [`Problem::constraint_bounds`].
    pub fn constraints(&mut self, point: &[f64]) -> Result<&DVector<f64>, LengthError> {
        self.check(point)?;
        self.rows_alone.evaluate(point, Order::Value);
        self.constraints.copy_from_slice(self.rows_alone.rows());
        Ok(&self.constraints)
    }

    /// The gradient of each constraint, as a row.
    pub fn jacobian(&mut self, point: &[f64]) -> Result<&CsrMatrix<f64>, LengthError> {
        self.check(point)?;
        self.rows_alone.evaluate_slopes(point);
        self.jacobian.values_mut().copy_from_slice(self.rows_alone.jacobian());
        Ok(&self.jacobian)
    }

    /// The lower triangle of the Hessian of `objective_weight * objective + multipliers . constraints`.
    pub fn hessian(
        &mut self,
        point: &[f64],
        objective_weight: f64,
        multipliers: &[f64],
    ) -> Result<&CsrMatrix<f64>, LengthError> {
        self.check(point)?;
        check_length("multipliers", multipliers, self.constraints.len())?;
        let (whole, hessian) = self.second.get_or_insert_with(|| {
            let whole = Evaluator::new(&self.problem);
            let hessian = zeros(whole.hessian_pattern(), point.len());
            (whole, hessian)
        });
        whole.evaluate_curvatures(point);
        whole.hessian(objective_weight, multipliers, hessian.values_mut());
        Ok(hessian)
    }

    fn check(&self, point: &[f64]) -> Result<(), LengthError> {
        check_length("point", point, self.gradient.len())
    }
}

impl std::fmt::Debug for Derivatives {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Derivatives").finish_non_exhaustive()
    }
}
