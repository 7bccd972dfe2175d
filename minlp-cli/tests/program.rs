//! The program, called as a person, a script and a modelling tool call it.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// Maximizes `x y` for a whole `x` and a real `y` with `x + 2 y <= 10.5`: 13.75 at (5, 2.75).
const MODEL: &str = "g3 1 1 0\n2 1 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 1\n2 0\n0 0\n0 0 0 0 0\n\
                     C0\nn0\nO0 1\no2\nv0\nv1\nr\n1 10.5\nb\n0 0 9\n0 0 9\nJ0 2\n0 2\n1 1\n";

/// A folder that holds one model, under a name with spaces and two extensions.
struct Folder(TempDir);

impl Folder {
    fn with(model: &str) -> Self {
        let folder = Self(tempfile::Builder::new().prefix("my models ").tempdir().unwrap());
        fs::write(folder.path("nl"), model).unwrap();
        fs::write(folder.path("col"), "y\nx\n").unwrap();
        fs::write(folder.path("row"), "budget\n").unwrap();
        folder
    }

    fn path(&self, extension: &str) -> PathBuf {
        self.0.path().join(format!("a b.pyomo.{extension}"))
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = program();
        command.arg(self.path("nl")).args(arguments);
        command
    }

    fn run(&self, arguments: &[&str]) -> Reply {
        self.command(arguments).output().unwrap().into()
    }

    /// The message of the .sol file, and its lines after `Options`.
    fn sol(&self) -> (String, Vec<String>) {
        let text = fs::read_to_string(self.path("sol")).unwrap();
        let (message, rest) = text.split_once("\n\nOptions\n").unwrap();
        (message.to_owned(), rest.lines().map(str::to_owned).collect())
    }
}

fn program() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minlp"));
    command.env_remove("minlp_options");
    command
}

#[derive(Debug)]
struct Reply {
    code: Option<i32>,
    out: String,
    errors: String,
}

impl From<Output> for Reply {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let [out, errors] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: status.code(), out, errors }
    }
}

impl Reply {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    fn assert_refused(&self, cause: &str) {
        assert!(self.code == Some(2) && self.out.is_empty() && self.errors.contains(cause), "{self:?}");
    }
}

fn infeasible() -> String {
    MODEL.replace("1 10.5", "1 -1")
}

fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-5, "{found} for {expected}");
}

#[test]
fn prints_a_readable_result_and_no_progress_off_a_terminal() {
    let reply = Folder::with(MODEL).run(&[]);
    assert_eq!((reply.code, &*reply.errors), (Some(0), ""));
    assert!(reply.out.to_lowercase().contains("optimal") && reply.out.contains("13.75"), "{reply:?}");
    assert!(reply.out.lines().any(|line| line.split_whitespace().eq(["x", "5"])), "{reply:?}");
}

#[test]
fn json_holds_the_point_and_the_bound() {
    let json = Folder::with(MODEL).run(&["--json", "gap=0"]).json();
    assert_eq!((json["status"].as_str(), json["stop_reason"].as_str()), (Some("optimal"), Some("proved")));
    assert_eq!(json["variables"]["x"], 5.0);
    for (found, expected) in
        [(&json["variables"]["y"], 2.75), (&json["objective"], 13.75), (&json["bound"], 13.75)]
    {
        assert_near(found.as_f64().unwrap(), expected);
    }
}

#[test]
fn json_can_go_with_a_sol_file_and_gives_the_sense() {
    for (model, sense) in [(MODEL, "maximize"), (&MODEL.replace("O0 1", "O0 0"), "minimize")] {
        let folder = Folder::with(model);
        assert_eq!(folder.run(&["-AMPL", "--json", "outlev=1"]).json()["sense"], sense);
        assert!(folder.sol().0.contains("optimal solution"));
    }
}

#[test]
fn json_holds_the_statistics_with_or_without_a_solution() {
    let size =
        serde_json::json!({"variables": 2, "integers": 1, "constraints": 1, "nonlinear_constraints": 0});
    let [solved, unsolved] = [MODEL, &infeasible()].map(|model| Folder::with(model).run(&["--json"]).json());
    assert_eq!([&solved, &unsolved].map(|json| &json["statistics"]["original_size"]), [&size; 2]);
    let components = solved["statistics"]["components"].as_array().unwrap();
    assert!(components.iter().any(|own| own["kind"] == "heuristic" && own["found"] != 0), "{solved}");
    assert!(solved["statistics"]["nodes"].as_u64().unwrap() > 0);
}

#[test]
fn the_log_gives_the_sizes_each_better_solution_and_the_statistics() {
    let folder = Folder::with(MODEL);
    let log = folder.run(&["outlev=1"]).out;
    assert!(
        log.starts_with("original model: variables 2 (1 integer), constraints 1 (0 nonlinear)\n"),
        "{log}"
    );
    let places = ["\npresolved model: ", "primal bound", "\nheuristics ", "\nstatus "]
        .map(|text| log.rfind(text).unwrap());
    assert!(places.is_sorted(), "{log}");
    let rows = log.lines().map(|line| line.split('|').map(str::trim).collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|cells| cells.len() == 7 && cells[0] != "time").collect();
    let better = rows.iter().filter(|cells| !cells[1].is_empty());
    let objectives: Vec<f64> = better.clone().map(|cells| cells[5].parse().unwrap()).collect();
    assert!(
        objectives.is_sorted() && better.clone().all(|cells| log.contains(&format!("\n  {} ", cells[1]))),
        "{log}"
    );
    assert_near(*objectives.last().unwrap(), 13.75);
    assert!(rows.last().unwrap()[6].starts_with("0.0"), "{log}");

    let reply = folder.run(&["outlev=1", "--json"]);
    assert!(reply.json()["status"] == "optimal" && reply.errors.contains("primal bound"), "{reply:?}");
    assert!(Folder::with(&infeasible()).run(&["outlev=1", "-AMPL"]).out.contains("LP iterations"));
    assert_eq!(folder.run(&["outlev=0"]).out, folder.run(&[]).out);
    folder.run(&["outlev=-1"]).assert_refused("outlev=-1: expected 0 or 1");
}

#[test]
fn exit_codes_tell_no_solution_from_bad_input() {
    let reply = Folder::with(&infeasible()).run(&["--json"]);
    assert_eq!((reply.code, reply.json()["status"].as_str()), (Some(1), Some("infeasible")));
    assert_eq!(reply.json()["conflict"], serde_json::json!(["budget"]));

    Folder::with(&MODEL.replace("o2", "o99")).run(&[]).assert_refused("pyomo.nl: line 14: unknown opcode 99");
    let folder = Folder::with(MODEL);
    folder.run(&["-AMPL", "max_cpu_time=1"]).assert_refused("the nearest is `time_limit`");
    assert!(!folder.path("sol").exists());
    folder.run(&["--jsno"]).assert_refused("--json");
    fs::remove_file(folder.path("nl")).unwrap();
    folder.run(&[]).assert_refused("a b.pyomo.nl");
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

#[test]
fn names_stay_text() {
    let name = "\u{1b}[2J\"</svg>&\u{9b}\u{202e}\u{1f600}";
    let is_text = |text: &str| !text.contains(['\u{1b}', '\u{9b}', '\u{202e}']);
    for model in [MODEL, &infeasible()] {
        let folder = Folder::with(model);
        fs::write(folder.path("col"), format!("y\n{name}\n")).unwrap();
        fs::write(folder.path("row"), name).unwrap();
        for arguments in [&[][..], &["--json"], &["-AMPL"], &[&format!("{name}=1")]] {
            let reply = folder.run(arguments);
            assert!(is_text(&reply.out) && is_text(&reply.errors), "{reply:?}");
        }
        let json = folder.run(&["--json"]).json();
        assert!(json["variables"][name] == 5.0 || json["conflict"][0] == name, "{json}");
    }
}
