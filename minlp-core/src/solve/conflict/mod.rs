//! Explains an infeasible model by a few of its constraints and bounds that are infeasible on their own.

mod cause;
mod filter;
mod parts;

use std::fmt;

pub use cause::Cause;

use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::search::Settings;

/// The causes that a message lists.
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
    /// It is false if the time limit or the allowance of work cut the explanation short.
    pub fn is_minimal(&self) -> bool {
        self.is_minimal
    }

    /// `problem` must be infeasible.
    pub(super) fn find(problem: &Problem, settings: &Settings, budget: &mut Budget) -> Self {
        let parts = parts::Parts::of(problem);
        let (kept, is_minimal) = filter::shrink(&parts, settings, budget);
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
        self.causes.iter().take(LISTED_CAUSES).try_for_each(|cause| write!(out, "\n  {cause}"))?;
        if self.causes.len() > LISTED_CAUSES {
            write!(out, "\n  and {} more", self.causes.len() - LISTED_CAUSES)?;
        }
        if !self.is_minimal {
            out.write_str("\n(fewer of them may do)")?;
        }
        Ok(())
    }
}
