//! Seeded models with decimal data in mixed units, each solved under the check of a solution that was planted in it.

use fastrand::Rng;

use super::{Ending, Findings, Part, Settings, run};
use crate::base::budget::Budget;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};
use crate::model::test_formulas::{minimise, x};

struct Planter {
    rng: Rng,
    builder: Builder,
    point: Vec<f64>,
    /// Each variable in plain units.
    quantities: Vec<Sum>,
}

impl Planter {
    fn decimal(&mut self, lower: f64, upper: f64) -> f64 {
        let places = 10_f64.powi(self.rng.i32(1..=3));
        ((lower + (upper - lower) * self.rng.f64()) * places).round() / places
    }

    fn unit(&mut self) -> f64 {
        [1.0, 1.0, 0.3048, 3.6][self.rng.usize(..4)]
            * 10_f64.powi(if self.rng.bool() { self.rng.i32(-5..=5) } else { 0 })
    }

    fn add_variable(&mut self) {
        let (variable, value, unit) = if self.rng.u8(..3) == 0 {
            (Variable::integer(0.0, 9.0), f64::from(self.rng.u8(..10)), 1.0)
        } else {
            let (value, unit) = (self.decimal(0.1, 9.0), self.unit());
            let upper = [value, 10.0, 1e3][self.rng.usize(..3)];
            (Variable::continuous(0.0, upper / unit), value / unit, unit)
        };
        self.point.push(value);
        self.quantities.push(Sum::variable(self.builder.add_variable(variable, Label::Numbered)) * unit);
    }

    fn quantity(&mut self) -> Sum {
        self.quantities[self.rng.usize(..self.quantities.len())].clone()
    }

    fn term(&mut self, is_linear: bool) -> Sum {
        let (a, b, shift) = (self.quantity(), self.quantity(), Sum::constant(self.decimal(0.1, 3.0)));
        let term = match self.rng.u8(..if is_linear { 1 } else { 8 }) {
            1 => self.builder.binary(Binary::Mul, a - shift, b),
            2 => self.builder.binary(Binary::Div, a, b + shift),
            3 => self.builder.unary(Unary::Power(2.0), a - shift),
            4 => self.builder.unary(Unary::Power(0.6), a),
            5 => self.builder.unary(Unary::Ln, a + shift),
            _ => a,
        };
        term * self.decimal(-3.0, 3.0)
    }

    fn function(&mut self, is_linear: bool) -> Sum {
        (0..self.rng.usize(2..=3)).fold(Sum::default(), |total, _| total + self.term(is_linear))
    }

    /// A row that is tight at the planted point, in units of its own and perhaps beside a large constant.
    fn add_row(&mut self, body: Sum, is_equality: bool) {
        let constant = if self.rng.u8(..5) == 0 { self.decimal(1e5, 1e8) } else { 0.0 };
        let body = ((body + Sum::constant(constant)) * self.unit()).normalized();
        let limit = self.builder.problem().values_at(&self.point).of(&body);
        self.builder.add_row(
            body,
            if is_equality { limit } else { f64::NEG_INFINITY },
            limit,
            Label::Numbered,
        );
    }
}

/// A bounded model that knows one of its solutions. Some of its equalities follow from the others.
pub(super) fn planted(seed: u64) -> Problem {
    let mut planter = Planter {
        rng: Rng::with_seed(seed),
        builder: Builder::new(),
        point: Vec::new(),
        quantities: Vec::new(),
    };
    (0..planter.rng.usize(2..=6)).for_each(|_| planter.add_variable());
    let mut implied = Sum::default();
    for _ in 0..planter.rng.usize(1..=4) {
        let (is_linear, is_equality) = (planter.rng.u8(..3) > 0, planter.rng.bool());
        let body = planter.function(is_linear);
        if is_equality {
            implied.add_scaled(&body, planter.decimal(0.1, 2.0));
        }
        planter.add_row(body, is_equality);
    }
    planter.add_row(implied, true);
    let is_linear = planter.rng.bool();
    let objective = planter.function(is_linear) * planter.unit();
    planter.builder.set_objective(objective, Sense::Minimize);
    planter.builder.finish().knowing(planter.point)
}

fn search(problem: &Problem, disabled: &[Part]) -> Findings {
    let settings = Settings { disabled: disabled.to_vec(), ..Settings::default() };
    Budget::unlimited().within(20_000_000, |budget| run(problem, &settings, budget))
}

/// Returns the share of the models that were proved.
fn check_claims(seeds: std::ops::Range<u64>, disabled: &[Part]) -> f64 {
    let is_proved = |&seed: &u64| {
        let problem = planted(seed);
        let known = problem.known_solution.as_ref().unwrap().objective;
        let findings = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| search(&problem, disabled)));
        let findings = findings.unwrap_or_else(|_| panic!("seed {seed}: {problem}"));
        assert!(
            !matches!(findings.ending, Ending::Infeasible | Ending::Unbounded),
            "seed {seed}: {findings:?}"
        );
        let is_past = |bound: &f64| *bound > known + 1e-5 * known.abs();
        assert!(
            !findings.bound.as_ref().is_ok_and(is_past),
            "seed {seed}: {findings:?} is past {known} in {problem}"
        );
        findings.ending == Ending::Optimal
    };
    seeds.clone().filter(is_proved).count() as f64 / seeds.count() as f64
}

#[test]
fn no_step_cuts_off_a_planted_solution() {
    let proved = check_claims(0..3_000, &[]);
    assert!(proved > 0.95, "{proved}");
}

#[test]
fn nor_does_one_of_the_tree_alone() {
    let others = [Part::Presolve, Part::Penalty, Part::Neighbourhoods, Part::Restarts, Part::Tabu];
    let proved = check_claims(3_000..5_000, &others);
    assert!(proved > 0.9, "{proved}");
}

#[test]
#[should_panic(expected = "presolve cut off the known solution")]
fn the_check_stops_at_a_reduction_that_loses_the_point() {
    let problem = minimise(x(0) * x(1), &[Variable::continuous(0.0, 9.0); 2], [x(0).at_most(2.5)]);
    search(&problem.knowing(vec![3.0, 1.0]), &[]);
}

#[test]
#[should_panic(expected = "cut off the known solution: the bound")]
fn the_check_stops_at_a_bound_that_passes_the_point() {
    let rows = [(x(0) + x(1)).at_least(3.0), (x(0) - x(1)).at_least(1.0), (x(1) - x(0)).at_most(5.0)];
    let mut problem =
        minimise(x(0) * 2.0 + x(1), &[Variable::continuous(0.0, 9.0); 2], rows).knowing(vec![2.0, 1.0]);
    problem.known_solution.as_mut().unwrap().objective = 4.0;
    let (mut tree, mut store) = crate::proof::tree::tests::plant(problem, 1);
    tree.run(&mut store, &mut Budget::unlimited());
}
