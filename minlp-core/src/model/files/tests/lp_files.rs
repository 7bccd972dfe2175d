//! What each part of an LP file means.

use super::*;

fn read(text: &str) -> Problem {
    parse(text, lp::read).problem
}

#[test]
fn every_spelling_of_a_constraint() {
    for (row, expected) in [
        ("3x+2e1y-2e=<4", "c1: -inf <= 3 x, 20 y, -2 e <= 4"),
        ("r : - - x + -.5 * y + x > - 1E+1", "r: -10 <= 2 x, -0.5 y <= inf"),
        ("1-a:\n+1\nx \\ a comment\n==\n+2", "1-a: 2 <= 1 x <= 2"),
        ("5 >= x - y >= -1e30", "c1: -inf <= 1 x, -1 y <= 5"),
        ("-inf <= x + 1 <= 3", "c1: -inf <= 1 x <= 2"),
        ("r: <= 3", "r: -inf <=  <= 3"),
        ("r: 0 >= -1", "r: -1 <=  <= inf"),
        ("x - [ x^2 - 3 x*y ] + [y * y]/2 <= 1", "c1: -inf <= 1 x, -1 x*x, 3 x*y, 0.5 y*y <= 1"),
        ("[f[a-b,1]*g(1,2)] + a/b#2 = 1", "c1: 1 <= 1 a/b#2, 1 f[a-b,1]*g(1,2) <= 1"),
    ] {
        assert_eq!(functions(&read(&lp_with(row)))[1..], [expected]);
    }
}

#[test]
fn a_row_without_a_name_gets_one_that_is_free() {
    let rows = functions(&read(&lp_with(" x >= 1\n -y >= -2 c1: x <= 3")));
    assert_eq!(rows[1..], ["c1_: 1 <= 1 x <= inf", "c2: -2 <= -1 y <= inf", "c1: -inf <= 1 x <= 3"]);
}

#[test]
fn every_spelling_of_a_bound() {
    for (lines, expected) in [
        ("x <= 4", (0.0, 4.0, false)),
        ("4 >= x", (0.0, 4.0, false)),
        ("-3 <= x\n -5 <= y", (-3.0, INF, false)),
        ("4 >= x >= -3", (-3.0, 4.0, false)),
        ("x = -2", (-2.0, -2.0, false)),
        ("x Free", (-INF, INF, false)),
        ("-Infinity <= x <= +inf", (-INF, INF, false)),
        ("x >= -1e20 x <= 1e+30", (-INF, INF, false)),
        ("x <= 4\n x <= 6", (0.0, 6.0, false)),
        ("x >= -2\nintegers y x", (-2.0, INF, true)),
        ("x free\nbinary\n x", (0.0, 1.0, true)),
        ("x >= 1\nbin\n x\ngen\nsemi", (1.0, 1.0, true)),
    ] {
        assert_eq!(domain(&read(&lp_with(&format!("bounds\n {lines}"))), "x"), expected, "{lines}");
    }
}

#[test]
fn what_may_be_a_slip_gets_a_note() {
    for (rest, note) in [
        ("bounds\n x <= -1", "line 2: `x` has no value between its bounds, 0 and -1"),
        ("bounds\n x <= 4\n x <= 6", "line 6: this bound of `x` replaces an earlier one"),
        ("bounds\n x <= 4\nbin\n x", "line 2: `x` is binary, though it has a bound beyond 0 and 1"),
        ("gen\n X", "line 5: some variables stand in no constraint or objective: `X` is 1 of 1"),
    ] {
        assert_eq!(parse(lp_with(rest), lp::read).notes, [note]);
    }
}

#[test]
fn an_empty_range_is_infeasible_or_rules_out_its_indicator() {
    assert!(matches!(
        read(&lp_with(" 2 <= x <= 1")).solve(),
        Err(crate::solve::SolveError::Infeasible { .. })
    ));
    assert_eq!(optimum(&read(&lp_with(" y = 0 -> 2 <= x <= 1\nbin\n y"))), 1.0);
}

#[test]
fn a_variable_may_have_the_name_of_a_keyword() {
    for name in ["gen", "end", "st", "bin", "bounds", "free", "max"] {
        for rest in ["", " + 0 x"] {
            let text = format!(
                "Minimize\n  {name}{rest}\nSubject To\n {name}: 2\n {name} >= 3\nBounds\n {name} free\nbin\ngen\n {name}\nEnd"
            );
            let problem = read(&text);
            assert_eq!(
                functions(&problem),
                [format!("min 1 {name}"), format!("{name}: 3 <= 2 {name} <= inf")]
            );
            assert_eq!(domain(&problem, name), (-INF, INF, true));
        }
    }
}

#[test]
fn the_objective_may_be_empty_or_constant() {
    for (objective, expected) in [("", "min "), (" obj:", "min "), (" obj: 2 + 3", "min 5")] {
        assert_eq!(functions(&read(&format!("min\n{objective}\nst\n x >= 1\nend")))[0], expected);
    }
}

#[test]
fn the_files_of_gurobi_and_scip_have_signs_in_their_names() {
    let model = "Minimize\n a-b + 2 1x - 1e-05 (c)\nSubject To\nLazy Constraints 2\n 1: a-b >= 1\nEnd";
    for signature in [r"\ SCIP STATISTICS", "\\ Model m\n\\ LP format - for model browsing. Use MPS format"] {
        let problem = read(&format!("{signature}\n{model}"));
        assert_eq!(functions(&problem), ["min 1 a-b, 2 1x, -0.00001 (c)", "1: 1 <= 1 a-b <= inf"]);
    }
}

#[test]
fn a_set_is_in_the_order_of_its_weights() {
    let head = "max 4 a + 2 S1 + c\nbounds\n a <= 1 S1 <= 1 c <= 1\nsos";
    for (set, expected) in [
        (" s: S2:: a:1 S1:2 c:3", 6.0),
        (" S2 ::\n a : -1\n S1 : 3\n c : 2", 5.0),
        (" S1: S1:: a:1 c:2\n t: s1 :: c:1 S1:2", 6.0),
    ] {
        assert!((optimum(&read(&format!("{head}\n{set}\nend"))) - expected).abs() < 1e-6, "{set}");
    }
}

#[test]
fn a_row_may_fill_one_long_line() {
    let terms: String = (0..50_000).map(|index| format!("+2 v[{index}]")).collect();
    assert_eq!(read(&lp_with(&format!("{terms} <= 1"))).rows[0].body.linear.len(), 50_000);
}
