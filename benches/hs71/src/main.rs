//! One local solve of Hock and Schittkowski's problem 71, beside ripopt.
//!
//! `cargo run --release --manifest-path benches/hs71/Cargo.toml`

mod peer;

use std::hint::black_box;
use std::time::Instant;

use minlp::{Method, Options, minlp};

const OPTIMUM: f64 = 17.014_017_3;
/// The solvers take turns, so that a change of the machine's load falls on both.
const TURNS: usize = 5000;

minlp! {
    model Hs71 {
        var a: f64 in 1.0..=5.0, start 1.0;
        var b: f64 in 1.0..=5.0, start 5.0;
        var c: f64 in 1.0..=5.0, start 5.0;
        var d: f64 in 1.0..=5.0, start 1.0;

        minimize a * d * (a + b + c) + c;

        subject to {
            product: a * b * c * d >= 25;
            sphere: a^2 + b^2 + c^2 + d^2 == 40;
        }
    }
}

/// The microseconds that `solve` takes to return the optimum.
fn time(solve: impl Fn() -> f64) -> f64 {
    let start = Instant::now();
    let objective = black_box(solve());
    let elapsed = start.elapsed();
    assert!((objective - OPTIMUM).abs() < 1e-6, "the objective is {objective}");
    elapsed.as_secs_f64() * 1e6
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn main() {
    let options = Options::default().method(Method::Local);
    let peer_options = ripopt::SolverOptions { print_level: 0, ..Default::default() };
    // Ours includes building the problem from the model, and checking the answer on it.
    let ours = || Hs71::new().solve_with(&options).expect("HS71 has a solution").objective();
    let theirs = || ripopt::solve(&peer::ByHand, &peer_options).objective;
    let (ours, theirs) = (0..TURNS).map(|_| (time(ours), time(theirs))).unzip();
    let (ours, theirs) = (median(ours), median(theirs));
    println!("minlp {ours:.1} us, ripopt {theirs:.1} us, ratio {:.2}", ours / theirs);
}
