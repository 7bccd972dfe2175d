//! The linear relaxation of a graph, kept in step with the bounds of the node being solved.
//!
//! Convex terms get tangents, which hold everywhere. Each nonconvex term owns a row or two, which are
//! rewritten for the bounds of each node.

mod build;
mod cut;
mod cycles;
mod indicators;
mod joint;
mod lines;
mod multiplied;
mod planes;
mod pool;
mod products;
mod tangents;
#[cfg(test)]
mod tests;

use std::ops::Range;

use cut::Cut;
use lines::Curve;
use pool::{Pool, Scope};
use tangents::{ConvexCurve, RotatedCone, Target, separate_shape};

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::model::fbbt::Propagator;
use crate::model::graph::{Argument, Definition, Entry};
use crate::numerics::lp::Lp;
use crate::proof::convexity::{Side, Structure};

/// A bound further out than this is left out of the linear program.
const FURTHEST_BOUND: f64 = 1e15;
/// A term's rows stay as they are while each range keeps this share of the width that they were written for.
const STILL_TIGHT: f64 = 0.98;
/// A cut that holds in one node only must be violated by this share, since it is soon thrown away.
const LOCAL_CUT_SHARE: f64 = 1e-4;
/// The simplex method tightens its tolerance no further than by about this factor.
const FINE_MAGNIFICATION: f64 = 64.0;

/// One side of a definition that has rows of its own.
#[derive(Clone, Debug)]
pub struct Term {
    pub column: usize,
    pub side: Side,
    /// Whether its rows are exact.
    pub is_convex: bool,
    pub rows: Range<usize>,
    written_for: [Interval; 2],
}

/// The program's first columns are those of the graph.
#[derive(Debug)]
pub struct Relaxation {
    pub structure: Structure,
    pub lp: Lp,
    /// The first rows, this many, are the graph's own.
    pub model_rows: usize,
    pub terms: Vec<Term>,
    curves: Vec<ConvexCurve>,
    cones: Vec<RotatedCone>,
    pool: Pool,
    /// Made when first needed.
    joint: Option<joint::Joint>,
}

fn usable_bounds(range: Interval) -> (f64, f64) {
    let lower_end =
        |end: f64| if end < -FURTHEST_BOUND { f64::NEG_INFINITY } else { end.min(FURTHEST_BOUND) };
    (lower_end(range.lower), -lower_end(-range.upper))
}

/// The columns on whose bounds the rows of a definition depend.
fn watched(column: usize, definition: Definition) -> Option<[usize; 2]> {
    match definition {
        Definition::Unary(_, x) => Some([x.column; 2]),
        Definition::Binary(Binary::Div, _, b) => Some([column, b.column]),
        Definition::Binary(_, a, b) => Some([a.column, b.column]),
        _ => None,
    }
}

impl Relaxation {
    /// What the objective has beside the program's cost.
    pub fn offset(&self) -> f64 {
        let graph = &self.structure.graph;
        graph.rows[graph.objective].constant
    }

    /// The range of one of the program's columns in the whole tree.
    pub fn range(&self, column: usize) -> Interval {
        self.structure.ranges.get(column).copied().unwrap_or(Interval::NONNEGATIVE)
    }

    /// Takes the bounds of `propagator`, which must be those of the root, for the ranges in the whole tree.
    pub fn narrow_ranges(&mut self, propagator: &Propagator) {
        let ranges = self.structure.ranges.iter_mut().enumerate();
        ranges.for_each(|(column, range)| *range = propagator.bounds(column));
    }

    /// After a solve: for each column, about how fast the bound would rise if its definition pushed it further.
    /// A term's own column is the last in each of its rows.
    pub fn prices(&self) -> Vec<f64> {
        let lp = &self.lp;
        let mut prices = lp.reduced_costs().to_vec();
        for (row, &dual) in lp.duals().iter().enumerate().skip(self.model_rows).filter(|pair| *pair.1 != 0.0)
        {
            if let Some(&(column, weight)) = lp.row(row).last() {
                prices[column] += dual * weight;
            }
        }
        prices
    }

    /// Whether the rows of some term depend on the bounds of this column.
    pub fn is_watched(&self, column: usize) -> bool {
        let definitions = &self.structure.graph.definitions;
        self.terms.iter().any(|term| {
            watched(term.column, definitions[term.column]).is_some_and(|pair| pair.contains(&column))
        })
    }

    /// Gives one column the bounds that it has in `propagator`.
    pub fn follow_column(&mut self, column: usize, propagator: &Propagator) {
        let (lower, upper) = usable_bounds(propagator.bounds(column));
        if self.lp.bounds(column) != (lower, upper) {
            self.lp.set_bounds(column, lower, upper);
        }
    }

    /// Makes the program a relaxation on the bounds of `propagator`. Returns how many terms' rows changed.
    pub fn follow(&mut self, propagator: &Propagator, budget: &mut Budget) -> usize {
        let columns = self.structure.ranges.len();
        (0..columns).for_each(|column| self.follow_column(column, propagator));
        let Structure { graph, ranges, .. } = &self.structure;
        self.pool.drop_invalid(&mut self.lp, |column| propagator.bounds(column));
        let mut rewritten = 0;
        for term in &mut self.terms {
            let definition = graph.definitions[term.column];
            let Some(watched) = watched(term.column, definition) else { continue };
            let is_product = matches!(definition, Definition::Binary(Binary::Mul, ..));
            // A product's rows are exact at both values of a binary, so fixing that changes nothing.
            let bounds = |column: usize| {
                let is_exact = is_product && graph.integer[column] && ranges[column].width() == 1.0;
                if is_exact && watched[0] != watched[1] { ranges[column] } else { propagator.bounds(column) }
            };
            let present = watched.map(bounds);
            let still_fits = |(now, then): (&Interval, &Interval)| {
                now == then || (then.hull(*now) == *then && now.width() > STILL_TIGHT * then.width())
            };
            if present.iter().zip(&term.written_for).all(still_fits) {
                continue;
            }
            term.written_for = present;
            rewritten += 1;
            let valid_on = |column| if watched.contains(&column) { bounds(column) } else { ranges[column] };
            for (row, cut) in term.rows.clone().zip(planes::of(term.column, definition, term.side, bounds)) {
                match cut.and_then(|cut| cut.tidied(valid_on)) {
                    Some(cut) => self.lp.replace_row(row, &cut.entries, f64::NEG_INFINITY, cut.limit()),
                    None => self.lp.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY),
                }
            }
        }
        budget.spend(3 * columns + 12 * self.terms.len() + 300 * rewritten);
        rewritten
    }

    /// Adds a row that holds in the whole tree, and is dropped if it stays slack.
    pub fn add_cut(&mut self, entries: &[Entry], upper: f64) {
        self.lp.add_row(entries, f64::NEG_INFINITY, upper);
        self.pool.note(None);
    }

    /// Like `add_cut`, for a row that follows from integrality.
    pub fn add_integer_cut(&mut self, entries: &[Entry], upper: f64) {
        self.lp.add_row(entries, f64::NEG_INFINITY, upper);
        self.pool.note_integer_cut();
    }

    /// After `age_cuts`: drops those that the vertex does not rest on.
    pub fn drop_slack_integer_cuts(&mut self) {
        self.pool.drop_slack_integer_cuts(&mut self.lp);
    }

    pub fn drop_integer_cuts(&mut self) {
        self.pool.drop_integer_cuts(&mut self.lp);
    }

    /// After a solve: drops cuts that have long been slack.
    pub fn age_cuts(&mut self) {
        self.pool.age(&mut self.lp);
    }

    /// Adds the tangents at `near` that `point` violates by `share` of a term's value. Returns their number.
    pub fn add_tangents(&mut self, near: &[f64], point: &[f64], share: f64, budget: &mut Budget) -> usize {
        self.add_tangents_for(near, Target { point, share, magnification: 1.0 }, budget)
    }

    /// Adds tangents that `point` violates by less than the simplex method would notice in an ordinary row.
    pub fn add_fine_tangents(&mut self, point: &[f64], share: f64, budget: &mut Budget) -> usize {
        self.add_tangents_for(point, Target { point, share, magnification: FINE_MAGNIFICATION }, budget)
    }

    fn add_tangents_for(&mut self, near: &[f64], target: Target, budget: &mut Budget) -> usize {
        let (point, structure) = (target.point, &self.structure);
        let mut cuts: Vec<Cut> =
            self.curves.iter().filter_map(|curve| curve.separate(near, target)).collect();
        cuts.extend(self.cones.iter().filter_map(|cone| cone.separate(near, target)));
        cuts.extend(
            structure.shapes.iter().filter_map(|shape| separate_shape(structure, shape, near, target)),
        );
        budget
            .spend(60 * (self.curves.len() + self.cones.len()) + 250 * (structure.shapes.len() + cuts.len()));
        let rows = self.lp.row_count();
        for cut in cuts {
            if let Some(cut) =
                cut.tidied(|column| self.range(column)).filter(|cut| cut.is_violated(point, 0.0))
            {
                self.add_cut(&cut.entries, cut.limit());
            }
        }
        self.lp.row_count() - rows
    }

    /// Adds cuts that `point` violates and that hold within the present bounds only. Returns their number.
    pub fn add_local_cuts(&mut self, point: &[f64], propagator: &Propagator, budget: &mut Budget) -> usize {
        let rows = self.lp.row_count();
        for index in 0..self.terms.len() {
            let Some((cut, scope)) = self.local_cut(&self.terms[index], point, propagator) else { continue };
            budget.spend(200);
            if let Some(cut) = cut.tidied(|column| self.range(column))
                && cut.is_violated(point, LOCAL_CUT_SHARE)
            {
                self.lp.add_row(&cut.entries, f64::NEG_INFINITY, cut.limit());
                self.pool.note(Some(scope));
            }
        }
        budget.spend(5 * self.terms.len());
        self.lp.row_count() - rows
    }

    fn local_cut(&self, term: &Term, point: &[f64], propagator: &Propagator) -> Option<(Cut, Scope)> {
        let Term { column, side, .. } = *term;
        let bounded = |x: Argument| (x.column, propagator.bounds(x.column));
        let at = |x: Argument| x.value(point[x.column]);
        match self.structure.graph.definitions[column] {
            Definition::Unary(op, x)
                if side.sign() * (op.value(at(x)) - point[column]) > cut::LEAST_VIOLATION =>
            {
                let curve = Curve { column, side, op, x };
                Some((curve.cut(curve.support(curve.range(bounded(x).1), at(x))?), [bounded(x); 2]))
            }
            Definition::Binary(Binary::Div, a, b) if side == Side::Under => {
                let dividend = a.image(bounded(a).1);
                let is_positive = dividend.lower >= 0.0 && b.image(bounded(b).1).lower >= 0.0;
                let cut =
                    is_positive.then(|| planes::under_quotient(column, (a, dividend), b, (at(a), at(b))))?;
                Some((cut, [bounded(a), bounded(b)]))
            }
            _ => None,
        }
    }
}
