//! Formulas are mathematics, and constraints compare them.

use std::f64::consts::PI;

use minlp::minlp;

use crate::assert_near;

/// Asserts the value of each formula at `x = 3`, once with `x` a variable and once with `x` data.
macro_rules! values {
    ($x:ident; $($formula:tt => $expected:expr;)*) => {{
        minlp! {
            model OfVariable { var $x: f64; subject to { $($formula <= $x;)* } }
            model OfData { param $x: i32; var y: f64; subject to { $($formula <= y;)* } }
        }
        for problem in [OfVariable.compile().unwrap(), OfData::new(3).compile().unwrap()] {
            let rows = problem.derivatives().constraints(&[3.0]).unwrap() - problem.constraint_bounds().1;
            for (row, (text, expected)) in rows.iter().zip([$((stringify!($formula), $expected)),*]) {
                let (value, expected): (f64, f64) = (row + 3.0, expected);
                assert!((value - expected).abs() < 1e-12, "{text} is {value}, not {expected}");
            }
        }
    }};
}

#[test]
fn precedence_is_that_of_mathematics() {
    values! { x;
        (-x^2) => -9.0;
        (2 * x^2) => 18.0;
        (2^x^2) => 512.0;
        (x^-1) => 1.0 / 3.0;
        ((-x)^3) => -27.0;
        (4/3 * x) => 4.0;
        (x / 2) => 1.5;
        (18 / x / 2) => 3.0;
        (10 - x - 2) => 5.0;
        (x - -x) => 6.0;
        ((9 * x)^(1/3)) => 3.0;
        (1e1 * x + 1_000) => 1030.0;
    }
}

#[test]
fn functions_have_both_spellings() {
    values! { x;
        (x.powi(2) + x.powf(0.5) - sqrt(x)) => 9.0;
        ((x + 1).sqrt().ln().exp()) => 2.0;
        (f64::sqrt(3 * x)) => 3.0;
        (x.recip() + x.exp2()) => 8.0 + 1.0 / 3.0;
        (x.hypot(4) + (x^2).log(3)) => 7.0;
        (sin(PI * x / 6)) => 1.0;
        (sum(x^k for k in 0..3)) => 13.0;
        (prod(x + k for k in 0..3)) => 60.0;
        (sum(sum(x * j for j in 0..=i) for i in 0..3)) => 12.0;
    }
}

#[test]
fn data_of_any_numeric_type_mixes_with_no_casts() {
    struct Site {
        cost: f32,
        open: bool,
    }
    fn dist(i: usize, j: usize) -> usize {
        i.abs_diff(j)
    }
    minlp! {
        model Mixed {
            param sites: Vec<Site>;
            param count: u64;
            param shift: i8;
            var x: u8 in 2..=2;
            expr mixed = sites[0].cost * x + sites[0].open + count / shift + dist(1, 4);
            expr chosen = if sites[0].open && count % 2 == 1 { x^2 } else { x };
            expr halves = sum(i / 2 * x for i in 0..count);
            expr kinks = abs(shift) + min(shift, 1) + max(i * x for i in 1..3) + x.min(1) + x.max(5);
        }
    }
    let plan = Mixed::new(vec![Site { cost: 0.5, open: true }], 3, -2).solve().unwrap();
    assert_eq!((plan.mixed, plan.chosen, plan.halves, plan.kinks), (3.5, 4.0, 3.0, 10.0));
}

#[test]
fn every_form_of_constraint_holds() {
    minlp! {
        model Forms {
            param strict: bool;
            var x[i in 0..7]: f64 in -50.0..=50.0;
            maximize x[0] - x[1] + x[2] + x[3] - x[4] + x[5] + x[6];
            subject to {
                most: x[0] <= 1;
                x[1] >= 2;
                2 * x[2] == x[0] + 5;
                range: 1 <= x[3] + 1 <= 5;
                9 >= x[4] >= 5;
                between: x[0] <= x[5] <= x[4] + 1;
                if strict { x[6] <= 7 } else { x[6] <= 8 }
            }
        }
    }
    let plan = Forms::new(true).solve().unwrap();
    plan.x.values().zip(1..).for_each(|(&value, expected)| assert_near(value, f64::from(expected)));
    assert!(plan.slack("x[1] >= 2").is_some(), "a constraint with no name is named by its text");
    assert_near(Forms::new(false).solve().unwrap().x[6], 8.0);
}
