//! What presolve may do, and how it can fail.

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    /// Only drop fixed variables and turn the objective into one to minimise.
    Copy,
    /// Remove variables and rows. No bound of a continuous variable is tightened by a row that stays,
    /// which would make a local solve degenerate.
    Simplify,
    /// Also tighten bounds and big-M coefficients.
    Strengthen,
    /// Also try each binary variable at both its values.
    Probe,
}

/// What presolve may do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PresolveOptions {
    pub depth: Depth,
    /// By how much a row may miss.
    pub tolerance: f64,
}

/// No point satisfies the rows, even within the tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Infeasible;
