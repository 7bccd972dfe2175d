//! The command line.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, value_parser};

use crate::options;

const EXIT_CODES: &str = "Exit codes:
  0  a solution, or any .sol file
  1  no solution: the model is infeasible or unbounded, or none was found
  2  bad input, or a file that cannot be written";

pub struct Arguments {
    pub model: PathBuf,
    /// Each holds one `key=value` or several.
    pub options: Vec<String>,
    /// From `-AMPL` or `-s`.
    pub wants_sol: bool,
    pub plot: Option<PathBuf>,
    pub solution: Option<PathBuf>,
    pub start: Option<PathBuf>,
    /// Also beside a .sol file.
    pub prints_json: bool,
    pub stops_on_input: bool,
}

impl Arguments {
    /// Ends the process after printing help, the version or an error.
    pub fn parse() -> Self {
        // clap cannot spell these flags of AMPL's solvers.
        let words = std::env::args_os().map(|word| match word.to_str() {
            Some("-AMPL") => "--AMPL".into(),
            Some("-=") => "--options".into(),
            Some("-?") => "--help".into(),
            _ => word,
        });
        let mut matches = command().get_matches_from(words);
        if matches.get_flag("list") {
            // A reader that has had enough is no fault.
            let _ = io::stdout().write_all(options::help().as_bytes());
            std::process::exit(0);
        }
        let wants_sol = matches.get_flag("ampl") || matches.get_flag("sol");
        let model = model_of(matches.remove_one("model").unwrap_or_default(), wants_sol);
        let options = matches.remove_many("options").into_iter().flatten().collect();
        let [plot, solution, start] = ["plot", "solution", "start"].map(|name| matches.remove_one(name));
        let (prints_json, stops_on_input) = (matches.get_flag("json"), matches.get_flag("stop_on_input"));
        Self { model, options, wants_sol, plot, solution, start, prints_json, stops_on_input }
    }
}

/// The file that `name` stands for. It may be a stub, with no `.nl`, and for AMPL's solvers that comes first.
fn model_of(name: PathBuf, prefers_stub: bool) -> PathBuf {
    let is_whole_name = name.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
    let completed = PathBuf::from(OsString::from_iter([name.as_os_str(), ".nl".as_ref()]));
    let is_stub = match (name.exists() && !name.is_dir(), completed.exists()) {
        (true, true) | (false, false) => prefers_stub,
        (_, exists) => exists,
    };
    if is_stub && !is_whole_name { completed } else { name }
}

fn command() -> Command {
    let flag = |name| Arg::new(name).action(ArgAction::SetTrue);
    let file = |name| Arg::new(name).long(name).value_name("FILE").value_parser(value_parser!(PathBuf));
    Command::new("minlp")
        .about("Solves a mixed-integer nonlinear model from a file. Ctrl-C gives the best point so far.")
        .version(env!("CARGO_PKG_VERSION"))
        .disable_version_flag(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .args([
            Arg::new("model")
                .value_name("MODEL")
                .value_parser(value_parser!(PathBuf))
                .required_unless_present("list")
                .help("An MPS, LP or .nl file, plain or gzipped. A .nl file has its names in .col and .row"),
            Arg::new("options")
                .value_name("KEY=VALUE")
                .action(ArgAction::Append)
                .help("Solver options, which override those in the environment variable minlp_options"),
            flag("json").long("json").help("Print the result as JSON"),
            flag("stop_on_input")
                .long("stop-on-input")
                .help("Stop as at Ctrl-C once standard input has a byte or ends, as when the caller dies"),
            file("solution").help("Write the name and value of each variable, if there is a solution"),
            file("start")
                .help("Start from the names and values in a solution file, for all variables or some"),
            file("plot")
                .help("Draw the objective and the bound against time, or the penalty loop's rounds, as SVG"),
            flag("ampl")
                .long("AMPL")
                .help("Or -AMPL: write a .sol file beside the model, for Pyomo, JuMP and AMPL"),
            flag("sol").short('s').help("Write a .sol file beside the model, as wantsol=1 does"),
            flag("list").long("options").help("Or -=: list the solver options"),
            // It tells AMPL's solvers not to echo their options, which this one never does.
            flag("no_echo").short('e').hide(true),
            Arg::new("version")
                .short('v')
                .short_alias('V')
                .long("version")
                .action(ArgAction::Version)
                .help("Print the version"),
        ])
        .after_help(format!("Solver options:\n{}\n{EXIT_CODES}", options::help()))
}
