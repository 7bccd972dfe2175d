//! Products with a general integer as sums of products with its bits, for which McCormick's planes are exact.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Effort, Tree, TreeStatus};
use crate::base::budget::Budget;
use crate::model::binarized::Binarized;
use crate::model::problem::{KnownSolution, Label, Problem, Row, Sum};
use crate::solution_store::{MappedStore, SolutionStore};

/// A wider integer would have bits whose weights span too much for the simplex method's tolerances.
const WIDEST_RANGE: f64 = 1023.0;

/// An integer to write in bits, and a variable that it multiplies.
type Product = (usize, usize);

/// A tree on the problem with its products expanded.
pub struct ExpandedTree {
    pub tree: Tree,
    binarized: Arc<Binarized>,
    variable_count: usize,
}

impl ExpandedTree {
    /// `None` if no product has a bounded general integer as a factor.
    pub fn new(problem: &Problem, seed: u64, budget: &mut Budget) -> Option<Self> {
        budget.spend(10 * problem.size());
        let products = Some(integer_products(problem)).filter(|products| !products.is_empty())?;
        let integers: FxHashSet<usize> = products.iter().map(|product| product.0).collect();
        let binarized = Binarized::new(problem, |variable| integers.contains(&variable));
        let mut expanded = binarized.problem.clone();
        // A split on the integer settles several bits at once.
        integers.iter().for_each(|&integer| expanded.variables[integer].integer = true);
        let Problem { objective, rows, inner, .. } = &mut expanded;
        for sum in rows.iter_mut().map(|row| &mut row.body).chain([objective]).chain(inner) {
            expand(sum, &products, &binarized);
        }
        expanded.rows.extend(rlt_rows(problem, &products, &binarized));
        expanded.row_labels.resize(expanded.rows.len(), Label::Helper);
        expanded.known_solution = (problem.known_solution.as_ref())
            .map(|known| KnownSolution { point: binarized.encode(&known.point), objective: known.objective });
        let tree = Tree::new(Arc::new(expanded), Effort::Proof, seed, budget);
        Some(Self { tree, binarized: Arc::new(binarized), variable_count: problem.variables.len() })
    }

    /// With a copy of its tree.
    pub fn with_tree(&self, tree: Tree) -> Self {
        Self { tree, binarized: Arc::clone(&self.binarized), variable_count: self.variable_count }
    }

    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        let Self { tree, binarized, variable_count } = self;
        let restore = &|point: &[f64]| point[..*variable_count].to_vec();
        tree.run(&mut MappedStore { store, restore, reformulate: &|point| binarized.encode(point) }, budget)
    }
}

/// Of two integer factors, the one that takes fewer bits for each of its products is expanded.
fn integer_products(problem: &Problem) -> FxHashSet<Product> {
    let width = |index: usize| {
        let variable = problem.variables[index];
        if variable.integer { variable.upper - variable.lower } else { f64::INFINITY }
    };
    let terms = problem.functions().chain(&problem.inner).flat_map(|sum| &sum.quadratic);
    let is_inexact = |&(a, b): &(usize, usize)| a != b && width(a).min(width(b)) > 1.0;
    let pairs: FxHashSet<(usize, usize)> = terms.map(|term| (term.0, term.1)).filter(is_inexact).collect();
    let mut counts: FxHashMap<usize, f64> = FxHashMap::default();
    pairs.iter().flat_map(|&(a, b)| [a, b]).for_each(|factor| *counts.entry(factor).or_default() += 1.0);
    let cost = |factor: usize| (width(factor) + 1.0).log2().ceil() / counts[&factor];
    let oriented = pairs.iter().map(|&(a, b)| if cost(a) <= cost(b) { (a, b) } else { (b, a) });
    oriented.filter(|product| width(product.0) <= WIDEST_RANGE).collect()
}

fn expand(sum: &mut Sum, products: &FxHashSet<Product>, binarized: &Binarized) {
    for (a, b, weight) in std::mem::take(&mut sum.quadratic) {
        let product = [(a, b), (b, a)].into_iter().find(|product| products.contains(product));
        match product.and_then(|(integer, other)| Some((binarized.expansion(integer)?, other))) {
            Some((bits, other)) => {
                sum.linear.push((other, weight * bits.constant));
                sum.quadratic.extend(bits.linear.iter().map(|&(bit, power)| (other, bit, weight * power)));
            }
            None => sum.quadratic.push((a, b, weight)),
        }
    }
    sum.normalize();
}

/// Each linear row times each bit of an integer that multiplies all its variables. Without these rows the bits give
/// no better a bound than the integer does.
fn rlt_rows(problem: &Problem, products: &FxHashSet<Product>, binarized: &Binarized) -> Vec<Row> {
    let mut integers_of: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    products.iter().for_each(|&(integer, other)| integers_of.entry(other).or_default().push(integer));
    let mut rows = Vec::new();
    for row in problem.rows.iter().filter(|row| row.body.is_linear()) {
        let terms = &row.body.linear;
        let integers = terms.first().and_then(|term| integers_of.get(&term.0)).into_iter().flatten();
        let shared =
            integers.filter(|&&integer| terms.iter().all(|term| products.contains(&(integer, term.0))));
        let sides = [(row.lower, -1.0), (row.upper, 1.0)].into_iter().filter(|side| side.0.is_finite());
        for (bit, _) in
            shared.filter_map(|&integer| binarized.expansion(integer)).flat_map(|bits| bits.linear)
        {
            for (limit, sign) in sides.clone() {
                let excess = (row.body.clone() - Sum::constant(limit)) * sign;
                let quadratic = excess.linear.iter().map(|&(own, weight)| (own, bit, weight)).collect();
                let body = Sum { linear: vec![(bit, excess.constant)], quadratic, constant: 0.0, ..excess };
                rows.push(Row { body: body.normalized(), lower: f64::NEG_INFINITY, upper: 0.0 });
            }
        }
    }
    rows
}
