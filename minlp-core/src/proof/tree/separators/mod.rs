//! The separators: all that add cuts to the relaxation.

mod envelopes;
mod harmonic;
mod integers;
mod products;
mod separator;
mod tangents;

pub use separator::{Separator, Stage, add_cuts};
pub use tangents::add_tangents;

use crate::proof::relax::{MultilinearCuts, ProductCuts};

/// In the order in which they are called.
pub fn all() -> Vec<Box<dyn Separator>> {
    vec![
        // First, since it reads the tableau of the program as it was solved.
        Box::<integers::Integers>::default(),
        Box::<tangents::Tangents>::default(),
        Box::new(envelopes::Envelopes),
        Box::<harmonic::HarmonicMeans>::default(),
        Box::<products::Products<ProductCuts>>::default(),
        Box::<products::Products<MultilinearCuts>>::default(),
    ]
}
