//! Bounds that rounding error cannot break, from any row multipliers (Neumaier and Shcherbina, 2004).
//!
//! For multipliers `y`, `c'x = y'Ax + r'x` with `r = c - A'y`, and both terms have a least value within the
//! bounds. Each `r` is known only within its rounding error, which is charged against the result.

use super::data::{Bounds, Data};
use super::lists::Entry;

/// A bound of this size is too far to multiply rounding error by, and counts as missing.
const DISTANT: f64 = 1e9;
/// A reduced cost this small beside its terms is zero but for the accuracy of the simplex method.
const NEGLIGIBLE: f64 = 1e-9;
/// Towards a missing bound, a negligible reduced cost is charged for this many times the column's value, or its
/// unit if that is more. Charging for all of an infinite range would leave no bound at all.
const REACH: f64 = 1e4;

/// A reduced cost over this share of its terms is no error of cancellation, however small they are: a logarithm's
/// tangent far out has such a slope, and gains without limit.
const UNCANCELLED: f64 = 1e-3;
/// How often the bound is tried again without the rows that push a column towards a missing bound.
const RETRIES: usize = 3;

/// A sum of products, with what is needed to bound its rounding error.
#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    sum: f64,
    /// The sizes of all terms and partial sums: each is rounded once.
    rounded: f64,
}

impl Tally {
    #[inline]
    fn add(&mut self, term: f64) {
        self.sum += term;
        self.rounded += term.abs() + self.sum.abs();
    }

    /// Whether it truly falls towards a bound that counts as missing.
    fn runs_away(self, (lower, upper): Bounds) -> bool {
        let noise = UNCANCELLED * self.rounded;
        ((self.sum > noise) & (lower <= -DISTANT)) | ((self.sum < -noise) & (upper >= DISTANT))
    }

    /// Whether it is zero but for the accuracy of the simplex method.
    fn is_negligible(self, column: usize, context: &Context) -> bool {
        self.sum.abs() <= NEGLIGIBLE * (self.rounded + context.objective_unit / context.units[column])
    }

    /// Twice the running error bound, which covers the rounding of the bound itself and of its use.
    #[inline]
    fn error(self) -> f64 {
        f64::EPSILON * self.rounded
    }
}

/// Where the simplex method ended, which says what is negligible and what is far.
pub struct Context<'a> {
    pub point: &'a [f64],
    /// The unit of each column.
    pub units: &'a [f64],
    /// The change in the objective that counts as one.
    pub objective_unit: f64,
}

/// The outcome of the last `bound`.
#[derive(Clone, Debug, Default)]
pub struct Certificate {
    tallies: Vec<Tally>,
    /// Shrunk towards zero by their error.
    pub reduced_costs: Vec<f64>,
}

impl Certificate {
    /// Sums the reduced costs, and returns the rows' part of the bound. Rows with a `shunned` column are left out.
    fn tally(
        &mut self,
        data: &Data,
        cost: Option<&[f64]>,
        multipliers: &[Entry],
        shunned: &[usize],
        work: &mut usize,
    ) -> Tally {
        let columns = data.cost.len();
        self.tallies.clear();
        match cost {
            Some(cost) => self.tallies.extend(cost.iter().map(|&sum| Tally { sum, rounded: 0.0 })),
            None => self.tallies.resize(columns, Tally::default()),
        }
        let mut total = Tally::default();
        for &(row, multiplier) in multipliers {
            let (lower, upper) = data.row_bounds(row);
            let side = if multiplier > 0.0 { lower } else { upper };
            let is_shunned = |entry: &Entry| shunned.binary_search(&entry.0).is_ok();
            if side.is_finite() && (shunned.is_empty() || !data.rows[row].iter().any(is_shunned)) {
                total.add(multiplier * side);
                data.rows[row]
                    .iter()
                    .for_each(|&(column, value)| self.tallies[column].add(-multiplier * value));
                *work += 15 + 2 * data.rows[row].len();
            }
        }
        *work += 5 * columns;
        total
    }

    /// A lower bound on `cost`, or on zero if there is none, over the feasible set.
    pub fn bound(
        &mut self,
        data: &Data,
        cost: Option<&[f64]>,
        multipliers: &[Entry],
        context: &Context,
        work: &mut usize,
    ) -> f64 {
        // Any multipliers give a bound, so those that are only noise can be left out.
        let (mut shunned, mut retries) = (Vec::new(), 0);
        loop {
            let known = shunned.len();
            let rows_part = self.tally(data, cost, multipliers, &shunned, work);
            let total = self.add_columns(rows_part, data, context, &mut shunned);
            if shunned.len() == known || retries == RETRIES {
                let bound = total.sum - total.error();
                return if bound.is_finite() { bound } else { f64::NEG_INFINITY };
            }
            shunned.sort_unstable();
            retries += 1;
        }
    }

    /// Adds the columns' part to `total`, and to `loose` each column that noise pushes towards a missing bound.
    fn add_columns(
        &mut self,
        mut total: Tally,
        data: &Data,
        context: &Context,
        loose: &mut Vec<usize>,
    ) -> Tally {
        self.reduced_costs.clear();
        self.reduced_costs.resize(self.tallies.len(), 0.0);
        for (column, tally) in self.tallies.iter().enumerate() {
            let (least, most) = (tally.sum - tally.error(), tally.sum + tally.error());
            let (mut lower, mut upper) = data.bounds[column];
            // The common case, without a branch on the sign: a product of two ranges is least at a corner.
            if (lower.abs() < DISTANT) & (upper.abs() < DISTANT) & (most - least).is_finite() {
                self.reduced_costs[column] = lesser(most, 0.0) - lesser(-least, 0.0);
                total.add(lesser(lesser(least * lower, least * upper), lesser(most * lower, most * upper)));
                continue;
            }
            if tally.sum == 0.0 && tally.rounded == 0.0 {
                continue;
            }
            if (lower <= -DISTANT || upper >= DISTANT) && tally.is_negligible(column, context) {
                if tally.runs_away((lower, upper)) {
                    loose.push(column);
                } else {
                    let unit = context.units[column];
                    let reach = REACH * context.point[column].clamp(lower.min(upper), upper).abs().max(unit);
                    lower = if lower <= -DISTANT { lower.max(-reach) } else { lower };
                    upper = if upper >= DISTANT { upper.min(reach) } else { upper };
                    total.add(least_product((least, most), lower).min(least_product((least, most), upper)));
                    continue;
                }
            }
            total.add(if least >= 0.0 {
                self.reduced_costs[column] = least;
                least_product((least, most), lower)
            } else if most <= 0.0 {
                self.reduced_costs[column] = most;
                least_product((least, most), upper)
            } else if least < most {
                (most * lower).min(least * upper)
            } else {
                f64::NEG_INFINITY
            });
        }
        total
    }
}

/// The least of `value` times a number in the range.
#[inline]
fn least_product((least, most): (f64, f64), value: f64) -> f64 {
    value * if value > 0.0 { least } else { most }
}

/// One instruction, where `f64::min` takes several to deal with a NaN.
#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
