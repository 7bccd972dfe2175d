use fastrand::Rng;

use super::{Conflict, Fbbt};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::interval::tests::{BINARY_OPERATORS, around, unary_operators};
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};

const INFINITY: f64 = f64::INFINITY;

fn random_function(builder: &mut Builder, variables: usize, depth: usize, rng: &mut Rng) -> Sum {
    let mut sum = Sum::constant(f64::from(rng.i8(-2..=2)) * 0.7);
    for _ in 0..rng.usize(1..=3) {
        let kind = if depth == 0 { 0 } else { rng.u8(..4) };
        let mut operand = || random_function(builder, variables, depth - 1, rng);
        let term = match kind {
            0 | 1 => Sum::variable(rng.usize(..variables)),
            2 => {
                let x = operand();
                builder.unary(rng.choice(unary_operators()).unwrap(), x)
            }
            _ => {
                let (a, b) = (operand(), operand());
                builder.binary(rng.choice(BINARY_OPERATORS).unwrap(), a, b)
            }
        };
        sum.add_scaled(&term, rng.choice([1.0, -1.0, 2.0, 0.3, -4.1]).unwrap());
    }
    sum.normalized()
}

/// A random problem of every operator, and a point that meets its rows.
fn problem_around_a_point(rng: &mut Rng) -> (Problem, Vec<f64>) {
    let mut builder = Builder::new();
    let mut point = Vec::new();
    for _ in 0..4 {
        let integer = rng.bool();
        let value = if integer { f64::from(rng.i8(-3..=3)) } else { 5.0 * rng.f64() - 2.0 };
        let Interval { lower, upper } = around(value, rng);
        builder.add_variable(Variable { integer, ..Variable::continuous(lower, upper) }, Label::Numbered);
        point.push(value);
    }
    for _ in 0..4 {
        let body = random_function(&mut builder, point.len(), 2, rng);
        let values = builder.problem().values_at(&point);
        let is_tame = |element| values.of_element(element).abs() < 1e6;
        if (0..builder.problem().elements.len()).all(is_tame) && values.of(&body).is_finite() {
            let range = around(values.of(&body), rng);
            builder.add_row(body, range.lower, range.upper, Label::Numbered);
        }
    }
    (builder.finish(), point)
}

#[test]
fn a_feasible_point_survives_propagation_and_fixing() {
    let mut rng = Rng::with_seed(3);
    let mut narrowed = 0;
    for case in 0..5_000 {
        let (problem, point) = problem_around_a_point(&mut rng);
        let mut fbbt = Fbbt::new(&problem);
        let start = fbbt.mark();
        for (variable, &value) in point.iter().enumerate() {
            assert_eq!(fbbt.propagate(&mut Budget::unlimited()), Ok(()), "case {case}");
            narrowed += usize::from(variable == 0 && fbbt.changed_since(start).next().is_some());
            let holds = |(index, &value)| fbbt.bounds(index).contains(value);
            assert!(point.iter().enumerate().all(holds), "case {case}: {point:?} {fbbt:?}");
            fbbt.tighten(variable, value, value).unwrap();
        }
    }
    assert!(narrowed > 1_000, "{narrowed}");
}

fn with_variables(variables: &[Variable]) -> Builder {
    let mut builder = Builder::new();
    variables.iter().for_each(|&variable| _ = builder.add_variable(variable, Label::Numbered));
    builder
}

#[test]
fn changes_pass_through_rows_and_are_taken_back() {
    let mut builder =
        with_variables(&[Variable::BINARY, Variable::continuous(0.0, INFINITY), Variable::BINARY]);
    builder.add_row(Sum::of_linear(vec![(1, 1.0), (0, -50.0)]), -INFINITY, 0.0, Label::Numbered);
    builder.add_row(Sum::of_linear(vec![(0, 1.0), (2, 1.0)]), 1.0, 1.0, Label::Numbered);
    builder.set_objective(Sum::variable(2), Sense::Minimize);
    let (mut fbbt, mut budget) = (Fbbt::new(&builder.finish()), Budget::unlimited());
    fbbt.propagate(&mut budget).unwrap();
    assert!((fbbt.upper()[1] - 50.0).abs() < 1e-9);
    let root = fbbt.mark();
    for _ in 0..2 {
        fbbt.tighten(2, 1.0, 1.0).unwrap();
        fbbt.propagate(&mut budget).unwrap();
        assert_eq!(fbbt.upper(), [0.0, 0.0, 1.0]);
        assert_eq!(fbbt.changed_since(root).collect::<Vec<_>>(), [2, 0, 1]);
        assert_eq!(fbbt.tighten(1, 1.0, 2.0), Err(Conflict));
        fbbt.undo(root);
    }
    fbbt.set_cutoff(0.5);
    for _ in 0..2 {
        fbbt.propagate(&mut budget).unwrap();
        assert_eq!(fbbt.lower()[0], 1.0);
        fbbt.undo(root);
    }
}

#[test]
fn a_branch_not_taken_imposes_no_domain() {
    let mut builder = with_variables(&[Variable::continuous(-2.0, 2.0), Variable::BINARY]);
    let logarithm = builder.unary(Unary::Ln, Sum::variable(0));
    let guarded = builder.binary(Binary::When, Sum::variable(1), logarithm.clone());
    builder.add_row(guarded, -1.0, 1.0, Label::Numbered);
    let least = |builder: &Builder| {
        let mut fbbt = Fbbt::new(builder.problem());
        fbbt.propagate(&mut Budget::unlimited()).unwrap();
        fbbt.lower()[0]
    };
    assert_eq!(least(&builder), -2.0);
    assert!((Fbbt::new(builder.problem()).range(&logarithm).upper - 2f64.ln()).abs() < 1e-12);
    builder.add_row(logarithm, -INFINITY, 5.0, Label::Numbered);
    assert_eq!(least(&builder), 0.0);
}
