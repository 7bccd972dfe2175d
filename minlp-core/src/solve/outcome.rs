//! A solution, with all that is known of it.

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::multipliers::Multipliers;
use super::report::{self, Table};
use super::{Status, StopReason};
use crate::base::budget::Budget;
use crate::base::statistics::Statistics;
use crate::model::display::{Number, printable, write_table};
use crate::model::problem::{Label, Problem};
use crate::penalty::Round;
use crate::presolve::units::Estimates;
use crate::search::Record;

/// A point that was checked against the model as written, with its variables and constraints by name.
///
/// It prints as its status, its objective and tables of the variables and expressions. The zeros of a large family
/// are folded into one line, unless it is printed with `{:#}`.
#[derive(Clone)]
pub struct Outcome {
    pub(super) objective: f64,
    pub(super) status: Status,
    pub(super) stop_reason: StopReason,
    /// Or why there is none.
    pub(super) bound: Result<f64, String>,
    pub(super) gap: Option<f64>,
    pub(super) elapsed: Duration,
    pub(super) rounds: Vec<Round>,
    pub(super) alternatives: Vec<Outcome>,
    pub(super) details: Arc<Details>,
}

/// The point, and what is worked out from it only when asked for. Read back from storage, it has no point or problem.
#[derive(Default)]
pub(super) struct Details {
    pub problem: Arc<Problem>,
    pub point: Vec<f64>,
    /// About the work of a proof, from this run and those before it. It is 0 if this one made none.
    pub proof_work: u64,
    /// Hints for solving again.
    pub record: Option<Arc<Record>>,
    pub estimates: Estimates,
    /// With ranked objectives: the outcome of each, for the sake of its hints.
    pub ranks: Vec<Outcome>,
    pub statistics: Statistics,
    pub outputs: OnceLock<Vec<f64>>,
    pub objectives: OnceLock<Vec<f64>>,
    pub values: OnceLock<Table>,
    pub expressions: OnceLock<Table>,
    pub slacks: OnceLock<Table>,
    /// Those of the constraints, and those of the variables' bounds.
    pub multipliers: OnceLock<[Table; 2]>,
}

impl Outcome {
    /// The value of the objective; 0 if the model has none.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The value of each objective in order of rank. The first is [`Self::objective`].
    pub fn objectives(&self) -> &[f64] {
        let Details { problem, objectives, .. } = &*self.details;
        let later = problem.as_written().later_objectives.iter().map(|later| outputs_of(self)[later.0]);
        objectives.get_or_init(|| std::iter::once(self.objective).chain(later).collect())
    }

    /// Whether the solution is proved optimal.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Why the run ended.
    pub fn stop_reason(&self) -> StopReason {
        self.stop_reason
    }

    /// A value that no solution can beat, if one was proved.
    pub fn bound(&self) -> Option<f64> {
        self.bound.as_ref().ok().copied()
    }

    /// Why there is no bound, if there is none.
    pub fn why_no_bound(&self) -> Option<&str> {
        self.bound.as_ref().err().map(String::as_str)
    }

    /// The distance from the objective to the bound, as a share of the larger; 0 within the absolute gap.
    pub fn gap(&self) -> Option<f64> {
        self.gap
    }

    /// How long the run took.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The model's size, and what each part of the solver cost and found.
    pub fn statistics(&self) -> &Statistics {
        &self.details.statistics
    }

    /// The rounds of `Method::ExactPenalty`; none for another method.
    pub fn rounds(&self) -> &[Round] {
        &self.rounds
    }

    /// The next best solutions, in order, when `Options::keep_best` asks for more than one.
    pub fn alternatives(&self) -> &[Outcome] {
        &self.alternatives
    }

    /// The value of a variable or a named expression, such as `"lots[2]"`.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.value_table().get(name).or_else(|| self.expression_table().get(name))
    }

    /// The name and value of each variable, in the model's order.
    pub fn values(&self) -> impl Iterator<Item = (&str, f64)> {
        self.value_table().iter()
    }

    /// The name and value of each named expression, in the model's order. One that is undefined is NaN.
    pub fn expressions(&self) -> impl Iterator<Item = (&str, f64)> {
        self.expression_table().iter()
    }

    /// How far a constraint, such as `"link[2]"`, is from its nearer limit.
    ///
    /// For an `if` or `either` it is the least slack in the branch taken, and infinite if no row is in force. It is
    /// negative only where `least_violation` let the constraint miss.
    pub fn slack(&self, name: &str) -> Option<f64> {
        self.slack_table().get(name)
    }

    /// The name and slack of each constraint, in the model's order.
    pub fn slacks(&self) -> impl Iterator<Item = (&str, f64)> {
        self.slack_table().iter()
    }

    /// How fast the objective changes as the right-hand side of a constraint rises, with the integers fixed.
    ///
    /// The first call takes one local solve. `None` if there is no such constraint, or if that solve does not
    /// confirm the point as a local optimum, as can happen after a run that was cut short.
    pub fn multiplier(&self, name: &str) -> Option<f64> {
        self.multiplier_tables()[0].get(name)
    }

    /// How fast the objective changes as the bound at which a variable rests rises: the multiplier of that bound.
    ///
    /// It is 0 for a variable between its bounds, and for a discrete one, which is held fixed. `None` if there is
    /// no such variable, if the slope is infinite, or as for [`Self::multiplier`].
    pub fn reduced_cost(&self, name: &str) -> Option<f64> {
        self.multiplier_tables()[1].get(name).filter(|slope| slope.is_finite())
    }

    fn multiplier_tables(&self) -> &[Table; 2] {
        let Details { problem, point, multipliers, .. } = &*self.details;
        let tables = |Multipliers { of_rows, of_bounds }| {
            [
                report::multipliers(problem, point, &of_rows),
                report::named_values(problem, &of_bounds).collect(),
            ]
        };
        multipliers.get_or_init(|| {
            Multipliers::find(problem, point, self.objective, &mut Budget::unlimited())
                .map(tables)
                .unwrap_or_default()
        })
    }

    /// A point that a search has yet to accept.
    pub(super) fn candidate(problem: Arc<Problem>, point: Vec<f64>) -> Self {
        Self {
            objective: problem.values_at(&point).of(&problem.objective),
            status: Status::Feasible,
            stop_reason: StopReason::Callback,
            bound: Err("it is a candidate of a search that goes on".into()),
            gap: None,
            elapsed: Duration::ZERO,
            rounds: Vec::new(),
            alternatives: Vec::new(),
            details: Arc::new(Details { problem, point, ..Details::default() }),
        }
    }

    fn value_table(&self) -> &Table {
        let Details { problem, point, values, .. } = &*self.details;
        values.get_or_init(|| report::named_values(problem, point).collect())
    }

    fn expression_table(&self) -> &Table {
        let Details { problem, expressions, .. } = &*self.details;
        expressions.get_or_init(|| report::expressions(problem, outputs_of(self)))
    }

    fn slack_table(&self) -> &Table {
        let Details { problem, point, slacks, .. } = &*self.details;
        slacks.get_or_init(|| report::slacks(problem, point, 0.0.into(), |_| false))
    }
}

/// The value of every variable, helpers too, by its index in the builder. Empty once stored and read back.
pub fn point_of(outcome: &Outcome) -> &[f64] {
    &outcome.details.point
}

/// The value of the variable at `index` in the builder `maker`. Once stored and read back, an outcome knows only the
/// `position` of each variable among those that it shows.
pub fn value_of(outcome: &Outcome, maker: usize, index: usize, position: usize) -> Option<&f64> {
    let Details { problem, point, .. } = &*outcome.details;
    let written = problem.as_written();
    if point.is_empty() && written.maker == 0 {
        return outcome.value_table().at(position);
    }
    let is_own = written.variable_labels.get(index).is_some_and(|label| *label != Label::Helper);
    point.get(index).filter(|_| is_own && written.maker == maker)
}

/// The value of every output, by its index in the builder. Empty once stored and read back.
pub fn outputs_of(outcome: &Outcome) -> &[f64] {
    let Details { problem, point, outputs, .. } = &*outcome.details;
    outputs.get_or_init(|| {
        let written = problem.as_written();
        let values = written.values_at(point);
        written.outputs.iter().map(|output| values.of(output)).collect()
    })
}

/// [`Outcome::multiplier`] of every row and [`Outcome::reduced_cost`] of every variable, by index in the builder.
pub fn multipliers_of(outcome: &Outcome, budget: &mut Budget) -> Option<Multipliers> {
    let Details { problem, point, .. } = &*outcome.details;
    Multipliers::find(problem, point, outcome.objective, budget)
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "status     {} ({})", self.status, self.stop_reason)?;
        let objectives: Vec<String> =
            self.objectives().iter().map(|&value| Number(value).to_string()).collect();
        writeln!(out, "objective  {}", objectives.join(", then "))?;
        match (&self.bound, self.gap.unwrap_or(0.0)) {
            (Ok(bound), 0.0) if *bound != self.objective => {
                let distance = (self.objective - bound).abs();
                write!(out, "bound      {} ({distance:.1e} away, within the absolute gap)", Number(*bound))?;
            }
            (Ok(bound), gap) => write!(out, "bound      {} (gap {:.2}%)", Number(*bound), 100.0 * gap)?,
            (Err(reason), _) => write!(out, "bound      none: {}", printable(reason))?,
        }
        write_table(out, ["variable", "value"], self.value_table().iter())?;
        write_table(out, ["expression", "value"], self.expression_table().iter())
    }
}

impl fmt::Debug for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Outcome")
            .field("objective", &self.objective)
            .field("status", &self.status)
            .field("stop_reason", &self.stop_reason)
            .field("bound", &self.bound)
            .field("values", &self.values().collect::<Vec<_>>())
            .finish_non_exhaustive()
    }
}
