//! What is true or false once the discrete decisions are taken: guards, and `!`, `&&` and `||` of those.

use super::ModelBuilder;
use crate::model::problem::{Guard, Sum};

/// Cases that exclude each other. In each, all of its guards hold.
pub type Cases = Vec<Vec<Guard>>;

/// The cases in which one of `first` and one of `second` both hold.
fn both(first: &Cases, second: &Cases) -> Cases {
    let join = |own: &Vec<Guard>, other: &Vec<Guard>| {
        let is_possible = !other.iter().any(|&guard| own.contains(&!guard));
        is_possible
            .then(|| own.iter().chain(other.iter().filter(|guard| !own.contains(guard))).copied().collect())
    };
    first.iter().flat_map(|own| second.iter().filter_map(move |other| join(own, other))).collect()
}

#[derive(Clone, Debug)]
pub struct Proposition {
    holds: Cases,
    fails: Cases,
}

impl Proposition {
    pub fn known(holds: bool) -> Self {
        let always = Self { holds: vec![Vec::new()], fails: Vec::new() };
        if holds { always } else { always.negated() }
    }

    pub fn of(guard: Guard) -> Self {
        Self { holds: vec![vec![guard]], fails: vec![vec![!guard]] }
    }

    pub fn negated(&self) -> Self {
        Self { holds: self.fails.clone(), fails: self.holds.clone() }
    }

    pub fn is_possible(&self) -> bool {
        !self.holds.is_empty()
    }

    pub fn and(mut self, other: &Self) -> Self {
        self.fails.extend(both(&self.holds, &other.fails));
        Self { holds: both(&self.holds, &other.holds), fails: self.fails }
    }

    /// The parts of `cases` in which it holds. A row that it governs is added once for each.
    pub fn among(&self, cases: &Cases) -> Cases {
        both(cases, &self.holds)
    }

    /// Linear sums that are all at least 1 just where it holds.
    pub fn clauses(&self) -> impl Iterator<Item = Sum> + '_ {
        let broken =
            |case: &Vec<Guard>| case.iter().fold(Sum::default(), |sum, &guard| sum + (!guard).indicator());
        self.fails.iter().map(broken)
    }
}

impl ModelBuilder {
    /// The formula that is 1 where `proposition` holds, and 0 elsewhere.
    pub fn indicator(&mut self, proposition: &Proposition) -> Sum {
        let mut indicator = Sum::default();
        for guards in &proposition.holds {
            indicator = indicator + self.product(guards.iter().map(|guard| guard.indicator()).collect());
        }
        indicator
    }
}
