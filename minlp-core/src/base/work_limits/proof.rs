use super::WorkLimit;

/// All passes of OBBT before the first split, and each later pass.
pub const OBBT: WorkLimit = WorkLimit::per_nonzero(10_000);
/// What strong branching may take before its share of the tree's work counts.
pub const FIRST_STRONG_BRANCHING: WorkLimit = WorkLimit::per_nonzero(3_000);
/// The tree's work after which it has proved hard enough for the root's cut loop.
pub const BEFORE_CUT_LOOP: WorkLimit = WorkLimit::per_nonzero(60_000);
/// One round of Gomory, MIR and cover cuts.
pub const INTEGER_CUT_ROUND: WorkLimit = WorkLimit::per_nonzero(400);
/// One search for odd cycles, where the size is the number of products.
pub const CYCLE_SEARCH: WorkLimit = WorkLimit::per_nonzero(1_500);
/// Trying binaries as the indicators of perspective cuts.
pub const INDICATOR_SEARCH: WorkLimit = WorkLimit::per_nonzero(300);
/// One dive.
pub const DIVE: WorkLimit = WorkLimit::per_nonzero(20_000);
/// Getting a point from an unbounded program: several times what a cold solve takes.
pub const UNBOUNDED_PROGRAM: WorkLimit = WorkLimit::per_nonzero(20_000);
