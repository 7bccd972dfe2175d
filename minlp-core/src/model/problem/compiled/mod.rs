//! Runs the code that the macro emits, on plain numbers for values and on dual numbers for derivatives.

mod looped;
mod unrolled;

pub use looped::{compact_kernel, function_kernel};
pub use unrolled::unrolled_kernel;

use super::Step;
use crate::base::math::dual::Dual;
use crate::base::math::real::Real;

/// A formula of `INPUTS` arguments that vary and `PARAMS` that are data.
pub trait Formula<const INPUTS: usize, const PARAMS: usize>: 'static {
    /// What [`Self::at`] computes, for the parts of the solver that read formulas.
    const STEPS: &'static [Step];

    fn at<D: Real>(inputs: &[D], params: &[f64]) -> D;
}

/// Writes what a pass by inputs `a` and `a + 1` gives: the value and two slopes.
#[inline(always)]
fn write_slopes(input_count: usize, a: usize, result: Dual, out: &mut [f64]) {
    (out[0], out[1 + a]) = (result.0.re, result.0.eps1);
    if a + 1 < input_count {
        out[2 + a] = result.0.eps2;
    }
}

/// Writes what a pass by inputs `a` and `b <= a` gives: the value, a slope and one entry of the Hessian.
#[inline(always)]
fn write_curvature(input_count: usize, a: usize, b: usize, result: Dual, out: &mut [f64]) {
    (out[0], out[1 + a]) = (result.0.re, result.0.eps1);
    out[1 + input_count + a * (a + 1) / 2 + b] = result.0.eps1eps2;
}
