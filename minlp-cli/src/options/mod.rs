//! Solver options, spelled `key=value` on the command line and in the variable `minlp_options`.

mod spellings;
#[cfg(test)]
mod tests;
mod words;

use std::str::FromStr;
use std::time::Duration;

use minlp_core::search::{Part, Share};
use minlp_core::solve::{Method, Options, with_cutoff, with_share};

use crate::sol::Wantsol;
pub use words::excerpt;
use words::{pairs_in, pairs_in_argument};

/// What the options ask for.
#[derive(Debug)]
pub struct Request {
    /// All but the time limit.
    pub solver: Options,
    /// For the whole process, reading the file included.
    pub time_limit: Option<Duration>,
    pub duals: bool,
    pub prints_log: bool,
    pub wantsol: Option<Wantsol>,
}

type Setter = fn(&mut Request, &str) -> Result<(), String>;

/// Each option's key, the form of its value, its meaning, and what it does.
const KNOWN: &[(&str, &str, &str, Setter)] = &[
    ("time_limit", "SECONDS", "Improve until there is a proof or this time is up", |request, value| {
        time_limit(value).map(|limit| request.time_limit = limit)
    }),
    ("threads", "N", "Search on this many threads", |request, value| {
        request.set(Options::threads, whole_number(value))
    }),
    ("seed", "N", "Seed the random choices", |request, value| {
        request.set(Options::seed, whole_number(value))
    }),
    ("method", "NAME", "One of", |request, value| request.set(Options::method, named(Method::NAMED, value))),
    ("gap", "X", "The relative gap within which a point is optimal", |request, value| {
        request.set(Options::gap, number(value))
    }),
    ("absolute_gap", "X", "The absolute gap within which a point is optimal", |request, value| {
        request.set(Options::absolute_gap, number(value))
    }),
    ("objective_target", "X", "Stop once the objective is this good", |request, value| {
        request.set(Options::objective_target, number(value))
    }),
    ("cutoff", "X", "Look only for objectives better than this", |request, value| {
        request.set(with_cutoff, number(value))
    }),
    ("part", "K/N", "Split the model into N parts, and solve only the Kth", |request, value| {
        request.set(with_share, share(value))
    }),
    ("tolerance", "X", "By how much a constraint may miss", |request, value| {
        request.set(Options::tolerance, number(value))
    }),
    ("penalty", "NAME", "q1 to q11, with any parameters as in q6:p=2,t=0.1", |request, value| {
        request.set(Options::penalty, value.parse())
    }),
    ("disable", "PART,...", "Switch off parts of the search", |request, value| {
        let mut names = value.split(',').map(str::trim).filter(|name| !name.is_empty());
        names.try_for_each(|name| request.set(Options::disable, named(Part::NAMED, name)))
    }),
    ("conflict_time", "S", "Seconds in which to explain an infeasible model", |request, value| {
        request.set(Options::conflict_time, time_limit(value).map(|time| time.unwrap_or(Duration::MAX)))
    }),
    ("duals", "BOOL", "Whether a .sol file holds multipliers", |request, value| {
        truth(value).map(|duals| request.duals = duals)
    }),
    ("outlev", "0|1", "1 prints a log of the run, and its statistics", |request, value| {
        // Other solvers have more levels, and scripts that ask for one want a log.
        let is_on = whole_number::<u64>(value).map(|level| level > 0).or_else(|_| truth(value));
        is_on.map(|is_on| request.prints_log = is_on).map_err(|_| "expected 0 or 1".into())
    }),
    (
        "wantsol",
        "N",
        "A sum of 1: write a .sol file, 2: print values, 4: multipliers, 8: no message",
        |request, value| {
            let wantsol = whole_number(value).ok().and_then(Wantsol::of);
            wantsol
                .map(|own| request.wantsol = Some(own))
                .ok_or_else(|| "expected a whole number from 0 to 15".into())
        },
    ),
];

impl Request {
    /// Of several values for a key the last one counts, and `arguments` come after `environment`.
    pub fn parse(environment: &str, arguments: &[String]) -> Result<Self, String> {
        let inherited = pairs_in(environment).map(|pair| pair.map_err(|fault| fault + " in minlp_options"));
        let mut values = [None; KNOWN.len()];
        for pair in inherited.chain(arguments.iter().flat_map(|argument| pairs_in_argument(argument))) {
            let (key, value) = pair?;
            values[position_of(key)?] = Some(value);
        }
        let mut request = Self {
            solver: Options::default(),
            time_limit: None,
            duals: true,
            prints_log: false,
            wantsol: None,
        };
        for ((key, _, _, set), value) in KNOWN.iter().zip(values) {
            let Some(value) = value else { continue };
            set(&mut request, value).map_err(|fault| format!("{key}={}: {fault}", excerpt(value)))?;
        }
        request.solver.check().map_err(|error| error.to_string())?;
        Ok(request)
    }

    fn set<T>(&mut self, setter: fn(Options, T) -> Options, value: Result<T, String>) -> Result<(), String> {
        self.solver = setter(std::mem::take(&mut self.solver), value?);
        Ok(())
    }
}

/// A line for each option.
pub fn help() -> String {
    let line = |&(key, form, meaning, _): &(&str, &str, &str, Setter)| {
        let choices = match key {
            "method" => format!(": {}", listed(Method::NAMED)),
            "disable" => format!(": {}", listed(Part::NAMED)),
            _ => String::new(),
        };
        format!("  {:<20}{meaning}{choices}\n", format!("{key}={form}"))
    };
    KNOWN.iter().map(line).collect()
}

fn position_of(key: &str) -> Result<usize, String> {
    let keys = KNOWN.iter().map(|option| option.0);
    let own = spellings::own_key(key, keys.clone())?;
    Ok(keys.take_while(|&known| known != own).count())
}

fn number(value: &str) -> Result<f64, String> {
    value.parse().map_err(|_| "expected a number, such as 0.5 or 1e-3".into())
}

/// Modelling tools may write a whole number as `4.0`.
fn whole_number<T: FromStr>(value: &str) -> Result<T, String> {
    let digits = value.strip_suffix(".0").unwrap_or(value);
    digits.parse().map_err(|_| "expected a whole number from 0 to 2^64 - 1".into())
}

fn truth(value: &str) -> Result<bool, String> {
    named(&[("true", true), ("false", false), ("1", true), ("0", false)], value)
}

fn share(value: &str) -> Result<Share, String> {
    let numbers = value.split_once('/').and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()));
    numbers.map(|(part, parts)| Share { part, parts }).ok_or_else(|| "expected K/N, such as 3/64".into())
}

/// A limit too long to count, such as `inf`, is no limit.
fn time_limit(value: &str) -> Result<Option<Duration>, String> {
    match value.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).ok()),
        _ => Err("expected seconds, as a number that is not negative".into()),
    }
}

fn named<T: Copy>(choices: &[(&str, T)], value: &str) -> Result<T, String> {
    let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(value));
    found.map(|choice| choice.1).ok_or_else(|| format!("expected one of {}", listed(choices)))
}

fn listed<T>(choices: &[(&str, T)]) -> String {
    choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ")
}
