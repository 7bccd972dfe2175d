//! The suffix `priority`.

use std::time::Duration;

use super::*;
use crate::presolve::fully_reduced;

fn priorities(problem: &Problem) -> Vec<i32> {
    problem.variables.iter().map(|variable| variable.priority).collect()
}

/// Makes every variable of a file from [`with_rows`] an integer, with these priorities.
fn with_priorities(file: &str, priorities: &[i32]) -> String {
    let count = priorities.len();
    let lines: String =
        priorities.iter().enumerate().map(|(index, own)| format!("{index} {own}\n")).collect();
    file.replace(" 0 0 0 0 0\n 0 0\n", &format!(" 0 0 {count} 0 0\n 0 0\n"))
        + &format!("S0 {count} priority\n{lines}")
}

#[test]
fn priorities_keep_their_order() {
    let reals = format!("{SAMPLE}S0 4 priority\n0 nan\n1 0.25\n2 -1e30\n3 0.5\n");
    assert_eq!(priorities(&parse(reals)), [0, 1, -1, 2]);
    let whole = binary_twin(&format!("{SAMPLE}S0 2 priority\n1 900\n3 7\n"), false);
    assert_eq!(priorities(&parse(whole)), [0, 2, 0, 1]);
}

#[test]
fn an_integer_that_presolve_substitutes_hands_on_its_priority() {
    let rows = [("o1 v1 v2", "4 1"), ("o0 o2 v1 v3 o2 v0 v2", "1 17")];
    let file = with_rows(&["4 2", "0 0 9", "0 0 9", "0 0 9"], (1, "o41 o0 v1 v3"), &rows);
    for given in [[9, 5, 0, 2], [9, 0, 5, 2]] {
        let reduced = fully_reduced(&parse(with_priorities(&file, &given))).unwrap();
        assert_eq!(priorities(&reduced), [2, 1]);
    }
}

/// Of two unrelated halves the first has no solution, which a tree that begins with the other proves again and again.
#[test]
fn the_tree_branches_on_the_highest_priority_first() {
    const HALF: usize = 9;
    let random = &mut fastrand::Rng::with_seed(1);
    let bodies = [0, 0, HALF, HALF].map(|first| {
        let terms = (first..first + HALF).map(|item| format!(" o2 n{} v{item}", random.u32(100..1000)));
        format!("o54 {HALF}{}", terms.collect::<String>())
    });
    let ranges = ["4 2401", "4 2503", "0 2300 2500", "0 2300 2500"];
    let rows: Vec<_> = bodies.iter().map(String::as_str).zip(ranges).collect();
    let file = with_rows(&["0 0 1"; 2 * HALF], (0, "n0"), &rows);
    let options = Options::default().conflict_time(Duration::ZERO);
    let nodes = [[1, 0], [0, 1]].map(|of_halves| {
        let problem = parse(with_priorities(&file, of_halves.map(|own| [own; HALF]).as_flattened()));
        match problem.solve_with(&options) {
            Err(SolveError::Infeasible { statistics, .. }) => statistics.nodes,
            other => panic!("{other:?}"),
        }
    });
    assert!(2 * nodes[0] < nodes[1], "{nodes:?}");
}
