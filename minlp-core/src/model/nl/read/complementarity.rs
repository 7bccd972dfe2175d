//! Complementarity: the body of a row is zero unless the variable that it is paired with rests at a bound.
//!
//! It may be positive at the lower bound and negative at the upper one. Each bound is one choice between two
//! conditional rows, so neither the variable nor the body needs any other bound.

use super::infinity::Extended;
use super::scanner::Scanner;
use crate::model::logic::ModelBuilder;
use crate::model::nl::NlError;
use crate::model::problem::{Label, Row, Sum};

/// A row of type 5.
#[derive(Clone, Copy)]
pub(super) struct Complementarity {
    pub row: usize,
    variable: usize,
    /// The variable's lower and upper bound, each if it takes part.
    bounds: [Option<f64>; 2],
}

/// What the multiplier of a row that was added for a complementarity is a part of.
#[derive(Clone, Copy, Debug)]
pub(super) enum Owner {
    Row(usize),
    Bound(usize),
}

/// The two numbers after the `5`, before the variable's bounds are known.
#[derive(Clone, Copy)]
pub(super) struct Pairing {
    row: usize,
    variable: usize,
    /// Pyomo leaves out a bound that the variable has for its own sake.
    names_bound: [bool; 2],
}

impl Pairing {
    pub fn read(scanner: &mut Scanner, row: usize, variables: usize) -> Result<Self, NlError> {
        let sides = scanner.natural("which bounds are complemented")?;
        if sides > 3 {
            return Err(scanner.error(format!("expected 0 to 3 for the complemented bounds, found {sides}")));
        }
        let number = scanner.natural("a complemented variable")?;
        if !(1..=variables).contains(&number) {
            let message =
                format!("{number} is out of range for a complemented variable, from 1 to {variables}");
            return Err(scanner.error(message));
        }
        Ok(Self { row, variable: number - 1, names_bound: [sides & 1 != 0, sides & 2 != 0] })
    }

    pub fn with_bounds(self, bounds: &[(f64, f64)]) -> Complementarity {
        let Self { row, variable, names_bound } = self;
        let ends: [f64; 2] = bounds[variable].into();
        let bounds = [0, 1].map(|side| (names_bound[side] && ends[side].is_finite()).then_some(ends[side]));
        Complementarity { row, variable, bounds }
    }
}

impl Complementarity {
    /// The limits that the body keeps wherever the variable is.
    pub fn range(&self) -> (f64, f64) {
        let [lower, upper] = self.bounds;
        (upper.map_or(0.0, |_| f64::NEG_INFINITY), lower.map_or(0.0, |_| f64::INFINITY))
    }

    /// Adds the choices under the name of the row, and notes the owner of each new row.
    pub fn add_choices(
        &self,
        builder: &mut ModelBuilder,
        body: &Extended,
        owners: &mut Vec<(usize, Owner)>,
    ) -> Result<(), NlError> {
        let label = Label::Named(builder.problem().row_name(self.row).into_owned());
        let at_most = |limit| (f64::NEG_INFINITY, limit);
        let at_least = |limit| (limit, f64::INFINITY);
        let [lower, upper] = self.bounds;
        let sides =
            [lower.map(|at| (at_most(at), at_most(0.0))), upper.map(|at| (at_least(at), at_least(0.0)))];
        for ((lower, upper), of_body) in sides.into_iter().flatten() {
            let branches = [
                (Row { body: Sum::variable(self.variable), lower, upper }, Owner::Bound(self.variable)),
                (body.clone().into_row(builder, of_body.0, of_body.1)?, Owner::Row(self.row)),
            ];
            for (guard, (row, owner)) in builder.add_choice(2).into_iter().zip(branches) {
                owners.push((builder.problem().rows.len(), owner));
                builder.add_conditional(&[guard], row.body, row.lower, row.upper, label.clone());
            }
        }
        Ok(())
    }
}
