use super::{is_convex, lifted};
use crate::base::budget::Budget;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Sense, Sum, Variable};

type Formula = fn(&mut Builder, [Sum; 3]) -> Sum;

/// Whether `formula <= limit` is found convex, over three variables from `lower` to 10.
fn is_convex_row(lower: f64, limit: f64, formula: Formula) -> bool {
    let mut builder = Builder::new();
    let variables =
        [(); 3].map(|()| builder.add_variable(Variable::continuous(lower, 10.0), Label::Numbered));
    let body = formula(&mut builder, variables.map(Sum::variable));
    builder.add_row(body, f64::NEG_INFINITY, limit, Label::Numbered);
    is_convex(lifted(&builder.finish()), &mut Budget::unlimited())
}

fn times(builder: &mut Builder, a: &Sum, b: &Sum) -> Sum {
    builder.binary(Binary::Mul, a.clone(), b.clone())
}

fn power(builder: &mut Builder, base: Sum, exponent: f64) -> Sum {
    builder.unary(Unary::Power(exponent), base)
}

#[test]
fn hidden_convex_forms_are_found_and_their_negatives_are_not() {
    let forms: [(&str, f64, Formula); 13] = [
        ("semidefinite", -10.0, |b, [x, y, z]| {
            times(b, &x, &x) + times(b, &y, &y) - times(b, &x, &y) * 2.0 - z
        }),
        ("composition", 0.1, |b, [x, y, z]| {
            let inner = times(b, &x, &x) - b.unary(Unary::Ln, y);
            b.unary(Unary::Exp, inner) - z
        }),
        ("norm", -10.0, |b, [x, y, z]| {
            let inner = times(b, &x, &x) + times(b, &x, &y) + times(b, &y, &y) + Sum::constant(1.0);
            power(b, inner, 0.5) - z
        }),
        ("rotated cone", 0.0, |b, [x, y, z]| times(b, &x, &x) - times(b, &y, &z)),
        ("quadratic over linear", 0.1, |b, [x, y, z]| {
            let square = power(b, x - Sum::constant(3.0), 2.0);
            b.binary(Binary::Div, square, y) - z
        }),
        ("geometric mean", 0.0, |b, [x, y, z]| {
            let product = times(b, &x, &y);
            z - power(b, product, 0.5)
        }),
        ("signomial", 0.1, |b, [x, y, z]| {
            let factors = vec![power(b, x, -0.5), power(b, y, -2.0), power(b, z.clone(), -1.0)];
            b.product(factors) - z
        }),
        ("log-sum-exp", -10.0, |b, [x, y, z]| {
            let inner = b.unary(Unary::Exp, x) + b.unary(Unary::Exp, y);
            b.unary(Unary::Ln, inner) - z
        }),
        ("entropy", 0.0, |b, [x, _, z]| {
            let logarithm = b.unary(Unary::Ln, x.clone());
            times(b, &x, &logarithm) - z
        }),
        ("relative entropy", 0.0, |b, [x, y, z]| {
            let share = b.binary(Binary::Div, x.clone(), x.clone() + y);
            let potential = b.unary(Unary::Ln, share * 2.5) - Sum::constant(1.2);
            times(b, &x, &potential) - z
        }),
        ("relative entropy as a difference", 0.1, |b, [x, y, z]| {
            let difference = b.unary(Unary::Ln, y) - b.unary(Unary::Ln, x.clone());
            -times(b, &x, &difference) - z
        }),
        ("entropy kept from its pole", 0.0, |b, [x, _, z]| {
            let logarithm = b.unary(Unary::Ln, x.clone() + Sum::constant(1e-9));
            times(b, &x, &logarithm) - z
        }),
        ("perspective", 0.1, |b, [x, y, z]| {
            let ratio = b.binary(Binary::Div, x, y.clone());
            let logarithm = b.unary(Unary::Ln, ratio + Sum::constant(1.0));
            z - times(b, &y, &logarithm)
        }),
    ];
    for (name, lower, formula) in forms {
        assert!(is_convex_row(lower, 0.0, formula), "{name}");
        let mut builder = Builder::new();
        let variables =
            [(); 3].map(|()| builder.add_variable(Variable::continuous(lower, 10.0), Label::Numbered));
        let body = formula(&mut builder, variables.map(Sum::variable));
        builder.add_row(body, 0.0, f64::INFINITY, Label::Numbered);
        assert!(!is_convex(lifted(&builder.finish()), &mut Budget::unlimited()), "{name}, reversed");
    }
}

#[test]
fn convexity_depends_on_signs_and_definiteness() {
    let cube: Formula = |b, [x, y, _]| power(b, x, 3.0) - y;
    assert!(is_convex_row(0.0, 0.0, cube) && !is_convex_row(-1.0, 0.0, cube));
    let hyperbola: Formula = |b, [x, y, _]| -times(b, &x, &y);
    assert!(is_convex_row(0.0, -1.0, hyperbola) && !is_convex_row(-10.0, -1.0, hyperbola));
    assert!(!is_convex_row(-10.0, 1.0, |b, [x, y, _]| times(b, &x, &x) + times(b, &y, &y)
        - times(b, &x, &y) * 2.001));
    assert!(!is_convex_row(-10.0, 0.0, |b, [x, y, z]| times(b, &x, &x) + times(b, &y, &y) - times(b, &z, &z)));
}

#[test]
fn an_equality_that_defines_the_objective_is_convex_in_one_sense() {
    let is_convex_in = |sense: Sense| {
        let mut builder = Builder::new();
        let x = Sum::variable(builder.add_variable(Variable::integer(-5.0, 5.0), Label::Numbered));
        let cost = Sum::variable(builder.add_variable(Variable::FREE, Label::Numbered));
        let body = builder.unary(Unary::Cosh, x) - cost.clone();
        builder.add_row(body, 0.0, 0.0, Label::Numbered);
        builder.set_objective(cost, sense);
        is_convex(lifted(&builder.finish()), &mut Budget::unlimited())
    };
    assert!(is_convex_in(Sense::Minimize) && !is_convex_in(Sense::Maximize));
}
