//! Constraints that are added as candidates break them.

use std::ops::ControlFlow;

use fastrand::Rng;
use minlp::{Expr, Method, Options, ProblemBuilder, SolveError, Statistics, Status, minlp};

use crate::common::assert_near;

#[expect(dead_code)]
#[path = "../../examples/tour.rs"]
pub mod tour;

/// Each search tries the start once.
fn searches(statistics: &Statistics) -> u64 {
    let starts = statistics.components.iter().filter(|component| component.name == "start");
    starts.map(|component| component.calls).sum()
}

/// By dynamic programming over the sets of cities.
fn shortest_length(distance: &[Vec<f64>]) -> f64 {
    let cities = distance.len();
    let mut best = vec![vec![f64::INFINITY; cities]; 1 << cities];
    best[1][0] = 0.0;
    for seen in 1..1_usize << cities {
        for (last, next) in (0..cities * cities).map(|pair| (pair / cities, pair % cities)) {
            if seen >> next & 1 == 0 {
                let length = best[seen][last] + distance[last][next];
                best[seen | 1 << next][next] = best[seen | 1 << next][next].min(length);
            }
        }
    }
    (1..cities).map(|last| best[(1 << cities) - 1][last] + distance[last][0]).fold(f64::MAX, f64::min)
}

#[test]
fn small_tours_are_those_of_dynamic_programming_on_any_number_of_threads() {
    for seed in 0..12 {
        let distance = tour::distances(12, seed);
        let options = Options::default().threads(1 + seed as usize % 3).keep_best(1 + seed as usize % 2);
        let best = tour::shortest(distance.clone(), &options).unwrap();
        assert_eq!((best.status(), best.alternatives().len()), (Status::Optimal, seed as usize % 2));
        assert_near(best.objective(), shortest_length(&distance));
        assert!(
            best.alternatives().iter().chain([&best]).all(|each| tour::round_trips(&each.edge).len() == 1)
        );
    }
}

#[test]
fn a_tour_of_100_cities_is_proved_in_one_search() {
    let best = tour::shortest(tour::distances(100, 1), &Options::default()).unwrap();
    assert_eq!((best.status(), searches(best.statistics())), (Status::Optimal, 1));
    assert_eq!(tour::round_trips(&best.edge).iter().map(Vec::len).collect::<Vec<_>>(), [100]);
    // As HiGHS finds with a gap of zero.
    assert_near(best.objective(), 7744.7);
}

minlp! {
    model Hidden<'a> {
        param rows: Vec<&'a [f64; 6]>;
        var count[j in 0..2]: i32 in -6..=6;
        var level[j in 0..2]: f64 in -5.5..=5.5;
        var fixed: f64 in 1.7..=1.7;
        expr side[k in 0..rows.len()] = rows[k][0] * count[0] + rows[k][1] * count[1] + rows[k][2] * level[0]
            + rows[k][3] * level[1] + rows[k][4] * fixed;
        // With no row in sight, presolve would fix all but one variable at a bound.
        maximize 1.3 * count[0] - 0.7 * count[1] + 0.9 * level[0] - (level[1] - 2.2)^2;
        subject to { row[k in 0..rows.len()]: side[k] <= rows[k][5]; }
    }
}

#[test]
fn rows_that_come_late_give_the_optimum_or_the_conflict_of_the_whole_family() {
    let mut infeasible = 0;
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut row = || {
            let mut row = [(); 6].map(|()| f64::from(rng.i32(-30..=30)) / 10.0);
            row[5] += if seed % 4 == 0 { 1.0 } else { 8.5 };
            row
        };
        let family: Vec<[f64; 6]> = (0..25).map(|_| row()).collect();
        let mut model = Hidden { rows: Vec::new() };
        let lazy = model.solve_lazily(&Options::default(), |model, at| {
            assert!(at.side.values().zip(&model.rows).all(|(side, row)| *side <= row[5] + 1e-6));
            let point = [at.count[0].into(), at.count[1].into(), at.level[0], at.level[1], at.fixed, -1.0];
            model.rows.extend(
                family.iter().find(|row| row.iter().zip(point).map(|(a, b)| a * b).sum::<f64>() > 2e-6),
            );
        });
        match (lazy, Hidden { rows: family.iter().collect() }.solve()) {
            (Ok(lazy), Ok(whole)) => {
                assert_eq!((lazy.status(), searches(lazy.statistics())), (Status::Optimal, 1), "seed {seed}");
                assert_near(lazy.objective(), whole.objective());
                assert_eq!(lazy.slacks().count(), model.rows.len());
            }
            (Err(SolveError::Infeasible { conflict, .. }), Err(SolveError::Infeasible { .. })) => {
                assert!(conflict.constraints().count() > 0);
                infeasible += 1;
            }
            other => panic!("seed {seed}: {other:?}"),
        }
    }
    assert!((1..20).contains(&infeasible), "{infeasible}");
}

#[test]
fn tangents_close_in_on_a_disc_from_a_problem_that_is_unbounded_at_first() {
    let mut model = ProblemBuilder::new();
    let (x, y) = (model.continuous("x", ..), model.continuous("y", ..));
    model.maximize(0.3 * x + 0.4 * y);
    let mut count = 0;
    let outcome = model.solve_lazily(&Options::default(), |model, at| {
        let radius = at[x].hypot(at[y]);
        if radius > 2.5 {
            count += 1;
            model.constraint(format!("tangent[{count}]"), (at[x] / radius * x + at[y] / radius * y).leq(2.5));
        }
    });
    let outcome = outcome.unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert_near(outcome.objective(), 1.25);
}

#[test]
fn a_late_row_may_press_on_a_cost_that_an_equality_defines() {
    let mut model = ProblemBuilder::new();
    let (x, cost) = (model.continuous("x", -3.0..=4.0), model.continuous("cost", ..));
    model.constraint("defines", cost.equals(x.powi(2)));
    model.minimize(cost + 0.1 * x);
    let outcome = model.solve_lazily(&Options::default(), |model, at| {
        if at[cost] < 2.25 - 1e-5 {
            model.constraint("floor", cost.geq(2.25));
        }
    });
    let outcome = outcome.unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert_near(outcome.objective(), 2.1);
}

minlp! {
    model Site {
        param discs: Vec<(f64, f64)>;
        param gaps: Vec<(f64, f64)>;
        param top: f64;
        param price: f64;
        var x: f64 in 0.0..=top;
        var k: u8 in 0..=9;
        minimize (x - 4.2)^2 + price * (k - 3.3)^2;
        subject to {
            gap[i in 0..gaps.len()]: either { x <= gaps[i].0 } or { x >= gaps[i].1 };
            disc[i in 0..discs.len()]: (k - discs[i].0)^2 >= discs[i].1;
        }
    }
}

fn site() -> Site {
    Site { discs: Vec::new(), gaps: Vec::new(), top: 9.5, price: 1.0 }
}

#[test]
fn late_constraints_may_be_nonlinear_or_logical() {
    let plan = site().solve_lazily(&Options::default(), |model, at| {
        let inside = |gap: &(f64, f64)| gap.0 + 1e-5 < at.x && at.x < gap.1 - 1e-5;
        model.gaps.extend([(3.9, 4.4), (4.3, 5.1)].into_iter().filter(inside));
        model
            .discs
            .extend([(3.1, 1.5)].into_iter().filter(|disc| (f64::from(at.k) - disc.0).powi(2) < disc.1));
    });
    let plan = plan.unwrap();
    assert_eq!((plan.status(), plan.k), (Status::Optimal, 5));
    assert_near(plan.objective(), 0.09 + 1.7 * 1.7);
}

#[test]
fn a_point_that_was_let_pass_is_dropped_once_a_constraint_rules_it_out() {
    let mut model = ProblemBuilder::new();
    let x: Vec<_> = (0..3).map(|i| model.integer(format!("x[{i}]"), 0..=5)).collect();
    model.maximize(x.iter().sum::<Expr>() * 1.1);
    x.iter().for_each(|&own| model.start(own, 4.0));
    let mut calls = 0;
    let outcome = model.solve_lazily(&Options::default(), |model, _| {
        calls += 1;
        if calls == 2 {
            model.constraint("cap", x.iter().sum::<Expr>().leq(7.5));
        }
    });
    let outcome = outcome.unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert_near(outcome.objective(), 7.7);
}

#[test]
fn a_closure_that_does_more_than_add_constraints_is_an_error() {
    let error = |change: fn(&mut Site)| {
        let mut model = Site { discs: vec![(0.5, 0.1)], ..site() };
        model.solve_lazily(&Options::default(), |model, _| change(model)).unwrap_err().to_string()
    };
    let changed = |name| format!("`{name}`: the closure changed it, and may only add constraints");
    assert_eq!(error(|model| model.top = 20.5), changed("x"));
    assert_eq!(error(|model| model.price = 2.5), changed("objective"));
    assert_eq!(error(|model| model.discs.clear()), changed("disc[0]"));
    assert_eq!(error(|model| model.discs[0].0 = 0.6), changed("disc[0]"));
    assert!(error(|model| model.discs.push((f64::NAN, 1.0))).contains("NaN"));
    let local = site().solve_lazily(&Options::default().method(Method::Local), |_, _| {});
    assert!(matches!(local, Err(SolveError::InvalidOption { .. })));
}

#[test]
fn a_watcher_may_borrow_and_stop_the_run() {
    let mut objectives = Vec::new();
    let plan = site().solve_watched(&Options::default(), |progress| {
        objectives.extend(progress.objective().filter(|_| progress.improved()));
        ControlFlow::Continue(())
    });
    assert!(objectives.len() > 1 && objectives.last() == Some(&plan.unwrap().objective()));

    let mut calls = 0;
    let stopped = site().compile().unwrap().solve_watched(&Options::default().threads(2), |_| {
        calls += 1;
        ControlFlow::Break(())
    });
    assert_eq!((stopped.unwrap().stop_reason(), calls), (minlp::StopReason::Callback, 1));
}
