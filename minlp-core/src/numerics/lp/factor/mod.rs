//! A sparse LU factorization of a square matrix.

mod build;
mod lu;
mod nucleus;
mod pivots;
mod triangle;

pub use build::{Factorizer, Source};
pub use lu::{Checkpoint, Factor};
