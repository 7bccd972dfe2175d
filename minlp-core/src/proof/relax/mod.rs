//! The linear relaxation of a graph, kept in step with the bounds of the node being solved.
//!
//! Convex terms get tangents, which hold everywhere. Each nonconvex term owns a row or two, which are
//! rewritten for the bounds of each node.

mod build;
mod cycles;
mod indicators;
mod inequality;
mod lines;
mod multilinear;
mod planes;
mod product_cuts;
mod products;
mod rlt;
mod tangents;
#[cfg(test)]
mod tests;
mod vertex;

use std::ops::Range;

use inequality::Inequality;
use lines::Curve;
pub use multilinear::MultilinearCuts;
pub use product_cuts::{ProductCuts, ProductFinder};
pub use tangents::Target;
use tangents::{ConvexCurve, RotatedCone, separate_shape};
pub use vertex::Vertex;

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::base::tolerances::CUT_VIOLATION;
use crate::model::fbbt::Fbbt;
use crate::model::graph::{Argument, Definition};
use crate::numerics::lp::Lp;
use crate::proof::convexity::{Side, Structure};
use crate::proof::cut_pool::{Cut, CutPool, Scope};

/// A bound further out than this is left out of the linear program.
const FURTHEST_BOUND: f64 = 1e15;
/// A term's rows stay as they are while each range keeps this share of the width that they were written for.
const STILL_TIGHT: f64 = 0.98;
/// A cut that holds in one node only must be violated by this share, since it is soon thrown away.
const LOCAL_CUT_SHARE: f64 = 1e-4;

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
#[derive(Clone, Debug)]
pub struct Relaxation {
    pub structure: Structure,
    pub lp: Lp,
    /// The first rows, this many, are the graph's own.
    pub model_rows: usize,
    pub terms: Vec<Term>,
    curves: Vec<ConvexCurve>,
    cones: Vec<RotatedCone>,
    pub pool: CutPool,
    /// How often the ranges have shrunk by much, after which cuts that had stalled may pay again.
    pub big_tightenings: u32,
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

    /// Whether a row of the program, as it stands, holds in the whole tree.
    pub fn holds_everywhere(&self, row: usize) -> bool {
        let owner = self.terms.get(self.terms.partition_point(|term| term.rows.end <= row));
        let Some(term) = owner.filter(|term| term.rows.contains(&row)) else {
            return !self.pool.is_local(row);
        };
        let columns =
            watched(term.column, self.structure.graph.definitions[term.column]).into_iter().flatten();
        columns.zip(term.written_for).all(|(column, written)| written.hull(self.range(column)) == written)
    }

    /// Takes the bounds of `propagator`, which must be those of the root, for the ranges in the whole tree.
    pub fn narrow_ranges(&mut self, propagator: &Fbbt) {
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
    pub fn follow_column(&mut self, column: usize, propagator: &Fbbt) {
        let (lower, upper) = usable_bounds(propagator.bounds(column));
        if self.lp.bounds(column) != (lower, upper) {
            self.lp.set_bounds(column, lower, upper);
        }
    }

    /// Makes the program a relaxation on the bounds of `propagator`. Returns how many terms' rows changed.
    pub fn follow(&mut self, propagator: &Fbbt, budget: &mut Budget) -> usize {
        let columns = self.structure.ranges.len();
        for (column, (&lower, &upper)) in
            propagator.lower()[..columns].iter().zip(propagator.upper()).enumerate()
        {
            if self.lp.bounds(column) != (lower, upper) {
                self.follow_column(column, propagator);
            }
        }
        let Structure { graph, ranges, .. } = &self.structure;
        self.pool.drop_invalid(&mut self.lp, |column| propagator.bounds(column));
        let mut rewritten = 0;
        for term in &mut self.terms {
            let definition = graph.definitions[term.column];
            let Some(watched) = watched(term.column, definition) else { continue };
            let is_bounded_product = matches!(definition, Definition::Binary(Binary::Mul, ..))
                && watched.iter().all(|&column| ranges[column].is_bounded());
            // Its rows are exact at both values of a binary, so fixing that changes nothing.
            let bounds = |column: usize| {
                let is_exact = is_bounded_product && graph.integer[column] && ranges[column].width() == 1.0;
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
        budget.spend(2 * columns + 12 * self.terms.len() + 300 * rewritten);
        rewritten
    }

    pub fn has_convex_terms(&self) -> bool {
        !(self.curves.is_empty() && self.cones.is_empty() && self.structure.shapes.is_empty())
    }

    /// The tangents at `near` that cut off the target.
    pub fn tangents(&self, near: &[f64], target: Target, budget: &mut Budget) -> Vec<Cut> {
        let structure = &self.structure;
        let mut cuts: Vec<Inequality> =
            self.curves.iter().filter_map(|curve| curve.separate(near, target)).collect();
        cuts.extend(self.cones.iter().filter_map(|cone| cone.separate(near, target)));
        cuts.extend(
            structure.shapes.iter().filter_map(|shape| separate_shape(structure, shape, near, target)),
        );
        budget
            .spend(60 * (self.curves.len() + self.cones.len()) + 250 * (structure.shapes.len() + cuts.len()));
        let tidied = cuts.into_iter().filter_map(|cut| cut.tidied(|column| self.range(column)));
        tidied
            .filter(|cut| cut.is_violated(target.point, 0.0))
            .map(|cut| cut.into_cut(Scope::Global))
            .collect()
    }

    /// Cuts that `point` violates and that hold within the present bounds only.
    pub fn envelope_cuts(&self, point: &[f64], propagator: &Fbbt, budget: &mut Budget) -> Vec<Cut> {
        budget.spend(5 * self.terms.len());
        let violated = |(cut, scope): (Inequality, Scope)| {
            budget.spend(200);
            let cut = cut.tidied(|column| self.range(column))?;
            cut.is_violated(point, LOCAL_CUT_SHARE).then(|| cut.into_cut(scope))
        };
        self.terms
            .iter()
            .filter_map(|term| self.envelope_cut(term, point, propagator))
            .filter_map(violated)
            .collect()
    }

    fn envelope_cut(&self, term: &Term, point: &[f64], propagator: &Fbbt) -> Option<(Inequality, Scope)> {
        let Term { column, side, .. } = *term;
        let bounded = |x: Argument| (x.column, propagator.bounds(x.column));
        let at = |x: Argument| x.value(point[x.column]);
        match self.structure.graph.definitions[column] {
            Definition::Unary(op, x)
                if side.sign() * (op.value(at(x)) - point[column]) > CUT_VIOLATION.absolute =>
            {
                let curve = Curve { column, side, op, x };
                Some((
                    curve.cut(curve.support(curve.range(bounded(x).1), at(x))?),
                    Scope::Local([bounded(x); 2]),
                ))
            }
            Definition::Binary(Binary::Div, a, b) if side == Side::Under => {
                let dividend = a.image(bounded(a).1);
                let is_positive = dividend.lower >= 0.0 && b.image(bounded(b).1).lower >= 0.0;
                let cut =
                    is_positive.then(|| planes::under_quotient(column, (a, dividend), b, (at(a), at(b))))?;
                Some((cut, Scope::Local([bounded(a), bounded(b)])))
            }
            _ => None,
        }
    }
}
