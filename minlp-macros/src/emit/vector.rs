//! The code that builds a formula of whole families.

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::spanned::Spanned;

use super::{Emitter, code};
use crate::model::{Data, Vector};
use crate::tokens::beside;

impl Emitter {
    /// A `Vector` of the support module.
    pub fn vector(&mut self, vector: &Vector) -> TokenStream {
        match vector {
            Vector::Items(items) => {
                let items = self.items(items);
                code!(__minlp::Vector::Entries(#items))
            }
            Vector::Data { data: Data(data, source), may_be_number: true } => {
                quote_spanned!(beside(data.span())=> __minlp::Operand::operand(&(#data), #source)?)
            }
            Vector::Data { data: Data(data, source), .. } => {
                quote_spanned!(beside(data.span())=> __minlp::List::vector(&(#data), #source)?)
            }
            Vector::Filled(term) => {
                let value = self.value(term);
                code!(__minlp::Vector::Filled(#value))
            }
            Vector::Sum(parts) => {
                let steps = parts.iter().map(|(is_subtracted, part)| {
                    let (part, weight) = (self.vector(part), if *is_subtracted { -1.0 } else { 1.0 });
                    code!(let __part = #part; __vector.add_scaled(&__part, #weight)?;)
                });
                code!(({ let mut __vector = __minlp::Vector::default(); #(#steps)* __vector }))
            }
            Vector::Scaled { vector, factor, divides } => {
                let (vector, factor) = (self.vector(vector), self.value(factor));
                let op = if *divides { code!(Div) } else { code!(Mul) };
                code!(({ let __both = (#vector, #factor); __draft.scale(__minlp::Binary::#op, __both.0, &__both.1) }))
            }
            Vector::Mapped { vector, handle, entry } => {
                let (vector, entry) = (self.vector(vector), self.value(entry));
                code!(({
                    let mut __vector = #vector;
                    for __entry in __vector.each_mut() {
                        let #handle = __minlp::LocalFormula::new(::core::mem::take(__entry));
                        *__entry = #entry;
                    }
                    __vector
                }))
            }
            Vector::Product { vector, factor: Data(data, source), is_on_left } => {
                let vector = self.vector(vector);
                quote_spanned! {beside(data.span())=>
                    __minlp::Factor::times(&(#data), #vector, #is_on_left, #source)?
                }
            }
        }
    }
}
