//! Odd-cycle inequalities on products of bounded columns (Barahona and Mahjoub, 1986; Padberg, 1989).
//!
//! With each column scaled to the unit range, `a + b - 2ab` says at a corner of the box whether two columns differ.
//! Around a cycle an even number of pairs do, so no odd set of its pairs can differ while the rest agree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::inequality::Inequality;
use super::products::Product;
use super::products::Setting;
use crate::base::budget::Budget;
use crate::base::work_limits::CYCLE_SEARCH;
use crate::model::graph::Argument;

/// A cycle is violated if it is shorter than one, and worth a row if shorter than this.
const LONGEST: f64 = 0.95;
/// Added to each step, so that among equals the cycle with the fewest products wins.
const STEP_COST: f64 = 2e-3;
/// A column this near to a bound, as a share of its range, starts no search.
const AT_BOUND: f64 = 0.02;
/// Nor does one that is in this many cycles already, which it would only find again.
const MOST_USES: u8 = 2;

/// Cuts that the point violates. The searches start from the columns in turn, beginning after `last_start`.
pub fn separate(setting: Setting, last_start: &mut usize, cuts: &mut Vec<Inequality>, budget: &mut Budget) {
    let Setting { products, ranges, point, .. } = setting;
    let last_work = budget.used() + CYCLE_SEARCH.for_size(products.count());
    let mut search = Paths { lengths: vec![LONGEST; 2 * ranges.len()], ..Paths::default() };
    search.arrivals.resize(2 * ranges.len(), None);
    let mut is_used = vec![0u8; ranges.len()];
    budget.spend(6 * ranges.len());
    for start in (*last_start + 1..ranges.len()).chain(0..=*last_start) {
        let share = (point[start] - ranges[start].lower) / ranges[start].width();
        let is_inside = (AT_BOUND..=1.0 - AT_BOUND).contains(&share);
        if !is_inside || products.of(start).len() < 2 || is_used[start] >= MOST_USES {
            continue;
        }
        if budget.used() > last_work || budget.interrupted() {
            return;
        }
        *last_start = start;
        let cycle = search.shortest_odd_cycle(setting, start, budget);
        if cycle.len() >= 3 {
            cycle
                .iter()
                .for_each(|step| is_used[step.0.own.column] = is_used[step.0.own.column].saturating_add(1));
            cuts.push(inequality(setting, &cycle));
            budget.spend(200 * cycle.len());
        }
    }
}

/// The weights of the product, its own column and the other in the measure of whether they differ, and its constant.
fn difference(setting: Setting, product: Product) -> [f64; 4] {
    let (a, b) = (setting.ranges[product.own.column], setting.ranges[product.other.column]);
    let area = a.width() * b.width();
    [-2.0, b.lower + b.upper, a.lower + a.upper, -(a.lower * b.upper + a.upper * b.lower)]
        .map(|part| part / area)
}

/// Each step is a product, and whether it is in the odd set.
fn inequality(setting: Setting, cycle: &[(Product, bool)]) -> Inequality {
    let cut = cycle.iter().fold(Inequality::default().plus_constant(1.0), |cut, &(product, is_odd)| {
        let sign = if is_odd { 1.0 } else { -1.0 };
        let [both, own, other, constant] = difference(setting, product).map(|part| sign * part);
        let [a, b] = [product.own.column, product.other.column];
        let cut = product.add_to(cut, both).beside(own, Argument::plain(a)).beside(other, Argument::plain(b));
        let corner = both * setting.ranges[a].magnitude() * setting.ranges[b].magnitude();
        cut.plus_constant(constant).plus_constant(-f64::from(is_odd)).allowing_for(corner)
    });
    cut.merged(|column| setting.ranges[column])
}

/// Dijkstra's search over two copies of each column, one for each parity of the way there.
#[derive(Default)]
struct Paths {
    lengths: Vec<f64>,
    /// The place before each, and the product's index in that column's list.
    arrivals: Vec<Option<(u32, u32)>>,
    reached: Vec<usize>,
    /// Lengths by their bits, which keep their order.
    heap: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Paths {
    /// Empty if none is short enough.
    fn shortest_odd_cycle(
        &mut self,
        setting: Setting,
        start: usize,
        budget: &mut Budget,
    ) -> Vec<(Product, bool)> {
        let Setting { products, point, .. } = setting;
        self.reached
            .drain(..)
            .for_each(|place| (self.lengths[place], self.arrivals[place]) = (LONGEST, None));
        self.heap.clear();
        self.reach(2 * start, 0.0, None);
        // A place and its twin of the other parity close a cycle, so the search need only go half way round.
        let (mut shortest, mut meeting) = (LONGEST, None);
        while let Some(Reverse((bits, place))) =
            self.heap.pop().filter(|top| 2.0 * f64::from_bits(top.0.0) < shortest)
        {
            if bits != self.lengths[place].to_bits() {
                continue;
            }
            let own = place / 2;
            budget.spend(30 + 25 * products.of(own).len());
            for (index, &product) in products.of(own).iter().enumerate() {
                let other = product.other.column;
                let [both, first, second, constant] = difference(setting, product);
                let differs =
                    both * product.held(point) + first * point[own] + second * point[other] + constant;
                if other == own || !differs.is_finite() || both == 0.0 {
                    continue;
                }
                for (flip, step) in [(0, differs), (1, 1.0 - differs)] {
                    let next = 2 * other + ((place & 1) ^ flip);
                    let length = self.lengths[place] + step.max(0.0) + STEP_COST;
                    if length < self.lengths[next] {
                        self.reach(next, length, Some((place as u32, index as u32)));
                        if length + self.lengths[next ^ 1] < shortest {
                            (shortest, meeting) = (length + self.lengths[next ^ 1], Some(next));
                        }
                    }
                }
            }
        }
        let mut cycle = Vec::new();
        for mut place in meeting.into_iter().flat_map(|place| [place, place ^ 1]) {
            while let Some((before, index)) = self.arrivals[place] {
                let before = before as usize;
                cycle.push((products.of(before / 2)[index as usize], (before ^ place) & 1 == 1));
                place = before;
            }
        }
        cycle
    }

    fn reach(&mut self, place: usize, length: f64, arrival: Option<(u32, u32)>) {
        (self.lengths[place], self.arrivals[place]) = (length, arrival);
        self.reached.push(place);
        self.heap.push(Reverse((length.to_bits(), place)));
    }
}
