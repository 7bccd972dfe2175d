//! Binaries that switch off the argument of a convex curve, which allows perspective cuts
//! (Frangioni and Gentile, 2006).

use super::tangents::{ConvexCurve, Indicator};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::work_limits::INDICATOR_SEARCH;
use crate::model::fbbt::Fbbt;
use crate::model::graph::{Argument, Graph};

/// An argument counts as switched off if this share of its range is left.
const SWITCHED_OFF: f64 = 1e-6;

/// Tries both values of each binary, and gives each curve the first that leaves its argument no room.
pub fn find(graph: &Graph, curves: &mut [ConvexCurve], propagator: &mut Fbbt, budget: &mut Budget) {
    let mut by_column: Vec<(usize, usize)> =
        curves.iter().map(|convex| convex.curve.x.column).zip(0..).collect();
    by_column.sort_unstable();
    let mut unmatched = curves.len();
    let (mark, last_work) = (propagator.mark(), budget.used() + INDICATOR_SEARCH.for_size(graph.size()));
    for (value, binary) in
        [0.0, 1.0].into_iter().flat_map(|value| (0..graph.variable_count).map(move |own| (value, own)))
    {
        if unmatched == 0 || budget.used() > last_work || budget.interrupted() {
            return;
        }
        if !graph.integer[binary] || propagator.bounds(binary) != Interval::new(0.0, 1.0) {
            continue;
        }
        if propagator.tighten(binary, value, value).and_then(|()| propagator.propagate(budget)).is_ok() {
            for column in propagator.columns_changed_since(mark).filter(|&column| column != binary) {
                let first = by_column.partition_point(|pair| pair.0 < column);
                for &(_, index) in by_column[first..].iter().take_while(|pair| pair.0 == column) {
                    let ConvexCurve { curve, range: whole, indicator, .. } = &mut curves[index];
                    let range = curve.range(propagator.bounds(column));
                    let is_off = !range.is_empty() && range.width() <= SWITCHED_OFF * whole.width().min(1.0);
                    if indicator.is_none() && is_off {
                        let least = (curve.op.image(range) * Interval::point(curve.side.sign())).lower;
                        let off = Argument { column: binary, scale: 2.0 * value - 1.0, offset: 1.0 - value };
                        *indicator = least.is_finite().then_some(Indicator { off, range, least });
                        unmatched -= usize::from(indicator.is_some());
                    }
                }
            }
        }
        propagator.undo(mark);
    }
}
