//! What splitting each column has done for the bound so far.

/// A column's record is trusted after this many observations each way.
const RELIABLE: u32 = 3;
/// Gains under this share of the mean say too little to decide between two integers.
const TELLING_SHARE: f64 = 0.05;
/// Between such integers, the weights of a child's distance and of its chance to be closed.
const TIE_WEIGHTS: (f64, f64) = (3.0, 12.0);

#[derive(Clone, Copy, Debug, Default)]
pub struct Record {
    pub gain: f64,
    pub distance: f64,
    pub count: u32,
    /// How often the child was closed. With no cutoff that has no gain, and is not in the count.
    closures: u32,
}

impl Record {
    fn observations(&self) -> u32 {
        self.count.max(self.closures)
    }
}

/// The gain in the bound for each unit of distance, by column and way.
#[derive(Debug)]
pub struct PseudoCosts {
    columns: Vec<[Record; 2]>,
    pub overall: Record,
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self { columns: vec![Default::default(); columns], overall: Record::default() }
    }

    pub fn learn(&mut self, (column, way): (usize, usize), distance: f64, gain: f64, is_closed: bool) {
        for record in [&mut self.columns[column][way], &mut self.overall] {
            record.closures += u32::from(is_closed);
            if gain.is_finite() {
                record.gain += gain;
                record.distance += distance;
                record.count += 1;
            }
        }
    }

    pub fn is_reliable(&self, column: usize) -> bool {
        self.columns[column].iter().all(|record| record.observations() >= RELIABLE)
    }

    /// The gains to expect of the two children.
    pub fn gains(&self, column: usize, distances: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|way| {
            let known = [self.columns[column][way], self.overall].into_iter().find(|record| record.count > 0);
            distances[way] * known.map_or(1.0, |record| record.gain / record.distance)
        })
    }

    /// The gains of an integer's children, each at least `least`, with credit for how often they were closed.
    /// Where the bound does not move, as under a big-M, that and the distance are all there is to go by.
    pub fn merits(&self, column: usize, distances: [f64; 2], gains: [f64; 2], least: f64) -> [f64; 2] {
        let mean = self.overall.gain / f64::from(self.overall.count.max(1));
        [0, 1].map(|way| {
            let record = &self.columns[column][way];
            let chance = f64::from(record.closures) / f64::from(1 + record.observations());
            let tie = 1.0 + TIE_WEIGHTS.0 * distances[way] + TIE_WEIGHTS.1 * chance;
            gains[way].max(tie * least.max(TELLING_SHARE * mean)) + chance * mean
        })
    }
}
