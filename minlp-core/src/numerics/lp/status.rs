//! The outcomes of a solve.

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LpStatus {
    Optimal,
    /// No point seems to meet the rows; `proves_infeasible` says whether that is certain.
    Infeasible,
    /// The optimum is above the cutoff; `safe_bound` says whether that is certain.
    Cutoff,
    Unbounded,
    /// The iterations or the budget ran out. Another solve goes on from there.
    Limit,
    /// Rounding error defeated the method.
    Failed,
}
