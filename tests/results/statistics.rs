//! What a run counts, at its end and on its way.

use std::ops::ControlFlow;
use std::sync::mpsc::channel;
use std::time::Duration;

use minlp::{Component, ComponentKind, Method, ModelSize, Options, Part, SolveError, Statistics, minlp};

minlp! {
    /// Presolve removes `spare` and its constraint, and what is left needs branching.
    model Blend {
        param n: usize;
        param least: f64;
        var count[i in 0..n]: u32 in 0..=7;
        var share[i in 0..n]: f64 in 0.1..=2.3;
        var spare: f64 in 0.0..=9.0;
        minimize sum((1.3 + 0.7 * i) * count[i] + (share[i] - 0.37 * i)^2 for i in 0..n) + spare;
        subject to {
            demand: sum((1.1 + 0.45 * i) * count[i] * share[i] for i in 0..n) >= least;
            room: sum(share[i] for i in 0..n) <= 0.9 * n;
            reserve: spare == 2.5;
        }
    }
}

const BLEND: Blend = Blend { n: 6, least: 71.3 };

fn figures(size: ModelSize) -> [usize; 4] {
    [size.variables, size.integers, size.constraints, size.nonlinear_constraints]
}

fn heuristics(statistics: &Statistics) -> impl Iterator<Item = &Component> {
    statistics.components.iter().filter(|component| component.kind == ComponentKind::Heuristic)
}

#[test]
fn the_callback_hears_of_presolve_and_of_each_finder_that_the_statistics_credit() {
    let (sender, seen) = channel();
    let options = Options::default().on_progress(move |progress| {
        let finder = progress.improved().then(|| progress.finder().unwrap().to_owned());
        sender.send((finder, progress.statistics().clone())).unwrap();
        ControlFlow::Continue(())
    });
    let plan = BLEND.solve_with(&options).unwrap();
    let (statistics, seen) = (plan.statistics(), seen.try_iter().collect::<Vec<_>>());
    assert_eq!(figures(statistics.original_size), [13, 6, 3, 1]);
    assert_eq!(statistics.presolved_size.map(figures), Some([12, 6, 2, 1]));
    let (finder, first) = &seen[0];
    assert_eq!((finder, first.nodes, first.presolved_size), (&None, 0, statistics.presolved_size));
    assert!(seen.is_sorted_by_key(|call| call.1.nodes) && statistics.nodes > 1);
    assert_eq!(&seen.last().unwrap().1, statistics);

    let finders: Vec<&str> = seen.iter().filter_map(|call| call.0.as_deref()).collect();
    assert_eq!(heuristics(statistics).map(|heuristic| heuristic.found).sum::<u64>(), finders.len() as u64);
    for Component { name, found, .. } in heuristics(statistics) {
        assert_eq!(finders.iter().filter(|finder| *finder == name).count() as u64, *found, "{name}");
    }
}

#[test]
fn the_trees_of_heuristics_add_no_nodes() {
    let plan = BLEND.solve_with(&Options::default().disable(Part::Tree)).unwrap();
    assert_eq!(plan.statistics().nodes, 0);
    assert!(
        heuristics(plan.statistics()).any(|heuristic| heuristic.name == "alns_descent" && heuristic.work > 0)
    );
}

#[test]
fn other_threads_are_counted_and_the_counts_can_be_repeated() {
    let options = Options::default().disable(Part::Tree);
    let run = |threads| BLEND.solve_with(&options.clone().threads(threads)).unwrap().statistics().clone();
    let work =
        |statistics: &Statistics| heuristics(statistics).map(|heuristic| heuristic.work as f64).sum::<f64>();
    let (alone, together) = (run(1), run(3));
    assert!((2.0..4.0).contains(&(work(&together) / work(&alone))), "{alone}\n{together}");
    assert_eq!(together.presolved_size, alone.presolved_size);
    assert_eq!([run(3), run(3)], [together.clone(), together]);
}

#[test]
fn the_searches_for_alternatives_add_to_the_counts_and_leave_the_sizes() {
    let [one, three] = [1, 3].map(|count| BLEND.solve_with(&Options::default().keep_best(count)).unwrap());
    let (one, three) = (one.statistics(), three.statistics());
    assert_eq!((three.original_size, three.presolved_size), (one.original_size, one.presolved_size));
    assert!(three.nodes > one.nodes);
}

#[test]
fn a_run_with_no_solution_has_statistics_too() {
    let infeasible = Blend { least: 170.0, ..BLEND }.solve().unwrap_err();
    let unsolved = BLEND.solve_with(&Options::default().time_limit(Duration::ZERO)).unwrap_err();
    assert!(matches!(
        (&infeasible, &unsolved),
        (SolveError::Infeasible { .. }, SolveError::NoSolution { .. })
    ));
    for error in [infeasible, unsolved] {
        assert_eq!(figures(error.statistics().unwrap().original_size), [13, 6, 3, 1]);
    }
    assert_eq!(BLEND.solve_with(&Options::default().threads(0)).unwrap_err().statistics(), None);
}

#[test]
fn a_method_of_one_attempt_is_its_own_finder() {
    let plan = Blend { least: 0.0, ..BLEND }.solve_with(&Options::default().method(Method::Local)).unwrap();
    let counts: Vec<_> =
        heuristics(plan.statistics()).map(|own| (&*own.name, own.calls, own.found > 0)).collect();
    assert_eq!((counts, plan.statistics().presolved_size), (vec![("local", 1, true)], None));
}
