//! The .sol file of the AMPL protocol, and what its solvers print.

use std::fmt::Write;

use minlp_core::model::display::{Exact, Number, printable};
use minlp_core::model::nl::{HeaderOptions, SolLayout};
use minlp_core::model::problem::Sense;
use minlp_core::solve::{self, Multipliers, StopReason};

use crate::conclusion::{Conclusion, Solved};

/// The kind of a suffix that gives each variable a real number.
const REALS_ON_VARIABLES: u8 = 4;

/// What the option `wantsol` asks for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wantsol {
    pub writes_file: bool,
    prints_values: bool,
    prints_multipliers: bool,
    hides_message: bool,
}

impl Wantsol {
    pub fn of(bits: u8) -> Option<Self> {
        let [writes_file, prints_values, prints_multipliers, hides_message] =
            [1, 2, 4, 8].map(|bit| bits & bit != 0);
        (bits < 16).then_some(Self { writes_file, prints_values, prints_multipliers, hides_message })
    }

    /// What is printed in place of the usual result.
    pub fn report(self, solved: &Solved) -> String {
        let mut text = if self.hides_message { String::new() } else { message(solved) + "\n" };
        let Ok(outcome) = solved else { return text };
        let line = |(name, value)| format!("{} {}\n", printable(name), Exact(value));
        if self.prints_values {
            text += "\nvariable value\n";
            text.extend(outcome.values().map(line));
        }
        if self.prints_multipliers {
            text += "\nconstraint multiplier\n";
            let multipliers =
                outcome.slacks().filter_map(|(name, _)| Some((name, outcome.multiplier(name)?)));
            text.extend(multipliers.map(line));
        }
        text.trim_start().to_owned()
    }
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
        Conclusion::CutOff => (201, "infeasible under the cutoff"),
        Conclusion::Unbounded => (300, "unbounded problem"),
        Conclusion::NoSolution(StopReason::Cancelled) => (471, "interrupted, no solution found"),
        Conclusion::NoSolution(StopReason::TimeLimit) => (472, "time limit, no solution found"),
        Conclusion::NoSolution(_) => (470, "no solution found, not proved infeasible"),
        Conclusion::Failure => (500, "failure"),
    }
}

/// What the modelling tool shows its user: one line, so that no name in it can pass for a part of the file.
fn message(solved: &Solved) -> String {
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
pub fn text(solved: &Solved, layout: &SolLayout, sense: Sense, multipliers: Option<Multipliers>) -> String {
    let SolLayout { options: HeaderOptions { values: options, bound_tolerance }, variables, rows, .. } =
        layout;
    let primals = solved.as_ref().map_or(&[][..], |outcome| &solve::point_of(outcome)[..*variables]);
    let (duals, reduced_costs) = multipliers.map_or_else(Default::default, |mut found| {
        layout.gather_multipliers(&mut found.of_rows, &mut found.of_bounds);
        (found.of_rows, found.of_bounds)
    });
    // A count that is two too high announces the tolerance, which comes after the sizes.
    let count = options.len() + if bound_tolerance.is_some() { 2 } else { 0 };
    let mut text = format!("{}\n\nOptions\n{count}\n", message(solved));
    text.extend(options.iter().map(|option| format!("{option}\n")));
    text += &format!("{rows}\n{}\n{variables}\n{}\n", duals.len(), primals.len());
    for &value in bound_tolerance.iter().chain(&duals).chain(primals) {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{}", Exact(value));
    }
    text += &format!("objno 0 {}\n", code(Conclusion::of(solved)).0);
    text + &bound_suffixes(&reduced_costs, sense)
}

/// Each is the slope of the objective in a bound. Ipopt's two suffixes, which JuMP reads, tell the bounds apart.
fn bound_suffixes(reduced_costs: &[f64], sense: Sense) -> String {
    let suffix = |name: &str, belongs: &dyn Fn(f64) -> bool| {
        let finite = reduced_costs.iter().enumerate().filter(|(_, slope)| slope.is_finite());
        let count = finite.clone().count();
        let mut text = format!("suffix {REALS_ON_VARIABLES} {count} {} 0 0\n{name}\n", name.len() + 1);
        // Zeros are listed, or Pyomo would raise a KeyError for them.
        for (variable, &slope) in finite {
            let _ = writeln!(text, "{variable} {}", Exact(if belongs(slope) { slope } else { 0.0 }));
        }
        if count == 0 { String::new() } else { text }
    };
    let is_of_lower_bound = |slope: f64| sense.sign() * slope > 0.0;
    suffix("rc", &|_| true)
        + &suffix("ipopt_zL_out", &is_of_lower_bound)
        + &suffix("ipopt_zU_out", &|slope| !is_of_lower_bound(slope))
}
