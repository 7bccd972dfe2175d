//! The first linear program: the graph's rows, a place for each plane, and a few tangents.

use super::inequality::Inequality;
use super::lines::Curve;
use super::tangents::{ConvexCurve, RotatedCone, shape_cut};
use super::{Relaxation, Term, indicators, planes, usable_bounds};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::tolerances::NEGLIGIBLE_ROW_ERROR;
use crate::model::fbbt::Fbbt;
use crate::model::graph::{Argument, Definition, Entry, LinearRow};
use crate::numerics::lp::Lp;
use crate::proof::convexity::{Cone, Structure};
use crate::proof::cut_pool::Scope;

/// The first tangents touch no further out than this, and are no steeper: they would spoil the scaling.
const FIRST_REACH: f64 = 1e6;

impl Relaxation {
    /// The relaxation on the present bounds of `propagator`, which must be those of the root.
    pub fn new(structure: Structure, propagator: &mut Fbbt, budget: &mut Budget) -> Self {
        let graph = std::sync::Arc::clone(&structure.graph);
        let mut cone_rows = Vec::new();
        let mut column_count = graph.column_count();
        let cones =
            structure.cones.iter().flat_map(|cone| split(cone, &mut column_count, &mut cone_rows)).collect();
        let mut cost = vec![0.0; column_count];
        graph.entries(graph.objective).iter().for_each(|&(column, weight)| cost[column] = weight);
        let bounds = |column| {
            if column < graph.column_count() {
                usable_bounds(propagator.bounds(column))
            } else {
                (0.0, f64::INFINITY)
            }
        };
        let (lower, upper) = (0..column_count).map(bounds).unzip();
        let mut lp = Lp::new(cost, lower, upper);
        for (index, row) in graph.rows.iter().enumerate() {
            if structure.is_row_needed[index] && index != graph.objective {
                let limits = program_limits(row, graph.entries(index));
                lp.add_row(graph.entries(index), limits.lower, limits.upper);
            }
        }
        cone_rows.iter().for_each(|(entries, upper)| _ = lp.add_row(entries, f64::NEG_INFINITY, *upper));
        let mut relaxation = Self {
            structure,
            model_rows: lp.row_count(),
            lp,
            terms: Vec::new(),
            curves: Vec::new(),
            cones,
            big_tightenings: 0,
            pool: Default::default(),
        };
        relaxation.add_terms();
        indicators::find(&graph, &mut relaxation.curves, propagator, budget);
        relaxation.follow(propagator, budget);
        relaxation.add_first_tangents();
        relaxation.pool.start_at(relaxation.lp.row_count());
        budget.spend(30 * graph.size() + 150 * relaxation.lp.row_count());
        relaxation
    }

    fn add_terms(&mut self) {
        let Structure { graph, enforced, ranges, .. } = &self.structure;
        for (column, sides) in enforced.iter().enumerate() {
            for side in sides.iter() {
                let is_convex = self.structure.is_convex_side(column, side);
                match graph.definitions[column] {
                    Definition::Sum(_) => {}
                    Definition::Unary(op, x) if is_convex => {
                        let curve = Curve { column, side, op, x };
                        let (range, is_integer) = (curve.range(ranges[x.column]), graph.integer[x.column]);
                        self.curves.push(ConvexCurve { curve, range, is_integer, indicator: None });
                    }
                    definition => {
                        let first_row = self.lp.row_count();
                        for _ in 0..planes::count(definition) {
                            self.lp.add_row(&[], f64::NEG_INFINITY, f64::INFINITY);
                        }
                        let rows = first_row..self.lp.row_count();
                        self.terms.push(Term {
                            column,
                            side,
                            is_convex,
                            rows,
                            written_for: [Interval::EMPTY; 2],
                        });
                    }
                }
            }
        }
    }

    fn add_first_tangents(&mut self) {
        let mut cuts: Vec<Inequality> = Vec::new();
        for convex in &self.curves {
            let (range, centre) = (convex.range, convex.range.centre());
            let step = centre.abs().max(1.0);
            let end = |end: f64, sign: f64| if end.abs() < FIRST_REACH { end } else { sign * step };
            let mut places = vec![end(range.lower, -1.0), centre, end(range.upper, 1.0)];
            places.truncate(if convex.is_integer && range.width() <= 2.0 * convex.curve.x.scale.abs() {
                2
            } else {
                3
            });
            cuts.extend(places.into_iter().map(|at| convex.cut_at(at)));
        }
        for cone in &self.cones {
            let root = cone.root.image(self.range(cone.root.column));
            let signs = [(root.lower < 0.0, -1.0), (root.upper > 0.0, 1.0)];
            cuts.extend(signs.into_iter().filter(|sign| sign.0).map(|sign| cone.cut_at(sign.1)));
        }
        let origin = vec![0.0; self.structure.ranges.len()];
        cuts.extend(
            self.structure.shapes.iter().map(|shape| shape_cut(&self.structure, shape, &origin, 1.0)),
        );
        for cut in cuts {
            if let Some(cut) = self.if_mild(cut) {
                self.lp.add_row(&cut.entries, f64::NEG_INFINITY, cut.limit());
            }
        }
    }

    /// Adds the tangents at values of the variables near which the optimum is likely to be.
    pub fn add_tangents_at(&mut self, mut point: Vec<f64>, budget: &mut Budget) {
        let structure = &self.structure;
        structure.graph.complete(&mut point);
        let mut cuts: Vec<Inequality> =
            self.curves.iter().map(|convex| convex.cut_at(convex.place(&point))).collect();
        let at = |x: Argument| x.value(point[x.column]);
        cuts.extend(self.cones.iter().map(|cone| cone.cut_at(at(cone.root) / at(cone.second))));
        cuts.extend(structure.shapes.iter().map(|shape| shape_cut(structure, shape, &point, 0.0)));
        budget.spend(4 * structure.graph.size() + 250 * cuts.len());
        let cuts: Vec<_> =
            cuts.into_iter().filter_map(|cut| Some(self.if_mild(cut)?.into_cut(Scope::Global))).collect();
        self.pool.add(&mut self.lp, &cuts);
    }

    /// A flat tangent says no more than the bounds do.
    pub(super) fn if_mild(&self, cut: Inequality) -> Option<Inequality> {
        cut.tidied(|column| self.range(column))
            .filter(|cut| cut.entries.len() > 1 && cut.steepness() < FIRST_REACH)
    }
}

/// The limits of a row's entries. They stay as they are where their error is negligible, so that an equality stays
/// one and a whole limit stays whole.
fn program_limits(row: &LinearRow, entries: &[Entry]) -> Interval {
    let steepness = entries.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
    let constant = Interval::point(row.constant);
    if row.constant_error > NEGLIGIBLE_ROW_ERROR.absolute * steepness.min(1.0) {
        row.limits() - constant
    } else if row.lower == row.upper {
        Interval::point(row.lower - row.constant)
    } else {
        Interval::new(row.lower, row.upper) - constant
    }
}

/// A cone as one of three dimensions for each square, on new columns that share the first factor.
/// Tangents to those converge far faster (Vielma, Dunning, Huchette and Lubin, 2017).
fn split(cone: &Cone, column_count: &mut usize, rows: &mut Vec<(Vec<Entry>, f64)>) -> Vec<RotatedCone> {
    let Cone { first, second, .. } = *cone;
    let constant = Argument { scale: 0.0, offset: cone.constant.sqrt(), ..second };
    let roots: Vec<Argument> =
        cone.squares.iter().copied().chain((cone.constant > 0.0).then_some(constant)).collect();
    if let [root] = roots[..] {
        return vec![RotatedCone { root, first, second }];
    }
    let shares = *column_count..*column_count + roots.len();
    *column_count = shares.end;
    let entries = shares.clone().map(|column| (column, 1.0)).chain([(first.column, -first.scale)]);
    rows.push((entries.collect(), first.offset));
    roots
        .into_iter()
        .zip(shares)
        .map(|(root, share)| RotatedCone { root, first: Argument::plain(share), second })
        .collect()
}
