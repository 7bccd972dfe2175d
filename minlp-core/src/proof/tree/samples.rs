//! Seeded random models for tests, each with points that are known to be feasible.

use fastrand::Rng;

use crate::base::interval::tests::{BINARY_OPERATORS, unary_operators};
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};

/// A continuous variable is sampled at this many steps from one bound to the other.
const STEPS: usize = 8;

pub struct Sample {
    pub problem: Problem,
    /// The points of a grid that meet every row, the best first. Without continuous variables there are no others.
    pub feasible: Vec<(f64, Vec<f64>)>,
}

struct Maker {
    builder: Builder,
    rng: Rng,
    count: usize,
}

impl Maker {
    fn weight(&mut self) -> f64 {
        f64::from(self.rng.u8(1..=8)) * if self.rng.bool() { 0.5 } else { -0.5 }
    }

    fn variable(&mut self) -> Sum {
        Sum::variable(self.rng.usize(..self.count))
    }

    fn operand(&mut self, depth: u32) -> Sum {
        match self.rng.u8(..8) {
            0 | 1 if depth > 0 => self.term(depth - 1),
            2 => self.variable() * self.weight() + Sum::constant(self.weight()),
            3 => self.variable() + self.variable() * self.weight(),
            _ => self.variable(),
        }
    }

    fn term(&mut self, depth: u32) -> Sum {
        let (a, b) = (self.operand(depth), self.operand(depth));
        let Self { builder, rng, .. } = self;
        match rng.u8(..16) {
            0..=5 => builder.binary(Binary::Mul, a, b),
            6 | 7 => builder.unary(Unary::Power(2.0), a),
            8 => builder.binary(Binary::Div, a, b),
            9 => builder.binary(BINARY_OPERATORS[rng.usize(..BINARY_OPERATORS.len())], a, b),
            10 => {
                let squares = builder.unary(Unary::Power(2.0), a) + builder.unary(Unary::Power(2.0), b);
                builder.unary(Unary::Power(0.5), squares)
            }
            11 => {
                let mut power =
                    |base| builder.unary(Unary::Power([-1.0, -0.5, 0.5, 2.0][rng.usize(..4)]), base);
                let factors = vec![power(a), power(b)];
                builder.product(factors)
            }
            _ => builder.unary(rng.choice(unary_operators()).unwrap(), a),
        }
    }

    fn function(&mut self, terms: usize) -> Sum {
        let linear = (0..self.rng.usize(1..=self.count)).map(|_| self.variable() * self.weight());
        let linear = linear.fold(Sum::default(), |total, term| total + term);
        (0..terms).fold(linear, |total, _| total + self.term(1) * self.weight()).normalized()
    }
}

fn grid(variables: &[Variable]) -> Vec<Vec<f64>> {
    variables.iter().fold(vec![Vec::new()], |points, variable| {
        let width = variable.upper - variable.lower;
        let steps = if variable.integer { width as usize } else { STEPS };
        let values = (0..=steps).map(|step| variable.lower + step as f64 * width / steps as f64);
        values.flat_map(|value| points.iter().map(move |point| [&point[..], &[value]].concat())).collect()
    })
}

/// A model to minimise, with this many continuous variables and a few integers.
pub fn sample(seed: u64, continuous: usize) -> Sample {
    let mut rng = Rng::with_seed(seed);
    let is_binary = rng.u8(..4) == 0;
    let count = if is_binary { 6 - continuous / 2 } else { rng.usize(3..=4) };
    let mut builder = Builder::new();
    for index in 0..count {
        let (lower, width) = (rng.choice([-3.0, -1.0, 0.0, 0.0, 1.0]), rng.choice([1.0, 2.0, 4.0]));
        let (lower, width) = lower.zip(width).filter(|_| !is_binary).unwrap_or((0.0, 1.0));
        let variable =
            Variable { integer: index >= continuous, ..Variable::continuous(lower, lower + width) };
        builder.add_variable(variable, Label::Numbered);
    }
    let points = grid(&builder.problem().variables);
    let anchor = rng.choice(&points).unwrap();
    let mut maker = Maker { builder, rng, count };
    for _ in 0..maker.rng.usize(..4) {
        let terms = maker.rng.usize(..3);
        let body = maker.function(terms);
        let value = maker.builder.problem().values_at(anchor).of(&body);
        let limit = value + [0.0, 0.0, 0.5, 2.0, -1.0][maker.rng.usize(..5)];
        let lower = if maker.rng.u8(..4) == 0 { limit } else { f64::NEG_INFINITY };
        if value.abs() < 1e6 {
            maker.builder.add_row(body, lower, limit, Label::Numbered);
        }
    }
    let terms = maker.rng.usize(1..if is_binary { 12 } else { 5 });
    let objective = maker.function(terms);
    maker.builder.set_objective(objective, Sense::Minimize);
    let problem = maker.builder.finish();
    let judged = points.into_iter().map(|point| (problem.assess(&point, 0.0), point));
    let mut feasible: Vec<_> = judged
        .filter(|pair| pair.0.feasible)
        .map(|(assessment, point)| (assessment.objective, point))
        .collect();
    feasible.sort_by(|a, b| a.0.total_cmp(&b.0));
    Sample { problem, feasible }
}
