//! Problems and starts that a textbook method fails on.

use super::*;
use crate::base::math::op::Unary;

#[test]
fn any_start_will_do() {
    let problem = minimise((x(0) - 3.0).pow(2.0), &[Variable::continuous(1.0, 2.0)], []);
    for start in [-1e30, 1.0, 2.0, 1e30, f64::INFINITY, f64::NAN] {
        assert_solves(&problem, &[start], 1.0);
    }
}

#[test]
fn a_start_where_functions_are_undefined_is_left() {
    let gap = |j: usize| x(2 * j) - x(2 * j + 1) - 2.0;
    let rows = (0..10).map(|j| gap(j).under(Unary::Ln).at_least(0.0));
    assert_solves(
        &minimise(total((0..10).map(gap)), &[Variable::continuous(0.0, 9.0); 20], rows),
        &[0.0; 20],
        10.0,
    );
    let shifted = total((0..50).map(|j| x(j) - (x(j) - 100.0).under(Unary::Ln)));
    assert_solves(&minimise(shifted, &[FREE; 50], []), &[0.0; 50], 5050.0);
}

#[test]
fn a_function_that_is_nowhere_defined_fails() {
    let (status, solver) = solve(&minimise((x(0) * -1.0 - 1.0).under(Unary::Ln), &[POSITIVE], []), &[1.0]);
    assert_eq!((status, solver.violation()), (LocalStatus::Failed, f64::INFINITY));
}

#[test]
fn the_line_search_backs_away_from_undefined_points() {
    // Newton's step from 10 leads to -80.
    assert_solves(&minimise(x(0) - x(0).under(Unary::Ln), &[FREE], []), &[10.0], 1.0);
}

#[test]
fn an_infinite_slope_at_a_bound_is_reached() {
    let objective = x(0).pow(0.5) + (x(1) - 1.0).pow(2.0);
    assert_solves(&minimise(objective, &[Variable::continuous(0.0, 4.0); 2], []), &[0.0, 0.0], 0.0);
}

#[test]
fn surplus_and_repeated_equalities_do_no_harm() {
    let rows = (1..=30).flat_map(|k| {
        let k = f64::from(k);
        [((x(0) + x(1)) * k).equals(3.0 * k), (x(0) * x(1) + (x(0) - x(1)) * k).equals(2.0 + k)]
    });
    assert_solves(&minimise(x(0) + x(2).pow(2.0), &[POSITIVE, POSITIVE, FREE], rows), &[0.0; 3], 2.0);
}

#[test]
fn constraints_that_leave_no_interior_hold() {
    let rows = [(x(0) + x(1)).at_most(1.0), (x(0) + x(1)).at_least(1.0), (x(0) * x(1)).at_most(0.0)];
    assert_solves(&minimise(x(0) * -2.0 - x(1), &[POSITIVE; 2], rows), &[0.7, 0.3], -2.0);
}

#[test]
fn a_saddle_point_at_the_start_is_left() {
    let unit = [Variable::continuous(-1.0, 1.0); 2];
    assert_solves(&minimise(x(0) * x(1), &unit, []), &[0.0; 2], -1.0);
    let flat = [(x(0) * x(1) * x(2)).equals(8.0)];
    assert_solves(&minimise(total((0..3).map(|j| x(j).pow(2.0))), &[FREE; 3], flat), &[0.0; 3], 12.0);
}

#[test]
fn rows_hold_in_their_own_units_at_any_scale() {
    for (objective_scale, row_scale) in [(1e8, 1.0), (1.0, 1e8), (1e-6, 1e6), (1e6, 1e-2)] {
        let circle = ((x(0).pow(2.0) + x(1).pow(2.0)) * row_scale).equals(2.0 * row_scale);
        let problem = minimise((x(0) + x(1)) * objective_scale, &[FREE; 2], [circle]);
        let solver = assert_solves(&problem, &[-3.0, 0.5], -2.0 * objective_scale);
        assert_near(solver.point()[0], -1.0, 1e-2);
    }
}

#[test]
fn a_multiplier_far_above_the_elastic_cost_is_reached() {
    let rows =
        [(x(0) - x(1) * 1e-4).at_least(0.0), (x(1) - x(2) * 1e-4).at_least(0.0), (x(0) + x(3)).at_most(1.0)];
    assert_solves(&minimise(x(2) * -1.0, &[POSITIVE; 4], rows), &[0.0; 4], -1e8);
}

#[test]
fn an_objective_that_outgrows_any_penalty_is_held() {
    let problem = minimise(x(0).pow(5.0) * -1.0, &[POSITIVE; 2], [(x(0) + x(1)).at_most(50.0)]);
    assert_solves(&problem, &[1.0, 1.0], -(50.0_f64.powi(5)));
}

#[test]
fn rays_are_followed_and_are_feasible() {
    let linear = minimise(x(0) * -1.0, &[FREE; 2], [(x(0) - x(1)).at_most(1.0)]);
    let curved = minimise(x(0) * -1.0, &[POSITIVE; 2], [(x(0).pow(2.0) - x(1)).at_most(0.0)]);
    for problem in [linear, curved] {
        let (status, solver) = solve(&problem, &[0.0; 2]);
        assert_eq!(status, LocalStatus::Unbounded);
        assert!(solver.objective() < -1e6 && problem.assess(solver.point(), 1e-6).feasible);
    }
}

#[test]
fn infeasibility_is_seen_quickly() {
    let linear = [(x(0) + x(1)).at_most(1.0), (x(0) * 2.0 + x(1)).at_least(3.0)];
    let curved = [(x(0).pow(2.0) + x(1).pow(2.0)).at_most(1.0), (x(0) + x(1)).at_least(2.0)];
    for rows in [linear, curved] {
        let (status, solver) =
            solve(&minimise(x(0) - x(1), &[Variable::continuous(0.0, 9.0); 2], rows), &[0.0; 2]);
        assert_eq!(status, LocalStatus::Infeasible);
        assert!(solver.iterations() <= 15 && solver.violation() > 0.1, "{}", solver.iterations());
    }
}

#[test]
fn a_kink_at_the_optimum_ends_soon_and_near_it() {
    let objective = (x(0) - 1.0).under(Unary::Abs) + (x(1) - 2.0).pow(2.0);
    let (_, solver) = solve(&minimise(objective, &[FREE; 2], [(x(0) + x(1)).at_most(9.0)]), &[5.0, 0.0]);
    assert!(solver.objective() < 1e-3 && solver.violation() == 0.0, "{}", solver.objective());
    assert!(solver.iterations() < 150, "{}", solver.iterations());
}

#[test]
fn empty_parts_of_a_problem_are_no_trouble() {
    assert_solves(&minimise(7.0.into(), &[], []), &[], 7.0);
    assert_solves(&minimise(7.0.into(), &[FREE, POSITIVE], [total([]).at_most(1.0)]), &[0.0; 2], 7.0);
    assert_solves(&minimise(0.0.into(), &[FREE; 2], [x(0).pow(2.0).equals(2.0)]), &[0.0; 2], 0.0);
    assert_eq!(
        solve(&minimise(x(0), &[POSITIVE], [total([]).at_least(1.0)]), &[0.0]).0,
        LocalStatus::Infeasible
    );
}

#[test]
fn an_optimum_that_is_not_unique_ends_on_its_curved_rows() {
    let rows = (1..8).map(|j| (x(j) * x(j + 1) * 1e4 + x(j).pow(3.0)).equals(3e5 * j as f64));
    let problem = minimise(x(0) + 1.0, &[Variable::continuous(0.0, 1e3); 9], rows);
    let iterations = assert_solves(&problem, &[5.0; 9], 1.0).iterations();
    assert!(iterations <= 15, "{iterations}");
}

#[test]
fn variables_that_start_at_zero_leave_it_the_same_way() {
    let rows = (0..20).flat_map(|j| [x(j).pow(2.0).at_least(1.0), (x(j) - x(j + 1)).pow(2.0).at_most(1.0)]);
    assert_solves(&minimise(total((0..20).map(|j| x(j).pow(2.0))), &[FREE; 21], rows), &[0.0; 21], 20.0);
}

#[test]
fn a_pole_at_a_bound_is_not_followed_until_squares_overflow() {
    let (status, solver) = solve(&minimise(x(0).under(Unary::Ln), &[POSITIVE], []), &[1.0]);
    assert_eq!(status, LocalStatus::Failed);
    assert!((1e-100..1e-20).contains(&solver.point()[0]), "{}", solver.point()[0]);
}
