//! Products of powers, however they were bracketed.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Side;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary, power};
use crate::model::graph::{Argument, Definition, Graph};

/// Longer products are left as they are, so that a long chain does not cost its square.
const MOST_FACTORS: usize = 128;
/// Exponents that are meant to add up to one may miss it by this much.
const EXPONENT_ROUNDING: f64 = 1e-14;

/// Each base's column, with the bits of its scale, its offset and its exponent, in order.
type FactorSet = SmallVec<[(usize, [u64; 3]); 3]>;

/// Equal to its column wherever that is defined.
#[derive(Clone, Debug)]
pub struct Monomial {
    pub coefficient: f64,
    /// Distinct bases with their exponents.
    pub factors: SmallVec<[(Argument, f64); 2]>,
    /// Whether it was written with some base twice, or as a power of a power.
    pub is_simpler: bool,
}

impl Monomial {
    /// The least value of any base.
    pub fn least_base(&self, ranges: &[Interval]) -> f64 {
        self.factors
            .iter()
            .map(|(base, _)| base.image(ranges[base.column]).lower)
            .fold(f64::INFINITY, f64::min)
    }

    /// The sign that all exponents share, if they do.
    pub fn exponent_sign(&self) -> Option<f64> {
        let sign = self.factors.first()?.1.signum();
        self.factors.iter().all(|factor| factor.1 * sign > 0.0).then_some(sign)
    }

    /// The side from which it is convex where no base is negative.
    pub fn convex_side(&self) -> Option<Side> {
        let positive = self.factors.iter().filter(|factor| factor.1 > 0.0).count();
        let degree: f64 = self.factors.iter().map(|factor| factor.1).sum();
        if positive == 0 || (positive == 1 && degree >= 1.0 - EXPONENT_ROUNDING) {
            Some(Side::of_sign(self.coefficient))
        } else if positive == self.factors.len() && degree <= 1.0 + EXPONENT_ROUNDING {
            Some(Side::of_sign(-self.coefficient))
        } else {
            None
        }
    }

    pub fn over(&self, divisor: &Self) -> Self {
        self.clone().times(divisor.clone().raised(-1.0))
    }

    /// `None` for fewer than three factors, which the graph stores once as it is.
    fn factor_set(&self) -> Option<FactorSet> {
        let key = |&(base, exponent): &(Argument, f64)| {
            (base.column, [base.scale, base.offset, exponent].map(|number| number.to_bits().rotate_left(20)))
        };
        let mut set: FactorSet = (self.factors.len() > 2).then(|| self.factors.iter().map(key).collect())?;
        set.sort_unstable();
        Some(set)
    }

    fn raised(mut self, exponent: f64) -> Self {
        self.coefficient = power(self.coefficient, exponent);
        self.factors.iter_mut().for_each(|factor| factor.1 *= exponent);
        self
    }

    fn times(mut self, other: Self) -> Self {
        self.coefficient *= other.coefficient;
        self.is_simpler |= other.is_simpler;
        for (base, exponent) in other.factors {
            match self.factors.iter_mut().find(|factor| factor.0 == base) {
                Some(factor) => (factor.1, self.is_simpler) = (factor.1 + exponent, true),
                None => self.factors.push((base, exponent)),
            }
        }
        self.factors.retain(|factor| factor.1 != 0.0);
        self
    }
}

/// The monomial of each column that is a product, a quotient or a power.
pub struct Monomials {
    first_column: usize,
    table: Vec<Option<Monomial>>,
    /// The first column with each set of several factors.
    firsts: OnceCell<FxHashMap<FactorSet, usize>>,
}

impl Monomials {
    pub fn new(graph: &Graph, ranges: &[Interval]) -> Self {
        let mut all = Self { first_column: graph.variable_count, table: Vec::new(), firsts: OnceCell::new() };
        for column in graph.variable_count..graph.column_count() {
            let monomial = match graph.definitions[column] {
                _ if graph.optional[column] => None,
                Definition::Unary(Unary::Power(exponent), x) => {
                    let mut inner = all.of_argument(x);
                    let is_positive = inner.coefficient > 0.0 && inner.least_base(ranges) >= 0.0;
                    if exponent.fract() != 0.0 && !is_positive {
                        inner =
                            Monomial { coefficient: 1.0, factors: smallvec![(x, 1.0)], is_simpler: false };
                    }
                    inner.is_simpler |= matches!(inner.factors[..], [(_, own)] if own != 1.0);
                    Some(inner.raised(exponent))
                }
                Definition::Binary(Binary::Mul, a, b) => Some(all.of_argument(a).times(all.of_argument(b))),
                Definition::Binary(Binary::Div, a, b) => {
                    Some(all.of_argument(a).times(all.of_argument(b).raised(-1.0)))
                }
                _ => None,
            };
            let is_usable =
                |found: &Monomial| found.factors.len() <= MOST_FACTORS && found.coefficient.is_normal();
            all.table.push(monomial.filter(is_usable));
        }
        all
    }

    pub fn of(&self, column: usize) -> Option<&Monomial> {
        self.table[column.checked_sub(self.first_column)?].as_ref()
    }

    /// An earlier column with the same factors in other brackets, and what this one is in multiples of it.
    pub fn earlier_twin(&self, column: usize) -> Option<(usize, f64)> {
        let own = self.of(column)?;
        let set = own.factor_set()?;
        let firsts = self.firsts.get_or_init(|| {
            let last_first = (self.first_column..self.first_column + self.table.len()).rev();
            last_first.filter_map(|column| Some((self.of(column)?.factor_set()?, column))).collect()
        });
        let twin = *firsts.get(&set).filter(|&&twin| twin < column)?;
        Some((twin, own.coefficient / self.of(twin)?.coefficient)).filter(|found| found.1.is_normal())
    }

    pub fn of_argument(&self, x: Argument) -> Monomial {
        let lone = |base| Monomial { coefficient: 1.0, factors: smallvec![(base, 1.0)], is_simpler: false };
        if x.offset != 0.0 {
            return lone(x);
        }
        let mut monomial = self.of(x.column).cloned().unwrap_or_else(|| lone(Argument::plain(x.column)));
        monomial.coefficient *= x.scale;
        monomial
    }
}
