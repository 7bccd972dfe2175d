//! User functions: differentiated like any formula, and opaque to proofs and to export.

use minlp::{Options, Real, SolveError, Status, minlp};

/// The square root by Heron's method, with a loop whose length depends on the argument. NaN below 1.
fn heron<D: Real>(square: D) -> D {
    if square < 1.0 {
        return D::from(f64::NAN);
    }
    let mut root = square;
    while (root * root - square).abs() > 1e-13 * square {
        root = 0.5 * (root + square / root);
    }
    root
}

minlp! {
    model Field {
        param most: f64;
        var plots: u32 in 0..=9;
        var extra: f64 in -20.0..=most, start -20.0;
        expr side = heron(4 * plots + extra);
        minimize (side - 5)^2 + 0.1 * (extra + 1)^2;
    }
}

#[test]
fn a_solution_is_found_from_an_undefined_start_and_comes_with_no_proof() {
    let plan = Field { most: 3.0 }.solve().unwrap();
    let at = |plots: u32, extra: f64| {
        ((4.0 * f64::from(plots) + extra).sqrt() - 5.0).powi(2) + 0.1 * (extra + 1.0).powi(2)
    };
    let grid = (1..=9).flat_map(|plots| (-3000..=3000).map(move |step| at(plots, f64::from(step) / 1e3)));
    assert!((plan.objective() - grid.fold(f64::INFINITY, f64::min)).abs() < 1e-6, "{plan}");
    assert!((plan.objective() - at(plan.plots, plan.extra)).abs() < 1e-12);
    assert_eq!((plan.status(), plan.bound(), plan.gap()), (Status::Feasible, None, None));
    assert!(plan.why_no_bound().unwrap().contains("`heron`"), "{plan}");
}

#[test]
fn a_function_that_is_nan_everywhere_gives_no_solution_and_no_proof_of_that() {
    minlp! {
        model Nowhere {
            var n: u32 in 0..=3;
            var x: f64 in -9.0..=-4.0;
            subject to { rooted: heron(n + x) >= 1; }
        }
    }
    for options in [Options::default(), Options::default().method(minlp::Method::ExactPenalty)] {
        let error = Nowhere.solve_with(&options).unwrap_err();
        assert!(matches!(error, SolveError::NoSolution { .. }), "{error}");
        assert!(error.to_string().ends_with("`rooted` is undefined"), "{error}");
    }
}

#[test]
fn it_prints_by_name_and_is_refused_for_export_by_name() {
    let problem = Field { most: 3.0 }.compile().unwrap();
    assert!(problem.to_string().contains("heron(4*plots + extra)"), "{problem}");
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("field.nl");
    let error = problem.write_nl(&path).unwrap_err().to_string();
    assert!(error.contains("`heron`") && !path.exists(), "{error}");
}
