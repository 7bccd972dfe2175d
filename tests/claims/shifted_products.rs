//! Points are checked, and objectives reported, on the formula as written: multiplied out, it loses digits.

use crate::checks::{assert_at_most, assert_equal, assert_within};

proves!(a_weighted_product_in_an_equality, 1800.002, {
    var x: f64 in 900.0..=901.0;
    var y: f64 in 900.0..=901.0;
    minimize x + y;
    subject to { 1e6 * ((x - 900) * (y - 900)) == 1; }
}, |plan| {
    assert_equal(1e6 * ((plan.x - 900.0) * (plan.y - 900.0)), 1.0);
});

// With no large constant in the objective, the relative gap hides nothing.
proves!(the_same_product_with_the_excess_as_the_cost, 2.0, {
    var x: f64 in 900.0..=901.0;
    var y: f64 in 900.0..=901.0;
    minimize 1000 * (x - 900) + 1000 * (y - 900);
    subject to { 1e6 * ((x - 900) * (y - 900)) >= 1; }
}, |plan| {
    assert_at_most(1.0, 1e6 * ((plan.x - 900.0) * (plan.y - 900.0)));
});

// Three modules give 15 + 2 * sqrt(1000 * 400 * 0.001 / 3), against 38.28 for two and 40 for four.
proves!(a_duty_from_small_differences_in_temperature_and_pressure, 15.0 + 40.0 / 3_f64.sqrt(), {
    var kelvin: f64 in 273.15..=274.15;
    var pascal: f64 in 101_325.0..=101_326.0;
    var modules: u32 in 1..=6;
    minimize 5 * modules + 1000 * (kelvin - 273.15) + 400 * (pascal - 101_325);
    subject to { 1000 * modules * ((kelvin - 273.15) * (pascal - 101_325)) >= 1; }
}, |plan| {
    assert_eq!(plan.modules, 3);
    assert_at_most(1.0, 3000.0 * ((plan.kelvin - 273.15) * (plan.pascal - 101_325.0)));
});

proves!(a_small_circle_in_map_coordinates, 0.25, {
    var east: f64 in 448_250.0..=448_252.0;
    var north: f64 in 5_411_950.0..=5_411_952.0;
    maximize 3 * (east - 448_251) + 4 * (north - 5_411_951);
    subject to {
        400 * ((east - 448_251) * (east - 448_251) + (north - 5_411_951) * (north - 5_411_951)) <= 1;
    }
}, |plan| {
    assert_at_most(400.0 * ((plan.east - 448_251.0).powi(2) + (plan.north - 5_411_951.0).powi(2)), 1.0);
});

proves!(a_weighted_product_in_the_objective, 100.0, {
    var x: f64 in 2024.0..=2025.0;
    var y: f64 in 2024.0..=2025.0;
    maximize 1e6 * ((x - 2024) * (y - 2024));
    subject to { 100 * (x - 2024) + 100 * (y - 2024) <= 2; }
}, |plan| {
    assert_within(1e-12, plan.objective(), 1e6 * ((plan.x - 2024.0) * (plan.y - 2024.0)));
});

proves!(a_steep_bowl_far_from_the_origin, 1.0, {
    var x: f64 in 900.0..=901.0;
    var y: f64 in 900.0..=901.0;
    minimize 1 + 1e8 * ((x - 900.3)^2 + (x - 900.3) * (y - 900.6) + (y - 900.6)^2);
}, |plan| {
    let (a, b) = (plan.x - 900.3, plan.y - 900.6);
    assert_within(1e-12, plan.objective(), 1.0 + 1e8 * (a * a + a * b + b * b));
});
