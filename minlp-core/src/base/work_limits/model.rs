use super::WorkLimit;

/// Probing on all binaries in presolve.
pub const PROBING: WorkLimit = WorkLimit::per_nonzero(1_500).at_most(200_000_000);
/// Trying the branches of a model's logic, for the bounds that hold in all of them.
pub const BRANCH_BOUNDS: WorkLimit = WorkLimit::per_nonzero(3_000).at_least(3_000_000);
