//! The `minlp!` macro.
