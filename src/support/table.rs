//! Indexing into data. For the usual containers, an index that is out of range is an error and not a panic.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::ops::Sub;

use nalgebra::{Dim, Matrix, RawStorage};

use super::fault::{Fault, Subject};
use super::number::Whole;
use super::probe::Probe;
use crate::AsKey;

/// A container that can tell whether it has an entry at a `Q`.
pub trait Table<Q> {
    type Index<'a>
    where
        Self: 'a;

    /// What to put between the brackets to reach the entry.
    fn index_for(&self, given: &Q) -> Option<Self::Index<'_>>;
}

fn below(index: &impl Whole, len: usize) -> Option<usize> {
    usize::try_from(index.to_i128()).ok().filter(|&index| index < len)
}

macro_rules! table {
    ([$($generics:tt)*] $Table:ty, $Given:ty => $Index:ty, |$table:ident, $given:ident| $index:expr) => {
        impl<$($generics)*> Table<$Given> for $Table {
            type Index<'a> = $Index where Self: 'a;

            fn index_for(&self, $given: &$Given) -> Option<Self::Index<'_>> {
                let $table = self;
                $index
            }
        }
    };
}

table!([T, Q: Whole] [T], Q => usize, |list, at| below(at, list.len()));
table!([T, Q: Whole] Vec<T>, Q => usize, |list, at| below(at, list.len()));
table!([T, Q: Whole] VecDeque<T>, Q => usize, |list, at| below(at, list.len()));
table!([T, Q: Whole, const N: usize] [T; N], Q => usize, |list, at| below(at, list.len()));
table!([T, R: Dim, C: Dim, S: RawStorage<T, R, C>, Q: Whole] Matrix<T, R, C, S>, Q => usize,
    |vector, at| below(at, vector.len()));
table!([T, R: Dim, C: Dim, S: RawStorage<T, R, C>, I: Whole, J: Whole] Matrix<T, R, C, S>, (I, J) => (usize, usize),
    |matrix, at| below(&at.0, matrix.nrows()).zip(below(&at.1, matrix.ncols())));
table!([K: Hash + Eq, V, S: BuildHasher, Q: AsKey<K>] HashMap<K, V, S>, Q => &'a K,
    |map, key| map.get_key_value(&key.to_key()).map(|entry| entry.0));
table!([K: Ord, V, Q: AsKey<K>] BTreeMap<K, V>, Q => &'a K,
    |map, key| map.get_key_value(&key.to_key()).map(|entry| entry.0));
table!([T: Table<Q> + ?Sized, Q] &T, Q => T::Index<'a>, |table, at| T::index_for(table, at));

/// Chooses, as [`Probe`] describes, between a checked index and the one that was written.
pub trait Locate {
    type Output;

    fn locate(&self, source: &'static str) -> Result<Self::Output, Fault>;
}

impl<'a, T: Table<Q> + ?Sized, Q> Locate for &Probe<(&'a T, &Q)> {
    type Output = T::Index<'a>;

    fn locate(&self, source: &'static str) -> Result<Self::Output, Fault> {
        let (table, given) = self.0;
        table
            .index_for(given)
            .ok_or_else(|| Fault::new(Subject::Source(source), "the data has no such entry"))
    }
}

impl<T: ?Sized, Q: Clone> Locate for Probe<(&T, &Q)> {
    type Output = Q;

    fn locate(&self, _: &'static str) -> Result<Q, Fault> {
        Ok(self.0.1.clone())
    }
}

/// Chooses, as [`Probe`] describes, between a checked subtraction and the one that was written.
pub trait Subtract {
    type Output;

    fn subtract(&self, source: &'static str) -> Result<Self::Output, Fault>;
}

impl<T: Whole + TryFrom<i128>> Subtract for &Probe<(&T, &T)> {
    type Output = T;

    fn subtract(&self, source: &'static str) -> Result<T, Fault> {
        let (left, right) = self.0;
        T::try_from(left.to_i128() - right.to_i128())
            .map_err(|_| Fault::new(Subject::Source(source), "it takes an unsigned number below zero"))
    }
}

impl<Left: Clone + Sub<Right>, Right: Clone> Subtract for Probe<(&Left, &Right)> {
    type Output = Left::Output;

    fn subtract(&self, _: &'static str) -> Result<Self::Output, Fault> {
        Ok(self.0.0.clone() - self.0.1.clone())
    }
}
