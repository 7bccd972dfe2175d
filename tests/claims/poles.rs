//! Floating point carries on past a pole or an overflow. A solution may not.

proves!(a_pole_within_a_power_is_no_solution, 1.0 + 1.143 / 2.7, {
    var k: u32 in 0..=5;
    minimize (2.7 / (1.143 * k))^-1 + 1;
}, |plan| {
    assert_eq!(plan.k, 1);
});

proves!(a_pole_within_a_divisor_is_no_solution, 1.5, {
    var k: u32 in 0..=5;
    minimize 1 / (1 + 1 / k) + k;
});

proves!(a_pole_is_not_dropped_by_max, 1.25, {
    var k: u32 in 0..=5;
    minimize max(ln(k), 0.25) + k;
});

proves!(a_steep_logistic_may_overflow, -39.5, {
    var k: i32 in -40..=40;
    minimize 1 / (1 + exp(-30.5 * k)) + k + 0.5;
});

#[test]
fn an_overflow_does_not_pass_for_zero() {
    minlp::minlp! {
        model Decay {
            var k: u32 in 800..=802;
            minimize k;
            // The left side is about 0.45.
            subject to { exp(k)^-0.001 <= 0.1; }
        }
    }
    assert!(Decay.solve().is_err());
}

proves!(a_blend_of_nothing_is_no_solution, 0.83, {
    let purity = [0.41, 0.83, 0.67];
    var flow[k in 0..3]: f64 in 0..=12.5;
    maximize sum(purity[k] * flow[k] for k in 0..3) / sum(flow[k] for k in 0..3);
});
