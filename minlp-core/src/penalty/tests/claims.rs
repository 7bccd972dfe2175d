//! What the paper says of each `q`.

use super::*;
use crate::model::problem::{Builder, Label};

/// Each penalty as its name stands for it, and those with parameters once more.
fn penalties() -> impl Iterator<Item = Penalty> {
    let others = ["q5:t=0.01", "q6:p=3,t=0.4", "q7:a=9", "q8:p=0.9", "q9:a=1", "q11:t=3"];
    Penalty::ALL.into_iter().chain(others.map(|text| text.parse().unwrap()))
}

#[test]
fn each_q_is_zero_at_the_ends_and_positive_between() {
    for penalty in penalties() {
        assert!(penalty.value(0.0).abs() < 1e-15 && penalty.value(1.0).abs() < 1e-15, "{penalty}");
        assert!((1..1000).all(|step| penalty.value(f64::from(step) / 1000.0) > 0.0), "{penalty}");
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
        assert_near(penalty.value(0.25), value, 1e-14);
    }
}

#[test]
fn the_formula_that_the_relaxation_sees_is_q() {
    for penalty in penalties() {
        let mut builder = Builder::new();
        let bit = builder.add_variable(Variable::BINARY, Label::Helper);
        let formula = penalty.formula(&mut builder, bit);
        for y in [0.0, 0.03, 0.3, 0.5, 0.55, 0.9, 1.0] {
            assert_near(builder.problem().values_at(&[y]).of(&formula), penalty.value(y), 1e-13);
        }
    }
}

#[test]
fn all_but_q2_have_slopes_bounded_away_from_zero_near_both_ends() {
    for penalty in penalties() {
        let distances = (1..=7).map(|power| 10.0_f64.powi(-power));
        let slopes =
            distances.flat_map(|distance| [distance, 1.0 - distance].map(|y| penalty.value(y) / distance));
        let least = slopes.fold(f64::INFINITY, f64::min);
        assert!(if penalty == Penalty::Q2 { least < 1e-5 } else { least > 0.01 }, "{penalty}: {least}");
    }
}
