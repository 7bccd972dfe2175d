use fastrand::Rng;

use super::landscape::Landscape;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Builder, Label, Problem, Sense, Sum, Variable};

const COUNT: usize = 6;

fn random_formula(builder: &mut Builder, depth: u32, rng: &mut Rng) -> Sum {
    if depth == 0 {
        return Sum::variable(rng.usize(..COUNT)) * f64::from(rng.i32(1..3))
            + Sum::constant(f64::from(rng.i32(-1..2)));
    }
    let (a, b) = (random_formula(builder, depth - 1, rng), random_formula(builder, depth - 1, rng));
    match rng.u8(..6) {
        0 | 1 => a + b,
        2 | 3 => builder.binary(Binary::Mul, a, b),
        4 => builder.unary(Unary::Power(2.0), a),
        _ => builder.unary(Unary::Atan, a) + b,
    }
}

fn random_problem(rng: &mut Rng) -> Problem {
    let mut builder = Builder::new();
    for _ in 0..COUNT {
        builder.add_variable(
            if rng.bool() { Variable::BINARY } else { Variable::integer(-1.0, 2.0) },
            Label::Numbered,
        );
    }
    let objective = random_formula(&mut builder, 3, rng);
    builder.set_objective(objective, Sense::Minimize);
    for _ in 0..3 {
        let body = random_formula(&mut builder, 2, rng);
        builder.add_row(body, -1.0, 2.0, Label::Numbered);
    }
    builder.finish()
}

#[test]
fn heights_kept_move_by_move_are_those_of_a_fresh_evaluation() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let problem = random_problem(&mut rng);
        let mut landscape = Landscape::new(&problem, 0.0);
        landscape.reset(&[1.0; COUNT]);
        for _ in 0..40 {
            let variable = rng.usize(..COUNT);
            let value = problem.variables[variable].nearest(f64::from(rng.i32(-1..3)));
            let foreseen = landscape.height_after(variable, value - landscape.point()[variable]);
            landscape.set(variable, value);
            let values = problem.values_at(landscape.point());
            let violation: f64 = problem.rows.iter().map(|row| row.violation(values.of(&row.body))).sum();
            let exact = values.of(&problem.objective) + violation;
            for height in [foreseen, landscape.height()] {
                assert!(
                    (height - exact).abs() <= 1e-6 * (1.0 + exact.abs()),
                    "seed {seed}: {height} for {exact}"
                );
            }
        }
    }
}
