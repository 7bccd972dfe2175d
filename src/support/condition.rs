//! When a constraint applies.

use minlp_core::model::logic::Guard;

/// Cases that exclude each other. In each, all of its guards hold.
pub(super) type Cases = Vec<Vec<Guard>>;

/// The cases in which one of `first` and one of `second` both hold.
pub(super) fn both(first: &Cases, second: &Cases) -> Cases {
    let join = |own: &Vec<Guard>, other: &Vec<Guard>| {
        let is_possible = !other.iter().any(|&guard| own.contains(&!guard));
        is_possible
            .then(|| own.iter().chain(other.iter().filter(|guard| !own.contains(guard))).copied().collect())
    };
    first.iter().flat_map(|own| second.iter().filter_map(move |other| join(own, other))).collect()
}

/// The condition of an `if`, made of `bool` variables and data.
pub struct Condition {
    pub(super) holds: Cases,
    pub(super) fails: Cases,
}

impl Condition {
    pub fn known(holds: bool) -> Self {
        let always = Self { holds: vec![Vec::new()], fails: Vec::new() };
        if holds { always } else { always.negated() }
    }

    pub(super) fn of(guard: Guard) -> Self {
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
}
