mod claims;
mod loops;
mod theorems;

use super::Penalty;
use crate::model::binarized::{Binarized, has_encoding};
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{assert_near, minimise, total, x};

/// Every point that takes one of the given values in each place.
fn grid(axes: &[Vec<f64>]) -> Vec<Vec<f64>> {
    axes.iter().fold(vec![Vec::new()], |points, axis| {
        points.iter().flat_map(|point| axis.iter().map(|&value| [&point[..], &[value]].concat())).collect()
    })
}

/// The best point of a problem that has only bounded integers, and its objective.
fn enumerate(problem: &Problem) -> Option<(Vec<f64>, f64)> {
    let values =
        |variable: &Variable| (variable.lower as i32..=variable.upper as i32).map(f64::from).collect();
    let points = grid(&problem.variables.iter().map(values).collect::<Vec<_>>());
    let assessed = points.into_iter().map(|point| (problem.assess(&point, 1e-9), point));
    let feasible = assessed.filter(|(assessment, _)| assessment.feasible);
    feasible.map(|(assessment, point)| (point, assessment.objective)).min_by(|a, b| a.1.total_cmp(&b.1))
}

#[test]
fn parameters_out_of_range_are_named() {
    let refusal = |text: &str| text.parse::<Penalty>().unwrap_err();
    assert_eq!(refusal("q5:t=0.5"), "q5 needs 0 < t < 0.5, but t is 0.5");
    assert_eq!(refusal("q6:p=0"), "q6 needs a finite p > 0, but p is 0");
    assert_eq!(refusal("q8:p=1"), "q8 needs 0 < p < 1, but p is 1");
    for (text, cause) in [
        ("q6:t=-1", "t is -1"),
        ("q7:a=inf", "a is inf"),
        ("q9:a=nan", "a is NaN"),
        ("q11:t=0", "t is 0"),
        ("q6:p=1e9", "too extreme"),
        ("q1:t=1", "no parameter \"t\""),
        ("q5:t=half", "must be a number"),
        ("q12", "q1 to q11"),
    ] {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_penalty_reads_back_from_its_text() {
    assert_eq!("Q6:t=0.1".parse(), Ok(Penalty::Q6 { p: 1.0, t: 0.1 }));
    for penalty in Penalty::ALL {
        assert_eq!(penalty.to_string().parse(), Ok(penalty));
    }
}

#[test]
fn the_bits_spell_every_integer_of_a_range_and_no_other() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let lower = f64::from(random.i32(-50..50));
        let upper = lower + f64::from(random.i32(0..70));
        let binarized = Binarized::new(&minimise(x(0), &[Variable::integer(lower, upper)], []), |_| true);
        let bits: Vec<usize> = binarized.bits().collect();
        let mut accepted = Vec::new();
        for digits in grid(&vec![vec![0.0, 1.0]; bits.len()]) {
            let mut point = vec![0.0; binarized.problem.variables.len()];
            point[0] = lower + digits.iter().rev().fold(0.0, |value, digit| 2.0 * value + digit);
            bits.iter().zip(digits).for_each(|(&bit, digit)| point[bit] = digit);
            if binarized.problem.assess(&point, 0.0).feasible {
                assert_eq!(binarized.encode(&point[..1]), point);
                accepted.push(point[0]);
            }
        }
        accepted.sort_by(f64::total_cmp);
        assert_eq!(accepted, (lower as i32..=upper as i32).map(f64::from).collect::<Vec<_>>());
    }
}

#[test]
fn rounded_bits_never_spell_more_than_the_upper_bound() {
    let binarized = Binarized::new(&minimise(x(0), &[Variable::integer(-1.5, 3.5)], []), |_| true);
    for (mut point, value) in
        [([0.0, 0.9, 0.8, 0.1], 2.0), ([0.0, 0.6, 0.6, 0.6], 3.0), ([9.0, 0.0, 0.4, 0.0], -1.0)]
    {
        binarized.decode(&mut point);
        assert_eq!(point[0], value);
    }
}

#[test]
fn an_unbounded_integer_has_no_encoding() {
    assert!(has_encoding(&Variable::integer(0.0, 1e9)));
    assert!(
        !has_encoding(&Variable::integer(0.0, f64::INFINITY))
            && !has_encoding(&Variable::integer(-1e16, 0.0))
    );
}
