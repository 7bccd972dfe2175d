//! The search as users meet it.

mod hard_cases;
mod parts;
