//! Reads a model's syntax. A statement with a mistake is left out, so that the others are still checked.

mod clause;
mod condition;
mod constraint;
mod cursor;
mod declaration;
mod formula;
mod rust;

use std::collections::HashSet;

pub use condition::logic;
use proc_macro2::{Delimiter, Group, Ident, TokenTree};
pub use rust::expression;
use syn::{DeriveInput, Error, Result, Stmt};

use crate::limits;
use crate::syntax::{Model, Statement};
use crate::tokens::{as_group, children, is_symbol, is_word, stream};
use cursor::{Cursor, inside};

const FORMS: &str = "`param`, `let`, `var`, `expr`, `minimize`, `maximize` or `subject to { .. }`";

/// The tokens of each model.
pub fn models(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    let models = tokens.split_inclusive(|token| as_group(token, Delimiter::Brace).is_some());
    models
        .map(|tokens| &tokens[usize::from(is_symbol(&tokens[0], ';'))..])
        .filter(|tokens| !tokens.is_empty())
}

/// A model, and the mistakes in its statements.
pub fn model(tokens: &[TokenTree]) -> Result<(Model, Vec<Error>)> {
    let expected = || Error::new(tokens[0].span(), "expected a model, written `model Name { .. }`");
    let (body, header) = tokens.split_last().ok_or_else(expected)?;
    let keyword = header.iter().position(|token| is_word(token, "model")).ok_or_else(expected)?;
    let body = as_group(body, Delimiter::Brace).ok_or_else(expected)?;
    let attribute_count = header.chunks(2).take_while(|pair| is_symbol(&pair[0], '#')).count();
    header.chunks(2).take(attribute_count).try_for_each(limits::check)?;
    limits::check(header.get(2 * attribute_count..).unwrap_or_default())?;

    let mut as_struct = header.to_vec();
    as_struct[keyword] = Ident::new("struct", header[keyword].span()).into();
    let mut fields = Group::new(Delimiter::Brace, Default::default());
    fields.set_span(body.span());
    as_struct.push(fields.into());
    let header: DeriveInput = syn::parse2(stream(&as_struct))?;

    let mut model = Model { header, params: Vec::new(), statements: Vec::new(), called: HashSet::new() };
    let mut errors = Vec::new();
    inside(body, |mut input| {
        while !input.is_empty() {
            let outcome = statement(&mut input, &mut model, &mut errors);
            errors.extend(outcome.err());
        }
    });
    model.called = called_names(body);
    Ok((model, errors))
}

fn called_names(body: &Group) -> HashSet<String> {
    let (mut called, mut pending) = (HashSet::new(), vec![children(body)]);
    while let Some(tokens) = pending.pop() {
        for (at, token) in tokens.iter().enumerate() {
            let after = Cursor { rest: &tokens[at + 1..], end: token.span() };
            match token {
                TokenTree::Group(group) => pending.push(children(group)),
                TokenTree::Ident(name)
                    if after.at("::") || { after }.eat_group(Delimiter::Parenthesis).is_some() =>
                {
                    called.insert(name.to_string());
                }
                _ => {}
            }
        }
    }
    called
}

/// Adds the next statement to `model`, and moves past it even if it has a mistake.
fn statement(input: &mut Cursor, model: &mut Model, errors: &mut Vec<Error>) -> Result<()> {
    let attributes = checked_attributes(input);
    if input.eat_word("subject") {
        let has_to = input.eat_word("to");
        let misspelt = input.error("write `subject to { .. }`");
        input.cut_before_braces();
        let block = input.eat_group(Delimiter::Brace).filter(|_| has_to).ok_or(misspelt)?;
        let attributes = attributes?;
        for mut constraint in constraint::block(block, errors) {
            let mut own = std::mem::take(&mut constraint.attributes);
            own.extend(attributes.iter().cloned());
            model.statements.push((own, Statement::Constraint(constraint)));
        }
        return Ok(());
    }
    let whole = *input;
    let mut own = input.cut(|next| next.at(";") || is_subject_to(next));
    input.eat(";");
    let attributes = attributes?;
    limits::check(own.rest)?;
    let then = own;
    let is_later = own.eat_word("then");
    if is_later && !["minimize", "maximize"].iter().any(|sense| own.at_word(sense)) {
        return Err(then.error("write `then minimize ..;` or `then maximize ..;`"));
    }
    let Some(first) = own.advance(1).first() else { return Ok(()) };
    let statement = match first {
        TokenTree::Ident(keyword) if keyword == "param" => {
            model.params.push(declaration::param(attributes, own, errors)?);
            return Ok(());
        }
        TokenTree::Ident(keyword) if keyword == "var" => declaration::var(own, errors)?,
        TokenTree::Ident(keyword) if keyword == "expr" => declaration::expr(own, errors)?,
        TokenTree::Ident(keyword) if keyword == "minimize" || keyword == "maximize" => {
            Statement::Objective { keyword: keyword.clone(), is_later, formula: formula::whole(own)? }
        }
        _ => match is_word(first, "let").then(|| rust::parse(Cursor { rest: input.since(whole), ..own })) {
            Some(Ok(Stmt::Local(local))) => Statement::Let(Box::new(local)),
            Some(Err(error)) => return Err(error),
            _ => return Err(unknown_statement(first, own)),
        },
    };
    model.statements.push((attributes, statement));
    Ok(())
}

fn is_subject_to(next: &Cursor) -> bool {
    matches!(next.rest, [subject, to, ..] if is_word(subject, "subject") && is_word(to, "to"))
}

fn checked_attributes(input: &mut Cursor) -> Result<Vec<syn::Attribute>> {
    let start = *input;
    while input.at("#") {
        limits::check(input.advance(2))?;
    }
    rust::with(Cursor { rest: input.since(start), end: input.span() }, syn::Attribute::parse_outer)
}

fn unknown_statement(first: &TokenTree, mut rest: Cursor) -> Error {
    rest.cut(|next| next.at("<=") || next.at(">=") || next.at("=="));
    let message = match first.to_string().as_str() {
        "minimise" | "min" => "write `minimize`".into(),
        "maximise" | "max" => "write `maximize`".into(),
        "for" => "write a loop inside `subject to { .. }`, and a family as `var x[i in 0..n]: f64;`".into(),
        _ if !rest.is_empty() => "write constraints inside `subject to { .. }`".into(),
        _ => format!("expected {FORMS}"),
    };
    Error::new(first.span(), message)
}
