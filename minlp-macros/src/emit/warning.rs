//! Warnings. A macro has no way to raise one on stable Rust, but its code may use something deprecated.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Attribute;

use super::conditions;
use crate::model::Warning;

/// The item that raises `warning`, unless `attributes` leave out its statement.
pub fn raise(attributes: &[Attribute], Warning { span, message }: &Warning) -> TokenStream {
    let (conditions, name) = (conditions(attributes), Ident::new("XOR_AS_POWER", *span));
    quote! {
        #conditions
        const _: () = {
            #[deprecated(note = #message)]
            const XOR_AS_POWER: () = ();
            #name
        };
    }
}
