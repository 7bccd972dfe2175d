//! Solves a model that gains constraints as candidates appear.
//!
//! The model is built anew after each candidate, and compared with what it was. New linear rows join the live tree.
//! Once a candidate breaks only rows of another kind, the search begins again on the model as it then is.

mod fingerprint;
mod growth;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use growth::{Extend, Growth};

use super::driver::Run;
use super::{Method, Options, Outcome, SolveError, Status};
use crate::base::statistics::{ModelSize, Statistics};
use crate::base::work_limits::WHOLE_RUN;
use crate::model::problem::Problem;
use crate::presolve::units::Units;
use crate::search::{Ending, History, Settings};

/// `extend` sees each candidate, and gives back the model with any constraints that it has added.
pub fn solve_lazily(problem: Problem, options: &Options, extend: Extend) -> Result<Outcome, SolveError> {
    let began = Instant::now();
    options.check()?;
    if options.method != Method::Auto {
        let reason = "lazy constraints need the default method".into();
        return Err(SolveError::InvalidOption { name: "method".into(), reason });
    }
    if problem.objectives().count() > 1 {
        let reason = "lazy constraints need a model with one objective, and this has ranked ones".into();
        return Err(SolveError::InvalidData { name: "objective".into(), reason });
    }
    let (mut problem, mut statistics, mut work) = (Arc::new(problem), Statistics::default(), 0);
    loop {
        let (settings, mut budget) = (Settings { threads: 1, ..options.settings() }, options.budget(began));
        budget.statistics = Statistics { original_size: ModelSize::of(&problem), ..statistics };
        let mut run = Run {
            problem: &problem,
            units: Units::within(&problem, &budget),
            options,
            settings,
            began,
            budget,
        };
        let growth = Growth::new(&problem, &mut *extend);
        let (mut findings, mut status) =
            run.search(&mut |_| ControlFlow::Continue(()), Some(&growth), &History::default())?;
        let grown = growth.finish()?;

        // A closure that overlooked a constraint at first may since have ruled out a point that it had let pass.
        let (count, tolerance) = (findings.solutions.len(), run.units.tolerance(run.settings.tolerance));
        findings.solutions.retain(|solution| grown.violation(&solution.point, tolerance).is_none());
        let has_lost_point = findings.solutions.len() < count;
        let points = findings.solutions.iter_mut().map(|solution| &mut solution.point);
        points.chain(&mut findings.closest).for_each(|point| *point = grown.carried(point));
        if has_lost_point {
            status = Status::Feasible;
            if matches!(findings.ending, Ending::Optimal | Ending::Target) {
                findings.ending = Ending::WorkDone;
            }
        }

        work += run.budget.used();
        let Run { settings, budget, .. } = run;
        let has_work_left = budget.has_deadline() || work < WHOLE_RUN.for_size(grown.current.size());
        let is_unfinished = has_lost_point || grown.is_beyond_rows;
        problem = grown.current;
        if !(is_unfinished && findings.ending == Ending::WorkDone && has_work_left) {
            findings.closest.get_or_insert_with(|| problem.start());
            let units = Units::of(&problem);
            return Run { problem: &problem, units, options, settings, began, budget }
                .conclude(findings, status);
        }
        statistics = budget.statistics;
        if let Some(best) = findings.solutions.first() {
            let variables = Arc::make_mut(&mut problem).variables.iter_mut();
            variables.zip(&best.point).for_each(|(variable, &value)| variable.start = Some(value));
        }
    }
}
