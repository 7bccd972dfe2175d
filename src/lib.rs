//! Mixed-integer nonlinear optimization.
