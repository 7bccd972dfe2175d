//! The stored form of a solution, which every later release must read.
//!
//! A new field needs a default. Any other change needs a new `FORMAT`, with a reader kept for each earlier one.

use std::sync::Arc;
use std::time::Duration;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::outcome::Details;
use super::report::Table;
use super::{Outcome, Status, StopReason};
use crate::base::statistics::Statistics;
use crate::penalty::Round;

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Outcome")]
struct Stored {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    status: Status,
    stop_reason: StopReason,
    objective: f64,
    bound: Option<f64>,
    why_no_bound: Option<String>,
    gap: Option<f64>,
    #[serde(default)]
    seconds: f64,
    variables: Vec<StoredVariable>,
    #[serde(default)]
    constraints: Vec<StoredConstraint>,
    #[serde(default)]
    rounds: Vec<StoredRound>,
    #[serde(default)]
    alternatives: Vec<Outcome>,
    #[serde(default)]
    statistics: Statistics,
    #[serde(default)]
    expressions: Vec<StoredExpression>,
    /// Each is missing where it is undefined.
    #[serde(default)]
    later_objectives: Vec<Option<f64>>,
}

#[derive(Serialize, Deserialize)]
struct StoredExpression {
    name: String,
    #[serde(deserialize_with = "number_or_null")]
    value: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredVariable {
    name: String,
    value: f64,
    #[serde(default)]
    reduced_cost: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredConstraint {
    name: String,
    /// Missing where it is infinite, which JSON cannot hold.
    slack: Option<f64>,
    multiplier: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct StoredRound {
    mu: f64,
    r: f64,
    #[serde(deserialize_with = "number_or_null")]
    h: f64,
    fractionality: f64,
    #[serde(deserialize_with = "number_or_null")]
    violation: f64,
    #[serde(default)]
    bound: Option<f64>,
}

fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT => Ok(FORMAT),
        other => Err(D::Error::custom(format!(
            "the solution is stored in format {other}, and this release of minlp reads only format {FORMAT}"
        ))),
    }
}

/// Reads a number, or NaN for the `null` that JSON stores in place of one that is not finite.
pub fn number_or_null<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    if deserializer.is_human_readable() {
        Ok(Option::deserialize(deserializer)?.unwrap_or(f64::NAN))
    } else {
        f64::deserialize(deserializer)
    }
}

impl Serialize for Outcome {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored::from(self.clone()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Outcome {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer).map(Self::from)
    }
}

impl From<Outcome> for Stored {
    fn from(outcome: Outcome) -> Self {
        let constraint = |(name, slack): (&str, f64)| StoredConstraint {
            name: name.into(),
            slack: slack.is_finite().then_some(slack),
            multiplier: outcome.multiplier(name),
        };
        let round = |Round { mu, r, h, bound, fractionality, violation }| StoredRound {
            mu,
            r,
            h,
            fractionality,
            violation,
            bound,
        };
        Self {
            format: FORMAT,
            status: outcome.status,
            stop_reason: outcome.stop_reason,
            objective: outcome.objective,
            bound: outcome.bound(),
            why_no_bound: outcome.why_no_bound().map(Into::into),
            gap: outcome.gap,
            seconds: outcome.elapsed.as_secs_f64(),
            variables: outcome
                .values()
                .map(|(name, value)| StoredVariable {
                    name: name.into(),
                    value,
                    reduced_cost: outcome.reduced_cost(name),
                })
                .collect(),
            constraints: outcome.slacks().map(constraint).collect(),
            statistics: outcome.statistics().clone(),
            expressions: outcome
                .expressions()
                .map(|(name, value)| StoredExpression { name: name.into(), value })
                .collect(),
            later_objectives: outcome.objectives()[1..]
                .iter()
                .map(|value| value.is_finite().then_some(*value))
                .collect(),
            rounds: outcome.rounds.into_iter().map(round).collect(),
            alternatives: outcome.alternatives,
        }
    }
}

impl From<Stored> for Outcome {
    fn from(stored: Stored) -> Self {
        let constraints = stored.constraints.iter();
        let reduced_costs: Table =
            stored.variables.iter().filter_map(|own| Some((&own.name, own.reduced_cost?))).collect();
        let values: Table =
            stored.variables.into_iter().map(|variable| (variable.name, variable.value)).collect();
        let expressions: Table = stored.expressions.into_iter().map(|own| (own.name, own.value)).collect();
        let later = stored.later_objectives.into_iter().map(|value| value.unwrap_or(f64::NAN));
        let slacks: Table =
            constraints.clone().map(|row| (&row.name, row.slack.unwrap_or(f64::INFINITY))).collect();
        let multipliers: Table = constraints.filter_map(|row| Some((&row.name, row.multiplier?))).collect();
        let round = |StoredRound { mu, r, h, fractionality, violation, bound }| Round {
            mu,
            r,
            h,
            bound,
            fractionality,
            violation,
        };
        Self {
            objective: stored.objective,
            status: stored.status,
            stop_reason: stored.stop_reason,
            bound: stored.bound.ok_or(stored.why_no_bound.unwrap_or_default()),
            gap: stored.gap,
            elapsed: Duration::try_from_secs_f64(stored.seconds).unwrap_or_default(),
            rounds: stored.rounds.into_iter().map(round).collect(),
            alternatives: stored.alternatives,
            details: Arc::new(Details {
                statistics: stored.statistics,
                objectives: std::iter::once(stored.objective).chain(later).collect::<Vec<_>>().into(),
                values: values.into(),
                expressions: expressions.into(),
                slacks: slacks.into(),
                multipliers: [multipliers, reduced_costs].into(),
                ..Details::default()
            }),
        }
    }
}

/// The absolute gap of `Options`, which format 1 holds as one number. There 1e-6 stands for the default, so a gap
/// that the user set to just that is stored as the float below it.
pub(super) mod absolute_gap {
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::search::Settings;

    const DEFAULT: f64 = Settings::LARGEST_DEFAULT_GAP;

    pub fn serialize<S: Serializer>(gap: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .serialize_f64(gap.map_or(DEFAULT, |gap| if gap == DEFAULT { gap.next_down() } else { gap }))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
        let stored = f64::deserialize(deserializer)?;
        Ok((stored != DEFAULT).then_some(if stored == DEFAULT.next_down() { DEFAULT } else { stored }))
    }
}
