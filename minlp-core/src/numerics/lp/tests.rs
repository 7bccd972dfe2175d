//! Seeded programs, cold and warm, against microlp.

use fastrand::Rng;
use microlp::{ComparisonOp, OptimizationDirection};

use super::lists::dot;
use super::*;

const INFINITY: f64 = f64::INFINITY;

fn solve(lp: &mut Lp) -> LpStatus {
    lp.solve(INFINITY, usize::MAX, &mut Budget::unlimited())
}

/// Makes the next solve begin with a factorization of the present basis.
fn discard_factor(lp: &mut Lp) {
    let basis = lp.basis();
    lp.set_basis(&Basis::default());
    lp.set_basis(&basis);
    lp.simplex().factors.uses_inverse = false;
}

/// The optimum by microlp, infinite if there is none; `None` if it gives up.
fn reference(lp: &Lp) -> Option<f64> {
    let mut problem = microlp::Problem::new(OptimizationDirection::Minimize);
    let columns: Vec<_> =
        (0..lp.column_count()).map(|j| problem.add_var(lp.cost()[j], lp.bounds(j))).collect();
    for row in 0..lp.row_count() {
        let terms: Vec<_> = lp.row(row).iter().map(|&(j, value)| (columns[j], value)).collect();
        let (lower, upper) = lp.row_bounds(row);
        for (comparison, side) in [(ComparisonOp::Ge, lower), (ComparisonOp::Le, upper)] {
            if side.is_finite() {
                problem.add_constraint(&terms[..], comparison, side);
            }
        }
    }
    match problem.solve() {
        Ok(outcome) => outcome.solution().map(microlp::Solution::objective),
        Err(microlp::Error::Infeasible) => Some(INFINITY),
        Err(microlp::Error::Unbounded) => Some(-INFINITY),
        Err(_) => None,
    }
}

/// Makes programs around a whole point that most rows admit. Small whole data makes them degenerate.
struct Generator {
    rng: Rng,
    centre: Vec<f64>,
    /// Programs this small would seldom reach the LU factors otherwise.
    allows_inverse: bool,
}

impl Generator {
    fn new(seed: u64, most_columns: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let centre = (0..rng.usize(1..=most_columns)).map(|_| f64::from(rng.i32(-3..=3))).collect();
        Self { rng, centre, allows_inverse: !seed.is_multiple_of(3) }
    }

    fn whole(&mut self, least: i32, most: i32) -> f64 {
        f64::from(self.rng.i32(least..=most))
    }

    fn bounds_around(&mut self, value: f64) -> Bounds {
        let (lower, upper) = (value - self.whole(0, 4), value + self.whole(0, 4));
        match self.rng.u32(0..12) {
            0 => FREE,
            1 | 2 => (lower, INFINITY),
            3 | 4 => (-INFINITY, upper),
            5 => (value, value),
            _ => (lower, upper),
        }
    }

    fn row(&mut self) -> (Vec<Entry>, Bounds) {
        let columns = self.centre.len();
        let entries: Vec<_> =
            (0..self.rng.usize(1..=6)).map(|_| (self.rng.usize(..columns), self.whole(-5, 5))).collect();
        let miss = if self.rng.u32(0..30) == 0 { self.whole(-9, 9) } else { 0.0 };
        let bounds = self.bounds_around(dot(&entries, &self.centre) + miss);
        (entries, bounds)
    }

    fn program(&mut self) -> Lp {
        let columns = self.centre.len();
        let cost = (0..columns).map(|_| self.whole(-4, 4) * self.whole(0, 1)).collect();
        let (lower, upper) = (0..columns).map(|j| self.bounds_around(self.centre[j])).unzip();
        let mut lp = Lp::new(cost, lower, upper);
        for _ in 0..self.rng.usize(0..=2 * columns) {
            let (entries, (lower, upper)) = self.row();
            lp.add_row(&entries, lower, upper);
        }
        if !self.allows_inverse {
            lp.simplex().factors.forgo_inverse();
        }
        lp
    }

    fn change(&mut self, lp: &mut Lp, basis: &mut Basis) {
        let column = self.rng.usize(..lp.column_count());
        let row = self.rng.usize(..lp.row_count().max(1));
        let (entries, (lower, upper)) = self.row();
        match self.rng.u32(0..9) {
            0 => lp.set_cost(column, self.whole(-4, 4)),
            1 => lp.remove_rows(|other| other < row || other % 3 == 0),
            2 | 3 if row < lp.row_count() => lp.replace_row(row, &entries, lower, upper),
            4 => lp.set_basis(&std::mem::replace(basis, lp.basis())),
            5 | 6 => drop(lp.add_row(&entries, lower, upper)),
            _ => {
                let (lower, upper) = self.bounds_around(self.centre[column]);
                lp.set_bounds(column, lower, upper);
            }
        }
    }
}

/// Solves, and checks the status, the point and the safe bound against `expected`.
fn check(lp: &mut Lp, expected: f64, seed: u64) {
    let status = solve(lp);
    if expected == INFINITY {
        assert_eq!(status, LpStatus::Infeasible, "seed {seed}");
        assert!(lp.proves_infeasible(), "seed {seed}");
    } else if expected == -INFINITY {
        assert_eq!(status, LpStatus::Unbounded, "seed {seed}");
        assert_eq!(lp.safe_bound(), -INFINITY, "seed {seed}");
    } else {
        assert_eq!(status, LpStatus::Optimal, "seed {seed}");
        let size = 1.0 + expected.abs();
        assert!(
            (lp.objective() - expected).abs() < 1e-6 * size,
            "seed {seed}: {} for {expected}",
            lp.objective()
        );
        let bound = lp.safe_bound();
        assert!(
            bound <= expected + 1e-9 * size && bound > expected - 1e-5 * size,
            "seed {seed}: {bound} for {expected}"
        );
        for row in 0..lp.row_count() {
            let ((lower, upper), value) = (lp.row_bounds(row), lp.row_activity(row));
            let slack =
                1e-6 * lp.row(row).iter().map(|&(j, a)| (a * lp.primal()[j]).abs()).fold(1.0, f64::max);
            assert!(value > lower - slack && value < upper + slack, "seed {seed}");
        }
    }
}

#[test]
fn cold_solves_agree_with_the_reference() {
    let mut kinds = [0; 3];
    for seed in 0..1000 {
        let mut lp = Generator::new(seed, if seed % 50 == 0 { 150 } else { 15 }).program();
        let Some(expected) = reference(&lp) else { continue };
        check(&mut lp, expected, seed);
        kinds[usize::from(expected > -INFINITY) + usize::from(expected == INFINITY)] += 1;
    }
    assert!(kinds.iter().all(|&count| count > 50), "{kinds:?}");
}

#[test]
fn warm_solves_agree_with_the_reference() {
    for seed in 0..100 {
        let mut generator = Generator::new(seed, 25);
        let (mut lp, mut basis) = (generator.program(), Basis::default());
        for _ in 0..40 {
            (0..generator.rng.usize(1..4)).for_each(|_| generator.change(&mut lp, &mut basis));
            if generator.rng.u32(0..4) == 0 {
                lp.solve(generator.whole(-30, 0), generator.rng.usize(0..3), &mut Budget::unlimited());
            } else if let Some(expected) = reference(&lp) {
                check(&mut lp, expected, seed);
            }
        }
    }
}

#[test]
fn badly_scaled_programs_have_the_optimum_of_their_well_scaled_twins() {
    for seed in 0..500 {
        let mut generator = Generator::new(seed, 30);
        let plain = generator.program();
        let Some(expected) = reference(&plain) else { continue };
        let units: Vec<_> = (0..plain.column_count()).map(|_| generator.whole(-12, 12).exp2()).collect();
        let cost = plain.cost().iter().zip(&units).map(|(cost, unit)| cost * unit).collect();
        let (lower, upper) = units
            .iter()
            .enumerate()
            .map(|(j, unit)| (plain.bounds(j).0 / unit, plain.bounds(j).1 / unit))
            .unzip();
        let mut lp = Lp::new(cost, lower, upper);
        for row in 0..plain.row_count() {
            let scale = generator.whole(-20, 10).exp2();
            let entries: Vec<_> =
                plain.row(row).iter().map(|&(j, value)| (j, value * units[j] * scale)).collect();
            lp.add_row(&entries, plain.row_bounds(row).0 * scale, plain.row_bounds(row).1 * scale);
        }
        check(&mut lp, expected, seed);
    }
}

#[test]
fn probes_are_bounded_safely_and_leave_no_trace() {
    let mut cutoffs = 0;
    for seed in 0..150 {
        let mut generator = Generator::new(seed, 40);
        let mut lp = generator.program();
        if solve(&mut lp) != LpStatus::Optimal {
            continue;
        }
        let (point, bound) = (lp.primal().to_vec(), lp.safe_bound());
        let reduced_costs = lp.safe_reduced_costs().to_vec();
        lp.snapshot(&mut Budget::unlimited());
        for column in 0..lp.column_count().min(8) {
            let (lower, upper) = lp.bounds(column);
            let value = (point[column] + generator.whole(-2, 2)).clamp(lower, upper);
            lp.set_bounds(column, value, value);
            let Some(expected) = reference(&lp) else { continue };
            let rise = (reduced_costs[column] * (value - point[column])).abs();
            assert!(expected >= bound + rise - 1e-7, "seed {seed}");
            if lp.solve(bound + 0.5, usize::MAX, &mut Budget::unlimited()) == LpStatus::Cutoff {
                assert!((bound + 0.499..=expected + 1e-9).contains(&lp.safe_bound()), "seed {seed}");
                cutoffs += 1;
            }
            if column % 2 == 0 {
                discard_factor(&mut lp);
                check(&mut lp, expected, seed);
            }
            lp.restore();
            assert_eq!((lp.primal(), lp.bounds(column)), (&point[..], (lower, upper)));
        }
        let iterations = lp.iterations();
        assert_eq!((solve(&mut lp), lp.iterations()), (LpStatus::Optimal, iterations), "seed {seed}");
    }
    assert!(cutoffs > 50, "{cutoffs}");
}

#[test]
fn the_safe_bound_allows_for_rounding() {
    // The double nearest to a tenth is above it, and so is the computed optimum.
    let mut lp = Lp::new(vec![1.0], vec![0.0], vec![1.0]);
    lp.add_row(&[(0, 10.0)], 1.0, INFINITY);
    assert_eq!(solve(&mut lp), LpStatus::Optimal);
    assert!((0.1 - 1e-14..0.1).contains(&lp.safe_bound()));
}

#[test]
fn crossed_bounds_are_infeasible_until_they_go() {
    let mut lp = Lp::new(vec![1.0], vec![2.0], vec![1.0]);
    check(&mut lp, INFINITY, 0);
    lp.set_bounds(0, 2.0, 3.0);
    lp.add_row(&[(0, 1.0)], 1.0, 0.0);
    check(&mut lp, INFINITY, 0);
    lp.remove_rows(|_| false);
    check(&mut lp, 2.0, 0);
    let mut empty = Lp::new(vec![], vec![], vec![]);
    check(&mut empty, 0.0, 0);
    empty.add_row(&[], 1.0, 2.0);
    check(&mut empty, INFINITY, 0);
}

#[test]
fn wild_numbers_never_give_a_false_bound() {
    let wild = [1e300, -1e300, 1e-300, 1e18, -1e12, 1e9, 1e-13, 1e-7, f64::NAN, INFINITY];
    for seed in 0..1000 {
        let mut generator = Generator::new(seed, 12);
        let columns = generator.centre.len();
        let mut lp = Lp::new(
            (0..columns).map(|_| generator.whole(-3, 3)).collect(),
            vec![-1e6; columns],
            vec![5.0; columns],
        );
        for _ in 0..30 {
            // The origin is feasible throughout.
            let (mut entries, _) = generator.row();
            entries[0].1 *= wild[generator.rng.usize(..wild.len())];
            lp.add_row(&entries, -wild[generator.rng.usize(..wild.len())].abs(), generator.whole(0, 2));
            solve(&mut lp);
            assert!(!lp.proves_infeasible() && lp.safe_bound() <= 0.0, "seed {seed}");
        }
    }
}

#[test]
fn rates_that_cancel_again_and_again_are_listed_once() {
    // All columns move together, and the long rows take them with alternating signs.
    const COLUMNS: usize = 20;
    let mut lp = Lp::new(vec![1.0; COLUMNS], vec![-9.0; COLUMNS], vec![9.0; COLUMNS]);
    (1..COLUMNS).for_each(|column| _ = lp.add_row(&[(0, 1.0), (column, -1.0)], 0.0, 0.0));
    let alternating: Vec<_> = (0..COLUMNS).map(|column| (column, [1.0, -1.0][column % 2])).collect();
    (0..COLUMNS).for_each(|_| _ = lp.add_row(&alternating, -1.0, 1.0));
    for lower in [-9.0, -2.0, 3.0] {
        lp.set_bounds(0, lower, 9.0);
        check(&mut lp, lower * COLUMNS as f64, 0);
    }
}

#[test]
fn an_interrupted_solve_stops_inside_the_factorization_and_can_be_taken_up() {
    const COLUMNS: usize = 120;
    let mut rng = Rng::with_seed(1);
    let mut lp = Lp::new(vec![1.0; COLUMNS], vec![-1e3; COLUMNS], vec![1e3; COLUMNS]);
    for _ in 0..COLUMNS {
        let entries: Vec<_> = (0..COLUMNS).map(|column| (column, rng.f64() - 0.5)).collect();
        let at_ones = dot(&entries, &[1.0; COLUMNS]);
        lp.add_row(&entries, at_ones, at_ones);
    }
    check(&mut lp, COLUMNS as f64, 0);
    let [whole, interrupted] = [false, true].map(|is_raised| {
        let mut budget = Budget::unlimited().stopped_by(std::sync::Arc::new(is_raised.into()));
        discard_factor(&mut lp);
        let status = lp.solve(INFINITY, usize::MAX, &mut budget);
        assert_eq!(status, if is_raised { LpStatus::Limit } else { LpStatus::Optimal });
        budget.used()
    });
    assert!(10 * interrupted < whole, "{interrupted} of {whole}");
    check(&mut lp, COLUMNS as f64, 0);
}

#[test]
fn the_iterations_of_every_solve_are_counted() {
    let (mut lp, mut budget) = (Lp::new(vec![1.0, 2.5], vec![0.0; 2], vec![4.0; 2]), Budget::unlimited());
    for (column, iterations) in [(0, 1), (1, 2)] {
        lp.add_row(&[(column, 1.0)], 1.5, f64::INFINITY);
        assert_eq!(lp.solve(f64::INFINITY, usize::MAX, &mut budget), LpStatus::Optimal);
        assert_eq!(budget.statistics.lp_iterations, iterations);
    }
}

#[test]
fn columns_that_were_fixed_at_a_factorization_can_move_again() {
    let mut moved = 0;
    for seed in 0..200 {
        let mut generator = Generator::new(seed, 30);
        let mut lp = generator.program();
        let Some(free) = reference(&lp) else { continue };
        let declared: Vec<_> =
            (0..lp.column_count()).step_by(2).map(|column| (column, lp.bounds(column))).collect();
        for shift in [0.0, 0.5] {
            for &(column, (lower, upper)) in &declared {
                let value = (generator.centre[column] + shift).clamp(lower, upper);
                lp.set_bounds(column, value, value);
            }
            let Some(fixed) = reference(&lp) else { continue };
            check(&mut lp, fixed, seed);
            moved += usize::from(free.is_finite() && fixed.is_finite() && fixed > free + 0.1);
        }
        declared.iter().for_each(|&(column, (lower, upper))| lp.set_bounds(column, lower, upper));
        check(&mut lp, free, seed);
    }
    assert!(moved > 30, "{moved}");
}

/// Covers the edges of a path, whose inner nodes cost 2.2 and whose ends cost 1.1: the optimum is 1.1 an edge.
fn path_cover(edges: usize) -> Lp {
    let cost = (0..=edges).map(|node| if node % edges == 0 { 1.1 } else { 2.2 }).collect();
    let mut lp = Lp::new(cost, vec![0.0; edges + 1], vec![1.0; edges + 1]);
    (0..edges).for_each(|edge| _ = lp.add_row(&[(edge, 1.0), (edge + 1, 1.0)], 1.0, INFINITY));
    lp
}

#[test]
fn the_work_on_separate_blocks_grows_with_their_number() {
    let [small, large] = [1000, 8000].map(|blocks: usize| {
        let mut rng = Rng::with_seed(1);
        let mut lp = Lp::new([1.5, 2.5].repeat(blocks), vec![0.0; 2 * blocks], vec![9.0; 2 * blocks]);
        let mut optimum = 0.0;
        for block in 0..blocks {
            let demand = 0.1 * f64::from(rng.u32(1..50));
            lp.add_row(&[(2 * block, 1.0), (2 * block + 1, 1.0)], demand, INFINITY);
            lp.add_row(&[(2 * block, 1.0), (2 * block + 1, -1.0)], -INFINITY, 0.0);
            optimum += 2.0 * demand;
        }
        // Stopped half way, with most candidates of the pricing in its heap.
        let mut budget = Budget::unlimited();
        assert_eq!(lp.solve(INFINITY, blocks, &mut budget), LpStatus::Limit);
        lp.snapshot(&mut budget);
        assert_eq!(lp.solve(INFINITY, usize::MAX, &mut budget), LpStatus::Optimal);
        lp.restore();
        check(&mut lp, optimum, 0);
        budget.used()
    });
    assert!(large < 16 * small, "{large} against {small}");
}

#[test]
fn a_basis_that_is_near_costs_no_factorization() {
    let mut lp = path_cover(500);
    check(&mut lp, 550.0, 0);
    let [near, afresh] = [false, true].map(|is_discarded| {
        lp.solve(INFINITY, usize::MAX, &mut Budget::unlimited());
        if is_discarded {
            discard_factor(&mut lp)
        } else {
            lp.set_basis(&lp.basis())
        }
        let mut budget = Budget::unlimited();
        assert_eq!(lp.solve(INFINITY, usize::MAX, &mut budget), LpStatus::Optimal);
        budget.used()
    });
    assert!(3 * near < afresh, "{near} against {afresh}");
}

/// Stocks that carry 0.9 of themselves into the next period. Each period buys at 1.5 what it uses, 0.3.
fn stock_chain(periods: usize) -> Lp {
    let mut lp = Lp::new([0.0, 1.5].repeat(periods), vec![0.0; 2 * periods], vec![9.0; 2 * periods]);
    for period in 0..periods {
        let carried = period.checked_sub(1).map(|last| (2 * last, 0.9));
        let entries: Vec<_> =
            [(2 * period, -1.0), (2 * period + 1, 1.0)].into_iter().chain(carried).collect();
        lp.add_row(&entries, 0.3, 0.3);
    }
    lp
}

#[test]
fn a_crash_basis_keeps_the_optimum_and_spares_the_iterations_of_definitions() {
    check(&mut stock_chain(600), 270.0, 0);
    // Each row defines a column without cost, which the optimum leaves between its bounds.
    let (lower, upper) = ([1.0, -9.0].repeat(600), [2.0, 9.0].repeat(600));
    let mut lp = Lp::new([0.7, 0.0].repeat(600), lower, upper);
    (0..600).for_each(|row| _ = lp.add_row(&[(2 * row, 1.3), (2 * row + 1, -1.0)], 0.1, 0.1));
    check(&mut lp, 420.0, 0);
    assert_eq!(lp.iterations(), 0);
}

#[test]
fn a_kernel_that_outgrows_the_inverse_goes_to_the_factors_and_back() {
    let mut lp = stock_chain(400);
    check(&mut lp, 180.0, 0);
    assert!(!lp.simplex().factors.uses_inverse);
    lp.remove_rows(|row| row < 10);
    check(&mut lp, 4.5, 0);
    assert!(lp.simplex().factors.uses_inverse);
    // After a probe that has left the inverse, the snapshot brings it back.
    lp.snapshot(&mut Budget::unlimited());
    lp.set_bounds(1, 1.3, 9.0);
    lp.simplex().factors.forgo_inverse();
    discard_factor(&mut lp);
    let expected = reference(&lp).unwrap();
    check(&mut lp, expected, 0);
    lp.restore();
    lp.set_bounds(19, 1.3, 9.0);
    check(&mut lp, 6.0, 0);
    assert!(lp.simplex().factors.uses_inverse);
}

/// Stocks in many periods, which cost 0.05 to keep and can be bought up to a limit, or dearly beyond it.
fn long_plan(periods: usize, rng: &mut Rng) -> Lp {
    let cost = (0..periods).flat_map(|_| [0.05, 1.0 + 0.1 * f64::from(rng.u32(0..9)), 7.5]).collect();
    let mut lp = Lp::new(cost, vec![0.0; 3 * periods], [1.1, 0.9, INFINITY].repeat(periods));
    for first in (0..periods).map(|period| 3 * period) {
        let carried = first.checked_sub(3).map(|last| (last, 0.98));
        let entries = [(first, -1.0), (first + 1, 1.0), (first + 2, 1.0)].into_iter().chain(carried);
        lp.add_row(&entries.collect::<Vec<_>>(), 0.1 * f64::from(rng.u32(1..9)), INFINITY);
    }
    lp
}

#[test]
fn a_large_program_keeps_its_solution_true_through_small_changes() {
    let mut rng = Rng::with_seed(4);
    let mut lp = long_plan(250, &mut rng);
    // A program that is built afresh shares nothing with the journal.
    let afresh = |lp: &Lp| {
        let (lower, upper) = (0..lp.column_count()).map(|column| lp.bounds(column)).unzip();
        let mut twin = Lp::new(lp.cost().to_vec(), lower, upper);
        (0..lp.row_count()).for_each(|row| _ = twin.add_row(lp.row(row), lp.row_bounds(row).0, INFINITY));
        assert_eq!(solve(&mut twin), LpStatus::Optimal);
        twin.objective()
    };
    let mut saved = None;
    for round in 0..400 {
        let column = 3 * rng.usize(..250) + rng.usize(..2);
        lp.set_bounds(column, 0.1 * f64::from(rng.u32(0..4)), 0.1 * f64::from(rng.u32(3..9)));
        if round % 37 == 0 {
            lp.add_row(&[(column, 1.0), (column / 3 * 3 + 2, 1.0)], 0.45, INFINITY);
            saved = None;
        }
        match rng.u32(0..8) {
            0 => drop(lp.solve(INFINITY, 1, &mut Budget::unlimited())),
            1 => {}
            _ => {
                let expected = afresh(&lp);
                check(&mut lp, expected, round);
            }
        }
        if round % 9 == 0 {
            lp.snapshot(&mut Budget::unlimited());
            saved = Some([lp.primal(), lp.duals(), lp.reduced_costs()].concat());
        } else if let Some(saved) = saved.as_ref().filter(|_| rng.bool()) {
            lp.restore();
            assert!(*saved == [lp.primal(), lp.duals(), lp.reduced_costs()].concat(), "round {round}");
        }
    }
}

#[test]
fn a_probe_costs_far_less_than_a_pass_over_a_large_program() {
    let mut lp = long_plan(10_000, &mut Rng::with_seed(4));
    assert_eq!(solve(&mut lp), LpStatus::Optimal);
    lp.snapshot(&mut Budget::unlimited());
    solve(&mut lp);
    let (iterations, mut budget) = (lp.iterations(), Budget::unlimited());
    for period in (0..10_000).step_by(100) {
        lp.set_bounds(3 * period + 1, 0.05, 0.05);
        assert_eq!(lp.solve(INFINITY, usize::MAX, &mut budget), LpStatus::Optimal);
        lp.restore();
    }
    assert!(lp.iterations() > iterations + 50);
    assert!(budget.used() / 100 < lp.column_count() as u64, "{}", budget.used());
}
