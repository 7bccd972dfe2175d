//! Least squares, ratios and entropy, in the forms that people write, are proved in few nodes.

use fastrand::Rng;
use minlp::{Options, Outcome, minlp};

use crate::common::assert_proved;

/// Decimals between -1 and 1.
fn table(rng: &mut Rng, rows: usize, columns: usize) -> Vec<Vec<f64>> {
    (0..rows).map(|_| (0..columns).map(|_| f64::from(rng.i32(-999..1000)) / 1000.0).collect()).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[track_caller]
fn assert_proved_in_nodes(outcome: &Outcome, optimum: f64, most_nodes: u64) {
    assert_proved(outcome, optimum);
    assert!(outcome.statistics().nodes <= most_nodes, "{}", outcome.statistics());
}

minlp! {
    model Residuals {
        param a: Vec<Vec<f64>>;
        param y: Vec<f64>;
        param n: usize;
        var x[i in 0..n]: i64;
        minimize sum((sum(a[k][j] * x[j] for j in 0..n) - y[k])^2 for k in 0..y.len());
    }
}

minlp! {
    model NamedResiduals {
        param a: Vec<Vec<f64>>;
        param y: Vec<f64>;
        param n: usize;
        var x[i in 0..n]: i64;
        var r[i in 0..y.len()]: f64;
        minimize sum(r[k]^2 for k in 0..y.len());
        subject to { fit[k in 0..y.len()]: r[k] == y[k] - sum(a[k][j] * x[j] for j in 0..n); }
    }
}

#[test]
fn integer_least_squares_is_proved_however_the_residuals_are_written() {
    let (rng, n) = (&mut Rng::with_seed(1), 22);
    let a = table(rng, 2 * n, n);
    let truth: Vec<f64> = (0..n).map(|_| 10.0 * rng.f64() - 5.0).collect();
    let y: Vec<f64> = a.iter().map(|row| dot(row, &truth)).collect();
    let named = NamedResiduals { a: a.clone(), y: y.clone(), n }.solve().unwrap();
    assert_proved_in_nodes(named.outcome(), named.outcome().objective(), 20_000);
    assert_proved_in_nodes(
        Residuals { a, y, n }.solve().unwrap().outcome(),
        named.outcome().objective(),
        20_000,
    );
}

minlp! {
    model BestSubset {
        param a: Vec<Vec<f64>>;
        param y: Vec<f64>;
        param n: usize;
        var x[i in 0..n]: f64 in -20.0..=20.0;
        var used[i in 0..n]: bool;
        minimize sum((y[k] - sum(a[k][j] * x[j] for j in 0..n))^2 for k in 0..y.len());
        subject to {
            above[j in 0..n]: x[j] <= 20 * used[j];
            below[j in 0..n]: x[j] >= -20 * used[j];
            few: sum(used[j] for j in 0..n) <= 2;
        }
    }
}

#[test]
fn the_three_best_pairs_of_features_are_those_that_enumeration_finds() {
    let (rng, n) = (&mut Rng::with_seed(2), 18);
    let (features, y) = (table(rng, n, 150), table(rng, 1, 150).remove(0));
    let error = |(u, v): (&Vec<f64>, &Vec<f64>)| {
        let (uu, uv, vv, uy, vy) = (dot(u, u), dot(u, v), dot(v, v), dot(u, &y), dot(v, &y));
        dot(&y, &y) - (vv * uy * uy - 2.0 * uv * uy * vy + uu * vy * vy) / (uu * vv - uv * uv)
    };
    let pairs = (0..n).flat_map(|i| (0..i).map(move |j| (i, j)));
    let mut errors: Vec<f64> = pairs.map(|(i, j)| error((&features[i], &features[j]))).collect();
    errors.sort_by(f64::total_cmp);
    let a: Vec<Vec<f64>> = (0..y.len()).map(|k| features.iter().map(|own| own[k]).collect()).collect();
    let plan = BestSubset { a, y, n }.solve_with(&Options::default().keep_best(3)).unwrap();
    assert_proved_in_nodes(plan.outcome(), errors[0], 2_000);
    assert_eq!(plan.alternatives().len(), 2);
    for (other, error) in plan.alternatives().iter().zip(&errors[1..]) {
        assert!((other.outcome().objective() - error).abs() <= 2e-4 * error, "{other}");
    }
}

minlp! {
    model Sharpe {
        param q: Vec<Vec<f64>>;
        param mean: Vec<f64>;
        param n: usize;
        var w[i in 0..n]: f64 in 0.0..=1.0;
        maximize (sum(mean[i] * w[i] for i in 0..n) - 0.03)
            / sqrt(sum(q[i][j] * w[i] * w[j] for i in 0..n, j in 0..n));
        subject to { budget: sum(w[i] for i in 0..n) == 1; }
    }
}

minlp! {
    model SharpeByVariance {
        param q: Vec<Vec<f64>>;
        param mean: Vec<f64>;
        param n: usize;
        var w[i in 0..n]: f64 in 0.0..=1.0;
        var variance: f64 in 1e-8..=10.0;
        minimize (0.03 - sum(mean[i] * w[i] for i in 0..n)) * variance^-0.5;
        subject to {
            risk: variance == sum(q[i][j] * w[i] * w[j] for i in 0..n, j in 0..n);
            budget: sum(w[i] for i in 0..n) == 1;
        }
    }
}

minlp! {
    model SharpeAtLeast {
        param q: Vec<Vec<f64>>;
        param mean: Vec<f64>;
        param n: usize;
        param least: f64;
        var w[i in 0..n]: f64 in 0.0..=1.0;
        minimize w[0];
        subject to {
            ratio: (sum(mean[i] * w[i] for i in 0..n) - 0.03)
                / sqrt(sum(q[i][j] * w[i] * w[j] for i in 0..n, j in 0..n)) >= least;
            budget: sum(w[i] for i in 0..n) == 1;
        }
    }
}

#[test]
fn the_best_sharpe_ratio_is_proved() {
    let (rng, n) = (&mut Rng::with_seed(3), 20);
    let loadings = table(rng, n, 4);
    let entry = |i: usize, j: usize| 0.02 * dot(&loadings[i], &loadings[j]) + if i == j { 0.05 } else { 0.0 };
    let q: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect();
    // A portfolio is best if the excess returns are in proportion to its covariances.
    let best: Vec<f64> = (0..n).map(|_| 0.1 + 0.2 * rng.f64()).collect();
    let excess: Vec<f64> = q.iter().map(|row| dot(row, &best)).collect();
    let (mean, ratio) = (excess.iter().map(|own| own + 0.03).collect::<Vec<_>>(), dot(&excess, &best).sqrt());
    assert_proved_in_nodes(
        Sharpe { q: q.clone(), mean: mean.clone(), n }.solve().unwrap().outcome(),
        ratio,
        100,
    );
    assert_proved_in_nodes(
        SharpeByVariance { q: q.clone(), mean: mean.clone(), n }.solve().unwrap().outcome(),
        -ratio,
        100,
    );
    let too_much = SharpeAtLeast { q, mean, n, least: 1.01 * ratio }.solve();
    assert!(matches!(too_much, Err(minlp::SolveError::Infeasible { .. })));
}

minlp! {
    model Gibbs {
        param potential: Vec<f64>;
        param n: usize;
        var x[i in 0..n]: f64 in 0.0..;
        minimize sum(x[i] * (potential[i] + ln(x[i] / sum(x[j] for j in 0..n))) for i in 0..n);
        subject to { mass: sum(x[i] for i in 0..n) <= 2.5; }
    }
}

#[test]
fn a_mixture_in_equilibrium_is_proved_at_the_root() {
    let potential = table(&mut Rng::with_seed(4), 1, 12).remove(0);
    let energy = -2.5 * potential.iter().map(|own| (-own).exp()).sum::<f64>().ln();
    assert_proved_in_nodes(Gibbs { potential, n: 12 }.solve().unwrap().outcome(), energy, 1);
}
