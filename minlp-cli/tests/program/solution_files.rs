//! `--solution` and `--start`, and the care taken over every file that is written.

use std::path::Path;

use super::*;

fn word(path: &Path) -> &str {
    path.to_str().unwrap()
}

impl Folder {
    /// The JSON of a run from a start file with this `text`.
    fn run_from(&self, text: &str, options: &str) -> Value {
        fs::write(self.path("start"), text).unwrap();
        self.run(&["--json", "--start", word(&self.path("start")), options]).json()
    }
}

#[test]
fn a_solution_reads_back_exactly_as_a_start() {
    let folder = Folder::with(&MODEL.replace("1 10.5", "4 10.1"));
    fs::write(folder.path("col"), "flow['S\u{e3}o Paulo', 2]\n# of trucks\n").unwrap();
    let path = folder.path("txt");
    let first = folder.run(&["--json", "--solution", word(&path)]).json();
    let text = fs::read_to_string(&path).unwrap();
    assert!(text.starts_with(&format!("=obj= {}\nflow[", first["objective"])), "{text}");
    assert!(text.ends_with("\n# of trucks 5\n"), "{text}");

    assert_eq!(folder.run(&["time_limit=0"]).code, Some(1));
    let again = folder.run(&["--json", "time_limit=0", "--start", word(&path), "--solution", word(&path)]);
    assert_eq!(again.json()["variables"], first["variables"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), text);
}

#[test]
fn both_work_for_a_model_in_another_format() {
    let folder = Folder::with(MODEL);
    let (model, path) = (folder.path("lp"), folder.path("sol"));
    fs::write(&model, "Maximize\n 3 n + y\nSubject To\n c: 2 n + y = 7.5\nGeneral\n n\nEnd\n").unwrap();
    assert!(program().arg(&model).args(["--solution", word(&path)]).output().unwrap().status.success());
    assert_eq!(fs::read_to_string(&path).unwrap(), "=obj= 10.5\nn 3\ny 1.5\n");
    fs::write(&path, "y 5.5\nn 1\n").unwrap();
    let output = program().arg(&model).args(["--json", "time_limit=0", "--start", word(&path)]).output();
    assert_eq!(Reply::from(output.unwrap()).json()["objective"], 8.5);
}

#[test]
fn what_a_start_leaves_out_is_the_models_own_or_zero() {
    let folder = Folder::with(&MODEL.replace("r\n", "x2\n0 1.5\n1 1\nr\n"));
    for (text, y) in [("x 3", 1.5), ("=obj= 0\nx 3", 0.0), ("objective value: 0\nx 3 (obj:0)", 0.0)] {
        let variables = &folder.run_from(text, "time_limit=0")["variables"];
        assert_eq!(*variables, serde_json::json!({"x": 3.0, "y": y}), "{text}");
    }
}

#[test]
fn a_partial_start_is_completed_and_a_bad_one_does_no_harm() {
    // Both variables are integers, and 2 y + x is 10: the best is 12, and with x at 8 it is 8.
    let folder = Folder::with(&MODEL.replace("0 0 0 0 1", "0 0 0 0 2").replace("1 10.5", "4 10"));
    for text in ["x 8", "=obj= 8\nx 8"] {
        let variables = &folder.run_from(text, "objective_target=-1")["variables"];
        assert_eq!(*variables, serde_json::json!({"x": 8.0, "y": 1.0}), "{text}");
    }
    for text in ["x 8", "x 7", "x 1e300\ny -4.5"] {
        let json = folder.run_from(text, "seed=0");
        assert_eq!((json["status"].as_str(), json["objective"].as_f64()), (Some("optimal"), Some(12.0)));
    }
}

#[test]
fn a_bad_start_file_is_refused_with_its_name_and_line() {
    let folder = Folder::with(MODEL);
    let path = folder.path("start");
    folder.run(&["--start", word(&path)]).assert_refused("pyomo.start: ");
    fs::write(&path, "x 1\nyy 2\n").unwrap();
    let reply = folder.run(&["--start", word(&path)]);
    reply.assert_refused("pyomo.start: line 2: the model has no variable `yy`: the nearest is `y`");
}

#[test]
fn with_no_solution_the_file_is_left_alone() {
    let folder = Folder::with(&infeasible());
    fs::write(folder.path("txt"), "x 1\n").unwrap();
    let reply = folder.run(&["--solution", word(&folder.path("txt"))]);
    assert!(reply.code == Some(1) && reply.errors.contains("pyomo.txt is not written"), "{reply:?}");
    assert_eq!(fs::read_to_string(folder.path("txt")).unwrap(), "x 1\n");
}

#[test]
fn an_output_that_would_fail_or_do_harm_is_refused_before_the_solve() {
    let folder = Folder::with(MODEL);
    let root = folder.0.path();
    fs::create_dir(root.join("inner")).unwrap();
    fs::write(folder.path("start"), "x 1\n").unwrap();
    let mut permissions = fs::metadata(folder.path("start")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::write(root.join("kept"), "")
        .and_then(|()| fs::set_permissions(root.join("kept"), permissions))
        .unwrap();
    for (arguments, cause) in [
        (&["--solution", "a b.pyomo.nl"][..], "it is the model"),
        (&["--plot", "inner/../a b.pyomo.nl"], "it is the model"),
        (&["--solution", "./a b.pyomo.col"], "it is for the model's names"),
        (&["--solution", "a b.pyomo.sol", "-s"], "it is the solution file"),
        (&["--start", "a b.pyomo.start", "--plot", "a b.pyomo.start"], "it is the start file"),
        (&["--solution", "kept"], "read-only"),
        (&["--solution", "inner"], "cannot write inner"),
        (&["--solution", "missing/"], "cannot write missing/"),
        (&["--solution", "missing/best.txt"], "cannot write missing/best.txt"),
    ] {
        // The log would show that a solve began.
        let output = folder.command(arguments).arg("outlev=1").current_dir(root).output().unwrap();
        Reply::from(output).assert_refused(cause);
    }
    assert_eq!(fs::read_to_string(folder.path("nl")).unwrap(), MODEL);
    assert_eq!(fs::read_dir(root).unwrap().count(), 6);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_kept() {
    let folder = Folder::with(MODEL);
    let link = folder.path("link");
    std::os::unix::fs::symlink("a b.pyomo.txt", &link).unwrap();
    assert_eq!(folder.run(&["--solution", word(&link)]).code, Some(0));
    assert!(link.is_symlink() && fs::read_to_string(folder.path("txt")).unwrap().ends_with("x 5\n"));
    std::os::unix::fs::symlink(folder.path("nl"), folder.path("alias")).unwrap();
    folder.run(&["--solution", word(&folder.path("alias"))]).assert_refused("it is the model");
}

#[cfg(target_os = "linux")]
#[test]
fn a_solution_may_go_to_standard_output_wherever_that_leads() {
    let folder = Folder::with(MODEL);
    let mut command = folder.command(&["--solution", "/dev/stdout"]);
    let piped = Reply::from(command.output().unwrap()).out;
    assert!(piped.starts_with("status") && piped.ends_with("\nx 5\n"), "{piped}");
    assert!(command.stdout(fs::File::create(folder.path("out")).unwrap()).status().unwrap().success());
    assert_eq!(fs::read_to_string(folder.path("out")).unwrap(), piped);
}

#[cfg(unix)]
#[test]
fn a_solution_is_saved_elsewhere_if_its_folder_goes_away_during_the_run() {
    use std::io::Write;
    use std::process::Stdio;

    let folder = Folder::with(MODEL);
    let [results, spare, start] = ["results", "spare", "start"].map(|name| folder.path(name));
    [&results, &spare].into_iter().try_for_each(fs::create_dir).unwrap();
    assert!(Command::new("mkfifo").arg(&start).status().unwrap().success());
    let mut command =
        folder.command(&["--start", word(&start), "--solution", word(&results.join("best.txt"))]);
    let child = command.env("TMPDIR", &spare).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The pipe opens once the program has checked its outputs and waits for its start.
    let mut pipe = fs::File::create(&start).unwrap();
    fs::remove_dir(&results).unwrap();
    pipe.write_all(b"x 1\n").unwrap();
    drop(pipe);
    let reply = Reply::from(child.wait_with_output().unwrap());
    let saved = fs::read_dir(&spare).unwrap().next().unwrap().unwrap().path();
    assert!(
        reply.code == Some(2) && reply.out.contains("13.75") && reply.errors.contains(word(&saved)),
        "{reply:?}"
    );
    assert!(fs::read_to_string(saved).unwrap().ends_with("x 5\n"));
}
