//! Files that must load, and the values that they must give.

use std::fs;

use super::*;
use crate::model::problem::{Sense, Variable};

fn objective_at(expression: &str, point: &[f64]) -> f64 {
    functions_at(parse(with_objective(point.len(), expression)).as_written(), point)[0]
}

fn assert_same_problem(variant: impl AsRef<[u8]>) {
    assert_eq!(format!("{:?}", parse(variant)), format!("{:?}", parse(SAMPLE)));
}

#[test]
fn reads_every_segment() {
    let problem = parse(SAMPLE);
    let started = |variable, start| Variable { start: Some(start), ..variable };
    let expected = [
        started(Variable::FREE, 0.25),
        started(Variable::integer(0.5, 4.5), 0.5),
        Variable::BINARY,
        Variable::integer(-2.0, f64::INFINITY),
    ];
    assert_eq!(problem.variables, expected);
    assert_eq!(problem.sense, Sense::Maximize);
    let ranges: Vec<_> = problem.rows.iter().map(|row| (row.lower, row.upper)).collect();
    assert_eq!(ranges, [(f64::NEG_INFINITY, 40.0), (1.0, 6.0)]);
    assert_eq!(functions_at(&problem, &[0.5, 2.0, 1.0, 3.0]), [8.5, 2.5f64.exp() + 0.5, 6.5]);
}

#[test]
fn the_way_a_file_was_saved_changes_nothing() {
    assert_same_problem(SAMPLE.replace('\n', "\r\n"));
    assert_same_problem(SAMPLE.replace('\n', "\r"));
    assert_same_problem(SAMPLE.replace('\n', " \t# a comment: o2 \u{e9}\n"));
    assert_same_problem(SAMPLE.replace('\n', "#\n\n# a line of comment\n  "));
    assert_same_problem(SAMPLE.replace(' ', " \t "));
    assert_same_problem(SAMPLE.trim_end());
    assert_same_problem(SAMPLE.replace("0.5", "+.5E0").replace("2 -2", "0 -2 Infinity"));
    let marked = format!("\u{feff}{SAMPLE}");
    assert_same_problem(&marked);
    for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_same_problem(marked.encode_utf16().flat_map(bytes_of).collect::<Vec<u8>>());
    }
}

#[test]
fn binary_files_of_either_byte_order_match_the_text() {
    for big_endian in [false, true] {
        assert_same_problem(binary_twin(SAMPLE, big_endian));
        let whole_numbers = binary_twin(&with_objective(1, "o0 o2 s-300 v0 l70000"), big_endian);
        assert_eq!(functions_at(&parse(whole_numbers), &[2.0]), [69_400.0]);
    }
}

#[test]
fn every_opcode_gives_its_value_on_variables_and_on_constants() {
    let (a, b) = (0.7f64, -2.5f64);
    #[rustfmt::skip]
    let cases = [
        ("o0 A B", a + b), ("o1 A B", a - b), ("o2 A B", a * b), ("o3 A B", a / b), ("o4 B A", b % a),
        ("o5 A B", a.powf(b)), ("o5 B n2", b * b), ("o5 B n3", b * b * b), ("o5 n2 B", b.exp2()),
        ("o11 3 A B n1", b), ("o11 1 A", a), ("o12 3 B A n0", a), ("o13 B", -3.0), ("o14 B", -2.0),
        ("o15 B", 2.5), ("o16 A", -a), ("o20 n0 B", 1.0), ("o20 o22 A B n0", 0.0), ("o21 A B", 1.0),
        ("o21 A o22 A B", 0.0), ("o22 B A", 1.0), ("o22 A A", 0.0), ("o23 A A", 1.0), ("o23 A B", 0.0),
        ("o24 A A", 1.0), ("o24 A B", 0.0), ("o28 A A", 1.0), ("o28 B A", 0.0), ("o29 A B", 1.0),
        ("o29 A A", 0.0), ("o30 A B", 1.0), ("o30 A A", 0.0), ("o34 A", 0.0), ("o34 o22 A B", 1.0),
        ("o35 o22 B A A B", a), ("o35 o22 A B A B", b), ("o37 A", a.tanh()), ("o38 A", a.tan()),
        ("o39 A", a.sqrt()), ("o40 A", a.sinh()), ("o41 A", a.sin()), ("o42 A", a.log10()), ("o43 A", a.ln()),
        ("o44 A", a.exp()), ("o45 A", a.cosh()), ("o46 A", a.cos()), ("o47 A", a.atanh()),
        ("o48 A B", a.atan2(b)), ("o49 A", a.atan()), ("o50 A", a.asinh()), ("o51 A", a.asin()),
        ("o52 o16 B", 2.5f64.acosh()), ("o53 A", a.acos()), ("o54 3 A B A", a + b + a), ("o54 0", 0.0),
        ("o2 o3 o16 A n4 o2 o2 n3 B o1 A B", -a / 4.0 * 3.0 * b * (a - b)),
    ];
    for (formula, expected) in cases {
        for (first, second) in [("v0", "v1"), ("n0.7", "v1"), ("v0", "n-2.5"), ("n0.7", "n-2.5")] {
            let expression = formula.replace('A', first).replace('B', second);
            let value = objective_at(&expression, &[a, b]);
            assert!((value - expected).abs() <= 1e-14, "{expression}: {value} for {expected}");
        }
    }
}

#[test]
fn an_undefined_branch_that_is_not_taken_does_no_harm() {
    assert_eq!(objective_at("o35 o29 v0 n0 o43 v0 n7", &[-1.0]), 7.0);
    assert_eq!(objective_at("o35 o29 v0 n0 v0 o39 n-1", &[3.0]), 3.0);
    assert_eq!(objective_at("o21 o29 v0 n0 o29 o43 v0 n1", &[-1.0]), 0.0);
    assert_eq!(objective_at("o20 o22 v0 n0 o29 o43 v0 n1", &[-1.0]), 1.0);
    assert!(objective_at("o35 o22 v0 n0 o43 v0 n7", &[-1.0]).is_nan());
}

#[test]
fn takes_the_first_of_several_objectives_and_does_without_one() {
    let two = with_objective(1, "v0").replace("1 0 1 0 0", "1 0 2 0 0") + "O1 1\nn5\n";
    let problem = parse(two);
    assert_eq!((functions_at(&problem, &[2.0]), problem.sense), (vec![2.0], Sense::Minimize));
    let none = with_objective(1, "v0").replace("1 0 1 0 0", "1 0 0 0 0").replace("O0 0\nv0\n", "");
    assert_eq!(functions_at(&parse(none), &[2.0]), [0.0]);
}

#[test]
fn an_empty_range_makes_the_model_infeasible_and_not_the_file_bad() {
    let feasible_points = |file: &str| {
        let problem = parse(file);
        (0..6).filter(|&y| problem.assess(&[0.0, y.into(), 0.0, 0.0], 1e-6).feasible).count()
    };
    assert_eq!(feasible_points(SAMPLE), 4);
    for (range, empty) in [("0 0.5 4.5", "0 1.2 1.8"), ("0 0.5 4.5", "0 3 2"), ("0 1 6", "0 4 3")] {
        assert_eq!(feasible_points(&SAMPLE.replace(range, empty)), 0);
    }
}

/// The objective at `point`, if some values of the helper binaries make it feasible.
fn objective_if_feasible(problem: &Problem, point: &[f64]) -> Option<f64> {
    let helpers = problem.variables.len() - point.len();
    (0..1 << helpers).find_map(|bits: u32| {
        let mut whole = point.to_vec();
        whole.extend((0..helpers).map(|helper| f64::from(bits >> helper & 1)));
        problem.snap(&mut whole);
        let assessment = problem.assess(&whole, 1e-9);
        (assessment.feasible && whole.starts_with(point)).then_some(assessment.objective)
    })
}

#[test]
fn the_suffixes_sosno_and_ref_make_ordered_sets() {
    // In the order of `ref`, the set of type 2 is variables 2, 0, 1. Variable 5 is in none.
    let suffixes = "S0 6 sosno\n0 -1\n1 -1\n2 -1\n3 7\n4 7\n5 0\nS0 2 ref\n1 2.5\n2 -1\n";
    let unbounded = with_objective(6, "n0");
    for problem in [bounded(&unbounded), unbounded].map(|text| parse(text + suffixes)) {
        for pattern in 0..1 << 6 {
            let is_set = |variable: usize| pattern >> variable & 1 == 1;
            let point = [0, 1, 2, 3, 4, 5].map(|variable| if is_set(variable) { -0.5 } else { 0.0 });
            let breaks_a_set = (is_set(1) && is_set(2)) || (is_set(3) && is_set(4));
            assert_eq!(objective_if_feasible(&problem, &point).is_none(), breaks_a_set, "{point:?}");
        }
    }
}

#[test]
fn kinks_become_smooth_rows_where_there_are_bounds() {
    for (kink, expected) in [("o16 o15 v0", -0.5), ("o11 2 v0 v1", -0.5), ("o16 o12 3 v0 v1 n0", -0.25)] {
        let file = with_objective(2, kink);
        assert!(!parse(&file).objective.is_linear(), "{kink}");
        let problem = parse(bounded(&file));
        assert!(problem.functions().all(|function| function.is_linear()), "{kink}");
        assert_eq!(objective_if_feasible(&problem, &[-0.5, 0.25]), Some(expected), "{kink}");
    }
}

/// `template` nested `depth` times in its own `_`, with `V` a new variable each time.
fn nested(template: &str, depth: usize) -> String {
    let (before, after) = template.split_once('_').unwrap();
    let spell = |part: &str, level: usize| part.replace('V', &format!("v{level}"));
    let opening: String = (1..=depth).map(|level| spell(before, level)).collect();
    let closing: String = (1..=depth).rev().map(|level| spell(after, level)).collect();
    with_objective(depth + 1, &format!("{opening}v0{closing}"))
}

#[test]
fn deep_nesting_needs_no_stack_and_no_quadratic_time() {
    const DEPTH: usize = 100_000;
    let all = DEPTH as f64 + 1.0;
    let cases = [
        ("o0 _ V", all),
        ("o0 V _", all),
        ("o1 V _", 1.0),
        ("o2 n-1 o3 o0 V _ n-1", all),
        ("o2 _ V", 1.0),
        ("o2 V _", 1.0),
        ("o39 _", 1.0),
        ("o5 o0 V _ n1", all),
    ];
    for (template, expected) in cases {
        let problem = parse(nested(template, DEPTH));
        let mut point = vec![1.0; problem.variables.len()];
        problem.snap(&mut point);
        assert_eq!(functions_at(&problem, &point)[0], expected, "{template}");
        assert!(problem.size() <= 10 * DEPTH, "{template}");
    }
}

#[test]
fn defined_variables_are_worked_out_once() {
    let doubling: Vec<String> = (0..200).map(|last| format!("o0 o41 v{last} o46 v{last}")).collect();
    let problem = parse(with_definitions(1, &doubling, "v200"));
    let expected = (0..200).fold(0.3f64, |value, _| value.sin() + value.cos());
    assert_eq!((functions_at(&problem, &[0.3])[0], problem.elements.len()), (expected, 400));
}

#[test]
fn a_long_chain_of_running_totals_stays_linear_in_size() {
    const LENGTH: usize = 20_000;
    let totals: Vec<String> = (0..LENGTH).map(|step| format!("o0 v{step} v{}", LENGTH + step - 1)).collect();
    let sines: String = (0..LENGTH).map(|step| format!(" o41 v{}", LENGTH + step)).collect();
    let problem = parse(with_definitions(LENGTH, &totals, &format!("o54 {LENGTH}{sines}")));
    assert!(problem.size() <= 64 * LENGTH);
    let mut point = vec![1.0; problem.variables.len()];
    problem.snap(&mut point);
    let assessment = problem.assess(&point, 0.0);
    let expected: f64 = (0..LENGTH).map(|step| (step as f64 + 2.0).sin()).sum();
    assert!(assessment.feasible && (assessment.objective - expected).abs() < 1e-9);
}

#[test]
fn names_come_from_the_files_beside_it() {
    let folder = tempfile::Builder::new().prefix("with spaces ").tempdir().unwrap();
    let path = folder.path().join("my model.v2.nl");
    fs::write(&path, SAMPLE).unwrap();
    assert_eq!(Problem::read_nl(&path).unwrap().variable_name(1), "x1");

    fs::write(path.with_extension("col"), "\u{feff}x\r\nlots['S\u{e3}o Paulo']\r\nb#1\r\nz").unwrap();
    fs::write(path.with_extension("row"), "growth\nrange\nprofit\n\n").unwrap();
    let problem = Problem::read_nl(&path).unwrap();
    assert_eq!(
        [0, 1, 2, 3].map(|index| problem.variable_name(index)),
        ["x", "lots['S\u{e3}o Paulo']", "b#1", "z"]
    );
    assert_eq!([0, 1].map(|index| problem.row_name(index)), ["growth", "range"]);

    fs::write(path.with_extension("col"), b"caf\xe9\ncaf\xe8\nb\nz\n").unwrap();
    assert_eq!(Problem::read_nl(&path).unwrap().variable_name(1), "caf\\xe8");

    fs::write(path.with_extension("col"), "x\ny\nx\nz\n").unwrap();
    assert!(Problem::read_nl(&path).unwrap_err().to_string().ends_with("two variables are named `x`"));

    fs::write(path.with_extension("col"), "x\ny\n").unwrap();
    let message = Problem::read_nl(&path).unwrap_err().to_string();
    assert!(message.contains("my model.v2.col: 2 names for 4 variables"), "{message}");
}

#[test]
fn a_model_may_have_no_variables() {
    let header = "g3 1 1 0\n0 1 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n";
    for columns in ["k-1", "k0"] {
        let solve =
            |limit| parse(format!("{header}C0\nn0\nO0 0\nn6\nx0\nr\n1 {limit}\nb\n{columns}\n")).solve();
        assert_eq!(solve(16).unwrap().objective(), 6.0);
        assert!(matches!(solve(-1), Err(SolveError::Infeasible { .. })));
    }
}
