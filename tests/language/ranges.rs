//! Ranges, catalogues, starts and curves are mathematics.

use minlp::{Problem, SolveError, minlp};

use crate::assert_near;

/// Checks many ranges in one model, which compiles faster than a model for each.
macro_rules! assert_ranges {
    ({ $($data:tt)* } $($name:ident: $Type:ty, ($($range:tt)*) => $lower:expr, $upper:expr;)*) => {{
        minlp::minlp! { model Ranged { $($data)* $(var $name: $Type in $($range)*;)* } }
        let problem = Ranged::default().compile().unwrap();
        let (lower, upper) = problem.variable_bounds();
        let expected = [$((stringify!($name), f64::from($lower), f64::from($upper))),*];
        for (at, expected) in expected.into_iter().enumerate() {
            assert_eq!((expected.0, lower[at], upper[at]), expected);
        }
    }};
}
pub(crate) use assert_ranges;

#[test]
fn a_caret_is_a_power_with_the_precedence_of_one() {
    assert_ranges! {
        { param bits: u32 = 8; param n: usize = 3; param base: f64 = 2.0; let four = 4; }
        million: f64, (0..=10^6) => 0, 1e6;
        half_open: u32, (0..2^bits) => 0, 255;
        product: f64, (2*10^3..=10^3*3) => 2000, 3000;
        signed: i64, (-10^6..=10^6) => -1e6, 1e6;
        difference: u32, (1 + 2^n..=2^bits - 1) => 9, 255;
        small: f64, (10^-3..=2^-n * 4) => 0.001, 0.5;
        floats: f64, (1.5^n..=base^bits) => 3.375, 256;
        grouped: i32, ((-2)^n..=2^(n + 1)) => -8, 16;
        tower: u32, ((2^3)^2..=2^3^2) => 64, 512;
        signed_tower: f64, (-2^-1^2..=- -2^2) => -0.5, 4;
        remainder: u32, (2^bits % 10..=2^four) => 6, 16;
        bracketed: f64, ((0..=10^2)) => 0, 100;
        no_top: f64, (10^2..) => 100, f64::INFINITY;
        no_bottom: f64, (..=-n^2) => f64::NEG_INFINITY, -9;
        shifted: u32, (2^n >> 1..=1 << 2^n) => 4, 256;
        roots: u32, (16^(1/2)..=1000^(1/3)) => 4, 10;
    }
}

#[test]
fn a_quotient_is_exact_for_a_float_and_rounds_for_an_integer() {
    type Length = f64;
    type Count = u32;
    assert_ranges! {
        { param n: usize = 7; param signed: i32 = -7; param width: f64 = 5.0; param cap: [u32; 4] = [3, 5, 9, 11]; }
        literals: f64, (1/4..=3/4) => 0.25, 0.75;
        symmetric: f64, (-n/2..=n/2) => -3.5, 3.5;
        entries: f64, (cap[0]/2..=cap[n/2]) => 1.5, 11;
        nested: f64, (1/(1/2)..=n/2*2) => 2, 7;
        aliased: Length, (0..=n/2) => 0, 3.5;
        whole: u32, (n/2..=n/2*2) => 3, 6;
        towards_zero: i32, (signed/2..=2^n/3*3) => -3, 126;
        half_open: Count, (0..n/2) => 0, 2;
        exponent: u32, (0..=2^(n/2)) => 0, 8;
        among_floats: u32, (width/2..=1/2 * width * 4) => 3, 10;
        rounded_up: u32, (0..=(n/2).ceil()) => 0, 4;
    }
}

#[test]
fn arithmetic_does_not_overflow_the_type_of_its_data() {
    assert_ranges! {
        { param small: u8 = 200; param zero: usize = 0; param top: u64 = u64::MAX; }
        narrow: i32, (zero - 1..=small * small) => -1, 40_000;
        wide: i64, (top - 2^64..=2^40) => -1, 1_099_511_627_776.0;
        huge: f64, (0..=2^200) => 0, 2f64.powi(200);
        capped: u8, (0..=2^10) => 0, 255;
        cast: f64, ((zero - 1) as f64..=(2^40) as u64) => -1, 1_099_511_627_776.0;
    }
}

#[test]
fn mathematics_reaches_into_choices_casts_and_calls() {
    fn twice(value: f64) -> f64 {
        2.0 * value
    }
    fn next(value: usize) -> usize {
        value + 1
    }
    fn widen<T: Into<u64>>(value: T) -> u64 {
        value.into()
    }
    fn around(value: u32) -> (u32, u32) {
        (value - 1, value + 1)
    }
    assert_ranges! {
        {
            param n: usize = 7; param bits: u32 = 8; param width: f64 = 5.0; param is_big: bool = true;
            param limit: Option<u32> = Some(3); let three = 3;
        }
        chosen: f64, (if is_big { 1/2 } else { width }
            ..=if !is_big { 1 } else if n > 2 { 10^3 } else { 0.5 }) => 0.5, 1000;
        matched: f64, (0..=2 * match limit { Some(top) if top > 1 => top/4, Some(_) => 1, None => panic!() }) => 0, 1.5;
        block: f64, (0..={ let top = n + 2; top^2/2 }) => 0, 40.5;
        listed: f64, ([1/4, 1/2][n/4]..=[10^3, 10^6][1]) => 0.5, 1e6;
        whole_range: f64, (if is_big { 1/2..=10^6 } else { 0..=n }) => 0.5, 1e6;
        casts: f64, ((n/2) as usize..=(n/2) as f64) => 3, 3.5;
        cast_powers: f64, (-n as f64^2..=(2^bits) as f64 + 2^n as u32) => -49, 384;
        converted: f64, (f64::from(bits/3)..=f64::from(2^bits)) => 2, 256;
        methods: f64, ((n/2).max(1)..=(2^bits - 1).min(10^6)) => 3.5, 255;
        receivers: f64, (n.min(9/2)..=width.clamp(2^3, 10^2)) => 4.5, 8;
        powers: f64, ((2^4).sqrt()..=(n/2).pow(2)) => 4, 12.25;
        extremes: f64, (std::cmp::min(n/2, 9)..=f64::max(width, 10^2)) => 3.5, 100;
        rust_methods: u32, ((2^bits).ilog2()..=n.saturating_add(10^2)) => 8, 107;
        float_arguments: f64, (twice(10^-3)..=twice(2^bits)) => 0.002, 512;
        whole_arguments: f64, (next(n/2)..=next(2^bits) + next(2^three)) => 4, 266;
        generic_argument: u64, (around(2^3).0..=widen(2^bits)) => 7, 256;
    }
}

#[test]
fn each_entry_of_a_family_has_its_own_range_and_start() {
    minlp! {
        model Family {
            param cap: Vec<u32> = vec![3, 5];
            var x[i in 0..3]: f64 in cap[i/2]/2..=2^(i+1), start 2^i + 3/4;
            var k: u32 in 0..=10^3, start (2^3) as u32 + { let n = 3; 10^n / 4 };
        }
    }
    let problem = Family::default().compile().unwrap();
    let (lower, upper) = problem.variable_bounds();
    assert_eq!(lower.as_slice(), [1.5, 1.5, 2.5, 0.0]);
    assert_eq!(upper.as_slice(), [2.0, 4.0, 8.0, 1000.0]);
    assert_eq!(problem.start_point().as_slice(), [1.75, 2.75, 4.75, 258.0]);
}

#[test]
fn another_macro_may_hand_over_a_part() {
    macro_rules! squared {
        ($base:expr, $range:expr) => {
            assert_ranges! { {} part: f64, (0..=$base^2) => 0, 16; whole: f64, ($range) => 0.5, 100; }
        };
    }
    squared!(1 + 3, 1 / 2..=10 ^ 2);
}

#[test]
fn catalogues_in_every_form() {
    minlp! {
        model Catalogues {
            param n: usize = 7;
            param stock: Vec<u32> = vec![1, 2];
            var listed: f64 in [1/4, 1/2, 3/4];
            var whole: u32 in [n/2, 2^3, 10^2] or 0;
            var borrowed: f64 in &[1/4, n/2];
            var grown: f64 in vec![1/4, 10^2];
            var given: f64 in one_of([1/4, n/2].iter().copied());
            var counted: u32 in one_of((0..=2^4).step_by(4));
            var mapped: f64 in one_of((0..2^2).map(|k| 2^k / 16));
            var chosen: f64 in one_of(if n > 1 { vec![1/4, 3/4] } else { stock.clone() });
            var reversed: f64 in one_of((1..4).map(|k| k / 4).rev());
            var collected: f64 in (1..4).map(|k| 10^-k).collect::<Vec<_>>();
            maximize reversed + collected + listed - (whole - 4)^2
                + borrowed + grown + given + counted + mapped + chosen;
        }
    }
    let plan = Catalogues::default().solve_with(&minlp::Options::default().gap(0.0)).unwrap();
    assert_eq!((plan.listed, plan.whole, plan.borrowed, plan.grown), (0.75, 3, 3.5, 100.0));
    assert_eq!((plan.given, plan.counted, plan.mapped, plan.chosen), (3.5, 16, 0.5, 0.75));
    assert_eq!((plan.reversed, plan.collected), (0.75, 0.1));
}

#[test]
fn the_points_of_a_curve() {
    fn diagonal(x: u32) -> (u32, u32) {
        (x, x)
    }
    minlp! {
        model Curved {
            param origin: (u8, u8) = (0, 0);
            var x: f64 in 0..=10^3;
            expr tuples = piecewise(x, &[(0, 0), (10^3, 1/2)]);
            expr arrays = piecewise(x, [[0, 0], [2*10^3, 3/2]]);
            expr named = piecewise(x, &[origin, (10^3, 2^3)]);
            expr mapped = piecewise(x, (0..4).map(|k| (10^k, k/2)));
            expr called = piecewise(x, [diagonal(0), diagonal(2^10)]);
            maximize x;
        }
    }
    let plan = Curved::default().solve().unwrap();
    assert_near(plan.tuples, 0.5);
    assert_near(plan.arrays, 0.75);
    assert_near(plan.named, 8.0);
    assert_near(plan.mapped, 1.5);
    assert_near(plan.called, 1000.0);
}

#[test]
fn a_number_that_has_no_value_is_an_error() {
    fn byte(value: u8) -> u8 {
        value
    }
    minlp! {
        model Faulty {
            param parts: [usize; 3] = [1; 3];
            param exponent: i32 = 2;
            param base: f64 = 4.0;
            param bits: [u32; 2] = [2; 2];
            var real: f64 in 0..=10 / parts[0];
            var whole[i in 1..2]: u32 in 0..=10 / parts[i];
            var listed: u32 in [1, 10 % parts[2]];
            var power: f64 in 0..=base^exponent;
            var root: f64 in 0..=base^0.5;
            var passed: u32 in 0..=byte(2^bits[0]);
            var cast: u32 in 0..=(2^bits[1]) as u8;
        }
    }
    let error = |change: fn(&mut Faulty)| {
        let mut model = Faulty::default();
        change(&mut model);
        match model.compile() {
            Err(SolveError::InvalidData { name, reason, .. }) => format!("{name}: {reason}"),
            other => panic!("expected a data error, and got {:?}", other.map(|_: Problem| ())),
        }
    };
    assert_eq!(error(|model| model.parts[0] = 0), "real: `10 / parts[0]` divides by zero");
    assert_eq!(error(|model| model.parts[1] = 0), "whole[1]: `10 / parts[i]` divides by zero");
    assert_eq!(error(|model| model.parts[2] = 0), "listed: `10 % parts[2]` divides by zero");
    assert_eq!(
        error(|model| (model.base, model.exponent) = (0.0, -1)),
        "power: `base^exponent` divides by zero"
    );
    assert_eq!(
        error(|model| model.exponent = 999),
        "power: `base^exponent` has a power that is too large for an `f64`"
    );
    assert_eq!(
        error(|model| model.base = -4.0),
        "root: `base^0.5` takes a negative number to a power that is not whole"
    );
    assert_eq!(
        error(|model| model.bits[0] = 8),
        "passed: `byte(2^bits[0])` needs 256 as a `u8`, which cannot hold it"
    );
    assert_eq!(
        error(|model| model.bits[1] = 8),
        "cast: `(2^bits[1]) as u8` needs 256 as a `u8`, which cannot hold it"
    );
}
