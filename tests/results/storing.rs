//! Solutions and options under the `serde` feature. The samples here must open in every later release.

use std::time::Duration;

use minlp::{Method, Options, Outcome, Part, Penalty, Solution, Statistics, Status, StopReason, minlp};

minlp! {
    model Lamp {
        var on: bool;
        var level[i in 0..2]: f64 in 0.0..=4.0;
        expr decibels[i in 0..2] = 10 * log10(level[i] - 1);
        minimize (level[0] - 3)^2 + level[1] - on;
        subject to {
            dim: level[0] <= 2;
            dark: if !on { level[0] == 0 };
        }
    }
}

const STORED_OUTCOME: &str = r#"{
    "format": 1, "status": "feasible", "stop_reason": "time_limit", "objective": 0.0, "bound": -0.5, "why_no_bound": null,
    "gap": 1.0, "seconds": 0.25,
    "variables": [{"name": "on", "value": 1.0}, {"name": "level[0]", "value": 2.0}, {"name": "level[1]", "value": 0.0}],
    "constraints": [{"name": "dim", "slack": 0.0, "multiplier": -2.0}, {"name": "dark", "slack": null, "multiplier": 0.0}],
    "rounds": [{"mu": 1.0, "r": 2.0, "h": 3.0, "fractionality": 0.0, "violation": 0.0}], "alternatives": []
}"#;

const STORED_WITH_STATISTICS: &str = r#"{
    "format": 1, "status": "optimal", "stop_reason": "proved", "objective": 0.0, "bound": 0.0, "why_no_bound": null,
    "gap": 0.0, "variables": [{"name": "on", "value": 1.0}],
    "statistics": {
        "original_size": {"variables": 3, "integers": 1, "constraints": 4, "nonlinear_constraints": 2},
        "presolved_size": {"variables": 2, "integers": 1, "constraints": 1, "nonlinear_constraints": 0},
        "nodes": 7, "lp_iterations": 41, "local_solves": 5,
        "components": [
            {"kind": "presolve_rule", "name": "probing", "calls": 1, "work": 900, "found": 2},
            {"kind": "propagator", "name": "fbbt", "calls": 7, "work": 1200, "found": 9},
            {"kind": "separator", "name": "tangents", "calls": 6, "work": 3400, "found": 8},
            {"kind": "heuristic", "name": "start", "calls": 1, "work": 0, "found": 0},
            {"kind": "heuristic", "name": "since_dropped", "calls": 3, "work": 56000, "found": 1}
        ]
    }
}"#;

const STORED_OPTIONS: &str = r#"{
    "time_limit": 1.5, "seed": 7, "threads": 2, "method": "exact_penalty", "gap": 0.01, "absolute_gap": 0.5,
    "objective_target": 3.0, "tolerance": 1e-7, "penalty": {"q5": {"t": 0.25}}, "keep_best": 3, "disabled": ["tabu"]
}"#;

#[test]
fn a_stored_outcome_opens_and_can_be_solved_from() {
    let outcome: Outcome = serde_json::from_str(STORED_OUTCOME).unwrap();
    assert_eq!((outcome.status(), outcome.stop_reason()), (Status::Feasible, StopReason::TimeLimit));
    assert_eq!((outcome.bound(), outcome.elapsed()), (Some(-0.5), Duration::from_millis(250)));
    assert_eq!((outcome.slack("dark"), outcome.multiplier("dim")), (Some(f64::INFINITY), Some(-2.0)));
    assert_eq!((outcome.rounds()[0].r, outcome.statistics()), (2.0, &Statistics::default()));
    let again = Lamp.compile().unwrap().solve_from(&outcome, &Options::default().time_limit(Duration::ZERO));
    assert_eq!(again.unwrap().value("level[0]"), Some(2.0));
}

#[test]
fn stored_statistics_open_and_print_as_a_table() {
    let outcome: Outcome = serde_json::from_str(STORED_WITH_STATISTICS).unwrap();
    let table = "\
original       variables 3 (1 integer), constraints 4 (2 nonlinear)
presolved      variables 2 (1 integer), constraints 1 (0 nonlinear)
nodes          7
LP iterations  41
local solves   5

presolve rules                  calls           work reductions
  probing                           1            900          2

propagators                     calls           work     bounds
  fbbt                              7           1200          9

separators                      calls           work       cuts
  tangents                          6           3400          8

heuristics                      calls           work  solutions
  start                             1              0          0
  since_dropped                     3          56000          1";
    assert_eq!(outcome.statistics().to_string(), table);
}

#[test]
fn a_stored_solution_opens_with_its_typed_values() {
    let values = r#"{"on": true, "level": [[0, 2.0], [1, 0.0]], "decibels": [[0, 0.0], [1, null]]}"#;
    let stored = format!(r#"{{"values": {values}, "outcome": {STORED_OUTCOME}, "alternatives": []}}"#);
    let plan: Solution<Lamp> = serde_json::from_str(&stored).unwrap();
    assert_eq!((plan.on, plan.level[0], plan.decibels[0], plan.objective()), (true, 2.0, 0.0, 0.0));
    assert!(plan.decibels[1].is_nan());
    assert_eq!(Lamp.solve_from(&plan, &Options::default()).unwrap().status(), Status::Optimal);
}

#[test]
fn a_later_format_and_a_misspelt_option_are_refused_by_name() {
    let later = STORED_OUTCOME.replace(r#""format": 1"#, r#""format": 99"#);
    assert!(serde_json::from_str::<Outcome>(&later).unwrap_err().to_string().contains("stored in format 99"));
    assert!(
        serde_json::from_str::<Options>(r#"{"time_limt": 1}"#)
            .unwrap_err()
            .to_string()
            .contains("`time_limt`")
    );
}

#[test]
fn a_solution_comes_back_as_it_was() {
    let plan = Lamp.solve_with(&Options::default().keep_best(2)).unwrap();
    let json = serde_json::to_string(&plan).unwrap();
    let back: Solution<Lamp> = serde_json::from_str(&json).unwrap();
    assert_eq!((back.on, &back.level, back.to_string()), (true, &plan.level, plan.to_string()));
    assert_eq!((back.multiplier("dim"), back.alternatives()[0].on), (plan.multiplier("dim"), false));
    assert_eq!((back.statistics(), back.statistics().original_size.integers), (plan.statistics(), 1));
    assert_eq!(back.slacks().collect::<Vec<_>>(), plan.slacks().collect::<Vec<_>>());
}

#[test]
fn stored_options_open_and_missing_ones_take_their_default() {
    let built = Options::default()
        .time_limit(Duration::from_millis(1500))
        .seed(7)
        .threads(2)
        .method(Method::ExactPenalty);
    let built = built.gap(0.01).absolute_gap(0.5).objective_target(3.0).tolerance(1e-7).keep_best(3);
    let built = built.penalty(Penalty::Q5 { t: 0.25 }).disable(Part::Tabu);
    let read = |json: &str| serde_json::from_str::<Options>(json).unwrap();
    assert_eq!(format!("{:?}", read(STORED_OPTIONS)), format!("{built:?}"));
    assert_eq!(format!("{:?}", read(&serde_json::to_string(&built).unwrap())), format!("{built:?}"));
    assert_eq!(format!("{:?}", read("{}")), format!("{:?}", Options::default()));
    assert!(read(r#"{"time_limit": -1}"#).check().unwrap_err().to_string().contains("time_limit"));
}

#[test]
fn expressions_and_later_objectives_come_back_and_an_outcome_without_them_opens() {
    minlp! {
        model Ranked {
            var k: u32 in 1..=3;
            var x: f64 in 0.0..=0.5;
            expr half = k / 2;
            expr undefined = ln(x - 1);
            minimize k;
            then maximize x;
            subject to { least[i in 0..2]: k >= i; }
        }
    }
    let plan = Ranked.solve().unwrap();
    let back: Solution<Ranked> = serde_json::from_str(&serde_json::to_string(&plan).unwrap()).unwrap();
    assert_eq!((back.objectives(), back.to_string()), (plan.objectives(), plan.to_string()));
    assert_eq!((back.outcome().value("half"), back.constraints().least[0].slack()), (Some(0.5), 1.0));
    assert!(back.outcome().value("undefined").unwrap().is_nan());
    let old: Outcome = serde_json::from_str(STORED_OUTCOME).unwrap();
    assert_eq!((old.objectives(), old.expressions().count()), (&[0.0][..], 0));
}
