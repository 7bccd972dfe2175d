//! A number in a range, a catalogue or a curve, rewritten as arithmetic on the support module's `Amount`.
//!
//! It is not made a formula, since it may be any Rust: a shift, a block, or a ratio of two of the user's types.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{BinOp, Expr, ExprBinary, ExprLit, ExprMethodCall, Lit, UnOp};

use super::plain::{Rewriter, bare, probe};
use super::precedence::{regrouped, tightness};
use super::reading::{Departure, MethodKind, conversion, departure, extreme, is_arithmetic, method_kind};
use super::scope::Meaning;
use crate::tokens::{beside, text};

/// Rewrites one number.
struct Amounts<'a, 'b> {
    rewriter: &'a mut Rewriter<'b>,
    /// The local that holds the text of the whole number, for errors.
    source: Ident,
    span: Span,
}

impl Rewriter<'_> {
    /// Makes `expr` an `f64`, for a variable of type `ty`.
    pub fn limit(&mut self, expr: &mut Expr, ty: &impl ToTokens) {
        self.with_amounts(expr, |amounts, expr| {
            let (amount, source) = (amounts.amount(expr), &amounts.source);
            quote_spanned!(amounts.span=> __minlp::Limit::limit::<#ty>(#amount, #source)?)
        });
    }

    /// Reads each `^` of `expr` as a power, and leaves it the type that it has in Rust.
    pub fn with_powers(&mut self, expr: &mut Expr) {
        self.with_amounts(expr, |amounts, expr| amounts.rust(expr));
    }

    fn with_amounts(&mut self, expr: &mut Expr, write: impl FnOnce(&mut Amounts, &Expr) -> TokenStream) {
        let (span, written) = (beside(expr.span()), text(&expr));
        let source = Ident::new("__source", span);
        let code = write(&mut Amounts { rewriter: self, source: source.clone(), span }, expr);
        *expr = Expr::Verbatim(quote_spanned!(span=> (match #written { #source => #code })));
    }
}

impl Amounts<'_, '_> {
    /// Applies to `value` the function that `choice` picks for its type.
    fn convert(&self, value: TokenStream, choice: &str, more: TokenStream) -> TokenStream {
        let local = Ident::new("__value", self.span);
        let function = probe(&local, choice, self.span);
        quote_spanned!(self.span=> (match (#value) { #local => #function(#local #more) }))
    }

    fn lifted(&self, value: TokenStream) -> TokenStream {
        self.convert(value, "lifting", quote!())
    }

    fn try_convert(&self, value: TokenStream, choice: &str) -> TokenStream {
        let source = &self.source;
        let result = self.convert(value, choice, quote!(, #source));
        quote_spanned!(self.span=> #result?)
    }

    fn plain(&mut self, expr: &Expr) -> TokenStream {
        let mut expr = expr.clone();
        self.rewriter.visit_expr_mut(&mut expr);
        expr.into_token_stream()
    }

    /// An `Amount` if `expr` is a number, and else its value as it is.
    fn amount(&mut self, expr: &Expr) -> TokenStream {
        let (span, departs) = (self.span, departure(expr));
        match bare(expr) {
            Expr::Lit(ExprLit { lit: Lit::Int(whole), .. }) if whole.suffix().is_empty() => {
                match whole.base10_parse().map(Literal::i128_suffixed) {
                    Ok(whole) => quote_spanned!(span=> __minlp::Amount::literal(#whole, 0)),
                    Err(_) => self.lifted(quote_spanned!(span=> ::core::convert::identity::<u128>(#whole))),
                }
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                let operand = self.amount(&unary.expr);
                self.lifted(quote_spanned!(span=> -#operand))
            }
            _ if departs == Departure::None => {
                let value = self.plain(expr);
                self.lifted(quote_spanned!(span=> ::core::convert::identity(#value)))
            }
            chain @ Expr::Binary(_) => self.chain(&regrouped(chain.clone())),
            Expr::Cast(cast) => self.cast(&cast.expr, &cast.ty),
            Expr::MethodCall(call) => self.method(call),
            Expr::Call(call) => {
                if let Some(name) = extreme(call).filter(|_| self.rewriter.meaning(&call.func).is_none()) {
                    let (callee, first) = (&call.func, self.amount(&call.args[0]));
                    let extreme = self.method_of_amounts(first, name, [&call.args[1]]);
                    // The call that never runs keeps the user's import from being unused.
                    return quote_spanned!(span=> ({ if false { let _ = #callee(loop {}, loop {}); } #extreme }));
                }
                if let Some(ty) = conversion(call) {
                    return self.cast(&call.args[0], &ty);
                }
                let mut callee = call.func.clone();
                self.rewriter.visit_callee(&mut callee);
                let arguments = self.arguments(&call.args);
                self.lifted(quote_spanned!(span=> #callee(#arguments)))
            }
            Expr::Field(field) => {
                let (base, member) = (self.rust(&field.base), &field.member);
                self.lifted(quote_spanned!(span=> #base.#member))
            }
            Expr::Range(range) => {
                let [start, end] =
                    [&range.start, &range.end].map(|end| end.as_ref().map(|end| self.rust(end)));
                let limits = range.limits;
                quote_spanned!(span=> (#start #limits #end))
            }
            other => self.choice(other.clone()),
        }
    }

    /// The same for a chain of operators that has been regrouped.
    fn chain(&mut self, mut expr: &Expr) -> TokenStream {
        let (span, mut steps) = (self.span, Vec::new());
        while let Expr::Binary(ExprBinary { left, op, right, .. }) = expr
            && tightness(op).is_some()
        {
            steps.push((op, right));
            expr = left;
        }
        let mut value = match expr {
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                let operand = self.chain(&unary.expr);
                self.lifted(quote_spanned!(span=> -#operand))
            }
            operand => self.amount(operand),
        };
        // As statements, since the compiler recurses over nested expressions.
        let mut statements = TokenStream::new();
        while let Some((op, right)) = steps.pop() {
            value = self.operation(value, op, right);
            if !steps.is_empty() {
                statements.extend(quote_spanned!(span=> let __so_far = #value;));
                value = quote_spanned!(span=> __so_far);
            }
        }
        if statements.is_empty() { value } else { quote_spanned!(span=> ({ #statements #value })) }
    }

    fn operation(&mut self, left: TokenStream, op: &BinOp, right: &Expr) -> TokenStream {
        let (span, is_root) = (self.span, matches!(op, BinOp::BitXor(_)) && is_fraction(right));
        let mut right = self.chain(right);
        right.extend(is_root.then(|| quote_spanned!(span=> .unrounded())));
        self.lifted(if is_arithmetic(op) {
            let both = self.try_convert(quote_spanned!(span=> (#left, #right)), "pairing");
            quote_spanned!(span=> match #both { (__left, __right) => __left #op __right })
        } else {
            let [left, right] = [left, right].map(|operand| self.try_convert(operand, "lowering"));
            quote!(#left #op #right)
        })
    }

    /// `expr` in the type that it has in Rust.
    fn rust(&mut self, expr: &Expr) -> TokenStream {
        if departure(expr) < Departure::Power {
            return self.plain(expr);
        }
        let amount = self.amount(expr);
        self.try_convert(amount, "lowering")
    }

    fn cast(&mut self, operand: &Expr, ty: &impl ToTokens) -> TokenStream {
        let (amount, source) = (self.amount(operand), &self.source);
        match departure(operand) {
            Departure::Power => quote_spanned!(self.span=> #amount.checked_cast::<#ty>(#source)?),
            _ => quote_spanned!(self.span=> #amount.cast::<#ty>()),
        }
    }

    fn method(&mut self, call: &ExprMethodCall) -> TokenStream {
        let ExprMethodCall { receiver, method, turbofish, args, .. } = call;
        let kind = method_kind(call);
        let is_place = matches!(bare(receiver), Expr::Path(_) | Expr::Field(_) | Expr::Index(_));
        let receiver = match kind {
            MethodKind::Other => self.rust(receiver),
            // A method of the user's may only borrow it.
            _ if is_place && departure(receiver) == Departure::None => {
                let place = self.plain(receiver);
                self.lifted(probe(place, "lend", self.span))
            }
            _ => self.amount(receiver),
        };
        if matches!(kind, MethodKind::OfAmounts) {
            return self.method_of_amounts(receiver, method, args);
        }
        let arguments = self.arguments(args);
        self.lifted(quote_spanned!(self.span=> #receiver.#method #turbofish(#arguments)))
    }

    fn method_of_amounts<'e>(
        &mut self,
        receiver: TokenStream,
        method: &Ident,
        arguments: impl IntoIterator<Item = &'e Expr>,
    ) -> TokenStream {
        let span = self.span;
        let arguments: Vec<_> = arguments.into_iter().zip(["__first", "__second"]).collect();
        let names = arguments.iter().map(|(_, name)| Ident::new(name, span));
        let mut call = quote_spanned!(span=> __receiver.#method(#(#names),*));
        for (argument, name) in arguments.iter().rev() {
            let (argument, name) = (self.amount(argument), Ident::new(name, span));
            let both = self.try_convert(quote_spanned!(span=> (__receiver, #argument)), "pairing");
            call = quote_spanned!(span=> match #both { (__receiver, #name) => #call });
        }
        self.lifted(quote_spanned!(span=> match #receiver { __receiver => #call }))
    }

    /// The arguments of a function of Rust's, where one with a power takes the type of its parameter.
    fn arguments<'e>(&mut self, arguments: impl IntoIterator<Item = &'e Expr>) -> TokenStream {
        let pass = |argument| {
            if departure(argument) < Departure::Power {
                return self.plain(argument);
            }
            let (is_typed, amount) = (self.is_typed(argument), self.amount(argument));
            let (offered, source) = (self.convert(amount, "offering", quote!()), &self.source);
            quote_spanned! {beside(argument.span())=>
                match #offered.argument::<#is_typed, _>(0, #source) { (__argument, __fits) => { __fits?; __argument } }
            }
        };
        let arguments = arguments.into_iter().map(pass);
        quote!(#(#arguments),*)
    }

    /// Whether its type is surely settled, as that of `2^k` after `let k = 3;` is not.
    fn is_typed(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Binary(binary) if is_arithmetic(&binary.op) => {
                self.is_typed(&binary.left) || self.is_typed(&binary.right)
            }
            Expr::Unary(unary) => self.is_typed(&unary.expr),
            Expr::Cast(_) => true,
            Expr::Field(field) => self.is_typed(&field.base),
            Expr::Index(index) => self.is_typed(&index.expr),
            other => matches!(self.rewriter.meaning(other), Some(Meaning::Plain | Meaning::Lent(_))),
        }
    }

    /// An `if`, a `match`, a block or `[a, b][i]`, whose cases need not have one type of number.
    fn choice(&mut self, mut expr: Expr) -> TokenStream {
        let (source, span) = (&self.source, self.span);
        let mut conform = |rewriter: &mut Rewriter, case: &mut Expr| {
            let amount = Amounts { rewriter, source: source.clone(), span }.amount(case);
            *case = Expr::Verbatim(quote_spanned! {span=>
                (match #amount { __case => (&&&__minlp::Probe((__cases, &__case))).conforming()(__case) })
            });
        };
        if let Expr::Index(index) = &mut expr
            && let Expr::Array(mut array) = bare(&index.expr).clone()
        {
            array.elems.iter_mut().for_each(|case| conform(self.rewriter, case));
            *index.expr = Expr::Array(array);
            self.rewriter.visit_expr_mut(&mut index.index);
        } else {
            self.rewriter.visit_branches(&mut expr, &mut conform);
        }
        quote_spanned!(span=> (match ::core::marker::PhantomData { __cases => #expr }))
    }
}

/// Whether it is written out as one, like `(1/3)`.
fn is_fraction(expr: &Expr) -> bool {
    let is_literal = |expr: &Expr| match bare(expr) {
        Expr::Unary(unary) => matches!(bare(&unary.expr), Expr::Lit(_)),
        other => matches!(other, Expr::Lit(_)),
    };
    match bare(expr) {
        Expr::Unary(unary) => is_fraction(&unary.expr),
        Expr::Binary(ExprBinary { left, op: BinOp::Div(_), right, .. }) => {
            is_literal(left) && is_literal(right)
        }
        _ => false,
    }
}
