//! A deletion filter: leaves out runs of demands for as long as what is left is proved infeasible.
//!
//! A run that cannot go is halved, so k causes among n demands take about 2 k log n tests. What is left is
//! infeasible at every moment, so the filter can stop at any.

use std::ops::Range;

use super::parts::Parts;
use crate::base::budget::Budget;
use crate::base::work_limits::CONFLICT_TEST;
use crate::model::fbbt::Fbbt;
use crate::search::{self, Ending, Settings};

/// One test may take this many times the work of the first proof, since a part can be harder than the whole.
const TEST_EFFORT: u64 = 2;
/// The work of setting up a test, for each unit of the size of the whole model and of the part that is tested. The
/// steps that this pays for count nothing themselves, so it errs on the high side.
const COPYING_WORK: usize = 150;
const BUILDING_WORK: usize = 600;

#[derive(PartialEq)]
enum Feasibility {
    Infeasible,
    Feasible,
    Unknown,
}

/// Which demands are left, and whether each was shown to be needed.
pub(super) fn shrink(parts: &Parts, settings: &Settings, work: u64, budget: &Budget) -> (Vec<bool>, bool) {
    let test_work = budget.used().saturating_mul(TEST_EFFORT).max(CONFLICT_TEST.for_size(parts.count()));
    let settings = Settings { threads: 1, keep: 1, target: Some(0.0), head_start: 0, ..settings.clone() };
    let mut filter = Filter { parts, settings, test_work, kept: vec![true; parts.count()], is_minimal: true };
    budget.clone().capped(work).within(work, |budget| {
        // The bounds go last: they make the tests of the constraints easy, and users look to the constraints first.
        filter.thin_out(0..parts.constraint_count, budget);
        parts.drop_unused_bounds(&mut filter.kept);
        filter.thin_out(parts.constraint_count..parts.count(), budget);
    });
    (filter.kept, filter.is_minimal)
}

struct Filter<'a> {
    parts: &'a Parts<'a>,
    settings: Settings,
    test_work: u64,
    kept: Vec<bool>,
    is_minimal: bool,
}

impl Filter<'_> {
    fn thin_out(&mut self, demands: Range<usize>, budget: &mut Budget) {
        let candidates: Vec<usize> = demands.filter(|&demand| self.kept[demand]).collect();
        let mut runs: Vec<&[usize]> = candidates.chunks(candidates.len().max(1)).collect();
        while let Some(run) = runs.pop() {
            if budget.exhausted() {
                self.is_minimal = false;
                return;
            }
            run.iter().for_each(|&demand| self.kept[demand] = false);
            let feasibility = self.test(budget);
            if feasibility == Feasibility::Infeasible {
                continue;
            }
            run.iter().for_each(|&demand| self.kept[demand] = true);
            if run.len() > 1 {
                runs.extend(run.chunks(run.len().div_ceil(2)));
            } else if feasibility == Feasibility::Unknown {
                self.is_minimal = false;
            }
        }
    }

    fn test(&self, budget: &mut Budget) -> Feasibility {
        budget.spend(COPYING_WORK * self.parts.size);
        if budget.interrupted() {
            return Feasibility::Unknown;
        }
        let Some(problem) = self.parts.problem_of(&self.kept) else { return Feasibility::Unknown };
        budget.spend(BUILDING_WORK * problem.size());
        if budget.interrupted() {
            return Feasibility::Unknown;
        }
        if budget.within(self.test_work, |budget| Fbbt::new(&problem).propagate(budget)).is_err() {
            return Feasibility::Infeasible;
        }
        let findings = budget.within(self.test_work, |budget| search::run(&problem, &self.settings, budget));
        match findings.ending {
            _ if !findings.solutions.is_empty() => Feasibility::Feasible,
            Ending::Infeasible => Feasibility::Infeasible,
            _ => Feasibility::Unknown,
        }
    }
}
