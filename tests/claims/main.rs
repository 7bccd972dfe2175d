//! Claims that must hold on data as people write it: decimals, mixed units, and numbers of any size.

#[path = "../common/mod.rs"]
mod common;

#[macro_use]
mod checks;

mod free_variables;
mod large_constants;
mod large_numbers;
mod poles;
mod rounding_residue;
mod shifted_products;
mod small_numbers;
