//! Models at the edge of what is defined, and at the edge of being a model.

use minlp::{Method, Options, Problem, SolveError, minlp};

use crate::assert_near;

fn value_and_gradient(problem: Result<Problem, SolveError>, point: &[f64]) -> (f64, Vec<f64>) {
    let mut derivatives = problem.unwrap().derivatives();
    (derivatives.objective(point).unwrap(), derivatives.gradient(point).unwrap().as_slice().to_vec())
}

/// The default method, and the loop as published.
fn methods() -> [Options; 2] {
    [Options::default(), Options::default().method(Method::ExactPenalty)]
}

#[test]
fn powers_and_roots_at_zero_and_below() {
    minlp! {
        model Constant { param p: f64; var x: f64; minimize x^p; }
        model Varying { var x: f64; var p: f64; minimize x^p; }
        model Root { var x: f64; var y: f64; minimize exp(sqrt(x) + y); }
    }
    let power = |x, p| value_and_gradient(Constant { p }.compile(), &[x]);
    assert_eq!(power(0.0, 1.5), (0.0, vec![0.0]));
    assert_eq!(power(0.0, 1.0), (0.0, vec![1.0]));
    assert_eq!(power(0.0, 0.0), (1.0, vec![0.0]));
    assert_eq!(power(-2.0, 3.0), (-8.0, vec![12.0]));
    assert_eq!(power(-2.0, -2.0), (0.25, vec![0.25]));
    assert!(power(-2.0, 0.5).0.is_nan());
    assert_near(power(1e-130, 0.5).1[0], 0.5e65);
    assert_eq!(value_and_gradient(Varying.compile(), &[-2.0, 2.0]), (4.0, vec![-4.0, 0.0]));
    assert_eq!(value_and_gradient(Varying.compile(), &[0.0, 2.0]), (0.0, vec![0.0, 0.0]));
    assert_eq!(value_and_gradient(Root.compile(), &[0.0, 0.0]), (1.0, vec![f64::INFINITY, 1.0]));
}

#[test]
fn an_optimum_where_a_root_is_infinitely_steep() {
    minlp! {
        model Steep { var x: f64 in 0.0..=4.0; var k: u32 in 0..=3; minimize sqrt(x) + x^1.5 + k^0.6; }
    }
    let plan = Steep.solve().unwrap();
    assert!(plan.k == 0 && plan.objective() < 1e-3, "{plan}");
}

#[test]
fn a_start_where_a_function_is_undefined() {
    minlp! {
        model Undefined {
            var x: f64 in -5.0..=5.0, start -3.0;
            var k: i32 in -3..=3, start 0;
            minimize x - ln(x) + 1 / k^2 + k^2 + k / 10;
        }
    }
    assert_near(Undefined.solve().unwrap().objective(), 2.9);
}

#[test]
fn empty_sums_and_families() {
    minlp! {
        model Empty {
            param n: usize;
            var x[i in 0..n]: f64 in 0.0..=1.0;
            minimize sum(x[i]^3 for i in 0..n) + prod(x[i] for i in 0..n) + exp(sum(x));
            subject to { sum(x) <= 1; each[i in 0..n]: x[i] >= 2; }
        }
    }
    for options in methods() {
        let plan = Empty::new(0).solve_with(&options).unwrap();
        assert!(plan.x.is_empty() && plan.objective() == 2.0);
    }
}

#[test]
fn a_constant_objective_or_none() {
    minlp! {
        model Constant { param top: u32; var k: u32 in 0..=top; maximize 7; subject to { k^2 >= top^2 - 1; } }
        model Feasibility { var k: u32 in 0..=9; var x: f64 in 0.0..=0.9; subject to { k + x == 4.5; } }
        model Nothing {}
    }
    for options in methods() {
        let plan = Constant { top: 7 }.solve_with(&options).unwrap();
        assert_eq!((plan.k, plan.objective()), (7, 7.0));
        assert_eq!(Nothing.solve_with(&options).unwrap().objective(), 0.0);
    }
    // The published loop is local, and may stall between the encodings of 7 and 9.
    assert_eq!(Constant { top: 9 }.solve().unwrap().k, 9);
    let plan = Feasibility.solve().unwrap();
    assert_eq!((plan.k, plan.objective()), (4, 0.0));
}

#[test]
fn no_integers_or_only_integers() {
    minlp! {
        model Continuous { var x: f64; var y: f64; minimize x^2 + y^2; subject to { x + y >= 2; } }
        model Discrete { var k: i32 in -7..=5; var on: bool; minimize (k + 4)^2 - on; }
    }
    for options in methods() {
        assert_near(Continuous.solve_with(&options).unwrap().objective(), 2.0);
        assert!(Discrete.solve_with(&options).unwrap().on);
    }
    assert_eq!(Discrete.solve().unwrap().k, -4);
}

#[test]
fn variables_with_one_value_or_no_use() {
    minlp! {
        model Idle {
            var fixed: i32 in -3..=-3;
            var only: f64 in [0.25];
            var unused: u32 in 2..=6;
            var free: f64;
            var x: f64;
            minimize (x - fixed * only)^2;
        }
    }
    for options in methods() {
        let plan = Idle.solve_with(&options).unwrap();
        assert!(
            (plan.fixed, plan.only) == (-3, 0.25) && (2..=6).contains(&plan.unused) && plan.free.is_finite()
        );
        assert!((plan.x + 0.75).abs() < 1e-3);
    }
}

#[test]
fn a_sum_of_100_000_terms_needs_no_deep_stack() {
    const TERMS: usize = 100_000;
    minlp! {
        model Long {
            var x[i in 0..TERMS]: f64;
            minimize sum(x[i] * exp(x[i]) for i in 0..TERMS);
            subject to { prod(x[i] for i in 0..TERMS) <= 1; }
        }
    }
    // The product's Hessian is dense, so only what asks for it may pay for it.
    let on_default_stack = std::thread::spawn(|| {
        let (mut derivatives, point) = (Long.compile().unwrap().derivatives(), vec![1.0; TERMS]);
        assert_eq!(derivatives.jacobian(&point).unwrap().nnz(), TERMS);
        (derivatives.objective(&point).unwrap(), derivatives.gradient(&point).unwrap()[TERMS - 1])
    });
    let (value, slope) = on_default_stack.join().unwrap();
    assert_near(value, TERMS as f64 * std::f64::consts::E);
    assert_near(slope, 2.0 * std::f64::consts::E);
}
