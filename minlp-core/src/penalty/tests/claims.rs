//! What the paper says of each `q`, and of the global minimisers of `H`.

use super::*;
use crate::penalty::published::Penalized;

/// Each penalty as its name stands for it, and those with parameters once more.
fn penalties() -> impl Iterator<Item = Penalty> {
    let others = ["q5:t=0.01", "q6:p=3,t=0.4", "q7:a=9", "q8:p=0.9", "q9:a=1", "q11:t=3"];
    Penalty::ALL.into_iter().chain(others.map(|text| text.parse().unwrap()))
}

#[test]
fn each_q_is_zero_at_the_ends_and_positive_between() {
    for penalty in penalties() {
        assert!(penalty.jet(0.0)[0].abs() < 1e-15 && penalty.jet(1.0)[0].abs() < 1e-15, "{penalty}");
        assert!((1..1000).all(|step| penalty.jet(f64::from(step) / 1000.0)[0] > 0.0), "{penalty}");
    }
}

#[test]
fn each_q_is_its_formula() {
    let logistic = |z: f64| 1.0 / (1.0 + (-z).exp());
    let at_one_quarter = [
        0.1875,
        1.0,
        0.75,
        0.5,
        (0.5_f64 / (0.25 * 1.25)).ln(),
        4.0 + 0.8 - 2.0 - 1.0,
        1.0 + (-2.0_f64).exp() - (-0.5_f64).exp() - (-1.5_f64).exp(),
        0.75_f64.sqrt() - 0.5,
        logistic(1.0) + logistic(3.0) - 0.5 - logistic(4.0),
        0.5_f64.sqrt(),
        0.1875 * 0.75 * 1.25,
    ];
    for (penalty, value) in Penalty::ALL.into_iter().zip(at_one_quarter) {
        assert_near(penalty.jet(0.25)[0], value, 1e-14);
    }
}

#[test]
fn slopes_and_curvatures_agree_with_differences() {
    for penalty in penalties() {
        for (y, order) in [0.03, 0.3, 0.55, 0.9].into_iter().flat_map(|y| [(y, 0), (y, 1)]) {
            let difference = (penalty.jet(y + 1e-6)[order] - penalty.jet(y - 1e-6)[order]) / 2e-6;
            assert_near(penalty.jet(y)[order + 1], difference, 1e-6);
        }
    }
}

#[test]
fn all_but_q2_have_slopes_bounded_away_from_zero_near_both_ends() {
    for penalty in penalties() {
        let distances = (1..=12).map(|power| 10.0_f64.powi(-power));
        let slopes =
            distances.flat_map(|distance| [penalty.jet(distance)[1], -penalty.jet(1.0 - distance)[1]]);
        let least = slopes.fold(f64::INFINITY, f64::min);
        assert!(if penalty == Penalty::Q2 { least < 1e-9 } else { least > 0.01 }, "{penalty}: {least}");
    }
}

/// The variables at the minimiser of `H` over a grid of the bits, fine near their ends, and the given `axis`.
///
/// The first variable is an integer from 0 to 3, and the second, if there is one, takes the values of `axis`.
fn minimiser(problem: &Problem, penalty: Penalty, mu: f64, r: f64, axis: &[f64]) -> Vec<f64> {
    let function = Penalized::new(problem, penalty).unwrap();
    let near_ends = [1e-7, 1e-5, 1e-3].into_iter().flat_map(|distance| [distance, 1.0 - distance]);
    let bit: Vec<f64> = (0..=20).map(|step| f64::from(step) / 20.0).chain(near_ends).collect();
    let count = problem.variables.len();
    let axes: Vec<Vec<f64>> = vec![axis.to_vec(); count - 1].into_iter().chain([bit.clone(), bit]).collect();
    let points =
        grid(&axes).into_iter().map(|rest| [&[rest[count - 1] + 2.0 * rest[count]], &rest[..]].concat());
    let values = points.map(|point| (function.assess(&point, mu, r).h, point));
    values.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1[..count].to_vec()
}

const DIGIT: Variable = Variable::integer(0.0, 3.0);

#[test]
fn past_a_finite_r_the_minimiser_is_the_optimum_except_with_q2() {
    let problem = minimise((x(0) - 1.4).pow(2.0), &[DIGIT], []);
    let (optimum, _) = enumerate(&problem).unwrap();
    for penalty in penalties() {
        assert_ne!(minimiser(&problem, penalty, 0.0, 1e-3, &[]), optimum, "{penalty}");
        for r in [100.0, 1e4] {
            assert_eq!(
                minimiser(&problem, penalty, 0.0, r, &[]) == optimum,
                penalty != Penalty::Q2,
                "{penalty}"
            );
        }
    }
}

#[test]
fn with_a_continuous_variable_it_is_so_too() {
    let objective = (x(0) - 1.4).pow(2.0) + (x(1) - x(0) / 4.0).pow(2.0);
    let (problem, axis) =
        (minimise(objective, &[DIGIT, Variable::continuous(0.0, 1.0)], []), [0.0, 0.25, 0.35, 0.5]);
    for penalty in penalties().filter(|&penalty| penalty != Penalty::Q2) {
        assert_eq!(minimiser(&problem, penalty, 0.0, 1e-3, &axis), [1.4, 0.35], "{penalty}");
        assert_eq!(minimiser(&problem, penalty, 0.0, 100.0, &axis), [1.0, 0.25], "{penalty}");
    }
}

#[test]
fn with_rows_it_takes_a_finite_mu_as_well() {
    let rows = [(x(0).pow(2.0) + x(1)).at_most(8.0), (x(1) * 2.0 - x(0)).equals(0.0)];
    let problem = minimise(x(0) * -1.0 - x(1), &[DIGIT, Variable::continuous(0.0, 2.0)], rows);
    let axis: Vec<f64> = (0..=8).map(|step| f64::from(step) / 4.0).collect();
    let feasible = grid(&[vec![0.0, 1.0, 2.0, 3.0], axis.clone()]).into_iter();
    let optimum = feasible.rev().find(|point| problem.assess(point, 0.0).feasible).unwrap();
    assert_eq!(optimum, [2.0, 1.0]);
    for penalty in penalties().filter(|&penalty| penalty != Penalty::Q2) {
        assert_eq!(minimiser(&problem, penalty, 10.0, 1e4, &axis), optimum, "{penalty}");
        assert_eq!(minimiser(&problem, penalty, 0.1, 1e4, &axis), [3.0, 2.0], "{penalty}");
        assert_eq!(minimiser(&problem, penalty, 10.0, 1e-3, &axis), [2.5, 1.25], "{penalty}");
    }
}
