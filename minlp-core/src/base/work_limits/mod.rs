//! How much work each part of the solver may do, in the units of a `Budget`.

mod model;
mod proof;
mod search;

#[allow(unused_imports)]
pub use {model::*, proof::*, search::*};

/// An allowance of work that grows with the number of nonzeros in a problem or its graph.
#[derive(Clone, Copy, Debug)]
pub struct WorkLimit {
    pub fixed: u64,
    pub per_nonzero: u64,
    pub minimum: u64,
    pub maximum: u64,
}

impl WorkLimit {
    pub const fn per_nonzero(per_nonzero: u64) -> Self {
        Self { fixed: 0, per_nonzero, minimum: 0, maximum: u64::MAX }
    }

    pub const fn plus(self, fixed: u64) -> Self {
        Self { fixed, ..self }
    }

    pub const fn at_least(self, minimum: u64) -> Self {
        Self { minimum, ..self }
    }

    pub const fn at_most(self, maximum: u64) -> Self {
        Self { maximum, ..self }
    }

    pub fn for_size(self, nonzeros: usize) -> u64 {
        (self.fixed + self.per_nonzero * nonzeros as u64).clamp(self.minimum, self.maximum)
    }
}
