//! Formulas of whole families, and the vectors and matrices of data that they are combined with.

use std::collections::VecDeque;

use minlp_core::model::problem::Sum;
use nalgebra::{Dim, Matrix, RawStorage};
use nalgebra_sparse::csc::CscCol;
use nalgebra_sparse::csr::CsrRow;
use nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};

use super::fault::{Fault, Subject};
use super::number::{Number, finite, for_integers};

pub enum Vector {
    Entries(Vec<Sum>),
    /// One formula that stands for each entry, however many there are.
    Filled(Sum),
}

impl Default for Vector {
    fn default() -> Self {
        Self::Filled(Sum::default())
    }
}

pub(super) fn check_lengths(first: usize, second: usize) -> Result<(), Fault> {
    if first == second {
        return Ok(());
    }
    Err(Fault::new(Subject::Item, format!("it joins a vector of {first} entries with one of {second}")))
}

impl Vector {
    pub fn add_scaled(&mut self, other: &Self, weight: f64) -> Result<(), Fault> {
        match (&mut *self, other) {
            (Self::Filled(own), Self::Entries(others)) => {
                *self = Self::Entries(vec![own.clone(); others.len()]);
                return self.add_scaled(other, weight);
            }
            (Self::Entries(own), Self::Entries(others)) => {
                check_lengths(own.len(), others.len())?;
                own.iter_mut().zip(others).for_each(|(own, other)| own.add_scaled(other, weight));
            }
            (_, Self::Filled(other)) => {
                self.each_mut().iter_mut().for_each(|own| own.add_scaled(other, weight))
            }
        }
        Ok(())
    }

    pub fn into_entries(self) -> Result<Vec<Sum>, Fault> {
        match self {
            Self::Entries(entries) => Ok(entries),
            Self::Filled(_) => Err(Fault::new(Subject::Item, "it has one number where a vector is needed")),
        }
    }

    pub fn each_mut(&mut self) -> &mut [Sum] {
        match self {
            Self::Entries(entries) => entries,
            Self::Filled(each) => std::slice::from_mut(each),
        }
    }
}

fn not_finite(value: f64, source: &'static str, at: String) -> Fault {
    Fault::new(Subject::Source(source), format!("its entry {at} is {value}, and must be a finite number"))
}

/// Data that is a vector.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of numbers",
    label = "a whole vector is needed here; is a subscript missing from a family, or `for` from a sum?"
)]
pub trait List {
    /// `None` for a matrix.
    fn numbers(&self) -> Option<Vec<f64>>;

    fn vector(&self, source: &'static str) -> Result<Vector, Fault> {
        let is_matrix = || Fault::new(Subject::Source(source), "it is a matrix, where a vector is needed");
        let entry = |(at, value): (usize, f64)| match value.is_finite() {
            true => Ok(Sum::constant(value)),
            false => Err(not_finite(value, source, at.to_string())),
        };
        let numbers = self.numbers().ok_or_else(is_matrix)?;
        numbers.into_iter().enumerate().map(entry).collect::<Result<_, _>>().map(Vector::Entries)
    }
}

/// Data that is a vector, or a number that stands for each entry of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a number nor a list of numbers",
    label = "this stands beside a whole family"
)]
pub trait Operand {
    fn operand(&self, source: &'static str) -> Result<Vector, Fault>;
}

/// Data that a vector can be multiplied by.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a matrix nor a number",
    label = "this multiplies a whole family; for the product of two vectors, write `dot(a, x)`"
)]
pub trait Factor {
    fn times(&self, vector: Vector, is_on_left: bool, source: &'static str) -> Result<Vector, Fault>;
}

/// The product with a matrix of this shape. Only its nonzero entries make terms.
fn product(
    (rows, columns): (usize, usize),
    entries: impl Iterator<Item = (usize, usize, f64)>,
    vector: Vector,
    is_on_left: bool,
    source: &'static str,
) -> Result<Vector, Fault> {
    let (given, (needed, made)) =
        (vector.into_entries()?, if is_on_left { (columns, rows) } else { (rows, columns) });
    if given.len() != needed {
        let advice = if needed == 1 { "; for the product of two vectors, write `dot(a, x)`" } else { "" };
        let reason = format!("it is {rows} by {columns}, and multiplies a vector of {} entries", given.len());
        return Err(Fault::new(Subject::Source(source), reason + advice));
    }
    let mut product = vec![Sum::default(); made];
    for (row, column, value) in entries.filter(|entry| entry.2 != 0.0) {
        if !value.is_finite() {
            return Err(not_finite(value, source, format!("({row}, {column})")));
        }
        let (to, from) = if is_on_left { (row, column) } else { (column, row) };
        product[to].add_scaled(&given[from], value);
    }
    Ok(Vector::Entries(product))
}

macro_rules! lists {
    ($([$($generics:tt)*] $Type:ty => |$list:ident| $numbers:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> List for $Type {
            fn numbers(&self) -> Option<Vec<f64>> {
                let $list = self;
                $numbers
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Operand for $Type {
            fn operand(&self, source: &'static str) -> Result<Vector, Fault> {
                self.vector(source)
            }
        }
    )*};
}

fn floats<'a, T: Number + 'a>(numbers: impl IntoIterator<Item = &'a T>) -> Vec<f64> {
    numbers.into_iter().map(T::to_f64).collect()
}

fn scattered(len: usize, places: &[usize], values: &[impl Number]) -> Vec<f64> {
    let mut numbers = vec![0.0; len];
    places.iter().zip(values).for_each(|(&at, value)| numbers[at] = value.to_f64());
    numbers
}

lists! {
    [T: Number] [T] => |list| Some(floats(list));
    [T: Number] Vec<T> => |list| Some(floats(list));
    [T: Number] VecDeque<T> => |list| Some(floats(list));
    [T: Number, const N: usize] [T; N] => |list| Some(floats(list));
    [T: Number, R: Dim, C: Dim, S: RawStorage<T, R, C>] Matrix<T, R, C, S> =>
        |matrix| (matrix.nrows().min(matrix.ncols()) <= 1).then(|| floats(matrix.iter()));
    [T: Number] CsrRow<'_, T> => |row| Some(scattered(row.ncols(), row.col_indices(), row.values()));
    [T: Number] CscCol<'_, T> => |column| Some(scattered(column.nrows(), column.row_indices(), column.values()));
}

macro_rules! factors {
    ($([$($generics:tt)*] $Type:ty => |$matrix:ident, $vector:ident, $is_on_left:ident, $source:ident| $product:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Factor for $Type {
            fn times(&self, $vector: Vector, $is_on_left: bool, $source: &'static str) -> Result<Vector, Fault> {
                let $matrix = self;
                $product
            }
        }
    )*};
    (sparse: $($Type:ident)*) => {$(
        factors!([T: Number] $Type<T> => |matrix, vector, is_on_left, source| {
            let entries = matrix.triplet_iter().map(|(row, column, value)| (row, column, value.to_f64()));
            product((matrix.nrows(), matrix.ncols()), entries, vector, is_on_left, source)
        };);
    )*};
}

factors!(sparse: CooMatrix CsrMatrix CscMatrix);
factors! {
    [T: Number, R: Dim, C: Dim, S: RawStorage<T, R, C>] Matrix<T, R, C, S> => |matrix, vector, is_on_left, source| {
        let rows = matrix.nrows();
        let entries = matrix.iter().enumerate().map(|(at, value)| (at % rows, at / rows, value.to_f64()));
        product(matrix.shape(), entries, vector, is_on_left, source)
    };
    [Row: List] [Row] => |matrix, vector, is_on_left, source| {
        let rows: Vec<Vec<f64>> = matrix.iter().map(|row| row.numbers().unwrap_or_default()).collect();
        let Some(columns) = rows.first().map(Vec::len) else { return Ok(Vector::Entries(Vec::new())) };
        if let Some(at) = rows.iter().position(|row| row.len() != columns) {
            let reason = format!("its row {at} has {} entries, and its first has {columns}", rows[at].len());
            return Err(Fault::new(Subject::Source(source), reason));
        }
        let entries = rows.iter().flatten().enumerate().map(|(at, &value)| (at / columns, at % columns, value));
        product((rows.len(), columns), entries, vector, is_on_left, source)
    };
    [Row: List] Vec<Row> => |rows, vector, is_on_left, source| rows[..].times(vector, is_on_left, source);
    [Row: List, const N: usize] [Row; N] => |rows, vector, is_on_left, source| rows[..].times(vector, is_on_left, source);
    [T: Factor + ?Sized] &T => |factor, vector, is_on_left, source| T::times(factor, vector, is_on_left, source);
}

macro_rules! numbers {
    ($($Type:ty)*) => {$(
        factors!([] $Type => |number, vector, _is_on_left, source| {
            let mut scaled = Vector::default();
            scaled.add_scaled(&vector, finite(number, source)?).map(|()| scaled)
        };);

        #[diagnostic::do_not_recommend]
        impl Operand for $Type {
            fn operand(&self, source: &'static str) -> Result<Vector, Fault> {
                Ok(Vector::Filled(Sum::constant(finite(self, source)?)))
            }
        }
    )*};
}
for_integers!(numbers);
numbers!(f32 f64 bool);

#[diagnostic::do_not_recommend]
impl<T: List + ?Sized> List for &T {
    fn numbers(&self) -> Option<Vec<f64>> {
        T::numbers(self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Operand + ?Sized> Operand for &T {
    fn operand(&self, source: &'static str) -> Result<Vector, Fault> {
        T::operand(self, source)
    }
}
