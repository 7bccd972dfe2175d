//! `model`, `param`, `let`, `var` and `expr`.

use std::ops::RangeInclusive;

use minlp::nalgebra::DMatrix;
use minlp::{Options, Problem, Solution, SolveError, minlp};

use crate::assert_near;

fn bounds(problem: &Problem) -> Vec<(f64, f64)> {
    let (lower, upper) = problem.variable_bounds();
    lower.iter().copied().zip(upper.iter().copied()).collect()
}

#[test]
fn new_takes_the_params_that_have_no_default() {
    minlp! {
        #[derive(Clone, Debug, PartialEq)]
        model Order {
            param name: String;
            param spare: u8 = 2;
            param sizes: Vec<f64>;
            param count: usize = sizes.len();
            let total: f64 = sizes.iter().sum();
            let (low, high) = (total, total + f64::from(spare));
            var x: f64 in low..=high;
            maximize x + name.len() + count;
        }
    }
    let order = Order::new("ab".into(), vec![1.0, 2.5]);
    assert_eq!(order.clone(), Order { name: "ab".into(), spare: 2, sizes: vec![1.0, 2.5], count: 2 });
    assert_near(order.solve().unwrap().objective(), 9.5);
}

#[test]
fn default_exists_when_every_param_has_one() {
    minlp! {
        #[derive(Default)]
        model Derived { param top: i32 = 4; var x: i32 in 0..top; maximize x; }
        model Plain { param a: u8 = 1; param b: u8 = 2; var x: u8 in a..=b; maximize x; }
    }
    assert_eq!(Derived::default().solve().unwrap().x, 3);
    assert_eq!(Plain { b: 7, ..Default::default() }.solve().unwrap().x, 7);
}

#[test]
fn a_variable_comes_back_in_its_own_type() {
    minlp! {
        model Types {
            var on: bool;
            var small: u8;
            var signed: i16;
            var count: usize in ..=7;
            var large: i64 in -5_000_000_000..=5_000_000_000;
            var real: f64 in -1..2.5;
            maximize on + small - signed + count - large - real;
        }
    }
    let plan = Types.solve_with(&Options::default().gap(0.0)).unwrap();
    let integers: (bool, u8, i16, usize, i64) = (plan.on, plan.small, plan.signed, plan.count, plan.large);
    assert_eq!(integers, (true, 255, i16::MIN, 7, -5_000_000_000));
    assert_near(plan.real, -1.0);
}

#[test]
fn ranges_are_rusts() {
    const INFINITY: f64 = f64::INFINITY;
    minlp! {
        model Ranges {
            param given: RangeInclusive<f64>;
            param tops: [u32; 2];
            var free: f64;
            var whole: i64;
            var natural: u64;
            var open: i32 in 0..5;
            var no_top: f64 in 0.0..;
            var no_bottom: f64 in ..=3.0;
            var rounded: i32 in 0.5..=2.5;
            var named: f64 in given;
            var each[i in 0..2]: u32 in i..tops[i], start i + 1;
        }
    }
    let problem = Ranges::new(1.0..=2.0, [4, 9]).compile().unwrap();
    let expected = [
        (-INFINITY, INFINITY),
        (-INFINITY, INFINITY),
        (0.0, INFINITY),
        (0.0, 4.0),
        (0.0, INFINITY),
        (-INFINITY, 3.0),
        (1.0, 2.0),
        (1.0, 2.0),
        (0.0, 3.0),
        (1.0, 8.0),
    ];
    assert_eq!(bounds(&problem), expected);
    assert_eq!(problem.integer_variables(), [1, 2, 3, 6, 8, 9]);
    assert_eq!(problem.start_point().as_slice()[8..], [1.0, 2.0]);
}

#[test]
fn a_catalogue_gives_one_of_its_values_exactly() {
    minlp! {
        model Plates {
            param sizes: Vec<f64>;
            var listed: f64 in [0.5, 0.8, 1.2];
            var stocked: f64 in one_of(&sizes);
            var bolts: u32 in [4, 6, 12];
            minimize (listed - 0.9)^2 + (stocked - 2)^2 + (bolts - 10)^2;
        }
    }
    let plan = Plates::new(vec![3.3, 0.1, 1.7]).solve().unwrap();
    assert_eq!((plan.listed, plan.stocked, plan.bolts), (0.8, 1.7, 12));
}

#[test]
fn an_expr_is_a_field_and_may_use_earlier_entries() {
    minlp! {
        model Savings {
            var paid[year in 0..3]: u32 in 0..=2;
            expr balance[year in 0..3] = paid[year] + if year > 0 { 2 * balance[year - 1] } else { 0 };
            expr unused = sqrt(balance[2] + 2);
            maximize balance[2];
        }
    }
    let plan = Savings.solve().unwrap();
    assert_eq!(plan.balance.values().copied().collect::<Vec<f64>>(), [2.0, 6.0, 14.0]);
    assert_eq!(plan.unused, 4.0);
}

minlp! {
    /// Generics of every kind.
    pub(crate) model Generic<'a, T, const N: usize> where T: Copy + Into<f64> {
        param weights: &'a [T; N];
        var x[i in 0..N]: bool;
        let weight = |i: usize| -> f64 { weights[i].into() };
        maximize sum(weight(i) * x[i] for i in 0..N);
    }

    model Borrowing<'a> {
        param target: &'a f64;
        var x: i32 in -9..=9;
        minimize (x - target)^2;
    }
}

#[test]
fn models_have_generics_and_lifetimes() {
    assert_eq!(Generic { weights: &[1i8, -2, 3] }.solve().unwrap().objective(), 4.0);
    let outlives_its_data = {
        let target = 2.2;
        Borrowing::new(&target).solve().unwrap()
    };
    assert_eq!(outlives_its_data.x, 2);
}

#[test]
fn cfg_leaves_out_a_statement() {
    minlp! {
        model Configured {
            #[cfg(any())]
            param absent: Missing;
            /// A documented variable.
            var x: u8 in 0..=9;
            #[cfg(any())]
            var y: u8;
            #[cfg(any())]
            minimize y + absent;
            #[cfg(test)]
            maximize x;
            subject to {
                #[cfg(any())]
                cap: x <= 1;
                #[cfg(test)]
                cap: x <= 5;
            }
        }
    }
    assert_eq!(Configured::new().solve().unwrap().x, 5);
}

#[test]
fn models_options_and_results_cross_threads() {
    fn crosses<T: Send + Sync + 'static>() {}
    minlp! {
        model Sent { param risk: DMatrix<f64>; var x[i in 0..risk.nrows()]: bool; maximize sum(x); }
    }
    crosses::<(Sent, Options, Problem, Solution<Sent>, SolveError)>();
    let model = Sent::new(DMatrix::zeros(3, 3));
    let plan = std::thread::spawn(move || model.solve()).join().unwrap().unwrap();
    assert_eq!(plan.objective(), 3.0);
}
