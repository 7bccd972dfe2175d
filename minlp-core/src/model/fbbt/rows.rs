//! What a linear row says of each of its columns.

use super::{Conflict, Fbbt};
use crate::base::interval::Interval;
use crate::base::tolerances::FBBT_FEASIBILITY;
use crate::model::graph::{Entry, Graph, LinearRow};

/// How far one side of a row is from its limit, with every term at its most favourable.
#[derive(Clone, Copy)]
struct Slack {
    /// Without the unbounded terms, and with the rounding error added.
    finite: f64,
    unbounded_terms: usize,
    /// The most that one term can vary.
    widest: f64,
}

impl Slack {
    const ENDLESS: Self = Self { finite: f64::INFINITY, unbounded_terms: usize::MAX, widest: 0.0 };

    fn room(self) -> f64 {
        match self.unbounded_terms {
            0 => self.finite - self.widest,
            1 => 0.0,
            _ => f64::INFINITY,
        }
    }

    fn can_tighten(self) -> bool {
        self.unbounded_terms == 1 || self.room() < 0.0
    }

    /// The most that a term can be, if its least is `least`.
    #[inline]
    fn ceiling(self, least: f64) -> f64 {
        match (self.unbounded_terms, least.is_finite()) {
            (0, _) => least + self.finite,
            (1, false) => self.finite,
            _ => f64::INFINITY,
        }
    }
}

impl Fbbt {
    pub(super) fn visit_row(&mut self, graph: &Graph, index: usize) -> Result<(), Conflict> {
        let (row, entries) = (&graph.rows[index], graph.entries(index));
        let is_objective = index == graph.objective;
        let upper = if is_objective { self.cutoff } else { row.upper };
        let tolerance = if is_objective { 0.0 } else { FBBT_FEASIBILITY.absolute };
        let mut sides = [self.slack(entries, -1.0, row, row.lower), self.slack(entries, 1.0, row, upper)];
        if sides.iter().any(|side| side.unbounded_terms == 0 && side.finite < -tolerance) {
            return Err(Conflict);
        }
        for (side, slack) in (2 * index..).zip(&mut sides) {
            if slack.unbounded_terms == 0 {
                slack.finite = slack.finite.max(0.0);
            }
            self.old_rooms.push((side, std::mem::replace(&mut self.rooms[side], slack.room())));
        }
        let [below, above] = sides;
        if !below.can_tighten() && !above.can_tighten() {
            return Ok(());
        }
        self.work += 4 * entries.len();
        let is_one_sided = below.unbounded_terms > 1 || above.unbounded_terms > 1;
        let mut has_rounded = false;
        for &(column, weight) in entries {
            let (first, last) = (weight * self.lower[column], weight * self.upper[column]);
            let (least, most) = if weight > 0.0 { (first, last) } else { (last, first) };
            let (floor, ceiling) = (-below.ceiling(-most), above.ceiling(least));
            if floor <= least && ceiling >= most {
                continue;
            }
            let allowance = if graph.integer[column] { tolerance } else { 0.0 };
            let (first, last) = ((floor - allowance) / weight, (ceiling + allowance) / weight);
            let old = self.bounds(column);
            self.infer(
                column,
                if weight > 0.0 { Interval::new(first, last) } else { Interval::new(last, first) },
            )?;
            has_rounded |= graph.integer[column] && old != self.bounds(column);
            self.work += 15;
        }
        // Rounding a bound on one side takes slack from the other.
        if has_rounded && !is_one_sided {
            self.queue.push_back(index);
        }
        Ok(())
    }

    /// The slack of `sign * (constant + entries) <= sign * limit`.
    #[inline]
    fn slack(&mut self, entries: &[Entry], sign: f64, row: &LinearRow, limit: f64) -> Slack {
        if sign * limit == f64::INFINITY {
            return Slack::ENDLESS;
        }
        let (mut finite, mut size) = (sign * (limit - row.constant), limit.abs() + row.constant.abs());
        let (mut unbounded_terms, mut widest) = (0, 0.0);
        for &(column, weight) in entries {
            let (first, last) = (sign * weight * self.lower[column], sign * weight * self.upper[column]);
            let least = if first < last { first } else { last };
            if least.is_finite() {
                finite -= least;
                size += least.abs();
                let width = (first - last).abs();
                widest = if width > widest { width } else { widest };
            } else {
                unbounded_terms += 1;
            }
        }
        self.work += 15 + 3 * entries.len();
        if limit.is_infinite() {
            return Slack { finite: f64::NEG_INFINITY, unbounded_terms: 0, widest };
        }
        // Covers this sum, the steps from it to a bound, and the error of the row's own numbers.
        finite +=
            ((2 * entries.len() + 12) as f64 * f64::EPSILON + row.weight_error) * size + row.constant_error;
        if finite.is_finite() { Slack { finite, unbounded_terms, widest } } else { Slack::ENDLESS }
    }
}
