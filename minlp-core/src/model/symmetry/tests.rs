use super::detect;
use crate::base::budget::Budget;
use crate::base::math::op::Unary;
use crate::model::graph::Lifter;
use crate::model::problem::{Problem, Variable};
use crate::model::test_formulas::{Formula, minimise, total, x};

/// Variable `item * bins + bin` puts an item in a bin, and the last ones open the bins.
pub(crate) fn bin_packing(weights: &[f64], capacities: &[f64]) -> Problem {
    let (items, bins) = (weights.len(), capacities.len());
    let once = (0..items).map(|item| total((0..bins).map(|bin| x(item * bins + bin))).equals(1.0));
    let fits = (0..bins).map(|bin| {
        let load = total((0..items).map(|item| x(item * bins + bin) * weights[item]));
        (load - x(items * bins + bin) * capacities[bin]).at_most(0.0)
    });
    let open = total((0..bins).map(|bin| x(items * bins + bin)));
    minimise(open, &vec![Variable::BINARY; (items + 1) * bins], once.chain(fits))
}

/// The orbit of `variable` under the members that keep those in `fixed` where they are.
fn orbit(problem: &Problem, variable: usize, fixed: &[u32]) -> Vec<usize> {
    let budget = &mut Budget::unlimited();
    let Some(group) = detect(&Lifter::lift(problem, |_| true).0, budget) else { return vec![variable] };
    let orbit = group.orbit(variable, |member, _| member.iter().all(|pair| !fixed.contains(&pair.0)), budget);
    let mut points: Vec<usize> = orbit.iter().map(|reached| reached.point).collect();
    points.sort_unstable();
    points
}

#[test]
fn equal_bins_and_equal_items_are_interchangeable_whichever_are_fixed() {
    let problem = bin_packing(&[0.3, 0.7, 0.3], &[1.1, 1.1, 1.1, 1.2, 1.1]);
    assert_eq!(orbit(&problem, 0, &[]), [0, 1, 2, 4, 10, 11, 12, 14]);
    assert_eq!(orbit(&problem, 3, &[]), [3, 13]);
    assert_eq!(orbit(&problem, 5, &[6]), [5, 7, 9]);
    assert_eq!(orbit(&problem, 9, &[5, 7]), [6, 9]);
}

#[test]
fn a_difference_in_the_last_digit_is_no_symmetry() {
    assert_eq!(orbit(&bin_packing(&[0.3], &[1.1, 1.1f64.next_up()]), 0, &[]), [0]);
}

#[test]
fn operators_and_the_order_of_their_arguments_count() {
    let orbit_in =
        |objective: Formula| orbit(&minimise(objective, &[Variable::integer(1.0, 3.0); 3], []), 0, &[]);
    let sine = |variable| x(variable).under(Unary::Sin);
    assert_eq!(orbit_in(sine(0) + sine(1) + x(2).under(Unary::Cos)), [0, 1]);
    assert_eq!(orbit_in(sine(0) + (x(1) * 2.0).under(Unary::Sin) + sine(2)), [0, 2]);
    assert_eq!(orbit_in(x(0).pow(3.0) + x(1).pow(4.0) + x(2)), [0]);
    assert_eq!(orbit_in(x(0) * x(1) + x(2)), [0, 1]);
    assert_eq!(orbit_in(x(0) / x(1) + x(2)), [0]);
    assert_eq!(orbit_in(x(0) / x(1) + x(1) / x(2) + x(2) / x(0)), [0, 1, 2]);
}

#[test]
fn cycles_that_refinement_cannot_tell_apart_stay_apart() {
    let edges = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 6), (6, 3)];
    let problem = minimise(total(edges.map(|(a, b)| x(a) * x(b))), &[Variable::BINARY; 7], []);
    assert_eq!((orbit(&problem, 0, &[]), orbit(&problem, 3, &[])), (vec![0, 1, 2], vec![3, 4, 5, 6]));
}
