//! Where each variable of a problem is used, down to the single term.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::model::problem::{Input, Problem, Sum};
use crate::numerics::eval::Pattern;

/// One weighted term of a sum.
#[derive(Clone, Copy)]
pub(super) enum Term {
    Linear(usize, f64),
    Quadratic(usize, usize, f64),
    Element(usize, f64),
}

/// Sums are numbered: the rows, the objective, then the inner sums. Terms are numbered sum by sum.
pub(super) struct Uses {
    pub problem: Arc<Problem>,
    first_terms: Vec<usize>,
    /// For each variable, element and inner sum, in that order: the terms that hold it, and the elements that read
    /// it, which are numbered after the terms.
    users: Pattern,
}

/// All that depends on some variables, in rising order.
pub(super) struct Reach {
    pub terms: Vec<usize>,
    /// Each sum, with the places of its own among `terms`.
    pub sums: Vec<(usize, Range<usize>)>,
    pub elements: Vec<usize>,
}

impl Uses {
    pub fn new(problem: Arc<Problem>) -> Self {
        let mut uses = Self { problem, first_terms: vec![0], users: Pattern::default() };
        let mut entries: Vec<(u32, u32)> = Vec::new();
        let mut add = |node: usize, user: usize| entries.push((node as u32, user as u32));
        for sum in 0..uses.sum_count() {
            let terms = uses.first_terms[sum]..uses.first_terms[sum] + uses.sum(sum).term_count();
            uses.first_terms.push(terms.end);
            for term in terms {
                match uses.term(sum, term) {
                    Term::Linear(variable, _) => add(variable, term),
                    Term::Quadratic(a, b, _) => [a, b].into_iter().for_each(|factor| add(factor, term)),
                    Term::Element(element, _) => add(uses.node_of_element(element), term),
                }
            }
        }
        for (index, element) in uses.problem.elements.iter().enumerate() {
            element
                .inputs
                .iter()
                .for_each(|&input| add(uses.node_of_input(input), uses.term_count() + index));
        }
        let nodes = uses.node_of_input(Input::Sum(uses.problem.inner.len()));
        Self { users: Pattern::of_entries(nodes, &entries).0, ..uses }
    }

    pub fn objective(&self) -> usize {
        self.problem.rows.len()
    }

    /// The number of an inner sum among all sums.
    pub fn of_inner(&self, inner: usize) -> usize {
        self.objective() + 1 + inner
    }

    pub fn sum_count(&self) -> usize {
        self.of_inner(self.problem.inner.len())
    }

    pub fn sum(&self, sum: usize) -> &Sum {
        match sum.checked_sub(self.objective()) {
            None => &self.problem.rows[sum].body,
            Some(0) => &self.problem.objective,
            Some(later) => &self.problem.inner[later - 1],
        }
    }

    pub fn terms(&self, sum: usize) -> Range<usize> {
        self.first_terms[sum]..self.first_terms[sum + 1]
    }

    pub fn term(&self, sum: usize, term: usize) -> Term {
        let (Sum { linear, quadratic, elements, .. }, place) = (self.sum(sum), term - self.first_terms[sum]);
        if let Some(&(variable, weight)) = linear.get(place) {
            Term::Linear(variable, weight)
        } else if let Some(&(a, b, weight)) = quadratic.get(place - linear.len()) {
            Term::Quadratic(a, b, weight)
        } else {
            let (element, weight) = elements[place - linear.len() - quadratic.len()];
            Term::Element(element, weight)
        }
    }

    /// The whole problem.
    pub fn everything(&self) -> Reach {
        Reach {
            terms: (0..self.term_count()).collect(),
            sums: (0..self.sum_count()).map(|sum| (sum, self.terms(sum))).collect(),
            elements: (0..self.problem.elements.len()).collect(),
        }
    }

    pub fn reach(&self, variables: &[usize]) -> Reach {
        let (mut terms, mut elements) = (Vec::new(), Vec::new());
        let (mut pending, mut seen) = (variables.to_vec(), FxHashSet::default());
        let first_inner_term = self.first_terms[self.of_inner(0)];
        while let Some(node) = pending.pop() {
            for &user in self.users.row(node) {
                let next = if let Some(element) = user.checked_sub(self.term_count()) {
                    elements.push(element);
                    Some(self.node_of_element(element))
                } else {
                    terms.push(user);
                    let inner = || Input::Sum(self.sum_of(user) - self.of_inner(0));
                    (user >= first_inner_term).then(|| self.node_of_input(inner()))
                };
                pending.extend(next.filter(|&next| seen.insert(next)));
            }
        }
        for list in [&mut terms, &mut elements] {
            list.sort_unstable();
            list.dedup();
        }
        let (mut sums, mut first) = (Vec::new(), 0);
        while let Some(&term) = terms.get(first) {
            let sum = self.sum_of(term);
            let count = terms[first..].iter().take_while(|term| self.terms(sum).contains(term)).count();
            sums.push((sum, first..first + count));
            first += count;
        }
        Reach { terms, sums, elements }
    }

    fn term_count(&self) -> usize {
        self.first_terms[self.first_terms.len() - 1]
    }

    fn sum_of(&self, term: usize) -> usize {
        self.first_terms.partition_point(|&first| first <= term) - 1
    }

    fn node_of_element(&self, element: usize) -> usize {
        self.problem.variables.len() + element
    }

    fn node_of_input(&self, input: Input) -> usize {
        match input {
            Input::Variable(variable) => variable,
            Input::Sum(inner) => self.node_of_element(self.problem.elements.len() + inner),
        }
    }
}
