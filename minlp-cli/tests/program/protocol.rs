//! The conventions of AMPL's solvers.

use super::*;

#[test]
fn json_can_go_with_a_sol_file_and_gives_the_sense() {
    for (model, sense) in [(MODEL, "maximize"), (&MODEL.replace("O0 1", "O0 0"), "minimize")] {
        let folder = Folder::with(model);
        assert_eq!(folder.run(&["-AMPL", "--json", "outlev=1"]).json()["sense"], sense);
        assert!(folder.sol().0.contains("optimal solution"));
    }
}

#[test]
fn the_version_is_a_dotted_number() {
    let reply = Reply::from(program().arg("-v").output().unwrap());
    assert_eq!(reply.out, format!("minlp {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_sol_file_has_counts_duals_primals_and_the_code() {
    let folder = Folder::with(MODEL);
    assert_eq!(folder.run(&["-AMPL"]).code, Some(0));
    let (message, lines) = folder.sol();
    assert!(message.contains("optimal solution; objective 13.75"), "{message}");
    assert_eq!(lines[..8], ["3", "1", "1", "0", "1", "1", "2", "2"]);
    assert_near(lines[8].parse().unwrap(), 2.5);
    assert_near(lines[9].parse().unwrap(), 2.75);
    assert_eq!(lines[10..12], ["5", "objno 0 0"]);
}

#[test]
fn a_sol_file_has_the_multiplier_of_each_bound_in_either_sense() {
    // With y at most 1.6, the best is x y = 11.2 at x = 7. With x and y at least 1, the least is 1.
    let most = MODEL.replace("b\n0 0 9", "b\n0 0 1.6");
    let least = MODEL.replace("0 0 9", "0 1 9").replace("O0 1", "O0 0");
    for (model, expected) in [
        (most.replace("O0 1\n", "O0 0\no16\n"), [-7.0, 0.0, -7.0]),
        (most, [7.0, 0.0, 7.0]),
        (least.replace("O0 0\n", "O0 1\no16\n"), [-1.0, -1.0, 0.0]),
        (least, [1.0, 1.0, 0.0]),
    ] {
        let folder = Folder::with(&model);
        folder.run(&["-AMPL"]);
        let lines = folder.sol().1;
        assert_eq!(lines.len(), 24, "{lines:?}");
        let names = ["rc", "ipopt_zL_out", "ipopt_zU_out"];
        for ((suffix, name), slope) in lines[12..].chunks(4).zip(names).zip(expected) {
            assert_eq!(suffix[..2], [&format!("suffix 4 2 {} 0 0", name.len() + 1), name]);
            assert_near(suffix[2].strip_prefix("0 ").unwrap().parse().unwrap(), slope);
            assert_eq!(suffix[3], "1 0");
        }
    }
}

#[test]
fn a_sol_file_repeats_the_options_of_the_header() {
    for (first_line, expected) in [
        ("g3 0 1 0", "3 0 1 0 1 0 2 2"),
        ("g9 2 1 0 0 20190616 0 4 0 496", "9 2 1 0 0 20190616 0 4 0 496 1 0 2 2"),
        ("g3 1 3 0 1.5e-7", "5 1 3 0 1 0 2 2 1.5e-7"),
        ("g", "3 1 1 0 1 0 2 2"),
    ] {
        let folder = Folder::with(&MODEL.replace("g3 1 1 0", first_line));
        folder.run(&["-AMPL", "duals=0"]);
        let lines = folder.sol().1;
        assert_eq!(lines[..lines.len() - 3].join(" "), expected);
    }
}

#[test]
fn wantsol_chooses_what_is_written_and_printed() {
    let parts = ["optimal solution", "\nx 5\n", "\nbudget 2."];
    for (arguments, is_written, printed) in [
        (&["-s"][..], true, [true, false, false]),
        (&["-e", "wantsol=1"], true, [true, false, false]),
        (&["wantsol=2"], false, [true, true, false]),
        (&["-s", "seed=1 wantsol=12"], true, [false, false, true]),
        (&["-AMPL", "wantsol=8"], true, [false; 3]),
    ] {
        let folder = Folder::with(MODEL);
        let reply = folder.run(arguments);
        assert_eq!(parts.map(|part| reply.out.contains(part)), printed, "{reply:?}");
        assert_eq!((reply.code, folder.path("sol").exists()), (Some(0), is_written), "{arguments:?}");
    }
}

#[test]
fn a_stub_needs_no_flag_and_flags_may_come_first() {
    let folder = Folder::with(MODEL);
    let stub = folder.path("nl").with_extension("");
    assert_eq!(Reply::from(program().arg(&stub).output().unwrap()).out, folder.run(&[]).out);
    assert!(program().arg("-s").arg(&stub).output().unwrap().status.success());
    assert!(folder.sol().0.contains("objective 13.75"));
}

#[test]
fn the_options_can_be_listed_with_no_model() {
    let reply = Reply::from(program().arg("-=").output().unwrap());
    assert!(reply.code == Some(0) && reply.out.lines().all(|line| line.contains('=')), "{reply:?}");
    assert!(reply.out.contains("time_limit=") && reply.out.contains("wantsol="), "{reply:?}");
}

#[test]
fn ampl_may_pass_the_stub_and_options_in_the_environment() {
    let folder = Folder::with(MODEL);
    let mut command = program();
    command.arg(folder.path("nl").with_extension("")).arg("-AMPL").env("minlp_options", "duals False");
    assert!(command.output().unwrap().status.success());
    assert_eq!(folder.sol().1[4..8], ["1", "0", "2", "2"]);
    assert!(command.arg("duals=true").output().unwrap().status.success());
    assert_eq!(folder.sol().1[4..8], ["1", "1", "2", "2"]);
}

#[test]
fn a_sol_file_has_values_only_for_a_solution() {
    let unbounded = MODEL.replace("1 10.5", "2 10.5").replace("b\n0 0 9", "b\n2 0");
    let started = MODEL.replace("r\n", "x2\n0 1\n1 1\nr\n");
    let no_start = MODEL.replace("1 10.5", "4 10.5");
    for (model, options, code, primals) in [
        (&infeasible(), "", 200, "0"),
        (&unbounded, "", 300, "0"),
        (&started, "time_limit=0", 402, "2"),
        (&no_start, "time_limit=0", 472, "0"),
        (&started, "objective_target=0.5", 1, "2"),
        (&infeasible(), "method=exact_penalty", 200, "0"),
        (&infeasible(), "method=exact_penalty disable=tree,restarts", 470, "0"),
        (&MODEL.replace("0 0 9\nJ", "2 0\nJ"), "method=exact_penalty", 0, "2"),
        (&MODEL.replace("0 0 9\nJ", "2 0\nJ").replace("1 10.5", "2 10.5"), "method=exact_penalty", 500, "0"),
    ] {
        let folder = Folder::with(model);
        assert!(folder.command(&["-AMPL"]).env("minlp_options", options).output().unwrap().status.success());
        let (message, lines) = folder.sol();
        assert_eq!(lines[7], primals, "{message}");
        assert!(lines.contains(&format!("objno 0 {code}")), "{message}");
    }
}

#[test]
fn a_sol_file_that_cannot_be_written_is_an_error() {
    let folder = Folder::with(MODEL);
    fs::create_dir(folder.path("sol")).unwrap();
    folder.run(&["-AMPL"]).assert_refused("cannot write");
}
