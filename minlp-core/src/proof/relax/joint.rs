//! Cuts on several products at once, which the planes of each alone cannot give.

use super::cut::Cut;
use super::multiplied::{Multiplier, Setting};
use super::products::Products;
use super::{Relaxation, cycles};
use crate::base::budget::Budget;

/// One round adds at most this many cuts, and this many for each column.
const MOST_CUTS: (usize, f64) = (20, 0.25);

#[derive(Debug)]
pub struct Joint {
    products: Products,
    multiplier: Multiplier,
    last_start: usize,
}

impl Relaxation {
    /// Adds cuts that `point` violates by `least_depth` of how much their terms can vary, and returns their number.
    /// They hold in the whole tree.
    pub fn add_joint_cuts(&mut self, point: &[f64], least_depth: f64, budget: &mut Budget) -> usize {
        if self.terms.is_empty() {
            return 0;
        }
        let (graph, ranges) = (&*self.structure.graph, &self.structure.ranges[..]);
        let Joint { products, multiplier, last_start } = self.joint.get_or_insert_with(|| {
            budget.spend(20 * graph.size());
            let products = Products::new(graph, ranges);
            Joint { multiplier: Multiplier::new(graph, &products), products, last_start: 0 }
        });
        let setting = Setting { graph, products, ranges, point };
        let mut cuts = Vec::new();
        for factor in 0..ranges.len() {
            if !products.of(factor).is_empty() && !budget.interrupted() {
                multiplier.separate(setting, factor, &mut cuts, budget);
            }
        }
        cycles::separate(setting, last_start, &mut cuts, budget);
        let depth = |cut: &Cut| {
            let spread = |&(column, weight): &(usize, f64)| (weight * ranges[column].width()).powi(2);
            cut.violation(point) / cut.entries.iter().map(spread).sum::<f64>().sqrt()
        };
        let tidied = cuts.into_iter().filter_map(|cut| cut.tidied(|column| ranges[column]));
        let mut ranked: Vec<(f64, Cut)> = tidied.map(|cut| (depth(&cut), cut)).collect();
        ranked.retain(|(depth, cut)| *depth > least_depth && cut.is_violated(point, 0.0));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.dedup_by(|a, b| a.1.entries == b.1.entries);
        ranked.truncate(MOST_CUTS.0 + (MOST_CUTS.1 * ranges.len() as f64) as usize);
        ranked.iter().for_each(|(_, cut)| self.add_cut(&cut.entries, cut.limit()));
        ranked.len()
    }
}
