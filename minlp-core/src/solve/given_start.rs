//! A start that is given by name, for some or all of the variables.

use std::borrow::Cow;
use std::sync::Arc;

use super::Outcome;
use super::outcome::Details;
use super::report::Table;
use crate::model::problem::{Label, Problem};

/// The names that a solution shows, and that a start may use.
pub fn variable_names(problem: &Problem) -> impl Iterator<Item = Cow<'_, str>> {
    let shown = (0..problem.variables.len()).filter(|&index| problem.variable_labels[index] != Label::Helper);
    shown.map(|index| problem.variable_name(index))
}

/// Forgets the model's own start, so that each variable starts as near to zero as it can.
pub fn clear_start(problem: &mut Problem) {
    problem.variables.iter_mut().for_each(|variable| variable.start = None);
}

/// `values` as a previous solution to solve from. It holds nothing else, and nothing is known of it.
pub fn start_of(values: Vec<(String, f64)>) -> Outcome {
    let details = Details { values: Table::from_iter(values).into(), ..Details::default() };
    Outcome { details: Arc::new(details), ..Outcome::candidate(Arc::default(), Vec::new()) }
}
