//! Writes the Rust for a model: its struct, the struct of its values, and the code that builds its problem.

mod call;
mod constraint;
mod data;
mod kernel;
mod methods;
mod named_constraints;
mod statement;
mod term;
mod types;
mod vector;
mod warning;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Error};

use crate::model::{Item, Warnings};
use crate::syntax::Model;
use kernel::Kernels;
use types::Values;

/// `quote!` for code whose locals the user's tokens cannot see.
macro_rules! code {
    ($($tokens:tt)*) => { quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*) };
}
use code;

/// What is known while the statements of one model are written.
#[derive(Default)]
struct Emitter {
    kernels: Kernels,
    /// How many indices are bound here.
    depth: usize,
    /// Whether a user's function is called on variables.
    has_calls: bool,
}

/// With errors, the model's structs and methods are still written, so that its users raise no more of them.
pub fn model(
    root: &TokenTree,
    model: &Model,
    items: &[Item],
    errors: &[Error],
    warnings: &[Warnings],
) -> TokenStream {
    let name = &model.header.ident;
    let (impl_generics, type_generics, where_clause) = model.header.generics.split_for_impl();
    let conditions = conditions(&model.header.attrs);
    let definition = types::definition(model);
    let constructors = types::constructors(model);
    let values = Values::new(model, items);
    let methods = methods::methods(model, values.may_borrow);
    let named_constraints = named_constraints::definition(model, items);
    let receiver = Ident::new("self", name.span());

    let Values { definition: values_definition, ty: values_type, reader, .. } = &values;
    let (support, body) = if errors.is_empty() {
        let mut emitter = Emitter::default();
        let statements = emitter.statements(model, items);
        let functions = emitter.has_calls.then(call::function_stubs).into_iter();
        (
            functions.chain([emitter.kernels.definitions()]).collect::<TokenStream>(),
            quote!(#statements #reader),
        )
    } else {
        (errors.iter().map(Error::to_compile_error).collect(), quote!(::core::unreachable!()))
    };
    let warnings =
        warnings.iter().flat_map(|(attributes, own)| own.iter().map(|each| warning::raise(attributes, each)));
    code! {
        #definition

        #conditions
        #[allow(dead_code, non_camel_case_types, non_snake_case, private_interfaces, unreachable_pub)]
        #[allow(unreachable_code, unused_braces, unused_imports, unused_mut, unused_parens, unused_variables)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use #root::__private as __minlp;
            use __minlp::methods::*;

            #(#warnings)*
            #support
            #values_definition
            #named_constraints
            #constructors

            impl #impl_generics __minlp::Model for #name #type_generics #where_clause {
                type Values = #values_type;
            }

            impl #impl_generics #name #type_generics #where_clause {
                #methods

                fn __write<'__model>(
                    &#receiver,
                    __draft: &mut __minlp::Draft,
                ) -> ::core::result::Result<__minlp::Reader<'__model, <Self as __minlp::Model>::Values>, __minlp::Fault>
                where
                    Self: '__model,
                {
                    #body
                }
            }
        };
    }
}

/// The `#[cfg]` among `attributes`, which every piece of code for the same thing needs.
fn conditions(attributes: &[Attribute]) -> TokenStream {
    attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"))
        .map(ToTokens::to_token_stream)
        .collect()
}
