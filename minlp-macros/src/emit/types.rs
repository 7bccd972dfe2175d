//! The struct of a model's data, and the struct of its values.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::punctuated::Punctuated;
use syn::{Attribute, GenericParam, Path, Token, parse_quote};

use super::{code, conditions};
use crate::model::{Declared, Item, ItemKind};
use crate::syntax::{Model, Param};
use crate::tokens::{any_word, text};

/// `attributes`, with `fallback` for documentation if they have none, so that `missing_docs` is content.
fn documented(attributes: &[Attribute], fallback: &str) -> TokenStream {
    let has_docs = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
    let fallback = (!has_docs).then(|| quote!(#[doc = #fallback]));
    quote!(#fallback #(#attributes)*)
}

fn has_default(model: &Model) -> bool {
    model.params.iter().all(|param| param.default.is_some())
}

/// A `derive` without `Default`, which the model implements from the defaults of its params.
fn without_default(attribute: &Attribute) -> Attribute {
    match attribute.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated) {
        Ok(traits) if attribute.path().is_ident("derive") => {
            let others =
                traits.iter().filter(|path| path.segments.last().is_none_or(|last| last.ident != "Default"));
            parse_quote!(#[derive(#(#others),*)])
        }
        _ => attribute.clone(),
    }
}

pub fn definition(model: &Model) -> TokenStream {
    let syn::DeriveInput { attrs, vis, ident, generics, .. } = &model.header;
    let attributes =
        if has_default(model) { attrs.iter().map(without_default).collect() } else { attrs.clone() };
    let attributes = documented(&attributes, "An optimization model.");
    let fields = model.params.iter().map(|Param { attributes, name, ty, .. }| {
        let attributes = documented(attributes, &format!("The param `{}`.", text(name)));
        quote!(#attributes pub #name: #ty)
    });
    let where_clause = &generics.where_clause;
    let fields = if model.params.is_empty() { quote!(;) } else { quote!({ #(#fields),* }) };
    quote! {
        #attributes
        #[allow(non_snake_case)]
        #vis struct #ident #generics #where_clause #fields
    }
}

/// `new`, and `Default` if every param has one.
pub fn constructors(model: &Model) -> TokenStream {
    let name = &model.header.ident;
    let (impl_generics, type_generics, where_clause) = model.header.generics.split_for_impl();
    let (mut arguments, mut defaults, mut fields) = (Vec::new(), Vec::new(), Vec::new());
    for Param { attributes, name, ty, default } in &model.params {
        let conditions = conditions(attributes);
        match default {
            Some(default) => defaults.push(quote!(#conditions let #name: #ty = #default;)),
            None => arguments.push(quote!(#conditions #name: #ty)),
        }
        fields.push(quote!(#conditions #name));
    }
    let default = has_default(model).then(|| {
        quote! {
            impl #impl_generics ::core::default::Default for #name #type_generics #where_clause {
                fn default() -> Self {
                    Self::new()
                }
            }
        }
    });
    quote! {
        impl #impl_generics #name #type_generics #where_clause {
            /// The model with these params, and the default for each of the others.
            pub fn new(#(#arguments),*) -> Self {
                #(#defaults)*
                Self { #(#fields),* }
            }
        }
        #default
    }
}

/// The struct that a solution derefs to.
pub struct Values {
    pub definition: TokenStream,
    pub ty: TokenStream,
    /// The end of the code that builds the problem: it returns what makes this struct from a result.
    pub reader: TokenStream,
    /// Whether it may hold something that the model borrows.
    pub may_borrow: bool,
}

pub fn key_type(declared: &Declared) -> TokenStream {
    let parts = declared.key.iter().map(|part| part.stored_type());
    quote!((#(#parts),*))
}

impl Values {
    pub fn new(model: &Model, items: &[Item]) -> Self {
        let (mut fields, mut types, mut readers) = (Vec::new(), Vec::new(), Vec::new());
        let mut read_bounds = Vec::new();
        for Item { attributes, kind } in items {
            let (declared, value, what) = match kind {
                ItemKind::Var(declared, var) => (declared, var.ty.to_token_stream(), "variable"),
                ItemKind::Expr(declared, _) => (declared, quote!(f64), "expression"),
                _ => continue,
            };
            let (Declared { name, handle, .. }, key) = (declared, key_type(declared));
            let (ty, entry) = match declared.key.is_empty() {
                true => (value, quote!([()])),
                false => (quote!(__minlp::Family<#key, #value>), quote!()),
            };
            let (docs, conditions) = (format!("The {what} `{}`.", text(name)), conditions(attributes));
            let attributes = documented(attributes, &docs);
            let (read_bound, read_with) = stored_form(kind);
            read_bounds.push(quote!(#ty: #read_bound));
            fields.push(quote!(#attributes #read_with pub #name: #ty));
            readers.push(code!(#conditions #name: #handle.read(__outcome) #entry));
            types.push(ty);
        }

        // It takes only the generics that its keys use, so that most solutions outlive their model's data.
        let is_used = |param: &&GenericParam| {
            let own = match param {
                GenericParam::Lifetime(lifetime) => &lifetime.lifetime.ident,
                GenericParam::Type(ty) => &ty.ident,
                GenericParam::Const(constant) => &constant.ident,
            };
            any_word(quote!(#(#types)*), &|word, _| word == own)
        };
        let all = &model.header.generics;
        let mut generics =
            syn::Generics { params: all.params.iter().filter(is_used).cloned().collect(), ..all.clone() };
        let may_borrow = generics.lifetimes().next().is_some() || all.type_params().next().is_some();
        generics.lifetimes_mut().for_each(|lifetime| lifetime.bounds.clear());
        generics.type_params_mut().for_each(|ty| ty.bounds.clear());
        let (declared_generics, type_generics, _) = generics.split_for_impl();

        let name = format_ident!("{}Values", model.header.ident, span = Span::call_site());
        let serde = cfg!(feature = "serde").then(|| serde_attributes(&types, &read_bounds));
        Self {
            definition: quote! {
                /// The value of each variable and named expression.
                #[derive(::core::clone::Clone, ::core::fmt::Debug)]
                #serde
                pub struct #name #declared_generics { #(#fields),* }
            },
            ty: quote!(#name #type_generics),
            reader: code!(::core::result::Result::Ok(::std::boxed::Box::new(move |__outcome| #name { #(#readers),* }))),
            may_borrow,
        }
    }
}

/// The trait by which a field is read back from storage, and the attribute that says so.
fn stored_form(kind: &ItemKind) -> (TokenStream, TokenStream) {
    if cfg!(feature = "serde") && matches!(kind, ItemKind::Expr(..)) {
        (
            quote!(__minlp::MayBeUndefined<'de>),
            quote!(#[serde(deserialize_with = "__minlp::MayBeUndefined::read")]),
        )
    } else {
        (quote!(__minlp::serde::Deserialize<'de>), quote!())
    }
}

/// Derives that hold only if every key type has them: a bound with a lifetime in it may be false.
fn serde_attributes(types: &[TokenStream], read_bounds: &[TokenStream]) -> TokenStream {
    let serialize = quote!(#(for<'__any> #types: __minlp::serde::Serialize,)*).to_string();
    let deserialize = quote!(#(#read_bounds,)*).to_string();
    quote! {
        #[derive(__minlp::serde::Serialize, __minlp::serde::Deserialize)]
        #[serde(crate = "__minlp::serde", bound(serialize = #serialize, deserialize = #deserialize))]
    }
}
