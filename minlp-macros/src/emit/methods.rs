//! The public methods of a model.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{GenericParam, Lifetime};

use super::code;
use crate::syntax::Model;

/// The model's type with every lifetime replaced by one called `name`, and the declaration of that lifetime.
fn with_lifetime(model: &Model, name: &str, may_borrow: bool) -> (TokenStream, Option<TokenStream>) {
    let (ident, generics) = (&model.header.ident, &model.header.generics);
    if may_borrow || generics.lifetimes().next().is_none() {
        return (quote!(Self), None);
    }
    let lifetime = Lifetime::new(name, Span::call_site());
    let arguments = generics.params.iter().map(|param| match param {
        GenericParam::Lifetime(_) => lifetime.to_token_stream(),
        GenericParam::Type(ty) => ty.ident.to_token_stream(),
        GenericParam::Const(constant) => constant.ident.to_token_stream(),
    });
    (quote!(#ident<#(#arguments),*>), Some(quote!(#lifetime,)))
}

/// Unless its keys `may_borrow`, a solution is free of the model's lifetimes: a control loop keeps the last
/// one while it changes the data.
pub fn methods(model: &Model, may_borrow: bool) -> TokenStream {
    let (solved, lifetime) = with_lifetime(model, "'__solution", may_borrow);
    let (earlier, earlier_lifetime) = with_lifetime(model, "'__earlier", may_borrow);
    let result = quote!(::core::result::Result<__minlp::Solution<#solved>, __minlp::SolveError>);
    code! {
        /// Solves the model with the default options.
        ///
        /// # Errors
        /// If the data has a mistake, or no solution is found.
        pub fn solve<#lifetime>(&self) -> #result {
            self.solve_with(&::core::default::Default::default())
        }

        /// Solves the model.
        ///
        /// # Errors
        /// If the data or the options have a mistake, or no solution is found.
        pub fn solve_with<#lifetime>(&self, options: &__minlp::Options) -> #result {
            let compiled = __minlp::compile(|draft| self.__write(draft))?;
            __minlp::solve(compiled, options, ::core::option::Option::None)
        }

        /// Solves the model, starting from a solution for other data. Its shape may have changed.
        ///
        /// # Errors
        /// If the data or the options have a mistake, or no solution is found.
        pub fn solve_from<#lifetime #earlier_lifetime>(
            &self,
            previous: &__minlp::Solution<#earlier>,
            options: &__minlp::Options,
        ) -> #result {
            let compiled = __minlp::compile(|draft| self.__write(draft))?;
            __minlp::solve(compiled, options, ::core::option::Option::Some(previous.outcome()))
        }

        /// Solves the model, and calls `watch` as `Options::on_progress` does its callback. This one may borrow.
        ///
        /// # Errors
        /// As for `solve_with`.
        pub fn solve_watched<#lifetime>(
            &self,
            options: &__minlp::Options,
            mut watch: impl ::core::ops::FnMut(&__minlp::Progress) -> ::core::ops::ControlFlow<()>,
        ) -> #result {
            __minlp::solve_watched(__minlp::compile(|draft| self.__write(draft))?, options, &mut watch)
        }

        /// Solves a model whose constraints are too many to write out. `extend` sees each candidate, and adds the
        /// data of any constraints that it breaks.
        ///
        /// # Errors
        /// If `extend` does more than add constraints, or as for `solve_with`.
        pub fn solve_lazily<#lifetime>(
            &mut self,
            options: &__minlp::Options,
            extend: impl ::core::ops::FnMut(&mut Self, &<Self as __minlp::Model>::Values),
        ) -> #result {
            __minlp::solve_lazily(self, |model, draft| model.__write(draft), options, extend)
        }

        /// The point at which the named constraints or families, or all if none is named, miss by the least in
        /// total. Its objective is that total, and its slacks are negative where they miss.
        ///
        /// # Errors
        /// If a name is unknown, the other constraints cannot hold, or as for `solve_with`.
        pub fn least_violation<#lifetime>(
            &self,
            constraints: &[&::core::primitive::str],
            options: &__minlp::Options,
        ) -> #result {
            __minlp::least_violation(__minlp::compile(|draft| self.__write(draft))?, constraints, options)
        }

        /// The model with its data filled in: to print, to export, or for its derivatives.
        ///
        /// # Errors
        /// If the data has a mistake.
        pub fn compile(&self) -> ::core::result::Result<__minlp::Problem, __minlp::SolveError> {
            __minlp::compile(|draft| self.__write(draft)).map(|compiled| compiled.0)
        }
    }
}
