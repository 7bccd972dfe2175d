//! Indices: the loops that bind them, and the subscripts that use them.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{BinOp, Error, Expr, ExprLit, Lit, Pat, Result, Type, parse_quote};

use super::plain::{as_name, bare};
use super::scope::{Declaration, Meaning, Scope, bindings};
use crate::model::{Condition, KeyForm, KeyPart, Loop, Read};
use crate::syntax::Clause;
use crate::tokens::{beside, is_integer_type, text};

impl Scope {
    /// The loops of `clauses`, whose indices are then in scope. With `is_key` they make the key of a family.
    pub fn loops(&mut self, clauses: &[Clause], is_key: bool) -> Result<Vec<Loop>> {
        let filtered = |clause: &Clause| {
            let each = self.one_loop(clause, is_key)?;
            let filters = clause.filters.iter().map(|filter| self.plain(filter, "a filter"));
            Ok(Loop { filters: filters.collect::<Result<_>>()?, ..each })
        };
        clauses.iter().map(filtered).collect()
    }

    /// The same, with the filters that use a variable set apart as conditions.
    pub fn loops_with_conditions(&mut self, clauses: &[Clause]) -> Result<(Vec<Loop>, Vec<Condition>)> {
        let (mut loops, mut conditions) = (Vec::new(), Vec::new());
        for clause in clauses {
            let mut each = self.one_loop(clause, false)?;
            for filter in &clause.filters {
                match self.mentions_variable(filter) {
                    true => conditions.push(self.condition(&Vec::from_iter(filter.to_token_stream()))?),
                    false => each.filters.push(self.plain(filter, "a filter")?),
                }
            }
            loops.push(each);
        }
        Ok((loops, conditions))
    }

    fn one_loop(&mut self, clause: &Clause, is_key: bool) -> Result<Loop> {
        let mut each = Loop {
            pattern: clause.pattern.clone(),
            set: self.set(&clause.set, "an index set")?,
            set_text: text(&clause.set),
            names: bindings(&clause.pattern).iter().map(|binding| binding.ident.clone()).collect(),
            key: Vec::new(),
            unpack: None,
            filters: Vec::new(),
        };
        if is_key || clause.ty.is_some() {
            self.bind_key(clause, &mut each, is_key);
        } else {
            let meaning = match (&clause.pattern, bare(&clause.set)) {
                (_, Expr::Range(_)) => Meaning::Plain,
                (Pat::Ident(_), set) if self.keyed_by(set).is_some() => Meaning::Key,
                _ => Meaning::Loose,
            };
            self.bind_all(&clause.pattern, &meaning);
        }
        Ok(each)
    }

    fn bind_key(&mut self, clause: &Clause, each: &mut Loop, is_key: bool) {
        let mut parts = Vec::new();
        let ty = clause.ty.clone().or_else(|| self.index_type(&clause.set));
        if !distribute(&clause.pattern, ty.as_ref(), &mut parts) || parts.is_empty() {
            let whole = format_ident!("__index{}", self.mark(), span = beside(clause.pattern.span()));
            each.unpack = Some(std::mem::replace(&mut each.pattern, parse_quote!(#whole)));
            each.names = vec![whole.clone()];
            parts = vec![(whole, clause.ty.clone())];
        }
        for (name, ty) in parts {
            let owner = format_ident!("__key{}", self.mark(), span = Span::mixed_site());
            let may_be_mistaken = is_key && ty.is_none() && !matches!(bare(&clause.set), Expr::Range(_));
            let witness = may_be_mistaken
                .then(|| format_ident!("__witness{}", self.fresh(), span = Span::mixed_site()));
            let ty = ty.unwrap_or_else(|| parse_quote!(usize));
            let (ty, form, meaning) = match ty {
                Type::Reference(reference) if reference.lifetime.is_none() => {
                    (*reference.elem, KeyForm::Borrowed, Meaning::Loose)
                }
                ty if is_integer_type(&text(&ty)) => (ty, KeyForm::Integer, Meaning::Plain),
                ty => (ty, KeyForm::Other, Meaning::LentIndex(owner.to_token_stream())),
            };
            self.bind(&name, meaning);
            each.key.push(KeyPart { name, owner, ty, form, witness });
        }
        each.unpack.iter().for_each(|pattern| self.bind_all(pattern, &Meaning::Loose));
    }

    /// The entry of a `var` or `expr` that `expr` names, as `x` or `x[i, j]`, if it names one.
    pub fn read(&mut self, expr: &Expr) -> Result<Option<(Read, Declaration)>> {
        let (base, subscript) = match bare(expr) {
            Expr::Index(index) => (&*index.expr, Some(&*index.index)),
            other => (other, None),
        };
        let Some(name) = as_name(base) else { return Ok(None) };
        let Some(declaration) = self.declaration(name)?.cloned() else { return Ok(None) };
        let subscripts = match subscript {
            None if declaration.key.is_empty() => Some(quote!(())),
            None => None,
            Some(subscript) => self.subscripts(&declaration, subscript)?,
        };
        let Some(subscripts) = subscripts else { return Err(wrong_count(name, &declaration, expr)) };
        let handle = Ident::new(&declaration.handle.to_string(), beside(name.span()));
        self.met_continuous |= declaration.is_continuous;
        Ok(Some((Read { handle, subscripts, text: expr.to_token_stream().to_string() }, declaration)))
    }

    /// `None` if their count is wrong.
    fn subscripts(&mut self, declaration: &Declaration, subscript: &Expr) -> Result<Option<TokenStream>> {
        let given: Vec<&Expr> = match without_borrow(subscript) {
            Expr::Tuple(tuple) => tuple.elems.iter().collect(),
            _ => vec![subscript],
        };
        let (key, sizes) = (&declaration.key[..], &declaration.clause_sizes);
        if let [part] = key {
            let is_scalar =
                part.form != KeyForm::Other || ["String", "char"].contains(&text(&part.ty).as_str());
            return (given.len() == 1 || !is_scalar).then(|| self.subscript(part, subscript)).transpose();
        }
        let sizes = match given.len() {
            _ if key.is_empty() => return Ok(None),
            count if count == key.len() => vec![1; count],
            count if count == sizes.len() => sizes.clone(),
            1 if self.is_whole_key(subscript) => vec![key.len()],
            _ => return Ok(None),
        };
        let (mut bindings, mut parts) = (Vec::new(), Vec::new());
        for (given, size) in given.into_iter().zip(sizes) {
            let own = &key[parts.len()..][..size];
            let exprs: Vec<Expr> = match without_borrow(given) {
                _ if size == 1 => vec![given.clone()],
                Expr::Tuple(tuple) if tuple.elems.len() == size => tuple.elems.iter().cloned().collect(),
                other if self.may_be_tuple(other) => {
                    let tuple = format_ident!("__tuple{}", parts.len(), span = beside(given.span()));
                    let value = self.plain(given, "an index")?;
                    bindings.push(quote!(let #tuple = &(#value);));
                    let field = |at| syn::Index { index: at, span: given.span() };
                    (0..size as u32).map(field).map(|field| Expr::Verbatim(quote!(#tuple.#field))).collect()
                }
                _ => return Ok(None),
            };
            for (part, expr) in own.iter().zip(&exprs) {
                parts.push(self.subscript(part, expr)?);
            }
        }
        Ok(Some(quote!({ #(#bindings)* (#(#parts,)*) })))
    }

    fn is_whole_key(&self, expr: &Expr) -> bool {
        matches!(as_name(expr).and_then(|name| self.get(name)), Some(Meaning::Key | Meaning::LentIndex(_)))
    }

    fn may_be_tuple(&self, expr: &Expr) -> bool {
        let is_plain = matches!(as_name(expr).and_then(|name| self.get(name)), Some(Meaning::Plain));
        !is_plain && !matches!(expr, Expr::Lit(_) | Expr::Binary(_) | Expr::Cast(_) | Expr::Tuple(_))
    }

    fn subscript(&mut self, part: &KeyPart, given: &Expr) -> Result<TokenStream> {
        let span = beside(given.span());
        if part.form == KeyForm::Integer {
            let wide = match &part.witness {
                Some(witness) if !is_arithmetic(given) => {
                    let value = self.plain(given, "an index")?;
                    quote_spanned!(span=> __minlp::witnessed(#witness, &(#value)))
                }
                _ => self.wide(given)?,
            };
            return Ok(quote_spanned!(span=> __minlp::Wide(#wide)));
        }
        let (key, ty) = (self.key(given)?, part.stored_type());
        Ok(quote_spanned!(span=> __minlp::Exact::<#ty>(#key)))
    }

    fn key(&mut self, given: &Expr) -> Result<TokenStream> {
        if let Expr::Tuple(tuple) = without_borrow(given) {
            let parts = tuple.elems.iter().map(|part| self.key(part)).collect::<Result<Vec<_>>>()?;
            return Ok(quote!((#(#parts,)*)));
        }
        let value = self.plain(given, "an index")?;
        Ok(quote_spanned!(beside(given.span())=> __minlp::AsKey::to_key(&(#value))))
    }

    /// An integer subscript as an `i128`, in which its arithmetic cannot overflow.
    fn wide(&mut self, given: &Expr) -> Result<TokenStream> {
        use BinOp::{Add, Div, Mul, Rem, Sub};
        match bare(given) {
            Expr::Binary(binary) if matches!(binary.op, Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_)) => {
                let (left, op, right) = (self.wide(&binary.left)?, binary.op, self.wide(&binary.right)?);
                return Ok(quote!((#left #op #right)));
            }
            Expr::Lit(ExprLit { lit: Lit::Int(whole), .. }) if whole.suffix().is_empty() => {
                return Ok(quote!(#whole));
            }
            _ => {}
        }
        let value = self.plain(given, "an index")?;
        Ok(quote_spanned!(beside(given.span())=> __minlp::whole(&(#value))))
    }
}

impl KeyPart {
    /// The type that a key holds.
    pub fn stored_type(&self) -> TokenStream {
        let ty = &self.ty;
        if self.form == KeyForm::Borrowed {
            quote!(<#ty as ::std::borrow::ToOwned>::Owned)
        } else {
            quote!(#ty)
        }
    }
}

fn is_arithmetic(subscript: &Expr) -> bool {
    matches!(bare(subscript), Expr::Binary(_) | Expr::Lit(ExprLit { lit: Lit::Int(_), .. }))
}

fn without_borrow(expr: &Expr) -> &Expr {
    match bare(expr) {
        Expr::Reference(reference) => bare(&reference.expr),
        other => other,
    }
}

/// Pairs each name of `pattern` with its part of `ty`; false if the two do not have the same shape.
fn distribute(pattern: &Pat, ty: Option<&Type>, parts: &mut Vec<(Ident, Option<Type>)>) -> bool {
    match (pattern, ty) {
        (Pat::Wild(_), _) => true,
        (Pat::Ident(binding), _) => {
            parts.push((binding.ident.clone(), ty.cloned()));
            true
        }
        (Pat::Reference(reference), _) => distribute(&reference.pat, ty, parts),
        (Pat::Paren(paren), _) => distribute(&paren.pat, ty, parts),
        (Pat::Tuple(tuple), Some(Type::Tuple(types))) if tuple.elems.len() == types.elems.len() => {
            tuple.elems.iter().zip(&types.elems).all(|(pattern, ty)| distribute(pattern, Some(ty), parts))
        }
        (_, None) => {
            parts.extend(bindings(pattern).iter().map(|binding| (binding.ident.clone(), None)));
            true
        }
        _ => false,
    }
}

pub fn wrong_count(name: &Ident, declaration: &Declaration, given: impl ToTokens) -> Error {
    let show = |part: &KeyPart| {
        Some(part.name.to_string()).filter(|name| !name.starts_with("__")).unwrap_or("i".into())
    };
    let indices: Vec<String> = declaration.key.iter().map(show).collect();
    let message = match indices.len() {
        0 => format!("`{name}` has no indices: write `{name}`"),
        1 => format!("`{name}` has one index: write `{name}[{}]`", indices[0]),
        count => format!("`{name}` has {count} indices: write `{name}[{}]`", indices.join(", ")),
    };
    Error::new_spanned(given, message)
}
