use fastrand::Rng;

use super::KINDS;
use crate::base::budget::Budget;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{minimise, total, x};
use crate::proof::tree::tests::plant;
use crate::proof::tree::worker::Worker;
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
    for (place, (kind, _)) in KINDS.iter().enumerate() {
        let mut successes = 0;
        for seed in 0..SEEDS {
            let (mut tree, mut store) = plant(assignment(seed), 1);
            let (worker, shared) = (tree.worker.as_mut().unwrap(), &mut tree.shared);
            let budget = &mut Budget::unlimited();
            worker.dives.work = std::array::from_fn(|other| u64::from(other != place));
            worker.open_next(shared, budget).unwrap();
            worker.solve_active(shared, &mut store, budget);
            let Worker { workspace, dives, solutions, .. } = &mut **worker;
            assert!(dives.under_way.is_some() && store.incumbent().is_none(), "{kind:?} {seed}");
            let bounds = (workspace.domain.lower().to_vec(), workspace.domain.upper().to_vec());
            while dives.under_way.is_some() {
                budget.within(2_000, |budget| dives.resume(workspace, solutions, &mut store, budget));
            }
            assert_eq!((workspace.domain.lower(), workspace.domain.upper()), (&bounds.0[..], &bounds.1[..]));
            successes += u64::from(store.incumbent().is_some());
        }
        assert!(2 * successes > SEEDS, "{kind:?}: {successes}");
    }
}

#[test]
fn a_dive_rounds_many_integers_for_each_solve() {
    // Each triple needs two of its own, and the relaxation takes half of each.
    const TRIPLES: usize = 200;
    let pairs = (0..3 * TRIPLES).map(|own| (x(own) + x(own / 3 * 3 + (own + 1) % 3)).at_least(1.0));
    let cost = total((0..3 * TRIPLES).map(x));
    let problem = minimise(cost, &vec![Variable::BINARY; 3 * TRIPLES], pairs);
    let (mut tree, mut store) = plant(problem, 1);
    let (worker, shared, budget) =
        (tree.worker.as_mut().unwrap(), &mut tree.shared, &mut Budget::unlimited());
    worker.open_next(shared, budget).unwrap();
    worker.solve_active(shared, &mut store, budget);
    let Worker { workspace, dives, solutions, .. } = &mut **worker;
    let before = workspace.relaxation.pool.solves();
    dives.resume(workspace, solutions, &mut store, budget);
    let solves = workspace.relaxation.pool.solves() - before;
    assert!(store.incumbent().is_some() && solves < TRIPLES as u64 / 2, "{solves}");
}
