//! Objectives in order of rank: each is solved for in turn, with those before it held to what they reached.

use std::sync::Arc;
use std::time::Instant;

use super::driver::{Watch, solve_one};
use super::outcome::Details;
use super::resume::Earlier;
use super::status::relative_gap;
use super::{Options, Outcome, SolveError, Status, StopReason, point_of};
use crate::base::statistics::Statistics;
use crate::model::problem::Problem;
use crate::presolve::units::Units;

/// The share of the time left that a rank may take, unless it is the last.
const TIME_SHARE: f64 = 0.75;
/// The share of the gaps within which a rank is proved, unless it is the last. The rest is room for its limit.
const GAP_SHARE: f64 = 0.5;
/// A point that misses a row may be better than any that meets it, by up to this many times the miss. A limit at
/// its value would then shut out solutions that tie with it.
const LARGEST_MULTIPLIER: f64 = 100.0;
/// Tied solutions differ by this share of the objective's terms, from rounding alone.
const TIE: f64 = 1e-12;

pub(super) fn solve_ranked(
    problem: Arc<Problem>,
    options: &Options,
    previous: Option<&Outcome>,
    watch: Watch,
) -> Result<Outcome, SolveError> {
    let (began, settings) = (Instant::now(), options.settings());
    if settings.keep > 1 {
        let reason = "it must be 1 for a model with ranked objectives".into();
        return Err(SolveError::InvalidOption { name: "keep_best".into(), reason });
    }
    if options.cutoff.is_some() || options.share.is_some() {
        let name = if options.share.is_some() { "part" } else { "cutoff" }.into();
        return Err(SolveError::InvalidOption {
            name,
            reason: "it does not apply to ranked objectives".into(),
        });
    }
    let count = problem.objectives().count();
    let mut ranks = Ranks { problem: &problem, options, began, solved: Vec::new(), limits: Vec::new() };
    let mut failure = None;
    while ranks.solved.len() < count && failure.is_none() {
        match ranks.solve_next(previous, watch, ranks.solved.len() + 1 == count) {
            Ok(StopReason::Proved | StopReason::WorkDone | StopReason::TimeLimit) => {}
            Ok(stop_reason) => failure = Some(stop_reason),
            Err(error) if ranks.solved.is_empty() => return Err(ranks.of_whole(error)),
            Err(error @ SolveError::Unbounded { .. }) if ranks.are_proved() => {
                return Err(ranks.of_whole(error));
            }
            Err(SolveError::NoSolution { stop_reason, .. }) => failure = Some(stop_reason),
            // The solution so far stands, so this says nothing of the model.
            Err(_) => failure = Some(StopReason::WorkDone),
        }
    }
    Ok(ranks.conclude(failure))
}

struct Ranks<'a> {
    problem: &'a Arc<Problem>,
    options: &'a Options,
    began: Instant,
    /// Each with the absolute gap of its objective.
    solved: Vec<(Outcome, f64)>,
    limits: Vec<f64>,
}

impl Ranks<'_> {
    fn solve_next(
        &mut self,
        previous: Option<&Outcome>,
        watch: Watch,
        is_last: bool,
    ) -> Result<StopReason, SolveError> {
        let own = Arc::new(self.problem.for_next_rank(&self.limits)?);
        let settings = self.options.settings();
        let (gap, absolute_gap) = (settings.relative_gap, settings.absolute_gap(&Units::of(&own)));
        let mut options = self.options.clone().time_left(self.began, if is_last { 1.0 } else { TIME_SHARE });
        if !is_last {
            options = options.gap(GAP_SHARE * gap).absolute_gap(GAP_SHARE * absolute_gap);
        }
        let proof = previous.and_then(|previous| previous.details.ranks.get(self.solved.len()));
        let (start, options) = match self.solved.last() {
            None => (previous, options),
            Some((last, _)) => (Some(last), options.without_target()),
        };
        let outcome = solve_one(Arc::clone(&own), &options, Earlier { start, proof }, watch)?;

        let (point, written) = (point_of(&outcome), own.as_written());
        let size = written.values_at(point).with_size(&written.objective).1;
        let miss = own.assess(point, settings.tolerance).violation;
        let room = (1.0 - GAP_SHARE) / 2.0 * absolute_gap.max(gap * outcome.objective.abs());
        let allowance = (LARGEST_MULTIPLIER * miss * size.max(1.0) + TIE * size).min(room);
        self.limits.push(outcome.objective + own.sense.sign() * allowance);
        let stop_reason = outcome.stop_reason;
        self.solved.push((outcome, absolute_gap));
        Ok(stop_reason)
    }

    fn are_proved(&self) -> bool {
        self.solved.iter().all(|(outcome, _)| outcome.status == Status::Optimal)
    }

    /// The point of one rank's `outcome` as a solution of the whole model, with no claim.
    fn at_point_of(&self, outcome: &Outcome, statistics: Statistics) -> Outcome {
        let mut point = point_of(outcome)[..self.problem.as_written().variables.len()].to_vec();
        point.resize(self.problem.variables.len(), 0.0);
        self.problem.written.iter().for_each(|written| written.set_helpers(&mut point));
        let written = self.problem.as_written();
        let objective = written.values_at(&point).of(&written.objective);
        let ranks = self.solved.iter().map(|rank| rank.0.clone()).collect();
        let details =
            Details { problem: Arc::clone(self.problem), point, statistics, ranks, ..Details::default() };
        let first = self.solved.first().map_or(outcome, |first| &first.0);
        Outcome {
            objective,
            status: Status::Feasible,
            elapsed: self.began.elapsed(),
            details: Arc::new(details),
            ..first.clone()
        }
    }

    fn of_whole(&self, error: SolveError) -> SolveError {
        let SolveError::Unbounded { feasible } = error else { return error };
        let whole = self.at_point_of(&feasible, feasible.statistics().clone());
        SolveError::Unbounded { feasible: Box::new(Outcome { stop_reason: feasible.stop_reason, ..whole }) }
    }

    /// At least one rank has been solved. `failure` is why the others were not.
    fn conclude(self, failure: Option<StopReason>) -> Outcome {
        let (first, last) = (&self.solved[0].0, &self.solved[self.solved.len() - 1].0);
        let mut statistics = first.statistics().clone();
        self.solved[1..].iter().for_each(|(outcome, _)| statistics.add(outcome.statistics().clone()));
        let whole = self.at_point_of(last, statistics);

        // Later ranks have moved the point, so each earlier one is measured against its bound again.
        let gap_of = |(&value, (outcome, absolute_gap)): (&f64, &(Outcome, f64))| {
            let bound = outcome.bound()?;
            let sign = outcome.details.problem.sense.sign();
            let bound = if sign * value < sign * bound { value } else { bound };
            Some((bound, relative_gap(value, bound, *absolute_gap), outcome.gap?))
        };
        let gaps: Vec<_> = whole.objectives().iter().zip(&self.solved).map(gap_of).collect();
        let wanted = self.options.settings().relative_gap;
        let is_closed =
            |gap: &Option<(f64, f64, f64)>| gap.is_some_and(|(_, now, then)| now <= wanted.max(then));
        let is_optimal = failure.is_none() && self.are_proved() && gaps.iter().all(is_closed);
        let unproved =
            self.solved.iter().map(|rank| rank.0.stop_reason).find(|&why| why != StopReason::Proved);
        Outcome {
            status: if is_optimal { Status::Optimal } else { Status::Feasible },
            stop_reason: failure.or(unproved).unwrap_or(if is_optimal {
                StopReason::Proved
            } else {
                StopReason::WorkDone
            }),
            bound: gaps[0].map_or(first.bound.clone(), |(bound, ..)| Ok(bound)),
            gap: gaps[0].map(|(_, gap, _)| gap),
            ..whole
        }
    }
}
