//! Pseudo-costs: what splitting each column has done for the bound so far.

use super::candidate::{Candidate, Origin};

/// A column's record is trusted after this many observations each way.
const RELIABLE: u32 = 3;
/// Gains under this share of the mean say too little to decide between two integers.
const TELLING_SHARE: f64 = 0.05;
/// Between such integers, the weight of a child's distance.
const DISTANCE_WEIGHT: f64 = 3.0;
/// And that of its chance to be closed.
const CLOSURE_WEIGHT: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    gain: f64,
    distance: f64,
    count: u32,
    /// How often the child was closed. With no cutoff that has no gain, and is not in the count.
    closures: u32,
}

impl Record {
    fn observations(&self) -> u32 {
        self.count.max(self.closures)
    }
}

/// The records of one kind of split, by column and way.
#[derive(Clone, Debug)]
struct Table {
    columns: Vec<[Record; 2]>,
    overall: Record,
}

/// The gain in the bound for each unit of distance: of splits on a fractional value, then of spatial ones.
#[derive(Debug)]
pub struct PseudoCosts([Table; 2]);

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self(
            [(); 2]
                .map(|()| Table { columns: vec![Default::default(); columns], overall: Record::default() }),
        )
    }

    fn table(&self, candidate: &Candidate) -> &Table {
        &self.0[usize::from(candidate.is_spatial)]
    }

    /// Notes the optimum of a child that came from `origin`. One that reaches `level` is closed.
    pub fn learn(&mut self, origin: Option<Origin>, objective: f64, level: f64) {
        let Some(Origin { column, way, distance, is_spatial, parent_objective }) = origin else { return };
        let (table, gain) =
            (&mut self.0[usize::from(is_spatial)], (objective.min(level) - parent_objective).max(0.0));
        for record in [&mut table.columns[column][way], &mut table.overall] {
            record.closures += u32::from(objective >= level);
            if gain.is_finite() {
                record.gain += gain;
                record.distance += distance;
                record.count += 1;
            }
        }
    }

    pub fn is_reliable(&self, candidate: &Candidate) -> bool {
        self.table(candidate).columns[candidate.column].iter().all(|record| record.observations() >= RELIABLE)
    }

    /// The gains to expect of the two children.
    pub fn gains(&self, candidate: &Candidate) -> [f64; 2] {
        let Table { columns, overall } = self.table(candidate);
        [0, 1].map(|way| {
            let known =
                [&columns[candidate.column][way], overall].into_iter().find(|record| record.count > 0);
            candidate.distances[way] * known.map_or(1.0, |record| record.gain / record.distance)
        })
    }

    /// The gains of an integer's children, each at least `least`, with credit for how often they were closed.
    /// Where the bound does not move, as under a big-M, that and the distance are all there is to go by.
    pub fn merits(&self, candidate: &Candidate, gains: [f64; 2], least: f64) -> [f64; 2] {
        let Table { columns, overall } = self.table(candidate);
        let mean = overall.gain / f64::from(overall.count.max(1));
        [0, 1].map(|way| {
            let record = &columns[candidate.column][way];
            let chance = f64::from(record.closures) / f64::from(1 + record.observations());
            let tie = 1.0 + DISTANCE_WEIGHT * candidate.distances[way] + CLOSURE_WEIGHT * chance;
            gains[way].max(tie * least.max(TELLING_SHARE * mean)) + chance * mean
        })
    }
}
