//! `Method::ExactPenalty`, as a user calls it.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use minlp::{Method, Options, Outcome, Part, Penalty, Problem, SolveError, Status, StopReason, minlp};

use crate::common::assert_proved;

#[path = "../../examples/exact_penalty.rs"]
#[allow(dead_code)]
mod example;

fn exact() -> Options {
    Options::default().method(Method::ExactPenalty)
}

fn penalties() -> impl Iterator<Item = Penalty> {
    (1..=11).map(|number| format!("q{number}").parse().unwrap())
}

#[track_caller]
fn assert_proved_by_rounds(outcome: &Outcome, optimum: f64) {
    let (last, margin) = (outcome.rounds().last().unwrap(), 2e-4 * optimum.abs());
    assert_proved(outcome, optimum);
    assert!(
        (last.h.abs() - optimum.abs()).abs() <= margin && last.h - last.bound.unwrap() <= margin,
        "{last:?}"
    );
    assert!(last.fractionality <= 1e-6 && last.violation <= 1e-6, "{last:?}");
}

minlp! {
    model Square {
        var k: u32 in 0..=9;
        minimize k;
        subject to { k^2 >= 80; }
    }
}

minlp! {
    model Parabola {
        var x: i32 in -3..=2;
        maximize -x^2 + 2 * x - 1 / 2;
    }
}

#[test]
fn each_penalty_proves_what_a_local_run_misses() {
    let tank = Problem::read_nl(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/tank.nl")).unwrap();
    for options in penalties()
        .flat_map(|penalty| [exact().penalty(penalty), exact().penalty(penalty).disable(Part::Presolve)])
    {
        assert_proved_by_rounds(Square.solve_with(&options).unwrap().outcome(), 9.0);
        assert_proved_by_rounds(Parabola.solve_with(&options).unwrap().outcome(), 0.5);
        assert_proved_by_rounds(&tank.solve_with(&options).unwrap(), 209.882);
    }
}

#[test]
fn the_bound_on_h_rises_to_the_optimum() {
    for (penalty, plan) in example::runs().unwrap() {
        let optimum = 240.0;
        assert_proved_by_rounds(plan.outcome(), optimum);
        let rounds = plan.rounds();
        assert!(rounds.len() > 1 && rounds[0].fractionality > 0.01, "{penalty}: {rounds:?}");
        for pair in rounds.windows(2) {
            assert!(pair[0].bound <= pair[1].bound && pair[1].bound <= Some(optimum), "{penalty}: {pair:?}");
            assert!(pair[1].r > pair[0].r || pair[1].mu > pair[0].mu, "{penalty}: {pair:?}");
        }
    }
}

minlp! {
    model Crates {
        param room: Option<f64>;
        var small: u64;
        var large: u32;
        maximize 3.1 * small + 7.4 * large - 0.21 * small * large;
        subject to { fits[room in room.iter()]: 1.3 * small + 2.9 * large <= room; }
    }
}

#[test]
fn an_integer_takes_the_bounds_that_constraints_imply() {
    let model = Crates { room: Some(17.0) };
    assert_proved_by_rounds(model.solve_with(&exact()).unwrap().outcome(), 40.3);
    assert!(model.solve_with(&exact().disable(Part::Tree).disable(Part::Restarts)).is_ok());
    let refusal = Crates { room: None }.solve_with(&exact()).unwrap_err().to_string();
    assert!(refusal.contains("small") && refusal.contains("needs both bounds"), "{refusal}");
}

#[test]
fn a_model_with_no_solution_is_proved_so() {
    minlp! {
        model Parity {
            var a: i32 in 0..=6;
            var b: i32 in 0..=6;
            minimize 0.3 * a - b;
            subject to { a^2 - 2 * b^2 == 3; }
        }
    }
    let error = Parity.solve_with(&exact().disable(Part::Presolve)).unwrap_err();
    assert!(matches!(error, SolveError::Infeasible { .. }), "{error}");
}

#[test]
fn without_the_tree_and_the_restarts_it_is_one_local_run() {
    let plan = example::Shifts.solve_with(&exact().disable(Part::Tree).disable(Part::Restarts)).unwrap();
    assert_eq!((plan.status(), plan.bound(), plan.statistics().nodes), (Status::Feasible, None, 0));
    assert!(plan.rounds().iter().all(|round| round.bound.is_none()));
    assert_eq!((plan.rounds()[0].mu, plan.rounds()[0].r), (100.0, 0.1));
}

#[test]
fn it_takes_threads_callbacks_limits_and_a_start() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let watched = exact().threads(2).on_progress(move |progress| {
        log.lock().unwrap().extend(progress.objective());
        ControlFlow::Continue(())
    });
    let plan = example::Shifts.solve_with(&watched).unwrap();
    assert_eq!((plan.status(), seen.lock().unwrap().last()), (Status::Optimal, Some(&plan.objective())));
    let again = example::Shifts.solve_from(&plan, &exact().time_limit(Duration::ZERO)).unwrap();
    assert_eq!((again.count, again.stop_reason()), (plan.count, StopReason::TimeLimit));
}
