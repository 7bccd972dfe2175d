//! Convex functions and convex sets of variables that have no bounds.

proves!(a_multiplied_out_parabola_over_the_integers, -6.0, {
    var x: i64;
    minimize x^2 - 5 * x;
}, |plan| {
    assert!(matches!(plan.x, 2 | 3), "{plan}");
});

proves!(the_same_parabola_as_a_square, 0.25, {
    var x: i64;
    minimize (x - 2.5)^2;
});

proves!(the_same_parabola_over_the_reals, -6.25, {
    var x: f64;
    minimize x^2 - 5 * x;
});

proves!(a_tilted_bowl_over_the_integers, -23.1, {
    var a: i64;
    var b: i64;
    minimize 2 * a^2 + 2 * a * b + 3 * b^2 - 7.3 * a + 9.4 * b;
}, |plan| {
    assert_eq!((plan.a, plan.b), (3, -3));
});

proves!(an_exponential_against_a_line, 3.0 - 3.0 * 3_f64.ln(), {
    var x: f64;
    minimize exp(x) - 3 * x;
});

proves!(an_exponential_against_a_line_over_the_integers, 3_f64.exp() - 60.0, {
    var n: i64;
    minimize exp(n) - 20 * n;
});

proves!(a_quartic_over_the_integers, -72.0, {
    var n: i64;
    minimize n^4 + 3 * n^2 - 50 * n;
});

// The least value is the entropy of the observed shares.
proves!(the_likelihood_of_a_logit, -[0.2_f64, 0.5, 0.3].map(|share| share * share.ln()).iter().sum::<f64>(), {
    var a: f64;
    var b: f64;
    minimize ln(1 + exp(a) + exp(b)) - 0.5 * a - 0.3 * b;
});

// The diagonals of the four sites cross at a whole point, (4, 3).
proves!(a_depot_on_a_grid, 20.0, {
    let sites = [(0.0, 0.0), (8.0, 0.0), (8.0, 6.0), (0.0, 6.0)];
    var x: i64;
    var y: i64;
    minimize sum(sqrt((x - sites[i].0)^2 + (y - sites[i].1)^2) for i in 0..4);
}, |plan| {
    assert_eq!((plan.x, plan.y), (4, 3));
});

refutes!(a_parabola_below_its_lowest_point, {
    var x: f64;
    subject to { x^2 - 5 * x <= -7; }
});

refutes!(a_parabola_that_dips_only_between_integers, {
    var x: i64;
    subject to { x^2 - 5 * x <= -6.1; }
});

refutes!(two_multiplied_out_discs_that_lie_apart, {
    var x: f64;
    var y: f64;
    minimize x + y;
    subject to {
        x^2 - 2 * x + y^2 - 4 * y <= -4;
        x^2 - 8 * x + y^2 - 12 * y <= -48;
    }
});

// Over the ellipse, `x + y` reaches 4.
refutes!(a_tilted_ellipse_and_a_line_beyond_it, {
    var x: f64;
    var y: f64;
    subject to {
        x^2 + x * y + y^2 - 3 * x - 3 * y <= 0;
        x + y >= 4.5;
    }
});

refutes!(an_exponential_below_its_tangent, {
    var x: f64;
    var y: f64;
    subject to {
        exp(x) <= y;
        y <= x + 0.5;
    }
});
