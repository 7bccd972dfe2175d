//! The command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Arg, ArgAction, Command, value_parser};

use crate::options;

const EXIT_CODES: &str = "Exit codes:
  0  a solution, or with -AMPL any .sol file
  1  no solution: the model is infeasible or unbounded, or none was found
  2  bad input, or a file that cannot be written";

/// How the result is handed over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Ampl,
}

pub struct Arguments {
    pub model: PathBuf,
    /// Each is `key=value`.
    pub options: Vec<String>,
    pub format: Format,
    pub plot: Option<PathBuf>,
    /// Also beside a .sol file.
    pub prints_json: bool,
    pub stops_on_input: bool,
}

impl Arguments {
    /// Ends the process after printing help, the version or an error.
    pub fn parse() -> Self {
        // clap has no long flags with one dash.
        let words = std::env::args_os().map(|word| if word == "-AMPL" { "--AMPL".into() } else { word });
        let mut matches = command().get_matches_from(words);
        let format = match (matches.get_flag("ampl"), matches.get_flag("json")) {
            (true, _) => Format::Ampl,
            (_, true) => Format::Json,
            _ => Format::Text,
        };
        let mut model: PathBuf = matches.remove_one("model").unwrap_or_default();
        let is_whole_name = model.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
        if format == Format::Ampl && !is_whole_name {
            model = OsString::from_iter([model.as_os_str(), ".nl".as_ref()]).into();
        }
        let options = matches.remove_many("options").into_iter().flatten().collect();
        let (prints_json, stops_on_input) = (matches.get_flag("json"), matches.get_flag("stop_on_input"));
        Self { model, options, format, plot: matches.remove_one("plot"), prints_json, stops_on_input }
    }
}

fn command() -> Command {
    let flag = |name| Arg::new(name).action(ArgAction::SetTrue);
    Command::new("minlp")
        .about("Solves a mixed-integer nonlinear model from a .nl file. Ctrl-C gives the best point so far.")
        .version(env!("CARGO_PKG_VERSION"))
        .disable_version_flag(true)
        .arg_required_else_help(true)
        .args_override_self(true)
        .args([
            Arg::new("model")
                .value_name("MODEL")
                .value_parser(value_parser!(PathBuf))
                .required(true)
                .help("A .nl file, text or binary. Names come from the .col and .row files beside it"),
            Arg::new("options")
                .value_name("KEY=VALUE")
                .action(ArgAction::Append)
                .help("Solver options, which override those in the environment variable minlp_options"),
            flag("json").long("json").help("Print the result as JSON"),
            flag("stop_on_input")
                .long("stop-on-input")
                .help("Stop as at Ctrl-C once standard input has a byte or ends, as when the caller dies"),
            Arg::new("plot")
                .long("plot")
                .value_name("FILE")
                .value_parser(value_parser!(PathBuf))
                .help("Draw the objective and the bound against time, or the penalty loop's rounds, as SVG"),
            flag("ampl")
                .long("AMPL")
                .help("Or -AMPL: write a .sol file beside the model, for Pyomo, JuMP and AMPL"),
            Arg::new("version")
                .short('v')
                .short_alias('V')
                .long("version")
                .action(ArgAction::Version)
                .help("Print the version"),
        ])
        .after_help(format!("Solver options:\n{}\n{EXIT_CODES}", options::help()))
}
