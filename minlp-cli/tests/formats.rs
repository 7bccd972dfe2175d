//! The program on MPS and LP files.

use std::process::Command;

const BLEND: &str = include_str!("../../examples/blend.lp");

/// The exit code, standard output and standard error for a model in a file called `name`.
fn run(name: &str, model: &str, arguments: &[&str]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), model).unwrap();
    let mut program = Command::new(env!("CARGO_BIN_EXE_minlp"));
    let output =
        program.current_dir(&folder).env_remove("minlp_options").arg(name).args(arguments).output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn the_names_of_the_file_reach_the_result() {
    let (code, out, errors) = run("blend.lp", BLEND, &[]);
    assert_eq!((code, &*errors), (Some(0), ""));
    assert!(out.contains("batches   3\n"), "{out}");

    let result: serde_json::Value = serde_json::from_str(&run("blend", BLEND, &["--json"]).1).unwrap();
    assert_eq!(
        result["variables"].as_object().unwrap().keys().collect::<Vec<_>>(),
        ["batches", "poor", "rich"]
    );
    assert!((result["objective"].as_f64().unwrap() - 155.8).abs() < 1e-4);
}

#[test]
fn a_conflict_names_rows_and_a_note_stays_out_of_the_json() {
    let model = "ROWS\n N cost\n G demand\nCOLUMNS\n x demand 1\nRHS\n demand 1\nBOUNDS\n UP x -1\nENDATA";
    let (code, out, errors) = run("m.mps", model, &["--json"]);
    let result: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert_eq!((code, &result["conflict"]), (Some(1), &serde_json::json!(["demand"])));
    assert_eq!(errors, "note: line 5: `x` has a negative upper bound alone, so it has no lower one\n");
}

#[test]
fn a_malformed_file_and_a_wish_for_a_sol_file_are_bad_input() {
    let (code, _, errors) = run("m.lp", &BLEND.replace("<= 8", "<= eight"), &[]);
    assert_eq!((code, &*errors), (Some(2), "error: m.lp: line 7: expected a number, found `eight`\n"));
    let (code, _, errors) = run("m.lp", BLEND, &["-AMPL"]);
    assert_eq!(
        (code, &*errors),
        (Some(2), "error: m.lp: a .sol file is only for a .nl file: use --solution\n")
    );
}
