//! The result as JSON. Every key is always there, with `null` or an empty value where it does not apply.

use std::time::Duration;

use minlp_core::base::statistics::Statistics;
use minlp_core::model::problem::Sense;
use minlp_core::solve::{Outcome, SolveError, StopReason};
use serde::{Serialize, Serializer};

use crate::conclusion::{Conclusion, Solved, statistics};

#[derive(Serialize)]
struct Report<'a> {
    status: &'static str,
    stop_reason: Option<&'static str>,
    sense: &'static str,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    seconds: f64,
    /// Why there is no solution, or no bound.
    message: Option<String>,
    #[serde(serialize_with = "as_object")]
    variables: Vec<(&'a str, f64)>,
    /// The constraints that cannot hold together.
    conflict: Vec<&'a str>,
    /// What the closest point misses, when none is feasible.
    #[serde(serialize_with = "as_object")]
    violations: Vec<(&'a str, f64)>,
    /// With `part=`, a fingerprint of the split.
    split: Option<String>,
    statistics: Option<&'a Statistics>,
}

fn as_object<S: Serializer>(pairs: &[(&str, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().copied())
}

pub fn text(solved: &Solved, sense: Sense, elapsed: Duration) -> serde_json::Result<String> {
    let (status, stop_reason) = match Conclusion::of(solved) {
        Conclusion::Optimal => ("optimal", Some(StopReason::Proved)),
        Conclusion::Feasible(reason) => ("feasible", Some(reason)),
        Conclusion::Infeasible => ("infeasible", Some(StopReason::Proved)),
        Conclusion::CutOff => ("cutoff", Some(StopReason::Proved)),
        Conclusion::Unbounded => ("unbounded", None),
        Conclusion::NoSolution(reason) => ("no_solution", Some(reason)),
        Conclusion::Failure => ("failure", None),
    };
    let outcome = solved.as_ref().ok();
    let mut report = Report {
        status,
        stop_reason: stop_reason.map(key_of),
        sense: if sense == Sense::Minimize { "minimize" } else { "maximize" },
        objective: outcome.map(Outcome::objective),
        bound: outcome.and_then(Outcome::bound),
        gap: outcome.and_then(Outcome::gap),
        seconds: elapsed.as_secs_f64(),
        message: match solved {
            Ok(outcome) => outcome.why_no_bound().map(str::to_owned),
            Err(error) => Some(error.to_string()),
        },
        variables: outcome.into_iter().flat_map(Outcome::values).collect(),
        conflict: Vec::new(),
        violations: Vec::new(),
        split: statistics(solved).and_then(|counts| counts.split).map(|split| format!("{split:016x}")),
        statistics: statistics(solved),
    };
    match solved {
        Err(SolveError::Infeasible { conflict, .. }) => report.conflict.extend(conflict.constraints()),
        Err(SolveError::NoSolution { violations, bound, .. }) => {
            report.bound = *bound;
            report.violations.extend(violations.iter().map(|(name, amount)| (name.as_str(), *amount)));
        }
        _ => {}
    }
    serde_json::to_string_pretty(&report).map(|text| to_ascii(&text))
}

fn key_of(reason: StopReason) -> &'static str {
    match reason {
        StopReason::Proved => "proved",
        StopReason::TargetReached => "target_reached",
        StopReason::TimeLimit => "time_limit",
        StopReason::Cancelled => "interrupted",
        _ => "work_done",
    }
}

/// Escapes what JSON allows in a string and a terminal might obey.
fn to_ascii(json: &str) -> String {
    let mut ascii = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..=b'~') => ascii.push(byte.into()),
            _ => ascii += &format!("\\u{unit:04x}"),
        }
    }
    ascii
}
