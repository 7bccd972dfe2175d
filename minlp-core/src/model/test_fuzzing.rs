//! What the fuzz tests of the readers share. `MINLP_FUZZ_SECONDS` makes a run longer.

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::model::problem::Problem;
use crate::solve::{Method, Options, point_of};

/// Drops, garbles or repeats a few bytes, or puts one of `words` in their place.
pub fn damage(file: &mut Vec<u8>, words: &[&str], random: &mut Rng) {
    let start = random.usize(0..=file.len());
    let longest = if random.bool() { 2 } else { 24 };
    let end = file.len().min(start + random.usize(0..longest));
    let replacement = match random.u8(0..5) {
        0 => Vec::new(),
        1 => vec![random.u8(..); end - start],
        2 => file[start..end].repeat(random.usize(2..5)),
        _ => words[random.usize(0..words.len())].into(),
    };
    file.splice(start..end, replacement);
}

/// Calls `succeeds` with at least `least` seeds, and checks that they try both success and failure.
pub fn fuzz(least: u64, succeeds: fn(u64) -> bool) {
    let seconds = std::env::var("MINLP_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let (mut tried, mut successes) = (0, 0);
    while tried < least || Instant::now() < end {
        let outcome = std::panic::catch_unwind(|| succeeds(tried));
        successes += u64::from(outcome.unwrap_or_else(|_| panic!("with seed {tried}")));
        tried += 1;
    }
    println!("{successes} successes with {tried} files");
    assert!((tried / 10..tried * 9 / 10).contains(&successes));
}

/// Whether a short run finds a point, which must then be what it is said to be.
pub fn is_solved_truly(problem: &Problem, seed: u64) -> bool {
    let (_, method) = Method::NAMED[seed as usize % Method::NAMED.len()];
    let options = Options::default().method(method).time_limit(Duration::from_millis(20));
    let Ok(outcome) = problem.solve_with(&options) else { return false };
    let assessment = problem.assess(point_of(&outcome), 1e-6);
    assert!(assessment.feasible && assessment.objective == outcome.objective(), "{problem}\n{outcome}");
    true
}
