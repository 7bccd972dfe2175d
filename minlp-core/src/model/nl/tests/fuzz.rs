//! Damaged files give a problem or an error, never a panic. `MINLP_FUZZ_SECONDS` makes the run longer.

use fastrand::Rng;

use super::*;
use crate::model::nl::write::Export;
use crate::model::test_fuzzing::{damage, fuzz, is_solved_truly};

const ORDERED_SET: &str = "S0 3 sosno\n0 -1\n1 -1\n2 -1\nS0 2 ref\n0 2\n2 1\n";

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "0", "1", "2", "3", "4", "5", "-1", "54", "1e308", "-1e308", "1e-320", "inf", "-inf", "nan", "9999999",
    "2147483647", "18446744073709551615", "\n", " ", "#", "\r", "o", "v", "n", "V", "C", "O", "J", "G", "r", "b", "k",
    "\nS0 3 sosno\n0 1\n1 1\n2 1\n", "\nS4 3 sosno\n1 -1\n2 -1\n3 -1\n", "\nS4 1 ref\n1 -5\n", "\u{feff}",
];

fn random_expression(random: &mut Rng) -> String {
    let mut words = Vec::new();
    let mut missing = 1;
    while missing > 0 {
        missing -= 1;
        let opcode = random.usize(0..55);
        match crate::model::nl::opcode::Operator::from_opcode(opcode).filter(|_| words.len() < 30) {
            Some(operator) => {
                let count = operator.operand_count().unwrap_or_else(|| random.usize(1..4));
                words.push(format!("o{opcode}"));
                words.extend(operator.operand_count().is_none().then(|| count.to_string()));
                missing += count;
            }
            None if random.bool() => words.push(format!("v{}", random.usize(0..3))),
            None => words.push(format!("n{}", WORDS[random.usize(0..14)])),
        }
    }
    words.join(" ")
}

/// The problem in the damaged file of this seed, if it loads.
fn load(seed: u64) -> Option<Problem> {
    let random = &mut Rng::with_seed(seed);
    let text = match random.u8(0..4) {
        0 => with_objective(3, &random_expression(random)),
        1 => bounded(&with_objective(3, &random_expression(random))) + ["", ORDERED_SET][random.usize(0..2)],
        2 if random.bool() => {
            let range = ["5 1 1", "5 3 2", "5 2 3", "1 1"][random.usize(0..4)];
            with_rows(
                &["2 0", "0 -1 1", "1 2"],
                (0, "o5 o1 v0 v1 n2"),
                &[(&random_expression(random), range)],
            )
        }
        _ => SAMPLE.to_owned(),
    };
    let mut file = if random.u8(0..3) == 0 { binary_twin(&text, random.bool()) } else { text.into_bytes() };
    for _ in 0..random.usize(0..4) {
        damage(&mut file, WORDS, random);
    }
    let read =
        NlFile::parse(&file).inspect_err(|error| assert!(!error.to_string().contains(char::is_control)));
    let problem = read.ok()?.problem;
    assert!(problem.size() <= 64 * file.len());
    Some(problem)
}

#[test]
fn damaged_files_never_panic() {
    fuzz(20_000, |seed| {
        let Some(problem) = load(seed) else { return false };
        assert_eq!(functions_at(&problem, &problem.start()).len(), 1 + problem.rows.len());
        assert!(Export::new(&problem).is_ok());
        true
    });
}

#[test]
fn what_loads_is_solved_without_a_panic_or_a_false_point() {
    fuzz(600, |seed| load(seed).is_some_and(|problem| is_solved_truly(&problem, seed)));
}
