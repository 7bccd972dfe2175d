//! Restarts, and the exchange search.

use fastrand::Rng;

use super::restart::RestartingTree;
use super::{Ending, Settings, run};
use crate::base::budget::Budget;
use crate::model::problem::Variable;
use crate::model::symmetry::tests::bin_packing;
use crate::model::test_formulas::{assert_near, minimise, total, x};
use crate::proof::tree::TreeStatus;
use crate::proof::tree::reduction_tests::{choices, decimal, knowing_best};
use crate::proof::tree::tests::plant;

#[test]
fn restarts_keep_the_best_point_of_knapsacks() {
    const ITEMS: usize = 14;
    let has_restarted = |seed: &u64| {
        let mut rng = Rng::with_seed(*seed);
        let mut form = || total((0..ITEMS).map(|item| x(item) * decimal(&mut rng)));
        let rows = [form().at_most(27.3), form().at_most(30.1)];
        let problem = minimise(form() * -1.0 + 3.7, &[Variable::BINARY; ITEMS], rows);
        let points = choices(ITEMS, 2).map(|bits| bits.iter().map(|&bit| bit as f64).collect());
        let (problem, least) = knowing_best(problem, points);
        let ((tree, mut store), mut budget) = (plant(problem, 1), Budget::unlimited());
        let mut tree = RestartingTree::new(tree);
        while budget.within(5_000, |budget| tree.run(&mut store, budget)) != TreeStatus::Closed {
            tree.restart_if_due(1e-6, *seed, &mut budget);
            assert!(tree.relaxed_point().is_none_or(|point| point.len() == ITEMS));
        }
        assert_near(store.best[0].0, least, 1e-4);
        budget.statistics.components.iter().any(|own| own.name == "restart")
    };
    assert!((0..40).filter(has_restarted).count() >= 3);
}

#[test]
fn packings_with_no_room_to_spare_are_found_and_proved() {
    for seed in 0..3 {
        let mut rng = Rng::with_seed(seed);
        let mut three_that_fill = |_| {
            let (first, second) = (rng.u32(5..48), rng.u32(5..48));
            [first, second, 100 - first - second].map(|hundredths| f64::from(hundredths) / 100.0)
        };
        let mut weights: Vec<f64> = (0..9).flat_map(&mut three_that_fill).collect();
        rng.shuffle(&mut weights);
        let problem = bin_packing(&weights, &[1.0; 14]);
        let found =
            Budget::unlimited().within(500_000_000, |budget| run(&problem, &Settings::default(), budget));
        assert_eq!((found.ending, found.solutions[0].objective), (Ending::Optimal, 9.0), "seed {seed}");
    }
}
