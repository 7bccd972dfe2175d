//! Cuts a neighbourhood out of a problem by fixing integers one after another, until few enough are free.
//!
//! Each is propagated through the linear rows, so that the count of free ones is true and a forced change takes
//! along what must change with it.

use fastrand::Rng;

use super::request::Request;
use crate::base::budget::Budget;
use crate::model::fbbt::Fbbt;
use crate::model::problem::{Problem, Variable};
use crate::search::structure::Graph;

/// A general integer that is left free stays within up to this many doublings of 1 from its value, half the time.
const WINDOW_DOUBLINGS: u32 = 2;

pub(super) struct Fixer {
    pub variables: Vec<Variable>,
    pub integers: Vec<usize>,
    pub graph: Graph,
    /// The linear part of the objective.
    costs: Vec<(usize, f64)>,
    propagator: Fbbt,
    is_free: Vec<bool>,
    free_count: usize,
}

impl Fixer {
    pub fn new(problem: &Problem, budget: &mut Budget) -> Self {
        let rows = problem.rows.iter().filter(|row| row.body.is_linear()).cloned().collect();
        let mut propagator =
            Fbbt::new(&Problem { variables: problem.variables.clone(), rows, ..Problem::default() });
        // A conflict here only makes every neighbourhood empty.
        let _ = propagator.propagate(budget);
        budget.spend(100 * problem.size());
        Self {
            variables: problem.variables.clone(),
            integers: (0..problem.variables.len())
                .filter(|&variable| problem.variables[variable].integer)
                .collect(),
            graph: Graph::new(problem),
            costs: problem.objective.linear.clone(),
            propagator,
            is_free: vec![false; problem.variables.len()],
            free_count: 0,
        }
    }

    /// Any integer variable, and if there is a choice, another than `except`.
    pub fn random_integer(&self, rng: &mut Rng, except: Option<usize>) -> usize {
        let place = rng.usize(..self.integers.len());
        self.integers[(place + usize::from(Some(self.integers[place]) == except)) % self.integers.len()]
    }

    /// A variable drawn by how much the objective would gain if it were at its better bound.
    pub fn costly_variable(&self, point: &[f64], rng: &mut Rng) -> Option<usize> {
        let draw = |&(index, cost): &(usize, f64)| {
            let variable = &self.variables[index];
            let ideal = if cost > 0.0 { variable.lower } else { variable.upper };
            let waste = cost * (point[index] - ideal);
            waste.is_normal().then(|| (-rng.f64().ln() / waste, index))
        };
        self.costs.iter().filter_map(draw).min_by(|a, b| a.0.total_cmp(&b.0)).map(|drawn| drawn.1)
    }

    /// The variables with those early in `order` fixed at the centre, or `None` if `forced` cannot change.
    pub fn fix(
        &mut self,
        request: &Request,
        forced: Option<usize>,
        order: &[usize],
        size: usize,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Option<Vec<Variable>> {
        let mark = self.propagator.mark();
        for &integer in &self.integers {
            self.is_free[integer] = self.propagator.lower()[integer] < self.propagator.upper()[integer];
        }
        self.free_count = self.integers.iter().filter(|&&integer| self.is_free[integer]).count();
        let at_centre = |variable: usize| request.centre[variable].round();
        if let Some(held) = request.held {
            self.restrict(held, at_centre(held), at_centre(held), budget);
        }
        let is_possible = forced.is_none_or(|forced| self.force(forced, at_centre(forced), rng, budget));
        let variables = is_possible.then(|| {
            for &variable in order {
                if self.free_count <= size || budget.interrupted() {
                    break;
                }
                if self.is_free[variable] {
                    let value = at_centre(variable)
                        .max(self.propagator.lower()[variable])
                        .min(self.propagator.upper()[variable]);
                    self.restrict(variable, value, value, budget);
                }
            }
            let reach = if rng.bool() { f64::from(1 << rng.u32(..=WINDOW_DOUBLINGS)) } else { f64::INFINITY };
            self.bounds_within(request.centre, reach)
        });
        self.propagator.undo(mark);
        budget.spend(10 * self.variables.len());
        variables
    }

    fn bounds_within(&self, centre: &[f64], reach: f64) -> Vec<Variable> {
        let mut variables = self.variables.clone();
        for (variable, &value) in variables.iter_mut().zip(centre) {
            variable.start = Some(value);
        }
        for &integer in &self.integers {
            let (lower, upper) = (self.propagator.lower()[integer], self.propagator.upper()[integer]);
            let middle = centre[integer].round().max(lower).min(upper);
            (variables[integer].lower, variables[integer].upper) =
                (lower.max(middle - reach), upper.min(middle + reach));
        }
        variables
    }

    /// Keeps `variable` to one side of `value`.
    fn force(&mut self, variable: usize, value: f64, rng: &mut Rng, budget: &mut Budget) -> bool {
        let mut sides = [(f64::NEG_INFINITY, value - 1.0), (value + 1.0, f64::INFINITY)];
        rng.shuffle(&mut sides);
        sides.into_iter().any(|(lower, upper)| self.restrict(variable, lower, upper, budget))
    }

    /// Narrows a variable's bounds, unless that leads to a conflict.
    fn restrict(&mut self, variable: usize, lower: f64, upper: f64, budget: &mut Budget) -> bool {
        let Ok(mark) = self.propagator.try_within(variable, lower, upper, budget) else { return false };
        for changed in self.propagator.changed_since(mark) {
            if self.propagator.lower()[changed] == self.propagator.upper()[changed] {
                self.free_count -= usize::from(std::mem::take(&mut self.is_free[changed]));
            }
        }
        true
    }
}
