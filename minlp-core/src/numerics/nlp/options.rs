//! What a local solve is asked for, and how it can end.

/// How a local solve ended. None of these is a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalStatus {
    /// The point is feasible and stationary.
    Optimal,
    /// No point nearby is feasible.
    Infeasible,
    /// The objective kept falling along feasible points of vast size.
    Unbounded,
    /// The budget or the iterations ran out.
    Limit,
    /// No progress could be made, as at a kink, or no point was found where all is defined.
    Failed,
}

#[derive(Clone, Copy, Debug)]
pub struct LocalOptions {
    /// The relative error of the objective and the absolute error of a row; 50 times it where progress stalls.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// The start is near a solution, and the last solve's multipliers are near its own.
    pub warm: bool,
}

impl Default for LocalOptions {
    fn default() -> Self {
        Self { tolerance: 1e-8, max_iterations: 1000, warm: false }
    }
}
