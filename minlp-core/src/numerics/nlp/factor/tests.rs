//! The factorisation by itself.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::*;
use crate::model::test_formulas::assert_near;

/// A random matrix whose diagonal dominates, and is negative in the last `negatives` rows.
fn dominant(size: usize, negatives: usize, density: f64, random: &mut fastrand::Rng) -> Symmetric {
    let mut matrix = Symmetric { starts: vec![0], ..Symmetric::default() };
    for row in 0..size {
        for column in 0..row {
            if random.f64() < density {
                matrix.columns.push(column as u32);
                matrix.values.push(2.0 * random.f64() - 1.0);
            }
        }
        matrix.columns.push(row as u32);
        matrix.values.push(size as f64 * if row + negatives < size { 1.0 } else { -1.0 });
        matrix.starts.push(matrix.columns.len() as u32);
    }
    matrix
}

/// The Laplacian of a graph, plus one on the diagonal. Each node names some earlier neighbours.
fn laplacian(size: u32, mut neighbours: impl FnMut(u32) -> Vec<u32>) -> Symmetric {
    let mut matrix = Symmetric { starts: vec![0], ..Symmetric::default() };
    for row in 0..size {
        let mut columns = neighbours(row);
        columns.sort_unstable();
        columns.dedup();
        for &column in &columns {
            let place = matrix.diagonal(column as usize);
            matrix.values[place] += 1.0;
        }
        matrix.values.extend(columns.iter().map(|_| -1.0).chain([1.0 + columns.len() as f64]));
        matrix.columns.extend(columns.into_iter().chain([row]));
        matrix.starts.push(matrix.columns.len() as u32);
    }
    matrix
}

/// No order keeps its factor sparse.
fn expander(size: u32) -> Symmetric {
    let mut random = fastrand::Rng::with_seed(1);
    laplacian(size, |row| (0..row.min(5)).map(|_| random.u32(..row)).collect())
}

fn grid(side: u32) -> Symmetric {
    laplacian(side * side, |row| {
        [1, side].into_iter().filter(|step| row / step % side > 0).map(|step| row - step).collect()
    })
}

#[track_caller]
fn assert_solves(factors: &mut Factors, matrix: &Symmetric, tolerance: f64) {
    let mut random = fastrand::Rng::with_seed(7);
    let expected: Vec<f64> = (0..matrix.dimension()).map(|_| random.f64()).collect();
    let mut vector = vec![0.0; expected.len()];
    matrix.add_product(&expected, &mut vector);
    factors.solve(&mut vector, &mut Budget::unlimited());
    vector.into_iter().zip(expected).for_each(|(found, expected)| assert_near(found, expected, tolerance));
}

#[test]
fn factors_solve_and_count_negative_eigenvalues_at_any_density() {
    let (mut random, mut factors, budget) =
        (fastrand::Rng::with_seed(2), Factors::default(), &mut Budget::unlimited());
    for round in 0..200 {
        let size = random.usize(1..if round % 10 == 0 { 500 } else { 60 });
        let negatives = random.usize(1..=size);
        let matrix = dominant(size, negatives, random.f64().powi(3), &mut random);
        assert!(factors.analyse(&matrix, budget));
        assert_eq!(factors.factor(&matrix, negatives - 1, &[], budget), Inertia::MoreNegative);
        assert_eq!(factors.factor(&matrix, negatives + 1, &[], budget), Inertia::Unsound);
        assert_eq!(factors.factor(&matrix, negatives, &[], budget), Inertia::Expected);
        assert_solves(&mut factors, &matrix, 1e-12);
    }
}

#[test]
fn the_order_leaves_a_tree_no_fill_and_a_grid_little() {
    let mut random = fastrand::Rng::with_seed(3);
    let tree = laplacian(3000, |row| (0..row.min(1)).map(|_| random.u32(..row)).collect());
    let star = laplacian(3000, |row| (0..row.min(1)).collect());
    // In its own order the grid has a million entries, and by nested dissection about 200,000.
    for (matrix, entries) in [(tree, 6000.0), (star, 6000.0), (grid(100), 260_000.0)] {
        let (mut factors, budget) = (Factors::default(), &mut Budget::unlimited());
        let allowance = Allowance { entries, multiplications: f64::INFINITY };
        assert_eq!(factors.ldl.analyse(&matrix, allowance, budget), Ok(()));
        assert_eq!(factors.factor(&matrix, 0, &[], budget), Inertia::Expected);
        assert_solves(&mut factors, &matrix, 1e-10);
        let third = Allowance { entries: entries / 3.0, ..allowance };
        assert_eq!(factors.ldl.analyse(&matrix, third, budget), Err(Refusal::TooLarge));
    }
}

#[test]
fn a_deadline_stops_the_analysis_and_the_factorization_wherever_it_falls() {
    let matrix = expander(3000);
    let run = |budget: &mut Budget| {
        let mut factors = Factors::default();
        let is_analysed = factors.analyse(&matrix, budget);
        let analysis = budget.used();
        (is_analysed && factors.factor(&matrix, 0, &[], budget) == Inertia::Expected, analysis)
    };
    let mut whole = Budget::unlimited();
    let (is_done, analysis) = run(&mut whole);
    assert!(is_done);
    for (total, slack) in [(analysis, analysis / 20), (whole.used(), whole.used() / 50)] {
        for cap in (1..10).map(|tenths| total * tenths / 10) {
            let mut budget = Budget::unlimited().capped(cap);
            assert!(!run(&mut budget).0);
            assert!(budget.used() < cap + slack, "{} for {cap}", budget.used());
        }
    }
}

#[test]
fn a_cancel_stops_the_ordering_before_its_first_pivot() {
    let (matrix, mut ordering) = (expander(3000), ordering::MinimumDegree::default());
    let mut cancelled = Budget::unlimited().stopped_by(Arc::new(AtomicBool::new(true)));
    let allowance = Allowance { entries: MOST_ENTRIES, multiplications: f64::INFINITY };
    assert_eq!(ordering.run(&matrix, allowance, &mut cancelled), Err(Refusal::Interrupted));
    assert!(ordering.order.is_empty());
    assert_eq!(ordering.run(&matrix, allowance, &mut Budget::unlimited()), Ok(()));
    ordering.order.sort_unstable();
    assert!(ordering.order.into_iter().eq(0..3000));
}

#[test]
fn iterations_solve_what_has_no_factors_and_see_when_it_curves_downwards() {
    let (mut matrix, mut factors, budget) = (expander(20_000), Factors::default(), &mut Budget::unlimited());
    assert!(factors.analyse(&matrix, budget) && factors.minres.is_some());
    let slopes = vec![1.0; 20_000];
    assert_eq!(factors.factor(&matrix, 0, &slopes, budget), Inertia::Expected);
    assert_solves(&mut factors, &matrix, 1e-4);
    for row in 0..20_000 {
        let place = matrix.diagonal(row);
        matrix.values[place] -= 1.5;
    }
    assert_eq!(factors.factor(&matrix, 0, &slopes, budget), Inertia::MoreNegative);
    assert_eq!(factors.factor(&matrix, 0, &slopes, &mut Budget::unlimited().capped(1000)), Inertia::Unsound);
}

#[test]
fn iterations_that_miss_their_goal_give_way_to_the_factors() {
    let (mut matrix, mut factors, budget) = (grid(60), Factors::default(), &mut Budget::unlimited());
    assert!(factors.analyse_within(1000.0, &matrix, budget));
    let mut random = fastrand::Rng::with_seed(3);
    let slopes: Vec<f64> = (0..3600).map(|_| random.f64()).collect();
    assert_eq!(factors.factor(&matrix, 0, &slopes, budget), Inertia::Expected);
    let definite = matrix.clone();
    // This puts zero among the eigenvalues.
    (0..3600).for_each(|row| matrix.values[definite.diagonal(row)] -= 3.3);
    assert_eq!(factors.factor(&matrix, 0, &slopes, budget), Inertia::MoreNegative);
    assert!(factors.minres.is_some());
    assert_eq!(factors.factor(&definite, 0, &slopes, budget), Inertia::Expected);
    assert!(factors.minres.is_none());
    assert_solves(&mut factors, &definite, 1e-12);
}
