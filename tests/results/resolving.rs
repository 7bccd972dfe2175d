//! Solving again from the last solution.

use std::time::Duration;

use fastrand::Rng;
use minlp::{Options, SolveError, Status, minlp};

minlp! {
    model Share {
        param first: usize;
        param prices: Vec<f64>;
        param demand: f64;
        let units = first..first + prices.len();
        var output[i in units.clone()]: f64 in 2.0..=6.0 or 0;
        minimize sum(prices[i - first] * output[i] + 0.2 * output[i]^2 + 2 * min(output[i], 1) for i in units.clone());
        subject to { sum(output[i] for i in units.clone()) >= demand; }
    }
}

#[test]
fn changed_data_and_a_changed_shape_give_the_answer_of_a_fresh_solve() {
    let mut rng = Rng::with_seed(1);
    let mut last = Share::new(0, vec![1.0; 4], 9.0).solve().unwrap();
    for step in 0..24 {
        let prices = (0..[4, 4, 6, 3][step % 4]).map(|_| 1.0 + 3.0 * rng.f64()).collect();
        let model = Share::new(step / 8, prices, 3.0 + 12.0 * rng.f64());
        last = model.solve_from(&last, &Options::default()).unwrap();
        let fresh = model.solve().unwrap();
        assert!((last.objective() / fresh.objective() - 1.0).abs() < 2e-4, "{last}\n{fresh}");
        assert_eq!(last.status(), Status::Optimal);
    }
    let impossible = Share::new(0, vec![1.0; 3], 19.0).solve_from(&last, &Options::default());
    assert!(matches!(impossible, Err(SolveError::Infeasible { .. })));
}

#[test]
fn the_last_solution_is_matched_by_name_and_needs_no_time_while_it_is_feasible() {
    let last = Share::new(0, vec![9.0, 1.0, 2.0], 8.0).solve().unwrap();
    let no_time = Options::default().time_limit(Duration::ZERO);
    let moved = Share::new(1, vec![3.0; 4], 7.0);
    assert!(moved.solve_with(&no_time).is_err());
    let plan = moved.solve_from(&last, &no_time).unwrap();
    assert_eq!(plan.output.values().copied().collect::<Vec<_>>(), [last.output[1], last.output[2], 0.0, 0.0]);
}

#[test]
fn new_decisions_are_settled_before_the_search_begins() {
    minlp! {
        model Rolling {
            param today: usize;
            var n[day in today..today + 4]: u32 in 0..=20;
            minimize sum((n[day] - day - 2.2)^2 for day in today..today + 4);
        }
    }
    let stop_at_once = Options::default().on_progress(|_| std::ops::ControlFlow::Break(()));
    let plan =
        Rolling { today: 2 }.solve_from(&Rolling { today: 0 }.solve().unwrap(), &stop_at_once).unwrap();
    assert_eq!(plan.n.values().copied().collect::<Vec<_>>(), [4, 5, 6, 7]);
}
