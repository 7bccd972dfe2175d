use super::Tolerance;

/// A total violation this small may vanish in a sub-NLP, so the repair hands its point over.
pub const REPAIRED: Tolerance = Tolerance::absolute(1e-4);
/// A sub-NLP's start that misses no row by more than this is likely to have a solution beside it.
pub const PROMISING_START: Tolerance = Tolerance::absolute(1e-2);
/// An interior-point solve ends this near to a bound that is active.
pub const ACTIVE_BOUND: Tolerance = Tolerance { absolute: 1e-6, relative: 1e-6 };
/// A round of the weighted loop whose rows miss by no more than this counts as feasible.
pub const FEASIBLE_ROUND: Tolerance = Tolerance::absolute(1e-3);
