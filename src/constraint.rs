//! The slacks and multipliers of a solution, by the name and the key of each constraint.

use std::fmt::{self, Debug};
use std::ops::Index;
use std::sync::Arc;

use minlp_core::model::display::family_of;
use rustc_hash::FxHashMap;

use crate::{Model, Outcome};

/// One constraint at a solution. [`Solution::constraints`](crate::Solution::constraints) gives them.
#[derive(Clone)]
pub struct ConstraintValue {
    name: String,
    /// `None` if the data made no row of it.
    outcome: Option<Arc<Outcome>>,
}

impl ConstraintValue {
    /// Its name with its indices, such as `link[2]`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How far it is from binding; infinite if no row of it is in force.
    pub fn slack(&self) -> f64 {
        self.outcome.as_ref().and_then(|outcome| outcome.slack(&self.name)).unwrap_or(f64::INFINITY)
    }

    /// The objective's slope in its right-hand side, with the integers fixed.
    ///
    /// `None` if a local solve does not confirm the solution as a local optimum.
    pub fn multiplier(&self) -> Option<f64> {
        self.outcome.as_ref().map_or(Some(0.0), |outcome| outcome.multiplier(&self.name))
    }
}

impl Debug for ConstraintValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("ConstraintValue").field("name", &self.name).field("slack", &self.slack()).finish()
    }
}

/// The entries of an indexed constraint at a solution.
///
/// A key is an index, or a tuple of them. The first ones are enough if they tell the entry from the others.
/// A constraint's index may have any type, so it is matched by its text: for a type whose `Display` differs from its
/// `Debug`, pass `index.to_string()`.
#[derive(Clone, Default)]
pub struct ConstraintFamily(Arc<Entries>);

#[derive(Default)]
struct Entries {
    values: Vec<ConstraintValue>,
    /// By the text of all the indices, and by that of the first ones. `None` where several entries share it.
    by_whole_key: FxHashMap<String, Option<usize>>,
    by_leading_key: FxHashMap<String, Option<usize>>,
}

/// The text of some indices without the marks by which `Debug` and `Display` differ.
fn bare(indices: &str) -> String {
    let parts = indices.split(", ").map(|part| part.replace(['(', ')', '"', '\'', '\\'], ""));
    parts.map(|part| part.strip_suffix(".0").unwrap_or(&part).to_owned()).collect::<Vec<_>>().join(", ")
}

impl Entries {
    fn push(&mut self, indices: &str, value: ConstraintValue) {
        let (key, place) = (bare(indices), self.values.len());
        let claim = |places: &mut FxHashMap<String, Option<usize>>, key: &str| {
            places.entry(key.to_owned()).and_modify(|shared| *shared = None).or_insert(Some(place));
        };
        key.match_indices(", ").for_each(|(end, _)| claim(&mut self.by_leading_key, &key[..end]));
        claim(&mut self.by_whole_key, &key);
        self.values.push(value);
    }
}

impl ConstraintFamily {
    /// The entry at `key`, if there is just one.
    pub fn get(&self, key: impl Debug) -> Option<&ConstraintValue> {
        let Entries { values, by_whole_key, by_leading_key } = &*self.0;
        let key = bare(&format!("{key:?}"));
        by_whole_key.get(&key).or_else(|| by_leading_key.get(&key))?.map(|place| &values[place])
    }

    /// The entries, in the order that the model made them.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &ConstraintValue> + ExactSizeIterator + Clone {
        self.0.values.iter()
    }
}

impl<Key: Debug> Index<Key> for ConstraintFamily {
    type Output = ConstraintValue;

    /// Panics if the key is not that of one entry; [`ConstraintFamily::get`] does not.
    #[track_caller]
    fn index(&self, key: Key) -> &ConstraintValue {
        match (self.get(&key), self.0.values.first()) {
            (Some(value), _) => value,
            (None, Some(first)) => {
                panic!("{key:?} is not the key of one entry; the first is `{}`", first.name)
            }
            (None, None) => panic!("{key:?} is not the key of one entry; the family has none"),
        }
    }
}

impl Debug for ConstraintFamily {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

/// A model whose named constraints are the fields of a struct.
pub trait NamedConstraints: Model {
    /// That struct.
    type Constraints;

    /// Picks its fields out of `all`.
    fn constraints(all: &AllConstraints) -> Self::Constraints;
}

/// The constraints of a solution, sorted into families.
#[derive(Clone)]
pub struct AllConstraints {
    outcome: Arc<Outcome>,
    families: FxHashMap<String, ConstraintFamily>,
}

impl AllConstraints {
    pub(crate) fn of(outcome: &Outcome) -> Self {
        let shared = Arc::new(outcome.clone());
        let mut families: FxHashMap<&str, Entries> = FxHashMap::default();
        for (name, _) in outcome.slacks() {
            let family = family_of(name);
            if let Some(indices) =
                name[family.len()..].strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))
            {
                let value = ConstraintValue { name: name.into(), outcome: Some(Arc::clone(&shared)) };
                families.entry(family).or_default().push(indices, value);
            }
        }
        let families = families.into_iter().map(|(name, own)| (name.into(), ConstraintFamily(Arc::new(own))));
        Self { outcome: shared, families: families.collect() }
    }

    /// Empty if the data made no row of it.
    pub fn family(&self, name: &str) -> ConstraintFamily {
        self.families.get(name).cloned().unwrap_or_default()
    }

    /// A constraint with no indices.
    pub fn single(&self, name: &str) -> ConstraintValue {
        ConstraintValue {
            name: name.into(),
            outcome: self.outcome.slack(name).map(|_| Arc::clone(&self.outcome)),
        }
    }
}
