use fastrand::Rng;

use super::{QuadraticModel, QuadraticTree};
use crate::base::budget::Budget;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{Formula, minimise, total, x};
use crate::proof::tree::TreeStatus;
use crate::proof::tree::tests::plant;
use crate::solution_store::SolutionStore;

fn decimal(rng: &mut Rng) -> f64 {
    f64::from(rng.i32(-300..=300)) / 100.0
}

fn form(rng: &mut Rng, count: usize) -> Formula {
    total((0..count).map(|own| x(own) * decimal(rng)))
}

/// Every point of a grid, where each variable takes the given values.
fn grid(values: &[Vec<f64>]) -> Vec<Vec<f64>> {
    values.iter().fold(vec![Vec::new()], |points, own| {
        points.iter().flat_map(|point| own.iter().map(|&value| [&point[..], &[value]].concat())).collect()
    })
}

/// Starts from the worst points of the grid, and checks that the tree ends with the `keep` best or better ones.
/// Returns whether it closed.
fn check(problem: Problem, values: &[Vec<f64>], keep: usize, seed: u64) -> bool {
    let assessed = |point: Vec<f64>| {
        let verdict = problem.assess(&point, 1e-9);
        let objective = verdict.feasible.then_some(verdict.objective)?;
        Some((objective, point))
    };
    let mut feasible: Vec<(f64, Vec<f64>)> = grid(values).into_iter().filter_map(assessed).collect();
    feasible.sort_by(|a, b| a.0.total_cmp(&b.0));
    if feasible.len() <= keep {
        return false;
    }
    let problem = if keep == 1 { problem.knowing(feasible[0].1.clone()) } else { problem };
    let (mut store, budget) = (plant(problem.clone(), keep).1, &mut Budget::unlimited());
    feasible.iter().rev().take(keep).for_each(|worst| _ = store.offer(&worst.1, budget));
    let wanted = feasible[keep - 1].0;
    loop {
        let model = QuadraticModel::of(&problem, budget);
        let Some(mut tree) = model.and_then(|model| QuadraticTree::new(&problem, model, &store, budget))
        else {
            return false;
        };
        let mut status = TreeStatus::Paused;
        while status == TreeStatus::Paused && !tree.is_out_of_scale() {
            status = budget.within(5_000, |budget| tree.run(&mut store, budget));
            let bound = tree.bound();
            assert!(bound <= wanted + 1e-9 * wanted.abs().max(1.0), "seed {seed}: {bound} is past {wanted}");
        }
        if status != TreeStatus::Paused {
            return status == TreeStatus::Closed;
        }
    }
}

#[test]
fn integer_least_squares_agrees_with_enumeration() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        // Far from zero, the terms of a multiplied-out square would cancel.
        let (count, shift) = (rng.usize(2..=4), [0.0, 1e5][rng.usize(..2)]);
        let unit = [1.0, 1e-2, 1e4][rng.usize(..3)];
        let is_free = seed % 3 == 0;
        let residual =
            |rng: &mut Rng| total((0..count).map(|own| (x(own) - shift) * decimal(rng))) - decimal(rng);
        let rows = if is_free { 3 * count } else { rng.usize(1..12) };
        let objective = total((0..rows).map(|_| residual(&mut rng).pow(2.0) * unit));
        let objective = if seed % 5 == 0 { objective.pow(0.5) * 0.3 + 1.7 } else { objective };
        let reach = if is_free { f64::INFINITY } else { 2.0 };
        let problem = minimise(objective, &vec![Variable::integer(shift - reach, shift + reach); count], []);
        let values = vec![(-2..=2).map(|step| shift + f64::from(step)).collect(); count];
        assert!(check(problem, &values, 1 + seed as usize % 2 * 3, seed), "seed {seed} has no proof");
    }
}

#[test]
fn nonconvex_forms_in_binaries_agree_with_enumeration() {
    for seed in 0..60 {
        let (mut rng, count) = (Rng::with_seed(seed), 10);
        let products = (0..count).flat_map(|a| (0..a).map(move |b| x(a) * x(b)));
        let objective = total(products.map(|product| product * decimal(&mut rng))) + form(&mut rng, count);
        let mut rows = vec![form(&mut rng, count).at_most(2.5), form(&mut rng, count).at_least(-2.5)];
        rows.extend((seed % 2 == 0).then(|| total((0..count).map(|own| x(own) * 0.1)).equals(0.4)));
        let problem = minimise(objective, &vec![Variable::integer(0.0, 1.0); count], rows);
        assert!(check(problem, &vec![vec![0.0, 1.0]; count], 1, seed), "seed {seed} has no proof");
    }
}

#[test]
fn no_bound_on_a_best_subset_passes_a_sampled_point() {
    for seed in 0..150 {
        let (mut rng, count) = (Rng::with_seed(seed), 3);
        let big = [2.0, 1e3][rng.usize(..2)];
        let squares = (0..rng.usize(4..9)).map(|_| (form(&mut rng, count) - decimal(&mut rng)).pow(2.0));
        let objective = total(squares) + total((0..count).map(|own| x(count + own) * 0.3));
        let switch = |own: usize| [1.0, -1.0].map(|sign| (x(own) * sign - x(count + own) * big).at_most(0.0));
        let mut rows: Vec<_> = (0..count).flat_map(switch).collect();
        rows.push(total((0..count).map(|own| x(count + own))).at_most(2.0));
        let variables = [[Variable::continuous(-big, big); 3], [Variable::integer(0.0, 1.0); 3]].concat();
        let steps: Vec<f64> = (-4..=4).map(|step| 0.2 * f64::from(step)).collect();
        let values = [vec![steps; count], vec![vec![0.0, 1.0]; count]].concat();
        assert!(check(minimise(objective, &variables, rows), &values, 1, seed), "seed {seed} has no proof");
    }
}

#[test]
fn an_objective_that_is_not_convex_in_a_wide_variable_gets_no_tree() {
    let problem =
        minimise(x(0).pow(2.0) + x(1).pow(2.0) + x(0) * x(1) * 2.001, &[Variable::integer(-2.0, 2.0); 2], []);
    assert!(!check(problem, &vec![vec![-2.0, 0.0, 2.0]; 2], 1, 0));
}
