use std::sync::Arc;

use super::samples::{Sample, sample};
use super::{Effort, Tree, TreeStatus};
use crate::base::budget::Budget;
use crate::base::math::op::Unary;
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};
use crate::model::test_formulas::{minimise, x};
use crate::solution_store::{SolutionStore, SubNlpResult};

fn gap(objective: f64) -> f64 {
    1e-5 * objective.abs().max(1.0)
}

/// Keeps the best few points with distinct integers. It has no local solver, so the tree must find all by itself.
pub(crate) struct Keeper {
    problem: Arc<Problem>,
    keep: usize,
    pub(crate) best: Vec<(f64, Vec<f64>)>,
}

impl SolutionStore for Keeper {
    fn cutoff(&self) -> f64 {
        self.best.get(self.keep - 1).map_or(f64::INFINITY, |last| self.clearly_below(last.0))
    }

    fn clearly_below(&self, objective: f64) -> f64 {
        objective - gap(objective)
    }

    fn incumbent(&self) -> Option<&[f64]> {
        self.best.first().map(|best| &best.1[..])
    }

    fn offer(&mut self, point: &[f64], _: &mut Budget) -> Option<f64> {
        let mut point = point.to_vec();
        self.problem.snap(&mut point);
        let objective = Some(self.problem.assess(&point, 1e-6)).filter(|verdict| verdict.feasible)?.objective;
        self.best.push((objective, point));
        self.best = distinct(&self.problem, std::mem::take(&mut self.best), self.keep);
        Some(objective)
    }

    fn solve_sub_nlp(&mut self, _: &[f64], _: &mut Budget) -> Option<SubNlpResult> {
        None
    }
}

/// The best point for each of the `count` best choices of the integers.
fn distinct(problem: &Problem, mut points: Vec<(f64, Vec<f64>)>, count: usize) -> Vec<(f64, Vec<f64>)> {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut kept: Vec<(f64, Vec<f64>)> = Vec::new();
    for (objective, point) in points {
        let is_twin = |other: &(f64, Vec<f64>)| {
            (0..point.len()).all(|index| !problem.variables[index].integer || other.1[index] == point[index])
        };
        if kept.len() < count && !kept.iter().any(is_twin) {
            kept.push((objective, point));
        }
    }
    kept
}

pub(crate) fn plant(problem: Problem, keep: usize) -> (Tree, Keeper) {
    let problem = Arc::new(problem);
    let tree = Tree::new(Arc::clone(&problem), Effort::Proof, 1, &mut Budget::unlimited());
    (tree, Keeper { problem, keep, best: Vec::new() })
}

/// Runs in short turns, and checks the bound after each and the points at the end. Returns whether it closed.
fn check(seed: u64, continuous: usize, keep: usize, adjust: impl Fn(&mut Tree)) -> bool {
    let Sample { problem, feasible } = sample(seed, continuous);
    let expected = distinct(&problem, feasible, keep);
    let least = expected.first().map_or(f64::INFINITY, |best| best.0);
    // With one solution to keep, any better point is wanted.
    let known = expected.first().filter(|_| keep == 1);
    let problem = known.into_iter().fold(problem, |problem, best| problem.knowing(best.1.clone()));
    let (mut tree, mut store) = plant(problem, keep);
    adjust(&mut tree);
    let mut status = TreeStatus::Paused;
    for _ in 0..250 {
        if status == TreeStatus::Paused {
            status = Budget::unlimited().within(20_000, |budget| tree.run(&mut store, budget));
            let found = store.best.first().map_or(f64::INFINITY, |best| best.0);
            let bound = tree.bound().unwrap_or(f64::NEG_INFINITY).min(found);
            assert!(bound <= least + gap(least), "seed {seed}: the bound {bound} is past {least}");
        }
    }
    for (place, (objective, point)) in expected.iter().enumerate().filter(|_| status == TreeStatus::Closed) {
        let found = store.best.get(place).map_or(f64::INFINITY, |best| best.0);
        assert!(
            found <= objective + 2.0 * gap(*objective),
            "seed {seed}: {found}, not {objective} at {point:?}"
        );
    }
    status == TreeStatus::Closed
}

#[test]
fn proofs_on_integer_models_agree_with_enumeration() {
    for seed in 0..2_500 {
        assert!(check(seed, 0, 1, |_| {}), "seed {seed} has no proof");
    }
}

#[test]
fn no_proof_or_bound_on_a_mixed_model_passes_a_sampled_point() {
    let closed = (0..600).filter(|&seed| check(seed, 1 + seed as usize % 3, 1, |_| {})).count();
    // The others have poles or jumps, next to which no bound exists or none is attained.
    assert!(closed >= 510, "{closed}");
}

#[test]
fn the_best_few_agree_with_enumeration() {
    for seed in 0..500 {
        assert!(check(seed, 0, 4, |_| {}), "seed {seed} has no proof");
    }
    let closed = (0..150).filter(|&seed| check(seed, 1, 3, |_| {})).count();
    assert!(closed >= 125, "{closed}");
}

#[test]
fn proofs_hold_when_memory_allows_only_depth_first() {
    let starve = |tree: &mut Tree| tree.shared.queue.memory_cap = 0;
    for seed in 0..500 {
        assert!(check(seed, 0, 1, starve), "seed {seed} has no proof");
    }
}

#[test]
fn proofs_hold_after_rounds_of_integer_cuts() {
    let cut_first = |tree: &mut Tree| {
        tree.worker.iter_mut().for_each(|worker| worker.cut_loop.as_mut().unwrap().begin(0, u64::MAX))
    };
    for seed in 0..1_000 {
        assert!(check(seed, 0, 1, cut_first), "seed {seed} has no proof");
    }
    let closed = (0..200).filter(|&seed| check(seed, 1, 1, cut_first)).count();
    assert!(closed >= 170, "{closed}");
}

#[test]
fn rounds_of_integer_cuts_raise_the_bound_without_a_split() {
    // A demand of 7 over two arcs, which cost 10 for each 6 units and 4 for each 2.5: the relaxation pays 11.6.
    let (flow, open) = (Variable::continuous(0.0, 6.0), Variable::integer(0.0, 3.0));
    let rows =
        [(x(0) + x(1)).equals(7.0), (x(0) - x(2) * 6.0).at_most(0.0), (x(1) - x(3) * 2.5).at_most(0.0)];
    let problem = minimise(x(2) * 10.0 + x(3) * 4.0, &[flow, flow, open, open], rows);
    let tree = after_cut_loop(problem, &mut Budget::unlimited());
    assert_eq!((tree.nodes(), tree.bound()), (0, Ok(14.0)));
}

fn after_cut_loop(problem: Problem, budget: &mut Budget) -> Tree {
    let (mut tree, _) = plant(problem, 1);
    let super::Worker { workspace, separators, cut_loop, .. } = &mut **tree.worker.as_mut().unwrap();
    let cut_loop = cut_loop.as_mut().unwrap();
    cut_loop.begin(0, u64::MAX);
    while cut_loop.round(workspace, separators, &mut tree.shared, budget) {}
    tree
}

/// A network in decimals around a known flow, with fixed charges, gains, least lots, and arcs that exclude each other.
fn fixed_charge_network(rng: &mut fastrand::Rng) -> Problem {
    let tenths = |rng: &mut fastrand::Rng, most: u32| f64::from(rng.u32(1..=most)) / 10.0;
    let nodes = rng.usize(3..7);
    let mut balances: Vec<_> = (0..nodes).map(|_| (x(0) * 0.0, 0.0)).collect();
    let (mut variables, mut point, mut rows, mut cost) = (Vec::new(), Vec::new(), Vec::new(), x(0) * 0.0);
    for flow in (0..6 * nodes).step_by(2) {
        let (is_open, capacity) = (rng.bool(), tenths(rng, 200));
        let amount = f64::from(is_open) * tenths(rng, 300).min(capacity);
        let big_m = if rng.u32(0..3) == 0 { 1234.5 } else { capacity };
        variables.extend([
            Variable::continuous(0.0, if rng.bool() { capacity } else { f64::INFINITY }),
            Variable::integer(0.0, 1.0),
        ]);
        point.extend([amount, f64::from(is_open)]);
        cost = cost + x(flow) * tenths(rng, 20) + x(flow + 1) * tenths(rng, 300);
        match rng.u32(0..6) {
            0 => {}
            1 => rows.extend([
                (x(flow) - x(flow + 1) * big_m).at_most(0.0),
                (x(flow) - x(flow + 1) * amount.max(0.1)).at_least(0.0),
            ]),
            _ => rows.push((x(flow) - x(flow + 1) * big_m).at_most(0.0)),
        }
        for other in
            (1..flow).step_by(2).filter(|&other| point[other] + point[flow + 1] < 2.0 && rng.u32(0..5) == 0)
        {
            rows.push((x(other) + x(flow + 1)).at_most(1.0));
        }
        // An arc from past the last node is a supply.
        for (node, weight) in
            [(rng.usize(..nodes + 2), -1.0), (rng.usize(..nodes), [1.0, 1.0, 0.9][rng.usize(..3)])]
        {
            if let Some((sum, demand)) = balances.get_mut(node) {
                (*sum, *demand) = (sum.clone() + x(flow) * weight, *demand + weight * amount);
            }
        }
    }
    rows.extend(balances.into_iter().map(|(sum, demand)| sum.equals((demand * 100.0_f64).round() / 100.0)));
    minimise(cost, &variables, rows).knowing(point)
}

#[test]
fn every_family_of_cuts_keeps_a_known_flow_in_decimals() {
    let budget = &mut Budget::unlimited();
    for seed in 0..500 {
        after_cut_loop(fixed_charge_network(&mut fastrand::Rng::with_seed(seed)), budget);
    }
    for name in crate::proof::cuts::Family::ALL.map(|family| family.1).into_iter().chain(["implications"]) {
        let component = budget.statistics.components.iter().find(|own| own.name == name);
        assert!(component.is_some_and(|own| own.found >= 50), "{name}: {component:?}");
    }
}

#[test]
fn a_pole_leaves_no_bound_and_a_reason() {
    let mut builder = Builder::new();
    let x = Sum::variable(builder.add_variable(Variable::continuous(-1.0, 1.0), Label::Numbered));
    let objective = builder.unary(Unary::Power(-1.0), x);
    builder.set_objective(objective, Sense::Minimize);
    let (mut tree, mut store) = plant(builder.finish(), 1);
    assert!(tree.bound().unwrap_err().contains("before the first relaxation"));
    assert_eq!(tree.run(&mut store, &mut Budget::unlimited()), TreeStatus::Stuck);
    assert!(tree.bound().unwrap_err().contains("pole"));
}

#[test]
fn a_convex_optimum_far_out_along_free_variables_is_proved() {
    for distance in [1.0, 1e3, 1e5] {
        let mut builder = Builder::new();
        let mut objective = Sum::default();
        for place in [distance, -2.0 * distance, 3.0 * distance] {
            let x = Sum::variable(builder.add_variable(Variable::FREE, Label::Numbered));
            objective = objective + builder.unary(Unary::Power(2.0), x.clone()) - x * (2.0 * place);
        }
        builder.set_objective(objective, Sense::Minimize);
        let (mut tree, mut store) = plant(builder.finish(), 1);
        assert_eq!(tree.run(&mut store, &mut Budget::unlimited()), TreeStatus::Closed, "{distance}");
        let least = -14.0 * distance * distance;
        assert!((store.best[0].0 - least).abs() <= gap(least), "{distance}");
    }
}

#[test]
fn an_objective_that_falls_ever_more_slowly_gets_no_bound() {
    for start in [1e3, 1e12, 1e40, 1e150] {
        let mut builder = Builder::new();
        let x = Sum::variable(builder.add_variable(Variable::continuous(0.0, 1.0), Label::Numbered));
        let y = Sum::variable(builder.add_variable(Variable::continuous(0.0, 1.0), Label::Numbered));
        let [first, second] = [x, y].map(|own| builder.unary(Unary::Power(-1.0), own));
        let objective = -builder.unary(Unary::Ln, first + second);
        builder.set_objective(objective, Sense::Minimize);
        let (mut tree, mut store) = plant(builder.finish(), 1);
        let budget = &mut Budget::unlimited();
        store.offer(&[1.0 / start, 1.0], budget);
        assert_ne!(
            budget.within(20_000_000, |budget| tree.run(&mut store, budget)),
            TreeStatus::Closed,
            "{start}"
        );
        assert!(tree.bound().is_err(), "{start}: {:?}", tree.bound());
    }
}
