//! The struct with a field for each named constraint of a solution.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::code;
use crate::model::{Body, Constraint, Item, ItemKind};
use crate::syntax::Model;
use crate::tokens::can_be_raw;

/// Each name, with whether its rows have indices.
#[derive(Default)]
struct Names(Vec<(Ident, bool)>);

impl Names {
    /// `owner` is the place of the name that its rows have if it has none itself.
    fn gather(&mut self, constraint: &Constraint, mut owner: Option<usize>, in_loop: bool) {
        let in_loop = in_loop || !constraint.loops.is_empty();
        if let Some(name) = constraint.label.as_ref().filter(|name| can_be_raw(name)) {
            let field = Ident::new_raw(&crate::tokens::text(name), Span::call_site());
            let place = self.0.iter().position(|known| known.0 == field).unwrap_or(self.0.len());
            self.0.extend((place == self.0.len()).then_some((field, false)));
            self.0[place].1 |= in_loop;
            owner = Some(place);
        }
        let inner: Vec<&Constraint> = match &constraint.body {
            Body::If(_, then, otherwise) => then.iter().chain(otherwise).collect(),
            Body::Match(_, arms) => arms.iter().flat_map(|arm| &arm.value).collect(),
            Body::Either(branches) => branches.iter().flatten().collect(),
            Body::Block(constraints) => constraints.iter().collect(),
            Body::Vectors(..) => return owner.into_iter().for_each(|place| self.0[place].1 = true),
            Body::Relation(..) | Body::Holds(_) | Body::Rust(_) | Body::Formula(..) => return,
        };
        inner.into_iter().for_each(|own| self.gather(own, owner, in_loop));
    }
}

pub fn definition(model: &Model, items: &[Item]) -> TokenStream {
    let mut names = Names::default();
    for item in items {
        if let ItemKind::Constraint(constraint) = &item.kind {
            names.gather(constraint, None, false);
        }
    }
    let (mut fields, mut readers) = (Vec::new(), Vec::new());
    for (field, is_family) in &names.0 {
        let name = crate::tokens::text(field);
        let (ty, read) = match is_family {
            true => (quote!(ConstraintFamily), quote!(family)),
            false => (quote!(ConstraintValue), quote!(single)),
        };
        let docs = format!("The constraint `{name}`.");
        fields.push(quote!(#[doc = #docs] pub #field: __minlp::#ty));
        readers.push(code!(#field: __all.#read(#name)));
    }
    let (model_name, generics) = (&model.header.ident, &model.header.generics);
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let name = format_ident!("__{}Constraints", model_name, span = Span::call_site());
    code! {
        /// Each named constraint.
        pub struct #name { #(#fields),* }

        impl #impl_generics __minlp::NamedConstraints for #model_name #type_generics #where_clause {
            type Constraints = #name;

            fn constraints(__all: &__minlp::AllConstraints) -> #name {
                #name { #(#readers),* }
            }
        }
    }
}
