//! The variables and named expressions of a model while it is built, by key.

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::marker::PhantomData;

use minlp_core::model::logic::{Guard, Proposition};
use minlp_core::model::problem::Sum;
use minlp_core::solve::{outputs_of, point_of};

use super::domain::{Domain, VarType};
use super::draft::Draft;
use super::fault::{Fault, Subject};
use super::number::{Whole, for_integers};
use crate::{AsKey, Family, Outcome};

/// What is written between the brackets of a family whose keys are `K`.
pub trait Subscripts<K>: Debug {
    fn key(&self) -> Option<K>;
}

/// An integer subscript, which may not fit the type of the key.
pub struct Wide(pub i128);

/// A subscript that has the type of the key.
pub struct Exact<K>(pub K);

impl Debug for Wide {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl<K: Debug> Debug for Exact<K> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl<K: Clone + Debug> Subscripts<K> for Exact<K> {
    fn key(&self) -> Option<K> {
        Some(self.0.clone())
    }
}

macro_rules! integer_subscripts {
    ($($Type:ty)*) => {$(
        impl Subscripts<$Type> for Wide {
            #[inline]
            fn key(&self) -> Option<$Type> {
                self.0.try_into().ok()
            }
        }
    )*};
}
for_integers!(integer_subscripts);

macro_rules! tuple_subscripts {
    ([$($Part:ident $Key:ident $at:tt)*] $($next:tt $($rest:tt)*)?) => {
        impl<$($Key, $Part: Subscripts<$Key>),*> Subscripts<($($Key,)*)> for ($($Part,)*) {
            fn key(&self) -> Option<($($Key,)*)> {
                Some(($(self.$at.key()?,)*))
            }
        }
        tuple_subscripts!(@next [$($Part $Key $at)*] $($next $($rest)*)?);
    };
    (@next [$($done:tt)*] ($($next:tt)*) $($rest:tt)*) => { tuple_subscripts!([$($done)* $($next)*] $($rest)*); };
    (@next $done:tt) => {};
}
tuple_subscripts!([] (A KA 0) (B KB 1) (C KC 2) (D KD 3) (E KE 4) (F KF 5) (G KG 6) (H KH 7));

/// The index `name` of a `var` or `expr`, in the integer type that it is declared with.
pub fn index_of_type<K: TryFrom<i128>, I: Whole>(
    index: &I,
    name: &str,
    _: PhantomData<I::Witness>,
) -> Result<K, Fault> {
    let index = index.to_i128();
    K::try_from(index).map_err(|_| {
        let reason =
            format!("the index {index} does not fit its type; write a type that it fits: `{name}: i64`");
        Fault::new(Subject::Item, reason)
    })
}

/// The entries of a `var` or an `expr`. Its public methods are those that a model may call on the family.
pub struct Entries<K, V> {
    name: &'static str,
    family: Family<K, V>,
}

impl<K: Clone + Eq + Hash, V> Entries<K, V> {
    fn new(name: &'static str) -> Self {
        Self { name, family: Family { entries: Default::default() } }
    }

    pub fn keys(&self) -> indexmap::map::Keys<'_, K, V> {
        self.family.entries.keys()
    }

    pub fn len(&self) -> usize {
        self.family.len()
    }

    pub fn contains_key(&self, key: impl AsKey<K>) -> bool {
        self.family.get(key).is_some()
    }

    fn insert(&mut self, key: K, value: V) -> Result<(), Fault> {
        match self.family.entries.insert(key, value) {
            Some(_) => Err(Fault::new(Subject::Item, "its index set holds this key twice")),
            None => Ok(()),
        }
    }

    fn get(&self, at: &impl Subscripts<K>) -> Result<&V, Fault> {
        at.key().and_then(|key| self.family.entries.get(&key)).ok_or_else(|| outside(self.name, at))
    }

    fn read<T>(&self, value: impl Fn(&V) -> T) -> Family<K, T> {
        Family { entries: self.family.iter().map(|(key, own)| (key.clone(), value(own))).collect() }
    }
}

fn outside(name: &str, at: &dyn Debug) -> Fault {
    let text = format!("{at:?}").replace('"', "");
    let parts = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(&text);
    Fault::new(
        Subject::Named(format!("{name}[{parts}]")),
        format!("this index is outside the family `{name}`"),
    )
}

/// A `var` of type `T`. One with no indices has the one key `()`.
pub struct Variables<K, T>(pub Entries<K, usize>, PhantomData<T>);

impl<K: Clone + Eq + Hash, T> Variables<K, T> {
    pub fn new(name: &'static str) -> Self {
        Self(Entries::new(name), PhantomData)
    }

    pub fn add_to(&self, sum: &mut Sum, weight: f64, at: impl Subscripts<K>) -> Result<(), Fault> {
        sum.linear.push((*self.0.get(&at)?, weight));
        Ok(())
    }

    pub fn all(&self) -> Vec<Sum> {
        self.0.family.values().map(|&variable| Sum::variable(variable)).collect()
    }

    pub fn declare(
        &mut self,
        draft: &mut Draft,
        key: K,
        domain: Domain,
        or_zero: bool,
        start: Option<f64>,
    ) -> Result<(), Fault>
    where
        T: VarType,
    {
        self.0.insert(key, draft.add_variable(T::RANGE, domain, or_zero, start)?)
    }

    /// One entry, and each value that it can take.
    pub fn values(&self, draft: &mut Draft, at: impl Subscripts<K>) -> Result<(usize, Vec<T>), Fault>
    where
        T: VarType,
    {
        let variable = *self.0.get(&at)?;
        Ok((variable, draft.builder().values_of(variable)?.into_iter().map(T::from_f64).collect()))
    }

    pub fn read(&self, outcome: &Outcome) -> Family<K, T>
    where
        T: VarType,
    {
        self.0.read(|&variable| T::from_f64(point_of(outcome)[variable]))
    }
}

impl<K: Clone + Eq + Hash> Variables<K, bool> {
    pub fn is_true(&self, at: impl Subscripts<K>) -> Result<Proposition, Fault> {
        Ok(Proposition::of(Guard { variable: *self.0.get(&at)?, value: true }))
    }
}

/// An `expr`: each entry's formula, and its place among the problem's outputs.
pub struct Formulas<K>(pub Entries<K, (Sum, usize)>);

impl<K: Clone + Eq + Hash> Formulas<K> {
    pub fn new(name: &'static str) -> Self {
        Self(Entries::new(name))
    }

    pub fn add_to(&self, sum: &mut Sum, weight: f64, at: impl Subscripts<K>) -> Result<(), Fault> {
        sum.add_scaled(&self.0.get(&at)?.0, weight);
        Ok(())
    }

    pub fn all(&self) -> Vec<Sum> {
        self.0.family.values().map(|entry| entry.0.clone()).collect()
    }

    pub fn declare(&mut self, draft: &mut Draft, key: K, formula: Sum) -> Result<(), Fault> {
        let formula = formula.normalized();
        let output = draft.add_output(formula.clone());
        self.0.insert(key, (formula, output))
    }

    pub fn read(&self, outcome: &Outcome) -> Family<K, f64> {
        self.0.read(|entry| outputs_of(outcome)[entry.1])
    }
}

/// A formula that a `let` among the constraints has named.
pub struct LocalFormula(Sum);

impl LocalFormula {
    pub fn new(formula: Sum) -> Self {
        Self(formula.normalized())
    }

    pub fn add_to(&self, sum: &mut Sum, weight: f64, (): ()) -> Result<(), Fault> {
        sum.add_scaled(&self.0, weight);
        Ok(())
    }
}
