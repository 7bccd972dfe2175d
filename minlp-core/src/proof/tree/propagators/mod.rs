//! The propagators that tighten bounds from the linear program. FBBT needs none, and is part of the domain.

mod growth;
mod obbt;
mod propagator;
mod reduced_costs;

pub use propagator::{Propagator, RootSolution, TreeState};
pub use reduced_costs::within_reach;

pub fn all() -> Vec<Box<dyn Propagator>> {
    let mut all = without_passes();
    all.push(Box::<growth::GrowthBounds>::default());
    all.push(Box::<obbt::Obbt>::default());
    all
}

/// Those of every thread. Only the first makes passes over the root.
pub fn without_passes() -> Vec<Box<dyn Propagator>> {
    vec![Box::<reduced_costs::ReducedCostFixing>::default()]
}
