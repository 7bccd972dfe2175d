//! Reads a problem as products of linear forms to minimise over linear rows.

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::inexact::Inexact;
use crate::base::math::op::Unary;
use crate::model::graph::{Argument, Definition, Graph, ObjectiveStep};
use crate::model::problem::{Problem, Sum};
use crate::proof::convexity::{LinearForms, SPARSE_BINARY_FORM, factors, lifted};

/// The matrices are dense, and a node costs the square of this.
const MOST_VARIABLES: usize = 300;
/// Presolve gives a residual the bounds that the other variables imply, to within this share.
const IMPLIED: f64 = 1e-9;

/// `weight * first * second`.
pub struct Product {
    pub weight: Inexact,
    pub first: Sum,
    pub second: Sum,
}

/// A problem with integers, a quadratic objective and linear rows, without the variables that only name a residual.
pub struct QuadraticModel {
    pub(super) graph: Graph,
    /// The problem's variable for each of the model's, in which all else is written.
    pub(super) kept: Vec<usize>,
    /// The other variables of the problem, and their values.
    pub(super) named: Vec<(usize, Sum)>,
    pub(super) products: Vec<Product>,
    pub(super) linear: Sum,
    pub(super) rows: Vec<(Sum, Interval)>,
    pub(super) step: Option<ObjectiveStep>,
    /// A constant and a weight, where the objective is the one plus the other times the root of the quadratic.
    root: Option<[Interval; 2]>,
}

impl QuadraticModel {
    /// `None` if the problem is of another kind, or too large.
    pub fn of(problem: &Problem, budget: &mut Budget) -> Option<Self> {
        let integers = problem.variables.iter().filter(|variable| variable.integer).count();
        if !(1..=MOST_VARIABLES).contains(&integers) || !problem.rows.iter().all(|row| row.body.is_linear()) {
            return None;
        }
        budget.spend(60 * problem.size());
        let graph = lifted(problem);
        let forms = LinearForms::new(&graph);
        let (named, kept): (Vec<usize>, Vec<usize>) =
            (0..graph.variable_count).partition(|&variable| forms.naming_row(variable).is_some());
        if kept.len() > MOST_VARIABLES {
            return None;
        }
        let renumbered = |mut form: Sum| {
            form.linear.iter_mut().for_each(|term| term.0 = kept.partition_point(|&own| own < term.0));
            form
        };
        let form = |x: Argument| forms.of(x).map(renumbered);
        let mut objective = graph.form(graph.objective);
        let mut root = None;
        if let [(column, weight)] = objective.linear[..]
            && let Definition::Unary(Unary::Power(0.5), x) = graph.definitions[column]
            && weight > 0.0
        {
            root = Some([objective.constant, weight].map(Interval::point));
            objective = x.into();
        }
        let (mut linear, mut products) = (Sum::from(objective.offset()), Vec::new());
        let mut terms: Vec<_> =
            objective.linear.iter().map(|term| (term.0, objective.inexact(term.1))).collect();
        while let Some((column, weight)) = terms.pop() {
            if let Some((a, b)) = factors(&graph, column) {
                products.push(Product { weight, first: form(a)?, second: form(b)? });
            } else if let Definition::Sum(row) = graph.definitions[column] {
                let inner = graph.form(row);
                linear.add_offset(weight * inner.offset());
                terms.extend(inner.linear.iter().map(|term| (term.0, weight * inner.inexact(term.1))));
            } else {
                linear.add_multiple(&form(Argument::plain(column))?, weight);
            }
        }
        let naming_rows: Vec<usize> = named.iter().filter_map(|&own| forms.naming_row(own)).collect();
        let is_constraint = |&row: &usize| {
            graph.rows[row].defines.is_none() && row != graph.objective && !naming_rows.contains(&row)
        };
        let limits = |row: usize| Interval::new(graph.rows[row].lower, graph.rows[row].upper);
        let mut rows: Vec<(Sum, Interval)> = (0..graph.rows.len())
            .filter(is_constraint)
            .map(|row| (renumbered(graph.form(row)), limits(row)))
            .collect();
        let named: Vec<(usize, Sum)> =
            named.into_iter().map(|own| Some((own, form(Argument::plain(own))?))).collect::<Option<_>>()?;
        for (variable, value) in &named {
            let terms = value.linear.iter().map(|term| graph.bounds[kept[term.0]] * Interval::point(term.1));
            let reach = terms.fold(Interval::point(value.constant), |total, term| total + term);
            let declared = graph.bounds[*variable];
            if declared.widened(IMPLIED).intersect(reach) != reach {
                rows.push((value.clone(), declared));
            }
        }
        let step = graph.objective_step().filter(|_| root.is_none());
        let model = Self { graph, kept, named, products, linear, rows, step, root };
        // Linearized, a sparse form in binaries takes cuts that do far better.
        let (curved, bits) = model.curved_counts();
        (curved > bits || model.pair_count() > SPARSE_BINARY_FORM * bits).then_some(model)
    }

    /// A value of the quadratic from which on the problem's objective is at least `objective`.
    pub(super) fn to_quadratic(&self, objective: f64) -> f64 {
        self.root.map_or(objective, |[constant, weight]| {
            let norm = (Interval::point(objective) - constant) / weight;
            (norm * norm.abs()).upper
        })
    }

    /// The least objective of the problem where the quadratic is at least `bound`.
    pub(super) fn to_objective(&self, bound: f64) -> f64 {
        self.root.map_or(bound, |[constant, weight]| {
            (constant + weight * Unary::Power(0.5).image(Interval::point(bound.max(0.0)))).lower
        })
    }

    /// About the work of setting up its tree.
    pub fn setup_work(&self) -> u64 {
        (5 * self.pair_count() + self.kept.len().pow(3) + 20 * self.curved_counts().1.pow(3)) as u64
    }

    /// The terms that the products have when multiplied out.
    fn pair_count(&self) -> usize {
        self.products.iter().map(|own| own.first.linear.len() * own.second.linear.len()).sum()
    }

    /// How many variables stand in products, and how many of those have just two values.
    fn curved_counts(&self) -> (usize, usize) {
        let mut is_curved = vec![false; self.kept.len()];
        let forms = self.products.iter().flat_map(|own| [&own.first, &own.second]);
        forms.flat_map(|form| &form.linear).for_each(|term| is_curved[term.0] = true);
        let curved = self.kept.iter().zip(is_curved).filter_map(|(&own, is_curved)| is_curved.then_some(own));
        let is_bit = |own: usize| self.graph.integer[own] && self.graph.bounds[own].width() == 1.0;
        curved.fold((0, 0), |(all, bits), own| (all + 1, bits + usize::from(is_bit(own))))
    }
}
