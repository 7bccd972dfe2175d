//! The point at which the variables outside a window are held, with the value of every sum and element there.
//!
//! What the held terms of a sum come to is its value less the window's terms, so a long row costs no more than a short
//! one. A relaxed point may leave a term undefined. A row that holds one outside the window is left out of it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::uses::{Reach, Term, Uses};
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;
use crate::model::problem::{Builder, Input, Label, Problem, Sense, Sum, Variable};

/// The error of a value that is kept up by differences, as a share of the terms that went into it.
const DRIFT: f64 = 1e-13;
/// The work for each term, of evaluating it and of copying it.
const EVALUATING_WORK: usize = 12;
const COPYING_WORK: usize = 150;

/// A sum of terms of which some may be undefined.
#[derive(Clone, Copy, Default)]
struct Total {
    defined: f64,
    undefined_terms: i32,
}

impl Total {
    /// Adds a term, or with a `sign` of -1 takes it away.
    fn add(&mut self, value: f64, sign: i32) {
        if value.is_finite() { self.defined += f64::from(sign) * value } else { self.undefined_terms += sign }
    }

    fn value(self) -> f64 {
        if self.undefined_terms == 0 { self.defined } else { f64::NAN }
    }
}

/// Some variables, and all that depends on them.
pub(in crate::search) struct Window {
    pub variables: Vec<usize>,
    reach: Reach,
}

pub(in crate::search) struct Anchor {
    uses: Arc<Uses>,
    point: Vec<f64>,
    elements: Vec<f64>,
    totals: Vec<Total>,
}

impl Anchor {
    pub(super) fn new(uses: Arc<Uses>, point: Vec<f64>, budget: &mut Budget) -> Self {
        let constant = |sum| Total { defined: uses.sum(sum).constant, undefined_terms: 0 };
        let (totals, everything) = ((0..uses.sum_count()).map(constant).collect(), uses.everything());
        let mut anchor = Self { elements: vec![f64::NAN; uses.problem.elements.len()], uses, point, totals };
        anchor.evaluate(&everything, budget);
        anchor
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Whether the row is violated or undefined.
    pub fn misses(&self, row: usize, tolerance: f64) -> bool {
        self.uses.problem.rows[row].violation(self.totals[row].value()) > tolerance
    }

    pub fn window(&self, variables: Vec<usize>) -> Window {
        Window { reach: self.uses.reach(&variables), variables }
    }

    /// Gives the variables of `window` new values.
    pub fn shift(&mut self, window: &Window, values: &[f64], budget: &mut Budget) {
        for (sum, places) in &window.reach.sums {
            self.count(*sum, &window.reach.terms[places.clone()], -1);
        }
        window.variables.iter().zip(values).for_each(|(&variable, &value)| self.point[variable] = value);
        self.evaluate(&window.reach, budget);
    }

    /// The problem in the variables of `window`, which start at the anchor. The objective lacks its constant.
    ///
    /// A row that `may_miss` is widened to hold the anchor.
    pub fn cut_out(&self, window: &Window, may_miss: impl Fn(usize) -> bool, budget: &mut Budget) -> Problem {
        let (source, Reach { terms, sums, elements }) = (&*self.uses.problem, &window.reach);
        budget.spend(COPYING_WORK * (terms.len() + 3 * elements.len()));
        let mut builder = Builder::multiplying_out();
        let add_variable = |&variable: &usize| {
            let start = Some(self.point[variable]).filter(|value| value.is_finite());
            (
                variable,
                builder.add_variable(Variable { start, ..source.variables[variable] }, Label::Numbered),
            )
        };
        let places = window.variables.iter().map(add_variable).collect();
        let mut copy = Copier { anchor: self, places, elements: FxHashMap::default() };
        for &index in elements {
            let input = |input: &Input| match *input {
                Input::Variable(variable) => match copy.places.get(&variable) {
                    Some(&place) => Some(Sum::variable(place)),
                    None => finite(self.point[variable]).map(Sum::constant),
                },
                Input::Sum(inner) => {
                    let sum = self.uses.of_inner(inner);
                    let own = sums.binary_search_by_key(&sum, |own| own.0).map(|place| sums[place].1.clone());
                    copy.whole(sum, &terms[own.unwrap_or_default()])
                }
            };
            let element = &source.elements[index];
            if let Some(inputs) = element.inputs.iter().map(input).collect() {
                copy.elements.insert(index, builder.rebuild(element, inputs));
            }
        }
        for (sum, own) in sums.iter().map(|(sum, places)| (*sum, &terms[places.clone()])) {
            if sum == self.uses.objective() {
                let mut objective = copy.terms(sum, own).0;
                objective.set_offset(Inexact::default());
                builder.set_objective(objective, Sense::Minimize);
            } else if let Some(row) = source.rows.get(sum)
                && let Some(body) = copy.whole(sum, own)
            {
                let (lower, upper) = match finite(self.totals[sum].value()).filter(|_| may_miss(sum)) {
                    Some(value) => (row.lower.min(value), row.upper.max(value)),
                    None => (row.lower, row.upper),
                };
                builder.add_row(body, lower, upper, Label::Numbered);
            }
        }
        builder.finish()
    }

    /// Adds the terms of `reach`, which the totals lack, each after the elements that it holds.
    fn evaluate(&mut self, reach: &Reach, budget: &mut Budget) {
        budget.spend(EVALUATING_WORK * (reach.terms.len() + 4 * reach.elements.len()));
        let uses = Arc::clone(&self.uses);
        let (functions, inner) =
            reach.sums.split_at(reach.sums.partition_point(|own| own.0 <= uses.objective()));
        let mut inner = inner.iter().peekable();
        for &index in &reach.elements {
            let element = &uses.problem.elements[index];
            let mut inputs: SmallVec<[f64; 8]> = SmallVec::new();
            for &input in &element.inputs {
                inputs.push(match input {
                    Input::Variable(variable) => self.point[variable],
                    Input::Sum(needed) => {
                        while let Some((sum, places)) = inner.next_if(|own| own.0 <= uses.of_inner(needed)) {
                            self.count(*sum, &reach.terms[places.clone()], 1);
                        }
                        self.totals[uses.of_inner(needed)].value()
                    }
                });
            }
            let is_defined = inputs.iter().all(|input| input.is_finite());
            self.elements[index] =
                if is_defined { element.kernel.value(&inputs, &element.params) } else { f64::NAN };
        }
        for (sum, places) in inner.chain(functions) {
            self.count(*sum, &reach.terms[places.clone()], 1);
        }
    }

    fn count(&mut self, sum: usize, terms: &[usize], sign: i32) {
        for &term in terms {
            let value = self.value(self.uses.term(sum, term));
            self.totals[sum].add(value, sign);
        }
    }

    fn value(&self, term: Term) -> f64 {
        match term {
            Term::Linear(variable, weight) => weight * self.point[variable],
            Term::Quadratic(a, b, weight) => weight * self.point[a] * self.point[b],
            Term::Element(element, weight) => weight * self.elements[element],
        }
    }
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

/// What stands for the variables and elements of a window in its own problem.
struct Copier<'a> {
    anchor: &'a Anchor,
    places: FxHashMap<usize, usize>,
    /// Without those that need an undefined value.
    elements: FxHashMap<usize, Sum>,
}

impl Copier<'_> {
    /// Those of a sum's `terms` that need no undefined value, and whether they all are such.
    fn terms(&self, sum: usize, terms: &[usize]) -> (Sum, bool) {
        let (uses, mut is_complete) = (&self.anchor.uses, true);
        let mut copy = Sum { weight_error: uses.sum(sum).weight_error, ..Sum::default() };
        for &term in terms {
            let copied = match uses.term(sum, term) {
                Term::Linear(variable, weight) => {
                    self.places.get(&variable).map(|&place| copy.linear.push((place, weight)))
                }
                Term::Quadratic(a, b, weight) => {
                    match [a, b].map(|factor| (self.places.get(&factor), factor)) {
                        [(Some(&a), _), (Some(&b), _)] => {
                            copy.quadratic.push((a, b, weight));
                            Some(())
                        }
                        [(Some(&free), _), (None, held)] | [(None, held), (Some(&free), _)] => {
                            finite(self.anchor.point[held])
                                .map(|held| copy.linear.push((free, weight * held)))
                        }
                        _ => None,
                    }
                }
                Term::Element(element, weight) => {
                    self.elements.get(&element).map(|own| copy.add_scaled(own, weight))
                }
            };
            is_complete &= copied.is_some();
        }
        (copy, is_complete)
    }

    /// A sum of which these `terms` are the window's, unless it needs an undefined value.
    fn whole(&self, sum: usize, terms: &[usize]) -> Option<Sum> {
        let Anchor { uses, totals, .. } = self.anchor;
        let (mut copy, true) = self.terms(sum, terms) else { return None };
        if terms.len() == uses.terms(sum).len() {
            copy.add_offset(uses.sum(sum).offset());
            return Some(copy);
        }
        let (mut held, mut size) = (totals[sum], totals[sum].defined.abs());
        for value in terms.iter().map(|&term| self.anchor.value(uses.term(sum, term))) {
            held.add(value, -1);
            size += finite(value.abs()).unwrap_or(0.0);
        }
        copy.add_offset(Inexact::new(finite(held.value())?, DRIFT * size + uses.sum(sum).constant_error));
        Some(copy)
    }
}
