//! A file that is malformed, or that solvers read in different ways, is refused with its line and the cause.

use super::*;

#[track_caller]
fn assert_refused(text: &str, reader: Reader, line: usize, cause: &str) {
    for text in [text.to_owned(), text.replace('\n', "\r\n"), text.replace('\n', "\r")] {
        let message = NamedFile::parse(text.as_bytes(), reader).expect_err(&text);
        assert!(
            message.starts_with(&format!("line {line}: ")) && message.contains(cause),
            "{text}\n{message}"
        );
    }
}

#[test]
fn faults_in_the_later_sections_of_mps() {
    for (sections, line, cause) in [
        (" z o", 8, "expected a column, and one or two rows"),
        (" z d 1", 8, "`d` is no row"),
        (" z c 1,5", 8, "expected a finite number, found `1,5`"),
        (" z c nan", 8, "expected a finite number"),
        (" z c 1e999", 8, "expected a finite number"),
        (" y c 2", 8, "`y` has a second entry in the row `c`"),
        (" x c 2", 8, "do not stand together"),
        (" M 'MARKER' 'INTEND'", 8, "expected the marker 'INTORG'"),
        (" M 'MARKER' 'INTORG'\n y o 0", 9, "both sides of a marker"),
        (" S1 M 'MARKER' 'SOSORG'", 8, "found `'SOSORG'`"),
        ("RHS\n R c 1\n R c 2", 10, "a second right-hand side"),
        ("RHS\n R c 1\n S o 2", 10, "`S` is a second vector"),
        ("RHS\n R c", 9, "`R` is no row"),
        ("RHS\n R c -1e30", 9, "no number meets the upper bound -inf"),
        ("RHS\n R c 1e30\nRANGES\n R c 1e30", 11, "infinity less infinity"),
        ("RHS\nRHS", 9, "repeats an earlier section"),
        ("BOUND\n UP B x 1", 8, "`BOUND` is no section"),
        ("BOUNDS\n XX B x 1", 9, "the type of a bound"),
        ("BOUNDS\n UP B x", 9, "expected a number, found `x`"),
        ("BOUNDS\n UP B z 1", 9, "`z` is no column"),
        ("BOUNDS\n UP B x 1\n UP B x 2", 10, "differs from an earlier one"),
        ("BOUNDS\n LO B x 1e30", 9, "no number meets the lower bound inf"),
        ("QUADOBJ\n x y 1\n y x 1", 10, "takes one triangle"),
        ("QMATRIX\n x y 1", 9, "symmetric"),
        ("QCMATRIX c\n x y 1\n y x 2", 10, "symmetric"),
        ("QCMATRIX o", 8, "must name a constraint"),
        ("QUADOBJ\nQMATRIX", 9, "a second matrix"),
        ("SOS\n x 1", 9, "before any set"),
        ("SOS\n S1 s\n x 1\n x 2", 11, "in its set twice"),
        ("SOS\n S2 s\n x 1\n y 1", 11, "the same weight"),
        ("INDICATORS\n IF c x 1", 9, "`x` is not binary"),
        ("INDICATORS\n IF c x 2", 9, "0 or 1"),
        ("INDICATORS\n IF o x 1", 9, "of type N"),
        ("INDICATORS\n IF c x 1\n IF c y 1", 10, "a second indicator"),
        ("GENCONS", 8, "`GENCONS` is not supported"),
        ("OBJNAME o", 8, "must come before ROWS"),
        ("ENDATA\nNAME again\nQMATRIX", 9, "follows ENDATA"),
    ] {
        assert_refused(&mps_with(sections), mps::read, line, cause);
    }
}

#[test]
fn faults_in_the_first_sections_of_mps() {
    for (text, line, cause) in [
        ("", 1, "ends without ENDATA"),
        ("a title\nNAME", 1, "expected a section of an MPS file"),
        ("NAME\nCOLUMNS", 2, "must come after ROWS"),
        ("OBJSENSE\nROWS", 2, "expected MIN or MAX"),
        ("OBJSENSE UP", 1, "expected MIN or MAX"),
        ("ROWS\n X c", 2, "the type of a row"),
        ("ROWS\n L c\n G c", 3, "two rows are named `c`"),
        ("ROWS\n N o 2 1 0 0", 2, "blended objectives"),
        ("OBJNAME c\nROWS\n L  c\nCOLUMNS\nENDATA", 1, "no row of type N"),
        ("ROWS\n L c\nCOLUMNS\n x c 1\n\n", 4, "ends without ENDATA"),
    ] {
        assert_refused(text, mps::read, line, cause);
    }
}

#[test]
fn faults_in_lp() {
    for (rest, line, cause) in [
        (" x y <= 1", 4, "or a comparison, found `y`"),
        (" x <= y", 4, "expected a number, found `y`"),
        (" x <= 4 y\n + x <= 5", 4, "the end of the line"),
        (" x <= 1,5", 4, "the end of the line"),
        (" 1,5x <= 1", 4, "found `,5x`"),
        (" 2(x+y) <= 1", 4, "found `(x+y)`"),
        (" x/2 <= 1", 4, "a name or a formula of `x`"),
        (" x + −y <= 1", 4, "U+2212"),
        (" 2\u{a0}x <= 1", 4, "U+00A0"),
        (" x + nan <= 1", 4, "a finite number"),
        (" 1e999 x <= 1", 4, "a finite number"),
        (" x = inf", 4, "no number meets"),
        (" 1 <= x >= 0", 4, "both be `<=`"),
        (" x * y <= 1", 4, "in square brackets"),
        (" [ x ^ 3 ] <= 1", 4, "the exponent 2"),
        (" [ x + y ] <= 1", 4, "within square brackets"),
        (" [ x ^ 2 <= 1", 4, "or `]`"),
        (" x = 1 -> y <= 1", 4, "`x` is not binary"),
        (" x = 1 <-> y <= 1", 4, "not supported"),
        ("bounds\n x\n y <= 1", 5, "a comparison or `free` after `x`"),
        ("bounds\n 2 x <= 1", 5, "expected a comparison"),
        ("bounds\n 1 <= x >= 0", 5, "both be `<=`"),
        ("generals\n x\nbinarys\n y", 6, "`binarys` is neither a section nor a variable"),
        ("generals\n x, y", 5, "`x,` is neither"),
        ("c: gen >= 1\nbinaries\ngen\nx", 6, "a variable or a keyword"),
        ("sos\n s: S3:: x:1", 5, "`S1::`, `S2::`"),
        ("General Constraints\n g: x = MAX ( y )", 4, "general constraints are not supported"),
        ("end\n x >= 1", 5, "nothing after `End`"),
    ] {
        assert_refused(&lp_with(rest), lp::read, line, cause);
    }
    for (text, line, cause) in [
        ("st\n x >= 1\nend", 1, "`Minimize` or `Maximize`"),
        ("max: 3x + 2y;", 1, "lp_solve"),
        ("Minimize multi-objectives", 1, "blended objectives"),
        ("min\n [ x ^ 2 ]\nend", 2, "needs `/ 2`"),
        ("min\n x\n c: x >= 1\nend", 3, "`Subject To`"),
        ("min\n x\nst\n x >= 1\n", 4, "ends without `End`"),
        ("\\ SCIP STATISTICS\nmin\n x\nst\n x+y >= 1\nend", 5, "a name or a formula of `x`"),
        (
            "\\ LP format - for model browsing\nmin\nst\n c: 0 + 1 >= 1\nend",
            4,
            "a constant or a variable's name",
        ),
    ] {
        assert_refused(text, lp::read, line, cause);
    }
}

#[test]
fn a_name_has_a_limit() {
    let row = |length| lp_with(&format!(" {} >= 1", "n".repeat(length)));
    assert_eq!(parse(row(1024), lp::read).problem.variable_count(), 3);
    assert_refused(&row(1025), lp::read, 4, "over the limit of 1024 bytes");
}
