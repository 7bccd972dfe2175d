//! Multilinear cuts: facets of the convex hull of all products among a few bounded columns
//! (Bao, Khajavirad, Sahinidis and Tawarmalani, 2015).
//!
//! That hull is spanned by the corners of the columns' box, so a small linear program finds the facet that a point
//! violates. Flower and running-intersection inequalities among those columns follow from the facets.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::inequality::Inequality;
use super::product_cuts::{ProductFinder, deepest};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::base::tolerances::TERM_MET;
use crate::base::work_limits::MULTILINEAR_ROUND;
use crate::model::graph::{Argument, Definition, Graph};
use crate::numerics::lp::{Lp, LpStatus};
use crate::proof::convexity::{Sides, Structure};
use crate::proof::cut_pool::Cut;

/// Each factor doubles the corners. A longer product is taken as one of shorter products.
const MOST_FACTORS: usize = 6;
/// Products that overlap share a group while it has no more factors than this.
const JOINED_FACTORS: usize = 5;
/// Of the products that have a factor, only this many are looked at: a factor of all would cost their square.
const MOST_NEIGHBOURS: usize = 200;
/// The programs of this many groups are kept, at some 50 kB each, to start the next search from.
const MOST_KEPT: usize = 500;
/// Limits a weight where the hull is flat, in units of its column's spread.
const LARGEST_WEIGHT: f64 = 1e3;
/// A smaller weight, in those units, is the simplex method's noise.
const LEAST_WEIGHT: f64 = 1e-7;
/// The point must be this many times as far from the hull's centre as the facet is.
const LEAST_REACH: f64 = 1.001;

/// Ascending columns.
type Factors = SmallVec<[usize; MOST_FACTORS]>;

#[derive(Clone, Debug)]
pub struct MultilinearCuts {
    groups: Vec<Group>,
    next: usize,
}

#[derive(Clone, Debug)]
struct Group {
    factors: Factors,
    /// Ascending, so that each comes after its operands.
    products: Vec<usize>,
    hull: Option<Box<Hull>>,
}

/// The hull of a group's factors and products, in that order.
#[derive(Clone, Debug)]
struct Hull {
    /// The ranges of the factors.
    sides: Vec<Interval>,
    corners: Vec<Vec<Interval>>,
    /// The mean of each column over the corners, and its spread.
    frames: Vec<(f64, f64)>,
    /// Its columns are the weights of a cut, and its rows keep each corner within one of the centre.
    polar: Lp,
}

fn union(a: &Factors, b: &Factors) -> Factors {
    let mut both: Factors = a.iter().chain(b).copied().collect();
    both.sort_unstable();
    both.dedup();
    both
}

/// The factors of each column. One that is no product, or not linear in each factor, is its own.
fn factors_of_columns(Structure { graph, ranges, enforced, .. }: &Structure) -> Vec<Factors> {
    let is_binary = |&column: &usize| graph.integer[column] && ranges[column].width() <= 1.0;
    let mut table: Vec<Factors> = Vec::with_capacity(graph.column_count());
    for (column, definition) in graph.definitions.iter().enumerate() {
        let product = match *definition {
            Definition::Binary(Binary::Mul, a, b) if enforced[column] != Sides::NONE => {
                let (a, b) = (&table[a.column], &table[b.column]);
                let is_multilinear = a.iter().filter(|own| b.contains(own)).all(is_binary);
                Some(union(a, b)).filter(|both| is_multilinear && both.len() <= MOST_FACTORS)
            }
            _ => None,
        };
        table.push(product.unwrap_or_else(|| smallvec![column]));
    }
    table
}

impl ProductFinder for MultilinearCuts {
    const NAME: &'static str = "multilinear";

    fn new(structure: &Structure, budget: &mut Budget) -> Self {
        let table = factors_of_columns(structure);
        budget.spend(20 * table.len());
        let mut products_with = vec![Vec::new(); table.len()];
        let mut products: Vec<usize> = (0..table.len()).filter(|&own| table[own][..] != [own]).collect();
        for &product in &products {
            table[product].iter().for_each(|&factor| products_with[factor].push(product));
        }
        let neighbours = |factors: &Factors| {
            let lists = factors.iter().map(|&factor| products_with[factor].iter().take(MOST_NEIGHBOURS));
            lists.flatten().copied().collect::<Vec<usize>>()
        };
        // Sums of the same variables fill little of their box, so its hull is hardly tighter than the planes.
        let is_sum = |&factor: &usize| matches!(structure.graph.definitions[factor], Definition::Sum(_));
        products.retain(|&product| table[product].len() > 2 && !table[product].iter().any(is_sum));
        products.sort_by_key(|&product| std::cmp::Reverse(table[product].len()));
        let (mut groups, mut is_covered) = (Vec::new(), FxHashSet::default());
        for seed in products {
            if is_covered.contains(&seed) || budget.interrupted() {
                continue;
            }
            let mut factors = table[seed].clone();
            let near = neighbours(&factors);
            for &other in &near {
                let both = union(&factors, &table[other]);
                // Products that share just one factor are as tight apart as together.
                if both.len() <= JOINED_FACTORS.min(factors.len() + table[other].len() - 2) {
                    factors = both;
                }
            }
            let mut products = neighbours(&factors);
            budget.spend(40 * (near.len() + products.len()));
            products.push(seed);
            products.retain(|&product| table[product].iter().all(|factor| factors.contains(factor)));
            products.sort_unstable();
            products.dedup();
            is_covered.extend(products.iter().copied());
            groups.push(Group { factors, products, hull: None });
        }
        Self { groups, next: 0 }
    }

    fn separate(
        &mut self,
        Structure { graph, ranges, .. }: &Structure,
        point: &[f64],
        least_depth: f64,
        budget: &mut Budget,
    ) -> Vec<Cut> {
        let last_work = budget.used() + MULTILINEAR_ROUND.for_size(graph.size());
        let mut cuts = Vec::new();
        for _ in 0..self.groups.len() {
            if budget.used() > last_work || budget.interrupted() {
                break;
            }
            let group = &mut self.groups[self.next];
            cuts.extend(group.separate(graph, ranges, point, budget));
            group.hull.take_if(|_| self.next >= MOST_KEPT);
            self.next = (self.next + 1) % self.groups.len();
        }
        deepest(cuts, ranges, point, least_depth)
    }
}

impl Group {
    fn columns(&self) -> impl Iterator<Item = usize> + '_ {
        self.factors.iter().chain(&self.products).copied()
    }

    fn separate(
        &mut self,
        graph: &Graph,
        ranges: &[Interval],
        point: &[f64],
        budget: &mut Budget,
    ) -> Option<Inequality> {
        budget.spend(10 * self.products.len());
        let is_met = |&own: &usize| (graph.value(own, point) - point[own]).abs() <= TERM_MET.at(point[own]);
        if self.products.iter().all(is_met) || self.columns().any(|own| !ranges[own].is_bounded()) {
            return None;
        }
        let sides: Vec<Interval> = self.factors.iter().map(|&factor| ranges[factor]).collect();
        let kept = self.hull.take().filter(|hull| hull.sides == sides);
        let mut hull = kept.or_else(|| self.hull_on(sides, graph, budget).map(Box::new))?;
        let cut = hull.facet(&self.columns().collect::<Vec<_>>(), point, budget);
        self.hull = Some(hull);
        cut
    }

    fn hull_on(&self, sides: Vec<Interval>, graph: &Graph, budget: &mut Budget) -> Option<Hull> {
        let corner = |code: usize| {
            let end = |(place, side): (usize, &Interval)| [side.lower, side.upper][code >> place & 1];
            let mut values: Vec<Interval> = sides.iter().enumerate().map(end).map(Interval::point).collect();
            for &product in &self.products {
                let value_of = |operand: usize| {
                    let place = self.columns().position(|column| column == operand);
                    place.map_or(Interval::ALL, |place| values[place])
                };
                values.push(graph.image(product, value_of));
            }
            values
        };
        let corners: Vec<Vec<Interval>> = (0..1 << sides.len()).map(corner).collect();
        let count = self.columns().count();
        budget.spend(80 * count * corners.len());
        corners.iter().flatten().all(|value| value.is_bounded()).then_some(())?;
        let frame = |place: usize| {
            let values = || corners.iter().map(|corner| corner[place].lower);
            let mean = values().sum::<f64>() / corners.len() as f64;
            let spread = values().map(|value| (value - mean).abs()).fold(0.0, f64::max);
            // A column that hardly varies gets no weight.
            (mean, if spread > TERM_MET.at(mean) { spread } else { f64::INFINITY })
        };
        let frames: Vec<(f64, f64)> = (0..count).map(frame).collect();
        let limits = |sign: f64| {
            frames.iter().map(|frame| if frame.1.is_finite() { sign * LARGEST_WEIGHT } else { 0.0 }).collect()
        };
        let mut polar = Lp::new(vec![0.0; count], limits(-1.0), limits(1.0));
        for corner in &corners {
            let offsets = corner.iter().zip(&frames).map(|(value, frame)| (value.lower - frame.0) / frame.1);
            polar.add_row(&offsets.enumerate().collect::<Vec<_>>(), f64::NEG_INFINITY, 1.0);
        }
        Some(Hull { sides, corners, frames, polar })
    }
}

impl Hull {
    /// The facet through which the line from the centre to the point leaves the hull. The simplex method only proposes
    /// its weights: the limit is the most that they reach at any corner, rounded outwards.
    fn facet(&mut self, columns: &[usize], point: &[f64], budget: &mut Budget) -> Option<Inequality> {
        for (place, (&column, frame)) in columns.iter().zip(&self.frames).enumerate() {
            self.polar.set_cost(place, (frame.0 - point[column]) / frame.1);
        }
        let status = self.polar.solve(f64::INFINITY, 4 * self.corners.len(), budget);
        (status == LpStatus::Optimal && -self.polar.objective() > LEAST_REACH).then_some(())?;
        let scaled = self.polar.primal().iter().zip(&self.frames).enumerate();
        let weights: Vec<(usize, f64)> = scaled
            .filter(|(_, (weight, _))| weight.abs() > LEAST_WEIGHT)
            .map(|(place, (weight, frame))| (place, weight / frame.1))
            .collect();
        budget.spend(200 + 20 * weights.len() * self.corners.len());
        let (mut limit, mut size) = (f64::NEG_INFINITY, 0.0_f64);
        for corner in &self.corners {
            let terms = || weights.iter().map(|&(place, weight)| corner[place] * Interval::point(weight));
            limit = limit.max(terms().fold(Interval::ZERO, |total, term| total + term).upper);
            size = size.max(terms().map(Interval::magnitude).sum());
        }
        let start = Inequality::default().plus_constant(-limit).allowing_for(size);
        let mut cut = weights
            .iter()
            .fold(start, |cut, &(place, weight)| cut.beside(weight, Argument::plain(columns[place])));
        cut.entries.sort_by_key(|entry| entry.0);
        Some(cut)
    }
}
