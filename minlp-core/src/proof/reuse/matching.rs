//! Finds the columns and rows of an earlier relaxation in a new one.
//!
//! The model's variables are known by name. All else is known by a hash of the matched variables that it holds, with
//! no regard to their weights. Equal hashes pair off in order. A wrong pair costs time and nothing else.

use std::hash::{BuildHasher, Hash};
use std::mem::discriminant;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lineage;
use crate::base::budget::Budget;
use crate::model::graph::{Definition, Entry, Graph};

/// What a column or row is known by. One that holds no matched variable is `UNKNOWN`.
type Key = u64;
const UNKNOWN: Key = 0;
/// A helper may be this many rows away from a variable with a name.
const HELPER_ROUNDS: usize = 2;
/// For each part of the graph.
const MATCHING_WORK: usize = 25;

/// The columns and rows of a relaxation, without their numbers.
#[derive(Clone, Debug)]
pub struct Shape {
    graph: Arc<Graph>,
    sources: Vec<Option<usize>>,
    /// The kind of each row, and where its entries end.
    rows: Vec<(u32, u32)>,
    /// The column, and whether its weight is positive.
    entries: Vec<(u32, bool)>,
}

/// The new place of each earlier column and row.
#[derive(Debug)]
pub struct Matching {
    pub columns: Vec<Option<usize>>,
    pub rows: Vec<Option<usize>>,
    /// Whether the two shapes are the same, in the same order.
    pub is_identity: bool,
}

impl Shape {
    /// With no rows yet.
    pub fn new(graph: Arc<Graph>, lineage: &Lineage) -> Self {
        Self { graph, sources: lineage.sources.clone(), rows: Vec::new(), entries: Vec::new() }
    }

    /// Only rows of one `kind` can match.
    pub fn add_row(&mut self, kind: usize, entries: impl IntoIterator<Item = Entry>) {
        let columns = self.graph.column_count();
        let known = entries.into_iter().filter(|entry| entry.0 < columns);
        self.entries.extend(known.map(|(column, weight)| (column as u32, weight > 0.0)));
        self.rows.push((kind as u32, self.entries.len() as u32));
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// Where its parts are in `new`, whose variables have this `lineage`.
    pub fn matched_to(&self, new: &Self, lineage: &Lineage, budget: &mut Budget) -> Matching {
        budget.spend(MATCHING_WORK * (self.graph.size() + new.graph.size()));
        let as_key = |source: Option<usize>| source.map_or(UNKNOWN, |source| source as Key + 1);
        let old_names = self.sources.iter().map(|&source| as_key(source));
        let new_names = new.sources.iter().map(|source| as_key(source.and_then(|own| lineage.earlier[own])));
        let mut seeds = [self, new].map(|shape| vec![UNKNOWN; shape.sources.len()]);
        for (old, new) in pair_off(old_names, new_names).into_iter().enumerate() {
            if let Some(new) = new {
                (seeds[0][old], seeds[1][new]) = (mixed(old), mixed(old));
            }
        }
        let [old_keys, new_keys] = seeds;
        let (old_keys, new_keys) = (self.column_keys(old_keys), new.column_keys(new_keys));
        let columns = pair_off(old_keys.iter().copied(), new_keys.iter().copied());

        // A helper's key may be shared, so rows go by the pairs that were made.
        let mut keys = [old_keys, new_keys].map(|keys| vec![UNKNOWN; keys.len()]);
        for (old, new) in columns.iter().enumerate().filter_map(|(old, new)| Some((old, (*new)?))) {
            (keys[0][old], keys[1][new]) = (mixed(old), mixed(old));
        }
        let rows = pair_off(self.row_keys(&keys[0]), new.row_keys(&keys[1]));
        let is_same =
            |places: &[Option<usize>], count: usize| places.iter().copied().eq((0..count).map(Some));
        let is_identity = is_same(&columns, new.graph.column_count()) && is_same(&rows, new.rows.len());
        Matching { columns, rows, is_identity }
    }

    /// Extends the `keys` of the variables with names to all columns.
    fn column_keys(&self, mut keys: Vec<Key>) -> Vec<Key> {
        let graph = &*self.graph;
        keys.resize(graph.column_count(), UNKNOWN);
        define(graph, &mut keys);
        for _ in 0..HELPER_ROUNDS {
            let is_awaited = |own: usize| self.sources.get(own) == Some(&None) && keys[own] == UNKNOWN;
            if !(0..graph.variable_count).any(is_awaited) {
                break;
            }
            let mut found = keys.clone();
            for row in (0..graph.rows.len()).filter(|&row| row != graph.objective) {
                let entries = graph.summands(row);
                let key = total(entries.iter().map(|&(column, weight)| tagged(keys[column], weight > 0.0)));
                for &(helper, weight) in entries.iter().filter(|entry| is_awaited(entry.0)) {
                    found[helper] = found[helper].wrapping_add(tagged(key, weight > 0.0));
                }
            }
            keys = found;
            define(graph, &mut keys);
        }
        keys
    }

    fn row_keys(&self, keys: &[Key]) -> impl Iterator<Item = Key> {
        self.rows.iter().scan(0, |start, &(kind, end)| {
            let entries = &self.entries[std::mem::replace(start, end) as usize..end as usize];
            Some(tagged(
                total(entries.iter().map(|&(column, sign)| tagged(keys[column as usize], sign))),
                kind,
            ))
        })
    }
}

/// Gives each column that has a definition its key.
fn define(graph: &Graph, keys: &mut [Key]) {
    for column in graph.variable_count..graph.column_count() {
        let operands = total(graph.operands(column).map(|operand| keys[operand]));
        keys[column] = match graph.definitions[column] {
            Definition::Unary(op, _) => tagged(operands, (0, discriminant(&op))),
            Definition::Binary(op, ..) => tagged(operands, (1, discriminant(&op))),
            _ => tagged(operands, 2),
        };
    }
}

/// A hash whose sums seldom collide, as those of a plain multiplication would.
fn mixed(value: impl Hash) -> Key {
    let hash = FxBuildHasher.hash_one(value);
    FxBuildHasher.hash_one(hash ^ (hash >> 29) ^ 1)
}

fn tagged(key: Key, tag: impl Hash) -> Key {
    if key == UNKNOWN { UNKNOWN } else { mixed((key, tag)) }
}

fn total(keys: impl Iterator<Item = Key>) -> Key {
    keys.fold(UNKNOWN, Key::wrapping_add)
}

/// For each of the `old` keys, the place of the same one among the `new`.
fn pair_off(old: impl Iterator<Item = Key>, new: impl Iterator<Item = Key>) -> Vec<Option<usize>> {
    let new: Vec<Key> = new.collect();
    let mut firsts: FxHashMap<Key, usize> = FxHashMap::with_capacity_and_hasher(new.len(), FxBuildHasher);
    let mut nexts = vec![None; new.len()];
    for (place, &key) in new.iter().enumerate().rev().filter(|pair| *pair.1 != UNKNOWN) {
        nexts[place] = firsts.insert(key, place);
    }
    let take = |key: Key| {
        let place = firsts.remove(&key)?;
        firsts.extend(nexts[place].map(|next| (key, next)));
        Some(place)
    };
    old.map(take).collect()
}
