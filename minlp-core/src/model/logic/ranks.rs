//! The problem of each objective of a model that has several.

use super::DataError;
use super::start::lower_with_start;
use crate::model::problem::{Builder, Label, Problem, Sense, Sum};

impl Problem {
    /// Each objective as written, in order of rank.
    pub(crate) fn objectives(&self) -> impl Iterator<Item = (&Sum, Sense)> {
        let written = self.as_written();
        let later = written.later_objectives.iter().map(|&(output, sense)| (&written.outputs[output], sense));
        std::iter::once((&written.objective, written.sense)).chain(later)
    }

    /// The problem of the objective that follows those with `limits`, none of which may be worse than its limit.
    ///
    /// Logic is lowered afresh, since how a kink is lifted depends on which way the objectives press it.
    pub(crate) fn for_next_rank(&self, limits: &[f64]) -> Result<Problem, DataError> {
        let mut builder =
            Builder::resume(Problem { later_objectives: Vec::new(), ..self.as_written().clone() });
        for (rank, (objective, sense)) in self.objectives().enumerate().take(limits.len() + 1) {
            let Some(&limit) = limits.get(rank) else {
                builder.set_objective(objective.clone(), sense);
                break;
            };
            builder.add_row(
                objective.clone() * sense.sign(),
                f64::NEG_INFINITY,
                sense.sign() * limit,
                Label::Helper,
            );
        }
        lower_with_start(
            builder.finish(),
            self.written.as_ref().map(|written| written.logic.clone()).unwrap_or_default(),
        )
    }

    /// Finds a bound that a later objective needs and lacks, before any time is spent on the first.
    pub(super) fn check_ranks(&self) -> Result<(), DataError> {
        let open: Vec<f64> = self.objectives().map(|(_, sense)| sense.sign() * f64::INFINITY).collect();
        (1..open.len()).try_for_each(|rank| self.for_next_rank(&open[..rank]).map(drop))
    }
}
