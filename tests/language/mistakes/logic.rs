minlp::minlp! {
    model Logic {
        var on: bool;
        var x: f64 in 0.0..=9.0;
        var other: f64 in 2.0..=9.0 or 1;
        var k: u32 in 0..=9;
        expr fuel = piecewise(x);
        subject to {
            one_branch: either { x <= 1 };
            on_a_number: if x { x <= 1 };
            on_a_comparison: if x >= 2 { x <= 1 };
            strict: if on { x < 1 } else { x >= 2 };
            no_braces: if on x <= 1;
            or_operator: x <= 1 || x >= 2;
            arrow: on => x <= 1;
            an_integer: k;
            chained: if 1 <= k <= 3 { on };
            matched: match k { 0 => on, _ => !on };
            digits: x.round(2) <= 1;
        }
    }
}

fn main() {}
