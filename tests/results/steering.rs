//! Options, the callback, cancelling, and solves side by side.

use std::ops::ControlFlow;
use std::sync::mpsc::channel;
use std::time::Duration;

use minlp::{CancelToken, Method, Options, Part, Penalty, SolveError, Status, StopReason, minlp};

minlp! {
    /// Signs whose shifted copies are as unlike as can be: easy to satisfy, and far too hard to prove at length 60.
    model Sequence {
        param n: usize;
        var bit[i in 0..n]: bool;
        minimize sum(sum((2 * bit[i] - 1) * (2 * bit[i + k] - 1) for i in 0..n - k)^2 for k in 1..n);
    }
}

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn the_callback_sees_each_better_solution_and_can_stop_the_run() {
    let (sender, seen) = channel();
    let mut count = 0;
    let options = Options::default().time_limit(HOUR).on_progress(move |progress| {
        if progress.improved() {
            sender
                .send((progress.objective().unwrap(), progress.value("bit[7]"), progress.values().count()))
                .unwrap();
            count += 1;
        }
        if count < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let plan = Sequence { n: 60 }.solve_with(&options).unwrap();
    let seen: Vec<_> = seen.try_iter().collect();
    assert!(seen.is_sorted_by(|a, b| a.0 > b.0), "{seen:?}");
    assert_eq!(seen[2..], [(plan.objective(), Some(f64::from(plan.bit[7])), 60)]);
    assert_eq!((plan.status(), plan.stop_reason()), (Status::Feasible, StopReason::Callback));
}

#[test]
fn another_thread_can_cancel_and_gets_the_best_point_so_far() {
    for threads in [1, 2] {
        let (token, (sender, seen)) = (CancelToken::new(), channel());
        let options = Options::default().time_limit(HOUR).threads(threads).cancel_token(&token).on_progress(
            move |progress| {
                progress.objective().inspect(|&objective| sender.send(objective).unwrap());
                ControlFlow::Continue(())
            },
        );
        let run = std::thread::spawn(move || Sequence { n: 60 }.solve_with(&options));
        let early = seen.iter().nth(1).unwrap();
        token.cancel();
        let plan = run.join().unwrap().unwrap();
        assert_eq!(plan.stop_reason(), StopReason::Cancelled);
        assert!(plan.objective() <= early);
    }
}

#[test]
fn a_run_says_why_it_ended() {
    let reason = |n, options: Options| Sequence { n }.solve_with(&options).unwrap().stop_reason();
    assert_eq!(reason(60, Options::default().time_limit(Duration::from_millis(20))), StopReason::TimeLimit);
    assert_eq!(reason(60, Options::default().objective_target(2000.0)), StopReason::TargetReached);
    assert_eq!(reason(5, Options::default().time_limit(Duration::MAX)), StopReason::Proved);
    let exact = Options::default().method(Method::ExactPenalty);
    assert_eq!(reason(5, exact.clone()), StopReason::Proved);
    assert_eq!(reason(5, exact.disable(Part::Tree).disable(Part::Restarts)), StopReason::WorkDone);
}

#[test]
fn solves_side_by_side_give_what_each_gives_alone() {
    let options = Options::default().seed(3);
    let solve = |n| Sequence { n }.solve_with(&options).unwrap().to_string();
    let together = std::thread::scope(|scope| {
        [6, 7, 8].map(|n| scope.spawn(move || solve(n))).map(|run| run.join().unwrap())
    });
    assert_eq!(together, [6, 7, 8].map(solve));
}

#[test]
fn the_k_best_are_distinct_in_their_integers_and_in_order() {
    minlp! {
        model Near {
            param reach: i64;
            var n: i64 in -reach..=reach;
            var x: f64;
            minimize (x - 2.3)^2 + (x - n)^2;
        }
    }
    for (reach, wanted) in [(1, &[1, 0, -1][..]), (9, &[2, 3, 1, 4]), (i64::MAX, &[2, 3, 1, 4])] {
        let best = Near { reach }.solve_with(&Options::default().keep_best(4)).unwrap();
        let all: Vec<_> = [&best].into_iter().chain(best.alternatives()).collect();
        assert_eq!(all.iter().map(|plan| plan.n).collect::<Vec<_>>(), wanted);
        assert!(all.iter().all(|plan| (plan.x - (2.3 + plan.n as f64) / 2.0).abs() < 1e-2));
        assert_eq!((best.status(), best.stop_reason()), (Status::Optimal, StopReason::Proved));
    }
}

#[test]
fn a_run_that_is_cut_short_keeps_the_best_that_it_came_across() {
    let best =
        Sequence { n: 60 }.solve_with(&Options::default().keep_best(3).objective_target(1000.0)).unwrap();
    let [second, third] = best.alternatives() else { panic!("{:?}", best.alternatives()) };
    assert!([&best, second, third].is_sorted_by_key(|plan| plan.objective()));
    assert!(best.bit != second.bit && best.bit != third.bit && second.bit != third.bit);
}

#[test]
fn all_that_a_solve_takes_and_gives_can_cross_threads() {
    fn crosses<T: Send + Sync + 'static>(_: &T) {}
    let (model, options) = (Sequence { n: 3 }, Options::default());
    let error: Box<dyn std::error::Error + Send + Sync> =
        model.solve_with(&options.clone().threads(0)).unwrap_err().into();
    assert!(error.to_string().starts_with("option `threads`"));
    crosses(&(model.solve().unwrap(), model.compile().unwrap(), model, options));
}

#[test]
fn a_bad_option_is_named() {
    let default = Options::default;
    for (wanted, options) in [
        ("threads", default().threads(0)),
        ("threads", default().threads(usize::MAX)),
        ("gap", default().gap(-0.1)),
        ("absolute_gap", default().absolute_gap(f64::NAN)),
        ("objective_target", default().objective_target(f64::NAN)),
        ("tolerance", default().tolerance(0.0)),
        ("keep_best", default().keep_best(0)),
        ("penalty", default().penalty(Penalty::Q5 { t: 0.7 })),
    ] {
        let error = Sequence { n: 3 }.solve_with(&options).unwrap_err();
        assert!(matches!(&error, SolveError::InvalidOption { name, .. } if name == wanted), "{error}");
    }
}
