//! Cuts, and the pool that drops them from the linear program when they have long been slack or no longer hold.

use smallvec::SmallVec;

use crate::base::interval::Interval;
use crate::numerics::lp::Lp;

/// Slack cuts are kept up to this many, beside a number in proportion to the columns.
const SPARE_CUTS: usize = 30;
const SPARE_CUTS_PER_COLUMN: f64 = 0.2;

/// Where a cut holds, and for how long it is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    Global,
    /// Within these bounds of two columns.
    Local([(usize, Interval); 2]),
    /// Everywhere, by integrality. Such a cut cannot be found again, so it does not age.
    Integral,
}

/// The inequality `entries * x <= upper`.
#[derive(Clone, Debug)]
pub struct Cut {
    pub entries: SmallVec<[(usize, f64); 4]>,
    pub upper: f64,
    pub scope: Scope,
}

impl Cut {
    pub fn norm(&self) -> f64 {
        self.entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt()
    }

    /// How far `point` is on the wrong side.
    pub fn efficacy(&self, point: &[f64]) -> f64 {
        let activity: f64 = self.entries.iter().map(|&(column, value)| value * point[column]).sum();
        (activity - self.upper) / self.norm()
    }
}

#[derive(Clone, Copy, Debug)]
struct Record {
    last_used: u64,
    scope: Scope,
}

impl Record {
    fn is_integral(&self) -> bool {
        matches!(self.scope, Scope::Integral)
    }
}

/// A record for each row after the permanent ones.
#[derive(Clone, Debug, Default)]
pub struct CutPool {
    first_row: usize,
    records: Vec<Record>,
    clock: u64,
}

impl CutPool {
    pub fn start_at(&mut self, first_row: usize) {
        self.first_row = first_row;
    }

    pub fn first_row(&self) -> usize {
        self.first_row
    }

    /// Whether this row is a cut that holds within some bounds only.
    pub fn is_local(&self, row: usize) -> bool {
        row.checked_sub(self.first_row)
            .is_some_and(|place| matches!(self.records[place].scope, Scope::Local(_)))
    }

    /// How many solves it has aged by.
    #[cfg(test)]
    pub fn solves(&self) -> u64 {
        self.clock
    }

    pub fn add(&mut self, lp: &mut Lp, cuts: &[Cut]) {
        for cut in cuts {
            lp.add_row(&cut.entries, f64::NEG_INFINITY, cut.upper);
            self.records.push(Record { last_used: self.clock, scope: cut.scope });
        }
    }

    /// After `age`: drops those that the vertex does not rest on.
    pub fn drop_slack_integer_cuts(&mut self, lp: &mut Lp) {
        let clock = self.clock;
        self.retain(lp, |record| !record.is_integral() || record.last_used == clock);
    }

    pub fn drop_integer_cuts(&mut self, lp: &mut Lp) {
        self.retain(lp, |record| !record.is_integral());
    }

    pub fn drop_invalid(&mut self, lp: &mut Lp, bounds: impl Fn(usize) -> Interval) {
        let is_within = |&(column, range): &(usize, Interval)| range.hull(bounds(column)) == range;
        self.retain(
            lp,
            |record| !matches!(&record.scope, Scope::Local(bounds) if !bounds.iter().all(is_within)),
        );
    }

    /// After a solve: notes the rows that the vertex rests on, and drops the stalest if there are too many others.
    pub fn age(&mut self, lp: &mut Lp) {
        self.clock += 1;
        let mut slack = 0;
        for (row, record) in (self.first_row..).zip(&mut self.records) {
            if !lp.is_row_basic(row) {
                record.last_used = self.clock;
            } else if !record.is_integral() {
                slack += 1;
            }
        }
        let allowed = SPARE_CUTS + (SPARE_CUTS_PER_COLUMN * lp.column_count() as f64) as usize;
        if slack > 2 * allowed {
            let mut times: Vec<u64> = self
                .records
                .iter()
                .filter(|record| !record.is_integral())
                .map(|record| record.last_used)
                .collect();
            let oldest_kept = *times.select_nth_unstable(slack - allowed).1;
            self.retain(lp, |record| record.is_integral() || record.last_used >= oldest_kept);
        }
    }

    fn retain(&mut self, lp: &mut Lp, keep: impl Fn(&Record) -> bool) {
        if !self.records.iter().all(&keep) {
            lp.remove_rows(|row| {
                row.checked_sub(self.first_row).is_none_or(|place| keep(&self.records[place]))
            });
            self.records.retain(keep);
        }
    }
}
