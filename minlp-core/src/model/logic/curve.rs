//! The element of a piecewise linear function, whose params are the points of its curve.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::DataError;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::base::tolerances::CURVE_OVERHANG;
use crate::model::problem::{Builder, CompiledKernel, Element, Kernel, Order, Step, Sum, output_len};

const NAME: &str = "piecewise";

/// The points of a curve, in rising order of their first coordinate. There are at least two.
#[derive(Clone, Copy)]
pub(crate) struct Curve<'a>(pub &'a [[f64; 2]]);

impl<'a> Curve<'a> {
    /// The least and the greatest argument.
    pub fn span(self) -> (f64, f64) {
        (self.0[0][0], self.0[self.0.len() - 1][0])
    }

    /// The range of the function.
    pub fn heights(self) -> Interval {
        self.0.iter().map(|point| Interval::point(point[1])).fold(Interval::EMPTY, Interval::hull)
    }

    /// Whether the function is defined at all of `arguments`.
    pub fn covers(self, arguments: Interval) -> bool {
        let (first, last) = self.span();
        first - CURVE_OVERHANG.absolute <= arguments.lower
            && arguments.upper <= last + CURVE_OVERHANG.absolute
    }

    pub fn slopes(self) -> impl Iterator<Item = f64> + Clone + 'a {
        self.0.windows(2).map(|ends| (ends[1][1] - ends[0][1]) / (ends[1][0] - ends[0][0]))
    }

    /// The function of `argument` as a formula with kinks, for a place where it can have no rows.
    pub fn formula(self, builder: &mut Builder, argument: &Sum) -> Sum {
        let beyond = |x: f64| argument.clone() - Sum::constant(x);
        let (mut formula, mut slope_before) = (Sum::constant(self.0[0][1]), 0.0);
        for (&[x, _], slope) in self.0.iter().zip(self.slopes()) {
            formula.add_scaled(&builder.binary(Binary::Max, beyond(x), Sum::default()), slope - slope_before);
            slope_before = slope;
        }
        let (first, last) = self.span();
        for room in [beyond(first), -beyond(last)] {
            // Zero within the curve, and undefined beyond it.
            let root = builder.unary(Unary::Power(0.5), room);
            formula.add_scaled(&builder.binary(Binary::Min, root, Sum::default()), 1.0);
        }
        formula
    }

    /// The segment nearest to `argument`, and how far along it that is, from 0 to 1.
    fn locate(self, argument: f64) -> (usize, f64) {
        let segment = self.0[1..self.0.len() - 1].partition_point(|point| point[0] <= argument);
        let (start, end) = (self.0[segment][0], self.0[segment + 1][0]);
        (segment, ((argument - start) / (end - start)).clamp(0.0, 1.0))
    }

    fn value_and_slope(self, argument: f64) -> [f64; 2] {
        if !self.covers(Interval::point(argument)) {
            return [f64::NAN; 2];
        }
        let (segment, share) = self.locate(argument);
        let ([x0, y0], [x1, y1]) = (self.0[segment], self.0[segment + 1]);
        [if share == 1.0 { y1 } else { y0 + share * (y1 - y0) }, (y1 - y0) / (x1 - x0)]
    }
}

/// The curve of `element`, if it is a piecewise function.
pub(crate) fn curve_of(element: &Element) -> Option<Curve<'_>> {
    // A user's function of the same name has no params.
    let named = matches!(&element.kernel, Kernel::Compiled(kernel) if kernel.name() == NAME);
    (named && !element.params.is_empty()).then(|| Curve(element.params.as_chunks().0))
}

/// One kernel for each number of points.
#[derive(Clone, Default)]
pub(super) struct CurveKernels(FxHashMap<usize, Arc<dyn CompiledKernel>>);

impl CurveKernels {
    pub fn apply(
        &mut self,
        builder: &mut Builder,
        argument: Sum,
        curve: &[(f64, f64)],
        name: &str,
    ) -> Result<Sum, DataError> {
        if curve.len() < 2 {
            return Err(DataError::new(
                name,
                format!("a curve needs two points or more, and it has {}", curve.len()),
            ));
        }
        for (index, &(x, y)) in curve.iter().enumerate() {
            let reason = if !(x.is_finite() && y.is_finite()) {
                format!("the point is ({x}, {y})")
            } else if index > 0 && x <= curve[index - 1].0 {
                format!(
                    "the points of a curve must go from left to right, and {x} follows {}",
                    curve[index - 1].0
                )
            } else {
                continue;
            };
            return Err(DataError::new(format!("{name}[{index}]"), reason));
        }
        let params: Vec<f64> = curve.iter().flat_map(|&(x, y)| [x, y]).collect();
        let points = curve.len();
        let kernel = self.0.entry(points).or_insert_with(|| Arc::new(CurveKernel { points }));
        Ok(builder.compiled(kernel, [argument], &params))
    }
}

struct CurveKernel {
    points: usize,
}

impl CompiledKernel for CurveKernel {
    fn input_count(&self) -> usize {
        1
    }

    fn param_count(&self) -> usize {
        2 * self.points
    }

    fn name(&self) -> &str {
        NAME
    }

    fn formula(&self) -> Option<&[Step]> {
        None
    }

    fn run(&self, _: Order, values: &[f64], slots: &[u32], params: &[f64], out: &mut [f64]) {
        let curves = params.as_chunks().0.chunks_exact(self.points).map(Curve);
        for ((&slot, curve), out) in slots.iter().zip(curves).zip(out.chunks_exact_mut(output_len(1))) {
            let [value, slope] = curve.value_and_slope(values[slot as usize]);
            out.copy_from_slice(&[value, slope, 0.0]);
        }
    }
}
