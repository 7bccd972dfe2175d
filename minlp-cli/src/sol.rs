//! The .sol file of the AMPL protocol.

use std::fmt::Write;

use minlp_core::model::display::{Number, printable};
use minlp_core::solve::{self, StopReason};

use crate::conclusion::{Conclusion, Solved};

/// The counts of the .nl file, which leave out what the solver added to the model.
#[derive(Clone, Copy)]
pub struct Counts {
    pub variables: usize,
    pub rows: usize,
}

/// The result code, and the words for it. JuMP looks for `time limit, feasible solution`.
fn code(conclusion: Conclusion) -> (u16, &'static str) {
    match conclusion {
        Conclusion::Optimal => (0, "optimal solution"),
        Conclusion::Feasible(StopReason::Cancelled) => (401, "interrupted, feasible solution"),
        Conclusion::Feasible(StopReason::TimeLimit) => (402, "time limit, feasible solution"),
        Conclusion::Feasible(StopReason::TargetReached) => {
            (1, "target reached, feasible solution, not proved optimal")
        }
        Conclusion::Feasible(_) => (1, "feasible solution, not proved optimal"),
        Conclusion::Infeasible => (200, "infeasible problem"),
        Conclusion::Unbounded => (300, "unbounded problem"),
        Conclusion::NoSolution(StopReason::Cancelled) => (471, "interrupted, no solution found"),
        Conclusion::NoSolution(StopReason::TimeLimit) => (472, "time limit, no solution found"),
        Conclusion::NoSolution(_) => (470, "no solution found, not proved infeasible"),
        Conclusion::Failure => (500, "failure"),
    }
}

/// What the modelling tool shows its user: one line, so that no name in it can pass for a part of the file.
pub fn message(solved: &Solved) -> String {
    let details = match solved {
        Ok(outcome) => {
            let bound = outcome.bound().map(|bound| format!(", bound {}", Number(bound)));
            format!("objective {}{}", Number(outcome.objective()), bound.unwrap_or_default())
        }
        Err(error) => error.to_string().lines().map(str::trim).collect::<Vec<_>>().join(" "),
    };
    format!(
        "minlp {}: {}; {}",
        env!("CARGO_PKG_VERSION"),
        code(Conclusion::of(solved)).1,
        printable(&details)
    )
}

/// Holds values only for a solution: Pyomo loads any that it finds, whatever the code.
pub fn text(solved: &Solved, counts: Counts, multipliers: Option<&[f64]>) -> String {
    let Counts { variables, rows } = counts;
    let primals = solved.as_ref().map_or(&[][..], |outcome| &solve::point_of(outcome)[..variables]);
    let duals = multipliers.map_or(&[][..], |multipliers| &multipliers[..rows]);
    let mut text = format!("{}\n\nOptions\n3\n1\n1\n0\n", message(solved));
    text += &format!("{rows}\n{}\n{variables}\n{}\n", duals.len(), primals.len());
    for value in duals.iter().chain(primals) {
        // Both forms read back exactly, and writing to a string cannot fail.
        let is_exact_integer = value.fract() == 0.0 && value.abs() < u64::MAX as f64;
        let _ = if is_exact_integer { writeln!(text, "{value}") } else { writeln!(text, "{value:?}") };
    }
    text + &format!("objno 0 {}\n", code(Conclusion::of(solved)).0)
}
