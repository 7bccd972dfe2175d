//! What every part of the solver uses: operators, intervals, tolerances, and the count of work.

pub mod budget;
pub mod interval;
pub mod math;
pub mod statistics;
pub mod tolerances;
pub mod work_limits;
