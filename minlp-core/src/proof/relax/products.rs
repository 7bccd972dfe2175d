//! The pairs of columns whose product is linear in the graph's columns.

use super::inequality::Inequality;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::graph::{Argument, Definition, Graph};

/// `own * other == result` at every solution.
#[derive(Clone, Copy, Debug)]
pub struct Product {
    pub own: Argument,
    pub other: Argument,
    result: Argument,
}

impl Product {
    /// The product of the two columns, as a constant and three weighted arguments.
    fn expansion(self) -> (f64, [(f64, Argument); 3]) {
        let Self { own, other, result } = self;
        let (own_shift, other_shift) = (own.offset / own.scale, other.offset / other.scale);
        let terms = [
            (1.0 / (own.scale * other.scale), result),
            (-other_shift, Argument::plain(own.column)),
            (-own_shift, Argument::plain(other.column)),
        ];
        (-own_shift * other_shift, terms)
    }

    /// What `point` takes the product of the two columns for.
    pub fn held(self, point: &[f64]) -> f64 {
        let (constant, terms) = self.expansion();
        terms.iter().fold(constant, |total, (weight, x)| total + weight * x.value(point[x.column]))
    }

    /// Adds `weight` times the product of the two columns.
    pub fn add_to(self, cut: Inequality, weight: f64) -> Inequality {
        let (constant, terms) = self.expansion();
        let terms = terms.into_iter().filter(|term| term.0 != 0.0);
        terms.fold(cut.plus_constant(weight * constant), |cut, (factor, x)| cut.beside(weight * factor, x))
    }
}

/// Each product under both of its factors.
#[derive(Clone, Debug, Default)]
pub struct Products {
    starts: Vec<usize>,
    /// Sorted by their own column, then by the other.
    products: Vec<Product>,
}

impl Products {
    pub fn new(graph: &Graph, ranges: &[Interval]) -> Self {
        let mut products = Vec::new();
        for column in (graph.variable_count..graph.column_count()).filter(|&column| !graph.optional[column]) {
            let value = Argument::plain(column);
            let (own, other, result) = match graph.definitions[column] {
                Definition::Binary(Binary::Mul, a, b) => (a, b, value),
                Definition::Unary(Unary::Power(2.0), x) => (x, x, value),
                Definition::Binary(Binary::Div, a, b) => (value, b, a),
                Definition::Unary(Unary::Power(-1.0), x) => {
                    (value, x, Argument { scale: 0.0, offset: 1.0, ..x })
                }
                _ => continue,
            };
            if ranges[own.column].width() > 0.0 && ranges[other.column].width() > 0.0 {
                products.extend([Product { own, other, result }, Product { own: other, other: own, result }]);
            }
        }
        let pair = |product: &Product| (product.own.column, product.other.column);
        products.sort_by_key(pair);
        products.dedup_by_key(|product| pair(product));
        let start = |column| products.partition_point(|product: &Product| product.own.column < column);
        Self { starts: (0..=graph.column_count()).map(start).collect(), products }
    }

    pub fn count(&self) -> usize {
        self.products.len()
    }

    pub fn of(&self, column: usize) -> &[Product] {
        &self.products[self.starts[column]..self.starts[column + 1]]
    }

    pub fn between(&self, own: usize, other: usize) -> Option<Product> {
        let products = self.of(own);
        products
            .binary_search_by_key(&other, |product| product.other.column)
            .ok()
            .map(|place| products[place])
    }
}

/// The point to cut off, and what is known.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub graph: &'a Graph,
    pub products: &'a Products,
    pub ranges: &'a [Interval],
    pub point: &'a [f64],
}
