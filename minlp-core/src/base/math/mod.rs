//! The operators of a formula, with their values and derivatives.

pub mod dual;
pub mod inexact;
pub mod op;
pub mod properties;
pub mod real;
pub mod vectors;
