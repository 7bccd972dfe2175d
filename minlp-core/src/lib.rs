//! The problem form, solver and .nl format behind the `minlp` crate. Depend on that crate instead.

pub mod budget;
