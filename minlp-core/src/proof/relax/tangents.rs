//! Tangents to convex curves, cones and shapes, which hold in the whole tree.

use smallvec::SmallVec;

use super::inequality::Inequality;

use super::lines::{Curve, Line};
use crate::base::interval::Interval;
use crate::model::graph::Argument;
use crate::proof::convexity::{Shape, Structure};

/// Past this slope a milder cut is preferred, if one does the job.
const STEEP: f64 = 1e4;
/// Shares of the way to the centre of the range, tried in turn where the tangent at the point itself is no good.
const NUDGES: [f64; 5] = [1e-1, 1e-2, 1e-3, 1e-5, 1e-8];
/// An indicator this near to zero says too little of where the tangent should touch.
const LEAST_INDICATOR: f64 = 1e-6;
/// Past this many steps from zero, the difference of two neighbouring values has too few digits.
const FURTHEST_CHORD: f64 = 1e4;

/// The point to cut off, and the share by which it must be.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub point: &'a [f64],
    pub share: f64,
    /// The factor on each cut. The simplex method holds a row with larger numbers more tightly.
    pub magnification: f64,
}

impl Target<'_> {
    /// `direct` if it is mild, else the first milder alternative that cuts the point off as well.
    fn choose(
        self,
        direct: Inequality,
        alternatives: impl Iterator<Item = Inequality>,
    ) -> Option<Inequality> {
        let (direct, alternatives) =
            (direct.magnified(self.magnification), alternatives.map(|cut| cut.magnified(self.magnification)));
        let is_finite = direct.violation(self.point).is_finite();
        if is_finite && !direct.is_violated(self.point, self.share) {
            return None;
        }
        let steepness = if is_finite { direct.steepness() } else { f64::INFINITY };
        if steepness <= STEEP * self.magnification {
            return Some(direct);
        }
        let mut milder = alternatives.filter(|cut| cut.steepness() < 0.1 * steepness);
        milder.find(|cut| cut.is_violated(self.point, self.share)).or(is_finite.then_some(direct))
    }
}

/// A binary that switches off the argument of a curve.
#[derive(Clone, Copy, Debug)]
pub struct Indicator {
    /// One where the argument is switched off, and zero elsewhere.
    pub off: Argument,
    /// The range of the argument then, and the least value of the curve.
    pub range: Interval,
    pub least: f64,
}

/// A curve that is convex on the whole range of its argument.
#[derive(Clone, Copy, Debug)]
pub struct ConvexCurve {
    pub curve: Curve,
    pub range: Interval,
    pub is_integer: bool,
    pub indicator: Option<Indicator>,
}

impl ConvexCurve {
    /// The tangent, or for an integer argument the line through its two nearest values.
    fn line(&self, at: f64) -> Line {
        let (x, at) = (self.curve.x, self.range.clamp(at));
        let below = ((at - x.offset) / x.scale).floor();
        let chord = |first: f64| {
            let between = Interval::point(x.value(first)).hull(Interval::point(x.value(first + 1.0)));
            let chord = self.curve.chord(between);
            let is_usable = self.range.intersect(between) == between && chord.slope.is_normal();
            (is_usable && between.magnitude() < FURTHEST_CHORD * between.width()).then_some(chord)
        };
        let is_whole = x.value(below) == at;
        let found = self.is_integer.then(|| chord(below).or_else(|| is_whole.then(|| chord(below - 1.0))?));
        found.flatten().unwrap_or_else(|| self.curve.tangent(at))
    }

    /// The cut that touches at `at`, raised to meet the curve where the indicator is off.
    pub fn cut_at(&self, at: f64) -> Inequality {
        let line = self.line(at);
        let cut = self.curve.cut(line);
        let Some(Indicator { off, range, least }) = self.indicator else { return cut };
        let highest = line.value_at(range.lower).max(line.value_at(range.upper));
        if least > highest {
            cut.plus(least - highest, off).allowing_for(highest.abs() + least.abs())
        } else {
            cut
        }
    }

    /// Where the perspective of the curve is touched at `near`.
    pub fn place(&self, near: &[f64]) -> f64 {
        let mut at = self.curve.x.value(near[self.curve.x.column]);
        if let Some(Indicator { off, range, .. }) = self.indicator {
            let on = 1.0 - off.value(near[off.column]);
            if on > LEAST_INDICATOR {
                at = range.clamp(at) + (at - range.clamp(at)) / on;
            }
        }
        self.range.clamp(at)
    }

    /// A cut that touches near `near` and cuts off the target.
    pub fn separate(&self, near: &[f64], target: Target) -> Option<Inequality> {
        let (Curve { column, side, op, .. }, at) = (self.curve, self.place(near));
        let level = std::iter::once_with(|| {
            let reached = Interval::new(f64::NEG_INFINITY, side.sign() * target.point[column]);
            op.preimage(reached * Interval::point(side.sign()), self.range).clamp(at)
        });
        let nudged = NUDGES.iter().map(|share| at + share * (self.range.centre() - at));
        target.choose(self.cut_at(at), level.chain(nudged).map(|at| self.cut_at(at)))
    }
}

/// `root^2 <= first * second`, where neither factor is negative. A constant root has a scale of zero.
#[derive(Clone, Copy, Debug)]
pub struct RotatedCone {
    pub root: Argument,
    pub first: Argument,
    pub second: Argument,
}

impl RotatedCone {
    /// The plane that touches where the root is `ratio` times the second factor.
    pub fn cut_at(&self, ratio: f64) -> Inequality {
        // The last weight is rounded outwards, as the second factor may have no bound to charge the error to.
        let square = (ratio * ratio) * (1.0 + 8.0 * f64::EPSILON);
        Inequality::default().plus(-1.0, self.first).plus(2.0 * ratio, self.root).plus(-square, self.second)
    }

    pub fn separate(&self, near: &[f64], target: Target) -> Option<Inequality> {
        let [root, first, second] = [self.root, self.first, self.second].map(|x| x.value(near[x.column]));
        let (first, second) = (first.max(0.0), second.max(0.0));
        if root == 0.0 {
            return None;
        }
        let symmetric =
            std::iter::once_with(|| ((2.0 * root).hypot(first - second) + first - second) / (2.0 * root));
        target.choose(self.cut_at(root / second), symmetric.map(|ratio| self.cut_at(ratio)))
    }
}

/// The tangent to `shape` at `share` of the way from `near` to the centre of its inputs' ranges.
pub fn shape_cut(structure: &Structure, shape: &Shape, near: &[f64], share: f64) -> Inequality {
    let place = |x: &Argument| {
        let range = x.image(structure.ranges[x.column]);
        let at = range.clamp(x.value(near[x.column]));
        at + share * (range.centre() - at)
    };
    let at: SmallVec<[f64; 8]> = shape.inputs.iter().map(place).collect();
    let mut slopes = Vec::with_capacity(at.len());
    let (sign, value) = (shape.side.sign(), shape.linearize(&at, &mut slopes));
    let start = Inequality::holding(shape.column, shape.side).plus_constant(sign * value);
    let terms = shape.inputs.iter().zip(at).zip(slopes);
    terms.fold(start, |cut, ((&x, at), slope)| cut.plus_slope(sign * slope, x, at))
}

pub fn separate_shape(
    structure: &Structure,
    shape: &Shape,
    near: &[f64],
    target: Target,
) -> Option<Inequality> {
    let nudged = NUDGES.iter().map(|&share| shape_cut(structure, shape, near, share));
    target.choose(shape_cut(structure, shape, near, 0.0), nudged)
}
