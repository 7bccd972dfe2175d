//! A formula with an entry for each of a family's, once it is checked.

use proc_macro2::Ident;
use syn::Expr;

use super::{Degree, Items, Term};

pub enum Vector {
    Items(Items),
    /// A list of numbers, or if it `may_be_number` one number that stands for each entry.
    Data {
        data: Data,
        may_be_number: bool,
    },
    /// A number that stands for each entry.
    Filled(Term),
    /// Each with whether it is subtracted.
    Sum(Vec<(bool, Vector)>),
    /// Each entry times a formula, or over it.
    Scaled {
        vector: Box<Vector>,
        factor: Term,
        divides: bool,
    },
    /// A function of each entry, which `entry` reads from the local `handle`.
    Mapped {
        vector: Box<Vector>,
        handle: Ident,
        entry: Term,
    },
    /// The product with data that is a matrix or a number.
    Product {
        vector: Box<Vector>,
        factor: Data,
        is_on_left: bool,
    },
}

/// Plain Rust, and its text.
pub struct Data(pub Box<Expr>, pub String);

impl Vector {
    pub fn degree(&self) -> Degree {
        match self {
            Self::Items(items) => items.degree(),
            Self::Data { .. } | Self::Filled(_) => Degree::Data,
            Self::Sum(parts) => parts.iter().map(|part| part.1.degree()).max().unwrap_or(Degree::Data),
            Self::Scaled { vector, factor, divides } => {
                vector.degree().times(if *divides { factor.degree.curved() } else { factor.degree })
            }
            Self::Mapped { entry, .. } => entry.degree,
            Self::Product { vector, .. } => vector.degree(),
        }
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Items(items) => items.terms_mut(),
            Self::Data { .. } | Self::Filled(_) => Vec::new(),
            Self::Sum(parts) => parts.iter_mut().flat_map(|part| part.1.terms_mut()).collect(),
            Self::Scaled { vector, factor: own, .. } | Self::Mapped { vector, entry: own, .. } => {
                vector.terms_mut().into_iter().chain([own]).collect()
            }
            Self::Product { vector, .. } => vector.terms_mut(),
        }
    }
}
