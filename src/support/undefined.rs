//! Reads back the value of an `expr` that was undefined, which JSON stores as `null`.

use std::hash::Hash;

use serde::{Deserialize, Deserializer};

use crate::Family;

pub trait MayBeUndefined<'de>: Sized {
    fn read<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

impl<'de> MayBeUndefined<'de> for f64 {
    fn read<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        minlp_core::solve::number_or_null(deserializer)
    }
}

impl<'de, K: Deserialize<'de> + Hash + Eq> MayBeUndefined<'de> for Family<K, f64> {
    fn read<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(transparent)]
        struct Value(#[serde(deserialize_with = "MayBeUndefined::read")] f64);

        let stored = Family::<K, Value>::deserialize(deserializer)?.entries;
        Ok(Self { entries: stored.into_iter().map(|(key, value)| (key, value.0)).collect() })
    }
}
