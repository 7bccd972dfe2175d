//! A mistake in the data is an error that gives its name and index.

use std::collections::HashMap;

use minlp::nalgebra::DMatrix;
use minlp::{Problem, Real, SolveError, minlp};

#[track_caller]
fn assert_blames(compiled: Result<Problem, SolveError>, expected_name: &str, expected_reason: &str) {
    match compiled {
        Err(SolveError::InvalidData { name, reason, .. }) => {
            assert!(name == expected_name && reason.contains(expected_reason), "`{name}`: {reason}");
        }
        other => panic!("expected a data error, and got {:?}", other.err()),
    }
}

minlp! {
    model Plant {
        param price: Vec<f64> = vec![1.0, 2.0, 3.0];
        param risk: DMatrix<f64> = DMatrix::identity(3, 3);
        param top: [f64; 3] = [5.0; 3];
        param first: [f64; 3] = [0.0; 3];
        param sizes: Vec<f64> = vec![1.0, 2.5];
        param share: [f64; 3] = [1.0; 3];
        param lag: usize = 0;

        var x[i in 0..3]: u32 in 1..=top[i], start first[i];
        var size: f64 in one_of(&sizes);

        minimize sum(price[i] * x[i] + risk[(i, j)] * x[i] * x[j] for i in 0..3, j in 0..3);

        subject to { cap[i in 0..3]: x[i - lag] / share[i] <= size; }
    }
}

fn plant_with(change: impl FnOnce(&mut Plant)) -> Result<Problem, SolveError> {
    let mut plant = Plant::default();
    assert!(plant.compile().is_ok());
    change(&mut plant);
    plant.compile()
}

#[test]
fn numbers_that_are_not_finite() {
    assert_blames(plant_with(|plant| plant.price[1] = f64::NAN), "price[1]", "NaN");
    assert_blames(plant_with(|plant| plant.risk[(2, 0)] = f64::INFINITY), "risk[(2, 0)]", "infinite");
    assert_blames(plant_with(|plant| plant.first[2] = f64::NAN), "first[2]", "NaN");
    assert_blames(plant_with(|plant| plant.top[0] = f64::NAN), "x[0]", "NaN");
    assert_blames(plant_with(|plant| plant.sizes[1] = f64::NAN), "size", "entry 1");
    assert_blames(plant_with(|plant| plant.share[2] = 0.0), "cap[2]", "division by zero");
}

#[test]
fn empty_ranges_and_catalogues() {
    minlp! {
        model Between { var k: i32 in 0.2..=0.8; }
        model Fraction { var k: i32 in [1, 2.5]; }
        model Least { var x[i in 0..0]: bool; subject to { low: min(x) >= 0; } }
    }
    assert_blames(plant_with(|plant| plant.top[1] = 0.0), "x[1]", "1..=0 is empty");
    assert_blames(plant_with(|plant| plant.sizes.clear()), "size", "catalogue is empty");
    assert_blames(Between.compile(), "k", "no value of the variable's type");
    assert_blames(Fraction.compile(), "k", "2.5");
    assert_blames(Least.compile(), "low", "empty set");
}

#[test]
fn an_index_outside_a_family_or_the_data() {
    assert_blames(plant_with(|plant| plant.lag = 1), "x[-1]", "outside the family `x` (in `cap[0]`)");
    assert_blames(plant_with(|plant| plant.price.truncate(2)), "price[2]", "no such entry");
    assert_blames(plant_with(|plant| plant.risk = DMatrix::zeros(3, 2)), "risk[(0, 2)]", "no such entry");
}

#[test]
fn a_subscript_or_a_set_that_falls_below_zero() {
    minlp! {
        model Lagged {
            param demand: Vec<f64>;
            var x[t in 0..2]: f64;
            subject to { meets[t in 0..demand.len() - 1]: x[t] >= demand[t - 1]; }
        }
    }
    assert_blames(Lagged::new(vec![1.0, 2.0]).compile(), "demand[0 - 1]", "below zero");
    assert_blames(Lagged::new(Vec::new()).compile(), "0..demand.len() - 1", "below zero");
}

#[test]
fn a_key_that_is_missing_or_repeated() {
    minlp! {
        model Stores {
            param cities: Vec<&'static str>;
            param demand: HashMap<&'static str, f64>;
            var stock[city: String in &cities]: f64;
            minimize stock["Oslo"];
            subject to { meets[city in &cities]: stock[city] >= demand[city]; }
        }
    }
    let stores = |cities: &[&'static str]| Stores::new(cities.to_vec(), [("Oslo", 1.0)].into()).compile();
    assert_blames(stores(&["Rome"]), "stock[Oslo]", "outside the family");
    assert_blames(stores(&["Oslo", "Rome"]), "demand[Rome]", "no such entry");
    assert_blames(stores(&["Oslo", "Oslo"]), "stock[Oslo]", "twice");
}

#[test]
fn data_that_logic_or_a_function_is_given() {
    fn scaled<D: Real>(x: D, factor: f64) -> D {
        x * factor
    }
    minlp! {
        model Scaled { param factor: f64; var x: f64; minimize scaled(x, factor); }
        model Curved { param curve: Vec<(f64, f64)>; var x: f64; minimize piecewise(x, &curve); }
        model Loose { var x: f64 in 0.0..; maximize abs(x - 1); }
    }
    assert_blames(Scaled::new(f64::NAN).compile(), "factor", "NaN");
    assert_blames(Curved::new(vec![(0.0, 0.0), (1.0, f64::NAN)]).compile(), "curve[1]", "");
    assert_blames(Loose.compile(), "x", "bound");
}
