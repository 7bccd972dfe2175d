use super::WorkLimit;

/// A whole run that has no deadline.
pub const WHOLE_RUN: WorkLimit = WorkLimit::per_nonzero(100_000).at_least(4_000_000_000);
/// How long such a run goes on without a better point, where no proof is possible.
pub const SEARCH_PATIENCE: WorkLimit = WorkLimit::per_nonzero(1_000_000).at_least(50_000_000);
/// One sub-NLP.
pub const SUB_NLP: WorkLimit = WorkLimit::per_nonzero(60_000).at_least(20_000_000);
/// One sub-NLP early in a run, when most choices of integers are not worth more.
pub const EARLY_SUB_NLP: WorkLimit = WorkLimit::per_nonzero(2_500).plus(700_000);
/// What the other heuristics get before ALNS begins. Its turns cannot be cut short, and would keep an easy model waiting.
pub const BEFORE_ALNS: WorkLimit = WorkLimit::per_nonzero(1_500);
/// The least that a neighbourhood gets for each unit of effort, however fast the sub-NLPs are.
pub const ALNS_EFFORT_UNIT: WorkLimit = WorkLimit::per_nonzero(300).plus(50_000);
/// Choosing values for the integers that an earlier solution lacks.
pub const START_COMPLETION: WorkLimit = WorkLimit::per_nonzero(5_000);
/// The least for one test of a conflict, where the size is the number of constraints and bounds.
pub const CONFLICT_TEST: WorkLimit = WorkLimit::per_nonzero(100_000).plus(3_000_000);
/// The first point of a window, where the size is the window's.
pub const FIRST_WINDOW: WorkLimit = WorkLimit::per_nonzero(6_000).plus(1_000_000);
/// A better point of a window, while windows pay.
pub const WINDOW: WorkLimit = WorkLimit::per_nonzero(5_000).plus(300_000);
/// Windows between two checks of their gains on the whole model: ten times what a check costs.
pub const BETWEEN_WHOLE_CHECKS: WorkLimit = WorkLimit::per_nonzero(200);
/// On a large problem, what the simplex method gets for the root before the interior-point method joins in.
pub const ROOT_ALONE: WorkLimit = WorkLimit::per_nonzero(8_000);
/// What the root and the windows get for a first point, however they get on, before the other heuristics join in.
pub const FIRST_POINT_ALONE: WorkLimit = WorkLimit::per_nonzero(40_000);
/// What the others get for a first point before fix-and-propagate joins in.
pub const BEFORE_FIX_AND_PROPAGATE: WorkLimit = WorkLimit::per_nonzero(30_000);
/// One pass of fix-and-propagate.
pub const FIX_AND_PROPAGATE: WorkLimit = WorkLimit::per_nonzero(2_000);
/// Restoring the feasibility of its point: about two thousand steps.
pub const RESTORATION: WorkLimit = WorkLimit::per_nonzero(80_000);
