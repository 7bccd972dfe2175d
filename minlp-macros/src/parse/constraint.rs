//! Constraints, and the logic around them.

use proc_macro2::{Delimiter, Group, TokenTree};
use syn::{Error, Result, Stmt};

use super::cursor::{Cursor, inside};
use super::{checked_attributes, clause, condition, declaration, formula, rust};
use crate::limits;
use crate::syntax::{Body, Clause, Comparison, Constraint, Let, Shape};
use crate::tokens::{as_group, error_on, stream, text};

/// The constraints of a `subject to`. Those with a mistake are left out.
pub fn block(group: &Group, errors: &mut Vec<Error>) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    inside(group, |mut input| {
        while !input.is_empty() {
            match next_constraint(&mut input, limits::check) {
                Ok(constraint) => constraints.extend(constraint),
                Err(error) => errors.push(error),
            }
        }
    });
    // The names of a `let` end with the block.
    if let Some(first) = constraints.iter().position(|constraint| matches!(constraint.body, Body::Let(_))) {
        let rest = constraints.split_off(first);
        constraints.push(unnamed(Body::Sequence(rest)));
    }
    constraints
}

fn unnamed(body: Body) -> Constraint {
    Constraint { attributes: Vec::new(), name: None, clauses: Vec::new(), body, text: String::new() }
}

/// Moves past the next constraint even if it has a mistake, or `check` refuses its tokens.
fn next_constraint(input: &mut Cursor, check: fn(&[TokenTree]) -> Result<()>) -> Result<Option<Constraint>> {
    let attributes = checked_attributes(input);
    let own = cut_constraint(input);
    check(own.rest)?;
    let attributes = attributes?;
    (!own.is_empty()).then(|| Ok(Constraint { attributes, ..constraint(own)? })).transpose()
}

/// The constraints in the braces that come next.
fn branch(input: &mut Cursor) -> Result<Vec<Constraint>> {
    let missing = input.error("expected constraints in braces, as in `{ x <= 1 }`");
    inside(input.eat_group(Delimiter::Brace).ok_or(missing)?, |mut input| {
        let mut constraints = Vec::new();
        while !input.is_empty() {
            constraints.extend(next_constraint(&mut input, |_| Ok(()))?);
        }
        Ok(constraints)
    })
}

/// Cuts off one constraint, and passes over its `;`, which may be left out after a branch or a loop.
fn cut_constraint<'a>(input: &mut Cursor<'a>) -> Cursor<'a> {
    let start = *input;
    skip_label(input);
    if input.at_word("for") {
        if loop_header(input).is_err() {
            input.cut(|next| next.at(";") || at_braces(next));
        }
        input.eat_group(Delimiter::Brace);
    } else if !skip_branches(input) || (input.at_word("for") && loop_header(&mut { *input }).is_err()) {
        input.cut(|next| next.at(";"));
    }
    let own = Cursor { rest: input.since(start), end: input.span() };
    input.eat(";");
    own
}

fn at_braces(input: &Cursor) -> bool {
    input.rest.first().is_some_and(|token| as_group(token, Delimiter::Brace).is_some())
}

/// Passes over `name[indices]:`, if that is next. The name may be a keyword.
fn skip_label(input: &mut Cursor) -> bool {
    let mut ahead = *input;
    let has_name = matches!(ahead.rest.first(), Some(TokenTree::Ident(_)));
    ahead.advance(usize::from(has_name));
    let has_indices = ahead.eat_group(Delimiter::Bracket).is_some();
    let is_pattern = has_indices && (input.at_word("let") || input.at_word("for"));
    let has_label = (has_name || has_indices) && !is_pattern && ahead.at_colon();
    if has_label {
        *input = ahead;
        input.advance(1);
    }
    has_label
}

/// Passes over `for clauses`, up to the braces of the loop. Those are the first that the clauses do not need.
fn loop_header(input: &mut Cursor) -> Result<Vec<Clause>> {
    let mut start = *input;
    start.advance(1);
    let (mut ahead, mut first_error) = (start, None);
    loop {
        ahead.cut(|next| next.at(";") || at_braces(next));
        if !at_braces(&ahead) {
            return Err(first_error.unwrap_or_else(|| input.error("write a loop as `for i in 0..n { .. }`")));
        }
        let (header, at_body) = (Cursor { rest: ahead.since(start), end: ahead.span() }, ahead);
        ahead.advance(1);
        if matches!(header.rest.last(), Some(TokenTree::Punct(_))) || ahead.at(".") || ahead.at_word("else") {
            continue;
        }
        match limits::check(header.rest).and_then(|()| clause::list(header)) {
            Ok(clauses) => {
                *input = at_body;
                return Ok(clauses);
            }
            Err(error) => first_error = first_error.or(Some(error)),
        }
    }
}

/// Passes over an `if`, `match`, `either` or block of constraints, if that is next and does not begin a formula.
fn skip_branches(input: &mut Cursor) -> bool {
    let mut ahead = *input;
    let has_header = input.at_word("if") || input.at_word("match");
    ahead.eat_word("either");
    if !has_header && !at_braces(&ahead) {
        return false;
    }
    loop {
        if ahead.eat_word("if") && ahead.at_word("let") {
            ahead.cut(|next| next.at("=") || next.at(";"));
        }
        ahead.cut(|next| next.at(";") || at_braces(next));
        if ahead.eat_group(Delimiter::Brace).is_none() || !(ahead.eat_word("else") || ahead.eat_word("or")) {
            break;
        }
    }
    let begins_another = ahead.at(";") || ahead.at("#") || (ahead.at("!") && !ahead.at("!="));
    let goes_on =
        ahead.at_word("as") || (matches!(ahead.rest.first(), Some(TokenTree::Punct(_))) && !begins_another);
    if !goes_on {
        *input = ahead;
    }
    !goes_on
}

fn constraint(mut input: Cursor) -> Result<Constraint> {
    let (mut name, mut clauses) = (None, Vec::new());
    if skip_label(&mut { input }) {
        if let [TokenTree::Ident(word), ..] = input.rest {
            name = Some(word.clone());
            input.advance(1);
        }
        clauses = declaration::indices(&mut input)?;
        input.advance(1);
    } else if input.at_word("let") {
        return Ok(unnamed(Body::Let(Box::new(binding(input)))));
    } else if let [TokenTree::Ident(word)] = input.rest
        && (word == "continue" || word == "break")
    {
        return Ok(unnamed(Body::Jump(word.clone())));
    }
    if input.at_word("for") {
        clauses.extend(loop_header(&mut input)?);
        return Ok(Constraint { name, clauses, ..unnamed(Body::Sequence(branch(&mut input)?)) });
    }
    let mut own = input.cut(|next| next.at_word("for"));
    if input.eat_word("for") {
        clauses.extend(clause::list(input)?);
    }
    let text = text(stream(own.rest));
    let body = if skip_branches(&mut { own }) { branches(&mut own)? } else { relation(&mut own)? };
    own.finish("expected an operator, or `;` to end the constraint")?;
    Ok(Constraint { name, clauses, text, ..unnamed(body) })
}

fn binding(mut input: Cursor) -> Let {
    let statement =
        [input.rest, &[proc_macro2::Punct::new(';', proc_macro2::Spacing::Alone).into()]].concat();
    let rust = rust::parse(Cursor { rest: &statement, ..input }).and_then(|statement| match statement {
        Stmt::Local(local) => Ok(local),
        _ => Err(input.error("write `let name = ..;`")),
    });
    input.advance(1);
    let name = input.eat_ident().filter(|_| input.eat("="));
    Let { rust, formula: name.map(|name| (name.clone(), formula::whole(input))) }
}

fn branches(input: &mut Cursor) -> Result<Body> {
    if input.eat_word("if") {
        let (condition, then) = (condition::before_branch(input)?, branch(input)?);
        let otherwise = match input.eat_word("else") {
            true if input.at_word("if") => vec![unnamed(branches(input)?)],
            true => branch(input)?,
            false => Vec::new(),
        };
        return Ok(Body::If(condition, then, otherwise));
    }
    if input.eat_word("match") {
        let (scrutinee, arms) = formula::arms(input, |input| match at_braces(input) {
            true => branch(input),
            false => Ok(vec![constraint(input.cut(|next| next.at(",")))?]),
        })?;
        return Ok(Body::Match(scrutinee, arms));
    }
    let keyword = *input;
    if !input.eat_word("either") {
        return Ok(Body::Block(branch(input)?));
    }
    let mut all = vec![branch(input)?];
    while input.eat_word("or") {
        all.push(branch(input)?);
    }
    if all.len() < 2 {
        return Err(keyword.error("`either` needs two or more branches: write `either { .. } or { .. }`"));
    }
    Ok(Body::Either(all))
}

fn relation(input: &mut Cursor) -> Result<Body> {
    let start = *input;
    let mut sides = vec![formula::next(input)?];
    let is_number =
        matches!(sides[0].shape, Shape::Number(_) | Shape::Terms(_) | Shape::Factors(_) | Shape::Power(..));
    let is_strict = input.at("!=")
        || (condition::at_relation(input) && !["<=", ">=", "=="].iter().any(|own| input.at(own)));
    if is_strict || condition::at_connective(input) || (input.is_empty() && !is_number) {
        input.advance(input.rest.len());
        return Ok(Body::Holds(start.rest.to_vec()));
    }
    let Some(first) = comparison(input)? else {
        return Err(input.error("expected `<=`, `>=` or `==`: a constraint compares two formulas"));
    };
    sides.push(formula::next(input)?);
    loop {
        let before = *input;
        match comparison(input)? {
            None => return Ok(Body::Relation(first, sides)),
            Some(next) if next == first && next != Comparison::Equal && sides.len() == 2 => {
                sides.push(formula::next(input)?);
            }
            Some(_) => {
                let message =
                    "the only chains are `low <= a <= high` and `high >= a >= low`; write two constraints";
                return Err(error_on(input.since(before), message));
            }
        }
    }
}

fn comparison(input: &mut Cursor) -> Result<Option<Comparison>> {
    const STRICT: &str = "only `<=` and `>=` make a chain; write two constraints";
    for (symbols, comparison) in
        [("<=", Comparison::AtMost), (">=", Comparison::AtLeast), ("==", Comparison::Equal)]
    {
        if input.eat(symbols) {
            return Ok(Some(comparison));
        }
    }
    let mistakes = [
        ("=<", "write `<=`"),
        ("=>", "write `>=`; for an implication, write `if on { .. }`"),
        ("=", "write `==` for an equality"),
        ("<", STRICT),
        (">", STRICT),
        ("!=", STRICT),
        ("&&", "write two constraints, with `;` between them"),
        ("||", "write `either { .. } or { .. }`"),
    ];
    match mistakes.into_iter().find(|(symbols, _)| input.at(symbols)) {
        Some((symbols, message)) => Err(error_on(input.advance(symbols.len()), message)),
        None => Ok(None),
    }
}
