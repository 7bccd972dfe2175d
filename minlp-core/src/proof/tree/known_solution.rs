//! Checks each step of the tree against a solution that a test knows.

use super::domain::Path;
use crate::base::interval::Interval;
use crate::model::fbbt::Fbbt;
use crate::model::graph::Graph;
use crate::model::problem::KnownSolution;
use crate::model::symmetry::{Group, Reached};
use crate::numerics::lp::Lp;
use crate::proof::cut_pool::Cut;

/// A node must reach this near to the solution, as a share, to count as holding it.
const HELD: f64 = 1e-13;
/// The solution must beat the level by this share, or by this much, to count as still wanted.
const CLEARLY_BETTER: f64 = 1e-6;

/// The solution as a value for each column of the graph.
#[derive(Clone, Debug)]
pub struct KnownColumns {
    values: Vec<f64>,
    objective: f64,
}

impl KnownColumns {
    pub(super) fn new(known: &KnownSolution, graph: &Graph) -> Self {
        let mut values = known.point.clone();
        graph.complete(&mut values);
        Self { values, objective: known.objective }
    }

    /// Whether it is clearly better than `level`, so that losing it is a fault.
    pub fn beats(&self, level: f64) -> bool {
        self.objective + CLEARLY_BETTER * self.objective.abs().max(1.0) < level
    }

    pub fn is_within(&self, domain: &Fbbt) -> bool {
        let holds = |(column, value): (usize, &f64)| {
            value.is_nan() || domain.bounds(column).widened(HELD).contains(*value)
        };
        self.values.iter().enumerate().all(holds)
    }

    /// Whether every split on `path` keeps it.
    pub fn is_on(&self, path: &Path) -> bool {
        let mut is_kept = true;
        path.for_each_decision(|column, range| {
            is_kept &= self.values[column].is_nan() || range.widened(HELD).contains(self.values[column]);
        });
        is_kept
    }

    /// Becomes its twin in which the first variable of the orbit is the greatest.
    pub fn move_to_twin(&mut self, group: &Group, orbit: &[Reached], graph: &Graph) {
        let greatest = orbit.iter().max_by(|a, b| self.values[a.point].total_cmp(&self.values[b.point]));
        let mut step = greatest.and_then(|reached| reached.from);
        while let Some((earlier, member)) = step {
            let old = self.values.clone();
            let moves = group.member(member).iter().filter(|pair| (pair.0 as usize) < graph.variable_count);
            moves.for_each(|&(variable, image)| self.values[variable as usize] = old[image as usize]);
            step = orbit[earlier].from;
        }
        graph.complete(&mut self.values);
    }

    pub fn check_bound(&self, step: &str, bound: f64) {
        assert!(
            !self.beats(bound),
            "{step} cut off the known solution: the bound {bound} is past {}",
            self.objective
        );
    }

    pub fn check_domain(&self, step: &str, domain: &Fbbt) {
        for (column, &value) in self.values.iter().enumerate() {
            let range = domain.bounds(column);
            let fits = KnownSolution::fits(value, range, value);
            assert!(fits, "{step} cut off the known solution: column {column} is {value}, outside {range:?}");
        }
    }

    pub fn check_rows(&self, step: &str, lp: &Lp) {
        (0..lp.row_count()).for_each(|row| self.check_row(step, lp.row(row), lp.row_bounds(row)));
    }

    pub fn check_cuts(&self, separator: &str, cuts: &[Cut]) {
        cuts.iter().for_each(|cut| self.check_row(separator, &cut.entries, (f64::NEG_INFINITY, cut.upper)));
    }

    /// A row that holds a column of the relaxation's own is passed over.
    pub fn check_row(&self, step: &str, entries: &[(usize, f64)], (lower, upper): (f64, f64)) {
        let terms =
            entries.iter().map(|&(column, weight)| weight * self.values.get(column).unwrap_or(&f64::NAN));
        let (value, size) = (terms.clone().sum(), terms.map(f64::abs).sum());
        let fits = KnownSolution::fits(value, Interval::new(lower, upper), size);
        assert!(
            fits,
            "{step} cut off the known solution: {entries:?} is {value}, outside [{lower}, {upper}]"
        );
    }
}
