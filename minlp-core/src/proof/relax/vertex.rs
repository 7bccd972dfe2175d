//! A vertex of the linear program in terms that outlast it, so that a like program can start there.

use rustc_hash::FxHashMap;

use super::Relaxation;
use super::tangents::ConvexCurve;
use crate::base::budget::Budget;
use crate::proof::cut_pool::{Cut, Scope};
use crate::proof::reuse::{Hint, Lineage, Matching, Shape};

/// Steps in the search for the place where a curve has a slope. One does for a square.
const NEWTON_STEPS: usize = 8;
/// Slopes that differ by less than this share are the same.
const SAME_SLOPE: f64 = 1e-8;
/// The last bits of a slope, which are left out when tangents are compared.
const UNCERTAIN_BITS: u32 = 30;

/// The recipe of a tangent. It is known by its slope, which is what the duals rest on.
#[derive(Clone, Copy, Debug)]
struct Tangent {
    /// The curve's own.
    column: usize,
    slope: f64,
}

impl Tangent {
    fn key(self) -> (usize, u64) {
        (self.column, self.slope.to_bits() >> UNCERTAIN_BITS)
    }
}

#[derive(Debug, Default)]
pub struct Vertex {
    /// Twice each column that it rests on, plus one at the upper bound. The permanent rows follow the graph's columns.
    held: Vec<u32>,
    tangents: Vec<Tangent>,
}

impl Hint for Vertex {
    /// A trial costs little more than a leaf.
    const MERGE_PERIOD: usize = 4;

    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.held[..]) + size_of_val(&self.tangents[..])
    }
}

impl Vertex {
    /// The same in a graph of this many `columns`.
    pub fn moved(&self, matching: &Matching, columns: usize) -> Self {
        let place = |old: usize| match old.checked_sub(matching.columns.len()) {
            None => matching.columns[old],
            Some(row) => matching.rows[row].map(|row| columns + row),
        };
        let held = self.held.iter().filter_map(|&code| Some(2 * place(code as usize / 2)? as u32 + code % 2));
        let moved = |own: &Tangent| Some(Tangent { column: matching.columns[own.column]?, ..*own });
        Self { held: held.collect(), tangents: self.tangents.iter().filter_map(moved).collect() }
    }
}

impl ConvexCurve {
    /// Where its tangent has about this `slope` in the column of the argument.
    fn place_of(&self, slope: f64) -> Option<f64> {
        let curve = self.curve;
        let wanted = curve.side.sign() * slope / curve.x.scale;
        let (mut range, mut at) = (self.range, self.range.centre());
        for _ in 0..NEWTON_STEPS {
            let [_, first, second] = curve.op.jet(at);
            if (first - wanted).abs() <= SAME_SLOPE * wanted.abs() {
                break;
            }
            *(if curve.side.sign() * (first - wanted) > 0.0 { &mut range.upper } else { &mut range.lower }) =
                at;
            let next = at + (wanted - first) / second;
            at = if self.range.clamp(next) == range.clamp(next) { range.clamp(next) } else { range.centre() };
        }
        Some(at).filter(|at| at.is_finite())
    }
}

impl Relaxation {
    /// Its columns and permanent rows.
    pub fn shape(&self, lineage: &Lineage) -> Shape {
        let mut shape = Shape::new(self.structure.graph.clone(), lineage);
        for row in 0..self.pool.first_row() {
            let owner = self.terms.get(self.terms.partition_point(|term| term.rows.end <= row));
            if let Some(term) = owner.filter(|term| term.rows.contains(&row)) {
                // Its entries change with the bounds.
                shape.add_row(4 + row - term.rows.start, [(term.column, term.side.sign())]);
            } else {
                let (lower, upper) = self.lp.row_bounds(row);
                let kind = usize::from(lower.is_finite()) + 2 * usize::from(upper.is_finite());
                shape.add_row(kind, self.lp.row(row).iter().copied());
            }
        }
        shape
    }

    fn curve_of(&self, column: usize) -> Option<&ConvexCurve> {
        let place = self.curves.binary_search_by_key(&column, |convex| convex.curve.column).ok()?;
        Some(&self.curves[place])
    }

    /// The recipe of a row, if it is a tangent to a curve.
    fn tangent_in(&self, row: usize) -> Option<Tangent> {
        let entries = Some(self.lp.row(row)).filter(|entries| entries.len() <= 3)?;
        let &(column, weight) = entries.last()?;
        let argument = self.curve_of(column)?.curve.x.column;
        let slope = entries.iter().find(|entry| entry.0 == argument).map_or(0.0, |entry| entry.1);
        Some(Tangent { column, slope: slope / weight.abs() })
    }

    /// Where the last solve ended.
    pub fn vertex(&self) -> Vertex {
        let (lp, columns) = (&self.lp, self.structure.graph.column_count());
        let mut vertex = Vertex { held: Vec::with_capacity(lp.column_count()), ..Vertex::default() };
        for (index, is_upper) in lp.held() {
            let place = match index.checked_sub(lp.column_count()) {
                None if index < columns => index,
                None => continue,
                Some(row) if row < self.pool.first_row() => columns + row,
                Some(row) => {
                    vertex.tangents.extend(self.tangent_in(row));
                    continue;
                }
            };
            vertex.held.push(2 * place as u32 + u32::from(is_upper));
        }
        vertex
    }

    /// Makes the next solve start from `vertex`. The columns and permanent rows of which it knows nothing, which are
    /// marked in `is_new`, stay as they are. Returns the tangents that it has added.
    pub fn move_to(&mut self, vertex: &Vertex, is_new: &[bool], budget: &mut Budget) -> Vec<Cut> {
        let (columns, first_cut) = (self.structure.graph.column_count(), self.pool.first_row());
        let first_row = self.lp.column_count();
        let pooled =
            (first_cut..self.lp.row_count()).filter_map(|row| Some((self.tangent_in(row)?.key(), row)));
        let mut rows: FxHashMap<(usize, u64), usize> = pooled.collect();
        let (mut cuts, mut held) = (Vec::new(), Vec::with_capacity(first_row));
        for tangent in &vertex.tangents {
            let row = rows.get(&tangent.key()).copied().or_else(|| {
                let convex = self.curve_of(tangent.column)?;
                let cut = self.if_mild(convex.cut_at(convex.place_of(tangent.slope)?))?;
                let row = self.lp.row_count() + cuts.len();
                cuts.push(cut.into_cut(Scope::Global));
                rows.insert(tangent.key(), row);
                Some(row)
            });
            held.extend(row.map(|row| (first_row + row, true)));
        }
        let index_of = |place: usize| place.checked_sub(columns).map_or(place, |row| first_row + row);
        held.extend(vertex.held.iter().map(|&code| (index_of(code as usize / 2), code % 2 == 1)));
        let is_unknown = |index: usize| match index.checked_sub(first_row) {
            None => is_new[..columns].get(index).is_none_or(|&is_new| is_new),
            Some(row) if row < first_cut => is_new[columns + row],
            Some(row) => self.lp.row(row).last().is_some_and(|own| own.0 >= columns || is_new[own.0]),
        };
        if self.lp.iterations() > 0 {
            held.extend(self.lp.held().filter(|own| is_unknown(own.0)));
        } else {
            let is_equality = |row: usize| self.lp.row_bounds(row).0 == self.lp.row_bounds(row).1;
            let equalities = (0..first_cut).filter(|&row| is_new[columns + row] && is_equality(row));
            held.extend(equalities.map(|row| (first_row + row, false)));
        }
        budget.spend(30 * rows.len() + 250 * cuts.len() + 8 * first_row);
        self.pool.add(&mut self.lp, &cuts);
        self.lp.hold(held);
        cuts
    }
}
