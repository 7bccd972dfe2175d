//! Lifted cover inequalities for knapsacks of binaries (Letchford and Souli, 2019), and for those with continuous terms
//! too (Marchand and Wolsey, 1999).

use super::knapsack::{Knapsack, Rounded, Term};
use super::vertex::NEAR;
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;

/// The capacity is raised by this share of the sum of the weights: far more than all rounding error below, and
/// enough to keep the points that miss the row by rounding error alone.
const MARGIN: f64 = 1e-9;
/// A cover that overflows by less gives a cut of tiny coefficients.
const LEAST_EXCESS: f64 = 1e-5;

/// Replaces `best` if a lifted cover is a better cut.
pub fn improve(knapsack: &Knapsack, best: &mut Rounded, budget: &mut Budget) {
    budget.spend(20 + 2 * knapsack.integers.len());
    let is_binary = |term: &&Term| term.range == 1.0;
    if !knapsack.integers.iter().filter(is_binary).any(|term| term.value > NEAR) {
        return;
    }
    budget.spend(100 + 30 * knapsack.integers.len());
    let mut capacity = knapsack.side;
    let mut items: Vec<Term> = knapsack.integers.iter().filter(is_binary).copied().collect();
    for item in items.iter_mut().filter(|item| item.weight < 0.0) {
        (*item, capacity) = item.complement(capacity);
    }
    let margin = MARGIN * items.iter().map(|item| item.weight).sum::<f64>();
    let Some(last) = choose(&mut items, capacity + 2.0 * margin, |item| (item.value, item.weight)) else {
        return;
    };
    // Other integers count as continuous.
    let others = knapsack.integers.iter().filter(|term| !is_binary(term) && term.weight < 0.0);
    let relief = others.chain(&knapsack.continuous);
    if relief.clone().next().is_none() {
        lift_pure(&items, last, capacity + margin, margin, best);
    } else {
        lift_mixed(&items, last, capacity, relief, best);
    }
}

/// Puts the fullest items first, and returns the place of the one that overflows. `measure` gives value and weight.
pub fn choose<T>(items: &mut [T], capacity: f64, measure: impl Fn(&T) -> (f64, f64)) -> Option<usize> {
    items.sort_by(|left, right| {
        let (left, right) = (measure(left), measure(right));
        right.0.total_cmp(&left.0).then(right.1.total_cmp(&left.1))
    });
    let mut load = 0.0;
    items.iter().map(&measure).take_while(|item| item.0 > NEAR).position(|item| {
        load += item.1;
        load > capacity
    })
}

/// The cover is the items up to `last`, and the terms of `relief` can make room for it.
fn lift_mixed<'a>(
    items: &[Term],
    last: usize,
    capacity: f64,
    relief: impl Iterator<Item = &'a Term> + Clone,
    best: &mut Rounded,
) {
    let (cover, rest) = items.split_at(last + 1);
    let mut excess = Inexact::exact(-capacity);
    cover.iter().for_each(|item| excess.add_product(Inexact::exact(item.weight), 1.0));
    // A smaller excess is that of a larger knapsack.
    let excess = excess.least();
    let mut sums: Vec<f64> = cover.iter().map(|item| item.weight).filter(|&weight| weight > excess).collect();
    if sums.is_empty() || excess < LEAST_EXCESS {
        return;
    }
    sums.sort_by(|left, right| right.total_cmp(left));
    (1..sums.len()).for_each(|place| sums[place] += sums[place - 1]);
    // The lifting function has slope at most one, so it is out by no more than the sums are.
    let slop = 4.0 * f64::EPSILON * (sums.len() + 2) as f64;
    let lifted = |weight: f64| {
        let passed = sums.partition_point(|&sum| sum < weight).min(sums.len() - 1);
        let value = passed as f64 * excess + (weight - sums[passed] + excess).max(0.0);
        (value - slop * (weight + sums[passed])).max(0.0)
    };
    let mut side = Inexact::exact(-excess);
    cover.iter().for_each(|item| side.add_product(Inexact::exact(item.weight.min(excess)), 1.0));
    let terms = (cover.iter().map(|item| (item, item.weight.min(excess))))
        .chain(rest.iter().map(|item| (item, lifted(item.weight))))
        .chain(relief.map(|term| (term, term.weight)));
    best.improve(terms.map(|(term, weight)| Term { weight, ..*term }), side.most());
}

/// The cover is the items up to `last`.
fn lift_pure(items: &[Term], last: usize, capacity: f64, margin: f64, best: &mut Rounded) {
    if capacity <= margin {
        return;
    }
    let steps = lifting_steps(&items[..=last], capacity);
    let lifted = |(index, item): (usize, &Term)| {
        let weight =
            steps.partition_point(|&step| step + margin < item.weight).max(usize::from(index <= last));
        Term { weight: weight as f64, ..*item }
    };
    best.improve(items.iter().enumerate().map(lifted), last as f64);
}

/// The partial sums of the cover's weights, heaviest first, once those are capped so as to just fill the knapsack.
fn lifting_steps(cover: &[Term], capacity: f64) -> Vec<f64> {
    let mut weights: Vec<f64> = cover.iter().map(|item| item.weight).collect();
    weights.sort_by(f64::total_cmp);
    let (mut room, mut cap) = (capacity, 0.0);
    for (index, &weight) in weights.iter().enumerate() {
        cap = room / (weights.len() - index) as f64;
        if weight >= cap {
            break;
        }
        room -= weight;
    }
    let mut sum = 0.0;
    let partial_sum = |weight: &f64| {
        sum += weight.min(cap);
        sum
    };
    weights.iter().rev().map(partial_sum).collect()
}
