//! What is written reads back as the same model.

use std::collections::HashMap;
use std::fs;
use std::sync::Arc;

use super::*;
use crate::base::math::op::{Binary, Unary};
use crate::model::nl::write_whole;
use crate::model::problem::{Builder, CompiledKernel, Label, Order, Row, Sense, Step, Sum, Variable};

pub fn assert_close(found: f64, expected: f64, context: &str) {
    let both_undefined = !found.is_finite() && !expected.is_finite();
    let close = (found - expected).abs() <= 1e-9 * expected.abs().max(1.0);
    assert!(close || both_undefined, "{context}: {found} for {expected}");
}

/// Writes `problem` and reads it back, compares the two by name at `point`, and gives the file's text.
pub fn assert_round_trip(problem: &Problem, point: &[f64]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("export.nl");
    problem.write_nl(&path).unwrap();
    let copy = Problem::read_nl(&path).unwrap();
    let copy = copy.as_written();
    assert_eq!((copy.variables.len(), copy.rows.len()), (problem.variables.len(), problem.rows.len()));
    assert_eq!(copy.sense, problem.sense);

    let variables: HashMap<_, _> =
        (0..point.len()).map(|index| (problem.variable_name(index), index)).collect();
    let mut reordered = Vec::new();
    for (index, variable) in copy.variables.iter().enumerate() {
        let original = variables[&copy.variable_name(index)];
        assert_eq!(*variable, problem.variables[original]);
        reordered.push(point[original]);
    }
    let (expected, found) = (functions_at(problem, point), functions_at(copy, &reordered));
    assert_close(found[0], expected[0], "the objective");
    let rows: HashMap<_, _> = (0..problem.rows.len()).map(|index| (problem.row_name(index), index)).collect();
    for (index, row) in copy.rows.iter().enumerate() {
        let original = rows[&copy.row_name(index)];
        let Row { body, lower, upper } = &problem.rows[original];
        let moved = if body.is_linear() && body.constant.is_finite() { body.constant } else { 0.0 };
        assert_eq!((row.lower, row.upper), (lower - moved, upper - moved));
        assert_close(found[1 + index], expected[1 + original] - moved, &copy.row_name(index));
    }
    fs::read_to_string(path).unwrap()
}

fn builder_with(variables: usize) -> Builder {
    let mut builder = Builder::new();
    for _ in 0..variables {
        builder.add_variable(Variable::FREE, Label::Numbered);
    }
    builder
}

#[test]
fn the_constant_of_a_linear_row_is_written_in_its_range() {
    let mut builder = builder_with(1);
    builder.add_row(Sum::variable(0) + Sum::constant(2.0), 3.0, 7.0, Label::Numbered);
    let text = assert_round_trip(&builder.finish(), &[0.5]);
    assert!(text.contains("C0\nn0.0\n") && text.contains("r\n0 1.0 5.0\n"), "{text}");
}

#[test]
fn every_operator_reads_back() {
    use Binary::*;
    use Unary::*;
    let mut builder = builder_with(2);
    let (x, y) = (Sum::variable(0), Sum::variable(1) * 2.0 + Sum::constant(0.25));
    #[rustfmt::skip]
    let unary = [
        Power(0.5), Power(-1.0), Power(2.0), Power(1.7), PowerOf(3.0), Exp, Ln, Log10, Log2, Abs, Sin, Cos, Tan,
        Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh, Atanh, Floor, Ceil,
    ];
    let mut bodies: Vec<Sum> = unary.map(|op| builder.unary(op, y.clone())).into();
    for op in [Mul, Div, Pow, Min, Max, Atan2, Rem, Less, LessEq, Equal, When] {
        bodies.push(builder.binary(op, x.clone(), y.clone()));
    }
    for body in bodies {
        builder.add_row(body * 3.0, -1e-300, 1e300, Label::Numbered);
    }
    let problem = builder.finish();
    for point in [[0.3, 0.1], [1.25, 0.5], [0.0, -2.0]] {
        assert_round_trip(&problem, &point);
    }
}

#[test]
fn variables_keep_their_kind_in_every_group_of_the_header() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut builder = Builder::new();
        let count = random.usize(0..8);
        let mut functions = [Sum::default(), Sum::constant(1.0), Sum::default()];
        for index in 0..count {
            let kinds = [Variable::BINARY, Variable::integer(-2.0, 5.0), Variable::continuous(0.0, 1.0)];
            let variable = Variable { start: random.bool().then_some(1.0), ..random.choice(kinds).unwrap() };
            builder.add_variable(variable, Label::Named(format!("y[{index}, a b]")));
            for function in &mut functions {
                let term = builder.unary(Unary::Power(random.u8(0..4).into()), Sum::variable(index));
                function.add_scaled(&term, random.f64());
            }
        }
        let [objective, first, second] = functions;
        builder.set_objective(objective, Sense::Maximize);
        builder.add_row(first, 2.0, 2.0, Label::Helper);
        builder.add_row(second, 0.0, f64::INFINITY, Label::Numbered);
        assert_round_trip(&builder.finish(), &(0..count).map(|_| random.f64()).collect::<Vec<_>>());
    }
}

#[test]
fn shared_and_deep_parts_are_written_in_linear_space() {
    let mut builder = builder_with(1);
    let mut value = Sum::variable(0);
    for level in 0..20_000 {
        value = builder.unary(Unary::Sin, value.clone()) + builder.unary(Unary::Cos, value);
        if level == 100 {
            builder.add_row(value.clone(), 0.0, 2.0, Label::Numbered);
        }
    }
    builder.set_objective(value, Sense::Minimize);
    assert!(assert_round_trip(&builder.finish(), &[0.3]).len() < 200 * 20_000);
}

#[test]
fn names_are_written_one_a_line_and_all_different() {
    let mut builder = Builder::new();
    for name in ["a\nb", "twin", "twin", ""] {
        builder.add_variable(Variable::FREE, Label::Named(name.into()));
    }
    let export = crate::model::nl::write::Export::new(&builder.finish()).unwrap();
    assert_eq!(export.columns, "a b\ntwin\ntwin_2\n_3\n");
}

/// `x^2 + 1`, with or without its formula.
struct Drag(Option<&'static [Step]>);

impl CompiledKernel for Drag {
    fn input_count(&self) -> usize {
        1
    }

    fn param_count(&self) -> usize {
        0
    }

    fn name(&self) -> &str {
        "drag"
    }

    fn formula(&self) -> Option<&[Step]> {
        self.0
    }

    fn run(&self, _: Order, values: &[f64], slots: &[u32], _: &[f64], out: &mut [f64]) {
        out[0] = values[slots[0] as usize].powi(2) + 1.0;
    }
}

#[test]
fn compiled_kernels_are_written_out_and_user_functions_refused_by_name() {
    let problem_with = |formula| {
        let mut builder = builder_with(1);
        let kernel: Arc<dyn CompiledKernel> = Arc::new(Drag(formula));
        let objective = builder.compiled(&kernel, [Sum::variable(0)], &[]);
        builder.set_objective(objective, Sense::Minimize);
        builder.finish()
    };
    let formula = &[Step::Input(0), Step::Unary(Unary::Power(2.0)), Step::Constant(1.0), Step::Add];
    assert_round_trip(&problem_with(Some(formula)), &[3.0]);

    let folder = tempfile::tempdir().unwrap();
    let message = problem_with(None).write_nl(folder.path().join("drag.nl")).unwrap_err().to_string();
    assert!(message.contains("the user function `drag`"), "{message}");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_file_is_replaced_in_one_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stub.sol");
    write_whole(&path, "old").unwrap();
    let earlier_reader = fs::File::open(&path).unwrap();
    write_whole(&path, "new").unwrap();
    assert_eq!(std::io::read_to_string(earlier_reader).unwrap(), "old");
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
