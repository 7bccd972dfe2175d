//! Rows of type 5.

use fastrand::Rng;

use super::*;
use crate::model::logic::complete_point;

#[test]
fn a_point_is_feasible_just_where_the_pair_is_complementary() {
    // The variable is from -1 to 2, and the body is the other variable.
    for sides in 0..4 {
        let file = with_rows(&["0 -1 2", "3"], (0, "n0"), &[("v1", &format!("5 {sides} 1"))]);
        for problem in [parse(&file), parse(binary_twin(&file, false)), parse(binary_twin(&file, true))] {
            for (at, body) in
                [-1.0, 0.0, 2.0].into_iter().flat_map(|at| [-3.0, 0.0, 3.0].map(|body| (at, body)))
            {
                let mut point = vec![at, body];
                point.resize(problem.variables.len(), 0.0);
                complete_point(&problem, &mut point);
                let is_feasible = point.starts_with(&[at, body]) && problem.assess(&point, 1e-9).feasible;
                let expected = body == 0.0
                    || (body > 0.0 && at == -1.0 && sides & 1 != 0)
                    || (body < 0.0 && at == 2.0 && sides & 2 != 0);
                assert_eq!(is_feasible, expected, "{body} at {at} with sides {sides}");
            }
        }
    }
}

#[test]
fn nonlinear_pairs_are_proved_with_no_other_bounds() {
    // x >= 0 against exp(x) - y: the solutions are x = 0 with y <= 1, and y = exp(x).
    let pair = [("o1 o44 v0 v1", "5 1 1")];
    assert_optimum(with_rows(&["2 0", "3"], (0, "o0 o5 o1 v0 n1 n2 o5 o0 v1 n2 n2"), &pair), 1.0);
    assert_optimum(
        with_rows(&["2 0", "3"], (0, "o1 v1 o2 n3 v0"), &[pair[0], ("v1", "2 0")]),
        3.0 - 3.0 * 3f64.ln(),
    );
    // The body must have a value even where the variable rests at its bound.
    assert_optimum(with_rows(&["2 0", "3"], (0, "o0 v0 v1"), &[("o43 v1", "5 1 1")]), 1.0);
}

#[test]
fn a_ray_within_one_branch_is_unbounded() {
    let pairs =
        [("o54 3 o2 n1.3 v0 o2 n-0.7 v1 n0.9", "5 1 1"), ("o54 3 o2 n0.3 v1 o2 n-1.1 v2 n0.1", "5 1 2")];
    let file = |objective| with_rows(&["2 0", "2 0", "3"], (0, objective), &pairs);
    // The objective falls only where both bodies are zero, along a line that no sample stays on.
    let result = parse(file("o16 v0")).solve();
    assert!(matches!(result, Err(SolveError::Unbounded { .. })), "{result:?}");
    // Without the pairs, this one would fall as the first variable grows alone.
    assert_optimum(file("o1 v1 v0"), 0.0);
}

#[test]
fn a_pair_that_cannot_hold_is_named_in_the_conflict() {
    let file = with_rows(&["2 0", "3"], (0, "n0"), &[("v0", "2 1"), ("v1", "2 1"), ("v1", "5 1 1")]);
    let Err(SolveError::Infeasible { conflict, .. }) = parse(file).solve() else {
        panic!("it has no solution")
    };
    assert_eq!(conflict.constraints().collect::<Vec<_>>(), ["c0", "c1", "c2"]);
}

/// Each pair of `x >= 0` and `M x + q >= 0` is made an equality in either way, and the best of those is the optimum.
#[test]
fn linear_pairs_give_the_best_of_all_their_cases() {
    const SIZE: usize = 3;
    let mut solvable = 0;
    for seed in 0..24 {
        let random = &mut Rng::with_seed(seed);
        let mut linear = |least: i32| {
            let mut decimal = || f64::from(random.i32(least..30)) / 10.0;
            let terms: String = (0..SIZE).map(|variable| format!(" o2 n{} v{variable}", decimal())).collect();
            format!("o54 {}{terms} n{}", SIZE + 1, decimal())
        };
        let (objective, bodies) = (linear(1), [(); SIZE].map(|()| linear(-25)));
        let file = |bounds: [&str; SIZE], ranges: [String; SIZE]| {
            let rows: Vec<_> = bodies.iter().zip(&ranges).map(|(body, range)| (&**body, &**range)).collect();
            with_rows(&bounds, (0, &objective), &rows)
        };
        let of_case = |case: usize| {
            let is_zero = std::array::from_fn(|pair| case >> pair & 1 == 1);
            let bounds = is_zero.map(|is_zero| if is_zero { "4 0" } else { "2 0" });
            optimum(file(bounds, is_zero.map(|is_zero| if is_zero { "2 0" } else { "4 0" }.into())))
        };
        let paired = file(["2 0"; SIZE], std::array::from_fn(|pair| format!("5 1 {}", pair + 1)));
        match (0..1 << SIZE).filter_map(of_case).min_by(f64::total_cmp) {
            Some(best) => {
                assert_optimum(paired, best);
                solvable += 1;
            }
            None => assert_eq!(optimum(paired), None, "seed {seed}"),
        }
    }
    assert!((6..22).contains(&solvable), "{solvable}");
}
