//! Writes the convex blocks of a quadratic form as sums of squares.

use std::ops::Add;

use rustc_hash::FxHashMap;

use super::least_squares::LinearForms;
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;
use crate::base::math::op::{Binary, Unary};
use crate::model::graph::{Argument, Definition, Entry, Graph};
use crate::model::problem::Sum;

/// Larger blocks are not factorized, since the matrix is held dense.
const LARGEST_BLOCK: usize = 600;
/// What is left of an entry after elimination is rounding error if it is this small beside its diagonals.
const ROUNDING: f64 = 1e-13;

/// Rounded data, as of a covariance matrix from few samples, leaves a form short of convex. Its diagonal is raised by
/// the least of these shares that mends that, and concave squares, which cost the bound little, take it off again.
const DIAGONAL_RAISES: [f64; 3] = [1e-4, 1e-7, 1e-10];

/// The products and squares of one row that are linked through shared columns.
#[derive(Default)]
pub struct Block {
    /// The places in the row of its terms.
    pub places: Vec<usize>,
    pub columns: Vec<usize>,
    products: Vec<(Argument, Argument, f64)>,
    /// The linear terms that are to go into the squares, each with its place: `x^2 - 5 x` has no bound term by term.
    linear: Vec<(usize, usize, f64)>,
}

/// The two factors of a column that is a product or a square.
pub fn factors(graph: &Graph, column: usize) -> Option<(Argument, Argument)> {
    match graph.definitions[column] {
        Definition::Unary(Unary::Power(2.0), x) => Some((x, x)),
        Definition::Binary(Binary::Mul, a, b) => Some((a, b)),
        _ => None,
    }
}

/// The blocks of `sign * entries` that hold a square and either a product of two columns or an `is_open` column.
pub fn blocks(graph: &Graph, entries: &[Entry], sign: f64, is_open: impl Fn(usize) -> bool) -> Vec<Block> {
    let products = || {
        let product =
            |(place, &(column, weight))| factors(graph, column).map(|(a, b)| (place, a, b, sign * weight));
        entries.iter().enumerate().filter_map(product)
    };
    if products().all(|(_, a, b, _)| a.column == b.column && !is_open(a.column))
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
    for (place, &(column, weight)) in entries.iter().enumerate() {
        if let Ok(own) = columns.binary_search(&column)
            && factors(graph, column).is_none()
        {
            blocks[leader(&mut leaders, own)].linear.push((place, column, sign * weight));
        }
    }
    // The linear terms of the others stay where they are.
    for block in blocks.iter_mut().filter(|block| !block.columns.iter().copied().any(&is_open)) {
        block.linear.clear();
    }
    blocks.retain(|block| block.columns.len() > 1 || !block.linear.is_empty());
    blocks.iter_mut().for_each(|block| block.places.extend(block.linear.iter().map(|term| term.0)));
    blocks
}

/// The products of `sign * entries` as one block in the variables, and the linear form left over, if some product has a
/// factor that stands for a linear form. That is how `x' Q x` looks as `x' y` with `y = Q x`.
pub fn multiplied_out(
    graph: &Graph,
    forms: &LinearForms,
    entries: &[Entry],
    sign: f64,
) -> Option<(Block, Sum)> {
    let is_form = |x: Argument| match graph.definitions[x.column] {
        Definition::Variable => forms.naming_row(x.column).is_some(),
        definition => matches!(definition, Definition::Sum(_)),
    };
    let products =
        || entries.iter().enumerate().filter_map(|(place, own)| Some((place, factors(graph, own.0)?)));
    products().find(|&(_, (a, b))| a.column != b.column && (is_form(a) || is_form(b)))?;
    let (mut block, mut rest) = (Block::default(), Sum::default());
    for (place, (a, b)) in products() {
        let (a, b, weight) = (forms.of(a)?, forms.of(b)?, sign * entries[place].1);
        let has_room = block.products.len() + a.linear.len() * b.linear.len() <= LARGEST_BLOCK.pow(2);
        (has_room && a.weight_error + b.weight_error <= ROUNDING).then_some(())?;
        for &(first, outer) in &a.linear {
            let product = |&(second, inner): &Entry| {
                (Argument::plain(first), Argument::plain(second), weight * outer * inner)
            };
            block.products.extend(b.linear.iter().map(product));
        }
        block.places.push(place);
        block.columns.extend(a.linear.iter().chain(&b.linear).map(|term| term.0));
        rest.add_multiple(&b, a.offset() * Inexact::datum(weight));
        let slopes = Sum { weight_error: a.weight_error, ..Sum::of_linear(a.linear) };
        rest.add_multiple(&slopes, b.offset() * Inexact::datum(weight));
    }
    block.columns.sort_unstable();
    block.columns.dedup();
    Some((block, rest.normalized()))
}

fn leader(leaders: &mut [usize], mut member: usize) -> usize {
    while leaders[member] != member {
        leaders[member] = leaders[leaders[member]];
        member = leaders[member];
    }
    member
}

impl Block {
    pub fn term_count(&self) -> usize {
        self.products.len() + self.linear.len()
    }

    /// If it is convex: linear forms with weights for their squares, and the linear form left over. Where its every
    /// column `is_bounded`, nearly convex will do, and some weights are then a little below zero.
    pub fn as_squares(&self, is_bounded: bool, budget: &mut Budget) -> Option<(Vec<(Sum, f64)>, Sum)> {
        let size = self.columns.len();
        let square_count = self.products.iter().filter(|(a, b, _)| a.column == b.column).count();
        if size > LARGEST_BLOCK || square_count < size {
            return None;
        }
        let index: FxHashMap<usize, usize> = self.columns.iter().copied().zip(0..).collect();
        // All is written in each column plus its shift, as in its square: multiplying `x - 900` out would cost digits.
        let mut shifts = vec![0.0; size];
        for (a, ..) in self.products.iter().filter(|(a, b, _)| a.column == b.column) {
            shifts[index[&a.column]] = a.offset / a.scale;
        }
        let mut matrix = vec![0.0; size * size];
        let (mut slopes, mut constant) = (vec![Inexact::default(); size], Inexact::default());
        for &(a, b, weight) in &self.products {
            let (first, second) = (index[&a.column], index[&b.column]);
            matrix[first * size + second] += 0.5 * weight * a.scale * b.scale;
            matrix[second * size + first] += 0.5 * weight * a.scale * b.scale;
            let left = |x: Argument, own: usize| {
                let left = Inexact::datum(x.offset) - Inexact::datum(x.scale * shifts[own]);
                if left.denoised().value == 0.0 { Inexact::default() } else { left }
            };
            let (weight, a_left, b_left) = (Inexact::datum(weight), left(a, first), left(b, second));
            slopes[first] = slopes[first] + weight * Inexact::datum(a.scale) * b_left;
            slopes[second] = slopes[second] + weight * Inexact::datum(b.scale) * a_left;
            constant = constant + weight * a_left * b_left;
        }
        for &(_, column, weight) in &self.linear {
            let (own, weight) = (index[&column], Inexact::datum(weight));
            (slopes[own], constant) = (slopes[own] + weight, constant - weight * Inexact::datum(shifts[own]));
        }
        let shifted = |own: usize, weight: f64| {
            Sum::from(Argument { column: self.columns[own], scale: weight, offset: weight * shifts[own] })
        };
        let mut raised = |share: f64| {
            let mut copy = matrix.clone();
            budget.spend(copy.len());
            copy.iter_mut().step_by(size + 1).for_each(|diagonal| *diagonal += share * *diagonal);
            Some((share, factorize(&mut copy, size, budget)?))
        };
        let (share, pivots) = raised(0.0)
            .or_else(|| DIAGONAL_RAISES.into_iter().filter(|_| is_bounded).map_while(&mut raised).last())?;
        let concave = (0..size)
            .filter(|_| share > 0.0)
            .map(|own| (shifted(own, 1.0), -share * matrix[own * (size + 1)]));
        let mut squares: Vec<(Sum, f64)> = concave.collect();
        for (pivot_place, entries, pivot) in pivots {
            let mut base =
                entries.iter().fold(Sum::default(), |base, &(own, weight)| base + shifted(own, weight));
            if !self.linear.is_empty() {
                // `pivot * base^2 + slope * base` is `pivot * (base + half)^2 - slope * half / 2`.
                let slope = slopes[pivot_place].denoised();
                let half = slope / Inexact::datum(2.0 * pivot);
                base.add_offset(Inexact::exact(half.value));
                constant = constant - slope * half * Inexact::exact(0.5);
                entries.iter().for_each(|&(own, weight)| {
                    slopes[own] = slopes[own] - slope * Inexact::within_share(weight, ROUNDING)
                });
                slopes[pivot_place] = Inexact::default();
            }
            squares.push((base, pivot));
        }
        let left_over = slopes.iter().enumerate().map(|(own, slope)| shifted(own, slope.denoised().value));
        Some((squares, left_over.fold(constant.into(), Sum::add)))
    }
}

/// The place, the row and the value of each pivot of an LDL factorization with the largest pivot first, if the matrix is semidefinite.
fn factorize(matrix: &mut [f64], size: usize, budget: &mut Budget) -> Option<Vec<(usize, Vec<Entry>, f64)>> {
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
        squares.push((next, entries, pivot));
    }
}
