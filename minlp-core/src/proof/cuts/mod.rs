//! Cutting planes that follow from integrality, derived so that rounding error cannot cut off a point.
//!
//! Every cut takes the same road: rows are summed into an equation, that is relaxed to a knapsack over
//! nonnegative variables, the knapsack is rounded, and the result is written in columns again. Each step
//! carries a bound on its rounding error, which the last one charges to the cut.

mod combination;
mod cover;
mod knapsack;
mod mir;
mod rounds;
mod select;
#[cfg(test)]
mod tests;
mod vertex;

pub use rounds::IntegerCuts;
