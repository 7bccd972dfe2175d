//! Solves with the KKT matrix: by its LDL factors, or by iteration where they would cost too much.

mod incomplete;
mod ldl;
mod minres;
mod ordering;
mod pattern;
mod supernode;
#[cfg(test)]
mod tests;

use ldl::Ldl;
use minres::Minres;

use super::matrix::Symmetric;
use crate::base::budget::Budget;

/// Two gigabytes. The system may well promise more memory than it has, so asking for it is not enough.
const MOST_ENTRIES: f64 = 2.5e8;
/// Factors are used if they take this many multiplications, about half a second, or more in proportion to the matrix:
/// what the iterations would take that replace them.
const CHEAP_MULTIPLICATIONS: f64 = 4e9;
const MULTIPLICATIONS_PER_ENTRY: f64 = 5e4;
/// Multiplications of dense blocks for one unit of work.
const DENSE_PER_WORK: usize = 6;
const NONE: u32 = u32::MAX;

/// How the number of negative eigenvalues compares with what was expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Inertia {
    Expected,
    MoreNegative,
    /// Fewer, or a pivot was zero or not finite, or the run was interrupted.
    Unsound,
}

/// Why a pattern gets no factors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Refusal {
    TooLarge,
    Interrupted,
}

/// What the factors may still take.
#[derive(Clone, Copy)]
struct Allowance {
    entries: f64,
    multiplications: f64,
}

impl Allowance {
    /// What is left after `width` columns that are dense among themselves and in `height` rows below them.
    fn after(self, width: u32, height: u32) -> Result<Self, Refusal> {
        let (width, height) = (f64::from(width), f64::from(height));
        let entries = self.entries - width * (height + 0.5 * width);
        let multiplications =
            self.multiplications - width * (0.5 * height * (height + width) + width * width / 6.0);
        (entries >= 0.0 && multiplications >= 0.0)
            .then_some(Self { entries, multiplications })
            .ok_or(Refusal::TooLarge)
    }
}

#[derive(Clone, Default)]
pub(super) struct Factors {
    ldl: Ldl,
    /// In use if there is one.
    minres: Option<Box<Minres>>,
    /// The multiplications that the factors were last allowed.
    allowed: f64,
}

impl Factors {
    /// Prepares for matrices of this pattern. False if the run is interrupted.
    pub fn analyse(&mut self, matrix: &Symmetric, budget: &mut Budget) -> bool {
        self.minres = None;
        let allowed = CHEAP_MULTIPLICATIONS.max(MULTIPLICATIONS_PER_ENTRY * matrix.columns.len() as f64);
        self.analyse_within(allowed, matrix, budget)
    }

    fn analyse_within(&mut self, multiplications: f64, matrix: &Symmetric, budget: &mut Budget) -> bool {
        let outcome = self.ldl.analyse(matrix, Allowance { entries: MOST_ENTRIES, multiplications }, budget);
        match outcome {
            Ok(()) => self.minres = None,
            Err(Refusal::TooLarge) => (self.ldl, _) = (Ldl::default(), self.minres.get_or_insert_default()),
            Err(Refusal::Interrupted) => return false,
        }
        self.allowed = multiplications;
        true
    }

    /// Leaves the present pattern to the iterations for good, so that a test reaches them with a small matrix.
    #[cfg(test)]
    pub fn forgo_factors(&mut self) {
        (self.minres, self.allowed) = (Some(Box::default()), f64::INFINITY);
    }

    /// Whether the factors of this pattern would have more entries.
    #[cfg(test)]
    pub fn would_pass(entries: f64, matrix: &Symmetric) -> bool {
        let allowance = Allowance { entries, multiplications: f64::INFINITY };
        Ldl::default().analyse(matrix, allowance, &mut Budget::unlimited()).is_err()
    }

    /// Prepares to solve with `matrix`, whose last `negatives` rows are constraints.
    ///
    /// Iterations cannot count eigenvalues. They find out whether the step against `slopes` curves upwards, unless
    /// there are none, as for a matrix that is sound by its making.
    pub fn factor(
        &mut self,
        matrix: &Symmetric,
        negatives: usize,
        slopes: &[f64],
        budget: &mut Budget,
    ) -> Inertia {
        // Factors never miss, so they take over once the iterations have wasted what they would cost.
        let spent =
            self.minres.as_ref().map_or(0.0, |minres| DENSE_PER_WORK as f64 * minres.wasted_work as f64);
        if spent > 2.0 * self.allowed && !self.analyse_within(spent, matrix, budget) {
            return Inertia::Unsound;
        }
        match &mut self.minres {
            Some(minres) => minres.prepare(matrix, negatives, slopes, budget),
            None => self.ldl.factor(matrix, negatives, budget),
        }
    }

    /// Replaces `vector` by the solution for it as the right-hand side.
    pub fn solve(&mut self, vector: &mut [f64], budget: &mut Budget) {
        match &mut self.minres {
            Some(minres) => minres.solve(vector, budget),
            None => self.ldl.solve(vector, budget),
        }
    }
}
