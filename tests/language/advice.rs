//! What the errors in `mistakes/` say to write, written. It must compile, and give a problem.

use minlp::{Real, minlp};

fn signum<D: Real>(x: D) -> D {
    x / x.abs()
}

#[test]
fn the_advice_on_comparisons_and_logic_can_be_followed() {
    minlp! {
        model Mended {
            var on[t in 0..3]: bool;
            var a: i32 in -9..=9;
            var b: i32 in -9..=9;
            var k: u32 in 0..=9;
            var x: f64 in 0.0..=9.0;
            var other: f64 in 2.0..=9.0 or 0;
            expr counted = (a == b);
            expr fuel = piecewise(x, &[(0, 0), (9, 1)]);
            minimize (a <= b) + sum(on[t] != on[t - 1] for t in 1..3);
            subject to {
                less: a <= b;
                unequal: abs(x - other) >= 0.01;
                half_open: 0 <= k; k < b;
                or_operator: either { on[0] } or { x >= 2 };
                on_a_comparison: either { x <= 2; on[1] } or { x >= 2; on[2] };
                arrow: if on[0] { x <= 1 };
                an_integer: k >= 1;
                chained: if 1 <= k && k <= 3 { on[1] };
                matched: if k == 0 { on[0] } else if k == 1 { on[1] } else { on[2] };
                digits: x.round() <= 1;
            }
        }
    }
    assert_eq!(Mended.solve().unwrap().objective(), 1.0);
}

#[test]
fn the_advice_on_formulas_gives_the_values_of_the_methods_that_it_replaces() {
    minlp! {
        model Mended {
            param at: f64;
            let y = 2.0;
            var x: f64 in at..=at;
            var v[i in 0..3]: f64 in 0.5..=0.5;
            expr remainder = x - y * (x / y).floor();
            expr trunc = x.max(0).floor() + x.min(0).ceil();
            expr fract = x - x.floor();
            expr div_ceil = (x / y).ceil();
            expr cbrt = x^(1/3);
            expr other = signum(x) + abs(x - y);
            expr mapped = sum(v[i] for i in 0..3) + sum(v) + sum(v[i] for i in v.keys());
            expr both_cases = if true { x^2 } else { 0 } + 2 * (x + 1);
        }
    }
    let plan = Mended::new(7.25).solve().unwrap();
    assert_eq!([plan.remainder, plan.trunc, plan.fract, plan.div_ceil], [1.25, 7.0, 0.25, 4.0]);
    assert_eq!([plan.other, plan.mapped, plan.both_cases], [6.25, 4.5, 69.0625]);
    crate::assert_near(plan.cbrt, 7.25_f64.cbrt());
    assert_eq!(Mended::new(-7.25).solve().unwrap().trunc, -7.0);
}

#[test]
fn the_advice_on_names_indices_loops_and_vectors_can_be_followed() {
    minlp! {
        model Mended {
            param cost: Vec<f64> = vec![0.1, 0.2, 0.3];
            param a: minlp::nalgebra::DMatrix<f64> = minlp::nalgebra::dmatrix![0.1, 0.2, 0.3];
            var r#yield: f64 in 0.0..=1.0, start 0.5;
            var k: usize in 0..3;
            var x[i in 0..3]: f64 in 0.0..=1.0;
            var y[i in 0..3]: f64 in 0.0..=1.0;
            expr in_let = k + 1;
            maximize r#yield + sum(a * x);
            then minimize k;
            subject to {
                in_range: r#yield <= k;
                in_set: sum(if i < k { x[i] } else { 0 } for i in 0..3) <= 9;
                in_subscript: x[k] + cost[k] <= 9;
                for i in x.keys() {
                    let low = x[i];
                    one_number: low <= 100 * y[0];
                }
                product: [x[i] * y[i] for i in 0..3] <= 1;
                one_row: dot(a.row(0), x) <= 9;
                method: dot(cost, x) + dot(x, y) + norm(x - y) <= 9;
            }
        }
    }
    crate::assert_near(Mended::default().solve().unwrap().objective(), 1.6);
}
