//! Each part of the search alone, starts and threads.

use std::ops::ControlFlow;

use minlp::{Options, Part, Status, StopReason, minlp};

minlp! {
    /// Machines go to places on a line, so that what flows between them travels least.
    model Layout {
        param flow: Vec<Vec<f64>>;
        param first_places: Option<Vec<usize>> = None;
        let n = flow.len();

        var at[m in 0..n, p in 0..n]: bool, start first_places.as_ref().is_some_and(|places| places[m] == p);

        minimize sum(flow[a][b] * p.abs_diff(q) * at[a, p] * at[b, q] for a in 0..n, b in 0..a, p in 0..n, q in 0..n);

        subject to {
            placed[m in 0..n]: sum(at[m, p] for p in 0..n) == 1;
            filled[p in 0..n]: sum(at[m, p] for m in 0..n) == 1;
        }
    }
}

fn layout(machines: usize, seed: u64) -> Layout {
    let mut rng = fastrand::Rng::with_seed(seed);
    Layout::new((0..machines).map(|_| (0..machines).map(|_| f64::from(rng.u8(..10))).collect()).collect())
}

/// The least cost and the places that give it, by enumeration.
fn best_places(flow: &[Vec<f64>], places: Vec<usize>) -> (f64, Vec<usize>) {
    if places.len() == flow.len() {
        let pairs = (0..flow.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        return (pairs.map(|(a, b)| flow[a][b] * places[a].abs_diff(places[b]) as f64).sum(), places);
    }
    let free = (0..flow.len()).filter(|place| !places.contains(place));
    let completions = free.map(|place| best_places(flow, [&places[..], &[place]].concat()));
    completions.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

fn only(part: Part) -> Options {
    let others = Part::NAMED.iter().map(|named| named.1).filter(|&other| other != part);
    others.fold(Options::default(), Options::disable)
}

#[test]
fn each_part_alone_reaches_the_optimum() {
    for part in [Part::Penalty, Part::Neighbourhoods, Part::Tabu, Part::Tree] {
        for seed in 0..3 {
            let model = layout(5, seed);
            let optimum = best_places(&model.flow, Vec::new()).0;
            let plan = model.solve_with(&only(part).objective_target(optimum)).unwrap();
            assert_eq!(plan.objective(), optimum, "{part:?}, seed {seed}");
        }
    }
}

#[test]
fn nothing_is_proved_without_the_tree() {
    let plan = layout(4, 0).solve_with(&Options::default().disable(Part::Tree)).unwrap();
    assert_eq!(
        (plan.status(), plan.stop_reason(), plan.bound()),
        (Status::Feasible, StopReason::WorkDone, None)
    );
}

#[test]
fn a_feasible_start_is_never_worsened() {
    let mut model = layout(7, 1);
    let (optimum, places) = best_places(&model.flow, Vec::new());
    model.first_places = Some(places);
    let at_once = Options::default().on_progress(|_| ControlFlow::Break(()));
    for options in [at_once, Options::default().time_limit(std::time::Duration::ZERO)] {
        assert_eq!(model.solve_with(&options).unwrap().objective(), optimum);
    }
}

#[test]
fn threads_prove_the_same_optimum() {
    let model = layout(5, 4);
    let optimum = best_places(&model.flow, Vec::new()).0;
    for threads in 1..=3 {
        let plan = model.solve_with(&Options::default().threads(threads)).unwrap();
        assert_eq!((plan.objective(), plan.status()), (optimum, Status::Optimal));
    }
}

minlp! {
    /// Many valleys, the deepest at 3 in each variable.
    model Valleys {
        var x[i in 0..2]: f64 in -5.0..=5.0, start -4.0;
        minimize sum((x[i] - 3)^2 + 10 - 10 * cos(6.283185307179586 * x[i]) for i in 0..2);
    }
}

#[test]
fn restarts_leave_the_first_valley() {
    assert!(Valleys.solve_with(&Options::default().method(minlp::Method::Local)).unwrap().objective() > 1.0);
    assert!(Valleys.solve_with(&only(Part::Restarts).objective_target(1e-6)).unwrap().objective() <= 1e-6);
}

#[test]
fn a_seed_and_a_thread_count_give_one_answer() {
    let model = layout(12, 2);
    for threads in 1..=3 {
        // The best objective at each report, and the last point: runs that end alike may still differ on the way.
        let course = |seed| {
            let (sender, receiver) = std::sync::mpsc::channel();
            let mut reports = 0..60;
            let options = Options::default().on_progress(move |progress| {
                sender.send(progress.objective()).unwrap();
                if reports.next().is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            let plan = model.solve_with(&options.seed(seed).threads(threads)).unwrap();
            let places: Vec<bool> = plan.at.iter().map(|entry| *entry.1).collect();
            (receiver.try_iter().collect::<Vec<_>>(), places)
        };
        let first = course(5);
        assert_eq!(first, course(5), "{threads} threads");
        assert!((6..10).any(|seed| course(seed) != first), "the seed changes nothing");
    }
}
