//! The way between plain Rust and an [`Amount`]. Types that are not numbers keep their own operators.
//!
//! Each trait chooses, as [`Probe`] describes, a function. That takes by value what the probe only borrowed.

use std::marker::PhantomData;

use super::amount::Amount;
use super::fault::Fault;
use super::probe::Probe;
use super::value::{Primitive, Value};

/// A conversion that names the model's text if it fails.
type Conversion<From, To> = fn(From, &str) -> Result<To, Fault>;

macro_rules! choices {
    ($Trait:ident $method:ident: $([$($generics:tt)*] $Probe:ty => $Function:ty, $function:expr;)*) => {
        pub trait $Trait {
            type Function;

            fn $method(&self) -> Self::Function;
        }
        $(impl<$($generics)*> $Trait for $Probe {
            type Function = $Function;

            fn $method(&self) -> Self::Function {
                $function
            }
        })*
    };
}

// A number becomes an amount.
choices! { Lift lifting:
    [T: Primitive] &&&Probe<&T> => fn(T) -> Amount<T>, Amount::of;
    ['a, T: Primitive] &&Probe<&&'a T> => fn(&'a T) -> Amount<T>, |number| Amount::of(*number);
    ['a, 'b, T: Primitive] &Probe<&&'a &'b T> => fn(&'a &'b T) -> Amount<T>, |number| Amount::of(**number);
    [T] Probe<&T> => fn(T) -> T, |other| other;
}

// An amount goes back to the type that Rust would give it.
choices! { Lower lowering:
    [T: Primitive] &Probe<&Amount<T>> => Conversion<Amount<T>, T>, Amount::fit;
    [T] Probe<&T> => Conversion<T, T>, |other, _| Ok(other);
}

// Two operands become amounts of one type, or else both plain Rust.
choices! { Pair pairing:
    [T] &&&&Probe<&(Amount<T>, Amount<T>)> => Conversion<(Amount<T>, Amount<T>), (Amount<T>, Amount<T>)>,
        |both, _| Ok(both);
    [T: Primitive, U: Primitive] &&&Probe<&(Amount<T>, Amount<U>)>
        => Conversion<(Amount<T>, Amount<U>), (Amount<f64>, Amount<f64>)>,
        |(left, right), _| Ok((left.retyped(), right.retyped()));
    [T: Primitive, Right] &&Probe<&(Amount<T>, Right)> => Conversion<(Amount<T>, Right), (T, Right)>,
        |(left, right), source| Ok((left.fit(source)?, right));
    [Left, T: Primitive] &Probe<&(Left, Amount<T>)> => Conversion<(Left, Amount<T>), (Left, T)>,
        |(left, right), source| Ok((left, right.fit(source)?));
    [T] Probe<&T> => Conversion<T, T>, |both, _| Ok(both);
}

// A branch takes the type of the branches before it.
choices! { Conform conforming:
    [T] &&Probe<(PhantomData<T>, &T)> => fn(T) -> T, |same| same;
    [T, U: Primitive] &Probe<(PhantomData<Amount<T>>, &Amount<U>)> => fn(Amount<U>) -> Amount<T>, Amount::retyped;
    [Earlier, T] Probe<(Earlier, &T)> => fn(T) -> T, |other| other;
}

// An argument is wrapped, to be given the type of its parameter.
choices! { Offer offering:
    [T] &Probe<&Amount<T>> => fn(Amount<T>) -> Amount<T>, |amount| amount;
    [T] Probe<&T> => fn(T) -> Unchanged<T>, Unchanged;
}

/// Says which parameters take an amount of type `T`.
///
/// `Self` is the type of an integer literal. A generic parameter leaves it open, so it falls back to `i32`,
/// and the parameter to `T`. If `T` may be open too, no other integer can be offered: both would fall back.
#[diagnostic::on_unimplemented(
    message = "the function takes `{Parameter}` here, and is given `{T}`",
    label = "write `(..) as {Parameter}`"
)]
pub trait Takes<T, Parameter, const IS_TYPED: bool> {}

impl<T, const IS_TYPED: bool> Takes<T, T, IS_TYPED> for i32 {}
impl<T, Parameter> Takes<T, Parameter, true> for u8 {}
impl<T> Takes<T, f64, false> for u8 {}
impl<T> Takes<T, f32, false> for u8 {}

impl<T: Primitive> Amount<T> {
    /// The argument, and whether it holds the amount. After a `?` an open type would fall back to `!`.
    pub fn argument<const IS_TYPED: bool, Parameter: Primitive>(
        self,
        _zero: impl Takes<T, Parameter, IS_TYPED>,
        source: &str,
    ) -> (Parameter, Result<(), Fault>) {
        match self.fit(source) {
            Ok(argument) => (argument, Ok(())),
            Err(fault) => (Parameter::cast(Value::Whole(0)), Err(fault)),
        }
    }
}

/// An argument that is not a number.
pub struct Unchanged<T>(T);

impl<T> Unchanged<T> {
    pub fn argument<const IS_TYPED: bool, Parameter>(self, _zero: i32, _: &str) -> (T, Result<(), Fault>)
    where
        i32: Takes<T, Parameter, IS_TYPED>,
    {
        (self.0, Ok(()))
    }
}
