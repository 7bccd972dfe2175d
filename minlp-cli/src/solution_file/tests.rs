use super::*;

const NAMES: [&str; 8] =
    ["x", "x 1", "lots['S\u{e3}o Paulo', 2]", "#3", "a #b", "=obj=", "y (obj:1)", "objective value:"];

fn parse(text: &str) -> Result<Start, String> {
    Start::parse(text, &NAMES.map(Cow::Borrowed))
}

fn start(values: &[(&str, f64)], implies_zeros: bool) -> Result<Start, String> {
    Ok(Start { values: values.iter().map(|&(name, value)| (name.into(), value)).collect(), implies_zeros })
}

#[test]
fn any_name_and_any_value_read_back_exactly() {
    let random = &mut fastrand::Rng::with_seed(1);
    for round in 0..200 {
        let mut number = || match round % 3 {
            0 => Some(f64::from_bits(random.u64(..))).filter(|value| value.is_finite()).unwrap_or(f64::MAX),
            1 => random.i64(..) as f64,
            _ => random.f64(),
        };
        let mut values = NAMES.map(|name| (name, number()));
        random.shuffle(&mut values);
        let outcome = solve::start_of(values.map(|(name, value)| (name.into(), value)).into());
        assert_eq!(parse(&text(&outcome)), start(&values, true));
    }
}

#[test]
fn reads_the_files_of_other_solvers() {
    let both = [("x", 2.0), ("x 1", -0.5)];
    assert_eq!(parse("=obj= 7\nx 2\nx 1 -5e-01\n"), start(&both, true));
    let scip = "solution status: optimal solution found\nobjective value:      7\nx      2 \t(obj:3)\n\
                x 1    -0.5 \t(obj:-2)\n#3   unknown \t(obj:0)\n";
    assert_eq!(parse(scip), start(&both, true));
    assert_eq!(parse("# Solution for model m\n# Objective value = 7\nx 2\nx 1 -0.5\n"), start(&both, false));
    assert_eq!(parse("objective value: 0\n"), start(&[], true));
}

#[test]
fn reads_what_people_type() {
    let expected = start(&[("x", 2.0), ("#3", 0.5)], false);
    for text in ["x 2\r\n#3 .5", "\r  x\t+2.  # was 3\r\r#3 0.5\r", "#x 1\n\nx 2 #\n# 4\n#3   5E-1 # half\n"]
    {
        assert_eq!(parse(text), expected, "{text:?}");
    }
}

#[test]
fn a_fault_is_reported_with_its_line() {
    for (text, expected) in [
        (
            "x 1\n\nlots['Sao Paulo', 2] 4",
            "line 3: the model has no variable `lots['Sao Paulo', 2]`: the nearest is `lots['S\u{e3}o",
        ),
        ("x 2\r\nx 3", "line 2: `x` was given on line 1 already"),
        ("x 0,5", "line 1: expected a finite number, such as 0.5 or 1e-3, found `0,5`"),
        ("x nan", "line 1: expected a finite number"),
        ("x 1e999", "line 1: expected a finite number"),
        ("# start\nx", "line 2: expected a name, a space and a number, found `x`"),
        ("x,2", "line 1: expected a name, a space and a number, found `x,2`"),
        ("x 2 3", "line 1: the model has no variable `x 2`"),
        (
            "solution status: infeasible\nno solution available",
            "line 2: the file says that there is no solution",
        ),
        ("=infeas=", "line 1: the file says that there is no solution"),
        ("# nothing\n", "it holds no values"),
    ] {
        let message = parse(text).unwrap_err();
        assert!(message.starts_with(expected), "{text:?}: {message}");
    }
}
