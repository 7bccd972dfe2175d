//! Real instances, from the folder `shared` beside the workspace.

use super::*;

/// Each variable as its range and entries, and each row as its range and errors. Variables are sorted, since a .nl
/// file puts the integers last.
fn without_names(problem: &Problem) -> (Vec<String>, Vec<String>) {
    let mut columns: Vec<String> = (problem.variables.iter())
        .map(|variable| format!("{:?}", (variable.lower + 0.0, variable.upper + 0.0, variable.integer)))
        .collect();
    let mut functions = Vec::new();
    for (index, sum) in problem.functions().enumerate() {
        assert!(sum.is_linear());
        sum.linear.iter().for_each(|&(variable, weight)| columns[variable] += &format!(" {index}:{weight}"));
        let range =
            index.checked_sub(1).map(|row| (problem.rows[row].lower + 0.0, problem.rows[row].upper + 0.0));
        functions.push(format!("{:?}", (range, sum.constant + 0.0, sum.constant_error, sum.weight_error)));
    }
    columns.sort();
    (columns, functions)
}

#[test]
#[ignore = "needs ../shared"]
fn every_instance_of_miplib_is_the_problem_of_its_nl_twin() {
    let mut compared = 0;
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/miplib")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "nl") {
            let twins =
                [path.with_extension("mps.gz"), path.clone()].map(|path| Problem::read(path).unwrap());
            assert_eq!(twins[0].sense, twins[1].sense);
            let [own, twin] = twins.each_ref().map(without_names);
            for (own, twin) in [(own.0, twin.0), (own.1, twin.1)] {
                assert_eq!(own.len(), twin.len(), "{path:?}");
                own.iter().zip(&twin).for_each(|(own, twin)| assert_eq!(own, twin, "{path:?}"));
            }
            compared += 1;
        }
    }
    assert_ne!(compared, 0);
}
