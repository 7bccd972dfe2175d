//! The examples reach the optima that were published for them, and prove them.

#![allow(dead_code, reason = "each example has a `main`")]

#[path = "../../examples/batch_plant.rs"]
mod batch_plant;
#[path = "../../examples/gear_train.rs"]
mod gear_train;
#[path = "../../examples/nonconvex_equalities.rs"]
mod nonconvex_equalities;
#[path = "../../examples/portfolio.rs"]
mod portfolio;
#[path = "../../examples/pressure_vessel.rs"]
mod pressure_vessel;
#[path = "../../examples/process_synthesis.rs"]
mod process_synthesis;

use minlp::{Model, Options, Solution, SolveError, Status};

/// The solutions from 20 seeds, each of which must be proved, and at `optimum` to 1e-6 relative.
fn from_every_seed<M: Model>(
    optimum: f64,
    solve: impl Fn(Options) -> Result<Solution<M>, SolveError>,
) -> Vec<Solution<M>> {
    let check = |seed| {
        let plan = solve(Options::default().seed(seed)).unwrap();
        assert!((plan.objective() / optimum - 1.0).abs() <= 1e-6, "seed {seed}: {plan}");
        assert_eq!(plan.status(), Status::Optimal, "seed {seed}: {plan}");
        plan
    };
    (0..20).map(check).collect()
}

#[test]
fn pressure_vessel() {
    for plan in from_every_seed(6059.714335, |options| pressure_vessel::model().solve_with(&options)) {
        assert_eq!((plan.shell_gauge, plan.head_gauge), (13, 7));
    }
}

#[test]
fn gear_train() {
    let solve = |options: Options| gear_train::model().solve_with(&options.absolute_gap(0.0));
    for plan in from_every_seed(2.700857e-12, solve) {
        assert_eq!((plan.driving[0] * plan.driving[1], plan.driven[0] * plan.driven[1]), (16 * 19, 43 * 49));
    }
}

#[test]
fn process_synthesis() {
    for plan in from_every_seed(6.009759, |options| process_synthesis::model().solve_with(&options)) {
        assert!(plan.built.values().eq(&[false, true, false]));
    }
}

#[test]
fn nonconvex_equalities() {
    for plan in from_every_seed(7.667180, |options| nonconvex_equalities::model().solve_with(&options)) {
        assert_eq!((plan.a, plan.b, plan.c), (false, true, true));
    }
}

#[test]
fn batch_plant() {
    for plan in from_every_seed(167427.657, |options| batch_plant::model().solve_with(&options)) {
        assert!(plan.vessels.values().eq(&[2, 2, 1]));
    }
}

/// The least risk of all portfolios of the three `assets`.
fn least_risk(model: &portfolio::Portfolio, assets: [usize; 3]) -> f64 {
    let all_lots = (0..51 * 51 * 51).map(|code| [code % 51, code / 51 % 51, code / (51 * 51)]);
    let values = all_lots.map(|lots| [0, 1, 2].map(|k| f64::from(lots[k]) * model.price[assets[k]]));
    let risk = |value: [f64; 3]| -> f64 {
        (0..9)
            .map(|at| (at / 3, at % 3))
            .map(|(i, j)| model.risk[(assets[i], assets[j])] * value[i] * value[j])
            .sum()
    };
    values
        .filter(|value| (9800.0..=10_000.0).contains(&value.iter().sum()))
        .map(risk)
        .fold(f64::MAX, f64::min)
}

#[test]
fn portfolio_agrees_with_enumeration() {
    let model = portfolio::model();
    let triples = (0..5).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [a, b, c])));
    let optimum = triples.map(|assets| least_risk(&model, assets)).fold(f64::MAX, f64::min);
    let plan = model.solve_with(&Options::default().gap(1e-7)).unwrap();
    assert!((plan.objective() / optimum - 1.0).abs() <= 1e-6, "{optimum} is least, and not {plan}");
}

#[test]
fn the_exact_penalty_method_proves_each() {
    let options = Options::default().method(minlp::Method::ExactPenalty);
    let problems = [
        pressure_vessel::model().compile(),
        gear_train::model().compile(),
        process_synthesis::model().compile(),
        nonconvex_equalities::model().compile(),
        batch_plant::model().compile(),
    ];
    for problem in problems.map(Result::unwrap) {
        let (exact, auto) = (problem.solve_with(&options).unwrap(), problem.solve().unwrap());
        assert_eq!(exact.status(), Status::Optimal, "{exact}");
        assert!(
            (exact.objective() - auto.objective()).abs() <= 1e-4 * auto.objective().abs() + 1e-6,
            "{exact}"
        );
    }
}
