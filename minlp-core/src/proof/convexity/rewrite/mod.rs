//! Copies a graph into an equal one whose operators are fewer or curve the right way.

mod rows;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

pub use rows::SPARSE_BINARY_FORM;

use super::divisors::mean_range;
use super::least_squares::LinearForms;
use super::monomial::{Monomial, Monomials};
use super::shapes::Shape;
use super::sides::{Needs, Side};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::graph::{Argument, Definition, Graph, Lifter};
use crate::model::problem::{Sum, Variable};

/// From this many factors on, tangents to each logarithm converge much faster than tangents to the product.
const LONG_PRODUCT: usize = 3;
/// A line between values of very different sizes loses the smaller one: it may be off by this share.
const CHORD_ERROR: f64 = 1e-13;

/// Every pair of this many monomials is tried for a link.
const MOST_LINKED: usize = 64;
/// A link is loosened by this share, which is far more than the rounding error of its coefficient.
const LINK_SLACK: f64 = 1e-12;

struct Rewriter<'a> {
    graph: &'a Graph,
    ranges: &'a [Interval],
    /// The ranges under the variables' bounds alone.
    free_ranges: OnceCell<Vec<Interval>>,
    linear_forms: LinearForms<'a>,
    needs: Needs,
    monomials: Monomials,
    lifter: Lifter,
    /// What stands for each column after the variables.
    forms: Vec<Sum>,
    has_changed: bool,
}

/// A graph that holds every solution of `graph`, all of which lie in `ranges`. `None` if it would be the same.
pub fn rewritten(graph: &Graph, ranges: &[Interval], budget: &mut Budget) -> Option<Graph> {
    if graph.column_count() == graph.variable_count {
        return None;
    }
    let variable = |(range, &integer): (&Interval, &bool)| Variable {
        integer,
        ..Variable::continuous(range.lower, range.upper)
    };
    let variables: Vec<Variable> =
        ranges.iter().zip(&graph.integer).take(graph.variable_count).map(variable).collect();
    let mut rewriter = Rewriter {
        graph,
        ranges,
        free_ranges: OnceCell::new(),
        linear_forms: LinearForms::new(graph),
        needs: Needs::new(graph, ranges, false),
        monomials: Monomials::new(graph, ranges),
        lifter: Lifter::new(&variables),
        forms: Vec::with_capacity(graph.column_count() - graph.variable_count),
        has_changed: false,
    };
    for column in graph.variable_count..graph.column_count() {
        let simpler = if graph.optional[column] { None } else { rewriter.simplified(column) };
        rewriter.has_changed |= simpler.is_some();
        let form = simpler.unwrap_or_else(|| rewriter.copied(column, budget));
        rewriter.forms.push(form);
    }
    for (index, row) in graph.rows.iter().enumerate() {
        if row.defines.is_none() && index != graph.objective {
            let (form, limits) = rewriter
                .inverted(index)
                .unwrap_or_else(|| (rewriter.row(index, budget), Interval::new(row.lower, row.upper)));
            rewriter.lifter.add_row(&form.normalized(), limits.lower, limits.upper);
            rewriter.add_factored(index);
        }
    }
    rewriter.link_monomials();
    rewriter.bound_means();
    let objective = rewriter.row(graph.objective, budget).normalized();
    budget.spend(30 * graph.size());
    rewriter.has_changed.then(|| rewriter.lifter.finish(&objective).pruned())
}

impl Rewriter<'_> {
    fn add(&self, form: &mut Sum, column: usize, weight: f64) {
        match column.checked_sub(self.graph.variable_count) {
            Some(place) => form.add_scaled(&self.forms[place], weight),
            None => form.linear.push((column, weight)),
        }
    }

    fn form(&self, old: &Sum) -> Sum {
        let mut form = Sum { weight_error: old.weight_error, ..old.offset().into() };
        old.linear.iter().for_each(|&(column, weight)| self.add(&mut form, column, weight));
        form
    }

    fn argument(&mut self, x: Argument) -> Argument {
        if x.column < self.graph.variable_count { x } else { self.lifter.argument(self.form(&x.into())) }
    }

    fn range(&self, x: Argument) -> Interval {
        x.image(self.ranges[x.column])
    }

    fn unary(&mut self, op: Unary, x: Argument) -> Sum {
        let x = self.argument(x);
        if op == Unary::Power(1.0) { x.into() } else { Sum::variable(self.lifter.unary(op, x)) }
    }

    fn unary_of_form(&mut self, op: Unary, form: Sum) -> Sum {
        let x = self.lifter.argument(form);
        Sum::variable(self.lifter.unary(op, x))
    }

    fn product(&mut self, a: Sum, b: Sum) -> Sum {
        let (a, b) = (self.lifter.argument(a), self.lifter.argument(b));
        Sum::variable(self.lifter.binary(Binary::Mul, a, b))
    }

    fn copied(&mut self, column: usize, budget: &mut Budget) -> Sum {
        match self.graph.definitions[column] {
            Definition::Variable | Definition::Opaque => Sum::variable(self.lifter.opaque()),
            Definition::Sum(row) => {
                let form = self.row(row, budget);
                self.lifter.argument(form).into()
            }
            Definition::Unary(op, x) => self.unary(op, x),
            Definition::Binary(op, a, b) => {
                let (a, b) = (self.argument(a), self.argument(b));
                Sum::variable(self.lifter.binary(op, a, b))
            }
        }
    }

    fn simplified(&mut self, column: usize) -> Option<Sum> {
        let side = self.needs.of_column[column].single();
        let simpler = match self.graph.definitions[column] {
            Definition::Unary(op, x) => self.chord(x.column, |at| op.value(x.value(at))).or_else(|| {
                let inner = (op == Unary::Ln).then(|| self.monomials.of_argument(x))?;
                (inner.factors.len() > 1 && inner.exponent_sign().is_some())
                    .then(|| self.logarithm(&inner))?
            }),
            Definition::Binary(op, a, b) if a.column == b.column => self
                .chord(a.column, |at| op.value(a.value(at), b.value(at)))
                .or_else(|| self.of_one_column(op, a, b, side)),
            Definition::Binary(Binary::Pow, a, b) if self.range(a).lower > 0.0 => {
                let logarithm = self.unary(Unary::Ln, a);
                let exponent = self.product(logarithm, self.form(&b.into()));
                Some(self.unary_of_form(Unary::Exp, exponent))
            }
            _ => None,
        };
        simpler.or_else(|| self.simplified_monomial(column, side))
    }

    /// A function of a column with only two values is a line.
    fn chord(&self, column: usize, function: impl Fn(f64) -> f64) -> Option<Sum> {
        let range = self.ranges[column];
        if !self.graph.integer[column] || range.width() != 1.0 {
            return None;
        }
        let first = function(range.lower);
        let slope = function(range.upper) - first;
        let line = Argument { column, scale: slope, offset: first - slope * range.lower };
        let is_exact = |at: f64| (line.value(at) - function(at)).abs() <= CHORD_ERROR * function(at).abs();
        (is_exact(range.lower) && is_exact(range.upper)).then(|| self.form(&line.into()))
    }

    fn of_one_column(&mut self, op: Binary, a: Argument, b: Argument, side: Option<Side>) -> Option<Sum> {
        match op {
            // In an equality the factors are kept, since they show where the product is zero.
            Binary::Mul if side.is_some() => {
                let (first, second) = (a.offset / a.scale, b.offset / b.scale);
                let centred = Argument { column: a.column, scale: 1.0, offset: 0.5 * (first + second) };
                let square = self.unary(Unary::Power(2.0), centred);
                Some((square - Sum::constant(0.25 * (first - second).powi(2))) * (a.scale * b.scale))
            }
            Binary::Div => {
                let ratio = a.scale / b.scale;
                Some(self.unary(Unary::Power(-1.0), b) * (a.offset - ratio * b.offset) + Sum::constant(ratio))
            }
            _ => None,
        }
    }

    fn simplified_monomial(&mut self, column: usize, side: Option<Side>) -> Option<Sum> {
        let monomial = self.monomials.of(column)?;
        if let Some((twin, ratio)) = self.monomials.earlier_twin(column) {
            return Some(self.form(&Sum::variable(twin)) * ratio);
        }
        let is_long_and_convex = monomial.factors.len() >= LONG_PRODUCT
            && monomial.exponent_sign() == Some(-1.0)
            && side == monomial.convex_side();
        // The logarithm of a product to maximise is concave, and only the exponential is left to split.
        let is_maximised = matches!(self.graph.entries(self.graph.objective), [only] if only.0 == column)
            && monomial.factors.len() > 1
            && monomial.exponent_sign() == Some(1.0)
            && side == Some(Side::of_sign(-monomial.coefficient))
            && side != monomial.convex_side()
            && monomial.least_base(self.ranges) > 0.0;
        let suits_logarithms = is_long_and_convex || is_maximised;
        if !suits_logarithms && !monomial.is_simpler {
            return None;
        }
        let Monomial { coefficient, factors, .. } = monomial.clone();
        let unit = Monomial { coefficient: 1.0, factors, is_simpler: false };
        if suits_logarithms && let Some(logarithm) = self.logarithm(&unit) {
            return Some(self.unary_of_form(Unary::Exp, logarithm) * coefficient);
        }
        let powers: Vec<Sum> =
            unit.factors.iter().map(|&(base, p)| self.unary(Unary::Power(p), base)).collect();
        let product = powers.into_iter().reduce(|a, b| self.product(a, b));
        Some(product.unwrap_or(Sum::constant(1.0)) * coefficient)
    }

    fn logarithm(&mut self, monomial: &Monomial) -> Option<Sum> {
        if monomial.coefficient <= 0.0 || monomial.least_base(self.ranges) <= 0.0 {
            return None;
        }
        let terms = monomial.factors.iter().map(|&(base, exponent)| self.unary(Unary::Ln, base) * exponent);
        Some(terms.fold(Sum::constant(monomial.coefficient.ln()), |total, term| total + term))
    }

    fn bound_means(&mut self) {
        let Self { graph, ranges, .. } = *self;
        let columns =
            || (graph.variable_count..graph.column_count()).filter(|&column| !graph.optional[column]);
        // A row on the quotient of a relative entropy would bring that nonconvex term back into the relaxation.
        let shapes = columns().filter_map(|column| match graph.definitions[column] {
            Definition::Binary(Binary::Mul, a, b) => Shape::entropy(graph, ranges, column, a, b),
            _ => None,
        });
        let covered: FxHashSet<Vec<usize>> =
            shapes.map(|shape| shape.inputs.iter().map(|x| x.column).collect()).collect();
        let is_covered = |column: usize| {
            !covered.is_empty() && covered.contains(&graph.operands(column).collect::<Vec<_>>())
        };
        for column in columns().filter(|&column| !is_covered(column)) {
            let is_news = |range: &Interval| range.hull(ranges[column]) != *range;
            if let Some(range) = mean_range(graph, ranges, column).filter(is_news) {
                self.lifter.add_row(
                    &self.form(&Sum::variable(column)).normalized(),
                    range.lower,
                    range.upper,
                );
                self.has_changed = true;
            }
        }
    }

    /// Ties a product that must be large to one that must be small and divides it, as a volume to an area. That bounds
    /// the factor between them from below, where `x * y` alone would let one factor vanish as the other runs off.
    fn link_monomials(&mut self) {
        let is_open = |monomial: &Monomial| {
            let mut bases = monomial.factors.iter().map(|factor| self.range(factor.0));
            monomial.factors.len() > 1
                && monomial.coefficient > 0.0
                && monomial.exponent_sign() == Some(1.0)
                && monomial.least_base(self.ranges) >= 0.0
                && bases.any(|range| !range.is_bounded())
        };
        let open: Vec<(usize, Monomial)> = (self.graph.variable_count..self.graph.column_count())
            .filter_map(|column| {
                Some((column, self.monomials.of(column).filter(|own| is_open(own))?.clone()))
            })
            .take(MOST_LINKED)
            .collect();
        for ((small, divisor), (large, dividend)) in
            open.iter().flat_map(|a| open.iter().map(move |b| (a, b)))
        {
            let needs = &self.needs.of_column;
            let quotient = dividend.over(divisor);
            if let [(base, 1.0)] = quotient.factors[..]
                && needs[*small].has(Side::Under)
                && needs[*large].has(Side::Over)
            {
                let product = self.product(self.form(&Sum::variable(*small)), self.form(&base.into()));
                let excess =
                    self.form(&Sum::variable(*large)) - product * (quotient.coefficient * (1.0 + LINK_SLACK));
                self.lifter.add_row(&excess.normalized(), f64::NEG_INFINITY, 0.0);
                self.has_changed = true;
            }
        }
    }
}
