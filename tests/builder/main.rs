//! Problems that are built at run time.

mod meaning;
mod mistakes;
mod size;
