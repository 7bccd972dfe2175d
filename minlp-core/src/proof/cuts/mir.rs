//! MIR cuts: complemented mixed-integer rounding (Marchand and Wolsey, 2001).

use smallvec::SmallVec;

use super::knapsack::{Knapsack, Rounded};
use super::vertex::NEAR;
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;

/// A scaled right side nearer than this to a whole number gives a weak cut, or one that magnifies error.
const LEAST_FRACTION: f64 = 0.01;
/// Past this, the fraction of a scaled right side has too few digits.
const LARGEST_SIDE: f64 = 1e8;
/// Divisors tried: the best is nearly always among the first few.
const MAX_DIVISORS: usize = 8;
/// Terms whose complement is tried.
const MAX_COMPLEMENTS: usize = 12;

/// Rounds down, much faster than `f64::floor` where that is a library call. Exact below 2^63.
#[inline]
fn floor(number: f64) -> f64 {
    let truncated = number as i64 as f64;
    if truncated > number { truncated - 1.0 } else { truncated }
}

/// Rounding after multiplication by `scale`.
#[derive(Clone, Copy)]
struct Rounding {
    scale: f64,
    side: f64,
    fraction: f64,
    /// One over what the fraction lacks to one.
    gain: f64,
}

impl Rounding {
    fn new(knapsack: &Knapsack, scale: f64) -> Option<Self> {
        let scaled = (knapsack.side * scale).next_up();
        let side = floor(scaled);
        let fraction = scaled - side;
        (scaled.abs() < LARGEST_SIDE && (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction))
            .then(|| Self { scale, side, fraction, gain: 1.0 / (1.0 - fraction) })
    }

    #[inline]
    fn integer_weight(&self, weight: f64) -> f64 {
        let scaled = weight * self.scale;
        let whole = floor(scaled);
        let excess = scaled - whole - self.fraction;
        if excess > 0.0 { whole + excess * self.gain } else { whole }
    }
}

fn efficacy(knapsack: &Knapsack, scale: f64, budget: &mut Budget) -> f64 {
    let Some(rounding) = Rounding::new(knapsack, scale) else { return 0.0 };
    budget.spend(20 + 4 * knapsack.integers.len());
    let factor = scale * rounding.gain;
    let mut violation = factor * knapsack.continuous_activity - rounding.side;
    let mut square = factor * factor * knapsack.continuous_square;
    for term in &knapsack.integers {
        let weight = rounding.integer_weight(term.weight);
        violation += weight * term.value;
        square += weight * weight;
    }
    if square > 0.0 { violation / square.sqrt() } else { 0.0 }
}

/// The scales that make the weight of a variable off its bound one.
fn scales(knapsack: &Knapsack) -> SmallVec<[f64; MAX_DIVISORS + 1]> {
    let mut scales = SmallVec::new();
    for term in knapsack.integers.iter().filter(|term| term.value > NEAR && term.weight.abs() > NEAR) {
        let scale = 1.0 / term.weight.abs();
        if scales.len() < MAX_DIVISORS
            && scales.iter().all(|other: &f64| (other - scale).abs() > NEAR * scale)
        {
            scales.push(scale);
        }
    }
    let largest = knapsack.integers.iter().fold(0.0, |most, term| term.weight.abs().max(most));
    scales.push(1.0 / (largest + 1.0));
    scales
}

/// Replaces `best` if rounding gives a better cut. Some terms of the knapsack may be left complemented.
pub fn improve(knapsack: &mut Knapsack, best: &mut Rounded, budget: &mut Budget) {
    let mut choice = (0.0, NEAR);
    let mut try_scale = |scale: f64, choice: &mut (f64, f64)| {
        let efficacy = efficacy(knapsack, scale, budget);
        if efficacy > choice.1 {
            *choice = (scale, efficacy);
        }
    };
    scales(knapsack).into_iter().for_each(|scale| try_scale(scale, &mut choice));
    let first = choice.0;
    if first == 0.0 {
        return;
    }
    [2.0, 4.0, 8.0].into_iter().for_each(|factor| try_scale(factor * first, &mut choice));
    let (scale, mut most) = choice;
    let mut tries = 0;
    for index in 0..knapsack.integers.len() {
        let (term, side) = (knapsack.integers[index], knapsack.side);
        if term.value > NEAR && term.range.is_finite() && tries < MAX_COMPLEMENTS {
            tries += 1;
            (knapsack.integers[index], knapsack.side) = term.complement(side);
            let efficacy = efficacy(knapsack, scale, budget);
            if efficacy > most + NEAR {
                most = efficacy;
            } else {
                (knapsack.integers[index], knapsack.side) = (term, side);
            }
        }
    }
    if let Some(rounding) = Rounding::new(knapsack, scale).filter(|_| most > best.efficacy) {
        write(knapsack, &rounding, best);
        best.efficacy = most;
    }
}

fn write(knapsack: &Knapsack, rounding: &Rounding, cut: &mut Rounded) {
    // The rounding function has slope at most `gain`, and takes a handful of operations.
    let slop = 8.0 * f64::EPSILON * rounding.gain;
    cut.terms.clear();
    cut.side = rounding.side;
    for term in &knapsack.integers {
        let value = rounding.integer_weight(term.weight);
        // The true weight of a positive term is not negative, so zero is safe as it is.
        if value != 0.0 || term.weight < 0.0 {
            let error = slop * (1.0 + (term.weight * rounding.scale).abs());
            let error = if value.abs() < LARGEST_SIDE { error } else { f64::INFINITY };
            cut.terms.push((term.source, Inexact { value, error }));
        }
    }
    for term in &knapsack.continuous {
        let value = term.weight * rounding.scale * rounding.gain;
        cut.terms.push((term.source, Inexact::exact(value * (1.0 + slop))));
    }
}
