//! Symmetry, conflicts and harmonic means, on models that call for them, against enumeration and a known solution.

use fastrand::Rng;

use super::TreeStatus;
use super::tests::plant;
use crate::base::budget::Budget;
use crate::base::math::op::Unary;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{Formula, assert_near, minimise, total, x};
use crate::proof::reuse::Lineage;

pub(crate) fn decimal(rng: &mut Rng) -> f64 {
    f64::from(rng.u32(11..100)) / 10.0
}

/// Every way to give each of `count` places one of `values` values.
pub(crate) fn choices(count: usize, values: usize) -> impl Iterator<Item = Vec<usize>> {
    let digits =
        move |code: usize| (0..count as u32).map(|place| code / values.pow(place) % values).collect();
    (0..values.pow(count as u32)).map(digits)
}

/// The problem knowing the best of `points`, and the objective there.
pub(crate) fn knowing_best(problem: Problem, points: impl Iterator<Item = Vec<f64>>) -> (Problem, f64) {
    let judged = points.map(|point| (problem.assess(&point, 1e-12), point)).filter(|pair| pair.0.feasible);
    let (best, point) = judged.min_by(|a, b| a.0.objective.total_cmp(&b.0.objective)).unwrap();
    (problem.knowing(point), best.objective)
}

/// Proves `least` optimal, looking for symmetry after the work `symmetry_due`. Returns what `part` found.
fn finds(part: &str, (problem, least): (Problem, f64), symmetry_due: Option<u64>) -> u64 {
    let ((mut tree, mut store), mut budget) = (plant(problem, 1), Budget::unlimited());
    tree.worker.iter_mut().for_each(|worker| worker.symmetry_due = symmetry_due);
    assert_eq!(budget.within(1_000_000_000, |budget| tree.run(&mut store, budget)), TreeStatus::Closed);
    assert_near(store.best[0].0, least, 1e-4);
    budget.statistics.components.iter().filter(|own| own.name == part).map(|own| own.found).sum()
}

#[test]
fn orbital_branching_keeps_a_best_schedule_on_equal_machines() {
    const JOBS: usize = 5;
    const MACHINES: usize = 4;
    let found = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        let sizes = [(); 4].map(|()| decimal(&mut rng));
        let weights = [(); JOBS].map(|()| sizes[rng.usize(..4)]);
        let load = |machine| total((0..JOBS).map(|job| x(job * MACHINES + machine) * weights[job]));
        // Some machines differ, and some terms are not convex.
        let factor = |machine| if machine == 0 && seed.is_multiple_of(3) { 1.1 } else { 1.0 };
        let cost = |machine| match seed % 2 {
            0 => load(machine).pow(2.0) * factor(machine),
            _ => load(machine).under(Unary::Sin) * factor(machine),
        };
        let once = (0..JOBS).map(|job| total((0..MACHINES).map(|own| x(job * MACHINES + own))).equals(1.0));
        let problem = minimise(total((0..MACHINES).map(cost)), &[Variable::BINARY; JOBS * MACHINES], once);
        let point = |machines: Vec<usize>| {
            (0..JOBS * MACHINES).map(|own| f64::from(machines[own / MACHINES] == own % MACHINES)).collect()
        };
        finds("symmetry", knowing_best(problem, choices(JOBS, MACHINES).map(point)), Some(seed % 4 * 200_000))
    };
    assert!((0..60).filter(|&seed| found(seed) > 0).count() >= 20);
}

#[test]
fn orbital_branching_keeps_a_best_point_of_a_ring_of_integers_or_reals() {
    let found = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        let [near, far, own] = [(); 3].map(|()| decimal(&mut rng));
        let term =
            |at: usize| x(at) * x((at + 1) % 5) * near + x(at) * x((at + 2) % 5) * far - x(at) * (own + near);
        // It is linear in each variable, so a corner is best.
        let variable = Variable { integer: seed.is_multiple_of(2), ..Variable::continuous(0.0, 3.0) };
        let problem = minimise(total((0..5).map(term)), &[variable; 5], []);
        let corners = choices(5, 2).map(|ends| ends.iter().map(|&end| 3.0 * end as f64).collect());
        finds("symmetry", knowing_best(problem, corners), Some(0))
    };
    assert!((0..100).map(found).sum::<u64>() > 0);
}

#[test]
fn dual_proofs_keep_the_best_point_of_knapsacks() {
    const ITEMS: usize = 12;
    let found = |seed: u64| {
        let mut rng = Rng::with_seed(seed);
        let mut form = || total((0..ITEMS).map(|item| x(item) * decimal(&mut rng)));
        // A product's rows hold in one node only.
        let product = if seed.is_multiple_of(2) { form() * form() * 0.01 } else { Formula::from(0.0) };
        // Values that follow the weights leave reduced costs little to fix.
        let (first, second) = (form(), form());
        let value = first.clone() + second.clone() + form() * 0.05;
        let rows = [first.at_most(27.3), second.at_most(30.1), (form() - form()).at_most(0.0)];
        let problem = minimise(product - value, &[Variable::BINARY; ITEMS], rows);
        let points = choices(ITEMS, 2).map(|bits| bits.iter().map(|&bit| bit as f64).collect());
        finds("conflicts", knowing_best(problem, points), None)
    };
    let helped = (0..60).filter(|&seed| found(seed) > 0).count();
    assert!(helped >= 20, "{helped}");
}

#[test]
fn tangents_to_a_harmonic_mean_come_only_where_they_hold() {
    // With the server off and no queue, only the second row limits its load.
    let model = |is_tied: bool, fee: f64| {
        let (load, on, queue) = (|| x(0), || x(1), || x(2));
        let mean = (load() * on() * 1.3 + load() * queue() * 1.1 - queue() * on() * 0.9).at_most(0.0);
        let tie = (load() - on()).at_most(if is_tied { 0.0 } else { 1.0 });
        let variables = [Variable::continuous(0.0, 1.0), Variable::BINARY, Variable::continuous(0.0, 20.0)];
        minimise(on() * fee + queue() * 0.1 - load() * 4.7, &variables, [mean, tie])
    };
    let queue = ((47.0 * 0.9 * 1.3_f64).sqrt() - 1.3) / 1.1;
    let points = || {
        [vec![0.9 * queue / (1.3 + 1.1 * queue), 1.0, queue], vec![0.0; 3], vec![1.0, 0.0, 0.0]].into_iter()
    };
    for fee in [0.7, 2.9] {
        assert!(finds("harmonic_means", knowing_best(model(true, fee), points()), None) > 0);
        assert_eq!(finds("harmonic_means", knowing_best(model(false, fee), points()), None), 0);
    }
}

#[test]
fn earlier_splits_lose_no_best_point_as_symmetry_comes_and_goes() {
    const COUNT: usize = 7;
    let (mut rng, mut record, mut budget) = (Rng::with_seed(1), None, Budget::unlimited());
    let sources: Vec<Option<usize>> = (0..COUNT).map(Some).collect();
    let lineage = Lineage { earlier: sources.clone().into(), sources, is_same_model: true };
    for _ in 0..60 {
        let (weight, odd) = (decimal(&mut rng), if rng.bool() { 3.0 * decimal(&mut rng) } else { 0.0 });
        let ring = total((0..COUNT).map(|own| x(own) * x((own + 1) % COUNT) * weight + x(own).pow(3.0)));
        let enough = total((0..COUNT).map(x)).at_least(rng.u8(5..10).into());
        let problem =
            minimise(ring - x(rng.usize(..COUNT)) * odd, &[Variable::integer(0.0, 2.0); COUNT], [enough]);
        let points = choices(COUNT, 3).map(|own| own.iter().map(|&value| value as f64).collect());
        let (problem, least) = knowing_best(problem, points);
        let (mut tree, mut store) = plant(problem, 1);
        tree.worker.iter_mut().for_each(|worker| worker.symmetry_due = Some(0));
        tree.replay(lineage.clone(), record.take(), u64::MAX, &mut budget);
        assert_eq!(tree.run(&mut store, &mut budget), TreeStatus::Closed);
        assert_near(store.best[0].0, least, 1e-4);
        record = tree.into_record(true).map(std::sync::Arc::new);
    }
    let found =
        |part: &str| budget.statistics.components.iter().any(|own| own.name == part && own.found > 10);
    assert!(found("symmetry") && found("earlier_splits"), "{}", budget.statistics);
}
