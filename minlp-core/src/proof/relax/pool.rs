//! The rows that come and go: cuts are dropped when they have long been slack, or no longer hold.

use crate::base::interval::Interval;
use crate::numerics::lp::Lp;

/// Slack cuts are kept up to this many, beside a number in proportion to the columns.
const SPARE_CUTS: usize = 30;
const SPARE_CUTS_PER_COLUMN: f64 = 0.2;

/// The bounds of two columns within which a cut holds.
pub type Scope = [(usize, Interval); 2];

#[derive(Clone, Copy, Debug)]
struct Record {
    last_used: u64,
    scope: Option<Scope>,
    /// Such a cut cannot be found again, so it does not age.
    is_from_integrality: bool,
}

/// A record for each row after the permanent ones.
#[derive(Clone, Debug, Default)]
pub struct Pool {
    first_row: usize,
    records: Vec<Record>,
    clock: u64,
}

impl Pool {
    pub fn start_at(&mut self, first_row: usize) {
        self.first_row = first_row;
    }

    /// Notes a row just added. Without a scope it holds everywhere.
    pub fn note(&mut self, scope: Option<Scope>) {
        self.records.push(Record { last_used: self.clock, scope, is_from_integrality: false });
    }

    pub fn note_integer_cut(&mut self) {
        self.records.push(Record { last_used: self.clock, scope: None, is_from_integrality: true });
    }

    pub fn drop_slack_integer_cuts(&mut self, lp: &mut Lp) {
        let clock = self.clock;
        self.retain(lp, |record| !record.is_from_integrality || record.last_used == clock);
    }

    pub fn drop_integer_cuts(&mut self, lp: &mut Lp) {
        self.retain(lp, |record| !record.is_from_integrality);
    }

    pub fn drop_invalid(&mut self, lp: &mut Lp, bounds: impl Fn(usize) -> Interval) {
        let is_within = |&(column, range): &(usize, Interval)| range.hull(bounds(column)) == range;
        self.retain(lp, |record| record.scope.is_none_or(|scope| scope.iter().all(is_within)));
    }

    /// After a solve: notes the rows that the vertex rests on, and drops the stalest if there are too many others.
    pub fn age(&mut self, lp: &mut Lp) {
        self.clock += 1;
        let mut slack = 0;
        for (row, record) in (self.first_row..).zip(&mut self.records) {
            if !lp.is_row_basic(row) {
                record.last_used = self.clock;
            } else if !record.is_from_integrality {
                slack += 1;
            }
        }
        let allowed = SPARE_CUTS + (SPARE_CUTS_PER_COLUMN * lp.column_count() as f64) as usize;
        if slack > 2 * allowed {
            let mut times: Vec<u64> = self
                .records
                .iter()
                .filter(|record| !record.is_from_integrality)
                .map(|record| record.last_used)
                .collect();
            let oldest_kept = *times.select_nth_unstable(slack - allowed).1;
            self.retain(lp, |record| record.is_from_integrality || record.last_used >= oldest_kept);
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
