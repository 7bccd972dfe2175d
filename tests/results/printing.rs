//! A model as mathematics, and a solution as a table.

use minlp::minlp;
use minlp_core::base::math::op::{Binary, Unary};
use minlp_core::model::problem::{Builder, Label, Sense, Sum, Variable};

#[test]
fn a_model_prints_as_written_with_its_data_filled_in() {
    minlp! {
        model Mill {
            param price: [f64; 2] = [1.5, 4.0];
            var on: bool;
            var n[i in 0..2]: u32 in 0..=5;
            var flow: f64 in 2.0..=8.0 or 0;
            var size: f64 in [0.5, 0.8, 2.0];
            maximize sum(price[i] * n[i] for i in 0..2) - (flow - 3)^2;
            subject to {
                band: 1 <= flow / (size + 1) <= 4;
                heats: if on { abs(flow - size) >= 1 } else { n[0] == 0 };
                apart: either { n[0] * n[1] <= 2 } or { sqrt(flow) >= 2 };
            }
        }
    }
    let expected = "\
maximize
  -(flow - 3)^2 + 1.5*n[0] + 4*n[1]
subject to
  band: 1 <= flow/(size + 1) <= 4
  heats, if on: abs(flow - size) >= 1
  heats, if !on: n[0] == 0
  apart, in branch 1 of 2: n[0]*n[1] <= 2
  apart, in branch 2 of 2: sqrt(flow) >= 2
variables
  on: binary
  n[0]: integer from 0 to 5
  n[1]: integer from 0 to 5
  flow: real from 2 to 8 or 0
  size: one of [0.5, 0.8, 2]";
    assert_eq!(Mill::default().compile().unwrap().to_string(), expected);
}

#[test]
fn a_solution_prints_as_a_table_in_which_names_stay_text() {
    let mut builder = Builder::new();
    let x = builder.add_variable(Variable::integer(2.0, 5.0), Label::Named("a\u{1b}[2J\nb".into()));
    builder.add_variable(Variable::continuous(1e-7, 1e-7), Label::Named("größe".into()));
    builder.set_objective(Sum::variable(x) * 0.25, Sense::Minimize);
    let problem = builder.finish();
    let expected = r"status     optimal (proved)
objective  0.5
bound      0.5 (gap 0.00%)

variable       value
a\u{1b}[2J\nb  2
größe          1e-7";
    assert_eq!(problem.solve().unwrap().to_string(), expected);
    assert!(problem.to_string().contains(r"0.25*a\u{1b}[2J\nb"));
}

#[test]
fn deep_and_shared_formulas_print_in_linear_space() {
    let mut builder = Builder::new();
    let mut formula = Sum::variable(builder.add_variable(Variable::FREE, Label::Numbered));
    for _ in 0..200 {
        let sine = builder.unary(Unary::Sin, formula.clone());
        formula = builder.binary(Binary::Mul, sine, formula);
    }
    for _ in 0..50_000 {
        formula = builder.unary(Unary::Cos, formula);
    }
    builder.set_objective(formula, Sense::Minimize);
    let text = builder.finish().to_string();
    assert_eq!(text.matches("cos(").count(), 50_000);
    assert!(text.contains("\nwhere\n  #1 = ") && text.len() < 300_000);
}

#[test]
fn a_solution_shows_its_expressions_and_folds_the_zeros_of_a_large_family() {
    minlp! {
        model Sparse {
            var pick[i in 0..20]: bool;
            var idle[i in 0..13]: f64 in 0.0..=1.5;
            var few[i in 0..2]: bool;
            expr worth = 0.25 * (pick[3] + pick[17]);
            expr twice[i in 0..2] = 2 * few[i];
            maximize 8 * worth - sum(pick) - 0.3 * sum(idle) + few[1] - few[0];
        }
    }
    let plan = Sparse.solve().unwrap();
    let tables = "
variable  value
pick[3]   1
pick[17]  1
pick[..]  0 (the other 18)
idle[..]  0 (all 13)
few[0]    0
few[1]    1

expression  value
worth       0.5
twice[0]    0
twice[1]    2";
    assert!(plan.to_string().ends_with(tables), "{plan}");
    assert_eq!(format!("{plan:#}").matches("pick[").count(), 20);
    let outcome = plan.outcome();
    assert_eq!((outcome.value("worth"), outcome.value("twice[1]")), (Some(0.5), Some(2.0)));
    assert_eq!((outcome.values().count(), outcome.expressions().count()), (35, 3));
}
