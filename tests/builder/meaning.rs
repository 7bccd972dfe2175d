//! Each function and each piece of logic means what plain Rust says it does.

use minlp::{Constraint, Expr, Outcome, ProblemBuilder, SolveError, Status, Variable};

#[track_caller]
fn proved(model: &ProblemBuilder, optimum: f64) -> Outcome {
    let outcome = model.build().unwrap().solve().unwrap();
    assert_eq!(outcome.status(), Status::Optimal, "{outcome}");
    assert!((outcome.objective() - optimum).abs() <= 1e-4 * optimum.abs() + 1e-5, "not {optimum}: {outcome}");
    outcome
}

#[test]
fn every_function_has_the_value_of_its_namesake() {
    macro_rules! check {
        ($x:ident, $y:ident: $($formula:expr),*) => {$({
            let mut model = ProblemBuilder::new();
            let ($x, $y) = (model.continuous("x", 0.37..=0.37), model.continuous("y", 2.6..=2.6));
            model.minimize($formula);
            let ($x, $y) = (0.37_f64, 2.6_f64);
            let (found, expected): (f64, f64) = (model.build().unwrap().solve().unwrap().objective(), $formula);
            assert!((found - expected).abs() < 1e-12, "{}: {found} is not {expected}", stringify!($formula));
            let _ = ($x, $y);
        })*};
    }
    check!(x, y:
        x.sqrt() - y.recip(), x.exp() * y.exp2(), x.ln() / y.log10(), 2.5 - x.log2() - y, x.log(y), x.hypot(y),
        x.sin() + 2.0 * y.cos() + 3.0 * x.tan(), x.asin() + 2.0 * x.acos() + 3.0 * y.atan(), x.atan2(-y),
        x.sinh() + 2.0 * y.cosh() + 3.0 * x.tanh(), x.asinh() + 2.0 * y.acosh() + 3.0 * x.atanh(),
        x.powi(-3) + y.powf(x), (x - y).abs(), x.min(y) - 2.0 * x.max(y), y.clamp(x, 1.9), 1.5 / x + y / 0.4,
        y.floor() + 10.0 * x.ceil() + 100.0 * (-y).round(), -(x + 0.1) * (y - 0.2));
}

#[test]
fn sums_products_and_extremes_take_iterators() {
    let mut model = ProblemBuilder::new();
    let sides: Vec<Variable> = (0..3).map(|i| model.continuous(format!("side[{i}]"), 0.1..=9.0)).collect();
    model.constraint("length", sides.iter().sum::<Expr>().leq(6.6));
    model.maximize(sides.iter().product::<Expr>());
    proved(&model, 2.2_f64.powi(3));
    model.constraint("spread", (Expr::max_of(&sides) - Expr::min_of(&sides)).geq(1.5));
    model.maximize(Expr::min_of(&sides));
    proved(&model, 1.7);
}

#[test]
fn logic_agrees_with_enumeration() {
    type Rule = (fn(Variable, Variable, Variable) -> Constraint, fn(bool, bool, i32) -> bool);
    let rules: [Rule; 9] = [
        (|a, b, _| a | !b, |a, b, _| a || !b),
        (|a, b, k| a & b & k.leq(1.5), |a, b, k| a && b && k <= 1),
        (|a, _, k| k.leq(0) | k.geq(4) | a, |a, _, k| k <= 0 || k >= 4 || a),
        (|a, b, k| (a & !b).implies(k.equals(3)), |a, b, k| !a || b || k == 3),
        (|a, b, k| (k.equals(2) | b).implies(!a), |a, b, k| !((k == 2 || b) && a)),
        (|a, _, k| !(k.between(0.5, 3.2) & a), |a, _, k| !((1..=3).contains(&k) && a)),
        (|a, b, k| !a.implies(b.implies((0.1 * k).geq(0.3))), |a, b, k| a && b && k < 3),
        (
            |a, b, k| (Expr::from(!k.equals(1)) + a + b).equals(2),
            |a, b, k| [k != 1, a, b].map(u8::from).iter().sum::<u8>() == 2,
        ),
        (|a, b, k| a.if_else(k, 2 * b).geq(2), |a, b, k| if a { k >= 2 } else { b }),
    ];
    for (number, (built, plain)) in rules.into_iter().enumerate() {
        for (a, b, k) in (0..20).map(|case| (case % 2, case / 2 % 2, case / 4)) {
            let mut model = ProblemBuilder::new();
            let variables = [model.binary("a"), model.binary("b"), model.integer("k", 0..5)];
            model.constraint("rule", built(variables[0], variables[1], variables[2]));
            model.constraint(
                "case",
                Constraint::all(variables.iter().zip([a, b, k]).map(|(own, at)| own.equals(at))),
            );
            let result = model.build().unwrap().solve();
            assert!(matches!(result, Ok(_) | Err(SolveError::Infeasible { .. })), "{result:?}");
            assert_eq!(result.is_ok(), plain(a == 1, b == 1, k), "rule {number} at {a}, {b}, {k}");
        }
    }
}

#[test]
fn catalogues_curves_and_tables_are_exact() {
    let (sizes, price) = ([0.5, 0.8, 1.2], [9.9, 3.1, 2.4, 4.7]);
    let mut model = ProblemBuilder::default();
    let size = model.catalogue("size", &sizes);
    let grade = model.integer("grade", 1..4);
    let flow = model.semicontinuous("flow", 2.5..=8.0);
    model.start(flow, 3.0);
    model.constraint("carries", (flow * size * grade).geq(7.3));
    model.minimize(grade.select(price) + 2.2 * size + flow.piecewise(&[(0.0, 0.0), (4.0, 4.4), (8.0, 6.0)]));
    let cost = |(size, grade): (f64, usize)| {
        let flow = f64::max(7.3 / (size * grade as f64), 2.5);
        (flow <= 8.0).then(|| price[grade] + 2.2 * size + f64::min(1.1 * flow, 2.8 + 0.4 * flow))
    };
    let choices = sizes.into_iter().flat_map(|size| (1..4).map(move |grade| (size, grade)));
    let outcome = proved(&model, choices.filter_map(cost).fold(f64::MAX, f64::min));
    assert_eq!((outcome[size], outcome[grade]), (1.2, 2.0));
    #[cfg(feature = "serde")]
    {
        let stored: Outcome = serde_json::from_str(&serde_json::to_string(&outcome).unwrap()).unwrap();
        assert_eq!(stored[flow], outcome[flow]);
    }
}

#[test]
fn ordered_sets_need_no_bounds() {
    let wanted = [2.3, -0.4, 1.9, -2.1, 0.2];
    let total: f64 = wanted.iter().map(|own| own * own).sum();
    for (is_first_type, kept) in [(true, 2.3 * 2.3), (false, 1.9 * 1.9 + 2.1 * 2.1)] {
        let mut model = ProblemBuilder::new();
        let x: Vec<Variable> = (0..5).map(|i| model.continuous(format!("x[{i}]"), ..)).collect();
        model.minimize(x.iter().zip(wanted).map(|(x, wanted)| (x - wanted).powi(2)).sum::<Expr>());
        model.constraint("set", if is_first_type { Constraint::sos1(x) } else { Constraint::sos2(x) });
        proved(&model, total - kept);
    }
}

#[test]
fn decimal_data_that_cancels_leaves_nothing() {
    let mut model = ProblemBuilder::new();
    let (x, y) = (model.continuous("x", ..), model.continuous("y", 0.0..=1.0));
    model.constraint("tie", (0.1 * x + 0.2 * x - 0.3 * x + y + 0.1 + 0.2).leq(0.3));
    model.maximize(y);
    proved(&model, 0.0);
}

#[test]
fn objectives_have_ranks_and_formulas_have_names() {
    let mut model = ProblemBuilder::new();
    let (a, b) = (model.integer("a", 0..=9), model.integer("b", 0..=9));
    model.constraint("fits", (0.7 * a + 0.7 * b).leq(4.5));
    model.expression("load", 0.7 * (a + b));
    model.maximize(a + b);
    model.then_minimize((a - 1.8).powi(2));
    let outcome = proved(&model, 6.0);
    assert_eq!((outcome[a], outcome[b], outcome.objectives().len()), (2.0, 4.0, 2));
    assert!((outcome.value("load").unwrap() - 4.2).abs() < 1e-12);

    let (options, mut seen) = (minlp::Options::default(), Vec::new());
    let watched = model.build().unwrap().solve_watched(&options, |progress| {
        seen.extend(progress.value("a"));
        std::ops::ControlFlow::Continue(())
    });
    assert_eq!(seen.last(), Some(&watched.unwrap()[a]));
    let lazy = model.solve_lazily(&options, |_, _| {}).unwrap_err();
    assert_eq!(
        lazy.to_string(),
        "`objective`: lazy constraints need a model with one objective, and this has ranked ones"
    );

    model.constraint("demand", (a + b).geq(7));
    let nearest = model.build().unwrap().least_violation(&["fits"], &options).unwrap();
    assert!(matches!(nearest.objectives(), [miss] if (miss - 0.4).abs() < 1e-5), "{nearest}");
}
