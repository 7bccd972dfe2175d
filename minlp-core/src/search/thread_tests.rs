//! One tree on several threads, and one model in several parts.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::solutions::Solutions;
use super::{Ending, Event, Findings, Part, Settings, Share, Task, run_observed};
use crate::base::budget::Budget;
use crate::base::statistics::Statistics;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{assert_near, minimise, total, x};
use crate::presolve::units::Units;
use crate::proof::tree::reduction_tests::decimal;

fn knapsack(seed: u64, items: usize) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let weights: Vec<Vec<f64>> = (0..6).map(|_| (0..items).map(|_| decimal(&mut rng)).collect()).collect();
    let worth = |item: usize| weights.iter().map(|row| row[item]).sum::<f64>() + decimal(&mut rng);
    let values: Vec<f64> = (0..items).map(worth).collect();
    let form = |weights: &[f64]| total(weights.iter().enumerate().map(|(item, &weight)| x(item) * weight));
    let rows = weights.iter().map(|row| form(row).at_most(0.4 * row.iter().sum::<f64>()));
    minimise(form(&values) * -1.0, &vec![Variable::BINARY; items], rows)
}

/// Whole weights that must be halved exactly, which for this seed no choice does.
fn market_split() -> Problem {
    let mut rng = Rng::with_seed(1);
    let mut halved = |_| {
        let weights: Vec<f64> = (0..24).map(|_| f64::from(rng.u32(0..100))).collect();
        let half = (weights.iter().sum::<f64>() / 2.0).floor();
        total(weights.iter().enumerate().map(|(item, &weight)| x(item) * weight)).equals(half)
    };
    minimise(x(0), &[Variable::BINARY; 24], (0..4).map(&mut halved).collect::<Vec<_>>())
}

/// Five points in a rectangle, as far apart as they can be.
fn spread_points() -> Problem {
    let squared = |a: usize, b: usize| (x(a) - x(b)) * (x(a) - x(b));
    let pairs = (0..5).flat_map(|a| (0..a).map(move |b| (a, b)));
    let rows = pairs.map(|(a, b)| (x(10) - squared(a, b) * 1.7 - squared(5 + a, 5 + b)).at_most(0.0));
    minimise(x(10) * -1.0, &[Variable::continuous(0.0, 1.3); 11], rows)
}

fn integer_least_squares(size: usize) -> Problem {
    let mut rng = Rng::with_seed(3);
    let mut squared_residual = |_| {
        let residual = total((0..size).map(|own| x(own) * (rng.f64() - 0.5))) + (rng.f64() - 0.5);
        residual.clone() * residual
    };
    minimise(total((0..size + 2).map(&mut squared_residual)), &vec![Variable::integer(-5.0, 5.0); size], [])
}

fn tree_alone(threads: usize) -> Settings {
    let disabled = vec![Part::Penalty, Part::Neighbourhoods, Part::Restarts, Part::Tabu];
    Settings { threads, disabled, ..Settings::default() }
}

struct Run {
    findings: Findings,
    statistics: Statistics,
    /// Of the first thread.
    work: u64,
    bounds: Vec<f64>,
}

impl Run {
    fn of(
        problem: &Problem,
        settings: &Settings,
        share: Option<Share>,
        cutoff: Option<f64>,
        mut budget: Budget,
    ) -> Self {
        let (units, mut bounds) = (Units::of(problem), Vec::new());
        let mut observer = |event: Event| {
            bounds.extend(event.bound);
            ControlFlow::Continue(())
        };
        let task = Task { share, cutoff, ..Task::new(problem, settings, &units) };
        let findings = run_observed(task, &mut observer, &mut budget);
        Self { findings, work: budget.used(), statistics: budget.statistics, bounds }
    }

    fn whole(problem: &Problem, settings: &Settings) -> Self {
        Self::of(problem, settings, None, None, Budget::unlimited())
    }

    fn objective(&self) -> f64 {
        self.findings.solutions.first().map_or(f64::INFINITY, |best| best.objective)
    }
}

/// The problem knowing its optimum, and the run of one thread that proved it.
fn solved(problem: Problem) -> (Problem, Run) {
    let alone = Run::whole(&problem, &tree_alone(1));
    assert_eq!(alone.findings.ending, Ending::Optimal);
    (problem.knowing(alone.findings.solutions[0].point.clone()), alone)
}

#[test]
fn threads_share_a_proof_and_repeat_it() {
    for problem in [knapsack(0, 38), knapsack(1, 38), spread_points(), integer_least_squares(34)] {
        let (problem, alone) = solved(problem);
        let far_off = Budget::until(Some(Instant::now() + Duration::from_secs(3600)));
        let free_running = Run::of(&problem, &tree_alone(3), None, None, far_off);
        let [two, eight, again] = [2, 8, 8].map(|threads| Run::whole(&problem, &tree_alone(threads)));
        for run in [&free_running, &two, &eight] {
            assert_eq!(run.findings.ending, Ending::Optimal);
            assert_near(run.objective(), alone.objective(), 1e-4 * alone.objective().abs());
            assert!(run.bounds.iter().all(|&bound| bound <= alone.objective() + 1e-6));
        }
        assert!(2 * eight.work < alone.work, "{} against {}", eight.work, alone.work);
        assert_eq!((&eight.statistics, &eight.bounds), (&again.statistics, &again.bounds));
        assert_eq!(eight.findings.solutions[0].point, again.findings.solutions[0].point);
    }
}

#[test]
fn threads_share_a_proof_that_there_is_no_point() {
    let [one, four] = [1, 4].map(|threads| Run::whole(&market_split(), &tree_alone(threads)));
    assert_eq!([one.findings.ending, four.findings.ending], [Ending::Infeasible; 2]);
    assert!(2 * four.work < one.work, "{} against {}", four.work, one.work);
}

#[test]
fn parts_agree_on_their_split_and_together_give_the_optimum() {
    for problem in [knapsack(0, 46), integer_least_squares(42)] {
        let whole = Run::whole(&problem, &tree_alone(1));
        let (mut best, mut splits) = (None::<f64>, Vec::new());
        for part in 1..=3 {
            let share = Some(Share { part, parts: 3 });
            let run = Run::of(&problem, &tree_alone(part), share, best, Budget::unlimited());
            assert_eq!(run.findings.ending, Ending::Optimal);
            // A part that lacks the optimum can be harder than the whole, unless it is told of it.
            let told =
                Run::of(&problem, &tree_alone(part), share, Some(whole.objective()), Budget::unlimited());
            assert!(
                told.findings.ending != Ending::WorkDone && told.statistics.nodes < whole.statistics.nodes
            );
            best = Some(best.map_or(run.objective(), |best| best.min(run.objective())));
            splits.push(run.statistics.split.unwrap());
        }
        assert_eq!(splits, [splits[0]; 3]);
        assert_near(best.unwrap(), whole.objective(), 1e-4 * whole.objective().abs());
    }
}

#[test]
fn a_row_that_another_thread_found_misjudged_ends_a_search_that_may_change_its_units() {
    let (problem, settings) = (knapsack(0, 3), tree_alone(2));
    let units = Units::of(&problem);
    let endings = [Some(Vec::new()), None].map(|misjudged_rows| {
        let mut solutions = Solutions::new(Task::new(&problem, &settings, &units));
        solutions.misjudged_rows = misjudged_rows;
        solutions.hear_of_misjudged(&[(0, 1e-9)]);
        solutions.ending()
    });
    assert_eq!(endings, [Some(Ending::WorkDone), None]);
}
