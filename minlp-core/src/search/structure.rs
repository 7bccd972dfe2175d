//! What the search reads off a problem: which variables meet, and which are chosen among.

use crate::model::problem::{Input, Order, Problem, Row, Sum};
use crate::numerics::eval::{Evaluator, Pattern};

/// How many of the row's variables are 1, if it says just that of binary variables.
pub(super) fn cardinality(problem: &Problem, row: &Row) -> Option<usize> {
    let &(_, weight) = row.body.linear.first()?;
    let alike = |term: &(usize, f64)| term.1 == weight && problem.variables[term.0].is_binary();
    let count = (row.lower - row.body.constant) / weight;
    let is_count = count.fract() == 0.0 && count >= 1.0 && count < row.body.linear.len() as f64;
    (row.lower == row.upper && row.body.is_linear() && is_count && row.body.linear.iter().all(alike))
        .then_some(count as usize)
}

/// Links are the rows and the nonlinear terms of the objective.
pub(super) struct Graph {
    pub variables_of_link: Pattern,
    pub links_of_variable: Pattern,
}

impl Graph {
    pub fn new(problem: &Problem) -> Self {
        let evaluator = Evaluator::with_objective(problem, &Sum::default(), Order::Gradient);
        let mut links = evaluator.jacobian_pattern().clone();
        for &(a, b, _) in problem.objective.quadratic.iter().filter(|term| term.0 != term.1) {
            links.columns.extend([a, b]);
            links.starts.push(links.columns.len());
        }
        for &(element, _) in &problem.objective.elements {
            for &input in &problem.elements[element].inputs {
                match input {
                    Input::Variable(variable) => links.columns.push(variable),
                    Input::Sum(sum) => {
                        links.columns.extend(problem.inner[sum].linear.iter().map(|term| term.0))
                    }
                }
            }
            links.starts.push(links.columns.len());
        }
        let entries: Vec<(u32, u32)> = (0..links.starts.len() - 1)
            .flat_map(|link| links.row(link).iter().map(move |&variable| (variable as u32, link as u32)))
            .collect();
        Self {
            links_of_variable: Pattern::of_entries(problem.variables.len(), &entries).0,
            variables_of_link: links,
        }
    }

    pub fn link_count(&self) -> usize {
        self.variables_of_link.starts.len() - 1
    }
}
