//! Rounds of cuts from integrality at the root, for as long as they raise the bound.

use super::{Effort, Search};
use crate::budget::Budget;
use crate::cuts::{Scope, Separator};
use crate::search::knob; // TRACE

/// A round stalls if it closes less than this share of the gap.
const LEAST_GAIN: f64 = 2e-3;
/// The work of finding one round's cuts, for each part of the graph.
const ROUND_WORK_PER_PART: u64 = 500;

#[derive(Debug, Default)]
pub struct Rounds {
    separator: Option<Separator>,
    count: u32,
    stalls: u32,
    /// The program's optimum before the first round, and before the last.
    first: f64,
    last: f64,
    is_over: bool,
}

impl Search {
    /// At the root: one more round, if the last ones paid. Returns whether the program has changed.
    pub(super) fn cut_fractions(&mut self, objective: f64, budget: &mut Budget) -> bool {
        let (most_rounds, most_stalls) = match self.effort {
            Effort::Proof => (knob("rounds", 30.0) as u32, knob("stalls", 3.0) as u32),
            Effort::Heuristic => (knob("hrounds", 0.0) as u32, 1),
        };
        let rounds = &mut self.root.rounds;
        if rounds.is_over || most_rounds == 0 {
            return false;
        }
        if rounds.count == 0 {
            rounds.first = objective;
        } else if objective - rounds.last > LEAST_GAIN * self.objective.gap(rounds.last) {
            rounds.stalls = 0;
        } else {
            rounds.stalls += 1;
        }
        (rounds.count, rounds.last) = (rounds.count + 1, objective);
        let goes_on = rounds.count <= most_rounds && rounds.stalls < most_stalls;
        self.relaxation.drop_integer_cuts(false);
        if goes_on && self.add_integer_cuts(budget) {
            return true;
        }
        let rounds = &mut self.root.rounds;
        (rounds.is_over, rounds.separator) = (true, None);
        let is_futile = objective - rounds.first < knob("futile", 0.01) * self.objective.gap(rounds.first);
        if knob("TT", 0.0) > 1.0 {
            eprintln!(
                "rounds {} from {} to {} rows {} work {}",
                rounds.count,
                rounds.first,
                objective,
                self.relaxation.lp.row_count(),
                budget.used() / 1000
            );
        } // TRACE
        is_futile && self.relaxation.drop_integer_cuts(true)
    }

    fn add_integer_cuts(&mut self, budget: &mut Budget) -> bool {
        let lp = &mut self.relaxation.lp;
        let columns = 0..lp.column_count();
        let separator = self.root.rounds.separator.get_or_insert_with(|| {
            Separator::new(
                columns.clone().map(|column| self.graph.integer.get(column) == Some(&true)).collect(),
            )
        });
        let (lower, upper): (Vec<f64>, Vec<f64>) = columns.map(|column| lp.bounds(column)).unzip();
        let scope = Scope { lower: &lower, upper: &upper, holds: &|_| true };
        let work = ROUND_WORK_PER_PART * self.graph.size() as u64;
        let cuts = budget.granting(work, |budget| separator.separate(lp, &scope, budget));
        cuts.iter().for_each(|cut| self.relaxation.add_integer_cut(&cut.entries, cut.upper));
        !cuts.is_empty()
    }
}
