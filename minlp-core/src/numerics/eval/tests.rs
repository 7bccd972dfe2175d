use fastrand::Rng;

use super::Evaluator;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Order, Problem, Sense, Sum, Variable};

const VARIABLES: usize = 4;

/// A formula that is smooth near the box [0.5, 1.5]^4, built on earlier ones so that parts are shared.
fn random_formula(builder: &mut Builder, pool: &[Sum], rng: &mut Rng) -> Sum {
    let mut pick = || pool[rng.usize(..pool.len())].clone() * (rng.f64() + 0.2);
    let (a, b) = (pick() + Sum::constant(0.3), pick() - pick());
    let bounded = builder.unary(Unary::Sin, b.clone()) * 0.5;
    let positive = bounded.clone() + Sum::constant(1.6);
    let on_any = [Unary::Cos, Unary::Atan, Unary::Tanh, Unary::Asinh, Unary::Power(2.0)];
    let on_bounded = [
        Unary::Exp,
        Unary::Tan,
        Unary::Asin,
        Unary::Acos,
        Unary::Atanh,
        Unary::Sinh,
        Unary::Cosh,
        Unary::Power(3.0),
    ];
    let on_positive = [
        Unary::Ln,
        Unary::Log2,
        Unary::Log10,
        Unary::Acosh,
        Unary::Power(0.5),
        Unary::Power(-1.7),
        Unary::PowerOf(2.5),
        Unary::Abs,
    ];
    match rng.usize(..7) {
        0 => builder.unary(on_any[rng.usize(..on_any.len())], a),
        1 => builder.unary(on_bounded[rng.usize(..on_bounded.len())], bounded),
        2 => builder.unary(on_positive[rng.usize(..on_positive.len())], positive),
        3 => builder.binary(Binary::Mul, a, b),
        4 => builder.binary(Binary::Div, a, positive),
        5 => builder.binary(Binary::Atan2, a, positive),
        _ => builder.binary(Binary::Pow, positive, bounded),
    }
}

fn random_problem(rng: &mut Rng) -> Problem {
    let mut builder = Builder::new();
    let mut pool: Vec<Sum> = (0..VARIABLES)
        .map(|_| Sum::variable(builder.add_variable(Variable::FREE, Label::Numbered)))
        .collect();
    for _ in 0..8 {
        let formula = random_formula(&mut builder, &pool, rng);
        pool.push(formula);
    }
    builder.set_objective(pool[11].clone() + pool[6].clone(), Sense::Minimize);
    builder.add_row(pool[10].clone() + pool[0].clone(), 0.0, 1.0, Label::Numbered);
    builder.add_row(pool[9].clone() - pool[11].clone(), 0.0, 1.0, Label::Numbered);
    builder.finish()
}

#[test]
fn derivatives_of_nested_formulas_agree_with_differences_of_plain_values() {
    let weights = [0.7, -1.3, 2.1];
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let problem = random_problem(&mut rng);
        let point: Vec<f64> = (0..VARIABLES).map(|_| 0.5 + rng.f64()).collect();
        let step = 1e-4;
        let moved = |moves: &[(usize, f64)]| {
            let mut point = point.clone();
            moves.iter().for_each(|&(variable, sign)| point[variable] += sign * step);
            let values = problem.values_at(&point);
            problem.functions().zip(weights).map(|(sum, weight)| weight * values.of(sum)).sum::<f64>()
        };

        let mut evaluator = Evaluator::new(&problem);
        evaluator.evaluate(&point, Order::Hessian);
        let total = weights[0] * evaluator.objective()
            + weights[1] * evaluator.rows()[0]
            + weights[2] * evaluator.rows()[1];
        assert!((total - moved(&[])).abs() < 1e-12 * (1.0 + total.abs()), "seed {seed}");
        let mut gradient = [0.0; VARIABLES];
        evaluator
            .gradient_columns()
            .iter()
            .zip(evaluator.gradient())
            .for_each(|(&j, slope)| gradient[j] += weights[0] * slope);
        for row in 0..2 {
            for entry in evaluator.jacobian_pattern().range(row) {
                gradient[evaluator.jacobian_pattern().columns[entry]] +=
                    weights[row + 1] * evaluator.jacobian()[entry];
            }
        }
        let pattern = evaluator.hessian_pattern().clone();
        let mut hessian = vec![0.0; pattern.columns.len()];
        evaluator.hessian(weights[0], &weights[1..], &mut hessian);

        let close = |exact: f64, estimate: f64| (exact - estimate).abs() < 1e-4 * (1.0 + exact.abs());
        for (i, &slope) in gradient.iter().enumerate() {
            assert!(close(slope, (moved(&[(i, 1.0)]) - moved(&[(i, -1.0)])) / (2.0 * step)), "seed {seed}");
            for j in 0..=i {
                let corners = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
                let estimate = corners.map(|(a, b)| a * b * moved(&[(i, a), (j, b)])).iter().sum::<f64>()
                    / (4.0 * step * step);
                let exact = pattern
                    .range(i)
                    .find(|&entry| pattern.columns[entry] == j)
                    .map_or(0.0, |entry| hessian[entry]);
                assert!(close(exact, estimate), "seed {seed}: entry ({i}, {j}) is {exact}, not {estimate}");
            }
        }
    }
}

#[test]
fn an_undefined_branch_that_is_not_taken_does_not_spread() {
    let mut builder = Builder::new();
    let x = Sum::variable(builder.add_variable(Variable::FREE, Label::Numbered));
    let positive = builder.binary(Binary::Less, Sum::default(), x.clone());
    let root = builder.unary(Unary::Power(0.5), x.clone());
    let branch = builder.binary(Binary::When, positive, root);
    builder.set_objective(branch + x * 3.0, Sense::Minimize);
    let mut evaluator = Evaluator::new(&builder.finish());
    evaluator.evaluate(&[-4.0], Order::Hessian);
    let mut hessian = [f64::NAN];
    evaluator.hessian(1.0, &[], &mut hessian);
    assert_eq!((evaluator.objective(), evaluator.gradient(), hessian), (-12.0, &[3.0][..], [0.0]));
}

#[test]
fn powers_are_right_at_zero_and_at_negative_bases() {
    assert_eq!(Unary::Power(1.5).jet(0.0), [0.0, 0.0, f64::INFINITY]);
    assert_eq!(Unary::Power(4.0).jet(0.0), [0.0, 0.0, 0.0]);
    assert_eq!(Unary::Power(4.0).jet(-2.0), [16.0, -32.0, 48.0]);
    assert_eq!(Binary::Pow.jet(-2.0, 2.0)[..2], [4.0, -4.0]);
    assert!((Unary::Power(0.5).jet(1e-130)[1] / 0.5e65 - 1.0).abs() < 1e-14);
    assert!(Unary::Power(1.5).value(-1.0).is_nan());
}
