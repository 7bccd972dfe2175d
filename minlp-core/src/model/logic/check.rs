//! Finds mistakes in a model's data.

use crate::base::math::op::Binary;
use crate::model::problem::{Input, Kernel, Logic, Problem, Sum};

/// A mistake in the data of a model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name}: {reason}")]
pub struct DataError {
    /// What is at fault, with its index.
    pub name: String,
    pub reason: String,
}

impl DataError {
    pub fn new(name: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { name: name.into(), reason: reason.into() }
    }
}

pub(super) fn check_problem(problem: &Problem, logic: &Logic) -> Result<(), DataError> {
    (0..problem.variables.len()).try_for_each(|variable| check_variable(problem, variable))?;

    let numbers = Numbers::of(problem);
    let check = |sum: &Sum| match numbers.first_not_finite(sum) {
        Some(number) => Err(format!("with this data, a number in it is {number}")),
        None => Ok(()),
    };
    for (objective, _) in problem.objectives() {
        check(objective).map_err(|reason| DataError::new("objective", reason))?;
    }
    let mut conditional = logic.conditions.iter().map(|condition| condition.row).peekable();
    for (index, row) in problem.rows.iter().enumerate() {
        // In a branch, an empty range only rules the branch out.
        let may_be_empty = conditional.next_if_eq(&index).is_some();
        check(&row.body)
            .and_then(|()| check_ends(row.lower, row.upper))
            .and_then(|()| if may_be_empty { Ok(()) } else { check_order(row.lower, row.upper) })
            .map_err(|reason| DataError::new(problem.row_name(index), reason))?;
    }
    Ok(())
}

pub(super) fn check_variable(problem: &Problem, index: usize) -> Result<(), DataError> {
    let variable = problem.variables[index];
    let (lower, upper) = (variable.lower, variable.upper);
    let checked = check_ends(lower, upper).and_then(|()| check_order(lower, upper)).and_then(|()| {
        if variable.integer && lower.ceil() > upper {
            return Err(format!("its range, from {lower} to {upper}, holds no integer"));
        }
        match variable.start {
            Some(start) if !start.is_finite() => Err(format!("its start is {start}")),
            _ => Ok(()),
        }
    });
    checked.map_err(|reason| DataError::new(problem.variable_name(index), reason))
}

fn check_ends(lower: f64, upper: f64) -> Result<(), String> {
    if lower.is_nan() || lower == f64::INFINITY {
        Err(format!("its lower bound is {lower}"))
    } else if upper.is_nan() || upper == f64::NEG_INFINITY {
        Err(format!("its upper bound is {upper}"))
    } else {
        Ok(())
    }
}

fn check_order(lower: f64, upper: f64) -> Result<(), String> {
    if lower <= upper { Ok(()) } else { Err(format!("its range, from {lower} to {upper}, is empty")) }
}

/// For each element, a NaN or infinite number that it is made with.
struct Numbers(Vec<Option<f64>>);

impl Numbers {
    fn of(problem: &Problem) -> Self {
        let mut numbers = Self(Vec::with_capacity(problem.elements.len()));
        let mut inner = Vec::with_capacity(problem.inner.len());
        for element in &problem.elements {
            // The branch of an `if` may be undefined.
            let excused = matches!(element.kernel, Kernel::Binary(Binary::When));
            let mut found = element.params.iter().copied().find(|param| !param.is_finite());
            for &input in &element.inputs {
                let Input::Sum(sum) = input else { continue };
                while inner.len() <= sum {
                    inner.push(numbers.first_not_finite(&problem.inner[inner.len()]));
                }
                found = found.or(inner[sum]);
            }
            numbers.0.push(found.filter(|_| !excused));
        }
        numbers
    }

    fn first_not_finite(&self, sum: &Sum) -> Option<f64> {
        let own = sum.weights().chain([sum.constant]).find(|number| !number.is_finite());
        own.or_else(|| sum.elements.iter().find_map(|term| self.0[term.0]))
    }
}
