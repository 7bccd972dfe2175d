//! The arguments of a call to a user's function.
//!
//! A problem outlives its model, so the kernel keeps a copy of each argument that is data. `pass` gives it
//! back in the form that the function takes.

use minlp_core::base::math::dual::Dual;
use minlp_core::model::problem::Sum;

use super::fault::Fault;
use super::number::{Number, for_integers, not_finite};
use super::probe::Probe;

/// The arguments that vary. Each is a run of the kernel's inputs.
pub struct Arguments {
    pub inputs: Vec<Sum>,
    /// Where each argument begins, and where the last one ends.
    pub starts: Vec<usize>,
}

impl Arguments {
    pub fn new<const N: usize>(arguments: [Vec<Sum>; N]) -> Self {
        let mut all = Self { inputs: Vec::new(), starts: vec![0] };
        for argument in arguments {
            all.inputs.extend(argument);
            all.starts.push(all.inputs.len());
        }
        all
    }
}

/// The result of a user's function, which must be of the kind `D` that it was given.
///
/// That is checked after the types are, so that a function that is not generic gives one error and not two.
pub fn returned<D: From<Returned>, Returned>(result: Returned) -> D {
    const {
        assert!(size_of::<D>() == size_of::<Returned>(), "a function of variables must return its `D: Real`");
    }
    result.into()
}

/// A number, which a function may take as it is, as an `f64` or as a constant `Real`.
pub struct Scalar<T>(T);

/// The value of arithmetic on data, which a function may take as any kind of number.
pub struct Computed(pub f64);

pub struct Borrowed<T>(T);

pub struct Owned<T>(T);

#[diagnostic::on_unimplemented(message = "the function takes `{Parameter}` here, and is given a number")]
pub trait Passes<Parameter> {
    fn convert(&self) -> Parameter;
}

impl<T: Number> Scalar<T> {
    /// Refuses a NaN. Infinity may be what the function expects, as a limit that never applies.
    pub fn checked(self, source: &'static str) -> Result<Self, Fault> {
        if self.0.to_f64().is_nan() { Err(not_finite(f64::NAN, source)) } else { Ok(self) }
    }

    pub fn pass<Parameter>(&self) -> Parameter
    where
        Self: Passes<Parameter>,
    {
        self.convert()
    }
}

impl Computed {
    pub fn pass<Parameter>(&self) -> Parameter
    where
        Self: Passes<Parameter>,
    {
        self.convert()
    }
}

impl<T> Borrowed<T> {
    pub fn checked(self, _: &str) -> Result<Self, Fault> {
        Ok(self)
    }

    pub fn pass(&self) -> &T {
        &self.0
    }
}

impl<T: Clone> Owned<T> {
    pub fn checked(self, _: &str) -> Result<Self, Fault> {
        Ok(self)
    }

    pub fn pass(&self) -> T {
        self.0.clone()
    }
}

macro_rules! passes {
    ([$($generics:tt)*] $Kept:ty => $Parameter:ty, |$number:ident| $passed:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Passes<$Parameter> for $Kept {
            fn convert(&self) -> $Parameter {
                let $number = &self.0;
                $passed
            }
        }
    };
    ($($Type:ty)*) => {$(
        passes!([] Scalar<$Type> => $Type, |number| *number);
        passes!([] Computed => $Type, |number| *number as $Type);
    )*};
}
passes!([T: Number] Scalar<T> => f64, |number| number.to_f64());
passes!([T: Number] Scalar<T> => Dual, |number| Dual::from(number.to_f64()));
passes!([] Scalar<bool> => bool, |number| *number);
passes!([] Computed => f64, |number| *number);
passes!([] Computed => Dual, |number| Dual::from(*number));
passes!(f32);
for_integers!(passes);

/// Chooses, as [`Probe`] describes, how an argument is kept.
pub trait Keep {
    type Output;

    fn keep(&self) -> Self::Output;
}

impl<T: Number + Copy> Keep for &&&Probe<&&T> {
    type Output = Scalar<T>;

    fn keep(&self) -> Scalar<T> {
        Scalar(**self.0)
    }
}

impl<T: Number + Copy> Keep for &&Probe<&T> {
    type Output = Scalar<T>;

    fn keep(&self) -> Scalar<T> {
        Scalar(*self.0)
    }
}

impl<T: ToOwned + ?Sized> Keep for &Probe<&&T> {
    type Output = Borrowed<T::Owned>;

    fn keep(&self) -> Self::Output {
        keep_borrowed(*self.0)
    }
}

impl<T: Clone> Keep for Probe<&T> {
    type Output = Owned<T>;

    fn keep(&self) -> Owned<T> {
        Owned(self.0.clone())
    }
}

/// Keeps an argument that was written with `&`.
pub fn keep_borrowed<T: ToOwned + ?Sized>(data: &T) -> Borrowed<T::Owned> {
    Borrowed(data.to_owned())
}
