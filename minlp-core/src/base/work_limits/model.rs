use super::WorkLimit;

/// Probing on all binaries in presolve.
pub const PROBING: WorkLimit = WorkLimit::per_nonzero(1_500).at_most(200_000_000);
/// Trying the branches of a model's logic, for the bounds that hold in all of them.
pub const BRANCH_BOUNDS: WorkLimit = WorkLimit::per_nonzero(3_000).at_least(3_000_000);
/// Finding a start that stays short of the steps of `floor` and `ceil`. The main search rarely finds such points.
pub const SHORT_OF_STEPS: WorkLimit = WorkLimit::per_nonzero(50_000).plus(100_000_000);
