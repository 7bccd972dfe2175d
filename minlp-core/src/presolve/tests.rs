use fastrand::Rng;

use super::{Depth, PresolveOptions, Reduced, presolve};
use crate::base::budget::Budget;
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};

const INFINITY: f64 = f64::INFINITY;
const TOLERANCE: f64 = 1e-6;

fn reduce(problem: &Problem, depth: Depth) -> Option<Reduced> {
    let options = PresolveOptions { depth, tolerance: TOLERANCE };
    presolve(problem, problem.variables.clone(), options, &mut Budget::unlimited()).ok()
}

/// Terms as `(variable, weight)`, and a range.
type LinearRow<'a> = (&'a [(usize, f64)], f64, f64);

fn linear_problem(variables: &[Variable], objective: Sum, rows: &[LinearRow]) -> Problem {
    let mut builder = Builder::new();
    for &variable in variables {
        builder.add_variable(variable, Label::Numbered);
    }
    builder.set_objective(objective, Sense::Minimize);
    for &(terms, lower, upper) in rows {
        builder.add_row(Sum::of_linear(terms.to_vec()), lower, upper, Label::Numbered);
    }
    builder.finish()
}

fn squares(count: usize) -> Sum {
    Sum { quadratic: (0..count).map(|variable| (variable, variable, -1.0)).collect(), ..Sum::default() }
}

fn random_integer_problem(rng: &mut Rng) -> Problem {
    let mut builder = Builder::new();
    let count = rng.usize(2..7);
    for _ in 0..count {
        let lower = f64::from(rng.i32(-2..2));
        let variable = if rng.bool() {
            Variable::BINARY
        } else {
            Variable::integer(lower, lower + f64::from(rng.u8(..4)))
        };
        builder.add_variable(variable, Label::Numbered);
    }
    let sum = |rng: &mut Rng| {
        let weight = |rng: &mut Rng| f64::from(rng.i32(-3..4)) * if rng.u8(..6) == 0 { 10.0 } else { 1.0 };
        let linear = (0..rng.usize(1..4)).map(|_| (rng.usize(..count), weight(rng))).collect();
        let quadratic =
            (0..rng.usize(..4) / 3).map(|_| (rng.usize(..count), rng.usize(..count), weight(rng))).collect();
        Sum { linear, quadratic, ..Sum::default() }
    };
    builder.set_objective(sum(rng) + sum(rng), if rng.bool() { Sense::Minimize } else { Sense::Maximize });
    for _ in 0..rng.usize(..5) {
        let side = f64::from(rng.i32(-1..4));
        let (lower, upper) =
            [(-INFINITY, side), (-side, INFINITY), (-INFINITY, side + 0.5), (side, side)][rng.usize(..4)];
        builder.add_row(sum(rng), lower, upper, Label::Numbered);
    }
    builder.finish()
}

fn solutions(problem: &Problem) -> Vec<Vec<f64>> {
    let mut points = vec![Vec::new()];
    for variable in &problem.variables {
        let values = variable.lower as i32..=variable.upper as i32;
        points = points
            .iter()
            .flat_map(|head| values.clone().map(|value| [&head[..], &[f64::from(value)]].concat()))
            .collect();
    }
    points.retain(|point| problem.assess(point, TOLERANCE).feasible);
    points
}

fn optimum(problem: &Problem, points: &[Vec<f64>]) -> Option<f64> {
    points
        .iter()
        .map(|point| problem.sense.sign() * problem.assess(point, TOLERANCE).objective)
        .min_by(f64::total_cmp)
}

#[test]
fn the_optimum_stays_and_every_reduced_solution_maps_to_a_real_one() {
    let mut shrunk = 0;
    for seed in 0..3000 {
        let problem = random_integer_problem(&mut Rng::with_seed(seed));
        let all = solutions(&problem);
        for depth in [Depth::Copy, Depth::Simplify, Depth::Strengthen, Depth::Probe] {
            let Some(reduced) = reduce(&problem, depth) else {
                assert!(all.is_empty(), "seed {seed}, {depth:?}");
                continue;
            };
            let kept = solutions(&reduced.problem);
            let restored: Vec<Vec<f64>> = kept.iter().map(|point| reduced.postsolve.restore(point)).collect();
            assert!(restored.iter().all(|point| all.contains(point)), "seed {seed}, {depth:?}");
            assert_eq!(optimum(&problem, &restored), optimum(&problem, &all), "seed {seed}, {depth:?}");
            assert_eq!(optimum(&reduced.problem, &kept), optimum(&problem, &all), "seed {seed}, {depth:?}");
            shrunk += usize::from(reduced.problem.variables.len() < problem.variables.len());
        }
    }
    assert!(shrunk > 3000, "{shrunk}");
}

#[test]
fn a_big_m_shrinks_to_the_bound_that_it_needs() {
    let variables = [Variable::continuous(0.0, 7.5), Variable::BINARY];
    let problem = linear_problem(&variables, squares(2), &[(&[(0, 1.0), (1, -1e9)], -INFINITY, 0.0)]);
    let reduced = reduce(&problem, Depth::Strengthen).unwrap().problem;
    let row = &reduced.rows[0];
    assert_eq!((row.body.linear[0], row.upper), ((0, 1.0), 0.0));
    assert!((row.body.linear[1].1 + 7.5).abs() < 1e-12, "{row:?}");
}

#[test]
fn probing_fixes_a_binary_that_no_single_row_fixes() {
    let rows: [LinearRow; 3] = [
        (&[(0, 1.0), (1, -1.0)], -INFINITY, 0.0),
        (&[(0, 1.0), (2, -1.0)], -INFINITY, 0.0),
        (&[(1, 1.0), (2, 1.0)], -INFINITY, 1.0),
    ];
    let problem = linear_problem(&[Variable::BINARY; 3], squares(3), &rows);
    assert_eq!(reduce(&problem, Depth::Strengthen).unwrap().problem.variables.len(), 3);
    assert_eq!(reduce(&problem, Depth::Probe).unwrap().postsolve.restore(&[0.0, 1.0]), [0.0, 0.0, 1.0]);
}

#[test]
fn a_variable_that_names_the_objective_goes_and_comes_back() {
    let mut builder = Builder::new();
    builder.add_variable(Variable::continuous(-2.0, 3.0), Label::Numbered);
    builder.add_variable(Variable::FREE, Label::Numbered);
    builder.set_objective(Sum::variable(1), Sense::Minimize);
    builder.add_row(squares(1) - Sum::variable(1) * 2.0, -INFINITY, 1.0, Label::Numbered);
    let reduced = reduce(&builder.finish(), Depth::Simplify).unwrap();
    assert!(reduced.problem.rows.is_empty());
    assert_eq!(reduced.problem.assess(&[3.0], TOLERANCE).objective, -5.0);
    assert_eq!(reduced.postsolve.restore(&[3.0]), [3.0, -5.0]);
}

#[test]
fn opposed_inequalities_become_an_equality() {
    let rows: [LinearRow; 2] = [
        (&[(0, 1.0), (1, 2.0), (2, 1.0)], -INFINITY, 4.0),
        (&[(0, -2.0), (1, -4.0), (2, -2.0)], -INFINITY, -8.0),
    ];
    let problem = linear_problem(&[Variable::continuous(0.0, 9.0); 3], squares(3), &rows);
    let reduced = reduce(&problem, Depth::Simplify).unwrap().problem;
    assert_eq!(reduced.rows.len(), 1);
    assert_eq!(reduced.rows[0].lower, reduced.rows[0].upper);
}

#[test]
fn each_rule_is_credited_with_its_reductions() {
    let (real, open) = (Variable::continuous(0.0, 10.0), -INFINITY);
    let found = |variables: &[Variable], objective: Sum, rows: &[LinearRow], name: &str| {
        let (problem, mut budget) = (linear_problem(variables, objective, rows), Budget::unlimited());
        let options = PresolveOptions { depth: Depth::Strengthen, tolerance: TOLERANCE };
        assert!(presolve(&problem, problem.variables.clone(), options, &mut budget).is_ok());
        let components = &budget.statistics.components;
        assert_eq!(components.iter().map(|rule| rule.work).sum::<u64>(), budget.used());
        components.iter().find(|rule| rule.name == name).unwrap().found
    };
    let both: &[_] = &[(0, 1.0), (1, 1.5)];
    assert_eq!(found(&[real; 2], squares(2), &[(both, open, 30.5)], "row_activity"), 1);
    assert_eq!(found(&[real; 2], squares(1), &[(both, open, 7.5)], "dual_fixing"), 1);
    assert_eq!(found(&[real; 2], squares(1), &[(both, 7.5, 7.5)], "singleton_columns"), 1);
    assert_eq!(found(&[real; 2], squares(2), &[(both, 7.5, 7.5)], "aggregation"), 1);
    assert_eq!(found(&[real; 2], squares(2), &[(both, open, 7.5), (both, 0.5, 9.5)], "parallel_rows"), 1);
    assert_eq!(found(&[real; 2], squares(2), &[(both, open, 7.5)], "fbbt"), 2);
    let switched: LinearRow = (&[(0, 1.0), (1, -500.5)], open, 0.0);
    assert_eq!(found(&[real, Variable::BINARY], squares(2), &[switched], "big_m"), 1);
}

#[test]
fn a_variable_that_propagation_leaves_free_stays_free() {
    let mut builder = Builder::new();
    builder.add_variable(Variable::continuous(-INFINITY, INFINITY), Label::Numbered);
    builder.set_objective(squares(1) * -1.0 + Sum::variable(0), Sense::Minimize);
    let reduced = reduce(&builder.finish(), Depth::Probe).expect("it has solutions");
    let [variable] = reduced.problem.variables[..] else { panic!("the variable is gone") };
    assert_eq!((variable.lower, variable.upper), (-INFINITY, INFINITY));
}
