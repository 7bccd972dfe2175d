//! What the value of one binary implies, from rows and from probing (Savelsbergh, 1994).

use super::clique_table::{CliqueTable, Literal};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::inexact::Inexact;
use crate::model::fbbt::Fbbt;
use crate::model::graph::Graph;
use crate::numerics::lp::Lp;
use crate::proof::cut_pool::{Cut, Scope};

/// An implied bound is kept if the binary moves it by this share of the column's range, or of the bound's size.
const LEAST_STEP: f64 = 1e-2;
/// A step outside this range would make a badly scaled row.
const STEPS: std::ops::Range<f64> = 1e-4..1e7;

/// The inequality `entries * x <= upper`, in a column whose weight is one or minus one, and then a binary.
#[derive(Clone, Copy, Debug)]
pub struct ImpliedBound {
    pub entries: [(usize, f64); 2],
    pub upper: f64,
}

impl ImpliedBound {
    /// Says that `sign` times the column is at most `limits[value of the binary]`.
    fn new((column, sign): (usize, f64), binary: usize, limits: [f64; 2]) -> Self {
        let step = limits[0] - limits[1];
        let upper = (Inexact::exact(limits[1]) + Inexact::exact(step)).most().max(limits[0]);
        Self { entries: [(column, sign), (binary, step)], upper }
    }

    pub fn slack(&self, point: &[f64]) -> f64 {
        self.upper - self.entries.iter().map(|&(column, weight)| weight * point[column]).sum::<f64>()
    }

    pub fn cut(&self) -> Cut {
        Cut { entries: self.entries[..].into(), upper: self.upper, scope: Scope::Integral }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Implications {
    pub(super) cliques: CliqueTable,
    pub(super) bounds: Vec<ImpliedBound>,
    /// The implied bounds, the conflicts of two binaries and the fixings that probing found.
    pub count: usize,
}

/// The columns that one value of a binary narrows, in rising order.
type Narrowed = Vec<(usize, Interval)>;

impl Implications {
    /// The cliques of the program's first `rows` rows.
    pub fn of_rows(lp: &Lp, rows: usize, is_binary: impl Fn(usize) -> bool, budget: &mut Budget) -> Self {
        let mut cliques = CliqueTable::new(lp.column_count());
        let bounds = |column| Interval::new(lp.bounds(column).0, lp.bounds(column).1);
        for row in 0..rows {
            let (lower, upper) = lp.row_bounds(row);
            for (sign, side) in [(1.0, upper), (-1.0, -lower)].into_iter().filter(|pair| pair.1.is_finite()) {
                let entries = lp.row(row).iter().map(|&(column, weight)| (column, sign * weight));
                cliques.add_row(entries, side, bounds, &is_binary);
                budget.spend(50 + 15 * lp.row(row).len());
            }
        }
        Self { cliques, ..Self::default() }
    }

    /// Reads the first `model_rows` rows of the solved program, and probes while the budget lasts, fractional binaries
    /// first. A binary with one possible value is fixed in `domain`, within whose bounds all this holds.
    pub fn find(graph: &Graph, lp: &Lp, model_rows: usize, domain: &mut Fbbt, budget: &mut Budget) -> Self {
        let is_binary = |column: usize| {
            column < graph.column_count()
                && graph.integer[column]
                && !graph.optional[column]
                && lp.bounds(column) == (0.0, 1.0)
        };
        let mut found = Self::of_rows(lp, model_rows, is_binary, budget);
        let mut binaries: Vec<usize> =
            (0..graph.variable_count).filter(|&column| is_binary(column)).collect();
        let doubt = |column: usize| (lp.primal()[column] - 0.5).abs();
        binaries.sort_by(|&left, &right| doubt(left).total_cmp(&doubt(right)));
        if !settle(domain, None, budget) {
            return found;
        }
        // For each literal, the last one that it was known to conflict with.
        let mut rivals = vec![None; 2 * lp.column_count()];
        for binary in binaries {
            if budget.exhausted() || domain.bounds(binary).width() == 0.0 {
                continue;
            }
            match [0.0, 1.0].map(|value| probe(graph, domain, (binary, value), budget)) {
                [Some(off), Some(on)] => {
                    for (is_one, narrowed) in [(false, &off), (true, &on)] {
                        let fixed = narrowed.iter().filter(|own| is_binary(own.0));
                        let ruled_out =
                            fixed.map(|&(column, range)| Literal::new(column, range.upper == 0.0));
                        found.add_conflicts(Literal::new(binary, is_one), ruled_out, &mut rivals, budget);
                    }
                    let mut others: Vec<usize> =
                        off.iter().chain(&on).map(|own| own.0).filter(|&own| !is_binary(own)).collect();
                    others.sort_unstable();
                    others.dedup();
                    others.into_iter().for_each(|column| {
                        found.add_bounds(column, domain.bounds(column), binary, [&off, &on])
                    });
                }
                [off, _] => {
                    found.count += 1;
                    if !settle(domain, Some((binary, f64::from(off.is_none()))), budget) {
                        break;
                    }
                }
            }
        }
        found
    }

    fn add_conflicts(
        &mut self,
        literal: Literal,
        ruled_out: impl Iterator<Item = Literal>,
        rivals: &mut [Option<Literal>],
        budget: &mut Budget,
    ) {
        self.cliques.visit_neighbours(literal, budget, |other| rivals[other.index()] = Some(literal));
        for other in ruled_out.filter(|other| rivals[other.index()] != Some(literal)) {
            self.cliques.add([literal, other]);
            self.count += 1;
        }
    }

    fn add_bounds(&mut self, column: usize, whole: Interval, binary: usize, narrowed: [&Narrowed; 2]) {
        let ranges = narrowed
            .map(|list| list.binary_search_by_key(&column, |own| own.0).map_or(whole, |place| list[place].1));
        for (sign, limits) in
            [(1.0, ranges.map(|range| range.upper)), (-1.0, ranges.map(|range| -range.lower))]
        {
            let step = (limits[0] - limits[1]).abs();
            if STEPS.contains(&step) && step >= LEAST_STEP * whole.width().min(limits[0].abs().max(1.0)) {
                self.bounds.push(ImpliedBound::new((column, sign), binary, limits));
                self.count += 1;
            }
        }
    }
}

/// Fixes a column, if one is given, and propagates. On a conflict nothing changes, and false is returned.
fn settle(domain: &mut Fbbt, fixing: Option<(usize, f64)>, budget: &mut Budget) -> bool {
    let mark = domain.mark();
    let fixed = fixing.map_or(Ok(()), |(column, value)| domain.tighten(column, value, value));
    fixed.and_then(|()| domain.propagate(budget)).inspect_err(|_| domain.undo(mark)).is_ok()
}

/// `None` if the binary cannot have this value.
fn probe(graph: &Graph, domain: &mut Fbbt, fixing: (usize, f64), budget: &mut Budget) -> Option<Narrowed> {
    let mark = domain.mark();
    settle(domain, Some(fixing), budget).then(|| {
        let others = domain
            .columns_changed_since(mark)
            .filter(|&column| column != fixing.0 && !graph.optional[column]);
        let mut narrowed: Narrowed = others.map(|column| (column, domain.bounds(column))).collect();
        narrowed.sort_unstable_by_key(|own| own.0);
        budget.spend(100 + 40 * narrowed.len());
        domain.undo(mark);
        narrowed
    })
}
