use super::WorkLimit;

/// All passes of OBBT before the first split, and each later pass.
pub const OBBT: WorkLimit = WorkLimit::per_nonzero(10_000);
/// What strong branching may take before its share of the tree's work counts.
pub const FIRST_STRONG_BRANCHING: WorkLimit = WorkLimit::per_nonzero(3_000);
/// The tree's work after which it has proved hard enough for the root's first cut loop.
pub const BEFORE_LINEAR_CUT_LOOP: WorkLimit = WorkLimit::per_nonzero(4_000).plus(4_000_000);
/// The same with nonlinear terms, whose nodes cost more and whose gap integer cuts close less often.
pub const BEFORE_NONLINEAR_CUT_LOOP: WorkLimit = WorkLimit::per_nonzero(25_000).plus(10_000_000);
/// The same until there is a solution: cuts take work from the dives, and slow them.
pub const BEFORE_CUT_LOOP_WITHOUT_SOLUTION: WorkLimit = WorkLimit::per_nonzero(100_000).plus(10_000_000);
/// Probing for implications, before the rounds of the cut loop.
pub const ROOT_PROBING: WorkLimit = WorkLimit::per_nonzero(2_000);
/// One round of one family of integer cuts.
pub const INTEGER_CUT_ROUND: WorkLimit = WorkLimit::per_nonzero(400);
/// One search for odd cycles, where the size is the number of products.
pub const CYCLE_SEARCH: WorkLimit = WorkLimit::per_nonzero(1_500);
/// One round of multilinear cuts.
pub const MULTILINEAR_ROUND: WorkLimit = WorkLimit::per_nonzero(2_000);
/// Comparing the growth of terms in all rows. One row takes up to a few thousand.
pub const GROWTH_BOUNDS: WorkLimit = WorkLimit::per_nonzero(1_500).plus(2_000_000);
/// Trying binaries as the indicators of perspective cuts.
pub const INDICATOR_SEARCH: WorkLimit = WorkLimit::per_nonzero(300);
/// One dive.
pub const DIVE: WorkLimit = WorkLimit::per_nonzero(20_000);
/// Getting a point from an unbounded program: several times what a cold solve takes.
pub const UNBOUNDED_PROGRAM: WorkLimit = WorkLimit::per_nonzero(20_000);
/// One local minimisation of `H`.
pub const DESCENT_ON_H: WorkLimit = WorkLimit::per_nonzero(5_000).plus(1_000_000);
/// The tree on `H`, between two looks at whether its round is over.
pub const TREE_ON_H: WorkLimit = WorkLimit::per_nonzero(300).at_least(100_000);
/// What a round may spend on the minimum of `H` although its weights are known to be too low: enough for a small model.
pub const THOROUGH_ROUND: WorkLimit = WorkLimit::per_nonzero(0).plus(3_000_000);
/// The tree's work after which it has proved hard enough to try integer factors in bits. Its cut loop comes first.
pub const BEFORE_BINARY_EXPANSION: WorkLimit = WorkLimit::per_nonzero(200_000);
/// The tree's work after which one for quadratic objectives or ratios joins it.
pub const BEFORE_SPECIALIST: WorkLimit = WorkLimit::per_nonzero(100).plus(200_000);
/// The tree's work after which it has proved hard enough to look for symmetry, and to start again if there is some.
pub const BEFORE_SYMMETRY: WorkLimit = WorkLimit::per_nonzero(15_000).at_least(3_000_000);
/// That search. Without symmetry it ends after one refinement, at a few hundred for each nonzero.
pub const SYMMETRY_DETECTION: WorkLimit =
    WorkLimit::per_nonzero(5_000).at_least(1_000_000).at_most(200_000_000);
/// The tree of one block of a decomposition, in the first pass.
pub const BLOCK_TREE: WorkLimit = WorkLimit::per_nonzero(15_000).plus(5_000_000);
