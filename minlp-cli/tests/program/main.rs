//! The program, called as a person, a script and a modelling tool call it.

mod formats;
mod protocol;
mod solution_files;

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

#[test]
fn a_cutoff_leaves_only_better_solutions() {
    let folder = Folder::with(MODEL);
    let json = |option| serde_json::from_str::<Value>(&folder.run(&["--json", option]).out).unwrap();
    let (beaten, unbeaten) = (json("cutoff=13.7"), json("cutoff=13.8"));
    assert_eq!((&beaten["status"], &unbeaten["status"]), (&"optimal".into(), &"cutoff".into()));
    assert!(unbeaten["objective"].is_null() && (13.75..13.81).contains(&unbeaten["bound"].as_f64().unwrap()));
    folder.run(&["-AMPL", "cutoff=13.8"]);
    assert_eq!(folder.sol().1.last().unwrap(), "objno 0 201");
}

#[test]
fn a_model_too_small_to_split_is_solved_whole_by_each_part() {
    let folder = Folder::with(MODEL);
    let reply: Value = serde_json::from_str(&folder.run(&["--json", "part=2/3"]).out).unwrap();
    assert_eq!((&reply["status"], &reply["split"]), (&"optimal".into(), &Value::Null));
    assert_eq!(folder.run(&["part=2/3"]).errors, "");
    for part in ["part=0/3", "part=4/3", "part=3", "part=1/1000000"] {
        assert!(folder.run(&[part]).errors.contains("K/N"), "{part}");
    }
}

#[test]
fn the_proof_of_one_part_is_not_passed_off_as_that_of_the_model() {
    // A market split (Cornuéjols and Dawande), which takes many nodes.
    let random = &mut fastrand::Rng::with_seed(1);
    let mut text = "Minimize\n over0 + over1 + over2\nSubject To\n".to_owned();
    for row in 0..3 {
        let weights = [(); 26].map(|()| random.u32(1..1000));
        text.extend(weights.iter().enumerate().map(|(column, weight)| format!(" + {weight} x{column}")));
        text += &format!(" - over{row} = {}\n", weights.iter().sum::<u32>() / 2);
    }
    text += "Binaries\n";
    text.extend((0..26).map(|column| format!(" x{column}")));
    let folder = Folder::with(MODEL);
    fs::write(folder.path("lp"), text + "\nEnd\n").unwrap();
    let reply: Reply = program().arg(folder.path("lp")).arg("part=1/2").output().unwrap().into();
    assert!(reply.code == Some(0) && reply.errors.contains("those of this part"), "{reply:?}");
}
