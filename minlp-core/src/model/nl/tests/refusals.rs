//! Files that must be refused, and what the error must say.

use super::*;

fn refusal(file: impl AsRef<[u8]>) -> String {
    NlFile::parse(file.as_ref()).map(|_| "accepted").unwrap_err().to_string()
}

fn assert_refusals(cases: &[(&str, &str, &str)]) {
    for (old, new, expected) in cases {
        let message = refusal(SAMPLE.replacen(old, new, 1));
        assert!(message.starts_with(expected), "{new:?}: {message}");
        assert_eq!(refusal(SAMPLE.replacen(old, new, 1).replace('\n', "\r\n")).get(..8), message.get(..8));
    }
}

#[test]
fn a_fault_is_reported_with_its_line() {
    assert_refusals(&[
        ("g3", "x3", "line 1: expected `g` or `b`, the first letter of a .nl file, found `x`"),
        (" 4 2 1", " -4 2 1", "line 2: expected a count of variables, constraints or objectives, found `-4`"),
        (" 2 2 2", " 5 2 2", "line 5: the counts of nonlinear variables do not fit 4 variables"),
        (" 1 1 1 0 0", " 1 1 3 0 0", "line 7: 3 integers do not fit their group of 2 variables"),
        (" 5 3", " 6 3", "line 52: the file ends after 5 entries in J segments, but the header declares 6"),
        ("v1", "v5", "line 17: 5 is out of range for a variable: the header declares 5"),
        ("v1", "v4", "line 17: defined variable 4 is used before its V segment"),
        ("V4", "V3", "line 13: variable 3 is not a defined variable"),
        ("o44", "o99", "line 19: unknown opcode 99"),
        ("o44", "o54\n4000000000", "line 20: 4000000000 cannot be a count of operands"),
        ("o44", "o12\n0", "line 20: `min` and `max` need at least one operand"),
        ("o44", "o0", "line 21: expected an operator, a number or a variable, found `C`"),
        ("C1", "C0", "line 21: this C segment repeats an earlier one"),
        ("C1", "C2", "line 21: 2 is out of range for a constraint: the header declares 2"),
        ("n0.5", "n0,5", "line 22: expected a number, found `0,5`"),
        ("n0.5", "nnan", "c1: with this data, a number in it is NaN"),
        ("n0.5", "o5\nv0\nnnan", "c1: with this data, a number in it is NaN"),
        ("\n3 2\n", "\n3 inf\n", "line 52: expected a finite coefficient, found inf"),
        ("S1 1 scaling_factor\n0 0.5", "S0 1 ref\n0 nan", "line 12: expected the number or weight of an"),
        ("1 40", "5 4 1", "line 31: expected 0 to 3 for the complemented bounds, found 4"),
        ("1 40", "5 1 0", "line 31: 0 is out of range for a complemented variable, from 1 to 4"),
        ("1 40", "5 1 5", "line 31: 5 is out of range for a complemented variable, from 1 to 4"),
        ("2 -2", "5 1 1", "line 37: expected the bounds of a variable, found `5`"),
        ("n0.5", "n\u{1b}[2J", "line 22: expected a number, found `\\x1b[2J`"),
        ("1 40", "1", "line 31: expected an upper bound, but the line ends"),
        ("1 40", "1 40 50", "line 31: expected the end of the line, found `50`"),
        ("1 40", "1 -inf", "line 31: no number lies between the bounds -inf and -inf"),
        ("2 -2\n", "", "line 37: expected the bounds of a variable, found `k`"),
        ("k3", "k2", "line 38: expected k3 for 4 variables, found k2"),
        ("J0 2", "J0 1", "line 44: expected the letter of a segment, found `1`"),
        ("J0 2", "J0 3", "line 45: expected a variable, found `J1`"),
    ]);
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    assert_refusals(&[
        (
            "S1",
            "F0 1 -1 gsl_sf_gamma\nS1",
            "line 11: external functions are not supported, and the model uses `gsl_sf_gamma`",
        ),
        ("o44", "f0 1", "line 19: external functions are not supported"),
        (" 4 2 1 1 0", " 4 2 1 1 0 1", "line 2: logical constraints are not supported"),
        ("C1", "L0", "line 21: logical constraints are not supported"),
        ("o44", "o74", "line 19: the operator `alldiff` (opcode 74) is not supported"),
    ]);
}

#[test]
fn a_header_that_claims_too_much_is_refused_before_anything_is_allocated() {
    assert_refusals(&[
        (
            " 4 2 1",
            " 1000000000 2 1",
            "line 2: the header claims 1000000000 variables, but the limit is 10000000",
        ),
        (" 4 2 1", " 4 9000000 1", "line 2: the header claims 9000000 constraints, but the file ends"),
        (" 4 2 1", " 4 2 9000000", "line 2: the header claims 9000000 objectives, but the file ends"),
        (" 4 2 1", " 99999999999999999999999 2 1", "line 2: expected a count"),
        (" 1 0 0 0 0\nS", " 1 0 0 0 9000000\nS", "line 10: the header claims 9000001 defined variables"),
    ]);
}

#[test]
fn a_file_cut_anywhere_is_refused_with_the_place() {
    for length in 0..SAMPLE.trim_end().len() {
        assert!(refusal(&SAMPLE[..length]).starts_with("line "), "cut at {length}");
    }
    let binary = binary_twin(SAMPLE, false);
    let body = binary.iter().position(|&byte| byte == b'S').unwrap();
    for length in 0..binary.len() {
        let message = refusal(&binary[..length]);
        let by_the_header = length < body || message.contains("the header claims");
        assert!(
            message.starts_with(if by_the_header { "line " } else { "byte " }),
            "cut at {length}: {message}"
        );
    }
}

#[test]
fn a_fault_in_a_binary_file_is_reported_with_its_byte() {
    let binary = binary_twin(&SAMPLE.replace("o44", "o99"), false);
    let opcode = 1 + binary.windows(2).position(|pair| pair == [b'o', 99]).unwrap();
    assert_eq!(refusal(binary), format!("byte {opcode}: unknown opcode 99"));
}

#[test]
fn shared_expressions_that_would_fill_the_memory_are_refused() {
    const TERMS: usize = 5_000;
    let sines: String = (0..TERMS).map(|variable| format!(" o41 v{variable}")).collect();
    let uses = format!(" v{TERMS}").repeat(TERMS);
    let file = with_definitions(TERMS, &[format!("o54 {TERMS}{sines}")], &format!("o54 {TERMS}{uses}"));
    assert!(refusal(file).starts_with("writing out the shared expressions takes more than the limit"));
}

#[test]
fn a_file_over_the_size_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    let message = Problem::read_nl(file.path()).unwrap_err().to_string();
    assert_eq!(message, format!("{}: the file is over the limit of 1 GiB", file.path().display()));
}
