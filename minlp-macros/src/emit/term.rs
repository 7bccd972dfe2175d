//! The code that builds a formula as a `Sum`.
//!
//! Most of it is statements that add to the local `__sum`, scaled by the local `__weight`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::data::operator;
use super::{Emitter, code};
use crate::model::{Condition, Element, Fold, Items, Kind, Lookup, Read, Term};
use crate::syntax::Arm;
use crate::tokens::{beside, text};

fn into_sum(additions: &TokenStream) -> TokenStream {
    code!(({ let (mut __sum, __weight) = (__minlp::Sum::constant(0.0), 1.0f64); #additions __sum }))
}

impl Emitter {
    /// A `Sum`.
    pub fn value(&mut self, term: &Term) -> TokenStream {
        if term.is_data() {
            let number = self.number(term);
            return quote!(__minlp::Sum::constant(#number));
        }
        self.composite(term)
    }

    /// A `Sum`, built from its parts even if they are data.
    pub fn composite(&mut self, term: &Term) -> TokenStream {
        match &term.kind {
            Kind::Operator(name, operands) => {
                let (op, operands) = (operator(name, operands.len()), self.values(operands));
                match &operands[..] {
                    [argument] => code!(({ let __argument = #argument; __draft.unary(#op, __argument) })),
                    both => {
                        code!(({ let __operands = (#(#both),*); __draft.binary(#op, __operands.0, __operands.1) }))
                    }
                }
            }
            Kind::Fold(fold @ (Fold::Product | Fold::Min | Fold::Max), items) => {
                let items = self.items(items);
                let folded = match fold {
                    Fold::Min => code!(extreme(__minlp::Binary::Min, __items)?),
                    Fold::Max => code!(extreme(__minlp::Binary::Max, __items)?),
                    _ => code!(product(__items)),
                };
                code!(({ let __items = #items; __draft.#folded }))
            }
            Kind::Piecewise(argument, curve, source) => {
                let argument = self.value(argument);
                let curve = quote_spanned!(beside(curve.span())=> __minlp::curve((#curve).into_iter()));
                code!(({ let __piecewise = (#argument, #curve); __draft.piecewise(__piecewise.0, &__piecewise.1, #source)? }))
            }
            Kind::Rounded(name, argument) => {
                let argument = self.value(argument);
                code!(({ let __argument = #argument; __draft.builder().#name(__argument) }))
            }
            Kind::Lookup(lookup) => self.lookup(lookup),
            Kind::Dot(vectors) => {
                let (a, b) = (self.vector(&vectors[0]), self.vector(&vectors[1]));
                code!(({ let __both = (#a, #b); __draft.dot(__both.0, __both.1)? }))
            }
            Kind::Squares(vector) => {
                let vector = self.vector(vector);
                code!(({ let __entries = #vector.into_entries()?; __draft.builder().squares(__entries) }))
            }
            Kind::Call(call) => self.call_on_variables(call),
            Kind::Element(element) => self.element(element),
            _ => into_sum(&self.add_parts(term)),
        }
    }

    fn values(&mut self, terms: &[Term]) -> Vec<TokenStream> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    /// A `Vec<Sum>`.
    pub fn items(&mut self, items: &Items) -> TokenStream {
        match items {
            Items::Family(handle, _) => quote!(#handle.all()),
            Items::Vector(vector) => {
                let vector = self.vector(vector);
                code!(#vector.into_entries()?)
            }
            Items::Listed(terms) => {
                let values = self.values(terms);
                quote!(::std::vec![#(#values),*])
            }
            Items::Generated(loops, term) => {
                let pushes = self.loops(loops, |emitter| {
                    let value = emitter.value(term);
                    code!(let __item = #value; __items.push(__item);)
                });
                code!(({ let mut __items = ::std::vec::Vec::<__minlp::Sum>::new(); #pushes __items }))
            }
        }
    }

    fn lookup(
        &mut self,
        Lookup { variable: Read { handle, subscripts, .. }, value, entry }: &Lookup,
    ) -> TokenStream {
        let (depth, name) = (self.depth, text(value));
        self.depth += 1;
        let entry = self.value(entry);
        self.depth = depth;
        let values = quote_spanned!(handle.span()=> #handle.values(__draft, #subscripts)?);
        code!(({
            let ((__variable, __values), mut __entries) = (#values, ::std::vec::Vec::new());
            for (__position, #value) in ::core::iter::Iterator::enumerate(__values.into_iter()) {
                __draft.enter(#depth, #name, "", __position, (&&&&&__minlp::Probe(&#value)).show());
                let __entry = #entry;
                __entries.push(__entry);
            }
            __draft.leave(#depth);
            __draft.builder().select(__variable, __entries)?
        }))
    }

    fn element(&mut self, element: &Element) -> TokenStream {
        let (number, kernel) = self.kernels.add(element, self.depth > 0);
        let inputs = self.values(&element.inputs);
        let params: Vec<_> = element.params.iter().map(|param| self.number(param)).collect();
        code!(({
            let mut __arguments = ([#(#inputs),*], [#(#params),*]);
            __draft.element(#number, #kernel, &mut __arguments.0, &__arguments.1)
        }))
    }

    /// Statements that add `__weight` times `term` to `__sum`.
    fn add(&mut self, term: &Term) -> TokenStream {
        if term.is_data() {
            let number = self.number(term);
            return code!(__sum.constant += __weight * #number;);
        }
        self.add_parts(term)
    }

    fn add_parts(&mut self, term: &Term) -> TokenStream {
        match &term.kind {
            Kind::Read(Read { handle, subscripts, .. }) => {
                quote_spanned!(handle.span()=> #handle.add_to(&mut __sum, __weight, #subscripts)?;)
            }
            Kind::Sum(terms) => {
                terms.iter().map(|(is_subtracted, term)| self.add_signed(*is_subtracted, term)).collect()
            }
            Kind::Product(factors) => self.add_product(factors),
            Kind::Fold(Fold::Sum, Items::Generated(loops, term)) => {
                self.loops(loops, |emitter| emitter.add(term))
            }
            Kind::Fold(Fold::Sum, items) => {
                let items = self.items(items);
                code!(for __item in #items { __sum.add_scaled(&__item, __weight); })
            }
            Kind::If(Condition::Data(holds), then, otherwise) => {
                let (then, otherwise) = (self.add(then), self.add(otherwise));
                quote!(if #holds { #then } else { #otherwise })
            }
            Kind::If(holds, then, otherwise) => {
                let (holds, cases) = (self.condition(holds), [then, otherwise].map(|case| self.value(case)));
                code!({
                    let __condition = #holds;
                    #(
                        if __condition.is_possible() {
                            let __case = #cases;
                            __sum.add_scaled(&__draft.only_if(&__condition, __case), __weight);
                        }
                        let __condition = __condition.negated();
                    )*
                })
            }
            Kind::Match(scrutinee, arms) => {
                let arms = arms.iter().map(|Arm { pattern, guard, value }| {
                    let (guard, value) = (guard.iter(), self.add(value));
                    quote!(#pattern #(if #guard)* => { #value })
                });
                quote!(match #scrutinee { #(#arms)* })
            }
            _ => {
                let value = self.value(term);
                code!({ let __term = #value; __sum.add_scaled(&__term, __weight); })
            }
        }
    }

    fn add_signed(&mut self, is_subtracted: bool, term: &Term) -> TokenStream {
        let additions = self.add(term);
        if is_subtracted { code!({ let __weight = -__weight; #additions }) } else { additions }
    }

    fn add_product(&mut self, factors: &[(bool, Term)]) -> TokenStream {
        let (data, varying): (Vec<_>, Vec<_>) = factors.iter().partition(|factor| factor.1.is_data());
        let mut scalings = TokenStream::new();
        for (divides, factor) in data {
            let factor = self.number(factor);
            scalings.extend(match divides {
                true => code!(let __weight = __minlp::computed(__weight / #factor)?;),
                false => code!(let __weight = __weight * #factor;),
            });
        }
        if let [(false, only)] = varying[..] {
            let additions = self.add(only);
            return quote!({ #scalings #additions });
        }
        let [above, below] = [false, true].map(|divides| {
            varying
                .iter()
                .filter(|factor| factor.0 == divides)
                .map(|factor| self.value(&factor.1))
                .collect::<Vec<_>>()
        });
        code!({
            #scalings
            let mut __factors = ([#(#above),*], [#(#below),*]);
            __sum.add_scaled(&__draft.ratio(&mut __factors.0, &mut __factors.1), __weight);
        })
    }
}
