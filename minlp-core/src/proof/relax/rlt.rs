//! Linear rows multiplied by the distance of a column from its bound, with each product replaced by its column:
//! RLT, the reformulation-linearization technique (Sherali and Adams, 1999).

use super::inequality::Inequality;
use super::products::{Products, Setting};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::graph::{Argument, Entry, Graph};

/// Longer rows give cuts that are too dense to pay.
const LONGEST_ROW: usize = 60;
/// A product counts as violated if it is off by this share of its value, or of one.
const LEAST_VIOLATION: f64 = 1e-6;

#[derive(Clone, Debug)]
pub struct Rlt {
    /// For each column with a product: the rows that it is in, with its weight.
    rows_of: Vec<Vec<Entry>>,
    /// For each row: by how much the products with one factor miss, weighted as in the row. Zero between uses.
    misses: Vec<f64>,
}

impl Rlt {
    pub fn new(graph: &Graph, products: &Products) -> Self {
        let mut rows_of = vec![Vec::new(); graph.column_count()];
        for row in (0..graph.rows.len()).filter(|&row| row != graph.objective) {
            let entries = graph.entries(row);
            if entries.len() <= LONGEST_ROW && entries.iter().all(|entry| !graph.optional[entry.0]) {
                let factors = entries.iter().filter(|entry| !products.of(entry.0).is_empty());
                factors.for_each(|&(column, weight)| rows_of[column].push((row, weight)));
            }
        }
        Self { rows_of, misses: vec![0.0; graph.rows.len()] }
    }

    /// Cuts that the point may violate, from rows times `factor`.
    pub fn separate(
        &mut self,
        setting: Setting,
        factor: usize,
        cuts: &mut Vec<Inequality>,
        budget: &mut Budget,
    ) {
        let Setting { graph, products, ranges, point } = setting;
        let mut touched = Vec::new();
        for product in products.of(factor) {
            let exact = point[factor] * point[product.other.column];
            let miss = product.held(point) - exact;
            let is_violated = miss.abs() > LEAST_VIOLATION * exact.abs().max(1.0);
            let rows = if is_violated { &self.rows_of[product.other.column][..] } else { &[] };
            for &(row, weight) in rows {
                touched.push(row);
                self.misses[row] += weight * miss;
            }
            budget.spend(15 + 5 * rows.len());
        }
        for index in touched {
            let (row, miss) = (&graph.rows[index], std::mem::take(&mut self.misses[index]));
            if miss.abs() <= LEAST_VIOLATION {
                continue;
            }
            let entries = graph.entries(index);
            let activity = entries.iter().fold(row.constant, |total, entry| total + entry.1 * point[entry.0]);
            budget.spend(10 + 2 * entries.len());
            let sides = [(1.0, row.upper), (-1.0, row.lower)];
            for (side, limit) in sides.into_iter().take(if row.lower == row.upper { 1 } else { 2 }) {
                let sign = miss.signum();
                let bound = if side * sign > 0.0 { ranges[factor].lower } else { ranges[factor].upper };
                // An equality may be multiplied by anything.
                let end = if row.lower == row.upper { 0.0 } else { bound };
                if sign * ((activity - limit) * (point[factor] - end) + miss) > LEAST_VIOLATION {
                    cuts.extend(rlt_cut(setting, entries, (row.constant, limit), (factor, end), sign));
                    budget.spend(100 + 60 * entries.len());
                }
            }
        }
    }
}

/// `sign * (entries + constant - limit) * (factor - end) <= 0`.
fn rlt_cut(
    setting: Setting,
    entries: &[Entry],
    (constant, limit): (f64, f64),
    (factor, end): (usize, f64),
    sign: f64,
) -> Option<Inequality> {
    let Setting { graph, products, ranges, point } = setting;
    let own = Argument::plain(factor);
    let distance = Argument { offset: -end, ..own };
    let mut cut = Inequality::default().beside(sign * constant, distance).beside(-sign * limit, distance);
    for &(column, weight) in entries {
        let (other, weight) = (Argument::plain(column), sign * weight);
        cut = cut.beside(-weight * end, other);
        cut = if let Some(product) = products.between(factor, column) {
            product.add_to(cut, weight)
        } else if column == factor && graph.integer[factor] && ranges[factor] == Interval::new(0.0, 1.0) {
            cut.beside(weight, own)
        } else {
            let (first, second) = best_corner([factor, column].map(|x| (ranges[x], point[x])), weight)?;
            cut.beside(weight * second, own)
                .beside(weight * first, other)
                .plus_constant(-weight * first * second)
        };
    }
    Some(cut.merged(|column| ranges[column]))
}

/// The corner of the box whose tangent plane is under `weight` times the product, and highest at the point.
fn best_corner([a, b]: [(Interval, f64); 2], weight: f64) -> Option<(f64, f64)> {
    let seconds = if weight > 0.0 { [b.0.lower, b.0.upper] } else { [b.0.upper, b.0.lower] };
    let loss = |corner: &(f64, f64)| ((a.1 - corner.0) * (b.1 - corner.1)).abs();
    let corners = [(a.0.lower, seconds[0]), (a.0.upper, seconds[1])].into_iter();
    corners.filter(|corner| loss(corner).is_finite()).min_by(|left, right| loss(left).total_cmp(&loss(right)))
}
