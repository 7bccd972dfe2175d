//! What may stand for the key of a family.

/// A value that names an entry of a [`Family`](crate::Family) whose keys are `K`.
///
/// That is the key, a reference to it, or a `&str` in place of a `String`, in a pair or triple too.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a key of this family, whose keys are `{K}`",
    label = "write an index of type `{K}`"
)]
pub trait AsKey<K> {
    /// The key itself.
    fn to_key(&self) -> K;
}

impl<K: Clone> AsKey<K> for K {
    fn to_key(&self) -> K {
        self.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<K: Clone> AsKey<K> for &K {
    fn to_key(&self) -> K {
        K::clone(self)
    }
}

#[diagnostic::do_not_recommend]
impl<K: Clone> AsKey<K> for &&K {
    fn to_key(&self) -> K {
        K::clone(self)
    }
}

#[diagnostic::do_not_recommend]
impl AsKey<String> for &str {
    fn to_key(&self) -> String {
        self.to_string()
    }
}

#[diagnostic::do_not_recommend]
impl AsKey<String> for &&str {
    fn to_key(&self) -> String {
        self.to_string()
    }
}

#[diagnostic::do_not_recommend]
impl<'a> AsKey<&'a str> for &'a String {
    fn to_key(&self) -> &'a str {
        self
    }
}

/// Every tuple in which some part is borrowed text and the others are as in the key.
macro_rules! tuples_with_text {
    ($changed:tt [$($generic:ident)*] [$($done:tt)*] $next:ident $at:tt $($rest:tt)*) => {
        tuples_with_text!($changed [$($generic)* $next] [$($done)* ($at, $next, $next)] $($rest)*);
        tuples_with_text!(changed [$($generic)*] [$($done)* ($at, &str, String)] $($rest)*);
        tuples_with_text!(changed [$($generic)*] [$($done)* ($at, &String, String)] $($rest)*);
    };
    (unchanged $generics:tt $parts:tt) => {};
    (changed $generics:tt $parts:tt) => {
        tuples_with_text!(@for [] $generics $parts);
        tuples_with_text!(@for [&] $generics $parts);
    };
    (@for [$($borrow:tt)?] [$($generic:ident)*] [$(($at:tt, $Given:ty, $Key:ty))*]) => {
        #[doc(hidden)]
        #[diagnostic::do_not_recommend]
        impl<$($generic: Clone),*> AsKey<($($Key,)*)> for $($borrow)? ($($Given,)*) {
            fn to_key(&self) -> ($($Key,)*) {
                ($(<$Given as AsKey<$Key>>::to_key(&self.$at),)*)
            }
        }
    };
}

tuples_with_text!(unchanged [] [] A 0 B 1);
tuples_with_text!(unchanged [] [] A 0 B 1 C 2);
