//! The spellings of logic. Their meaning is checked against enumeration in `tests/logic`.

use minlp::minlp;

use crate::assert_near;

#[test]
fn a_semicontinuous_output_has_a_piecewise_cost() {
    minlp! {
        model Unit {
            param curve: Vec<(f64, f64)>;
            param price: f64;
            var output: f64 in 20.0..=100.0 or 0;
            expr fuel = piecewise(output, &curve);
            maximize price * output - fuel;
        }
    }
    let curve = vec![(0.0, 0.0), (20.0, 50.0), (60.0, 90.0), (100.0, 250.0)];
    assert_eq!(Unit::new(curve.clone(), 1.0).solve().unwrap().output, 0.0);
    let plan = Unit::new(curve, 2.0).solve().unwrap();
    assert_near(plan.output, 60.0);
    assert_near(plan.fuel, 90.0);
}

#[test]
fn if_takes_a_bool_variable_or_its_negation() {
    minlp! {
        model Heater {
            param reward: f64;
            var on: bool;
            var temp: f64 in 0.0..=90.0;
            var power: f64 in 0.0..=5.0;
            maximize reward * power - temp;
            subject to {
                heats: if on { temp >= 60 } else { power == 0 };
                frost: if !on { temp >= 4; power <= 1 }
            }
        }
    }
    assert_near(Heater::new(1.0).solve().unwrap().objective(), -4.0);
    assert_near(Heater::new(20.0).solve().unwrap().objective(), 40.0);
}

#[test]
fn conditions_combine_variables_and_data() {
    minlp! {
        model Doors {
            var open[i in 0..3]: bool;
            var draught: u32 in 0..=9;
            maximize 4 * sum(open) - draught + if open[0] { 0 } else { 0.5 };
            subject to {
                pairs[i in 0..3]: if i > 0 && open[i] && open[i - 1] { draught >= 6 }
                    else if open[i] || i == 0 { draught >= 1 };
            }
        }
    }
    let plan = Doors.solve().unwrap();
    assert_eq!((plan.objective(), plan.open[1], plan.draught), (7.0, false, 1));
}

#[test]
fn either_has_two_or_more_branches() {
    minlp! {
        model Apart {
            param w: f64;
            var x: f64 in 0.0..=10.0;
            var y: f64 in 0.0..=10.0;
            minimize (x - 5)^2 + 2 * (y - 4)^2;
            subject to {
                apart: either { x + w <= y } or { y + w <= x };
                slots: either { x <= 1 } or { 6.5 <= x <= 7; y >= 4 } or { x >= 9 };
            }
        }
    }
    let plan = Apart::new(3.0).solve().unwrap();
    assert_near(plan.objective(), 4.0);
    assert_eq!(plan.outcome().values().count(), 2, "helper variables do not show");
}
