//! The parts of a conflict.

use std::fmt;

use crate::model::display::{Number, printable};

/// One thing that a model demands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    /// The constraint of this name.
    Constraint(String),
    /// The lower bound of the variable of this name, and its value.
    LowerBound(String, f64),
    /// The upper bound of the variable of this name, and its value.
    UpperBound(String, f64),
    /// The catalogue, or the semicontinuous range, of the variable of this name.
    Range(String),
}

impl fmt::Display for Cause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constraint(name) => write!(out, "`{}`", printable(name)),
            Self::LowerBound(name, bound) => {
                write!(out, "the bound {} >= {}", printable(name), Number(*bound))
            }
            Self::UpperBound(name, bound) => {
                write!(out, "the bound {} <= {}", printable(name), Number(*bound))
            }
            Self::Range(name) => write!(out, "the range of {}", printable(name)),
        }
    }
}
