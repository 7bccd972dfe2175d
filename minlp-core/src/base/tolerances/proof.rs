use super::Tolerance;

/// A value of the linear program this near to a whole number or a bound counts as there.
pub const INTEGRALITY: Tolerance = Tolerance::absolute(1e-6);
/// A nonconvex term that misses its definition by less than this is met.
pub const TERM_MET: Tolerance = Tolerance { absolute: 1e-9, relative: 1e-9 };
/// A point of the linear program is worth the check on the model if no row misses by more. The share is the root of
/// the machine's precision.
pub const WORTH_CHECKING: Tolerance = Tolerance { absolute: 2e-6, relative: 1.0 / (1 << 26) as f64 };
/// A row that misses by this, beyond the error of its data, is not met.
pub const CLEAR_MISS: Tolerance = Tolerance::absolute(1e-9);
/// A bound this near to the cutoff reaches it: with a gap of zero nothing else could.
pub const REACHES_CUTOFF: Tolerance = Tolerance::relative(1e-9);
/// The simplex method would not notice a smaller violation of a cut.
pub const CUT_VIOLATION: Tolerance = Tolerance::absolute(2e-7);
/// A relaxed bit this near to 0 or 1 is whole.
pub const WHOLE_BIT: Tolerance = Tolerance::absolute(1e-6);
/// A point of `H` whose bits and rows miss by no more than this is worth rounding.
pub const NEARLY_A_SOLUTION: Tolerance = Tolerance::absolute(1e-4);
/// A round of the exact penalty loop has found the minimum of `H` once its bound is this near.
pub const MINIMUM_OF_H: Tolerance = Tolerance { absolute: 1e-6, relative: 1e-4 };
/// The linear program leaves out a row's error up to this, a thousandth of what the simplex method can see. For a row
/// whose weights are all under one it is less in proportion.
pub const NEGLIGIBLE_ROW_ERROR: Tolerance = Tolerance::absolute(1e-10);
