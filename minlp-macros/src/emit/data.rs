//! The code for what uses no variable: numbers and the domains of variables.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Lit, UnOp};

use super::{Emitter, code};
use crate::model::{Domain, Kind, Term};
use crate::tokens::beside;

pub fn as_number(value: f64) -> TokenStream {
    let sign = value.is_sign_negative().then(|| quote!(-));
    let size = value.is_finite().then(|| Literal::f64_suffixed(value.abs()));
    size.map_or(quote!((#sign f64::INFINITY)), |size| quote!((#sign #size)))
}

/// The core's operator of this name, which takes `operand_count` operands.
pub fn operator(name: &str, operand_count: usize) -> TokenStream {
    let name = Ident::new(name, Span::call_site());
    if operand_count == 1 { quote!(__minlp::Unary::#name) } else { quote!(__minlp::Binary::#name) }
}

impl Emitter {
    /// A finite `f64`, for a term that is data.
    pub fn number(&mut self, term: &Term) -> TokenStream {
        let number = self.unchecked_number(term);
        if matches!(term.kind, Kind::Number(_) | Kind::Data(..)) {
            number
        } else {
            code!(__minlp::computed(#number)?)
        }
    }

    fn unchecked_number(&mut self, term: &Term) -> TokenStream {
        match &term.kind {
            Kind::Number(value) => as_number(*value),
            Kind::Data(data, source) => {
                quote_spanned!(beside(data.span())=> __minlp::finite(&(#data), #source)?)
            }
            Kind::Sum(parts) => self.accumulate(parts, 0.0, [quote!(+=), quote!(-=)]),
            Kind::Product(parts) => self.accumulate(parts, 1.0, [quote!(*=), quote!(/=)]),
            Kind::Operator(name, operands) => {
                let (op, operands) =
                    (operator(name, operands.len()), operands.iter().map(|term| self.number(term)));
                quote!(#op.value(#(#operands),*))
            }
            Kind::Call(call) => self.call_on_data(call),
            _ => {
                let sum = self.composite(term);
                quote!((#sum).constant)
            }
        }
    }

    /// As statements, since the compiler recurses over a long chain of operators.
    fn accumulate(&mut self, parts: &[(bool, Term)], start: f64, operators: [TokenStream; 2]) -> TokenStream {
        let steps = parts.iter().map(|(is_inverse, part)| {
            let (operator, part) = (&operators[usize::from(*is_inverse)], self.unchecked_number(part));
            code!(__total #operator #part;)
        });
        code!(({ let mut __total = #start; #(#steps)* __total }))
    }
}

/// An end of a range, or an entry of a catalogue, as an `f64`.
fn limit(expr: &Expr) -> TokenStream {
    match expr {
        // Left to itself the literal would be an `i32`, which 5_000_000_000 is not.
        Expr::Lit(ExprLit { lit: Lit::Int(whole), .. }) if whole.suffix().is_empty() => {
            as_number(whole.base10_parse().unwrap_or(f64::INFINITY))
        }
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            quote!(-).into_iter().chain(limit(&unary.expr)).collect()
        }
        _ => quote_spanned!(beside(expr.span())=> __minlp::Number::to_f64(&(#expr))),
    }
}

pub fn domain(domain: &Domain) -> TokenStream {
    match domain {
        Domain::All => quote!(__minlp::Domain::ALL),
        Domain::Range { lower, upper, is_inclusive } => {
            let lower = lower.as_ref().map_or(as_number(f64::NEG_INFINITY), limit);
            let kind = if *is_inclusive { quote!(Included) } else { quote!(Excluded) };
            let upper = upper.as_ref().map(limit).map_or(quote!(Unbounded), |upper| quote!(#kind(#upper)));
            quote!(__minlp::Domain::Range { lower: #lower, upper: ::core::ops::Bound::#upper })
        }
        Domain::Listed(values) => {
            let values = values.iter().map(limit);
            quote!(__minlp::Domain::Catalogue(::std::vec![#(#values),*]))
        }
        Domain::OneOf(values) => {
            quote_spanned!(beside(values.span())=> __minlp::Domain::catalogue((#values).into_iter()))
        }
        Domain::Value(value) => {
            quote_spanned!(beside(value.span())=> __minlp::ToDomain::to_domain(&(#value)))
        }
    }
}
