//! A long model for tests: lot sizing with decimal data, declared in random order, whose optimum is known.

use fastrand::Rng;

use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};

const HOLDING: f64 = 0.7;
/// More than any lot of a best plan.
const LARGEST_LOT: f64 = 60.0;

pub struct Plan {
    demands: Vec<f64>,
    setups: Vec<f64>,
    /// For each period in turn: whether to produce, how much, and the stock.
    variables: Vec<usize>,
}

impl Plan {
    pub fn new(periods: usize, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut tenths = |least, most| (0..periods).map(|_| f64::from(rng.u16(least..most)) / 10.0).collect();
        let (demands, setups) = (tenths(20, 70), tenths(50, 120));
        let mut variables: Vec<usize> = (0..3 * periods).collect();
        rng.shuffle(&mut variables);
        Self { demands, setups, variables }
    }

    pub fn period_of(&self, variable: usize) -> usize {
        self.variables.iter().position(|&own| own == variable).unwrap() / 3
    }

    pub fn problem(&self) -> Problem {
        let (mut builder, mut cost) = (Builder::new(), Vec::new());
        for _ in &self.variables {
            builder.add_variable(Variable::continuous(0.0, LARGEST_LOT), Label::Numbered);
        }
        for (period, own) in self.variables.chunks(3).enumerate() {
            *builder.variable_mut(own[0]) = Variable::BINARY;
            cost.extend([(own[0], self.setups[period]), (own[2], HOLDING)]);
            let mut balance = vec![(own[1], 1.0), (own[2], -1.0)];
            balance.extend((period > 0).then(|| (self.variables[3 * period - 1], 1.0)));
            builder.add_row(
                Sum::of_linear(balance),
                self.demands[period],
                self.demands[period],
                Label::Numbered,
            );
            let setup = Sum::of_linear(vec![(own[1], 1.0), (own[0], -LARGEST_LOT)]);
            builder.add_row(setup, f64::NEG_INFINITY, 0.0, Label::Numbered);
        }
        builder.set_objective(Sum::of_linear(cost), Sense::Minimize);
        builder.finish()
    }

    /// With one more row, across all periods, that the best plan meets.
    pub fn with_budget(&self) -> Problem {
        let (mut builder, total) = (Builder::resume(self.problem()), self.demands.iter().sum::<f64>());
        let made = Sum::of_linear(self.variables.chunks(3).map(|own| (own[1], 1.1)).collect());
        builder.add_row(made, f64::NEG_INFINITY, 1.1 * total + 3.3, Label::Numbered);
        builder.finish()
    }

    /// By the recursion of Wagner and Whitin.
    pub fn optimum(&self) -> f64 {
        let mut least = vec![0.0];
        for end in 1..=self.demands.len() {
            let with_last_lot_at = |first: usize| {
                let held = (first..end).map(|period| (period - first) as f64 * self.demands[period]);
                least[first] + self.setups[first] + HOLDING * held.sum::<f64>()
            };
            least.push((end.saturating_sub(12)..end).map(with_last_lot_at).fold(f64::INFINITY, f64::min));
        }
        least[self.demands.len()]
    }
}
