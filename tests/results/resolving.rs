//! Solving again from the last solution.

use std::time::Duration;

use fastrand::Rng;
use minlp::{Model, Options, Outcome, Solution, SolveError, Status, minlp};

use crate::lazy::tour;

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

minlp! {
    /// Batches that follow a demand, indexed by position in the horizon. With no `wear` the model is linear.
    #[derive(Clone)]
    model Batches {
        param demand: Vec<f64>;
        param stock: f64;
        param largest: f64;
        param wear: f64;
        let n = demand.len();
        var on[k in 0..n]: bool;
        var made[k in 0..n]: f64 in 0.0..=largest;
        var held[k in 0..=n]: f64 in 0.0..=3.0 * largest;
        minimize sum(2.5 * largest * on[k] + 0.7 * held[k + 1] + wear * made[k]^2 for k in 0..n);
        subject to {
            held[0] == stock;
            for k in 0..n {
                held[k + 1] == held[k] + made[k] - demand[k];
                either { made[k] == 0 } or { on[k]; made[k] >= 0.3 * largest };
            }
        }
    }
}

impl Batches {
    /// With data of any size, and a horizon of any length.
    fn random(rng: &mut Rng) -> Self {
        let unit = 10_f64.powi(rng.i32(-3..=3));
        let demand = (0..rng.usize(4..=9)).map(|_| unit * f64::from(rng.u8(..90)) / 10.0).collect();
        Self {
            demand,
            stock: unit * f64::from(rng.u8(..5)),
            largest: 12.5 * unit,
            wear: f64::from(rng.u8(..3)) * 0.1 / unit,
        }
    }

    /// A step on, with `stock` in store.
    fn advanced(&self, stock: f64, rng: &mut Rng) -> Self {
        let next = self.largest * f64::from(rng.u8(..70)) / 100.0;
        Self { demand: self.demand[1..].iter().copied().chain([next]).collect(), stock, ..self.clone() }
    }
}

#[track_caller]
fn assert_same<M: Model>(warm: &Solution<M>, cold: &Solution<M>) {
    assert_eq!([warm.status(), cold.status()], [Status::Optimal; 2]);
    let objectives = |best: &Solution<M>| -> Vec<f64> {
        best.objectives().iter().copied().chain(best.alternatives().iter().map(Solution::objective)).collect()
    };
    let (warm, cold) = (objectives(warm), objectives(cold));
    let is_same = |(a, b): (&f64, &f64)| (a - b).abs() <= 2e-4 * a.abs() + 1e-9;
    assert!(warm.len() == cold.len() && warm.iter().zip(&cold).all(is_same), "{warm:?} is not {cold:?}");
}

#[test]
fn any_mix_of_drifts_shifts_and_jumps_gives_the_answers_of_fresh_solves() {
    let mut rng = Rng::with_seed(2);
    let mut model = Batches::random(&mut rng);
    let mut last = model.solve().unwrap();
    for _ in 0..200 {
        model = match rng.u8(..8) {
            0 => Batches::random(&mut rng),
            1 => Batches { demand: vec![model.demand[0]; model.demand.len()], ..model },
            2 => Batches { largest: model.largest * (1.0 + rng.f64()), ..model },
            3..6 => model.advanced(last.held[1], &mut rng),
            _ => Batches { stock: 0.9 * model.stock, wear: 1.1 * model.wear, ..model },
        };
        let options =
            Options::default().threads([1, 1, 2, 3][rng.usize(..4)]).keep_best([1, 1, 1, 3][rng.usize(..4)]);
        last = model.solve_from(&last, &options).unwrap();
        assert_same(&last, &model.solve_with(&options).unwrap());
        let impossible = Batches { demand: vec![2.0 * model.largest; model.demand.len()], ..model.clone() };
        let error = impossible.solve_from(&last, &Options::default().conflict_time(Duration::ZERO));
        assert!(matches!(error, Err(SolveError::Infeasible { .. })));
    }
}

#[test]
fn a_horizon_that_is_indexed_by_position_starts_a_step_on() {
    let model = Batches {
        demand: vec![6.0, 5.0, 0.0, 7.0, 4.0, 0.0, 8.0, 0.0],
        stock: 0.0,
        largest: 12.5,
        wear: 0.0,
    };
    let last = model.solve().unwrap();
    let demand = model.demand[1..].iter().copied().chain([0.0]).collect();
    let next = Batches { demand, stock: last.held[1], ..model };
    let plan = next.solve_from(&last, &Options::default().time_limit(Duration::ZERO)).unwrap();
    assert!((0..7).all(|k| plan.made[k] == last.made[k + 1]) && last.made[0] > 0.0, "{plan}\n{last}");
}

#[test]
fn each_ranked_objective_is_solved_again() {
    minlp! {
        model Load {
            param items: Vec<(f64, u8, f64)>;
            param room: f64;
            let n = items.len();
            var taken[i in 0..n]: bool;
            maximize sum(items[i].1 * taken[i] for i in 0..n);
            then minimize sum(items[i].2 * taken[i] for i in 0..n);
            subject to { sum(items[i].0 * taken[i] for i in 0..n) <= room; }
        }
    }
    let (mut rng, mut items) = (Rng::with_seed(3), vec![(1.0, 1, 1.0)]);
    let mut last = Load::new(items.clone(), 1.0).solve().unwrap();
    for step in 0..40 {
        if step % 5 == 0 {
            items =
                (0..rng.usize(10..16)).map(|_| (3.0 + 6.0 * rng.f64(), rng.u8(3..9), rng.f64())).collect();
        }
        let model = Load::new(items.clone(), 25.0 + 5.0 * rng.f64());
        last = model.solve_from(&last, &Options::default()).unwrap();
        assert_same(&last, &model.solve().unwrap());
    }
}

#[test]
fn a_proof_that_rested_on_lazy_rows_says_nothing_of_a_model_without_them() {
    for seed in 0..6 {
        let last = tour::shortest(tour::distances(16, seed), &Options::default()).unwrap();
        let without = tour::Tour { distance: tour::distances(16, seed + seed % 2), loops: vec![] };
        assert_same(&without.solve_from(&last, &Options::default()).unwrap(), &without.solve().unwrap());
    }
}

#[test]
fn a_solution_holds_no_more_memory_after_thousands_of_steps() {
    fn crosses<T: Clone + Send + Sync + Unpin + 'static>(_: &T) {}
    let mut rng = Rng::with_seed(4);
    let mut model = Batches { demand: vec![5.0; 5], stock: 0.0, largest: 12.5, wear: 0.1 };
    let (mut last, mut held) = (model.solve().unwrap(), Vec::new());
    for step in 0..2_000 {
        model = if step / 50 % 2 == 0 {
            model.advanced(last.held[1], &mut rng)
        } else {
            Batches { stock: 9.0 * rng.f64(), ..model }
        };
        let next = model.solve_from(&last, &Options::default()).unwrap();
        let old = std::mem::replace(&mut last, next);
        held.push(-allocation_counter::measure(|| drop(old)).bytes_current);
    }
    let outcome: &Outcome = last.outcome();
    crosses(outcome);
    // Whatever a chain of plans had kept alive would go with the last of them.
    held.push(-allocation_counter::measure(|| drop(last)).bytes_current);
    let (early, late) = held.split_at(200);
    let [early, late] = [early, late].map(|bytes| bytes.iter().max().copied().unwrap());
    assert!(early > 1_000 && late < 2 * early, "{early} bytes at first, and then {late}");
}
