//! Tangents to a harmonic mean whose fraction is multiplied out, as in the perspective of a queue's `q / (1 + q)`.
//!
//! `a z y + b z x <= x y` has three nonconvex products. For `x, y >= 0` it says `z <= 1 / (a / x + b / y)`, which is
//! concave: the least over `t` of `t^2 x / a + (1 - t)^2 y / b`.

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::separator::{Separator, Stage};
use crate::base::budget::Budget;
use crate::base::math::op::Binary;
use crate::base::tolerances::CUT_VIOLATION;
use crate::model::graph::{Definition, Entry, Graph};
use crate::proof::cut_pool::{Cut, Scope};
use crate::proof::tree::workspace::Workspace;

/// A `t` nearer to an end would give a weight too small for the simplex method.
const LEAST_SHARE: f64 = 1e-3;
/// Of the violation that other cuts must have. Where the mean levels off, a small miss is a large one in `x`.
const VIOLATION_SHARE: f64 = 0.1;
/// The weights of a cut are raised by this share, for the dozen roundings on the way to them.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// `z <= 1 / (a / x + b / y)`, where the `parts` are `(x, 1 / a)` and `(y, 1 / b)`, rounded up.
#[derive(Clone)]
struct HarmonicMean {
    z: usize,
    parts: [Entry; 2],
}

#[derive(Clone, Default)]
pub struct HarmonicMeans(Option<Vec<HarmonicMean>>);

/// The entries of each constraint with `N` of them, for each way in which it says that they add up to at most zero.
fn homogeneous_rows<const N: usize>(graph: &Graph) -> impl Iterator<Item = ([Entry; N], f64)> + '_ {
    let exact =
        graph.rows.iter().enumerate().filter(|(_, row)| row.defines.is_none() && row.constant_error == 0.0);
    exact.flat_map(move |(index, row)| {
        let signs = [(1.0, row.upper), (-1.0, row.lower)].into_iter().filter(|side| side.1 == row.constant);
        signs.filter_map(move |(sign, _)| {
            let entries: [Entry; N] = graph.entries(index).try_into().ok()?;
            let mut signed = entries.map(|(column, weight)| (column, sign * weight));
            signed.sort_by(|a, b| b.1.total_cmp(&a.1));
            Some((signed, row.weight_error))
        })
    })
}

fn find(workspace: &Workspace) -> Vec<HarmonicMean> {
    let graph = &*workspace.graph;
    let is_upper_bound = |[first, second]: &[Entry; 2]| first.1 > 0.0 && second.1 < 0.0;
    let bounded_by: FxHashSet<(usize, usize)> =
        homogeneous_rows(graph).map(|row| row.0).filter(is_upper_bound).map(|[z, y]| (z.0, y.0)).collect();
    let product = |(column, weight): Entry| match graph.definitions[column] {
        Definition::Binary(Binary::Mul, a, b) if a.offset == 0.0 && b.offset == 0.0 => {
            Some(([a.column, b.column], weight * a.scale * b.scale))
        }
        _ => None,
    };
    let mean = |(entries, error): ([Entry; 3], f64)| {
        let [(first, a), (second, b), (both, c)] =
            [product(entries[0])?, product(entries[1])?, product(entries[2])?];
        let z = first.into_iter().find(|factor| second.contains(factor))?;
        let [y, x] = [first, second].map(|factors| factors[usize::from(factors[0] == z)]);
        let least = |column: usize| workspace.root_range(column).lower;
        // With both at zero the row says nothing of `z`, so something else must.
        let holds_at_zero = [x, y].iter().any(|&own| least(own) > 0.0 || bounded_by.contains(&(z, own)));
        let is_triangle = (both == [x, y] || both == [y, x]) && x != y && x != z && y != z;
        let has_signs = a > 0.0 && b > 0.0 && c < 0.0 && least(x) >= 0.0 && least(y) >= 0.0;
        let scale = -c * (1.0 + ROUNDING + 4.0 * error);
        (is_triangle && has_signs && holds_at_zero)
            .then_some(HarmonicMean { z, parts: [(x, scale / a), (y, scale / b)] })
    };
    homogeneous_rows(graph).filter_map(mean).collect()
}

impl HarmonicMean {
    fn tangent(&self, point: &[f64], share: f64) -> Option<Cut> {
        let [first, second] = self.parts.map(|(column, weight)| weight * point[column].max(0.0));
        let t = if second > 0.0 {
            (second / (first + second)).clamp(LEAST_SHARE, 1.0 - LEAST_SHARE)
        } else {
            0.0
        };
        let t = if first > 0.0 { t } else { 1.0 };
        let [(x, x_weight), (y, y_weight)] = self.parts;
        let excess = point[self.z] - t * t * first - (1.0 - t) * (1.0 - t) * second;
        (excess > CUT_VIOLATION.absolute.max(share * point[self.z])).then(|| Cut {
            entries: smallvec![(self.z, 1.0), (x, -t * t * x_weight), (y, -(1.0 - t) * (1.0 - t) * y_weight)],
            upper: 0.0,
            scope: Scope::Global,
        })
    }
}

impl Separator for HarmonicMeans {
    fn name(&self) -> &'static str {
        "harmonic_means"
    }

    fn is_due(&mut self, stage: Stage, workspace: &Workspace, _: &Budget) -> bool {
        matches!(stage, Stage::Node { .. })
            && !workspace.relaxation.terms.is_empty()
            && !self.0.get_or_insert_with(|| find(workspace)).is_empty()
    }

    fn separate(&mut self, stage: Stage, workspace: &mut Workspace, budget: &mut Budget) -> Vec<Cut> {
        let (Stage::Node { violation, .. }, Some(means)) = (stage, &self.0) else { return Vec::new() };
        let cuts: Vec<Cut> = means
            .iter()
            .filter_map(|mean| mean.tangent(&workspace.point, VIOLATION_SHARE * violation))
            .collect();
        budget.spend(20 * means.len() + 250 * cuts.len());
        cuts
    }
}
