use fastrand::Rng;

use super::KINDS;
use crate::base::budget::Budget;
use crate::model::problem::{Problem, Variable};
use crate::model::sketch::{minimise, total, x};
use crate::proof::tree::tests::plant;
use crate::solution_store::SolutionStore;

const JOBS: usize = 12;
const MACHINES: usize = 4;
const SEEDS: u64 = 30;

/// Gives each job a machine. Speed costs, so the relaxation fills the machines to the brim.
fn assignment(seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let hours: Vec<f64> = (0..JOBS * MACHINES).map(|_| f64::from(rng.u8(5..25))).collect();
    let cost = total(hours.iter().enumerate().map(|(pair, hours)| x(pair) * (30.0 - hours + rng.f64())));
    let done_once =
        (0..JOBS).map(|job| total((0..MACHINES).map(|machine| x(job * MACHINES + machine))).equals(1.0));
    let in_time = (0..MACHINES).map(|machine| {
        total((machine..hours.len()).step_by(MACHINES).map(|pair| x(pair) * hours[pair])).at_most(42.5)
    });
    minimise(cost, &vec![Variable::integer(0.0, 1.0); hours.len()], done_once.chain(in_time))
}

#[test]
fn each_kind_of_dive_finds_solutions_from_the_root_in_short_turns() {
    for (place, kind) in KINDS.iter().enumerate() {
        let mut successes = 0;
        for seed in 0..SEEDS {
            let (mut tree, mut store) = plant(assignment(seed), 1);
            let search = tree.search.as_mut().unwrap();
            let budget = &mut Budget::unlimited();
            search.dives.work = std::array::from_fn(|other| u64::from(other != place));
            search.open_next(budget);
            let (mut root, mut progress) = search.current.take().unwrap();
            search.solve_node(&mut root, &mut progress, &mut store, budget);
            assert!(search.dives.under_way.is_some() && store.incumbent().is_none(), "{kind:?} {seed}");
            let bounds = (search.propagator.lower().to_vec(), search.propagator.upper().to_vec());
            while search.dives.under_way.is_some() {
                budget.within(2_000, |budget| search.continue_dive(&mut store, budget));
            }
            assert_eq!(
                (search.propagator.lower(), search.propagator.upper()),
                (&bounds.0[..], &bounds.1[..])
            );
            successes += u64::from(store.incumbent().is_some());
        }
        assert!(2 * successes > SEEDS, "{kind:?}: {successes}");
    }
}
