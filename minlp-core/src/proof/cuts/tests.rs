//! Cuts against the feasible points of seeded programs, in exact arithmetic where that matters.

use fastrand::Rng;

use super::{Family, Implications, IntegerCuts, best};
use crate::base::budget::Budget;
use crate::numerics::lp::{Lp, LpStatus};
use crate::proof::cut_pool::Cut;

const INFINITY: f64 = f64::INFINITY;

/// Solves and cuts with these families until nothing is found, or there are `most` cuts. Returns all that were proposed.
fn cut_with(families: &[Family], lp: &mut Lp, integer: &[bool], most: usize) -> Vec<(Family, Cut)> {
    let (mut separator, mut all) = (IntegerCuts::new(integer.to_vec(), lp.row_count()), Vec::new());
    let budget = &mut Budget::unlimited();
    let is_binary = |column: usize| integer[column] && lp.bounds(column) == (0.0, 1.0);
    separator.implications = Implications::of_rows(lp, lp.row_count(), is_binary, budget);
    while lp.solve(INFINITY, usize::MAX, budget) == LpStatus::Optimal && all.len() < most {
        separator.read_vertex(lp, budget);
        let before = all.len();
        for &family in families {
            all.extend(separator.separate(family, lp, budget).into_iter().map(|cut| (family, cut)));
        }
        let cuts = best(all[before..].iter().map(|own| own.1.clone()).collect(), lp.primal(), budget);
        if cuts.is_empty() {
            break;
        }
        for cut in cuts {
            assert!(cut.efficacy(lp.primal()) > 0.0);
            lp.add_row(&cut.entries, -INFINITY, cut.upper);
        }
    }
    all
}

fn cut_loop(lp: &mut Lp, integer: &[bool], most: usize) -> Vec<(Family, Cut)> {
    cut_with(&Family::ALL.map(|own| own.0), lp, integer, most)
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
    let mut counts = [0; Family::ALL.len()];
    for seed in 0..6000 {
        let (mut lp, integer, points) = random_program(&mut Rng::with_seed(seed));
        for (family, cut) in cut_loop(&mut lp, &integer, 60) {
            assert!(points.iter().all(|point| holds(&cut, point)), "seed {seed}, {family:?}: {cut:?}");
            counts[family as usize] += 1;
        }
    }
    // Implied bounds need probing, which the tree's tests reach.
    assert!(
        counts[1..].iter().all(|&count| count >= 20) && counts.iter().sum::<usize>() > 5000,
        "{counts:?}"
    );
}

#[test]
fn a_point_that_misses_a_row_by_rounding_alone_is_kept() {
    let mut lp = Lp::new(vec![-1.0, -2.0, -3.0], vec![0.0; 3], vec![1.0; 3]);
    lp.add_row(&[(0, 0.1), (1, 0.2), (2, 0.25)], -INFINITY, 0.3);
    let cuts = cut_loop(&mut lp, &[true; 3], 20);
    assert!(!cuts.is_empty() && cuts.iter().all(|(_, cut)| holds(cut, &[1.0, 1.0, 0.0])));
}

#[test]
fn a_demand_that_is_only_rounding_error_opens_no_switch() {
    // The last misses by what the program leaves out of a row that presolve has derived.
    for (stock, demands) in
        [(0.3, [0.1, 0.2]), (30_000_000.7, [10_000_000.3, 20_000_000.4 + 4e-9]), (0.3, [0.1, 0.2 + 2e-11])]
    {
        // The stock meets two demands, and an inflow with a fixed charge could add to it.
        let (lower, upper) = (vec![0.0, 0.0, demands[0], demands[1], 0.0], vec![9.0, stock, 1e8, 1e8, 1.0]);
        let mut lp = Lp::new(vec![1.0, -1.0, 2.0, 2.0, 5.0], lower, upper);
        lp.add_row(&[(0, 1.0), (1, 1.0), (2, -1.0), (3, -1.0)], 0.0, 0.0);
        lp.add_row(&[(0, 1.0), (4, -9.0)], -INFINITY, 0.0);
        for (_, cut) in cut_with(&[Family::FlowPath], &mut lp, &[false, false, false, false, true], 20) {
            assert!(holds(&cut, &[0.0, stock, demands[0], demands[1], 0.0]), "{cut:?}");
        }
    }
}

/// The optimum after the cuts of one family.
fn bound_with(family: Family, mut lp: Lp, integer: &[bool]) -> f64 {
    cut_with(&[family], &mut lp, integer, 10_000);
    lp.objective()
}

#[test]
fn cuts_close_the_gap_of_a_fixed_charge_flow() {
    for family in [Family::FlowCover, Family::Mir] {
        // A demand of 7 over two arcs of capacity 10 and 5, which cost 10 and 4 to open.
        let mut lp = Lp::new(vec![0.0, 0.0, 10.0, 4.0], vec![0.0; 4], vec![10.0, 5.0, 1.0, 1.0]);
        lp.add_row(&[(0, 1.0), (1, 1.0)], 7.0, 7.0);
        lp.add_row(&[(0, 1.0), (2, -10.0)], -INFINITY, 0.0);
        lp.add_row(&[(1, 1.0), (3, -5.0)], -INFINITY, 0.0);
        let bound = bound_with(family, lp, &[false, false, true, true]);
        assert!((bound - 10.0).abs() < 1e-6, "{family:?}: {bound}");
    }
}

#[test]
fn flow_paths_solve_lot_sizing_with_a_big_m() {
    const DEMANDS: [f64; 8] = [12.3, 40.1, 7.7, 25.9, 3.1, 61.3, 18.2, 9.4];
    const SETUP: f64 = 55.5;
    let periods = DEMANDS.len();
    // Each period has its production, its stock at the end, and its setup.
    let upper = [INFINITY, INFINITY, 1.0].repeat(periods);
    let mut lp = Lp::new([0.0, 1.0, SETUP].repeat(periods), vec![0.0; 3 * periods], upper);
    for (made, demand) in (0..).step_by(3).zip(DEMANDS) {
        let mut balance = vec![(made, 1.0), (made + 1, -1.0)];
        balance.extend(usize::checked_sub(made, 2).map(|stock| (stock, 1.0)));
        lp.add_row(&balance, demand, demand);
        lp.add_row(&[(made, 1.0), (made + 2, -1e4)], -INFINITY, 0.0);
    }
    // The recursion of Wagner and Whitin.
    let mut least = vec![0.0];
    for end in 1..=periods {
        let holding =
            |start: usize| (start..end).map(|period| (period - start) as f64 * DEMANDS[period]).sum::<f64>();
        least.push((0..end).map(|start| least[start] + SETUP + holding(start)).fold(INFINITY, f64::min));
    }
    let bound = bound_with(Family::FlowPath, lp, &[false, false, true].repeat(periods));
    assert!((bound - least[periods]).abs() < 1e-6, "{bound}, not {}", least[periods]);
}

#[test]
fn a_clique_joins_pairs_and_leaves_a_general_integer_alone() {
    let mut lp = Lp::new(vec![-1.0; 4], vec![0.0; 4], vec![1.0, 1.0, 1.0, 9.0]);
    for (first, second) in [(0, 1), (1, 2), (0, 2)] {
        lp.add_row(&[(first, 0.7), (second, 0.7)], -INFINITY, 0.9);
    }
    lp.add_row(&[(3, 2.0)], -INFINITY, 5.0);
    assert!((bound_with(Family::Clique, lp, &[true; 4]) + 3.5).abs() < 1e-9);
}

#[test]
fn a_knapsack_of_whole_weights_gives_a_cover() {
    let mut lp = Lp::new(vec![-9.0, -8.0, -7.0, -6.0], vec![0.0; 4], vec![1.0; 4]);
    lp.add_row(&[(0, 13.0), (1, 12.0), (2, 11.0), (3, 10.0)], -INFINITY, 32.0);
    assert!((bound_with(Family::Mir, lp, &[true; 4]) + 17.0).abs() < 1e-6);
}

#[test]
fn a_round_on_a_long_program_gets_past_many_rows_that_give_no_cut() {
    const PAIRS: usize = 2_100;
    let integer: Vec<bool> = (0..2 * PAIRS).map(|column| column / 2 >= PAIRS - 5).collect();
    let costs = (0..2 * PAIRS).map(|column| 1.0 + (column % 2) as f64).collect();
    let mut lp = Lp::new(costs, vec![0.0; 2 * PAIRS], vec![1.0; 2 * PAIRS]);
    (0..PAIRS).for_each(|pair| _ = lp.add_row(&[(2 * pair, 0.7), (2 * pair + 1, 0.9)], 0.3, INFINITY));
    let cuts = cut_with(&[Family::Mir], &mut lp, &integer, 1);
    for pair in PAIRS - 5..PAIRS {
        assert!(cuts.iter().any(|(_, cut)| cut.entries[0].0 / 2 == pair), "{pair}");
    }
    for values in [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
        assert!(cuts.iter().all(|(_, cut)| holds(cut, &values.repeat(PAIRS))), "{values:?}");
    }
}
