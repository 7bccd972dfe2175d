//! Each logical form means what it says.

mod forms;
mod formula;
mod functions;
mod random;
