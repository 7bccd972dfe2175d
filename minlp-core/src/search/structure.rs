//! What the search reads off a problem: which variables meet, and which are chosen among.

use crate::base::budget::Budget;
use crate::model::problem::{Input, Order, Problem, Row, Sum};
use crate::numerics::eval::{Evaluator, Pattern};

/// A link of more than this many times the root of the number of variables is global, as a budget for all periods is.
/// One that joins all units in a period is shorter, unless there are hardly any periods.
const LOCAL_FACTOR: usize = 4;
/// Enough to even out the few periods that one step of a breadth-first search can span.
const SMOOTHING_ROUNDS: usize = 20;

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
    longest_local: usize,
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
        Self::of_links(problem.variables.len(), links)
    }

    pub fn of_links(variable_count: usize, links: Pattern) -> Self {
        let entries: Vec<(u32, u32)> = (0..links.starts.len() - 1)
            .flat_map(|link| links.row(link).iter().map(move |&variable| (variable as u32, link as u32)))
            .collect();
        Self {
            links_of_variable: Pattern::of_entries(variable_count, &entries).0,
            longest_local: LOCAL_FACTOR * variable_count.isqrt(),
            variables_of_link: links,
        }
    }

    pub fn link_count(&self) -> usize {
        self.variables_of_link.starts.len() - 1
    }

    /// Whether the link is so long that it says nothing of what is near.
    pub fn is_global(&self, link: usize) -> bool {
        self.variables_of_link.row(link).len() > self.longest_local
    }

    /// The variables from one end of the graph to the other, which is in time if there is a time axis.
    /// The order is Cuthill and McKee's, from the variable furthest from `start`.
    pub fn axis(&self, start: usize, budget: &mut Budget) -> Vec<usize> {
        let count = self.links_of_variable.starts.len() - 1;
        budget.spend(20 * (count + self.variables_of_link.columns.len()));
        self.breadth_first(self.breadth_first((start..count).chain(0..start)).into_iter().rev())
    }

    /// The place of each link along the axis. Each variable first moves to the mean of its links, the long ones above
    /// all, which brings together those of one period.
    pub fn places_of_links(&self, budget: &mut Budget) -> Vec<f64> {
        let axis = self.axis(0, budget);
        budget.spend(4 * SMOOTHING_ROUNDS * (axis.len() + self.variables_of_link.columns.len()));
        let mut places = vec![0.0; axis.len()];
        axis.into_iter().enumerate().for_each(|(place, variable)| places[variable] = place as f64);
        let weight =
            |link| if self.is_global(link) { 0.0 } else { self.variables_of_link.row(link).len() as f64 };
        let weights: Vec<f64> = (0..self.link_count()).map(weight).collect();
        for _ in (0..SMOOTHING_ROUNDS).take_while(|_| !budget.interrupted()) {
            let of_links = self.means(&places);
            for (variable, place) in places.iter_mut().enumerate() {
                let links = self.links_of_variable.row(variable).iter();
                let (total, weight) = links.fold((*place, 1.0), |(total, weight), &link| {
                    (total + weights[link] * of_links[link], weight + weights[link])
                });
                *place = total / weight;
            }
        }
        self.means(&places)
    }

    /// For each link, the mean of the `places` of its variables.
    fn means(&self, places: &[f64]) -> Vec<f64> {
        let mean = |own: &[usize]| {
            own.iter().map(|&variable| places[variable]).sum::<f64>() / own.len().max(1) as f64
        };
        (0..self.link_count()).map(|link| mean(self.variables_of_link.row(link))).collect()
    }

    /// All variables, along links that are not global, from each of the `roots` that is not yet reached.
    fn breadth_first(&self, roots: impl Iterator<Item = usize>) -> Vec<usize> {
        let (mut order, mut next) = (Vec::new(), 0);
        let mut is_reached = vec![false; self.links_of_variable.starts.len() - 1];
        let mut is_closed: Vec<bool> = (0..self.link_count()).map(|link| self.is_global(link)).collect();
        for root in roots {
            order.extend((!std::mem::replace(&mut is_reached[root], true)).then_some(root));
            while let Some(&variable) = order.get(next) {
                next += 1;
                for &link in self.links_of_variable.row(variable) {
                    if !std::mem::replace(&mut is_closed[link], true) {
                        let members = self.variables_of_link.row(link).iter().copied();
                        order.extend(
                            members.filter(|&other| !std::mem::replace(&mut is_reached[other], true)),
                        );
                    }
                }
            }
        }
        order
    }
}
