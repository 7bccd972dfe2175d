//! Damaged files give a problem or an error with a line, never a panic.

use fastrand::Rng;

use super::*;
use crate::model::files::format::Format;
use crate::model::test_fuzzing::{damage, fuzz, is_solved_truly};

#[rustfmt::skip]
const NUMBERS: &[&str] = &["0", "1", "-1", "2", "0.1", "-0", "1e30", "-1e30", "1e19", "1e308", "1e-320", "inf", "nan"];

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "\n", "\r", " ", "\t", "\u{feff}", "é", "x", "y", "k", "b", "s", "+", "-", "*", "^", "[", "]", "/", ":", "::", "->", "<=",
    ">=", "=", "\\", "$", ".", "e", "free", "S1", "S2", "N", "E", "G", "MI", "BV", "SI", "FX", "LI", "gain", "load", "'MARKER'",
    "\nRANGES\n", "\nQMATRIX\n", "\nQSECTION idle\n", "\nENDATA\n", "\nbin\n", "\ngen\n", "\nsemi\n", "\nbounds\n", "\nend\n",
];

/// Changes a whole word or line, which leaves more files readable than a change of bytes does.
fn reword(text: &str, random: &mut Rng) -> String {
    let mut lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(' ').collect()).collect();
    let (line, other) = (random.usize(..lines.len()), random.usize(..lines.len()));
    let word = lines[line].iter().rposition(|word| !word.is_empty() && random.bool()).unwrap_or(0);
    match random.u8(0..6) {
        0 => drop(lines.remove(line)),
        1 => lines.swap(line, other),
        2 => lines[line][word] = WORDS[random.usize(..WORDS.len())],
        _ => {
            let numbers = lines[line].iter_mut().filter(|word| word.parse::<f64>().is_ok());
            numbers.for_each(|word| *word = NUMBERS[random.usize(..NUMBERS.len())]);
        }
    }
    lines.iter().map(|words| words.join(" ") + "\n").collect()
}

/// The problem in the damaged file of this seed, if it loads.
fn load(seed: u64) -> Option<Problem> {
    let random = &mut Rng::with_seed(seed);
    let (mut text, reader) = match random.u8(0..4) {
        0 => (MPS_SAMPLE.to_owned(), mps::read as Reader),
        1 => (MPS_SAMPLE.replace("load", "l ad"), mps::read as Reader),
        2 => (LP_SAMPLE.to_owned(), lp::read as Reader),
        _ => (LP_SAMPLE.replace("A comment", "SCIP STATISTICS"), lp::read as Reader),
    };
    for _ in 0..random.usize(0..5) {
        text = reword(&text, random);
    }
    let mut file = text.into_bytes();
    for _ in 0..random.usize(0..3) {
        damage(&mut file, WORDS, random);
    }
    Format::of_contents(&file);
    let read = NamedFile::parse(&file, reader).inspect_err(|message| {
        // Only like terms whose sum overflows are found after the lines are gone.
        assert!(message.starts_with("line ") || message.contains("a number in it is"), "{message}");
        assert!(!message.contains(char::is_control), "{message}");
    });
    let problem = read.ok()?.problem;
    assert!(problem.size() <= 64 * file.len());
    Some(problem)
}

#[test]
fn damaged_files_never_panic() {
    fuzz(20_000, |seed| load(seed).is_some());
}

#[test]
fn what_loads_is_solved_without_a_panic_or_a_false_point() {
    fuzz(600, |seed| load(seed).is_some_and(|problem| is_solved_truly(&problem, seed)));
}
