//! Writes the convex blocks of a quadratic form as sums of squares.

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::graph::{Argument, Definition, Entry, Graph};
use crate::math::op::{Binary, Unary};
use crate::problem::Sum;

/// Larger blocks are not factorized, since the matrix is held dense.
const LARGEST_BLOCK: usize = 600;
/// What is left of an entry after elimination is rounding error if it is this small beside its diagonals.
const ROUNDING: f64 = 1e-13;

/// The products and squares of one row that are linked through shared columns.
#[derive(Default)]
pub struct Block {
    /// The places in the row of its terms.
    pub places: Vec<usize>,
    pub columns: Vec<usize>,
    products: Vec<(Argument, Argument, f64)>,
}

/// The two factors of a column that is a product or a square.
pub fn factors(graph: &Graph, column: usize) -> Option<(Argument, Argument)> {
    match graph.definitions[column] {
        Definition::Unary(Unary::Power(2.0), x) => Some((x, x)),
        Definition::Binary(Binary::Mul, a, b) => Some((a, b)),
        _ => None,
    }
}

/// The blocks of `sign * entries` that hold a product of two different columns, and a square.
pub fn blocks(graph: &Graph, entries: &[Entry], sign: f64) -> Vec<Block> {
    let products = || {
        let product =
            |(place, &(column, weight))| factors(graph, column).map(|(a, b)| (place, a, b, sign * weight));
        entries.iter().enumerate().filter_map(product)
    };
    if products().all(|(_, a, b, _)| a.column == b.column)
        || products().all(|(_, a, b, _)| a.column != b.column)
    {
        return Vec::new();
    }
    let mut columns: Vec<usize> = products().flat_map(|(_, a, b, _)| [a.column, b.column]).collect();
    columns.sort_unstable();
    columns.dedup();
    let index = |x: Argument| columns.partition_point(|&column| column < x.column);
    let mut leaders: Vec<usize> = (0..columns.len()).collect();
    for (_, a, b, _) in products() {
        let (first, second) = (leader(&mut leaders, index(a)), leader(&mut leaders, index(b)));
        leaders[first.max(second)] = first.min(second);
    }
    let mut blocks: Vec<Block> = columns.iter().map(|_| Block::default()).collect();
    (0..columns.len()).for_each(|own| blocks[leader(&mut leaders, own)].columns.push(columns[own]));
    for (place, a, b, weight) in products() {
        let block = &mut blocks[leader(&mut leaders, index(a))];
        block.places.push(place);
        block.products.push((a, b, weight));
    }
    blocks.retain(|block| block.columns.len() > 1);
    blocks
}

fn leader(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}

impl Block {
    /// If it is convex: linear forms with positive weights for their squares, and the linear form left over.
    pub fn as_squares(&self, budget: &mut Budget) -> Option<(Vec<(Sum, f64)>, Sum)> {
        let size = self.columns.len();
        let square_count = self.products.iter().filter(|(a, b, _)| a.column == b.column).count();
        if size > LARGEST_BLOCK || square_count < size {
            return None;
        }
        let index: FxHashMap<usize, usize> = self.columns.iter().copied().zip(0..).collect();
        let mut matrix = vec![0.0; size * size];
        let mut rest = Sum::default();
        for &(a, b, weight) in &self.products {
            let (first, second) = (index[&a.column], index[&b.column]);
            matrix[first * size + second] += 0.5 * weight * a.scale * b.scale;
            matrix[second * size + first] += 0.5 * weight * a.scale * b.scale;
            rest.linear
                .extend([(a.column, weight * a.scale * b.offset), (b.column, weight * b.scale * a.offset)]);
            rest.constant += weight * a.offset * b.offset;
        }
        let squares = factorize(&mut matrix, size, budget)?.into_iter().map(|(entries, pivot)| {
            (
                Sum::of_linear(
                    entries.into_iter().map(|(own, weight)| (self.columns[own], weight)).collect(),
                ),
                pivot,
            )
        });
        Some((squares.collect(), rest))
    }
}

/// The rows and pivots of an LDL factorization with the largest pivot first, if the matrix is semidefinite.
fn factorize(matrix: &mut [f64], size: usize, budget: &mut Budget) -> Option<Vec<(Vec<Entry>, f64)>> {
    let scales: Vec<f64> = (0..size).map(|own| matrix[own * size + own].max(0.0).sqrt()).collect();
    let is_noise = |value: f64, a: usize, b: usize| value.abs() <= ROUNDING * scales[a] * scales[b];
    let mut left: Vec<usize> = (0..size).collect();
    let mut squares = Vec::new();
    loop {
        let diagonal = |own: usize| matrix[own * size + own];
        if left.iter().any(|&own| diagonal(own) < 0.0 && !is_noise(diagonal(own), own, own))
            || budget.interrupted()
        {
            return None;
        }
        let usable = left.iter().copied().filter(|&own| !is_noise(diagonal(own), own, own));
        let Some(next) = usable.max_by(|&a, &b| diagonal(a).total_cmp(&diagonal(b))) else {
            let is_done = left.iter().all(|&a| left.iter().all(|&b| is_noise(matrix[a * size + b], a, b)));
            return is_done.then_some(squares);
        };
        let pivot = diagonal(next);
        let linked = left.iter().filter(|&&own| !is_noise(matrix[next * size + own], next, own));
        let entries: Vec<Entry> = linked.map(|&own| (own, matrix[next * size + own] / pivot)).collect();
        for &(a, outer) in &entries {
            entries.iter().for_each(|&(b, inner)| matrix[a * size + b] -= pivot * outer * inner);
        }
        budget.spend(entries.len() * entries.len() + 10 * left.len());
        left.retain(|&own| own != next);
        squares.push((entries, pivot));
    }
}
