mod complementarity;
mod fuzz;
mod instances;
mod not_finite;
mod priorities;
mod reading;
mod refusals;
mod writing;

use super::NlFile;
use crate::model::problem::Problem;
use crate::solve::{Options, SolveError, Status};

/// Every segment, as Pyomo or AMPL would write it:
/// maximize `d + 2 z` with `d = 3 x + x y`, `exp(d) + x <= 40`, `1 <= y + z + b + 0.5 <= 6`.
const SAMPLE: &str = "g3 1 1 0\t# problem sample
 4 2 1 1 0\t# vars, constraints, objectives, ranges, eqns
 1 1 0 0 0 0
 0 0
 2 2 2
 0 0 0 1
 1 1 1 0 0
 5 3
 0 0
 1 0 0 0 0
S1 1 scaling_factor
0 0.5
V4 1 0
0 3
o2
v0
v1
C0
o44
v4
C1
n0.5
O0 1
v4
d1
0 1
x2
0 0.25
1 0
r
1 40
0 1 6
b
3
0 0.5 4.5
0 -1 7
2 -2
k3
1
3
4
J0 2
0 1
1 0
J1 3
1 1
2 1
3 1
G0 3
0 0
1 0
3 2
";

/// A file of free variables whose objective is `expression`, given as words that become lines.
fn with_objective(variables: usize, expression: &str) -> String {
    with_definitions(variables, &[], expression)
}

fn with_definitions(variables: usize, definitions: &[String], expression: &str) -> String {
    let lines = |words: &str| words.trim().replace(' ', "\n");
    let mut file = format!(
        "g3 1 1 0\n{variables} 0 1 0 0\n0 1\n0 0\n0 {variables} 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 {} 0 0\n",
        definitions.len()
    );
    for (index, definition) in definitions.iter().enumerate() {
        file += &format!("V{} 0 0\n{}\n", variables + index, lines(definition));
    }
    file + &format!("O0 0\n{}\nb\n{}", lines(expression), "3\n".repeat(variables))
}

/// A file as JuMP writes it: each row is an expression and a line of the r segment, with no linear part.
fn with_rows(bounds: &[&str], sense_and_objective: (u8, &str), rows: &[(&str, &str)]) -> String {
    let lines = |words: &str| words.replace(' ', "\n");
    let (variables, count, (sense, objective)) = (bounds.len(), rows.len(), sense_and_objective);
    let mut file = format!(
        "g3 1 1 0\n {variables} {count} 1 0 0 0\n {count} 1\n 0 0\n {variables} {variables} {variables}\n \
         0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n"
    );
    file.extend(rows.iter().enumerate().map(|(index, row)| format!("C{index}\n{}\n", lines(row.0))));
    file += &format!("O0 {sense}\n{}\nx{variables}\n", lines(objective));
    file.extend((0..variables).map(|variable| format!("{variable} 0\n")));
    file += "r\n";
    file.extend(rows.iter().map(|row| format!("{}\n", row.1)));
    format!("{file}b\n{}\n", bounds.join("\n"))
}

/// The proved optimum, or `None` if the model is proved infeasible.
fn optimum(file: impl AsRef<[u8]>) -> Option<f64> {
    let problem = parse(file);
    match problem.solve_with(&Options::default().gap(1e-7)) {
        Ok(outcome) if outcome.status() == Status::Optimal => Some(outcome.objective()),
        Err(SolveError::Infeasible { .. }) => None,
        other => panic!("{other:?} for\n{problem}"),
    }
}

#[track_caller]
fn assert_optimum(file: impl AsRef<[u8]>, expected: f64) {
    let found = optimum(&file).expect("the model has a solution");
    assert!(
        (found - expected).abs() <= 1e-5 * expected.abs().max(1.0),
        "{found} for {expected}\n{}",
        parse(file)
    );
}

/// Gives the variables of a file from [`with_objective`] the range from -1 to 1.
fn bounded(file: &str) -> String {
    let (model, bounds) = file.rsplit_once("b\n").unwrap();
    format!("{model}b\n{}", bounds.replace('3', "0 -1 1"))
}

fn parse(file: impl AsRef<[u8]>) -> Problem {
    NlFile::parse(file.as_ref()).unwrap().problem
}

/// The objective, then each row's body.
fn functions_at(problem: &Problem, point: &[f64]) -> Vec<f64> {
    let values = problem.values_at(point);
    problem.functions().map(|function| values.of(function)).collect()
}

/// The binary form of a text file without comments, in which whole numbers past the first word of a line are
/// counts on a segment's opening line and reals elsewhere.
fn binary_twin(text: &str, big_endian: bool) -> Vec<u8> {
    let mut lines = text.lines();
    let header: Vec<&str> = lines.by_ref().take(10).collect();
    let arithmetic = format!(" 0 0 {} 1", 1 + u8::from(big_endian));
    let header = [&["b3 1 1 0"], &header[1..5], &[&*arithmetic], &header[6..]].concat();
    let mut bytes = (header.join("\n") + "\n").into_bytes();
    let ordered = |mut bytes: Vec<u8>| {
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let whole = |word: &str| ordered((word.parse::<f64>().unwrap() as i32).to_le_bytes().to_vec());
    let real = |word: &str| ordered(word.parse::<f64>().unwrap().to_le_bytes().to_vec());
    let mut segment = ' ';
    for line in lines {
        let first = line.chars().next().unwrap();
        let keyed = first.is_alphabetic() || matches!(segment, 'r' | 'b');
        bytes.extend(keyed.then_some(first as u8));
        if first.is_alphabetic() {
            segment = first;
        }
        for (position, word) in line[usize::from(keyed)..].split_whitespace().enumerate() {
            bytes.extend(match (first, segment) {
                ('S', _) if position == 2 => [whole(&word.len().to_string()), word.into()].concat(),
                ('s', _) => ordered(word.parse::<i16>().unwrap().to_le_bytes().to_vec()),
                ('5', 'r') => whole(word),
                ('n', _) | (_, 'r' | 'b') => real(word),
                _ if keyed || position == 0 || segment == 'S' => whole(word),
                _ => real(word),
            });
        }
    }
    bytes
}
