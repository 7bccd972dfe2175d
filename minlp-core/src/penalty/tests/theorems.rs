//! The paper's three theorems, on the exact loop: past the weights that it ends with the minimum of `H` is the optimum,
//! and below them it is a bound. The optimum comes from enumeration, and the minimum of `H` from a grid.

use std::sync::Arc;

use fastrand::Rng;

use super::loops::Keeper;
use super::*;
use crate::base::budget::Budget;
use crate::penalty::penalized::{Penalized, Sample, Weights};
use crate::penalty::{ExactLoop, LoopSettings};
use crate::proof::tree::TreeStatus;

const MODELS: u64 = 12;
/// The gap at which the store's cutoff stands, with the tolerance of the rows.
const GAP: f64 = 1e-5;

/// The variables are an integer of two bits, a binary, and one that is continuous or fixed.
struct Case {
    problem: Problem,
    /// The best solution.
    optimum: (Vec<f64>, f64),
}

/// The continuous variable is in no row, so its best value for given integers has a formula.
fn random_case(random: &mut Rng, is_mixed: bool, has_rows: bool) -> Option<Case> {
    let lower = f64::from(random.i32(-3..=3));
    let mut decimal = |size: f64| (size * (2.0 * random.f64() - 1.0) * 100.0).round() / 100.0;
    let (aim, slope) = (0.5 + decimal(0.4), decimal(0.2));
    let objective = (x(0) + x(1) * decimal(1.0) - (lower + 1.5 + decimal(1.0))).pow(2.0)
        * (3.0 + decimal(2.0))
        + x(0) * x(1) * decimal(1.5)
        + (x(2) - x(0) * slope - aim).pow(2.0) * 4.5;
    let shifted = || x(0) - lower;
    // A hole in the middle and a corner cut off, which leave the box whole. The hole is shallow, so it takes a high mu.
    let rows = [
        ((shifted() + x(1) * decimal(0.3) - 1.5).pow(2.0) * 0.001).at_least(0.001 * (0.8 + decimal(0.2))),
        (shifted() * 0.7 + x(1) * 1.3).at_most(2.9 + decimal(0.3)),
    ];
    let continuous = Variable::continuous(0.0, f64::from(is_mixed));
    let variables = [Variable::integer(lower, lower + 3.0), Variable::BINARY, continuous];
    let problem = minimise(objective, &variables, rows.into_iter().filter(|_| has_rows));
    let integers = grid(&[(0..4).map(|k| lower + f64::from(k)).collect(), vec![0.0, 1.0]]);
    let points = integers.into_iter().map(|k| vec![k[0], k[1], continuous.clamp(aim + slope * k[0])]);
    let assessed = points.map(|point| (problem.assess(&point, 1e-9), point)).filter(|pair| pair.0.feasible);
    let optimum =
        assessed.map(|(found, point)| (point, found.objective)).min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Case { problem, optimum })
}

/// The parts of `H` on a grid of the box, which is fine near the ends of each bit and holds the optimum.
fn samples(function: &Penalized, case: &Case) -> Vec<Sample> {
    let near_ends = [1e-4, 1e-2].into_iter().flat_map(|distance| [distance, 1.0 - distance]);
    let bit: Vec<f64> = (0..=8).map(|step| f64::from(step) / 8.0).chain(near_ends).collect();
    let axes = [bit.clone(), vec![0.25, 0.5, 0.75, case.optimum.0[2]], bit.clone(), bit];
    let integer = |rest: &[f64]| case.problem.variables[0].lower + rest[2] + 2.0 * rest[3];
    let points = grid(&axes).into_iter().map(|rest| [&[integer(&rest)], &rest[..]].concat());
    points.map(|point| function.sample(&point, &mut Budget::unlimited())).collect()
}

fn check_theorem(is_mixed: bool, has_rows: bool) {
    let (mut checked, mut with_higher_r, mut with_higher_mu) = (0, 0, 0);
    for (seed, penalty) in (0..MODELS).flat_map(|seed| Penalty::ALL.map(|penalty| (seed, penalty))) {
        let Some(case) = random_case(&mut Rng::with_seed(seed), is_mixed, has_rows) else { continue };
        let (problem, optimum) = (case.problem.clone().knowing(case.optimum.0.clone()), case.optimum.1);
        let (mut store, budget) = (Keeper(Arc::new(case.problem.clone()), None), &mut Budget::unlimited());
        let settings = LoopSettings { penalty, tolerance: 1e-6, grows_tree: true, seed };
        let mut exact = ExactLoop::new(&problem, settings, budget);
        let status = budget.within(1_000_000_000, |budget| exact.run(&mut store, budget));
        let best = store.1.map(|best| best.objective);
        let rounds = exact.rounds(best);
        let context = format!("seed {seed}, {penalty}, optimum {optimum}: {rounds:?}");
        // q2 breaks the theorems' assumption: its minimum is a bound, but stays below the optimum.
        let is_exact = penalty != Penalty::Q2;
        assert!(status == TreeStatus::Closed || !is_exact, "{status:?}, {context}");
        assert!((best.unwrap() - optimum).abs() <= GAP, "{context}");

        // FBBT may have narrowed the box, and with it the bits.
        let function = exact.function();
        if function.binarized.bits().count() != 3 {
            continue;
        }
        let samples = samples(function, &case);
        let minimum =
            |mu, r| samples.iter().map(|own| own.h(Weights { mu, r })).fold(f64::INFINITY, f64::min);
        for round in &rounds {
            let minimum = minimum(round.mu, round.r);
            assert!(
                minimum <= optimum + GAP && round.bound.is_none_or(|bound| bound <= minimum + 1e-9),
                "{minimum}: {context}"
            );
        }
        let last = rounds[rounds.len() - 1];
        for factor in [1.0, 7.0, 1e3].into_iter().filter(|_| is_exact) {
            assert!(
                (minimum(factor * last.mu, factor * last.r) - optimum).abs() <= GAP,
                "{factor}: {context}"
            );
        }
        checked += 1;
        with_higher_r += usize::from(minimum(last.mu, rounds[0].r) < optimum - GAP);
        with_higher_mu += usize::from(minimum(rounds[0].mu, last.r) < optimum - GAP);
    }
    assert!(
        checked >= 33 && with_higher_r >= 22 && (with_higher_mu > 0) == has_rows,
        "{checked}, {with_higher_r}, {with_higher_mu}"
    );
}

#[test]
fn theorem_1_for_integers_in_a_box() {
    check_theorem(false, false);
}

#[test]
fn theorem_2_with_a_continuous_variable() {
    check_theorem(true, false);
}

#[test]
fn theorem_3_with_constraints() {
    check_theorem(true, true);
}

#[test]
fn the_tree_on_h_knows_of_no_integer() {
    let case = random_case(&mut Rng::with_seed(1), true, false).unwrap();
    assert!(!Penalized::new(Arc::new(case.problem), Penalty::Q1).as_problem(Weights::FIRST).has_integers());
}
