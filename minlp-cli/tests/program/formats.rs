//! MPS and LP files.

use super::*;

const BLEND: &str = include_str!("../../../examples/blend.lp");

fn run(name: &str, model: &str, arguments: &[&str]) -> Reply {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), model).unwrap();
    program().current_dir(&folder).arg(name).args(arguments).output().unwrap().into()
}

#[test]
fn the_names_of_the_file_reach_the_result() {
    let reply = run("blend.lp", BLEND, &[]);
    assert!(reply.errors.is_empty() && reply.out.contains("batches   3\n"), "{reply:?}");

    let result = run("blend", BLEND, &["--json"]).json();
    assert!(result["variables"].as_object().unwrap().keys().eq(["batches", "poor", "rich"]), "{result}");
    assert_near(result["objective"].as_f64().unwrap(), 155.8);
}

#[test]
fn a_conflict_names_rows_and_a_note_stays_out_of_the_json() {
    let model = "ROWS\n N cost\n G demand\nCOLUMNS\n x demand 1\nRHS\n demand 1\nBOUNDS\n UP x -1\nENDATA";
    let reply = run("m.mps", model, &["--json"]);
    assert_eq!(reply.json()["conflict"], serde_json::json!(["demand"]));
    assert_eq!(reply.errors, "note: line 5: `x` has a negative upper bound alone, so it has no lower one\n");
}

#[test]
fn a_malformed_file_and_a_wish_for_a_sol_file_are_bad_input() {
    let misspelt = BLEND.replace("<= 8", "<= eight");
    run("m.lp", &misspelt, &[]).assert_refused("m.lp: line 7: expected a number, found `eight`");
    run("m.lp", BLEND, &["-AMPL"]).assert_refused("use --solution");
}
