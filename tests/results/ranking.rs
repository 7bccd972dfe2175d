//! Objectives in order of rank.

use std::ops::ControlFlow;
use std::time::Duration;

use minlp::nalgebra::{DMatrix, dmatrix};
use minlp::{Options, SolveError, Status, StopReason, minlp};

minlp! {
    model Basket {
        param cost: Vec<f64> = vec![0.1, 0.2, 0.3, 0.7, 0.4, 0.6];
        param weight: Vec<f64> = vec![1.5, 1.5, 3.0, 2.2, 0.9, 3.0];
        let then = 0.6;
        var take[i in 0..6]: bool;
        var spare: f64 in 0.0..=2.5;
        minimize dot(cost, take);
        then maximize dot(weight, take);
        then minimize abs(spare - sum(take) / 2) + sum(take);
        subject to { then: dot(cost, take) >= then; }
    }
}

#[test]
fn each_objective_chooses_among_the_ties_of_those_before_it() {
    // In floating point, 0.1 + 0.2 + 0.3 and 0.2 + 0.4 are both a little over 0.6.
    let plan = Basket::default().solve().unwrap();
    assert_eq!((plan.status(), plan.stop_reason()), (Status::Optimal, StopReason::Proved));
    assert_eq!(plan.take.values().copied().collect::<Vec<_>>(), [true, true, true, false, false, false]);
    assert!(
        plan.objectives().iter().zip([0.6, 6.0, 3.0]).all(|(own, right)| (own - right).abs() < 1e-6),
        "{plan}"
    );
    assert_eq!((plan.objectives().len(), plan.objective()), (3, plan.objectives()[0]));
    assert_eq!(plan.slacks().count(), 1, "the limits on earlier objectives do not show");
    assert!(plan.to_string().contains("objective  0.6, then 6, then 3\n"), "{plan}");

    let problem = Basket::default().compile().unwrap();
    assert!(problem.to_string().contains("\nthen maximize\n  1.5*take[0] + "), "{problem}");
    assert_eq!(problem.solve().unwrap().objectives(), plan.objectives());
}

#[test]
fn a_curved_first_objective_leaves_the_second_only_its_ties() {
    minlp! {
        model Plan {
            param cov: DMatrix<f64>;
            param price: Vec<f64>;
            param arcs: Vec<(usize, usize)>;
            let n = price.len();

            var w[i in 0..n]: f64 in 0..=10^6;
            var used[(i, j) in &arcs]: bool;
            var grade: usize in 0..n;
            var trim: f64;
            var on: bool;

            minimize dot(w, cov * w) + price[grade];
            then maximize sum(used[i, j] for (i, j) in used.keys()) + w[1];

            subject to {
                for i in 1..n {
                    ramp: w[i] - w[i - 1] <= 5;
                }
                idle: if !on { trim == 0 };
                pick: if grade == 2 { w[0].floor() >= 3 };
                either { on } or { used[0, 1] };
                apart: !(used[0, 1] && used[1, 2]);
            }
        }
    }
    let cov = dmatrix![0.2, -0.1, 0.0; -0.1, 0.4, 0.0; 0.0, 0.0, 0.3];
    let plan = Plan::new(cov, vec![4.1, 3.3, 0.7], vec![(0, 1), (1, 2), (2, 0)]).solve().unwrap();
    assert_eq!((plan.status(), plan.grade, plan.w[0].floor()), (Status::Optimal, 2, 3.0), "{plan}");
    assert!((plan.objective() - 2.275).abs() < 2e-4 && (plan.objectives()[1] - 2.75).abs() < 2e-2, "{plan}");
}

#[test]
fn it_is_optimal_only_if_every_rank_is_proved() {
    fn bump<D: minlp::Real>(x: D) -> D {
        (x - 0.3).powi(2)
    }

    minlp! {
        model Opaque {
            var k: u32 in 1..=3;
            var x: f64 in 0.0..=1.0;
            minimize 0.7 * k;
            then minimize bump(x);
        }
    }
    let plan = Opaque.solve().unwrap();
    assert_eq!((plan.status(), plan.stop_reason(), plan.k), (Status::Feasible, StopReason::WorkDone, 1));
    assert!((plan.x - 0.3).abs() < 1e-3 && plan.gap() == Some(0.0), "{plan}");

    // The second rank can only end at the limit, which the first has drawn on too.
    let plan = Opaque.solve_with(&Options::default().time_limit(Duration::from_millis(200))).unwrap();
    assert_eq!((plan.status(), plan.stop_reason()), (Status::Feasible, StopReason::TimeLimit));

    let at_first_point = Options::default().on_progress(|progress| match progress.objective() {
        Some(_) => ControlFlow::Break(()),
        None => ControlFlow::Continue(()),
    });
    let plan = Basket::default().solve_with(&at_first_point).unwrap();
    assert_eq!(
        (plan.status(), plan.stop_reason(), plan.objectives().len()),
        (Status::Feasible, StopReason::Callback, 3)
    );
}

#[test]
fn a_later_objective_can_be_unbounded_or_lack_a_bound() {
    minlp! {
        model Open {
            param is_kinked: bool;
            var x: f64 in 0.5..=1.0;
            var y: f64;
            minimize x;
            then maximize if is_kinked { abs(y) } else { y };
        }
    }
    let Err(SolveError::Unbounded { feasible, .. }) = Open::new(false).solve() else { panic!() };
    assert!((feasible.objective() - 0.5).abs() < 1e-6);
    assert!(Open::new(true).compile().unwrap_err().to_string().starts_with("`y`: it needs"));
    let error = Basket::default().solve_with(&Options::default().keep_best(2)).unwrap_err();
    assert_eq!(error.to_string(), "option `keep_best`: it must be 1 for a model with ranked objectives");
}

#[test]
fn seeded_ties_in_decimals_are_broken_as_by_enumeration() {
    minlp! {
        model Ties {
            param tenths: [[i32; 7]; 3];
            var take[i in 0..7]: bool;
            var extra: f64 in 0.0..=9.0;
            minimize dot(tenths[0], take) / 10 + 0.7 * extra;
            then maximize dot(tenths[1], take) / 10;
            subject to { 0.3 * sum(take) + extra >= 1.2; dot(tenths[2], take) / 10 <= 1.1; }
        }
    }
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let tenths = [0..3, -9..9, 0..6].map(|range| std::array::from_fn(|_| random.i32(range.clone())));
        let total = |row: usize, bits: u32| {
            (0..7).filter(|i| bits >> i & 1 == 1).map(|i| tenths[row][i]).sum::<i32>()
        };
        let hundredths = |bits: u32| 10 * total(0, bits) + 7 * (12 - 3 * bits.count_ones() as i32).max(0);
        let allowed = (0..128).filter(|&bits| total(2, bits) <= 11);
        let (cost, loss) = allowed.map(|bits| (hundredths(bits), -total(1, bits))).min().unwrap();
        let plan = Ties::new(tenths).solve().unwrap();
        let misses =
            [plan.objectives()[0] - f64::from(cost) / 100.0, plan.objectives()[1] + f64::from(loss) / 10.0];
        assert!(
            plan.status() == Status::Optimal && misses.iter().all(|miss| miss.abs() < 1e-6),
            "seed {seed}: {plan}"
        );
    }
}

#[test]
fn least_violation_ignores_every_rank_and_a_lazy_solve_refuses_them() {
    let mut model = Basket { cost: vec![0.05; 6], ..Basket::default() };
    let nearest = model.least_violation(&["then"], &Options::default()).unwrap();
    assert!(nearest.objectives().len() == 1 && (nearest.objective() - 0.3).abs() < 1e-6, "{nearest}");
    let error = model.solve_lazily(&Options::default(), |_, _| {}).unwrap_err().to_string();
    assert!(error.starts_with("`objective`: lazy constraints need a model with one objective"), "{error}");
}
