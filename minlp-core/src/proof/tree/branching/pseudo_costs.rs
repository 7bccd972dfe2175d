//! Pseudo-costs: what splitting each column has done for the bound so far.

use super::candidate::{Candidate, Origin};

/// A column's record is trusted after this many observations each way.
const RELIABLE: u32 = 3;
/// A record that goes to the tree of a like problem counts for at most this many.
const REMEMBERED: u32 = 8;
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

    /// With the same means, but few enough observations that new ones soon outweigh them.
    fn faded(self) -> Self {
        let kept = |count: u32| {
            (u64::from(count) * u64::from(REMEMBERED)).div_ceil(self.observations().into()) as u32
        };
        if self.observations() <= REMEMBERED {
            return self;
        }
        let (count, closures) = (kept(self.count), kept(self.closures));
        let share = f64::from(count) / f64::from(self.count.max(1));
        Self { gain: share * self.gain, distance: share * self.distance, count, closures }
    }
}

/// The records of one kind of split, by column and way.
#[derive(Clone, Debug)]
struct Table {
    columns: Vec<[Record; 2]>,
    overall: Record,
}

/// The gain in the bound for each unit of distance: of splits on a fractional value, then of spatial ones.
#[derive(Clone, Debug)]
pub struct PseudoCosts {
    tables: [Table; 2],
    /// Where the tree is on several threads: what the others have yet to hear.
    pub unshared: Option<Vec<Observation>>,
}

/// What one child showed.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    origin: Origin,
    gain: f64,
    is_closed: bool,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        let table = |()| Table { columns: vec![Default::default(); columns], overall: Record::default() };
        Self { tables: [(); 2].map(table), unshared: None }
    }

    /// Those for a like problem of `count` columns, in which the columns of this one have these `places`.
    pub fn carried_over(&self, places: &[Option<usize>], count: usize) -> Self {
        let mut new = Self::new(count);
        for (new, old) in new.tables.iter_mut().zip(&self.tables) {
            new.overall = old.overall.faded();
            for (place, records) in places.iter().zip(&old.columns) {
                place.iter().for_each(|&place| new.columns[place] = records.map(Record::faded));
            }
        }
        new
    }

    fn table(&self, candidate: &Candidate) -> &Table {
        &self.tables[usize::from(candidate.is_spatial)]
    }

    /// Notes the optimum of a child that came from `origin`. One that reaches `level` is closed.
    pub fn learn(&mut self, origin: Option<Origin>, objective: f64, level: f64) {
        let Some(origin) = origin else { return };
        let gain = (objective.min(level) - origin.parent_objective).max(0.0);
        let observation = Observation { origin, gain, is_closed: objective >= level };
        self.unshared.iter_mut().for_each(|unshared| unshared.push(observation));
        self.record(observation);
    }

    pub fn record(&mut self, Observation { origin, gain, is_closed }: Observation) {
        let Origin { column, way, distance, is_spatial, .. } = origin;
        let table = &mut self.tables[usize::from(is_spatial)];
        for record in [&mut table.columns[column][way], &mut table.overall] {
            record.closures += u32::from(is_closed);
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

    /// How many integers have been tried both ways.
    pub fn known_integers(&self) -> usize {
        let is_known = |ways: &&[Record; 2]| ways.iter().all(|record| record.observations() > 0);
        self.tables[0].columns.iter().filter(is_known).count()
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
