//! Choices that depend on the type of a piece of data, which the macro cannot see.
//!
//! The emitted code calls a method on `&&&Probe(&data)`. Method lookup removes one `&` at a time, so of the
//! impls whose bounds hold, the one for the type with the most `&` is chosen.

pub struct Probe<T>(pub T);

/// What a name in the model is bound to: a copy of `Copy` data, and a reference to the rest.
pub trait Lend {
    type Output;

    fn lend(&self) -> Self::Output;
}

impl<T: Copy> Lend for &Probe<&T> {
    type Output = T;

    fn lend(&self) -> T {
        *self.0
    }
}

impl<'a, T> Lend for Probe<&'a T> {
    type Output = &'a T;

    fn lend(&self) -> &'a T {
        self.0
    }
}

/// The data behind its references, so that `i == k` compiles when only one of them is a reference.
pub trait Peel {
    type Output;

    fn peel(&self) -> Self::Output;
}

impl<'a, T: ?Sized> Peel for &&Probe<&&&'a T> {
    type Output = &'a T;

    fn peel(&self) -> &'a T {
        self.0
    }
}

impl<'a, T: ?Sized> Peel for &Probe<&&'a T> {
    type Output = &'a T;

    fn peel(&self) -> &'a T {
        self.0
    }
}

impl<'a, T: ?Sized> Peel for Probe<&'a T> {
    type Output = &'a T;

    fn peel(&self) -> &'a T {
        self.0
    }
}

/// An index as a part of a tuple: by value, if it refers to something `Copy`.
pub trait Copied {
    type Output;

    fn copied(&self) -> Self::Output;
}

impl<T: Copy> Copied for &Probe<&&T> {
    type Output = T;

    fn copied(&self) -> T {
        **self.0
    }
}

impl<T: Clone> Copied for Probe<&T> {
    type Output = T;

    fn copied(&self) -> T {
        self.0.clone()
    }
}

/// The items of a set that has a name, which is left in place for the next loop over it.
pub trait Items {
    type Output;

    fn items(&self) -> Self::Output;
}

impl<T: Clone + IntoIterator> Items for &&Probe<&T> {
    type Output = T::IntoIter;

    fn items(&self) -> T::IntoIter {
        self.0.clone().into_iter()
    }
}

impl<T: Clone + IntoIterator> Items for &Probe<&&T> {
    type Output = T::IntoIter;

    fn items(&self) -> T::IntoIter {
        T::clone(self.0).into_iter()
    }
}

/// Whatever else it is: if it cannot be iterated over, the loop says so.
impl<'a, T: ?Sized> Items for Probe<&'a T> {
    type Output = &'a T;

    fn items(&self) -> &'a T {
        self.0
    }
}
