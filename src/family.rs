//! The values of an indexed variable or expression.

use std::fmt;
use std::hash::Hash;
use std::ops::Index;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::AsKey;

/// The values of an indexed `var` or `expr`, by key, in the order that the model made them.
///
/// ```
/// minlp::minlp! {
///     model Stores {
///         var stock[city: String in ["Oslo", "Rome"]]: u32 in 3..=9;
///         minimize stock["Oslo"] - stock["Rome"];
///     }
/// }
///
/// let plan = Stores.solve()?;
/// assert_eq!(plan.stock["Oslo"], 3);
/// assert_eq!(plan.stock.get("Paris"), None);
/// assert_eq!(plan.stock.values().sum::<u32>(), 12);
/// # Ok::<(), minlp::SolveError>(())
/// ```
#[derive(Clone)]
pub struct Family<K, V> {
    pub(crate) entries: IndexMap<K, V, FxBuildHasher>,
}

impl<K, V> Family<K, V> {
    /// The number of entries.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether it has no entry.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Each key with its value.
    pub fn iter(&self) -> Iter<'_, K, V> {
        Iter(self.entries.iter())
    }

    /// The keys.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> + ExactSizeIterator + Clone {
        self.entries.keys()
    }

    /// The values.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + ExactSizeIterator + Clone {
        self.entries.values()
    }
}

impl<K: Hash + Eq, V> Family<K, V> {
    /// The value at `key`, if the family has that key.
    pub fn get(&self, key: impl AsKey<K>) -> Option<&V> {
        self.entries.get(&key.to_key())
    }
}

impl<K: Hash + Eq + fmt::Debug, V, Q: AsKey<K>> Index<Q> for Family<K, V> {
    type Output = V;

    /// Panics if the family has no such key; [`Family::get`] does not.
    #[track_caller]
    fn index(&self, key: Q) -> &V {
        let key = key.to_key();
        match self.entries.get(&key) {
            Some(value) => value,
            None => panic!("the family has no key {key:?}"),
        }
    }
}

impl<K: Hash + Eq, V: PartialEq> PartialEq for Family<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.entries == other.entries
    }
}

impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for Family<K, V> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(out)
    }
}

impl<'a, K, V> IntoIterator for &'a Family<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The entries of a [`Family`].
#[derive(Clone, Debug)]
pub struct Iter<'a, K, V>(indexmap::map::Iter<'a, K, V>);

impl<'a, K, V> Iterator for Iter<'a, K, V> {
    type Item = (&'a K, &'a V);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<K, V> DoubleEndedIterator for Iter<'_, K, V> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back()
    }
}

impl<K, V> ExactSizeIterator for Iter<'_, K, V> {}

/// As a list of `[key, value]`, since JSON has no map whose keys are tuples.
#[cfg(feature = "serde")]
impl<K: serde::Serialize, V: serde::Serialize> serde::Serialize for Family<K, V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

#[cfg(feature = "serde")]
impl<'de, K: serde::Deserialize<'de> + Hash + Eq, V: serde::Deserialize<'de>> serde::Deserialize<'de>
    for Family<K, V>
{
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self { entries: Vec::<(K, V)>::deserialize(deserializer)?.into_iter().collect() })
    }
}
