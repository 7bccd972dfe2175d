//! Polynomials, products with linear forms and squared ratios, against a known solution.

use fastrand::Rng;

use super::{Ending, Settings, run};
use crate::base::budget::Budget;
use crate::base::statistics::Statistics;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{Formula, assert_near, minimise, total, x};
use crate::proof::convexity::Structure;
use crate::proof::dinkelbach::RatioTree;
use crate::proof::tree::TreeStatus;
use crate::proof::tree::reduction_tests::{choices, decimal, knowing_best};
use crate::proof::tree::tests::plant;
use crate::solution_store::SolutionStore;

/// Proves that the least objective is `least`.
#[track_caller]
fn prove(problem: &Problem, least: f64) -> Statistics {
    let mut budget = Budget::unlimited();
    let found = budget.within(300_000_000, |budget| run(problem, &Settings::default(), budget));
    assert_eq!(found.ending, Ending::Optimal, "{:?} for {problem}", found.bound);
    assert_near(found.solutions[0].objective, least, 2e-4);
    budget.statistics
}

fn found_by(name: &str, statistics: &Statistics) -> u64 {
    statistics.components.iter().filter(|own| own.name == name).map(|own| own.found).sum()
}

fn signed(rng: &mut Rng) -> f64 {
    decimal(rng) * if rng.bool() { 1.0 } else { -1.0 }
}

#[test]
fn multilinear_cuts_keep_the_best_corner_of_a_box_in_mixed_units() {
    const COUNT: usize = 8;
    let cuts = |seed: u64| {
        let rng = &mut Rng::with_seed(seed);
        let variables = [(); COUNT].map(|()| {
            let (unit, lower) = (10_f64.powi(rng.i32(-2..3)), signed(rng));
            let range = Variable::continuous(unit * lower, unit * (lower + decimal(rng)));
            if seed.is_multiple_of(2) || rng.bool() { Variable::BINARY } else { range }
        });
        let term = |_| {
            let mut factors: Vec<usize> = (0..COUNT).collect();
            rng.shuffle(&mut factors);
            let factors =
                factors[..rng.usize(1..5)].iter().map(|&own| x(own) / variables[own].range().magnitude());
            factors.fold(Formula::from(signed(rng)), |product, factor| product * factor)
        };
        let problem = minimise(total((0..40).map(term)), &variables, []);
        let corner = |ends: Vec<usize>| {
            variables.iter().zip(ends).map(|(own, end)| [own.lower, own.upper][end]).collect()
        };
        let (problem, least) = knowing_best(problem, choices(COUNT, 2).map(corner));
        found_by("multilinear", &prove(&problem, least))
    };
    let helped = (0..60).filter(|&seed| cuts(seed) > 0).count();
    assert!(helped >= 30, "{helped}");
}

#[test]
fn a_product_in_other_brackets_is_one_column() {
    let rows = [(x(0) * (x(1) * x(2)) * 0.3).at_most(0.7), (x(1) * (x(2) * x(0)) + x(0)).at_least(2.1)];
    let problem = minimise(x(2) * (x(0) * x(1)), &[Variable::continuous(0.5, 2.0); 3], rows);
    let (structure, _) = Structure::of(&problem, &mut Budget::unlimited()).unwrap();
    assert_eq!(structure.graph.column_count(), 5);
    prove(&problem.knowing(vec![1.68, 0.5, 0.5]), 0.42);
}

#[test]
fn the_highest_powers_bound_free_variables() {
    // The six-hump camel function.
    let wells = x(0).pow(6.0) / 3.0 - x(0).pow(4.0) * 2.1 + x(0).pow(2.0) * 4.0;
    let camel = wells + x(0) * x(1) + x(1).pow(4.0) * 4.0 - x(1).pow(2.0) * 4.0;
    let problem = minimise(camel, &[Variable::FREE; 2], []).knowing(vec![0.0898, -0.7126]);
    assert!(found_by("growth_bounds", &prove(&problem, -1.031_628)) > 0);
}

#[test]
fn growth_bounds_keep_an_optimum_that_is_far_out() {
    for distance in [0.3_f64, 7.1, 250.9] {
        let (quartic, best) = (x(0).pow(4.0) + x(1).pow(4.0), vec![distance; 2]);
        let product = x(0) * x(1) * (4.0 * distance * distance);
        let (form, least) = (quartic - product, -2.0 * distance.powi(4));
        let statistics =
            prove(&minimise(form.clone(), &[Variable::FREE; 2], []).knowing(best.clone()), least);
        assert!(found_by("growth_bounds", &statistics) > 0, "{distance}");
        // In a row the same terms need no cutoff.
        let reach = 2_f64.sqrt() * distance;
        prove(&minimise((x(0) + x(1)) * -1.0, &[Variable::FREE; 2], [form.at_most(0.0)]), -2.0 * reach);
    }
}

#[test]
fn a_harmful_term_that_grows_as_fast_leaves_no_bound() {
    let objective = x(0).pow(4.0) + x(1).pow(4.0) + x(0).pow(2.0) - x(0).pow(3.0) * x(1) * 1.76;
    let problem = minimise(objective, &[Variable::FREE; 2], []);
    let found = Budget::unlimited().within(20_000_000, |budget| run(&problem, &Settings::default(), budget));
    assert!(found.bound.is_err(), "{:?}", found.bound);
}

#[test]
fn a_free_factor_is_bounded_through_the_form_that_it_multiplies() {
    let rows = [
        (x(0) * x(1) - x(0) * x(2)).equals(1.0),
        (x(1) - x(2) * 1.25).at_least(0.0),
        (x(1) + x(2)).at_most(9.0),
    ];
    let positive = Variable::continuous(2.0, f64::INFINITY);
    let problem = minimise(x(0), &[Variable::FREE, positive, positive], rows);
    prove(&problem.knowing(vec![0.2, 7.0, 2.0]), 0.2);
}

/// A covariance matrix from fewer samples than assets, given to so many digits.
fn covariances(count: usize, digits: i32, rng: &mut Rng) -> Vec<Vec<f64>> {
    let samples: Vec<[f64; 5]> = (0..count).map(|_| [(); 5].map(|()| rng.f64())).collect();
    let entry = |a: &[f64; 5], b: &[f64; 5]| {
        let exact: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
        (exact * 10_f64.powi(digits)).round() / 10_f64.powi(digits)
    };
    samples.iter().map(|a| samples.iter().map(|b| entry(a, b)).collect()).collect()
}

#[test]
fn a_risk_is_proved_in_few_nodes_however_it_is_written_and_rounded() {
    const COUNT: usize = 20;
    for (digits, is_named) in [(15, true), (8, true), (15, false), (8, false), (11, false)] {
        let matrix = covariances(COUNT, digits, &mut Rng::with_seed(5));
        let times_matrix = |row: usize| total((0..COUNT).map(|own| x(own) * matrix[row][own]));
        let other_factor = |row: usize| if is_named { x(COUNT + row) } else { times_matrix(row) };
        // These returns make equal shares the best.
        let returns: Vec<f64> =
            matrix.iter().map(|row| 2.0 * row.iter().sum::<f64>() / COUNT as f64).collect();
        let objective = total((0..COUNT).map(|own| x(own) * other_factor(own) - x(own) * returns[own]));
        let names = (0..COUNT).map(|row| (times_matrix(row) - x(COUNT + row)).equals(0.0));
        let rows = names.chain([total((0..COUNT).map(x)).equals(1.0)]);
        let variables = [[Variable::continuous(0.0, 1.0); COUNT], [Variable::FREE; COUNT]].concat();
        let best = [1.0 / COUNT as f64; COUNT].into_iter().chain(returns.iter().map(|own| own / 2.0));
        let (problem, least) =
            knowing_best(minimise(objective, &variables, rows), [best.collect()].into_iter());
        assert!(prove(&problem, least).nodes <= 10, "{digits} digits");
    }
}

#[test]
fn a_squared_ratio_is_proved_through_its_root() {
    const COUNT: usize = 15;
    let rng = &mut Rng::with_seed(2);
    let (variances, shares) = ([(); COUNT].map(|()| decimal(rng)), [(); COUNT].map(|()| decimal(rng)));
    let best = shares.map(|share| share / shares.iter().sum::<f64>());
    let least = 1.5 - 2.0 * (0..COUNT).map(|own| variances[own] * best[own].powi(2)).sum::<f64>();
    // A portfolio is best if the returns are in proportion to its covariances.
    let gain = || total((0..COUNT).map(|own| x(own) * (variances[own] * best[own])));
    let risk = || total((0..COUNT).map(|own| x(own).pow(2.0) * variances[own]));
    let forms =
        [gain().pow(2.0) / risk(), (gain() / risk().pow(0.5)).pow(2.0), gain() * gain() * risk().pow(-1.0)];
    for (form, lower) in forms.into_iter().flat_map(|form| [(form.clone(), 0.0), (form, -0.5)]) {
        let rows = [total((0..COUNT).map(x)).equals(1.0), gain().at_least(-0.01)];
        let problem = minimise(form * -2.0 + 1.5, &[Variable::continuous(lower, 1.0); COUNT], rows);
        let problem = problem.knowing(best.to_vec());
        let nodes = prove(&problem, least).nodes;
        assert!(nodes <= 200, "{nodes}");
        // Alone and from a poor point, the ratio's tree passes through many levels.
        let (budget, (_, mut store)) = (&mut Budget::unlimited(), plant(problem.clone(), 1));
        store.offer(&[1.0 / COUNT as f64; COUNT], budget);
        let mut tree = RatioTree::new(&problem, 0, budget).expect("it is a ratio");
        while tree.bound() < store.cutoff() {
            budget.within(100_000, |budget| tree.run(&mut store, budget));
            assert!(tree.bound() <= least && budget.used() < 300_000_000, "{} {least}", tree.bound());
        }
        assert_near(store.best[0].0, least, 1e-4);
    }
}

#[test]
fn tangents_at_the_incumbent_prove_a_separable_model_in_few_rounds() {
    const COUNT: usize = 300;
    let rng = &mut Rng::with_seed(1);
    let weights = [(); COUNT].map(|()| decimal(rng));
    let objective = total((0..COUNT).map(|own| x(own).pow(2.0) * weights[own]));
    let problem = minimise(
        objective,
        &[Variable::continuous(0.0, 9.0); COUNT],
        [total((0..COUNT).map(x)).equals(500.0)],
    );
    let statistics = prove(&problem, 500.0 * 500.0 / weights.iter().map(|weight| 1.0 / weight).sum::<f64>());
    assert_eq!(found_by("incumbent_tangents", &statistics), COUNT as u64);
    assert_eq!(found_by("tangents", &statistics), 0);
}

#[test]
fn a_utility_that_is_a_product_of_powers_is_maximised_in_few_nodes() {
    const COUNT: usize = 8;
    let rng = &mut Rng::with_seed(4);
    let (tastes, prices) = ([(); COUNT].map(|()| decimal(rng) / 10.0), [(); COUNT].map(|()| decimal(rng)));
    let utility = (0..COUNT).fold(Formula::from(-0.3), |product, own| product * x(own).pow(tastes[own]));
    let spending = total((0..COUNT).map(|own| x(own) * prices[own])).at_most(100.0);
    let problem = minimise(utility, &[Variable::continuous(0.01, f64::INFINITY); COUNT], [spending]);
    // Each good takes a share of the money in proportion to its exponent.
    let best = (0..COUNT).map(|own| 100.0 * tastes[own] / tastes.iter().sum::<f64>() / prices[own]);
    let (problem, least) = knowing_best(problem, [best.collect()].into_iter());
    assert!(prove(&problem, least).nodes <= 10);
}

#[test]
fn power_means_are_proved_at_the_root_and_also_without_a_local_solver() {
    const COUNT: usize = 8;
    for (seed, inner) in [-2.0, -0.5, 0.4, 0.5, 1.5, 4.0_f64].into_iter().enumerate() {
        let rng = &mut Rng::with_seed(seed as u64);
        let (weights, prices) = ([(); COUNT].map(|()| decimal(rng)), [(); COUNT].map(|()| decimal(rng)));
        let mean = total((0..COUNT).map(|own| x(own).pow(inner) * weights[own])).pow(1.0 / inner);
        let spending = total((0..COUNT).map(|own| x(own) * prices[own])).equals(100.0);
        let objective = mean * (inner - 1.0).signum() + x(COUNT).pow(2.0);
        let problem = minimise(objective, &[Variable::continuous(0.0, 100.0); COUNT + 1], [spending]);
        // At the optimum the slopes are in proportion to the prices.
        let ray = |own: usize| (prices[own] / weights[own]).powf(1.0 / (inner - 1.0));
        let cost: f64 = (0..COUNT).map(|own| prices[own] * ray(own)).sum();
        let best = (0..COUNT).map(|own| 100.0 * ray(own) / cost).chain([0.0]);
        let (problem, least) = knowing_best(problem, [best.collect()].into_iter());
        assert_eq!(prove(&problem, least).nodes, 1, "{inner}");
        let ((mut tree, mut store), budget) = (plant(problem, 1), &mut Budget::unlimited());
        assert_eq!(
            budget.within(100_000_000, |budget| tree.run(&mut store, budget)),
            TreeStatus::Closed,
            "{inner}"
        );
        assert_near(store.best[0].0, least, 1e-4);
    }
}
