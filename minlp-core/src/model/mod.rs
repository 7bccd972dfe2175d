//! The model and its formats.

pub mod binarized;
pub mod display;
pub mod fbbt;
pub mod files;
pub mod graph;
pub mod logic;
pub mod nl;
pub mod problem;
pub mod source;
pub mod symmetry;
#[cfg(test)]
pub(crate) mod test_formulas;
#[cfg(test)]
mod test_fuzzing;
