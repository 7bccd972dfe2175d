//! The derivatives of Luksan and Vlcek's chain, from `minlp!` and written by hand.
//!
//! Run with `cargo bench --bench derivatives`.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use minlp::minlp;

minlp! {
    model Chain {
        param n: usize;
        var x[i in 0..n]: f64;
        minimize sum(100 * (x[i]^2 - x[i + 1])^2 + (x[i] - 1)^2 for i in 0..n - 1);
        subject to {
            link[i in 1..n - 1]: 3 * x[i]^3 + 2 * x[i + 1] - 5 + sin(x[i] - x[i + 1]) * sin(x[i] + x[i + 1])
                + 4 * x[i] - x[i - 1] * exp(x[i - 1] - x[i]) - 3 == 0;
        }
    }
}

/// Three entries a row.
fn jacobian_by_hand(x: &[f64], out: &mut [f64]) {
    for (x, out) in x.windows(3).zip(out.chunks_exact_mut(3)) {
        let (a, b, c) = (x[0], x[1], x[2]);
        let ((sin_minus, cos_minus), (sin_plus, cos_plus)) = ((b - c).sin_cos(), (b + c).sin_cos());
        let growth = (a - b).exp();
        out[0] = -(1.0 + a) * growth;
        out[1] = 9.0 * b * b + cos_minus * sin_plus + sin_minus * cos_plus + 4.0 + a * growth;
        out[2] = 2.0 - cos_minus * sin_plus + sin_minus * cos_plus;
    }
}

/// The lower triangle by rows: entry `2 i` is on the diagonal, and the one before is to its left.
fn hessian_by_hand(x: &[f64], multipliers: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for (i, x) in x.windows(2).enumerate() {
        let out = &mut out[2 * i..][..3];
        out[0] += 1200.0 * x[0] * x[0] - 400.0 * x[1] + 2.0;
        out[1] -= 400.0 * x[0];
        out[2] += 200.0;
    }
    for (i, (x, multiplier)) in x.windows(3).zip(multipliers).enumerate() {
        let (a, b, c, out) = (x[0], x[1], x[2], &mut out[2 * i..][..5]);
        let ((sin_minus, cos_minus), (sin_plus, cos_plus)) = ((b - c).sin_cos(), (b + c).sin_cos());
        let (sines, cosines, growth) = (sin_minus * sin_plus, cos_minus * cos_plus, (a - b).exp());
        out[0] -= multiplier * (2.0 + a) * growth;
        out[1] += multiplier * (1.0 + a) * growth;
        out[2] += multiplier * (18.0 * b + 2.0 * (cosines - sines) - a * growth);
        out[4] -= multiplier * 2.0 * (cosines + sines);
    }
}

/// The least time of each task, in microseconds. They take turns, so that the machine treats them alike.
fn least_times(n: usize, mut tasks: [&mut dyn FnMut(); 2]) -> [f64; 2] {
    let mut least = [f64::INFINITY; 2];
    for _ in 0..20 + 2_000_000 / n {
        for (task, least) in tasks.iter_mut().zip(&mut least) {
            let start = Instant::now();
            task();
            *least = least.min(1e6 * start.elapsed().as_secs_f64());
        }
    }
    least
}

fn report(what: &str, n: usize, [ours, by_hand]: [f64; 2], entries: [&[f64]; 2]) {
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-10 * b.abs().max(1.0);
    assert!(entries[0].len() == entries[1].len() && entries[0].iter().zip(entries[1]).all(agree));
    let each = 1e3 * ours / n as f64;
    println!("| {what} | {n} | {ours:.1} | {by_hand:.1} | {:.2} | {each:.0} |", ours / by_hand);
}

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| | n | `minlp!`, us | By hand, us | Ratio | `minlp!`, ns a variable |\n|---|---|---|---|---|---|"
    );
    for n in [1000, 10_000, 100_000] {
        let mut derivatives = Chain { n }.compile()?.derivatives();
        let mut random = fastrand::Rng::with_seed(0);
        let [x, multipliers] =
            [n, n - 2].map(|count| Vec::from_iter((0..count).map(|_| 2.4 * random.f64() - 1.2)));
        let (mut jacobian, mut hessian) = (vec![0.0; 3 * (n - 2)], vec![0.0; 2 * n - 1]);

        let mut ours = || assert!(black_box(derivatives.jacobian(&x)).is_ok());
        let times = least_times(n, [&mut ours, &mut || jacobian_by_hand(&x, black_box(&mut jacobian))]);
        report("Jacobian", n, times, [derivatives.jacobian(&x)?.values(), &jacobian]);

        let mut ours = || assert!(black_box(derivatives.hessian(&x, 1.0, &multipliers)).is_ok());
        let mut by_hand = || hessian_by_hand(&x, &multipliers, black_box(&mut hessian));
        let times = least_times(n, [&mut ours, &mut by_hand]);
        report("Hessian", n, times, [derivatives.hessian(&x, 1.0, &multipliers)?.values(), &hessian]);
    }
    Ok(())
}
