//! The code that adds each statement to the draft.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::data::domain;
use super::types::key_type;
use super::{Emitter, code, conditions};
use crate::check::probe;
use crate::model::{Declared, Item, ItemKind, KeyForm, KeyPart, Loop};
use crate::syntax::Model;
use crate::tokens::{beside, text};

pub fn finished(body: &TokenStream) -> TokenStream {
    code!(|__draft| { #body ::core::result::Result::Ok(()) })
}

impl Emitter {
    pub fn statements(&mut self, model: &Model, items: &[Item]) -> TokenStream {
        let receiver = Ident::new("self", model.header.ident.span());
        let mut out = TokenStream::new();
        for item in items {
            if let ItemKind::Var(Declared { name, .. }, _) | ItemKind::Expr(Declared { name, .. }, _) =
                &item.kind
                && !model.called.contains(&name.to_string())
                && text(name).starts_with(char::is_lowercase)
            {
                // Only for the compiler to suggest, in place of a misspelt name.
                let conditions = conditions(&item.attributes);
                out.extend(quote!(#conditions let #name = ();));
            }
        }
        for param in &model.params {
            let (name, conditions) = (&param.name, conditions(&param.attributes));
            let value = probe(quote!(#receiver.#name), "lend", name.span());
            out.extend(quote!(#conditions let #name = #value;));
        }
        for item in items {
            let conditions = conditions(&item.attributes);
            out.extend(self.statement(&item.kind).iter().map(|statement| quote!(#conditions #statement)));
        }
        out
    }

    fn statement(&mut self, kind: &ItemKind) -> Vec<TokenStream> {
        let item = |name: &str, body: TokenStream| {
            let body = finished(&body);
            code!({ __draft.name(#name, 0); __draft.item(#body)?; })
        };
        match kind {
            ItemKind::Let(local) => vec![code!(__draft.name("let", 0);), local.clone()],
            ItemKind::Var(declared, var) => {
                let (key, ty, or_zero) = (key_type(declared), &var.ty, var.or_zero);
                let (holder, body) =
                    self.declare(declared, quote!(Variables::<#key, #ty>), |emitter, handle, key| {
                        let (domain, start) =
                            (domain(&var.domain), var.start.as_ref().map(|start| emitter.number(start)));
                        let start = start.map_or(quote!(None), |start| quote!(Some(#start)));
                        let declare = Ident::new("declare", beside(ty.span()));
                        code! {
                            let (__domain, __start) = (#domain, ::core::option::Option::#start);
                            #handle.#declare(__draft, #key, __domain, #or_zero, __start)?;
                        }
                    });
                vec![holder, item(&text(&declared.name), body)]
            }
            ItemKind::Expr(declared, term) => {
                let key = key_type(declared);
                let (holder, body) =
                    self.declare(declared, quote!(Formulas::<#key>), |emitter, handle, key| {
                        let formula = emitter.value(term);
                        code!(let __formula = #formula; #handle.declare(__draft, #key, __formula)?;)
                    });
                vec![holder, item(&text(&declared.name), body)]
            }
            ItemKind::Objective { maximize, is_later, term } => {
                let (objective, sense) =
                    (self.value(term), if *maximize { quote!(Maximize) } else { quote!(Minimize) });
                let add = if *is_later { quote!(add_later_objective) } else { quote!(set_objective) };
                let body = code!(let __objective = #objective; __draft.builder().#add(__objective, __minlp::Sense::#sense););
                vec![item("objective", body)]
            }
            ItemKind::Constraint(constraint) => {
                let name = constraint.name.as_deref().unwrap_or("subject to");
                vec![item(name, self.constraint(constraint, (name, 0)))]
            }
        }
    }

    /// The local that holds a `var` or `expr`, and the loops that run `entry` for each key.
    fn declare(
        &mut self,
        declared: &Declared,
        holder: TokenStream,
        entry: impl FnOnce(&mut Self, &Ident, TokenStream) -> TokenStream,
    ) -> (TokenStream, TokenStream) {
        let (handle, name, count) = (&declared.handle, text(&declared.name), declared.key.len());
        let owners = declared.key.iter().map(|part| &part.owner);
        let key = quote!((#(::core::clone::Clone::clone(&#owners)),*));
        let loops = self.loops(&declared.loops, |emitter| entry(emitter, handle, key));
        let witnesses = declared.key.iter().filter_map(|part| part.witness.as_ref());
        let unknown = witnesses.clone().map(|_| quote!(::core::marker::PhantomData));
        (
            code!(let (mut #handle, #(#witnesses),*) = (__minlp::#holder::new(#name), #(#unknown),*);),
            code!(__draft.name(#name, #count); #loops),
        )
    }

    /// Runs `body` inside `loops`, and keeps the draft told of each index.
    pub fn loops(&mut self, loops: &[Loop], body: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        self.depth += loops.iter().map(|each| each.names.len().max(1)).sum::<usize>();
        let mut out = body(self);
        for Loop { pattern, set, set_text, names, key, unpack, filters } in loops.iter().rev() {
            self.depth -= names.len().max(1);
            let mut shown: Vec<_> =
                names.iter().map(|name| (text(name), probe(name, "show", name.span()))).collect();
            if shown.is_empty() {
                shown.push(("_".into(), probe(code!(__position), "show", pattern.span())));
            }
            let enters = shown.iter().zip(self.depth..).map(
                |((name, shown), depth)| code!(__draft.enter(#depth, #name, #set_text, __position, #shown);),
            );
            let keys = key.iter().map(bind_key);
            let unpack = unpack.iter().zip(key).map(|(pattern, KeyPart { owner, .. })| match pattern {
                syn::Pat::Reference(_) => quote!(let #pattern = &#owner;),
                _ => quote!(let #pattern = ::core::clone::Clone::clone(&#owner);),
            });
            let body = filters.iter().rev().fold(out, |inner, filter| quote!(if #filter { #inner }));
            let items =
                quote_spanned!(beside(set.span())=> ::core::iter::Iterator::enumerate((#set).into_iter()));
            let depth = self.depth;
            out = code! {
                for (__position, #pattern) in #items { #(#enters)* #(#keys)* #(#unpack)* #body }
                __draft.leave(#depth);
            };
        }
        out
    }
}

/// Gives an index of a `var` or `expr` the type that it is declared with.
fn bind_key(part: &KeyPart) -> TokenStream {
    let (KeyPart { name, owner, ty, form, witness }, label) = (part, text(&part.name));
    match form {
        KeyForm::Integer => {
            let witness =
                witness.as_ref().map_or(quote!(::core::marker::PhantomData), |witness| quote!(#witness));
            quote_spanned! {beside(name.span())=>
                let #owner: #ty = __minlp::index_of_type(&#name, #label, #witness)?;
                let #name = #owner;
            }
        }
        KeyForm::Borrowed => quote_spanned! {beside(name.span())=>
            let #name: &#ty = &#name;
            let #owner = ::std::borrow::ToOwned::to_owned(#name);
        },
        KeyForm::Other => {
            let lent = probe(owner, "lend", name.span());
            quote_spanned!(beside(name.span())=> let #owner: #ty = __minlp::AsKey::to_key(&#name); let #name = #lent;)
        }
    }
}
