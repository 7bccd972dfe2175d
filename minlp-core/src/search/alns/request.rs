//! What a neighbourhood is searched for, and what it gives.

pub struct Request<'a> {
    pub centre: &'a [f64],
    /// Solutions of relaxations.
    pub relaxed: &'a [&'a [f64]],
    pub cutoff: f64,
    /// The work allowed, in sub-NLP solves.
    pub effort: f64,
    /// A variable that keeps its value.
    pub held: Option<usize>,
    /// Whether some integer must change.
    pub must_move: bool,
}

/// The best point under the request's cutoff.
pub struct Found {
    pub point: Vec<f64>,
    pub objective: f64,
    /// The variable that was forced to change.
    pub forced: Option<usize>,
}
