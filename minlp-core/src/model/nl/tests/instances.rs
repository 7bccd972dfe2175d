//! Real instances, from the folder `shared` beside the workspace.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::writing::assert_round_trip;
use super::*;

fn in_workspace(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[test]
#[ignore = "needs ../shared and Python"]
fn every_instance_agrees_with_the_referee_and_with_its_own_export() {
    let arguments = ["benches/referee_values.py", "../shared"].map(in_workspace);
    let referee = Command::new("python3").args(arguments).output().unwrap();
    assert!(referee.status.success(), "{}", String::from_utf8_lossy(&referee.stderr));
    let report = String::from_utf8(referee.stdout).unwrap();
    let lines: Vec<&str> = report.lines().collect();
    let numbers =
        |line: &str| line.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>();
    let (mut compared, mut undefined) = (0, 0);
    for [path, integers, point, values, sizes] in lines.as_chunks().0 {
        let (problem, point) = (Problem::read_nl(path).unwrap(), numbers(point));
        let problem = problem.as_written();
        let own_integers = (0..point.len()).filter(|&index| problem.variables[index].integer);
        assert!(own_integers.map(|index| index as f64).eq(numbers(integers)), "{path}");
        let found = functions_at(problem, &point);
        for (index, (expected, size)) in numbers(values).into_iter().zip(numbers(sizes)).enumerate() {
            if expected.is_finite() {
                let error = (found[index] - expected).abs();
                assert!(error <= 1e-10 * size, "{path}, function {index}: {} for {expected}", found[index]);
                compared += 1;
            } else {
                undefined += 1;
            }
        }
        if problem.variables.len() == point.len() {
            assert_round_trip(problem, &point);
        }
    }
    assert!(compared > 100 * undefined, "{compared} values compared, {undefined} undefined");
}

#[test]
#[ignore = "needs ../shared"]
fn the_text_and_binary_twins_are_one_problem() {
    let read = |name: &str| {
        let mut problem = Problem::read_nl(in_workspace("../shared/nl-forms").join(name)).unwrap();
        // One of the two spells out the starts that are zero.
        let start = problem.start();
        problem.variables.iter_mut().for_each(|variable| variable.start = None);
        format!("{problem:?} from {start:?}")
    };
    assert_eq!(read("st_miqp5.nl"), read("st_miqp5-binary.nl"));
}
