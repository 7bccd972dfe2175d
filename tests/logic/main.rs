//! Each logical form means what it says.

#[path = "../common/mod.rs"]
mod common;

mod discrete;
mod forms;
mod formula;
mod functions;
mod random;
mod rounding;
mod unbounded;
