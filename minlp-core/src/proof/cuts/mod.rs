//! Cutting planes that follow from integrality, derived so that rounding error cannot cut off a point.
//!
//! Most cuts take the same road: rows are summed into an equation, that is relaxed to a knapsack over
//! nonnegative variables, the knapsack is rounded, and the result is written in columns again. Each step
//! carries a bound on its rounding error, which the last one charges to the cut.

mod aggregation;
mod clique_table;
mod cliques;
mod combination;
mod cover;
mod flow_cover;
mod flow_path;
mod implications;
mod knapsack;
mod mir;
mod rounds;
mod select;
#[cfg(test)]
mod tests;
mod vertex;

pub use implications::Implications;
pub use rounds::{Family, IntegerCuts};
pub use select::{MANY_COLUMNS, best};
