//! The helper variables and conditional rows that are added on the way to a smooth problem.

use super::DataError;
use crate::base::interval::Interval;
use crate::model::problem::{Builder, Condition, Guard, Helpers, Label, Problem, Sum, Variable};

/// All that is gathered on the way to a smooth problem with conditional rows.
#[derive(Default)]
pub(super) struct Lowering {
    pub keeps_unbounded_kinks: bool,
    /// Each with a range that its row's body can keep to where the row is not in force.
    pub conditions: Vec<(Condition, Interval)>,
    /// Bounds of helpers that follow from the rest of the model.
    pub implied: Vec<(usize, Interval)>,
    pub helpers: Helpers,
}

impl Lowering {
    /// Adds a helper that the rows will keep within `range`.
    pub fn add_implied(&mut self, builder: &mut Builder, variable: Variable, range: Interval) -> usize {
        let variable = builder.add_variable(variable, Label::Helper);
        self.implied.push((variable, range));
        variable
    }

    /// Adds a helper row that keeps `body` to `wanted` where `guards` hold. Elsewhere it can keep to `idle`.
    pub fn add_conditional(
        &mut self,
        builder: &mut Builder,
        guards: &[Guard],
        body: Sum,
        wanted: Interval,
        idle: Interval,
    ) {
        let row = builder.add_row(body, wanted.lower, wanted.upper, Label::Helper);
        self.conditions.push((Condition { row, guards: guards.into() }, idle));
    }
}

/// Guards of which exactly one holds.
pub(super) fn add_choice(builder: &mut Builder, branches: usize) -> Vec<Guard> {
    if branches != 2 {
        return add_selectors(builder, branches);
    }
    let first = Guard { variable: builder.add_variable(Variable::BINARY, Label::Helper), value: true };
    vec![first, !first]
}

/// Guards of which exactly one holds, each with a binary of its own.
pub(super) fn add_selectors(builder: &mut Builder, count: usize) -> Vec<Guard> {
    let variables: Vec<usize> =
        (0..count).map(|_| builder.add_variable(Variable::BINARY, Label::Helper)).collect();
    let total = Sum::of_linear(variables.iter().map(|&variable| (variable, 1.0)).collect());
    builder.add_row(total, 1.0, 1.0, Label::Helper);
    variables.into_iter().map(|variable| Guard { variable, value: true }).collect()
}

/// The error for a variable that has no bound in a direction, 1 or -1, and needs one for `purpose`.
pub(super) fn missing_bound(
    problem: &Problem,
    (variable, direction): (usize, f64),
    purpose: &str,
) -> DataError {
    let bound = if direction > 0.0 { "an upper" } else { "a lower" };
    let reason = format!(
        "it needs {bound} bound {purpose}, and none follows from the model: give it one in its range"
    );
    DataError::new(problem.variable_name(variable), reason)
}
