//! The search as users meet it.

mod exact_penalty;
mod hard_cases;
mod parts;
mod structures;
