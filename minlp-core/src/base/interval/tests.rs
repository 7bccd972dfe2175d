use fastrand::Rng;

use super::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::base::math::properties::Curvature;

pub(crate) fn unary_operators() -> Vec<Unary> {
    use Unary::*;
    let powers = [2.0, 3.0, 4.0, 5.0, 0.5, 0.3, 1.5, -1.0, -2.0, -3.0, -0.5].map(Power);
    let rest = [PowerOf(0.4), PowerOf(3.0), Exp, Ln, Log10, Log2, Abs, Sin, Cos, Tan, Asin, Acos, Atan];
    [&powers[..], &rest, &[Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Floor, Ceil]].concat()
}

pub(crate) const BINARY_OPERATORS: [Binary; 11] = {
    use Binary::*;
    [Mul, Div, Pow, Min, Max, Atan2, Rem, Less, LessEq, Equal, When]
};

fn random_number(rng: &mut Rng) -> f64 {
    match rng.u8(..4) {
        0 => f64::from(rng.i8(-3..=3)),
        1 => 2.0 * rng.f64() - 1.0,
        2 => 20.0 * rng.f64() - 10.0,
        _ => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-6..4)),
    }
}

/// An interval that holds `value`, often at an end, and often unbounded.
pub(crate) fn around(value: f64, rng: &mut Rng) -> Interval {
    let mut reach = || match rng.u8(..8) {
        0 | 1 => 0.0,
        2 => f64::INFINITY,
        3 => value.abs(),
        _ => random_number(rng).abs(),
    };
    Interval::new(value - reach(), value + reach())
}

#[test]
fn unary_images_and_preimages_hold_every_sampled_point() {
    let mut rng = Rng::with_seed(1);
    for op in unary_operators() {
        for _ in 0..10_000 {
            let point = random_number(&mut rng);
            let (value, x) = (op.value(point), around(point, &mut rng));
            if value.is_finite() {
                assert!(op.image(x).contains(value), "{op:?} of {x:?} misses {value}");
                let result = around(value, &mut rng);
                assert!(
                    op.preimage(result, x).contains(point),
                    "{op:?} in {result:?} on {x:?} misses {point}"
                );
            }
        }
    }
}

#[test]
fn binary_images_and_preimages_hold_every_sampled_point() {
    let mut rng = Rng::with_seed(2);
    for op in BINARY_OPERATORS {
        for _ in 0..30_000 {
            let (first, second) = (random_number(&mut rng), random_number(&mut rng));
            let (value, a, b) = (op.value(first, second), around(first, &mut rng), around(second, &mut rng));
            if value.is_finite() {
                assert!(op.image(a, b).contains(value), "{op:?} of {a:?}, {b:?} misses {value}");
                let result = around(value, &mut rng);
                let (a_back, b_back) = op.preimage(result, a, b);
                assert!(
                    a_back.contains(first) && b_back.contains(second),
                    "{op:?} {first} {second} {result:?}"
                );
            }
        }
    }
}

#[test]
fn the_image_of_a_point_is_narrow() {
    for op in unary_operators() {
        for point in [-2.5, -0.3, 0.7, 1.9] {
            let (image, value) = (op.image(Interval::point(point)), op.value(point));
            assert!(if value.is_nan() { image.is_empty() } else { image.width() < 1e-12 }, "{op:?} {point}");
        }
    }
}

#[test]
fn only_inexact_arithmetic_is_widened() {
    let of = Interval::point;
    assert_eq!(Interval::new(-2.0, 3.0) * Interval::new(-5.0, 4.0) + of(1.0), Interval::new(-14.0, 13.0));
    assert_eq!(of(1.0) / of(3.0), Interval::new(1.0 / 3.0, (1.0f64 / 3.0).next_up()));
    assert_eq!(of(0.1) + of(0.2), Interval::new(0.3, 0.1 + 0.2));
    assert_eq!(of(1.0) / Interval::new(0.0, 2.0), Interval::new(0.5, f64::INFINITY));
    assert!((of(1.0) / Interval::ZERO).is_empty());
}

#[test]
fn a_preimage_leaves_out_what_cannot_give_the_result() {
    let near = |found: Interval, lower: f64, upper: f64| {
        assert!((found.lower - lower).abs() < 1e-6 && (found.upper - upper).abs() < 1e-6, "{found:?}");
    };
    near(Unary::Power(2.0).preimage(Interval::new(4.0, 9.0), Interval::new(-1.0, 10.0)), 2.0, 3.0);
    let sixth = std::f64::consts::FRAC_PI_6;
    near(Unary::Sin.preimage(Interval::new(0.5, 2.0), Interval::new(-3.0, 6.0)), sixth, 5.0 * sixth);
    let (a, _) =
        Binary::Mul.preimage(Interval::point(6.0), Interval::new(-1.0, 9.0), Interval::new(-2.0, 3.0));
    near(a, 2.0, 9.0);
}

#[test]
fn the_table_of_properties_agrees_with_values_and_derivatives() {
    for op in unary_operators() {
        for x in (-40..40).map(|step| 0.13 * f64::from(step) + 0.05) {
            let ([value, slope, second], at) = (op.jet(x), Interval::point(x));
            assert_eq!(op.is_defined_on(at), value.is_finite(), "{op:?} at {x}");
            let curvature = match op.properties().curvature {
                Curvature::Uniform(sign) => sign,
                Curvature::Odd(sign) => sign * x,
                Curvature::Alternating { start, length } => length - (x - start).rem_euclid(2.0 * length),
                Curvature::Steps => continue,
            };
            let agrees = slope * op.slope_signs(at).centre() > 0.0 && second * curvature >= 0.0;
            assert!(agrees || !value.is_finite(), "{op:?} at {x}");
        }
    }
}
