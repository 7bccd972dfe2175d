//! Finds what is convex in a problem, after rewriting it so that as much as possible is.
//!
//! Each operator of the graph must be enforced from below, from above or both, according to how the rows and
//! the objective push on it. Where it curves the right way for that side, tangents enforce it exactly.

mod cones;
mod curvature;
mod divisors;
mod factoring;
mod least_squares;
mod monomial;
mod polynomials;
mod quadratic;
mod rewrite;
mod shapes;
mod sides;
#[cfg(test)]
mod tests;
mod trend;

use std::sync::Arc;

pub use cones::Cone;
pub use curvature::{Bend, bend};
pub use least_squares::LinearForms;
pub use quadratic::factors;
pub use rewrite::SPARSE_BINARY_FORM;
pub use shapes::Shape;
pub use sides::{Side, Sides};

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::model::fbbt::{Conflict, Fbbt};
use crate::model::graph::{Definition, Graph, Lifter, ObjectiveStep};
use crate::model::problem::Problem;

/// Whether the graph with its integers relaxed is known to be a convex program.
pub fn is_convex(mut graph: Graph, budget: &mut Budget) -> bool {
    graph.integer.fill(false);
    // Half an answer is of no use, so only an interruption cuts it short.
    let structure = budget.granting(u64::MAX, |budget| Structure::of_graph(graph, budget));
    structure.is_ok_and(|(structure, _)| structure.is_convex())
}

/// The graph of the problem, with an objective to minimise.
pub fn lifted(problem: &Problem) -> Graph {
    let problem = problem.expanded();
    let (used, _) = problem.used_by(problem.functions());
    Lifter::lift(&problem, |element| used[element]).0
}

/// A graph, and what a relaxation of it must enforce.
#[derive(Clone, Debug)]
pub struct Structure {
    pub graph: Arc<Graph>,
    /// The range of each column on which curvature was judged. It holds every solution.
    pub ranges: Vec<Interval>,
    /// The sides of each column's definition that no cone or shape stands in for.
    pub enforced: Vec<Sides>,
    /// Whether each row is needed beside the cones and shapes.
    pub is_row_needed: Vec<bool>,
    pub cones: Vec<Cone>,
    pub shapes: Vec<Shape>,
    /// Of the graph before its rewriting, which may hide that the objective is whole.
    pub objective_step: Option<ObjectiveStep>,
}

impl Structure {
    /// The structure of `problem`, and a propagator that has been run on its graph.
    pub fn of(problem: &Problem, budget: &mut Budget) -> Result<(Self, Fbbt), Conflict> {
        Self::of_graph(lifted(problem), budget)
    }

    fn of_graph(graph: Graph, budget: &mut Budget) -> Result<(Self, Fbbt), Conflict> {
        let propagated = |graph: &Arc<Graph>, budget: &mut Budget| {
            let mut propagator = Fbbt::on_graph(Arc::clone(graph));
            propagator.propagate(budget)?;
            budget.spend(40 * graph.size());
            let ranges: Vec<Interval> =
                (0..graph.column_count()).map(|column| propagator.bounds(column)).collect();
            Ok((propagator, ranges))
        };
        let (objective_step, mut graph) = (graph.objective_step(), Arc::new(graph));
        let (mut propagator, mut ranges) = propagated(&graph, budget)?;
        if let Some(rewritten) = rewrite::rewritten(&graph, &ranges, budget) {
            graph = Arc::new(rewritten);
            (propagator, ranges) = propagated(&graph, budget)?;
        }
        let needs = sides::Needs::new(&graph, &ranges, true);
        let mut structure = Self {
            enforced: vec![Sides::NONE; graph.column_count()],
            is_row_needed: vec![false; graph.rows.len()],
            cones: Vec::new(),
            shapes: Vec::new(),
            objective_step,
            graph,
            ranges,
        };
        structure.cover(&needs);
        Ok((structure, propagator))
    }

    /// Walks down from the rows, and lets a cone or shape stand in for all the operators within it.
    fn cover(&mut self, needs: &sides::Needs) {
        let (graph, ranges) = (&*self.graph, &self.ranges[..]);
        let mut reached = vec![false; graph.column_count()];
        for row in (0..graph.rows.len()).filter(|&row| graph.rows[row].defines.is_none()) {
            let sides = needs.of_row[row];
            let found = sides.iter().find_map(|side| Cone::of_row(graph, ranges, row, side));
            self.is_row_needed[row] = found.is_none() || sides == Sides::BOTH;
            if self.is_row_needed[row] {
                graph.entries(row).iter().for_each(|entry| reached[entry.0] = true);
            }
            found.iter().flat_map(Cone::inputs).for_each(|input| reached[input.column] = true);
            self.cones.extend(found);
        }
        let monomials = monomial::Monomials::new(graph, ranges);
        for column in (graph.variable_count..graph.column_count()).rev() {
            if !reached[column] || graph.optional[column] {
                continue;
            }
            let mut sides = needs.of_column[column];
            if sides.has(Side::Under)
                && let Some(cone) = Cone::of_column(graph, ranges, column)
            {
                cone.inputs().for_each(|input| reached[input.column] = true);
                sides = sides.without(Side::Under);
                self.cones.push(cone);
            } else if let Some(shape) = Shape::of(graph, ranges, &monomials, column)
                && sides.has(shape.side)
            {
                shape.inputs.iter().for_each(|input| reached[input.column] = true);
                sides = if shape.replaces_operators() { sides.without(shape.side) } else { sides };
                self.shapes.push(shape);
            }
            self.enforced[column] = sides;
            if sides != Sides::NONE {
                graph.operands(column).for_each(|operand| reached[operand] = true);
                if let Definition::Sum(row) = graph.definitions[column] {
                    self.is_row_needed[row] = true;
                }
            }
        }
    }

    /// Whether tangents alone enforce this side of a column's definition.
    pub fn is_convex_side(&self, column: usize, side: Side) -> bool {
        match self.graph.definitions[column] {
            Definition::Variable | Definition::Sum(_) => true,
            Definition::Unary(op, x) => bend(op, side, x.image(self.ranges[x.column])) == Bend::Convex,
            Definition::Binary(op, ..) => {
                matches!((op, side), (Binary::Max, Side::Under) | (Binary::Min, Side::Over))
            }
            Definition::Opaque => false,
        }
    }

    pub fn is_convex(&self) -> bool {
        let is_convex =
            |(column, sides): (usize, &Sides)| sides.iter().all(|side| self.is_convex_side(column, side));
        self.enforced.iter().enumerate().all(is_convex)
    }
}
