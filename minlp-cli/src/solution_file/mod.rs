//! Names and values, one pair a line: what `--solution` writes and `--start` reads.
//!
//! The form written is MIPLIB's. Those of SCIP and Gurobi differ only in their headings, and are read too.

#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::Path;

use minlp_core::model::display::Exact;
use minlp_core::model::problem::Problem;
use minlp_core::model::source::read_text;
use minlp_core::solve::{self, Outcome};

use crate::options::excerpt;

/// A file with one of these headings leaves out the variables that are zero.
const OBJECTIVE_HEADINGS: [&str; 2] = ["=obj=", "objective value:"];
const STATUS_HEADING: &str = "solution status:";
/// What MIPLIB and SCIP write in place of values.
const NO_SOLUTION: [&str; 2] = ["=infeas=", "no solution available"];

/// Every variable is listed, zeros too.
pub fn text(outcome: &Outcome) -> String {
    let lines = [(OBJECTIVE_HEADINGS[0], outcome.objective())].into_iter().chain(outcome.values());
    lines.map(|(name, value)| format!("{name} {}\n", Exact(value))).collect()
}

/// The file at `path`, as a previous solution for `problem` to be solved from.
pub fn read_start(path: &Path, problem: &mut Problem) -> Result<Outcome, String> {
    let names: Vec<Cow<str>> = solve::variable_names(problem).collect();
    let start = (read_text(path).map_err(|error| error.to_string()))
        .and_then(|text| Start::parse(&text, &names))
        .map_err(|fault| format!("{}: {fault}", path.display()))?;
    // Zeros that are only implied are tried first, but not insisted on: the lines may have been deleted.
    if start.implies_zeros {
        solve::clear_start(problem);
    }
    Ok(solve::start_of(start.values))
}

#[derive(Debug, Default, PartialEq)]
struct Start {
    values: Vec<(String, f64)>,
    implies_zeros: bool,
}

impl Start {
    fn parse(text: &str, names: &[Cow<str>]) -> Result<Self, String> {
        // The line on which each variable was given.
        let mut lines_of: HashMap<&str, Option<usize>> = names.iter().map(|name| (&**name, None)).collect();
        let mut start = Self::default();
        let lines = text.lines().flat_map(|line| line.split('\r')).map(str::trim_ascii);
        for (number, line) in (1..).zip(lines).filter(|(_, line)| !line.is_empty()) {
            let at_line = |fault: String| format!("line {number}: {fault}");
            // A heading comes before all values, so that even `=obj=` can be a name.
            let is_heading = OBJECTIVE_HEADINGS.iter().any(|heading| begins_with(line, heading));
            if is_heading && !start.implies_zeros && start.values.is_empty() {
                start.implies_zeros = true;
                continue;
            }
            let mut readings = [line, without_comment(line)].into_iter().filter_map(split_pair);
            let Some((name, value)) = readings.find(|(name, _)| lines_of.contains_key(name)) else {
                check_skippable(line, names).map_err(at_line)?;
                continue;
            };
            if let Some(first) = lines_of.insert(name, Some(number)).flatten() {
                return Err(at_line(format!("`{}` was given on line {first} already", excerpt(name))));
            }
            start.values.extend(parse_value(value).map_err(at_line)?.map(|value| (name.to_owned(), value)));
        }
        if start.values.is_empty() && !start.implies_zeros {
            return Err("it holds no values".into());
        }
        Ok(start)
    }
}

/// The value is the last word, so a name may hold spaces. SCIP adds the variable's cost, as in `(obj:3)`.
fn split_pair(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.rsplit_once([' ', '\t'])?;
    let (name, value) = if value.starts_with("(obj:") {
        name.trim_ascii_end().rsplit_once([' ', '\t'])?
    } else {
        (name, value)
    };
    Some((name.trim_ascii_end(), value))
}

fn without_comment(line: &str) -> &str {
    let opens_comment = |&(at, _): &(usize, &str)| line[..at].ends_with([' ', '\t']);
    line.match_indices('#').find(opens_comment).map_or(line, |(at, _)| line[..at].trim_ascii_end())
}

/// `None` for the word with which SCIP leaves a variable open.
fn parse_value(word: &str) -> Result<Option<f64>, String> {
    match word.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(Some(value)),
        _ if word.eq_ignore_ascii_case("unknown") => Ok(None),
        _ => Err(format!("expected a finite number, such as 0.5 or 1e-3, found `{}`", excerpt(word))),
    }
}

/// Passes a line that names no variable if it is a comment or a heading, and otherwise says what is wrong with it.
fn check_skippable(line: &str, names: &[Cow<str>]) -> Result<(), String> {
    if line.starts_with('#') || begins_with(line, STATUS_HEADING) {
        return Ok(());
    }
    if NO_SOLUTION.iter().any(|words| begins_with(line, words)) {
        return Err("the file says that there is no solution".into());
    }
    let pair = split_pair(without_comment(line)).filter(|(_, value)| parse_value(value).is_ok());
    let Some((name, _)) = pair else {
        return Err(format!("expected a name, a space and a number, found `{}`", excerpt(line)));
    };
    let name = excerpt(name);
    let likenesses = names.iter().map(|known| (strsim::jaro_winkler(known, &name), known));
    let nearest = likenesses.max_by(|a, b| a.0.total_cmp(&b.0));
    let hint = nearest.map(|(_, known)| format!(": the nearest is `{}`", excerpt(known)));
    Err(format!("the model has no variable `{name}`{}", hint.unwrap_or_default()))
}

fn begins_with(line: &str, words: &str) -> bool {
    line.get(..words.len()).is_some_and(|beginning| beginning.eq_ignore_ascii_case(words))
}
