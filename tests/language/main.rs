//! The language of `minlp!`, used as a user's crate would. No model here may raise a warning.

#![deny(warnings)]

mod advice;
mod allocation;
mod compile_errors;
mod data_errors;
mod declarations;
mod derivatives;
mod edges;
mod formulas;
mod functions;
mod hygiene;
mod indices;
mod logic;
mod loops;
mod published;
mod random;
mod ranges;
mod ranges_as_rust;
mod vectors;

/// Asserts that two numbers agree to 1e-5, relative or absolute.
#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-5 * expected.abs().max(1.0), "{actual} is not {expected}");
}
