//! What each part of an MPS file means.

use super::*;

fn read(text: &str) -> Problem {
    parse(text, mps::read).problem
}

#[test]
fn a_range_depends_on_the_type_of_its_row_and_on_its_sign() {
    for (kind, range, lower, upper) in [
        ("L", "3", 7.0, 10.0),
        ("L", "-3", 7.0, 10.0),
        ("G", "3", 10.0, 13.0),
        ("G", "-3", 10.0, 13.0),
        ("E", "3", 10.0, 13.0),
        ("E", "-3", 7.0, 10.0),
        ("E", "0", 10.0, 10.0),
        ("L", "0", 10.0, 10.0),
        ("E", "-1e30", -INF, 10.0),
        ("G", "1e30", 10.0, INF),
    ] {
        let text = mps_with(&format!("RANGES\n R c {range} o 5\nRHS\n B c 10"))
            .replace(" L c", &format!(" {kind} c"));
        assert_eq!(functions(&read(&text)), ["min 1 x, 1 y", &format!("c: {lower} <= 1 x, 1 y <= {upper}")]);
    }
}

#[test]
fn every_type_of_bound() {
    for (lines, expected) in [
        ("UP B x 4", (0.0, 4.0, false)),
        ("UP B x 0", (0.0, 0.0, false)),
        ("UP B x -4", (-INF, -4.0, false)),
        ("UP B x -4\n LO B x -9", (-9.0, -4.0, false)),
        ("UI B x -4", (-INF, -4.0, true)),
        ("LO B x -1.5D+1", (-15.0, INF, false)),
        ("FX B x -.5", (-0.5, -0.5, false)),
        ("FR B x", (-INF, INF, false)),
        ("MI B x", (-INF, INF, false)),
        ("UP B x 3\n MI B x 0", (-INF, 3.0, false)),
        ("PL B x", (0.0, INF, false)),
        ("BV B x", (0.0, 1.0, true)),
        ("BV B x 1\n LO B x 1", (1.0, 1.0, true)),
        ("LI B x 2", (2.0, INF, true)),
        ("LI B x -10E20\n UI B x 10E20", (-INF, INF, true)),
        ("LO B x -Infinity\n UP B x 1e30", (-INF, INF, false)),
        ("UP B x 9e19", (0.0, 9e19, false)),
        ("UP x 4", (0.0, 4.0, false)),
        ("FR x", (-INF, INF, false)),
        ("BV x 1", (0.0, 1.0, true)),
        ("UP B x 4 $ a comment", (0.0, 4.0, false)),
    ] {
        assert_eq!(domain(&read(&mps_with(&format!("BOUNDS\n {lines}"))), "x"), expected, "{lines}");
    }
}

#[test]
fn a_marked_column_is_binary_until_it_has_a_bound() {
    for (bounds, upper) in [("", 1.0), (" LO B x 0", INF), (" PL B x", INF), (" UP B x 7", 7.0)] {
        let text = mps_with(&format!("BOUNDS\n{bounds}"))
            .replace(" x o", " M 'MARKER' 'INTORG'\n x o")
            .replace(" y o", " M 'MARKER' 'INTEND'\n y o");
        assert_eq!(
            ["x", "y"].map(|name| domain(&read(&text), name)),
            [(0.0, upper, true), (0.0, INF, false)]
        );
    }
}

#[test]
fn a_semicontinuous_variable_is_zero_or_within_its_bounds() {
    for (bounds, least, expected) in [
        (" LO B x 2.5\n SC B x 5", 0.0, 0.0),
        (" LO B x 2.5\n SC B x 5", 1.0, 2.5),
        (" SI B x 5\n LO B x 2.5", 1.0, 3.0),
        (" LO B x 2.5\n SC B x 1e30", 1.0, 2.5),
        (" LO B x 2.5\n SC B x", 6.0, 6.0),
        (" LO B x 2.5\n SC B x 1", 0.0, 0.0),
    ] {
        let text =
            mps_with(&format!("RHS\n R c {least}\nBOUNDS\n FX B y 0\n{bounds}")).replace(" L c", " G c");
        assert!((optimum(&read(&text)) - expected).abs() < 1e-6, "{bounds}");
    }
}

#[test]
fn crossed_bounds_are_an_infeasible_model() {
    let file = parse(mps_with("BOUNDS\n LO B x 0\n UP B x -2"), mps::read);
    assert_eq!(file.notes, ["line 6: `x` has no value between its bounds, 0 and -2"]);
    assert!(matches!(file.problem.solve(), Err(crate::solve::SolveError::Infeasible { .. })));
}

#[test]
fn the_objective_has_a_sense_a_name_and_a_constant() {
    let with_head = |head: &str| {
        let rest = "ROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nRHS\n R a 5 b -6\nENDATA";
        parse(format!("{head}\n{rest}"), mps::read)
    };
    for (head, expected) in [
        ("NAME", "min 1 x, -5"),
        ("NAME\nOBJSENSE MAX", "max 1 x, -5"),
        ("OBJSENSE\n  MAXIMIZE\nNAME two words", "max 1 x, -5"),
        ("*SENSE:Maximize", "max 1 x, -5"),
        ("*SENSE:Maximize\nOBJSENSE\n MIN", "min 1 x, -5"),
        ("OBJNAME b", "min 2 x, 6"),
        ("OBJNAME\n b\nOBJSENSE\nMAX", "max 2 x, 6"),
    ] {
        assert_eq!(functions(&with_head(head).problem), [expected], "{head}");
    }
    assert_eq!(
        with_head("NAME").notes,
        ["line 4: rows of type N other than the objective are ignored: `b` is 1 of 1"]
    );
}

#[test]
fn each_quadratic_section_has_its_own_factor() {
    let (triangle, whole) = (" x x 6\n y x 5", " x x 6\n x y 5\n y x 5");
    for (head, entries, place, expected) in [
        ("QUADOBJ", triangle, 0, "3 x*x, 5 x*y"),
        ("QSECTION o", triangle, 0, "3 x*x, 5 x*y"),
        ("QMATRIX", whole, 0, "3 x*x, 5 x*y"),
        ("QSECTION c", triangle, 1, "3 x*x, 5 x*y"),
        ("QCMATRIX c", whole, 1, "6 x*x, 10 x*y"),
        // SCIP writes a square in two halves.
        ("QCMATRIX c", " x x 0.5\n x x 0.5", 1, "1 x*x"),
        // Pyomo and HiGHS do not declare a variable without linear terms.
        ("BOUNDS\n UP B z 1\nQUADOBJ", " x z 1", 0, "1 x*z"),
    ] {
        let mut lines = ["min 1 x, 1 y".to_owned(), "c: -inf <= 1 x, 1 y <= 0".to_owned()];
        lines[place] = lines[place].replace("1 y", &format!("1 y, {expected}"));
        assert_eq!(functions(&read(&mps_with(&format!("{head}\n{entries}")))), lines);
    }
}

#[test]
fn a_set_is_in_the_order_of_its_weights() {
    let head =
        "OBJSENSE MAX\nROWS\n N o\nCOLUMNS\n a o 4\n S1 o 2\n c o 1\nBOUNDS\n UP a 1\n UP S1 1\n UP c 1\nSOS";
    for (set, expected) in [
        (" S2 s\n a 1\n S1 2\n c 3", 6.0),
        (" S2 s\n a 1\n S1 3\n c 2", 5.0),
        (" S2 SOS s 1\n s a 1\n s S1 3\n s c 2", 5.0),
        (" S2\n a:1\n S1:3\n c:2", 5.0),
        (" S1 s 5\n a 1\n S1 1\n c 1", 4.0),
        (" S1 s\n a 1\n c 2\n S1 t\n c 1\n S1 2", 6.0),
    ] {
        assert!((optimum(&read(&format!("{head}\n{set}\nENDATA"))) - expected).abs() < 1e-6, "{set}");
    }
}

#[test]
fn names_in_the_fixed_form_may_hold_blanks() {
    let text = "NAME          BLANKS
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    MARKER                 'MARKER'                 'INTORG'
    X 1       THE COST           1.5   ROW 1                2
    MARKER                 'MARKER'                 'INTEND'
    X  1      ROW 1     0.333333333333333
RHS
              ROW 1                7   $ the vector has no name
BOUNDS
 UP MY BOUND  X 1                  9
 FR MY BOUND  X  1
ENDATA";
    let problem = read(text);
    assert_eq!(functions(&problem), ["min 1.5 X 1", "ROW 1: 7 <= 2 X 1, 0.333333333333333 X  1 <= inf"]);
    assert_eq!(["X 1", "X  1"].map(|name| domain(&problem, name)), [(0.0, 9.0, true), (-INF, INF, false)]);
    let message = NamedFile::parse(text.replace("  9", "  q").as_bytes(), mps::read).unwrap_err();
    assert!(message.starts_with("line 13: expected a number, found `q` (read as fixed MPS"), "{message}");
}

#[test]
fn names_may_be_keywords_numbers_or_of_any_encoding() {
    let text = b"ROWS\n N RHS\n L 1\n L $r\nCOLUMNS\n 2 RHS 3 1 4\n caf\xe9 1 5 $r 1\n \xc3\xa9 1 6\nRHS\nRHS 1 7\nBOUNDS\n BV 1 2\nENDATA";
    let problem = parse(text, mps::read).problem;
    assert_eq!(
        functions(&problem),
        ["min 3 2", r"1: -inf <= 4 2, 5 caf\xe9, 6 é <= 7", r"$r: -inf <= 1 caf\xe9 <= 0"]
    );
    assert_eq!(domain(&problem, "2"), (0.0, 1.0, true));
}
