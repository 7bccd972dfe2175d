//! The type of an index that has none written, where its set shows that it is not `usize`.

use syn::{Expr, ExprLit, GenericArgument, Lit, PathArguments, Type, parse_quote};

use super::plain::{as_name, bare};
use super::scope::{Declaration, Meaning, Scope};
use crate::tokens::text;

impl Scope {
    /// The family, if `set` is `family.keys()`.
    pub fn keyed_by(&self, set: &Expr) -> Option<&Declaration> {
        let Expr::MethodCall(call) = bare(set) else { return None };
        self.family_named(as_name(&call.receiver)?).filter(|_| call.method == "keys")
    }

    /// That of a family's keys, or one with text in it. Any other type may be a name for an integer.
    pub fn index_type(&self, set: &Expr) -> Option<Type> {
        if let Some(family) = self.keyed_by(set) {
            let parts = family.key.iter().map(|part| part.stored_type());
            return syn::parse2(quote::quote!((#(#parts),*))).ok().map(|ty| without_references(&ty).clone());
        }
        with_text(&self.item_type(set)?)
    }

    fn item_type(&self, set: &Expr) -> Option<Type> {
        match bare(set) {
            Expr::Reference(reference) => self.item_type(&reference.expr),
            Expr::Array(array) => match array.elems.first()? {
                Expr::Lit(ExprLit { lit: Lit::Str(_), .. }) => Some(parse_quote!(String)),
                _ => None,
            },
            Expr::MethodCall(call) => {
                let item = self.item_type(&call.receiver)?;
                match (call.method.to_string().as_str(), &item) {
                    ("iter" | "clone" | "cloned" | "copied" | "filter" | "rev" | "skip" | "take", _) => {
                        Some(item)
                    }
                    ("enumerate", _) => Some(parse_quote!((usize, #item))),
                    ("keys", Type::Tuple(entry)) => entry.elems.first().cloned(),
                    _ => None,
                }
            }
            other => {
                let name = as_name(other).filter(|name| matches!(self.get(name), Some(Meaning::Lent(_))))?;
                item_of(self.param_types.get(&name.to_string())?)
            }
        }
    }
}

fn without_references(ty: &Type) -> &Type {
    match ty {
        Type::Reference(syn::TypeReference { elem, lifetime: None, .. })
        | Type::Paren(syn::TypeParen { elem, .. })
        | Type::Group(syn::TypeGroup { elem, .. }) => without_references(elem),
        _ => ty,
    }
}

/// What one of the standard containers holds.
fn item_of(container: &Type) -> Option<Type> {
    let last = match without_references(container) {
        Type::Reference(reference) => return item_of(&reference.elem),
        Type::Array(syn::TypeArray { elem, .. }) | Type::Slice(syn::TypeSlice { elem, .. }) => {
            return Some((**elem).clone());
        }
        Type::Path(path) => path.path.segments.last()?,
        _ => return None,
    };
    let PathArguments::AngleBracketed(generics) = &last.arguments else { return None };
    match (last.ident.to_string().as_str(), &generics.args.iter().collect::<Vec<_>>()[..]) {
        ("Vec" | "VecDeque" | "HashSet" | "BTreeSet", [GenericArgument::Type(item), ..]) => {
            Some(item.clone())
        }
        ("HashMap" | "BTreeMap", [GenericArgument::Type(key), GenericArgument::Type(value), ..]) => {
            Some(parse_quote!((#key, #value)))
        }
        _ => None,
    }
}

/// `String` for each part that is text and `usize` for the others, if some part is text.
fn with_text(ty: &Type) -> Option<Type> {
    match ty {
        Type::Reference(reference) => with_text(&reference.elem),
        Type::Tuple(tuple) => {
            let parts: Vec<_> = tuple.elems.iter().map(with_text).collect();
            let has_text = parts.iter().any(Option::is_some);
            let parts = parts.into_iter().map(|part| part.unwrap_or_else(|| parse_quote!(usize)));
            has_text.then(|| parse_quote!((#(#parts,)*)))
        }
        _ => ["String", "str"].contains(&text(ty).as_str()).then(|| parse_quote!(String)),
    }
}
