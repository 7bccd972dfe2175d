//! Why a model has no solution.

use std::time::Duration;

use fastrand::Rng;
use minlp::{Cause, Conflict, Method, Options, SolveError, StopReason, minlp};

#[track_caller]
fn conflict_of<T: std::fmt::Debug>(result: Result<T, SolveError>) -> Conflict {
    match result {
        Err(SolveError::Infeasible { conflict, .. }) => conflict,
        other => panic!("{other:?}"),
    }
}

minlp! {
    /// Rows of the form `x[a] + x[b] <= limit` and `x[a] + x[b] >= limit`, by the sign of their weight.
    model Pairs {
        param rows: Vec<(usize, usize, f64, f64)>;
        var x[i in 0..40]: f64 in -50.0..=50.0;
        var n[i in 0..3]: i32 in -9..=9;
        minimize sum((x[i] - n[i % 3])^2 for i in 0..40);
        subject to {
            row[k in 0..rows.len()]: rows[k].2 * (x[rows[k].0] + x[rows[k].1] - rows[k].3) <= 0;
        }
    }
}

#[test]
fn exactly_the_planted_constraints_are_named_among_200_harmless_ones() {
    for seed in 0..5 {
        let mut rng = Rng::with_seed(seed);
        let harmless = |_| (rng.usize(..20), rng.usize(20..40), 1.0, f64::from(rng.u8(60..100)));
        let mut rows: Vec<_> = (0..200).map(harmless).collect();
        // Around a square, two opposite sides add up to less than the other two.
        rows.extend([(3, 7, 1.0, 1.0), (7, 25, -1.0, 2.0), (25, 31, 1.0, 2.5), (31, 3, -1.0, 2.0)]);
        rng.shuffle(&mut rows);
        let planted: Vec<Cause> = (0..rows.len())
            .filter(|&k| rows[k].3 < 60.0)
            .map(|k| Cause::Constraint(format!("row[{k}]")))
            .collect();
        let conflict = conflict_of(Pairs { rows }.solve());
        assert_eq!(conflict.causes(), planted);
        assert!(conflict.is_minimal());
    }
}

minlp! {
    model Oven {
        var on: bool;
        var heat: f64 in 0.0..=50.0;
        var trays: f64 in [2.0, 5.0, 9.0];
        var spare: f64 in 0.0..=1.0;
        subject to {
            bakes: if on { heat >= 30 + 12 * trays };
            unrelated: spare <= heat;
            works: on == 1;
        }
    }
}

#[test]
fn bounds_and_logic_take_their_part_of_the_blame() {
    let error = Oven.solve().unwrap_err().to_string();
    let causes = "\n  `bakes`\n  `works`\n  the range of trays\n  the bound heat <= 50";
    assert_eq!(error, format!("the model is infeasible: these cannot hold together:{causes}"));
}

#[test]
fn a_conflict_may_rest_on_integrality_or_curvature() {
    minlp! {
        model Ring {
            var x: i32 in -20..=20;
            var y: i32 in -20..=20;
            subject to {
                inside: x^2 + y^2 <= 7.5;
                right: x >= -1;
                outside: x^2 + y^2 >= 5.5;
            }
        }
    }
    let conflict = conflict_of(Ring.solve());
    assert_eq!(conflict.constraints().collect::<Vec<_>>(), ["inside", "outside"]);
    assert_eq!(conflict.causes().len(), 2);
}

#[test]
fn with_no_solution_and_no_proof_the_closest_point_is_explained() {
    minlp! {
        model Short {
            var x: f64 in 0.0..=3.0;
            subject to {
                fine: x >= 1;
                reach: x^2 >= 13;
            }
        }
    }
    let error = Short.solve_with(&Options::default().method(Method::Local)).unwrap_err();
    let SolveError::NoSolution { closest, violations, stop_reason, .. } = &error else { panic!("{error}") };
    assert_eq!((closest.len(), violations.len(), *stop_reason), (1, 1, StopReason::WorkDone));
    assert!(closest[0].0 == "x" && (closest[0].1 - 3.0).abs() < 1e-4, "{closest:?}");
    assert!(violations[0].0 == "reach" && (violations[0].1 - 4.0).abs() < 1e-3, "{violations:?}");
    assert!(error.to_string().contains("at the closest point `reach` misses by 4"), "{error}");
}

#[test]
fn the_closest_point_is_judged_in_its_nearest_branch() {
    minlp! {
        model Far {
            var x: f64 in 0.0..=3.0;
            var y: f64 in 0.0..=3.0;
            subject to {
                away: either { x - y >= 2.5 } or { y - x >= 2.5 } or { x + y >= 5.5 } or { x + y <= 0.5 };
                middle: (x - 1.5)^2 + (y - 1.5)^2 <= 0.01;
            }
        }
    }
    let error = Far.solve_with(&Options::default().method(Method::Local)).unwrap_err();
    let SolveError::NoSolution { closest, violations, .. } = &error else { panic!("{error}") };
    let [x, y] = [closest[0].1, closest[1].1];
    let nearest = [2.5 - (x - y).abs(), 5.5 - x - y, x + y - 0.5].into_iter().fold(f64::INFINITY, f64::min);
    assert!(
        closest.len() == 2 && violations[0].0 == "away" && (violations[0].1 - nearest).abs() < 1e-9,
        "{error:?}"
    );
}

#[test]
fn a_run_with_no_time_claims_no_minimal_conflict() {
    match Oven.solve_with(&Options::default().time_limit(Duration::ZERO)).unwrap_err() {
        SolveError::Infeasible { conflict, .. } => assert!(!conflict.is_minimal()),
        error => assert!(matches!(error, SolveError::NoSolution { stop_reason: StopReason::TimeLimit, .. })),
    }
}

#[test]
fn an_unbounded_model_comes_with_a_solution() {
    minlp! {
        model Slope {
            var n: i64;
            var x: f64;
            maximize n + x;
            subject to { x <= 2 * n; }
        }
    }
    let Err(SolveError::Unbounded { feasible, .. }) = Slope.solve() else { panic!("not unbounded") };
    assert!(feasible.value("x").unwrap() <= 2.0 * feasible.value("n").unwrap() + 1e-6);
}

minlp! {
    /// Every step is part of the conflict.
    model Ladder {
        param rungs: usize;
        var height[i in 0..=rungs]: f64;
        subject to {
            ground: height[0] == 0.1;
            step[i in 0..rungs]: height[i + 1] - height[i] <= 0.3;
            roof: height[rungs] >= 0.3 * rungs + 0.2;
        }
    }
}

#[test]
fn a_long_conflict_prints_by_family_and_is_the_same_on_every_run() {
    let conflict = conflict_of(Ladder { rungs: 2000 }.solve());
    assert_eq!(
        conflict.to_string(),
        "these cannot hold together:\n  `ground`\n  2000 constraints of `step`, from `step[0]` to `step[1999]`\n  \
         `roof`\n(fewer of them may do)"
    );
    assert_eq!(conflict.causes().len(), 2002);
    assert_eq!(conflict, conflict_of(Ladder { rungs: 2000 }.solve()));
}

#[test]
fn the_time_for_a_conflict_can_be_set() {
    let is_minimal = |time| {
        conflict_of(Ladder { rungs: 30 }.solve_with(&Options::default().conflict_time(time))).is_minimal()
    };
    assert!(!is_minimal(Duration::ZERO) && is_minimal(Duration::MAX));
}
