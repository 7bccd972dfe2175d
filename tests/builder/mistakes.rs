//! A mistake is an error value that names its place.

use minlp::{Constraint, Expr, Options, ProblemBuilder, SolveError, Variable};

/// The error once `add` has had a builder with a real `x` and an integer `k`.
fn error_of(add: impl FnOnce(&mut ProblemBuilder, Variable, Variable)) -> String {
    let mut model = ProblemBuilder::new();
    let (x, k) = (model.continuous("x", 0.5..=2.5), model.integer("k", 0..=3));
    add(&mut model, x, k);
    model.constraint("later", x.leq(k));
    let error = model.build().unwrap_err();
    assert!(matches!(error, SolveError::InvalidData { .. }));
    error.to_string()
}

#[test]
fn a_number_that_is_not_finite_is_refused_wherever_it_stands() {
    let formulas: [fn(Variable, f64) -> Expr; 6] = [
        |x, bad| bad * x,
        |x, bad| x / bad,
        |x, bad| x.powf(bad),
        |x, bad| x.min(bad),
        |x, bad| 0.0 * (x + bad).exp(),
        |x, bad| x + Expr::from(bad).max(1.0),
    ];
    for (formula, bad) in formulas.into_iter().flat_map(|own| [(own, f64::NAN), (own, f64::INFINITY)]) {
        let error = error_of(|model, x, _| model.constraint("cap", formula(x, bad).leq(1.5)));
        assert_eq!(error, format!("`cap`: a number in it is {bad}, and must be finite"));
    }
    assert!(error_of(|model, x, _| model.minimize(x + Expr::from(1.5) / 0.0)).starts_with("`objective`: "));
    assert_eq!(error_of(|model, x, _| model.start(x, f64::NAN)), "`x`: its start is NaN");
    assert_eq!(
        error_of(|model, x, _| model.constraint("c", x.between(f64::NAN, 1.0))),
        "`c`: its lower bound is NaN"
    );
    assert!(
        error_of(|model, x, _| model.minimize(x.piecewise(&[(0.0, f64::NAN), (3.0, 1.0)]))).contains("NaN")
    );
}

#[test]
fn an_empty_range_is_refused() {
    assert_eq!(
        error_of(|model, _, _| _ = model.continuous("y", 2.5..=1.5)),
        "`y`: its range, from 2.5 to 1.5, is empty"
    );
    assert_eq!(error_of(|model, _, _| _ = model.integer("n", 3..3)), "`n`: its range, from 3 to 2, is empty");
    assert_eq!(
        error_of(|model, _, _| _ = model.semicontinuous("y", f64::NAN..)),
        "`y`: its lower bound is NaN"
    );
    assert_eq!(error_of(|model, _, _| _ = model.catalogue("t", &[])), "`t`: its catalogue is empty");
    assert!(error_of(|model, _, _| model.minimize(Expr::max_of([0.0; 0]))).contains("an empty set"));
}

#[test]
fn a_later_objective_needs_a_first() {
    assert!(error_of(|model, x, _| model.then_minimize(x)).contains("must follow `minimize`"));
}

#[test]
fn a_name_is_used_once() {
    assert!(error_of(|model, x, _| model.expression("k", x)).contains("have this name"));
    assert_eq!(
        error_of(|model, _, _| _ = model.binary("x")),
        "`x`: two variables or expressions have this name"
    );
    assert_eq!(
        error_of(|model, x, _| model.constraint("later", x.geq(1))),
        "`later`: two constraints have this name"
    );
}

#[test]
fn a_variable_of_another_builder_is_refused() {
    let mut other = ProblemBuilder::new();
    let stranger = other.binary("stranger");
    for error in [
        error_of(|model, _, _| model.minimize(stranger)),
        error_of(|model, x, _| model.minimize(x + (x * stranger).exp())),
        error_of(|model, x, _| model.constraint("c", x.leq(1) | x.geq(2) | stranger)),
        error_of(|model, _, _| model.start(stranger, 1.0)),
    ] {
        assert!(error.ends_with("it uses a variable of another builder"), "{error}");
    }
    let mut model = ProblemBuilder::new();
    let own = model.integer("own", 2..=2);
    let problem = model.build().unwrap();
    let late = model.binary("late");
    for outcome in [problem.solve().unwrap(), problem.least_violation(&[], &Options::default()).unwrap()] {
        assert_eq!(
            [own, stranger, late].map(|variable| variable.value_in(&outcome)),
            [Some(2.0), None, None]
        );
    }
}

#[test]
fn logic_that_cannot_be_exact_is_refused() {
    assert!(
        error_of(|model, x, k| model.constraint("c", x.leq(1.5).implies(k.equals(0))))
            .contains("formulas of integers")
    );
    assert_eq!(
        error_of(|model, _, k| model.constraint("c", !k)),
        "`c`: k: only a binary variable is true or false"
    );
    assert!(
        error_of(|model, _, k| model.minimize(k.select([1.5, 2.5])))
            .contains("it can be 2, and its table has 2")
    );
    assert!(error_of(|model, x, _| model.minimize(x.select([1.5, 2.5]))).contains("must be an integer"));
    assert!(
        error_of(|model, x, k| model.constraint("c", Constraint::sos1([x, k]) | x.geq(1)))
            .contains("ordered set")
    );
    assert!(error_of(|model, x, k| model.constraint("c", Constraint::sos2([x, k, x]))).contains("twice"));
}
