//! Every tolerance by which a part of the solver takes a number for feasible, whole or equal.

mod model;
mod proof;
mod search;

#[allow(unused_imports)]
pub use {model::*, proof::*, search::*};

/// By how much a number may miss: a fixed amount, plus a share of its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

impl Tolerance {
    pub const fn absolute(absolute: f64) -> Self {
        Self { absolute, relative: 0.0 }
    }

    pub const fn relative(relative: f64) -> Self {
        Self { absolute: 0.0, relative }
    }

    /// What is allowed for a number of this size.
    #[inline]
    pub fn at(self, size: f64) -> f64 {
        self.absolute + self.relative * size.abs()
    }
}
