//! Long formulas take linear time, and deep ones no stack.

use minlp::{Expr, ProblemBuilder, Variable};

type Summation = fn(&mut dyn Iterator<Item = Expr>) -> Expr;

/// The bytes that are allocated for each term of a sum. Any copy of a sum so far would show in them.
fn bytes_per_term(terms: usize, summation: Summation) -> u64 {
    let mut model = ProblemBuilder::new();
    let x: Vec<Variable> = (0..1000).map(|i| model.continuous(format!("x[{i}]"), 0.0..=1.0)).collect();
    let mut problem = None;
    let allocated = allocation_counter::measure(|| {
        let term =
            |i: usize| if i.is_multiple_of(10) { x[i % 1000] * x[i / 1000] } else { 0.5 * x[i % 1000] };
        model.minimize(summation(&mut (0..terms).map(term)));
        problem = Some(model.build().unwrap());
    });
    assert_eq!(problem.unwrap().derivatives().objective(&[1.0; 1000]).unwrap(), (terms / 20 * 11) as f64);
    allocated.bytes_total / terms as u64
}

#[test]
fn a_million_terms_cost_no_more_each_than_ten_thousand() {
    let ways: [Summation; 4] = [
        |terms| terms.sum(),
        |terms| terms.fold(Expr::default(), |total, term| total + term),
        |terms| terms.fold(Expr::default(), |total, term| term + total),
        |terms| {
            let mut total = Expr::default();
            terms.for_each(|term| total += term);
            total
        },
    ];
    for way in ways {
        let (few, many) = (bytes_per_term(10_000, way), bytes_per_term(1_000_000, way));
        assert!(many <= 2 * few, "{many} bytes for each term, up from {few}");
    }
}

#[test]
fn a_deep_formula_is_built_evaluated_and_dropped_on_a_small_stack() {
    let deep = || {
        let mut model = ProblemBuilder::new();
        let (x, on) = (model.continuous("x", 0.3..=0.3), model.binary("on"));
        let formula = (0..50_000).fold(Expr::from(x), |inner, _| 0.9 * inner.sin() + x);
        model.minimize(&formula);
        model.constraint("on", (0..50_000).fold(!!on, |inner, _| !!inner));
        assert!(format!("{formula:?}").len() < 100);
        let expected = (0..50_000).fold(0.3, |inner: f64, _| 0.9 * inner.sin() + 0.3);
        let outcome = model.build().unwrap().solve().unwrap();
        assert!((outcome.objective() - expected).abs() < 1e-9 && outcome[on] == 1.0);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn a_recurrence_that_uses_each_formula_twice_does_not_double() {
    let mut model = ProblemBuilder::new();
    let (mut place, mut speed, mut level) = (Expr::default(), Expr::default(), Expr::from(0.2));
    let mut expected = (0.0, 0.0, 0.2);
    for t in 0..200 {
        let push = model.continuous(format!("push[{t}]"), 0.0..=1.0);
        (place, speed) = (&place + 0.1 * &speed, 0.9 * speed - 0.2 * place + push.powi(2) + push);
        level = &level * (1.0 - &level) + 0.1 * push;
        let (place, speed, level) = expected;
        expected = (place + 0.1 * speed, 0.9 * speed - 0.2 * place + 0.75, level * (1.0 - level) + 0.05);
    }
    model.minimize(place + level);
    let found = model.build().unwrap().derivatives().objective(&[0.5; 200]).unwrap();
    assert!((found - expected.0 - expected.2).abs() < 1e-9);
}
