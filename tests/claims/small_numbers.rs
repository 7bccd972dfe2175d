//! Objectives and rows whose values lie below the usual absolute tolerances.

use minlp::{Options, Status, minlp};

use crate::checks::{assert_equal, assert_proved, assert_within};

const VARIANCES: [f64; 5] = [4e-7, 9e-7, 2.5e-6, 1.6e-6, 3e-7];

/// The least variance of a mix of independent assets.
fn pooled(variances: &[f64]) -> f64 {
    variances.iter().map(|variance| variance.recip()).sum::<f64>().recip()
}

fn scales() -> impl Iterator<Item = f64> {
    (-9..=9).map(|power| 10_f64.powi(power))
}

proves!(a_daily_variance, pooled(&VARIANCES), {
    var share[i in 0..5]: f64 in 0.0..=1.0;
    minimize sum(VARIANCES[i] * share[i]^2 for i in 0..5);
    subject to { sum(share) == 1; }
}, |plan| {
    assert_equal((0..5).map(|i| plan.share[i]).sum(), 1.0);
});

proves!(a_daily_variance_through_an_epigraph, pooled(&VARIANCES), {
    var share[i in 0..5]: f64 in 0.0..=1.0;
    var risk: f64;
    minimize risk;
    subject to {
        sum(share) == 1;
        sum(VARIANCES[i] * share[i]^2 for i in 0..5) <= risk;
    }
}, |plan| {
    assert_within(2e-4, (0..5).map(|i| VARIANCES[i] * plan.share[i].powi(2)).sum(), plan.risk);
});

proves!(a_portfolio_of_few_assets, pooled(&[4e-6, 9e-6, 6e-6]), {
    let variance = [4e-6, 9e-6, 2.5e-5, 1.6e-5, 6e-6, 1.1e-5];
    var share[i in 0..6]: f64 in 0.0..=1.0;
    var held[i in 0..6]: bool;
    minimize sum(variance[i] * share[i]^2 for i in 0..6);
    subject to {
        sum(share) == 1;
        sum(held) <= 3;
        share[i] <= held[i] for i in 0..6;
    }
}, |plan| {
    assert!(plan.held[0] && plan.held[1] && plan.held[4], "{plan}");
});

proves!(a_tiny_parabola, 1e-9, {
    var x: f64 in -10.0..=10.0;
    minimize 1e-9 * (x - 1)^2 + 1e-9;
});

proves!(a_sum_of_concentrations_given_by_logarithms, 2e-8_f64.log10(), {
    var a: f64 in -8.0..=0.0;
    var b: f64 in -8.0..=0.0;
    var total: f64 in -25.0..=0.0;
    minimize total;
    subject to { 10^a + 10^b <= 10^total; }
}, |plan| {
    assert_within(1e-3, 10_f64.powf(plan.a) + 10_f64.powf(plan.b), 10_f64.powf(plan.total));
});

proves!(decay_to_a_trace, 1e12_f64.ln() / 0.35, {
    var hours: f64 in 0.0..=500.0;
    minimize hours;
    subject to { exp(-0.35 * hours) <= 1e-12; }
});

// Five leave 3.2e-9, and six 6.4e-11.
proves!(spares_for_a_tiny_chance_of_failure, 6.0, {
    var spares: u32 in 1..=20;
    minimize spares;
    subject to { 0.02^spares <= 1e-10; }
});

// Two of the first and four of the second carry 2.6e-8.
proves!(a_limit_on_a_trace_impurity, 36.0, {
    var first: u32 in 0..=6;
    var second: u32 in 0..=6;
    maximize 4 * first + 7 * second;
    subject to { 3e-9 * first + 5e-9 * second <= 2.65e-8; }
});

proves!(a_solubility_product, 2e3 * 1.8e-10_f64.sqrt(), {
    var silver: f64 in 0.0..=0.1;
    var chloride: f64 in 0.0..=0.1;
    minimize 1000 * (silver + chloride);
    subject to { silver * chloride >= 1.8e-10; }
});

#[test]
fn scaling_a_convex_objective_keeps_status_and_answer() {
    minlp! {
        model Nearest {
            param scale: f64;
            var count: u32 in 0..=10;
            var size: f64 in 0.0..=10.0;
            minimize scale * ((count - 3.4)^2 + (size - 2.5)^2);
            subject to { count + size <= 5; }
        }
    }
    for scale in scales() {
        let plan = Nearest { scale }.solve().unwrap();
        assert_proved(plan.outcome(), 0.41 * scale);
        assert_eq!(plan.count, 3, "at scale {scale:e}");
        assert_within(1e-3, plan.size, 2.0);
    }
}

#[test]
fn scaling_a_nonconvex_objective_keeps_status_and_answer() {
    minlp! {
        model Area {
            param scale: f64;
            var rows: u32 in 0..=9;
            var width: f64 in 0.0..=9.0;
            maximize scale * rows * width;
            subject to { rows + 2 * width <= 10.5; }
        }
    }
    for scale in scales() {
        let plan = Area { scale }.solve().unwrap();
        assert_proved(plan.outcome(), 13.75 * scale);
        assert_eq!(plan.rows, 5, "at scale {scale:e}");
    }
}

#[test]
fn scaling_a_linear_objective_keeps_status_and_answer() {
    minlp! {
        model Sack {
            param scale: f64;
            let worth = [9.1, 7.3, 6.8, 4.4, 3.9, 1.2];
            let weight = [6.2, 4.1, 3.9, 3.3, 2.4, 1.5];
            var taken[i in 0..6]: bool;
            maximize scale * sum(worth[i] * taken[i] for i in 0..6);
            subject to { sum(weight[i] * taken[i] for i in 0..6) <= 11; }
        }
    }
    for scale in scales() {
        let plan = Sack { scale }.solve().unwrap();
        assert_proved(plan.outcome(), 18.0 * scale);
        assert_eq!((0..6).filter(|&i| plan.taken[i]).collect::<Vec<_>>(), [1, 2, 4], "at scale {scale:e}");
    }
}

minlp! {
    /// Its relaxation is weak, so a wide gap ends the search long before the bound meets the objective.
    model Ripples {
        param scale: f64;
        var x[i in 0..6]: f64 in -3.0..=3.0;
        minimize scale * (20 + sum(sin(x[i] * x[j] + i) for i in 0..6, j in 0..i));
    }
}

#[test]
fn an_absolute_gap_that_the_user_sets_is_in_the_units_of_the_objective() {
    for scale in [1e-9, 1.0, 1e9] {
        let allowed = 10.0 * scale;
        let plan = Ripples { scale }.solve_with(&Options::default().absolute_gap(allowed)).unwrap();
        assert_eq!(plan.status(), Status::Optimal, "{plan}");
        let distance = plan.objective() - plan.bound().unwrap();
        assert!(1e-3 * plan.objective() < distance && distance <= allowed, "{distance:e}: {plan}");
    }
}

#[test]
fn a_run_closed_by_the_users_absolute_gap_says_so() {
    let plan = Ripples { scale: 1.0 }.solve_with(&Options::default().absolute_gap(10.0)).unwrap();
    assert_eq!(plan.status(), Status::Optimal, "{plan}");
    assert!(plan.to_string().contains("absolute gap"), "{plan}");
}

#[test]
fn a_run_closed_by_the_default_absolute_gap_says_so() {
    // The optimum is zero, which no float attains, so no relative gap can close.
    minlp! {
        model Root {
            var x: f64 in 0.0..=3.0;
            minimize (x^2 - 2)^2;
        }
    }
    let plan = Root.solve().unwrap();
    assert_eq!(plan.status(), Status::Optimal, "{plan}");
    assert!(plan.objective() <= 1e-6 && plan.to_string().contains("absolute gap"), "{plan}");
}

#[test]
fn a_run_closed_by_the_relative_gap_names_no_absolute_gap() {
    minlp! {
        model Count {
            var n: u32 in 0..=9;
            minimize (n - 3.4)^2 + 5;
        }
    }
    let plan = Count.solve().unwrap();
    assert_proved(plan.outcome(), 5.16);
    assert!(!plan.to_string().contains("absolute gap"), "{plan}");
}
