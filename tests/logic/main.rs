//! Each logical form means what it says.

mod discrete;
mod forms;
mod formula;
mod functions;
mod random;
mod rounding;
mod unbounded;
