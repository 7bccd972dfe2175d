//! Cuts the rows of a solved relaxation into blocks, and splits the costs among them.

use super::block::{Block, is_integer};
use super::lower_sum;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::tolerances::INTEGRALITY;
use crate::numerics::eval::Pattern;
use crate::numerics::lp::Lp;
use crate::proof::relax::Relaxation;
use crate::search::structure::Graph;

/// A block may have this share more or fewer integers, to end at a better place.
const LEEWAY: f64 = 0.35;
/// A shared column that is fractional counts as this many: its copies are the likeliest to part.
const FRACTIONAL_WEIGHT: i64 = 10;
/// Shares of a cost are whole multiples of this part of their size, so that their sums are exact.
const GRAIN: f64 = 1.0 / (1_u64 << 48) as f64;

/// Blocks of about so many `integers`, and a bound on what the objective has beside their costs.
pub(super) fn split(relaxation: &Relaxation, integers: usize, budget: &mut Budget) -> (Vec<Block>, f64) {
    let lp = &relaxation.lp;
    let mut links = Pattern { starts: vec![0], columns: Vec::new() };
    for row in 0..lp.row_count() {
        links.columns.extend(lp.row(row).iter().map(|entry| entry.0));
        links.starts.push(links.columns.len());
    }
    budget.spend(150 * links.columns.len());
    let graph = Graph::of_links(lp.column_count(), links);
    let (global, mut rows): (Vec<usize>, Vec<usize>) =
        (0..lp.row_count()).filter(|&row| !lp.row(row).is_empty()).partition(|&row| graph.is_global(row));
    let places = graph.places_of_links(budget);
    rows.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
    let (mut blocks, mut first) = (Vec::new(), 0);
    for end in ends(relaxation, &rows, integers) {
        let rows = rows[std::mem::replace(&mut first, end)..end].to_vec();
        // At first each column has the cost that the duals of the block's rows put on it.
        let priced = |&row: &usize| lp.row(row).iter().map(move |entry| (entry.0, lp.duals()[row] * entry.1));
        let costs = rows.iter().flat_map(priced).collect();
        blocks.push(Block::joined(&[Block { rows, costs, bound: f64::NEG_INFINITY, is_solved: false }]));
    }
    let constant = share_costs(lp, &global, &mut blocks);
    (blocks, lower_sum([constant, relaxation.offset()].into_iter()))
}

/// Where each block ends among the `rows`: near its number of `integers`, where the fewest columns are shared.
fn ends(relaxation: &Relaxation, rows: &[usize], integers: usize) -> Vec<usize> {
    let lp = &relaxation.lp;
    let mut spans = vec![None; lp.column_count()];
    for (place, &row) in rows.iter().enumerate() {
        lp.row(row).iter().for_each(|entry| spans[entry.0].get_or_insert((place, place)).1 = place);
    }
    // For an end before each row: the weight of the columns that it would part, and the integers begun so far.
    let (mut shared, mut begun) = (vec![0; rows.len() + 1], vec![0; rows.len() + 1]);
    for (column, (first, last)) in
        spans.into_iter().enumerate().filter_map(|(column, span)| Some((column, span?)))
    {
        let (value, is_integer) = (lp.primal()[column], is_integer(relaxation, column));
        let is_fractional = is_integer && (value - value.round()).abs() > INTEGRALITY.absolute;
        let weight = if is_fractional { FRACTIONAL_WEIGHT } else { 1 };
        shared[first + 1] += weight;
        shared[last + 1] -= weight;
        begun[first + 1] += usize::from(is_integer);
    }
    for place in 1..=rows.len() {
        shared[place] += shared[place - 1];
        begun[place] += begun[place - 1];
    }
    let (mut ends, mut last) = (Vec::new(), 0);
    loop {
        let [earliest, latest] = [1.0 - LEEWAY, 1.0 + LEEWAY].map(|share| {
            begun.partition_point(|&count| count <= begun[last] + (share * integers as f64) as usize)
        });
        last = (earliest..=latest.min(rows.len())).min_by_key(|&end| shared[end]).unwrap_or(rows.len());
        ends.push(last);
        if last == rows.len() {
            return ends;
        }
    }
}

/// Makes the copies of each column share what the duals of the `global` rows leave of its cost.
/// Returns a bound on the rest of the objective.
fn share_costs(lp: &Lp, global: &[usize], blocks: &mut [Block]) -> f64 {
    let mut costs: Vec<Interval> = lp.cost().iter().copied().map(Interval::point).collect();
    let mut rest = Vec::new();
    for &row in global {
        let (dual, (lower, upper)) = (Interval::point(lp.duals()[row]), lp.row_bounds(row));
        let least = (dual * Interval::new(lower, upper)).lower;
        if least.is_finite() && lp.duals()[row] != 0.0 {
            rest.push(least);
            lp.row(row)
                .iter()
                .for_each(|&(column, weight)| costs[column] = costs[column] - dual * Interval::point(weight));
        }
    }
    let mut shares: Vec<(usize, &mut f64)> =
        blocks.iter_mut().flat_map(|block| &mut block.costs).map(|(column, cost)| (*column, cost)).collect();
    shares.sort_by_key(|share| share.0);
    for copies in shares.chunk_by_mut(|a, b| a.0 == b.0) {
        let (column, count) = (copies[0].0, copies.len() as f64);
        // Rounding errs to the side on which the column has a bound.
        let is_floored = lp.bounds(column).0.is_finite();
        let mut cost = if is_floored { costs[column].lower } else { costs[column].upper };
        if let [(_, first), others @ ..] = copies {
            if !others.is_empty() {
                let size = cost.abs() + first.abs() + others.iter().map(|copy| copy.1.abs()).sum::<f64>();
                let grain = GRAIN * size.max(f64::EPSILON).log2().ceil().exp2();
                cost = grain * if is_floored { (cost / grain).floor() } else { (cost / grain).ceil() };
                let reduced = cost - **first - others.iter().map(|copy| *copy.1).sum::<f64>();
                others
                    .iter_mut()
                    .for_each(|copy| *copy.1 = grain * ((*copy.1 + reduced / count) / grain).round());
            }
            **first = cost - others.iter().map(|copy| *copy.1).sum::<f64>();
        }
        let is_exact = costs[column] == Interval::point(cost);
        let left = if is_exact { Interval::point(0.0) } else { costs[column] - Interval::point(cost) };
        let side = if is_floored { Interval::NONNEGATIVE } else { Interval::new(f64::NEG_INFINITY, 0.0) };
        costs[column] = left.intersect(side);
    }
    for (column, &cost) in costs.iter().enumerate().filter(|own| *own.1 != Interval::point(0.0)) {
        let (lower, upper) = lp.bounds(column);
        rest.push((cost * Interval::new(lower, upper)).lower);
    }
    lower_sum(rest.into_iter())
}
