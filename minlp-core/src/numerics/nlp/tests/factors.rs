//! The factorisation by itself.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::*;
use crate::numerics::nlp::factor::{Factors, Inertia};
use crate::numerics::nlp::matrix::Symmetric;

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

#[test]
fn factors_solve_and_count_negative_eigenvalues_at_any_density() {
    let (mut random, mut factors, budget) =
        (fastrand::Rng::with_seed(2), Factors::default(), &mut Budget::unlimited());
    for _ in 0..200 {
        let size = random.usize(1..60);
        let negatives = random.usize(1..=size);
        let matrix = dominant(size, negatives, random.f64().powi(3), &mut random);
        let expected: Vec<f64> = (0..size).map(|_| random.f64()).collect();
        let mut vector: Vec<f64> =
            (0..size).map(|row| matrix.values[matrix.diagonal(row)] * expected[row]).collect();
        for row in 0..size {
            for (column, value) in matrix.left(row) {
                vector[row] += value * expected[column];
                vector[column] += value * expected[row];
            }
        }
        assert!(factors.analyse(&matrix, budget));
        assert_eq!(factors.factor(&matrix, negatives - 1, budget), Inertia::MoreNegative);
        assert_eq!(factors.factor(&matrix, negatives + 1, budget), Inertia::Unsound);
        assert_eq!(factors.factor(&matrix, negatives, budget), Inertia::Expected);
        factors.solve(&mut vector, budget);
        vector.into_iter().zip(expected).for_each(|(found, expected)| assert_near(found, expected, 1e-12));
    }
}

#[test]
fn a_cancel_stops_one_factorisation_part_way() {
    let matrix = dominant(400, 0, 1.0, &mut fastrand::Rng::with_seed(2));
    let (mut factors, mut whole) = (Factors::default(), Budget::unlimited());
    let mut cancelled = Budget::unlimited().stopped_by(Arc::new(AtomicBool::new(true)));
    assert!(!factors.analyse(&matrix, &mut cancelled.clone()));
    assert!(factors.analyse(&matrix, &mut Budget::unlimited()));
    assert_eq!(factors.factor(&matrix, 0, &mut cancelled), Inertia::Unsound);
    assert_eq!(factors.factor(&matrix, 0, &mut whole), Inertia::Expected);
    assert!(10 * cancelled.used() < whole.used(), "{} of {}", cancelled.used(), whole.used());
}
