//! The rules of a round of presolve. A new one is a file here and a line in [`RULES`].

mod aggregation;
mod dual_fixing;
mod rows;
mod singleton_columns;

use super::Infeasible;
use super::round::Round;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;

/// Records its decisions in the round, and returns how many reductions it made.
type Rule = fn(&mut Round) -> Result<usize, Infeasible>;

/// In the order in which they run. Those that substitute come last: they outdate the round's columns.
pub(super) const RULES: &[(&str, Rule)] = &[
    ("row_activity", rows::reduce_rows),
    ("dual_fixing", dual_fixing::fix_unopposed),
    ("singleton_columns", singleton_columns::remove_singletons),
    ("aggregation", aggregation::aggregate_doubletons),
];

/// Runs `rule`, and credits it with the reductions that it returns.
pub(super) fn tallied(
    budget: &mut Budget,
    name: &'static str,
    rule: impl FnOnce(&mut Budget) -> Result<usize, Infeasible>,
) -> Result<(), Infeasible> {
    budget.tally(ComponentKind::PresolveRule, name, |budget| {
        rule(budget).map(|found| budget.note_found(ComponentKind::PresolveRule, found))
    })
}
