//! Explains an infeasible model by a few of its constraints and bounds that are infeasible on their own.

mod cause;
mod families;
mod filter;
mod parts;

use std::fmt;

pub use cause::Cause;

use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::search::Settings;

/// The lines that a message lists. A conflict with more causes is given by family.
const LISTED_CAUSES: usize = 20;

/// Constraints and bounds that are proved not to hold together, given the types of the variables.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    causes: Vec<Cause>,
    is_minimal: bool,
}

impl Conflict {
    /// The constraints, then the bounds, each in the model's order.
    pub fn causes(&self) -> &[Cause] {
        &self.causes
    }

    /// The names of the constraints among the causes.
    pub fn constraints(&self) -> impl Iterator<Item = &str> {
        self.causes.iter().filter_map(|cause| match cause {
            Cause::Constraint(name) => Some(name.as_str()),
            _ => None,
        })
    }

    /// Whether each cause was shown to be needed: without it, the others have a solution.
    ///
    /// It is false if the time limit or `Options::conflict_time` cut the explanation short.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// `problem` must be infeasible. The search takes at most `work`.
    pub(super) fn find(problem: &Problem, settings: &Settings, work: u64, budget: &Budget) -> Self {
        let parts = parts::Parts::of(problem);
        let (kept, is_minimal) = filter::shrink(&parts, settings, work, budget);
        Self { causes: parts.into_causes(&kept), is_minimal }
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.causes[..] {
            [] => return out.write_str("no values of the variables' types make its formulas defined"),
            [only] => return write!(out, "{only} cannot hold"),
            _ => out.write_str("these cannot hold together:")?,
        }
        let lines: Vec<(String, usize)> = if self.causes.len() > LISTED_CAUSES {
            families::summary(&self.causes)
        } else {
            self.causes.iter().map(|cause| (cause.to_string(), 1)).collect()
        };
        lines.iter().take(LISTED_CAUSES).try_for_each(|line| write!(out, "\n  {}", line.0))?;
        if let more @ 1.. = lines.iter().skip(LISTED_CAUSES).map(|line| line.1).sum::<usize>() {
            write!(out, "\n  and {more} more")?;
        }
        if !self.is_minimal {
            out.write_str("\n(fewer of them may do)")?;
        }
        Ok(())
    }
}
