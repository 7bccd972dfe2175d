//! Data as numbers: integers, floats and `bool`, behind any number of references.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::fault::{Fault, Subject};

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number",
    label = "write an integer, a float or a `bool` here, or index into this"
)]
pub trait Number {
    fn to_f64(&self) -> f64;
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer",
    label = "this index must be an integer",
    note = "an index of a `var` or `expr` is `usize` unless it is typed, as in `[city: String in &cities]`"
)]
pub trait Whole {
    /// Always [`Integers`], so the compiler infers that type only from an index that is one.
    type Witness;

    fn to_i128(&self) -> i128;
}

/// Calls a macro on all the integer types.
macro_rules! for_integers {
    ($each:ident) => {
        $each!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);
    };
}
pub(super) use for_integers;

macro_rules! numbers {
    ($($Type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Number for $Type {
            #[inline]
            fn to_f64(&self) -> f64 {
                *self as f64
            }
        }
    )*};
}
for_integers!(numbers);
numbers!(f32 f64);

macro_rules! wholes {
    ($($Type:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl Whole for $Type {
            type Witness = Integers;

            #[inline]
            fn to_i128(&self) -> i128 {
                *self as i128
            }
        }
    )*};
}
for_integers!(wholes);

#[diagnostic::do_not_recommend]
impl Number for bool {
    fn to_f64(&self) -> f64 {
        f64::from(*self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number + ?Sized> Number for &T {
    fn to_f64(&self) -> f64 {
        T::to_f64(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Whole + ?Sized> Whole for &T {
    type Witness = T::Witness;

    fn to_i128(&self) -> i128 {
        T::to_i128(self)
    }
}

/// The witness of a family whose untyped index does run over integers.
pub struct Integers;

/// A subscript of a family with an untyped index.
///
/// If the index is no integer, its declaration is the one mistake. The witness is then unknown, and any subscript passes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an integer",
    label = "this index must be an integer"
)]
pub trait Subscript<Witness> {
    fn to_whole(&self) -> i128;
}

#[diagnostic::do_not_recommend]
impl<T: Whole> Subscript<Integers> for T {
    fn to_whole(&self) -> i128 {
        self.to_i128()
    }
}

#[diagnostic::do_not_recommend]
impl<T> Subscript<Infallible> for T {
    fn to_whole(&self) -> i128 {
        0
    }
}

pub fn witnessed<Witness>(_: PhantomData<Witness>, index: &impl Subscript<Witness>) -> i128 {
    index.to_whole()
}

/// An index, in a type wide enough that `i - 1` at 0 is a wrong index and not an overflow.
pub fn whole(index: &impl Whole) -> i128 {
    index.to_i128()
}

/// The number that the model's text `source` stands for.
pub fn finite(data: &impl Number, source: &'static str) -> Result<f64, Fault> {
    let value = data.to_f64();
    if value.is_finite() { Ok(value) } else { Err(not_finite(value, source)) }
}

pub(super) fn not_finite(value: f64, source: &'static str) -> Fault {
    Fault::new(Subject::Source(source), format!("it is {}, and must be a finite number", describe(value)))
}

/// A number that a formula makes of finite data.
#[inline]
pub fn computed(value: f64) -> Result<f64, Fault> {
    if value.is_finite() { Ok(value) } else { Err(undefined(value)) }
}

fn undefined(value: f64) -> Fault {
    let reason = format!("its data makes a number that is {}, as a division by zero would", describe(value));
    Fault::new(Subject::Item, reason)
}

fn describe(value: f64) -> &'static str {
    if value.is_nan() { "NaN" } else { "infinite" }
}

#[diagnostic::on_unimplemented(message = "`{Self}` is not a point", label = "write a list of `(x, y)` here")]
pub trait Point {
    fn coordinates(&self) -> (f64, f64);
}

impl<X: Number, Y: Number> Point for (X, Y) {
    fn coordinates(&self) -> (f64, f64) {
        (self.0.to_f64(), self.1.to_f64())
    }
}

impl<T: Number> Point for [T; 2] {
    fn coordinates(&self) -> (f64, f64) {
        (self[0].to_f64(), self[1].to_f64())
    }
}

impl<T: Point> Point for &T {
    fn coordinates(&self) -> (f64, f64) {
        T::coordinates(self)
    }
}

pub fn curve(points: impl Iterator<Item: Point>) -> Vec<(f64, f64)> {
    points.map(|point| point.coordinates()).collect()
}

/// An entry of a catalogue or a curve. `Floats` is its form in `f64`s.
#[diagnostic::on_unimplemented(message = "`{Self}` is neither a number nor a point")]
pub trait Entry<Floats> {
    fn to_floats(&self) -> Floats;
}

impl<T: Number> Entry<f64> for T {
    fn to_floats(&self) -> f64 {
        self.to_f64()
    }
}

impl<T: Point> Entry<(f64, f64)> for T {
    fn to_floats(&self) -> (f64, f64) {
        self.coordinates()
    }
}

/// Gives the lists in the branches of an `if` one type.
pub fn floats<Floats>(list: impl IntoIterator<Item: Entry<Floats>>) -> Vec<Floats> {
    list.into_iter().map(|entry| entry.to_floats()).collect()
}
