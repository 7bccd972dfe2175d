//! The search as users meet it.

#[path = "../common/mod.rs"]
mod common;

mod exact_penalty;
mod hard_cases;
mod parts;
mod structures;
