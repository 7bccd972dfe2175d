//! Undercover: fixes one factor of each product of continuous variables, which makes the products linear.

use fastrand::Rng;

use crate::base::budget::Budget;
use crate::base::math::op::Binary;
use crate::model::problem::{Input, Kernel, Problem, Variable};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Undecided,
    Fixed,
    /// Its partner in some product was fixed for its sake.
    Spared,
}

/// Fixes continuous `variables` at `centre`. All products prefer the same kind of factor, so that in a blend, say,
/// either the flows stay free or the qualities do.
pub(super) fn fix_cover(
    problem: &Problem,
    centre: &[f64],
    variables: &mut [Variable],
    rng: &mut Rng,
    budget: &mut Budget,
) {
    let count = variables.len();
    // Inner sums are numbered after the variables.
    let node = |input: Input| match input {
        Input::Variable(variable) => variable,
        Input::Sum(sum) => count + sum,
    };
    let sums = problem.functions().chain(&problem.inner);
    let mut products: Vec<[usize; 2]> =
        sums.flat_map(|sum| &sum.quadratic).map(|term| [term.0, term.1]).collect();
    for element in &problem.elements {
        if let (Kernel::Binary(Binary::Mul | Binary::Div), &[a, b]) = (&element.kernel, &element.inputs[..]) {
            products.push([node(a), node(b)]);
        }
    }
    let is_integer = |node: usize| node < count && variables[node].integer;
    products.retain(|&[a, b]| a != b && !is_integer(a) && !is_integer(b));
    let mut degrees = vec![0_u32; count + problem.inner.len()];
    products.iter().flatten().for_each(|&node| degrees[node] += 1);

    let (fix_busier, by_degree) = (rng.bool(), rng.bool());
    let rank = |node: usize| (if by_degree { degrees[node] } else { 0 }, node);
    let mut roles = vec![Role::Undecided; degrees.len()];
    for [a, b] in products {
        let fix_first = match (roles[a], roles[b]) {
            (Role::Fixed, _) | (_, Role::Fixed) => continue,
            (Role::Spared, Role::Undecided) => false,
            (Role::Undecided, Role::Spared) => true,
            _ => (rank(a) > rank(b)) == fix_busier,
        };
        (roles[a], roles[b]) =
            if fix_first { (Role::Fixed, Role::Spared) } else { (Role::Spared, Role::Fixed) };
    }
    for (sum, formula) in problem.inner.iter().enumerate() {
        if roles[count + sum] == Role::Fixed {
            formula.linear.iter().for_each(|term| roles[term.0] = Role::Fixed);
        }
    }
    for ((variable, &value), role) in variables.iter_mut().zip(centre).zip(roles) {
        if role == Role::Fixed && !variable.integer {
            (variable.lower, variable.upper) = (variable.clamp(value), variable.clamp(value));
        }
    }
    budget.spend(5 * problem.size());
}
