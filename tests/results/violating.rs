//! What must give in an infeasible model.

use minlp::{Options, SolveError, Status, minlp};

use crate::common::assert_off_by_at_most;

minlp! {
    model Supply {
        param demand: Vec<f64>;
        var trucks: u32 in 0..=9;
        var sent[i in 0..demand.len()]: f64 in 0.0..;
        expr cost = 1.5 * trucks + 0.2 * sum(sent);
        maximize sum(sent);
        subject to {
            demand[i in 0..demand.len()]: sent[i] == demand[i];
            load: sum(sent) <= 4.5 * trucks;
            budget: cost <= 5.3;
        }
    }
}

#[test]
fn only_the_named_constraints_miss_and_by_the_least() {
    let (model, options) = (Supply { demand: vec![3.7, 6.4, 2.2] }, Options::default());
    assert!(matches!(model.solve(), Err(SolveError::Infeasible { .. })));

    let dearer = model.least_violation(&["budget"], &options).unwrap();
    assert_eq!((dearer.status(), dearer.trucks), (Status::Optimal, 3));
    assert_off_by_at_most(1e-4, dearer.objective(), 1.66);
    assert_off_by_at_most(1e-4, dearer.slack("budget").unwrap(), -1.66);
    assert_off_by_at_most(1e-4, dearer.cost, 6.96);
    assert_eq!(dearer.slacks().filter(|slack| slack.1 < 0.0).count(), 1);

    let fewer = model.least_violation(&["demand"], &options).unwrap();
    assert_off_by_at_most(1e-4, fewer.objective(), 3.3);
    assert_off_by_at_most(1e-4, fewer.slacks().map(|slack| slack.1.min(0.0)).sum(), -3.3);

    let one = model.compile().unwrap().least_violation(&["demand[1]"], &options).unwrap();
    assert_off_by_at_most(1e-4, one.slack("demand[1]").unwrap(), -3.3);
    assert_eq!(one.values().count(), 4);

    assert_off_by_at_most(1e-4, model.least_violation(&[], &options).unwrap().objective(), 1.66);
}

#[test]
fn a_feasible_model_misses_nothing() {
    let plan = Supply { demand: vec![0.1, 0.2] }.least_violation(&[], &Options::default()).unwrap();
    assert_off_by_at_most(1e-4, plan.objective(), 0.0);
    assert!(plan.slacks().all(|slack| slack.1 >= 0.0));
}

#[test]
fn a_wrong_name_or_too_few_of_them_is_an_error() {
    let (model, options) = (Supply { demand: vec![3.7, 6.4, 2.2] }, Options::default());
    let error = model.least_violation(&["load", "dem"], &options).unwrap_err();
    assert_eq!(error.to_string(), "`dem`: no constraint or family of constraints has this name");
    let Err(SolveError::Infeasible { conflict, .. }) = model.least_violation(&["demand[2]"], &options) else {
        panic!()
    };
    assert!(conflict.constraints().any(|name| name == "budget"), "{conflict}");
}

#[test]
fn a_bound_that_came_from_a_constraint_gives_with_it() {
    minlp! {
        model Oven {
            var on: bool;
            var heat: f64 in 0.0..;
            subject to {
                cap: heat <= 5.5;
                mode: if on { heat == 9.1 } else { abs(heat - 20.2) <= 1 };
            }
        }
    }
    let hotter = Oven.least_violation(&["cap"], &Options::default()).unwrap();
    assert_off_by_at_most(1e-4, hotter.heat, 9.1);
    assert_off_by_at_most(1e-4, hotter.slack("cap").unwrap(), -3.6);
    let cooler = Oven.least_violation(&["mode"], &Options::default()).unwrap();
    assert_eq!((cooler.status(), cooler.on), (Status::Optimal, true));
    assert_off_by_at_most(1e-4, cooler.slack("mode").unwrap(), -3.6);
}
