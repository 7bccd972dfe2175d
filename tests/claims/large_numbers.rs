//! Values up to 1e12, in variables with no upper bound.

use minlp::minlp;

use crate::checks::{assert_at_most, assert_proved};

proves!(a_large_product, 2.0 * 3e7_f64.sqrt(), {
    var x: f64 in 0.0..;
    var y: f64 in 0.0..;
    minimize x + 3 * y;
    subject to { x * y >= 1e7; }
}, |plan| {
    assert_at_most(1e7, plan.x * plan.y);
});

proves!(a_large_square, 1e4, {
    var x: f64 in 0.0..;
    maximize x;
    subject to { x^2 <= 1e8; }
}, |plan| {
    assert_at_most(plan.x * plan.x, 1e8);
});

proves!(a_large_lot_size, 2.0 * 3e8_f64.sqrt(), {
    var x: f64 in 0.0..;
    minimize 1e8 / x + 3 * x;
});

proves!(a_large_lot_of_whole_units, 2e6, {
    var lot: u64 in 1..;
    minimize 4e11 / lot + 2.5 * lot;
});

proves!(a_large_product_of_integers, 4e6, {
    var rows: u64;
    var columns: u64;
    minimize rows + 4 * columns;
    subject to { rows * columns >= 1e12; }
}, |plan| {
    assert!(plan.rows * plan.columns >= 1_000_000_000_000, "{plan}");
});

// The best closed can is as high as it is wide.
proves!(a_tank_in_cubic_millimetres, 3.0 * (std::f64::consts::TAU * 25e18).cbrt(), {
    let pi = std::f64::consts::PI;
    var radius: f64 in 0.0..;
    var height: f64 in 0.0..;
    minimize 2 * pi * radius^2 + 2 * pi * radius * height;
    subject to { pi * radius^2 * height >= 5e9; }
}, |plan| {
    assert_at_most(5e9, std::f64::consts::PI * plan.radius.powi(2) * plan.height);
});

proves!(a_crate_in_cubic_millimetres, 6.0 * 2.5e9_f64.cbrt().powi(2), {
    var side[k in 0..3]: f64 in 0.0..;
    minimize 2 * (side[0] * side[1] + side[1] * side[2] + side[0] * side[2]);
    subject to { side[0] * side[1] * side[2] >= 2.5e9; }
});

proves!(the_farthest_point_of_a_large_disc, 5e6, {
    var x: f64;
    var y: f64;
    maximize 3 * x + 4 * y;
    subject to { x^2 + y^2 <= 1e12; }
}, |plan| {
    assert_at_most(plan.x * plan.x + plan.y * plan.y, 1e12);
});

proves!(an_economy_of_scale_with_a_large_budget, 1e10, {
    var capacity: f64 in 0.0..;
    maximize capacity;
    subject to { 250 * capacity^0.6 <= 2.5e8; }
});

#[test]
fn products_squares_and_lots_are_proved_at_every_size() {
    minlp! {
        model Product {
            param size: f64;
            var x: f64 in 0.0..;
            var y: f64 in 0.0..;
            minimize x + y;
            subject to { x * y >= size; }
        }
        model Square {
            param size: f64;
            var x: f64 in 0.0..;
            maximize x;
            subject to { x^2 <= size; }
        }
        model Lot {
            param size: f64;
            var x: f64 in 0.0..;
            minimize size / x + x;
        }
    }
    for size in (0..=12).map(|power| 10_f64.powi(power)) {
        assert_proved(Product { size }.solve().unwrap().outcome(), 2.0 * size.sqrt());
        assert_proved(Square { size }.solve().unwrap().outcome(), size.sqrt());
        assert_proved(Lot { size }.solve().unwrap().outcome(), 2.0 * size.sqrt());
    }
}
