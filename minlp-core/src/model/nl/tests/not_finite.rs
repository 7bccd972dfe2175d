//! NaN and the infinities, wherever modelling tools write them.

use super::*;

#[test]
fn a_start_that_is_not_finite_is_a_bound_or_none() {
    let file = SAMPLE.replace("x2\n0 0.25\n1 0\n", "x4\n0 inf\n1 Inf\n2 nan\n3 -Infinity\n");
    for problem in [parse(&file), parse(binary_twin(&file, false))] {
        let starts: Vec<_> = problem.variables.iter().map(|variable| variable.start).collect();
        assert_eq!(starts, [None, Some(4.5), None, Some(-2.0)]);
    }
}

#[test]
fn what_is_ignored_may_hold_any_number() {
    for word in ["nan", "NaN", "inf", "-Inf"] {
        let file = SAMPLE.replace("d1\n0 1", &format!("d1\n0 {word}"));
        let suffixes = [0, 1, 2, 3, 4].map(|kind| format!("S{kind} 1 hint\n0 {word}\n")).concat();
        for problem in [parse(binary_twin(&file, true)), parse(file + &suffixes)] {
            assert_eq!(format!("{problem:?}"), format!("{:?}", parse(SAMPLE)));
        }
    }
}

/// The value of an expression in floating point, with NaN for one that has none.
fn evaluate<'a>(words: &mut impl Iterator<Item = &'a str>, point: &[f64]) -> f64 {
    let word = words.next().unwrap();
    if matches!(word, "o11" | "o12") {
        words.next();
    }
    let mut next = || evaluate(words, point);
    let mut of_two = |function: fn(f64, f64) -> f64| {
        let (a, b) = (next(), next());
        if a.is_nan() || b.is_nan() { f64::NAN } else { function(a, b) }
    };
    match word {
        "o0" => of_two(|a, b| a + b),
        "o1" => of_two(|a, b| a - b),
        "o11" => of_two(f64::min),
        "o12" => of_two(f64::max),
        "o22" => of_two(|a, b| f64::from(a < b)),
        "o24" => of_two(|a, b| f64::from(a == b)),
        "o28" => of_two(|a, b| f64::from(a >= b)),
        "o30" => of_two(|a, b| f64::from(a != b)),
        "o15" => next().abs(),
        "o16" => -next(),
        "o37" => next().tanh(),
        "o39" => next().sqrt(),
        "o35" => match [next(), next(), next()] {
            [0.0, _, otherwise] => otherwise,
            [condition, taken, _] => {
                if condition.is_nan() {
                    condition
                } else {
                    taken
                }
            }
        },
        _ if word.starts_with('v') => point[word[1..].parse::<usize>().unwrap()],
        _ => word[1..].parse().unwrap(),
    }
}

fn random_expression(random: &mut fastrand::Rng, depth: usize) -> String {
    #[rustfmt::skip]
    const OPERATORS: [(&str, usize); 15] = [
        ("o0", 2), ("o1", 2), ("o11 2", 2), ("o12 2", 2), ("o22", 2), ("o24", 2), ("o28", 2), ("o30", 2),
        ("o15", 1), ("o16", 1), ("o37", 1), ("o39", 1), ("o35", 3), ("o35", 3), ("o35", 3),
    ];
    if depth == 0 || random.u8(..5) == 0 {
        return random.choice(["v0", "v1", "v0", "v1", "n1", "n0", "nInf", "n-Inf"]).unwrap().into();
    }
    let (operator, count) = random.choice(OPERATORS).unwrap();
    (0..count).fold(operator.into(), |text, _| format!("{text} {}", random_expression(random, depth - 1)))
}

#[test]
fn a_row_with_infinities_holds_just_where_floating_point_says_so() {
    let (mut held, mut missed) = (0, 0);
    for seed in 0..3000 {
        let expression = random_expression(&mut fastrand::Rng::with_seed(seed), 3);
        let file = with_rows(&["3", "3"], (0, "n0"), &[(&expression, "1 0.3")]);
        let read = NlFile::parse(file.as_bytes());
        for point in [[0.0, 1.0], [1.0, 0.0], [-4.0, 4.0], [1.0, 1.0], [0.25, -1.0]] {
            let value = evaluate(&mut expression.split(' '), &point);
            match &read {
                Ok(file) => {
                    let written = file.problem.as_written();
                    let holds = written.rows[0].violation(functions_at(written, &point)[1]) == 0.0;
                    assert_eq!(holds, value <= 0.3, "{expression} is {value} at {point:?}");
                    *(if holds { &mut held } else { &mut missed }) += 1;
                }
                Err(error) => assert!(value.is_nan(), "{expression} is {value} at {point:?}: {error}"),
            }
        }
    }
    assert!(held > 3000 && missed > 3000, "{held}, {missed}");
}

#[test]
fn models_with_infinite_constants_are_proved() {
    let range = ["0 -3 8", "0 0 1"];
    for (objective, expected) in [
        ("o11 2 v0 nInf", 8.0),
        ("o12 3 n-Inf v0 o16 nInf", 8.0),
        ("o11 2 v0 o2 n2 nInf", 8.0),
        ("o11 2 v0 o0 nInf v1", 8.0),
        ("o0 v0 o3 v1 nInf", 8.0),
        ("o35 o22 v0 nInf v0 n0", 8.0),
        ("o35 o22 nInf nInf o2 nInf v0 o16 v0", 3.0),
        ("o35 o23 v0 n2 v0 n-Inf", 2.0),
        ("o0 o44 n-Inf o49 nInf", std::f64::consts::FRAC_PI_2),
    ] {
        assert_optimum(with_rows(&range, (1, objective), &[]), expected);
    }
    // JuMP moves the right-hand side into the expression.
    assert_optimum(with_rows(&range, (1, "v0"), &[("o1 o41 v0 nInf", "1 0")]), 8.0);
    assert_optimum(with_rows(&range, (0, "v0"), &[("o1 o39 o1 v0 n1 nInf", "1 0")]), 1.0);
    assert_eq!(optimum(with_rows(&range, (1, "v0"), &[("o1 o41 v0 nInf", "2 0")])), None);
    let cap = ("o1 v0 o35 o28 v1 n0.5 n5 nInf", "1 0");
    assert_optimum(with_rows(&range, (1, "o0 v0 o2 n8 v1"), &[cap]), 13.0);
    let binary =
        with_rows(&range, (1, "o0 v0 v1"), &[cap]).replace(" 0 0 0 0 0\n 0 0\n", " 0 0 1 0 0\n 0 0\n");
    assert_optimum(binary_twin(&binary, false), 8.0);
    assert_optimum(binary, 8.0);
}

#[test]
fn an_infinity_with_no_finite_meaning_is_refused_by_its_place() {
    for (objective, row, expected) in [
        ("v0", "o2 nInf v0", "c0: an infinite constant stands with a variable in a product"),
        ("o0 v0 nInf", "v0", "objective: one of its terms is infinite"),
        ("o35 v0 v0 n-Inf", "v0", "objective: one of its terms is infinite"),
        ("v0", "o1 o0 v0 nInf nInf", "c0: with this data, a number in it is NaN"),
    ] {
        let error = NlFile::parse(with_rows(&["3"], (0, objective), &[(row, "1 0")]).as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with(expected), "{error}");
    }
}
