//! Random models that mix and nest every logical form, against enumeration.

use fastrand::Rng;
use minlp_core::base::math::op::Binary;
use minlp_core::model::logic::{DataError, Guard, ModelBuilder, Sos};
use minlp_core::model::problem::{Label, Problem, Sense, Sum, Variable};
use minlp_core::solve::{Cause, Options, SolveError, Status};

use crate::formula::Formula;

/// The variables, by position: two integers, a semi-integer, a catalogue and a switch.
const VALUES: [&[f64]; 5] = [
    &[-3.0, -2.0, -1.0, 0.0, 1.0, 2.0],
    &[-1.0, 0.0, 1.0, 2.0, 3.0],
    &[0.0, 2.0, 3.0, 4.0],
    &[-1.5, 0.0, 2.5],
    &[0.0, 1.0],
];
const SWITCH: usize = 4;
/// The seeds of models in which a big-M comes out as mere rounding error.
const NEGLIGIBLE_BIG_MS: [u64; 2] = [636, 3296];

#[derive(Debug)]
enum Constraint {
    Between(f64, Formula, f64),
    If(Box<[Constraint; 2]>),
    Either(Vec<Constraint>),
    Set(Sos),
}

impl Constraint {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        match if depth == 0 { 0 } else { rng.usize(..3) } {
            0 => {
                let (limit, formula_depth) = (f64::from(rng.i32(-2..=2)), rng.usize(..3));
                let ends = [
                    (f64::NEG_INFINITY, limit),
                    (limit, f64::INFINITY),
                    (limit, limit + f64::from(rng.u8(..3))),
                ];
                let (lower, upper) = ends[rng.usize(..3)];
                Self::Between(lower, Formula::random(rng, VALUES.len(), formula_depth), upper)
            }
            1 => Self::If(Box::new([Self::random(rng, depth - 1), Self::random(rng, depth - 1)])),
            _ => Self::Either((0..rng.usize(2..=3)).map(|_| Self::random(rng, depth - 1)).collect()),
        }
    }

    fn holds(&self, point: &[f64]) -> bool {
        match self {
            Self::Between(lower, formula, upper) => {
                formula.at(point).is_some_and(|value| lower - 1e-9 <= value && value <= upper + 1e-9)
            }
            Self::If(branches) => branches[usize::from(point[SWITCH] == 0.0)].holds(point),
            Self::Either(branches) => branches.iter().any(|branch| branch.holds(point)),
            Self::Set(kind) => {
                let used: Vec<usize> = (0..SWITCH).filter(|&member| point[member] != 0.0).collect();
                used.len() < 2 || (*kind == Sos::Two && used[used.len() - 1] - used[0] == 1)
            }
        }
    }

    fn build(&self, builder: &mut ModelBuilder, variables: &[usize], guards: &[Guard], label: &Label) {
        let (branches, own) = match self {
            Self::Between(lower, formula, upper) => {
                let body = formula.build(builder, variables);
                return builder.add_conditional(guards, body, *lower, *upper, label.clone());
            }
            Self::Set(kind) => return builder.add_sos(*kind, &variables[..SWITCH], label.clone()),
            Self::If(branches) => (
                &branches[..],
                [true, false].map(|value| Guard { variable: variables[SWITCH], value }).to_vec(),
            ),
            Self::Either(branches) => (&branches[..], builder.add_choice(branches.len())),
        };
        for (branch, guard) in branches.iter().zip(own) {
            branch.build(builder, variables, &[guards, &[guard]].concat(), label);
        }
    }
}

#[derive(Debug)]
struct Model {
    objective: Formula,
    sense: Sense,
    constraints: Vec<Constraint>,
}

impl Model {
    fn random(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let mut constraints: Vec<Constraint> =
            (0..3).map(|depth| Constraint::random(rng, 2 - depth / 2)).collect();
        constraints.extend([Sos::One, Sos::Two].get(rng.usize(..6)).map(|&kind| Constraint::Set(kind)));
        let sense = if rng.bool() { Sense::Minimize } else { Sense::Maximize };
        Self { objective: Formula::random(rng, VALUES.len(), 3), sense, constraints }
    }

    fn build(&self, start: Option<&[f64]>) -> Result<Problem, DataError> {
        let mut builder = ModelBuilder::new();
        let name = |position: usize| Label::Named(format!("v{position}"));
        let variables = [
            builder.add_variable(Variable::integer(-3.0, 2.0), name(0)),
            builder.add_variable(Variable::integer(-1.0, 3.0), name(1)),
            builder.add_semicontinuous(Variable::integer(2.0, 4.0), name(2))?,
            builder.add_catalogue(VALUES[3], None, name(3))?,
            builder.add_variable(Variable::BINARY, name(4)),
        ];
        for (&variable, &value) in variables.iter().zip(start.unwrap_or_default()) {
            builder.variable_mut(variable).start = Some(value);
        }
        let objective = self.objective.build(&mut builder, &variables);
        builder.set_objective(objective, self.sense);
        for (position, constraint) in self.constraints.iter().enumerate() {
            constraint.build(&mut builder, &variables, &[], &Label::Named(position.to_string()));
        }
        builder.finish()
    }

    /// Every solution with its objective, the best first.
    fn solutions(&self) -> Vec<(f64, Vec<f64>)> {
        let feasible = grid().into_iter().filter(|point| self.constraints.iter().all(|own| own.holds(point)));
        let mut solutions: Vec<_> =
            feasible.filter_map(|point| Some((self.objective.at(&point)?, point))).collect();
        solutions.sort_by(|a, b| (self.sense.sign() * a.0).total_cmp(&(self.sense.sign() * b.0)));
        solutions
    }
}

fn grid() -> Vec<Vec<f64>> {
    VALUES.iter().fold(vec![Vec::new()], |points, values| {
        points.iter().flat_map(|point| values.iter().map(|&value| [&point[..], &[value]].concat())).collect()
    })
}

/// Left out are the models with a part that is constant and undefined, which is an error in the data.
fn models(seeds: impl Iterator<Item = u64>) -> impl Iterator<Item = (u64, Model, Problem)> {
    seeds.filter_map(|seed| {
        let model = Model::random(seed);
        match model.build(None) {
            Ok(problem) => Some((seed, model, problem)),
            Err(error) => {
                assert!(error.reason.starts_with("with this data"), "seed {seed}: {error}");
                None
            }
        }
    })
}

#[test]
fn optima_and_conflicts_agree_with_enumeration() {
    let (mut solved, mut refuted) = (0, 0);
    for (seed, model, problem) in models((0..400).chain(NEGLIGIBLE_BIG_MS)) {
        let solutions = model.solutions();
        match (problem.solve_with(&Options::default().gap(0.0)), solutions.first()) {
            (Ok(outcome), Some(&(best, _))) => {
                let point: Vec<f64> = outcome.values().map(|(_, value)| value).collect();
                let own = solutions.iter().find(|solution| solution.1 == point);
                assert!(
                    own.is_some_and(|own| (own.0 - outcome.objective()).abs() < 1e-9),
                    "seed {seed}\n{problem}\n{outcome}"
                );
                assert!(
                    (outcome.objective() - best).abs() < 1e-5,
                    "seed {seed}: {best}\n{problem}\n{outcome}"
                );
                assert_eq!(outcome.status(), Status::Optimal, "seed {seed}\n{problem}");
                solved += 1;
            }
            (Err(SolveError::Infeasible { conflict, .. }), None) => {
                let holds = |point: &[f64], cause: &Cause| match cause {
                    Cause::Constraint(name) if name == "objective" => model.objective.at(point).is_some(),
                    Cause::Constraint(name) => model.constraints[name.parse::<usize>().unwrap()].holds(point),
                    _ => true,
                };
                let meets_all = |point: &Vec<f64>| conflict.causes().iter().all(|cause| holds(point, cause));
                assert!(!grid().iter().any(meets_all), "seed {seed}: {conflict}\n{problem}");
                refuted += 1;
            }
            (result, best) => panic!("seed {seed}: {result:?}, where enumeration gives {best:?}\n{problem}"),
        }
    }
    assert!(solved > 150 && refuted > 30, "{solved} solved and {refuted} refuted");
}

#[test]
fn the_k_best_agree_with_enumeration() {
    for (seed, model, problem) in models(1000..1080) {
        let wanted: Vec<f64> = model.solutions().iter().take(4).map(|solution| solution.0).collect();
        let Ok(best) = problem.solve_with(&Options::default().gap(0.0).keep_best(4)) else {
            assert!(wanted.is_empty(), "seed {seed}");
            continue;
        };
        let found: Vec<f64> =
            [&best].into_iter().chain(best.alternatives()).map(|own| own.objective()).collect();
        let agree =
            found.len() == wanted.len() && found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-5);
        assert!(agree, "seed {seed}: {found:?} for {wanted:?}\n{problem}");
    }
}

#[test]
fn a_feasible_start_is_a_solution_with_no_search() {
    let no_time = Options::default().time_limit(std::time::Duration::ZERO);
    for (seed, model, _) in models(2000..2400) {
        let Some((objective, start)) = model.solutions().pop() else { continue };
        let problem = model.build(Some(&start)).unwrap();
        let outcome =
            problem.solve_with(&no_time).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{problem}"));
        assert!(model.sense.sign() * (outcome.objective() - objective) < 1e-9, "seed {seed}");
    }
}

#[test]
fn an_undefined_constant_in_a_branch_not_taken_rules_nothing_out() {
    for undefined in [f64::NAN, f64::NEG_INFINITY] {
        let mut builder = ModelBuilder::new();
        let [on, x] = [Variable::BINARY, Variable::integer(0.0, 3.0)]
            .map(|own| Sum::variable(builder.add_variable(own, Label::Numbered)));
        let branch = builder.binary(Binary::When, on, x.clone() + Sum::constant(undefined));
        builder.add_row(branch + x.clone(), 1.5, f64::INFINITY, Label::Numbered);
        builder.set_objective(x, Sense::Minimize);
        let outcome = builder.finish().unwrap().solve().unwrap();
        assert_eq!((outcome.objective(), outcome.status()), (2.0, Status::Optimal));
    }
}
