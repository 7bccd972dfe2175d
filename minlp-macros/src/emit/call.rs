//! Calls of a user's function.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::{Emitter, code};
use crate::check::{function_names, probe};
use crate::model::{Argument, Call, Degree, Items};
use crate::tokens::beside;

fn invoke(call: &Call, arguments: &[TokenStream]) -> TokenStream {
    let Call { callee, suffix, .. } = call;
    let span = beside(callee.span());
    match arguments.split_first().filter(|_| call.is_method) {
        Some((receiver, others)) => quote_spanned!(span=> (#receiver).#callee(#(#others),*) #suffix),
        None => quote_spanned!(span=> #callee(#(#arguments),*) #suffix),
    }
}

/// The language's functions as items, only for the compiler to suggest in place of a misspelt one.
pub fn function_stubs() -> TokenStream {
    let names = function_names().map(|name| format_ident!("{name}"));
    quote!(mod __functions { #(pub fn #names() {})* })
}

fn borrow(is_borrowed: bool) -> Option<TokenStream> {
    is_borrowed.then(|| quote!(&))
}

impl Emitter {
    /// An `f64`, for a call that has mathematics such as `a^2` among its arguments, but no variable.
    pub fn call_on_data(&mut self, call: &Call) -> TokenStream {
        let pass = |(at, argument): (usize, &Argument)| match argument {
            Argument::One { term, is_borrowed: false } if at > 0 || !call.is_method => {
                let number = self.number(term);
                quote!(__minlp::Computed(#number).pass())
            }
            other => self.data_argument(other),
        };
        let invocation = invoke(call, &call.arguments.iter().enumerate().map(pass).collect::<Vec<_>>());
        quote_spanned!(beside(call.callee.span())=> __minlp::Number::to_f64(&#invocation))
    }

    /// An argument that uses no variable, as it was written.
    fn data_argument(&mut self, argument: &Argument) -> TokenStream {
        match argument {
            Argument::Data { value, .. } => value.to_token_stream(),
            Argument::One { term, is_borrowed } => {
                let (borrow, number) = (borrow(*is_borrowed), self.number(term));
                quote!(#borrow #number)
            }
            Argument::Many { items: Items::Listed(terms), is_borrowed } => {
                let (borrow, numbers) = (borrow(*is_borrowed), terms.iter().map(|term| self.number(term)));
                quote!(#borrow [#(#numbers),*])
            }
            Argument::Many { items, .. } => {
                let items = self.items(items);
                code!(&#items.iter().map(|item| item.constant).collect::<::std::vec::Vec<f64>>())
            }
        }
    }

    /// A `Sum` of one element, whose kernel owns a copy of the arguments that are data.
    pub fn call_on_variables(&mut self, call: &Call) -> TokenStream {
        let (mut kept, mut varying, mut passed) = (Vec::new(), Vec::new(), Vec::new());
        for argument in &call.arguments {
            if argument.degree() == Degree::Data {
                let (value, field) = (self.kept(argument), syn::Index::from(kept.len()));
                passed.push(quote_spanned!(beside(value.span())=> __data.1.#field.pass()));
                kept.push(value);
                continue;
            }
            let at = varying.len();
            let input = |offset: usize| quote_spanned!(beside(call.callee.span())=> __inputs[__data.0[#at] + #offset]);
            let (inputs, pass) = match argument {
                Argument::One { term, is_borrowed } => {
                    let (value, borrow, input) = (self.value(term), borrow(*is_borrowed), input(0));
                    (quote!(::std::vec![#value]), quote!(#borrow #input))
                }
                Argument::Many { items: items @ Items::Listed(terms), is_borrowed } => {
                    let (borrow, inputs) = (borrow(*is_borrowed), (0..terms.len()).map(input));
                    (self.items(items), quote!(#borrow [#(#inputs),*]))
                }
                Argument::Many { items, .. } => {
                    (self.items(items), code!(&__inputs[__data.0[#at]..__data.0[#at + 1]]))
                }
                Argument::Data { .. } => continue,
            };
            varying.push(inputs);
            passed.push(pass);
        }
        let (name, invocation) = (&call.name, invoke(call, &passed));
        self.has_calls = true;
        let is_hidden = function_names().any(|own| name.split(':').next() == Some(&own));
        let stubs = (!is_hidden).then(|| {
            quote!(
                use __functions::*;
            )
        });
        let code = code!(|__inputs, _, __data| { #stubs __minlp::returned(#invocation) });
        code!(({
            let __arguments = __minlp::Arguments::new([#(#varying),*]);
            let __data = (__arguments.starts, (#(#kept,)*));
            let __kernel = __minlp::function_kernel(#name, __arguments.inputs.len(), __data, #code, #code);
            __draft.call(__kernel, __arguments.inputs)
        }))
    }

    /// The copy of a data argument that a kernel owns.
    fn kept(&mut self, argument: &Argument) -> TokenStream {
        let value = self.data_argument(argument);
        match argument {
            Argument::One { is_borrowed: false, .. } => quote!(__minlp::Computed(#value)),
            Argument::Data { is_borrowed: false, source, .. } => {
                let kept = probe(&value, "keep", value.span());
                quote!(#kept.checked(#source)?)
            }
            Argument::Many { items: Items::Listed(_), is_borrowed: false } => {
                probe(&value, "keep", value.span())
            }
            _ => {
                let peeled = probe(&value, "peel", value.span());
                quote_spanned!(beside(value.span())=> __minlp::keep_borrowed(#peeled))
            }
        }
    }
}
