//! Finds where the stand-ins of a branch stay while it is not taken: a point at which its formulas are defined.

use fastrand::Rng;

use super::bounds::without_curves;
use super::support::{Support, substituted};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Fbbt;
use crate::model::problem::{Builder, Label, Problem, Sum, Variable};

/// A nonlinear row that would need a larger M than this gets stand-ins too, which need only small ones.
pub(super) const LARGEST_PLAIN_M: f64 = 1e6;
/// The points that are tried.
const TRIES: usize = 64;
/// Where a bound is missing, points are drawn from this far beyond the value that is nearest to zero.
const OPEN_REACH: f64 = 4.0;

pub(super) enum IdlePoint {
    /// Values for the variables at which the formula is defined and small, and its value there.
    At(Vec<f64>, f64),
    /// It is proved that the formula is nowhere defined.
    Nowhere,
    Unknown,
}

/// `support` is that of `formula`.
pub(super) fn idle_point(
    source: &Problem,
    formula: &Sum,
    support: &Support,
    bounds: &[Interval],
) -> IdlePoint {
    let mut builder = Builder::new();
    let mut copy = |&index: &usize| {
        let Interval { lower, upper } = bounds[index];
        Sum::variable(
            builder.add_variable(Variable { lower, upper, ..source.variables[index] }, Label::Helper),
        )
    };
    let copies: Vec<Sum> = support.variables.iter().map(&mut copy).collect();
    let body = substituted(&mut builder, source, formula, support, &copies);
    builder.add_row(body, f64::NEG_INFINITY, f64::INFINITY, Label::Helper);
    let alone = builder.finish();
    let mut domain = Fbbt::new(&without_curves(alone.clone()));
    if domain.propagate(&mut Budget::unlimited()).is_err() {
        return IdlePoint::Nowhere;
    }

    let (mut best, mut least, mut rng) = (IdlePoint::Unknown, f64::INFINITY, Rng::with_seed(0));
    for attempt in 0..TRIES {
        let share = || [0.5, 0.0, 1.0].get(attempt).copied().unwrap_or_else(|| rng.f64());
        let Some(point) = draw(&alone, &mut domain, share) else { continue };
        let value = alone.values_at(&point).of(&alone.rows[0].body);
        if value.abs() < least {
            (best, least) = (IdlePoint::At(point, value), value.abs());
        }
        if least <= LARGEST_PLAIN_M {
            break;
        }
    }
    best
}

/// Fixes one variable after another, each at a `share` of the range that the earlier ones leave it.
fn draw(problem: &Problem, domain: &mut Fbbt, mut share: impl FnMut() -> f64) -> Option<Vec<f64>> {
    let mark = domain.mark();
    let fix = |(index, variable): (usize, &Variable)| {
        let range = domain.bounds(index);
        let closed =
            |end: f64| if end.is_finite() { end } else { range.clamp(0.0) + OPEN_REACH.copysign(end) };
        let range = Interval::new(closed(range.lower), closed(range.upper));
        let value = range.clamp(variable.nearest(range.lower + share() * range.width()));
        let fixed =
            domain.tighten(index, value, value).and_then(|()| domain.propagate(&mut Budget::unlimited()));
        fixed.ok().map(|()| value)
    };
    let point = problem.variables.iter().enumerate().map(fix).collect();
    domain.undo(mark);
    point
}
