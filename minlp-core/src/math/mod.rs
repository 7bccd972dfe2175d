//! The operators of a formula, with their values and derivatives.

pub mod op;
