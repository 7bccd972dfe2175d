//! Cuts against the feasible points of seeded programs, in exact arithmetic where that matters.

use fastrand::Rng;

use super::IntegerCuts;
use crate::base::budget::Budget;
use crate::numerics::lp::{Lp, LpStatus};
use crate::proof::cut_pool::Cut;

const INFINITY: f64 = f64::INFINITY;

/// Solves and cuts until nothing is found. Returns all cuts.
fn cut_loop(lp: &mut Lp, integer: &[bool], rounds: usize) -> Vec<Cut> {
    let (mut separator, mut all) = (IntegerCuts::new(integer.to_vec()), Vec::new());
    let budget = &mut Budget::unlimited();
    while lp.solve(INFINITY, usize::MAX, budget) == LpStatus::Optimal && all.len() < rounds {
        let cuts = separator.separate(lp, budget);
        if cuts.is_empty() {
            break;
        }
        for cut in cuts {
            assert!(cut.efficacy(lp.primal()) > 0.0);
            lp.add_row(&cut.entries, -INFINITY, cut.upper);
            all.push(cut);
        }
    }
    all
}

/// Whether the point meets the cut, with products and sums carried to twice the precision.
fn holds(cut: &Cut, point: &[f64]) -> bool {
    let (mut sum, mut rest) = (-cut.upper, 0.0);
    for &(column, value) in &cut.entries {
        let product = value * point[column];
        let next = sum + product;
        let taken = next - sum;
        rest += (sum - (next - taken)) + (product - taken) + value.mul_add(point[column], -product);
        sum = next;
    }
    sum + rest <= 1e-25
}

/// A program in eighths, so that its rows are evaluated exactly, and the feasible points of a grid.
fn random_program(rng: &mut Rng) -> (Lp, Vec<bool>, Vec<Vec<f64>>) {
    let columns = rng.usize(2..=6);
    let all_binary = rng.u32(0..4) == 0;
    let integer: Vec<bool> =
        (0..columns).map(|column| all_binary || column == 0 || rng.u32(0..3) > 0).collect();
    let eighths = |rng: &mut Rng, most: i32| f64::from(rng.i32(-8 * most..=8 * most)) / 8.0;
    let grids: Vec<Vec<f64>> = (integer.iter())
        .map(|&integer| {
            let (first, count) = if all_binary || rng.bool() { (0, 2) } else { (rng.i32(-40..40), 4) };
            let parts = if integer { 1 } else { 2 };
            (0..=(count - 1) * parts)
                .map(|step| f64::from(first) + f64::from(step) / f64::from(parts))
                .collect()
        })
        .collect();
    let mut open =
        |bound: f64, way: f64| if !all_binary && rng.u32(0..8) == 0 { way * INFINITY } else { bound };
    let (lower, upper) =
        grids.iter().map(|grid| (open(grid[0], -1.0), open(grid[grid.len() - 1], 1.0))).unzip();
    let mut lp = Lp::new((0..columns).map(|_| eighths(rng, 4)).collect(), lower, upper);
    let centre: Vec<f64> = grids.iter().map(|grid| grid[rng.usize(..grid.len())]).collect();
    let mut points = vec![Vec::new()];
    for grid in &grids {
        points = points
            .iter()
            .flat_map(|head| grid.iter().map(move |&value| [&head[..], &[value]].concat()))
            .collect();
    }
    for _ in 0..rng.usize(1..=5) {
        let (length, whole) = (if rng.bool() { 2 } else { 2 * columns }, rng.bool());
        let weight = |rng: &mut Rng| if whole { eighths(rng, 6).round() } else { eighths(rng, 6) };
        let entries: Vec<_> = (0..length).map(|_| (rng.usize(..columns), weight(rng))).collect();
        let activity =
            |point: &[f64]| entries.iter().map(|&(column, value)| value * point[column]).sum::<f64>();
        let (middle, room) = (activity(&centre), weight(rng).abs());
        let sides = [
            (middle, middle),
            (middle - room, middle + 1.0),
            (middle - room, INFINITY),
            (-INFINITY, middle + room),
        ];
        let (lower, upper) = sides[rng.usize(..8).min(2 + rng.usize(..2))];
        let scale = f64::from(rng.i32(-10..10) * rng.i32(0..2)).exp2();
        let scaled: Vec<_> = entries.iter().map(|&(column, value)| (column, scale * value)).collect();
        lp.add_row(&scaled, scale * lower, scale * upper);
        points.retain(|point| (lower..=upper).contains(&activity(point)));
    }
    (lp, integer, points)
}

#[test]
fn cuts_hold_every_feasible_point_exactly() {
    let mut count = 0;
    for seed in 0..6000 {
        let (mut lp, integer, points) = random_program(&mut Rng::with_seed(seed));
        for cut in cut_loop(&mut lp, &integer, 20) {
            assert!(points.iter().all(|point| holds(&cut, point)), "seed {seed}: {cut:?}");
            count += 1;
        }
    }
    assert!(count > 5000, "{count}");
}

#[test]
fn a_point_that_misses_a_row_by_rounding_alone_is_kept() {
    let mut lp = Lp::new(vec![-1.0, -2.0, -3.0], vec![0.0; 3], vec![1.0; 3]);
    lp.add_row(&[(0, 0.1), (1, 0.2), (2, 0.25)], -INFINITY, 0.3);
    let cuts = cut_loop(&mut lp, &[true; 3], 20);
    assert!(!cuts.is_empty() && cuts.iter().all(|cut| holds(cut, &[1.0, 1.0, 0.0])));
}

#[test]
fn cuts_close_the_gap_of_a_fixed_charge_flow() {
    // A demand of 7 over two arcs of capacity 10 and 5, which cost 10 and 4 to open.
    let mut lp = Lp::new(vec![0.0, 0.0, 10.0, 4.0], vec![0.0; 4], vec![10.0, 5.0, 1.0, 1.0]);
    lp.add_row(&[(0, 1.0), (1, 1.0)], 7.0, 7.0);
    lp.add_row(&[(0, 1.0), (2, -10.0)], -INFINITY, 0.0);
    lp.add_row(&[(1, 1.0), (3, -5.0)], -INFINITY, 0.0);
    cut_loop(&mut lp, &[false, false, true, true], 20);
    assert!((lp.objective() - 10.0).abs() < 1e-6, "{}", lp.objective());
}
