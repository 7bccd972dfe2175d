//! Lifted cover inequalities for knapsacks of binaries (Letchford and Souli, 2019).

use super::knapsack::{Knapsack, Rounded, Term};
use super::vertex::NEAR;
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;

/// The capacity is raised by this share of the sum of the weights: far more than all rounding error below, and
/// enough to keep the points that miss the row by rounding error alone.
const MARGIN: f64 = 1e-9;

/// Replaces `best` if a lifted cover is a better cut.
pub fn improve(knapsack: &Knapsack, best: &mut Rounded, budget: &mut Budget) {
    let integers = &knapsack.integers;
    if !knapsack.continuous.is_empty() || integers.len() < 3 || integers.iter().any(|term| term.range != 1.0)
    {
        return;
    }
    budget.spend(200 + 40 * integers.len());
    let mut capacity = knapsack.side;
    let mut items = integers.clone();
    for item in items.iter_mut().filter(|item| item.weight < 0.0) {
        (*item, capacity) = item.complement(capacity);
    }
    let margin = MARGIN * items.iter().map(|item| item.weight).sum::<f64>();
    capacity += margin;
    items
        .sort_by(|left, right| right.value.total_cmp(&left.value).then(right.weight.total_cmp(&left.weight)));
    let mut load = 0.0;
    let overflows = |item: &Term| {
        load += item.weight;
        load > capacity + margin
    };
    let Some(last) = items.iter().take_while(|item| item.value > NEAR).position(overflows) else { return };
    if capacity <= margin {
        return;
    }
    let steps = lifting_steps(&items[..=last], capacity);
    let lifted = |(index, item): (usize, &Term)| {
        steps.partition_point(|&step| step + margin < item.weight).max(usize::from(index <= last)) as f64
    };
    let weights: Vec<f64> = items.iter().enumerate().map(lifted).collect();
    let activity: f64 = items.iter().zip(&weights).map(|(item, weight)| item.value * weight).sum();
    let efficacy =
        (activity - last as f64) / weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    if efficacy > best.efficacy {
        best.terms.clear();
        best.terms
            .extend(items.iter().zip(weights).map(|(item, weight)| (item.source, Inexact::exact(weight))));
        (best.side, best.efficacy) = (last as f64, efficacy);
    }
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
