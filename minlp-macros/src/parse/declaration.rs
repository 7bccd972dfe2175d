//! `param`, `var` and `expr`, each after its keyword.
//!
//! A mistake that comes after the type is added to `errors`, and the field is kept for the code that uses it.

use proc_macro2::{Delimiter, TokenTree};
use syn::{Attribute, Error, Result, parse_quote};

use super::cursor::{Cursor, inside};
use super::{clause, formula, rust};
use crate::syntax::{Clause, Formula, Param, Shape, Statement, Var};
use crate::tokens::or_report;

pub fn param(attributes: Vec<Attribute>, mut input: Cursor, errors: &mut Vec<Error>) -> Result<Param> {
    let name = input.name("param price: f64;")?;
    if !input.eat(":") {
        return Err(
            input.error(format!("a `param` needs a type, as in `param {name}: f64;` or `: Vec<f64>`"))
        );
    }
    let ty = rust::parse(input.cut_type(|next| next.at("=")))?;
    let default = input
        .eat("=")
        .then(|| or_report(rust::parse(input), errors).unwrap_or(parse_quote!(::core::unreachable!())));
    Ok(Param { attributes, name, ty, default })
}

pub fn var(mut input: Cursor, errors: &mut Vec<Error>) -> Result<Statement> {
    let name = input.name("var x: f64;")?;
    let clauses = indices(&mut input)?;
    if !input.eat(":") {
        return Err(
            input.error("a `var` needs a type: write `: f64`, `: bool` or an integer type such as `: u32`")
        );
    }
    let is_start = |next: &Cursor| next.at(",") || next.at_word("start");
    let ty = rust::parse(input.cut_type(|next| {
        is_start(next)
            || next.at_word("in")
            || next.at_word("or")
            || ["=", ">=", "<="].iter().any(|op| next.at(op))
    }))?;
    let mut var = Var { name, clauses, ty, domain: None, or_zero: false, start: None };
    or_report(range_and_start(input, &mut var), errors);
    Ok(Statement::Var(Box::new(var)))
}

fn range_and_start(mut input: Cursor, var: &mut Var) -> Result<()> {
    if input.eat_word("in") {
        var.domain =
            Some(rust::parse(input.cut(|next| next.at(",") || next.at_word("or") || is_late_start(next)))?);
        var.or_zero = or_zero(&mut input)?;
    }
    if input.eat(",") && !input.is_empty() {
        if !input.eat_word("start") {
            return Err(input.error("expected `start`, as in `, start 1.0`"));
        }
        input.eat("=");
        var.start = Some(formula::whole(input)?);
    } else {
        input.finish("write a range as `in 0.0..=1.0`, and then a start as `, start 0.5`")?;
    }
    Ok(())
}

/// Whether this is a start that lacks its comma, and not data that is called `start`.
fn is_late_start(next: &Cursor) -> bool {
    next.at_word("start")
        && match next.rest.get(1) {
            Some(TokenTree::Ident(word)) => word != "or" && word != "as",
            other => matches!(other, Some(TokenTree::Literal(_))),
        }
}

fn or_zero(input: &mut Cursor) -> Result<bool> {
    if !input.eat_word("or") {
        return Ok(false);
    }
    let other = input.cut(|next| next.at(","));
    match formula::whole(other) {
        Ok(Formula { shape: Shape::Number(0.0), .. }) => Ok(true),
        _ => Err(other.error("a semicontinuous variable is in its range or 0: write `or 0`")),
    }
}

pub fn expr(mut input: Cursor, errors: &mut Vec<Error>) -> Result<Statement> {
    let name = input.name("expr cost = 2 * x;")?;
    let clauses = indices(&mut input)?;
    if input.at(":") && input.rest.get(1).is_some_and(|ty| ty.to_string() == "f64") {
        input.advance(2);
    }
    if !input.eat("=") {
        return Err(input.error(format!("expected `=`, as in `expr {name} = ..;`; its type is always `f64`")));
    }
    let zero = Formula { shape: Shape::Number(0.0), tokens: Vec::new() };
    Ok(Statement::Expr { name, clauses, formula: or_report(formula::whole(input), errors).unwrap_or(zero) })
}

pub fn indices(input: &mut Cursor) -> Result<Vec<Clause>> {
    input.eat_group(Delimiter::Bracket).map_or(Ok(Vec::new()), |group| inside(group, clause::list))
}
