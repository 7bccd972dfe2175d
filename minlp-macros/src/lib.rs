//! The `minlp!` macro. Use it through the `minlp` crate.
//!
//! A model goes through four stages: `parse` reads its syntax, `check` resolves its names and tells data from
//! variables, `split` cuts its formulas into elements, and `emit` writes the Rust that builds the problem.

mod check;
mod emit;
#[cfg(test)]
mod fuzz;
mod limits;
mod model;
mod parse;
mod split;
mod syntax;
mod tokens;

use proc_macro2::{TokenStream, TokenTree};

/// Expands the path of the `minlp` crate, followed by any number of models.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand_models(input.into()).into()
}

fn expand_models(input: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = input.into_iter().collect();
    let Some((root, tokens)) = tokens.split_first() else { return TokenStream::new() };
    let expand_model = |tokens| {
        let (syntax, mut errors) = parse::model(tokens)?;
        let (mut items, warnings) = check::items(&syntax, &mut errors);
        split::items(&mut items);
        syn::Result::Ok(emit::model(root, &syntax, &items, &errors, &warnings))
    };
    parse::models(tokens)
        .map(|tokens| expand_model(tokens).unwrap_or_else(syn::Error::into_compile_error))
        .collect()
}
