//! The user's names and lints, and the emitted code, leave each other alone.

/// Models among items that shadow the prelude, under every lint that a strict crate turns on.
#[deny(missing_docs, missing_debug_implementations, unused, unused_qualifications, unused_results)]
#[deny(trivial_casts, trivial_numeric_casts, elided_lifetimes_in_paths, single_use_lifetimes)]
#[deny(clippy::all, clippy::pedantic, clippy::nursery, clippy::unwrap_used, clippy::indexing_slicing)]
#[forbid(unsafe_code)]
mod strict {
    #![no_implicit_prelude]

    ::minlp::minlp! {
        #[derive(Debug)]
        pub model Result {
            param problem: [f64; 2];
            param options: usize;
            param unused: bool;
            let draft = 1.0;
            var x[sum in 0..options]: u32 in 0..=2^options - 1;
            var f: f64 in if unused { 0..=1/2 } else { 0..=(options/2).min(10^3) };
            var objective: bool;
            var r#type: bool;
            var Ok: bool;
            expr status = sum(problem[weight] * x[weight]^3 for weight in 0..options) + f.exp();
            maximize status + objective + r#type + Ok + draft;
            subject to {
                x: x[0] + x[1] <= 4;
                outcome: if objective { f <= 0 } else { either { f <= 0 } or { x[0] <= 0 } };
            }
        }
    }
}

mod shadowed {
    #![allow(dead_code, non_camel_case_types, unused_macros)]

    struct Option;
    struct Vec;
    struct Box;
    struct Sum;
    struct Solution;
    struct Options;
    trait Default {}
    trait Clone {}
    mod core {}
    mod std {}
    macro_rules! vec {
        () => {};
    }

    minlp::minlp! {
        pub model Problem {
            param top: u8 = 2;
            var x[i in 0..2]: u8 in [0, top^2/2];
            maximize prod(x[i] + 1 for i in 0..2);
        }
    }
}

#[test]
fn any_name_will_do() {
    let plan = strict::Result::new([1.0, 2.0], 2, false).solve().unwrap();
    assert!(plan.objective && plan.r#type && plan.Ok);
    assert_eq!((plan.x[0], plan.x[1], plan.objective().round()), (1, 3, 60.0));
    assert_eq!(shadowed::Problem::default().solve().unwrap().objective(), 9.0);
}

#[test]
fn a_function_may_share_its_name_with_a_variable_or_an_index() {
    fn cost(i: usize) -> usize {
        i + 1
    }
    minlp::minlp! {
        model Shared {
            var cost[i in 0..2]: bool;
            var exp: u8 in 0..=0;
            maximize sum(cost(min) * cost[min] for min in 0..2) + exp(exp);
        }
    }
    assert_eq!(Shared.solve().unwrap().objective(), 4.0);
}

#[test]
fn another_macro_may_write_a_model() {
    macro_rules! nearest {
        ($name:ident, $variable:ident: $Type:ty, $range:expr, $target:expr) => {
            minlp::minlp! {
                model $name { var $variable: $Type in $range; var x: bool; minimize ($variable - $target)^2 - x; }
            }
        };
    }
    nearest!(Nearest, k: i32, 0..=9, 1 + 3);
    assert_eq!(Nearest.solve().unwrap().k, 4);
}
