//! What solving a model gives back.

use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::OnceLock;
use std::time::Duration;

use crate::constraint::{AllConstraints, NamedConstraints};
use crate::{Outcome, Round, Statistics, Status, StopReason};

/// A model that [`minlp!`](crate::minlp) declared. Name it to write code for the solutions of any model.
pub trait Model {
    /// A struct with a public field for each `var` and `expr`.
    type Values;
}

/// A point that was checked against the model, with each `var` and `expr` as a field of the type written.
///
/// It prints as its status, its objective and tables of the variables and expressions. The zeros of a large family
/// are folded into one line, unless it is printed with `{:#}`.
///
/// ```
/// minlp::minlp! {
///     model Crate {
///         var boxes: u32 in 0..=9;
///         expr weight = 4.5 * boxes;
///         maximize boxes;
///         subject to { load: weight <= 20; }
///     }
/// }
///
/// let plan = Crate.solve()?;
/// assert_eq!((plan.boxes, plan.weight), (4, 18.0));
/// assert_eq!(plan.slack("load"), Some(2.0));
/// # Ok::<(), minlp::SolveError>(())
/// ```
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "M::Values: serde::Serialize",
        deserialize = "M::Values: serde::Deserialize<'de>"
    ))
)]
pub struct Solution<M: Model> {
    values: M::Values,
    outcome: Outcome,
    alternatives: Vec<Self>,
    #[cfg_attr(feature = "serde", serde(skip))]
    constraints: OnceLock<AllConstraints>,
    #[cfg_attr(feature = "serde", serde(skip))]
    model: PhantomData<fn() -> M>,
}

impl<M: Model> Solution<M> {
    pub(crate) fn new(outcome: Outcome, read: &dyn Fn(&Outcome) -> M::Values) -> Self {
        let alternatives = outcome.alternatives().iter().map(|next| Self::new(next.clone(), read)).collect();
        Self {
            values: read(&outcome),
            outcome,
            alternatives,
            constraints: OnceLock::new(),
            model: PhantomData,
        }
    }

    /// The objective's value, or 0 if the model has none.
    pub fn objective(&self) -> f64 {
        self.outcome.objective()
    }

    /// The value of each objective in order of rank: the first, and then each that was written with `then`.
    pub fn objectives(&self) -> &[f64] {
        self.outcome.objectives()
    }

    /// Whether the point is proved optimal.
    pub fn status(&self) -> Status {
        self.outcome.status()
    }

    /// Why the run ended.
    pub fn stop_reason(&self) -> StopReason {
        self.outcome.stop_reason()
    }

    /// A value that no solution is better than, if one was proved.
    pub fn bound(&self) -> Option<f64> {
        self.outcome.bound()
    }

    /// The relative distance from the objective to the bound.
    pub fn gap(&self) -> Option<f64> {
        self.outcome.gap()
    }

    /// Why there is no bound, if there is none.
    pub fn why_no_bound(&self) -> Option<&str> {
        self.outcome.why_no_bound()
    }

    /// How long the run took.
    pub fn elapsed(&self) -> Duration {
        self.outcome.elapsed()
    }

    /// The model's size, and what each part of the solver cost and found.
    pub fn statistics(&self) -> &Statistics {
        self.outcome.statistics()
    }

    /// Each round of [`Method::ExactPenalty`](crate::Method::ExactPenalty). Other methods record none.
    pub fn rounds(&self) -> &[Round] {
        self.outcome.rounds()
    }

    /// How far a constraint, such as `"budget"` or `"link[2]"`, is from binding.
    pub fn slack(&self, constraint: &str) -> Option<f64> {
        self.outcome.slack(constraint)
    }

    /// The slack of every constraint, by name.
    pub fn slacks(&self) -> impl Iterator<Item = (&str, f64)> {
        self.outcome.slacks()
    }

    /// The objective's slope in a constraint's right-hand side, with the integers fixed.
    pub fn multiplier(&self, constraint: &str) -> Option<f64> {
        self.outcome.multiplier(constraint)
    }

    /// The objective's slope in the bound at which a variable, such as `"made[2]"`, rests; 0 if it is at none.
    pub fn reduced_cost(&self, variable: &str) -> Option<f64> {
        self.outcome.reduced_cost(variable)
    }

    /// A struct with a field for each named constraint: a [`ConstraintValue`](crate::ConstraintValue), or a
    /// [`ConstraintFamily`](crate::ConstraintFamily) if it has indices.
    pub fn constraints(&self) -> M::Constraints
    where
        M: NamedConstraints,
    {
        M::constraints(self.constraints.get_or_init(|| AllConstraints::of(&self.outcome)))
    }

    /// The next best solutions found, best first, as [`Options::keep_best`](crate::Options::keep_best) asks.
    pub fn alternatives(&self) -> &[Self] {
        &self.alternatives
    }

    /// The same result with its values by name, as a [`Problem`](crate::Problem) gives it.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// The struct of the variables and expressions, whose fields can be moved out.
    pub fn into_values(self) -> M::Values {
        self.values
    }
}

impl<M: Model> Deref for Solution<M> {
    type Target = M::Values;

    fn deref(&self) -> &M::Values {
        &self.values
    }
}

impl<M: Model<Values: Clone>> Clone for Solution<M> {
    fn clone(&self) -> Self {
        let Self { values, outcome, alternatives, constraints, model } = self;
        Self {
            values: values.clone(),
            outcome: outcome.clone(),
            alternatives: alternatives.clone(),
            constraints: constraints.clone(),
            model: *model,
        }
    }
}

impl<M: Model<Values: fmt::Debug>> fmt::Debug for Solution<M> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Solution")
            .field("status", &self.status())
            .field("objective", &self.objective())
            .field("values", &self.values)
            .finish_non_exhaustive()
    }
}

impl<M: Model> fmt::Display for Solution<M> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outcome.fmt(out)
    }
}
