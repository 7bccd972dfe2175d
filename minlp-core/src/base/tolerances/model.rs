use super::Tolerance;

/// FBBT takes a bound this near to a whole number for that number.
pub const FBBT_INTEGRALITY: Tolerance = Tolerance::absolute(1e-6);
/// To FBBT, a row that misses by less is neither a conflict nor a reason to drop a whole value.
pub const FBBT_FEASIBILITY: Tolerance = Tolerance::absolute(1e-6);
/// Two ranges that miss each other by less than this touch: data is often rounded.
pub const RANGES_TOUCH: Tolerance = Tolerance { absolute: 1e-9, relative: 1e-7 };
/// By how much a known solution may miss a bound or a row that the solver derived.
pub const KNOWN_SOLUTION_FITS: Tolerance = Tolerance { absolute: 1e-6, relative: 1e-9 };
/// How far the argument of `piecewise` may pass the curve's ends: as far as a row may miss by default.
pub const CURVE_OVERHANG: Tolerance = Tolerance::absolute(1e-6);
/// What presolve forgives a row that became a constant, for the error of the functions evaluated in it.
pub const CONSTANT_ROW: Tolerance = Tolerance::relative(1e-12);
/// Presolve takes two bounds this close for one: they differ by outward rounding alone.
pub const EQUAL_BOUNDS: Tolerance = Tolerance::relative(1e-13);
/// Two rows are parallel if, once scaled, their weights agree to this.
pub const PARALLEL_WEIGHTS: Tolerance = Tolerance::relative(4.0 * f64::EPSILON);
/// Presolve fixes a variable at zero if its square must stay under this.
pub const ZERO_SQUARE: Tolerance = Tolerance::absolute(1e-14);
/// An integer keeps a value that is this near to a bound which it inherits by aggregation.
pub const AGGREGATION_INTEGRALITY: Tolerance = Tolerance::absolute(1e-9);
/// The barrier update takes an iterate with less infeasibility for feasible, and then asks the objective to fall.
pub const BARRIER_FEASIBILITY: Tolerance = Tolerance::absolute(1e-4);
/// Before a local solve, a linear row that misses by no more holds, and one with no more room pins its variables.
pub const LOCAL_LINEAR_ROW: Tolerance = Tolerance::absolute(1e-9);
/// How far the simplex method lets a variable pass a bound, in the tighter of scaled and original units.
pub const PRIMAL_FEASIBILITY: Tolerance = Tolerance::absolute(1e-7);
/// How wrong the sign of a scaled dual may be. A safe bound loses this much times the variable's range.
pub const DUAL_FEASIBILITY: Tolerance = Tolerance::absolute(1e-9);
