//! The language of `minlp!`, used as a user's crate would. No model here may raise a warning.

#![deny(warnings)]

#[path = "../common/mod.rs"]
mod common;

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

use common::assert_near;
