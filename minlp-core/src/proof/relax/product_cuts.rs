//! RLT and odd-cycle cuts on several products at once, which the planes of each alone cannot give.

use super::cycles;
use super::inequality::Inequality;
use super::products::{Products, Setting};
use super::rlt::Rlt;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::proof::convexity::Structure;
use crate::proof::cut_pool::{Cut, Scope};

/// One round adds at most this many cuts, beside a number in proportion to the columns.
const MOST_CUTS: usize = 20;
const MOST_CUTS_PER_COLUMN: f64 = 0.25;

/// A family of cuts on several products at once.
pub trait ProductFinder: Clone + Send + Sync {
    /// Its line in the statistics.
    const NAME: &'static str;

    fn new(structure: &Structure, budget: &mut Budget) -> Self;

    /// Cuts that `point` violates by `least_depth` of how much their terms can vary. They hold in the whole tree.
    fn separate(
        &mut self,
        structure: &Structure,
        point: &[f64],
        least_depth: f64,
        budget: &mut Budget,
    ) -> Vec<Cut>;
}

#[derive(Clone, Debug)]
pub struct ProductCuts {
    products: Products,
    rlt: Rlt,
    last_start: usize,
}

impl ProductFinder for ProductCuts {
    const NAME: &'static str = "rlt_odd_cycle";

    fn new(Structure { graph, ranges, .. }: &Structure, budget: &mut Budget) -> Self {
        budget.spend(20 * graph.size());
        let products = Products::new(graph, ranges);
        Self { rlt: Rlt::new(graph, &products), products, last_start: 0 }
    }

    fn separate(
        &mut self,
        structure: &Structure,
        point: &[f64],
        least_depth: f64,
        budget: &mut Budget,
    ) -> Vec<Cut> {
        let (Self { products, rlt, last_start }, Structure { graph, ranges, .. }) = (self, structure);
        let setting = Setting { graph, products, ranges, point };
        let mut cuts = Vec::new();
        for factor in 0..ranges.len() {
            if !products.of(factor).is_empty() && !budget.interrupted() {
                rlt.separate(setting, factor, &mut cuts, budget);
            }
        }
        cycles::separate(setting, last_start, &mut cuts, budget);
        deepest(cuts, ranges, point, least_depth)
    }
}

/// Those of `cuts` that are worth a row.
pub fn deepest(cuts: Vec<Inequality>, ranges: &[Interval], point: &[f64], least_depth: f64) -> Vec<Cut> {
    let depth = |cut: &Inequality| {
        let spread = |&(column, weight): &(usize, f64)| (weight * ranges[column].width()).powi(2);
        cut.violation(point) / cut.entries.iter().map(spread).sum::<f64>().sqrt()
    };
    let tidied = cuts.into_iter().filter_map(|cut| cut.tidied(|column| ranges[column]));
    let mut ranked: Vec<(f64, Inequality)> = tidied.map(|cut| (depth(&cut), cut)).collect();
    ranked.retain(|(depth, cut)| *depth > least_depth && cut.is_violated(point, 0.0));
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    ranked.dedup_by(|a, b| a.1.entries == b.1.entries);
    ranked.truncate(MOST_CUTS + (MOST_CUTS_PER_COLUMN * ranges.len() as f64) as usize);
    ranked.into_iter().map(|(_, cut)| cut.into_cut(Scope::Global)).collect()
}
