//! Calls: the functions of the language, in both spellings, and the user's own.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::{Error, Result};

use super::domain::Entries;
use super::formula::as_rust;
use super::scope::Scope;
use crate::model::{Argument, Call, Degree, Fold, Items, Kind, Term};
use crate::syntax::{Arguments, Clause, Formula, Shape};
use crate::tokens::{error_on, is_word, stream, text};

/// The functions of one argument, by their names in the core. A model writes them in lower case.
const UNARY: [&str; 17] = [
    "Exp", "Ln", "Log10", "Log2", "Abs", "Sin", "Cos", "Tan", "Asin", "Acos", "Atan", "Sinh", "Cosh", "Tanh",
    "Asinh", "Acosh", "Atanh",
];

/// Methods that are the language's own on a formula of variables, and Rust's on data.
const ROUNDINGS: [&str; 3] = ["floor", "ceil", "round"];

/// The names of the language's functions.
pub fn function_names() -> impl Iterator<Item = String> {
    let others = ["sqrt", "atan2", "min", "max", "sum", "prod", "piecewise"];
    UNARY.into_iter().chain(others).map(str::to_lowercase)
}

/// What to write for a method of Rust's numbers that formulas lack.
fn in_place_of(method: &Ident) -> &'static str {
    match method.to_string().as_str() {
        "trunc" => "write `x.max(0).floor() + x.min(0).ceil()`",
        "fract" => "write `x - x.floor()`",
        "div_ceil" => "write `(x / y).ceil()`",
        "div_euclid" => "write `(x / y).floor()`",
        "rem_euclid" => "write `x - y * (x / y).floor()`",
        "abs_diff" => "write `abs(x - y)`",
        "cbrt" => "write `x^(1/3)`",
        _ => {
            "write it with the functions of the language, or in a function that is generic over `minlp::Real`"
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Builtin {
    Unary(&'static str),
    Binary(&'static str),
    Power(f64),
    Exp2,
    Log,
    Hypot,
    Clamp,
    Fold(Fold),
    Piecewise,
}

impl Builtin {
    fn named(name: &Ident, is_method: bool) -> Option<Self> {
        let name = name.to_string();
        Some(match name.as_str() {
            "sqrt" => Self::Power(0.5),
            "atan2" => Self::Binary("Atan2"),
            "min" => Self::Fold(Fold::Min),
            "max" => Self::Fold(Fold::Max),
            "sum" if !is_method => Self::Fold(Fold::Sum),
            "prod" if !is_method => Self::Fold(Fold::Product),
            "piecewise" if !is_method => Self::Piecewise,
            "powi" | "powf" | "pow" if is_method => Self::Binary("Pow"),
            "recip" if is_method => Self::Power(-1.0),
            "exp2" if is_method => Self::Exp2,
            "log" if is_method => Self::Log,
            "hypot" if is_method => Self::Hypot,
            "clamp" if is_method => Self::Clamp,
            _ => Self::Unary(UNARY.into_iter().find(|unary| unary.to_lowercase() == name)?),
        })
    }

    /// The function that `callee` names, alone or as `f64::name`, with that name.
    fn called(callee: &Formula) -> Option<(Self, &Ident)> {
        match &callee.tokens[..] {
            [TokenTree::Ident(name)] => Some((Self::named(name, false)?, name)),
            [ty, _, _, TokenTree::Ident(name)] if is_word(ty, "f64") => {
                Some((Self::named(name, true)?, name))
            }
            _ => None,
        }
    }

    /// How many arguments it takes as a method, the receiver included.
    fn arity(self) -> usize {
        match self {
            Self::Unary(_) | Self::Power(_) | Self::Exp2 => 1,
            Self::Clamp => 3,
            _ => 2,
        }
    }

    /// `operands` are as many as [`Self::arity`] says.
    fn apply(self, mut operands: Vec<Term>) -> Term {
        let power = |base, exponent| Term::operator("Pow", vec![base, Term::number(exponent)]);
        match self {
            Self::Unary(name) | Self::Binary(name) => Term::operator(name, operands),
            Self::Power(exponent) => power(operands.remove(0), exponent),
            Self::Exp2 => Term::operator("Pow", vec![Term::number(2.0), operands.remove(0)]),
            Self::Log => {
                let logarithms = operands.into_iter().map(|operand| Term::operator("Ln", vec![operand]));
                Term::product([false, true].into_iter().zip(logarithms).collect())
            }
            Self::Hypot => {
                power(Term::sum(operands.into_iter().map(|side| (false, power(side, 2.0))).collect()), 0.5)
            }
            Self::Clamp => {
                let upper = operands.remove(2);
                Self::Fold(Fold::Min).apply(vec![Self::Fold(Fold::Max).apply(operands), upper])
            }
            Self::Fold(fold) => Term::fold(fold, Items::Listed(operands)),
            Self::Piecewise => operands.remove(0),
        }
    }
}

/// Whether a call of `callee` must be mathematics, as one of `max`, which Rust programs import, need not be.
pub fn is_not_rust(callee: &Formula) -> bool {
    let is_own = |builtin| !matches!(builtin, Builtin::Fold(Fold::Min | Fold::Max) | Builtin::Unary("Abs"));
    callee.tokens.len() == 1 && Builtin::called(callee).is_some_and(|(builtin, _)| is_own(builtin))
}

/// The argument and the function, if `formula` applies one of the language's that takes no other.
pub fn as_unary(formula: &Formula) -> Option<(&Formula, impl Fn(Term) -> Term)> {
    let (builtin, argument) = match &formula.shape {
        Shape::Call(callee, Arguments::Listed(listed)) if listed.len() == 1 => {
            (Builtin::called(callee)?.0, &listed[0])
        }
        Shape::Method(receiver, name, _, Arguments::Listed(listed)) if listed.is_empty() => {
            (Builtin::named(name, true)?, &**receiver)
        }
        _ => return None,
    };
    (builtin.arity() == 1).then_some((argument, move |term| builtin.apply(vec![term])))
}

impl Scope {
    pub fn function(&mut self, whole: &Formula, callee: &Formula, arguments: &Arguments) -> Result<Term> {
        let listed = if let Arguments::Listed(listed) = arguments { &listed[..] } else { &[] };
        if let Some(term) = self.vector_function(whole, callee, arguments)? {
            return Ok(term);
        }
        let Some((builtin, name)) = Builtin::called(callee) else {
            return self.user_function(whole, callee, arguments);
        };
        if let (Builtin::Fold(Fold::Sum), Arguments::Generated(body, clauses)) = (builtin, arguments) {
            return self.filtered_sum(body, clauses);
        }
        let usage = |form: &str| Err(error_on(&whole.tokens, format!("write `{name}({form})`")));
        match (builtin, listed) {
            (Builtin::Fold(fold), [data]) if !self.is_vector(data) && !self.is_scalar(data) => {
                Ok(Term::fold(fold, Items::Vector(Box::new(self.vector(data, false)?))))
            }
            (Builtin::Fold(fold), _) => match (self.items(arguments)?, fold) {
                (Items::Listed(_), Fold::Sum | Fold::Product) => usage("term for i in 0..n"),
                (Items::Listed(terms), _) if terms.len() < 2 => {
                    usage(&format!("a, b)` or `{name}(term for i in 0..n"))
                }
                (items, _) => Ok(Term::fold(fold, items)),
            },
            (Builtin::Piecewise, [argument, curve]) => {
                let argument = self.term(argument)?;
                let points = self.list(&as_rust(curve)?, Entries::Points, "a curve")?;
                let source = text(stream(&curve.tokens)).trim_start_matches('&').to_owned();
                let degree = argument.degree.curved();
                Ok(Term { kind: Kind::Piecewise(Box::new(argument), Box::new(points), source), degree })
            }
            (Builtin::Piecewise, _) => usage("x, &curve"),
            _ if listed.len() == builtin.arity() => Ok(builtin.apply(self.terms(listed)?)),
            _ => usage(["x", "a, b", "x, low, high"][builtin.arity() - 1]),
        }
    }

    /// A sum whose filters may use variables: a term then counts where they hold.
    fn filtered_sum(&mut self, body: &Formula, clauses: &[Clause]) -> Result<Term> {
        self.within(|scope| {
            let (loops, conditions) = scope.loops_with_conditions(clauses)?;
            let only_if = |term: Term, condition| Term {
                degree: Degree::Linear.times(term.degree),
                kind: Kind::If(condition, Box::new(term), Box::new(Term::number(0.0))),
            };
            let term = conditions.into_iter().rev().fold(scope.term(body)?, only_if);
            Ok(Term::fold(Fold::Sum, Items::Generated(loops, Box::new(term))))
        })
    }

    fn user_function(&mut self, whole: &Formula, callee: &Formula, arguments: &Arguments) -> Result<Term> {
        if !self.any_is_mathematics(arguments) {
            return self.leaf(whole);
        }
        let name = text(stream(&callee.tokens));
        let Arguments::Listed(listed) = arguments else {
            let message = format!(
                "only `sum`, `prod`, `min`, `max` and `norm` take a `for`; for a slice write `{name}(&[.. for ..])`"
            );
            return Err(error_on(&callee.tokens, message));
        };
        if !matches!(as_rust(callee)?, syn::Expr::Path(_)) {
            return Err(error_on(
                &callee.tokens,
                "only a named function, generic over `minlp::Real`, takes variables",
            ));
        }
        self.call(name, stream(&callee.tokens), None, listed)
    }

    pub fn method(&mut self, whole: &Formula) -> Result<Term> {
        let Shape::Method(receiver, name, turbofish, arguments) = &whole.shape else {
            return self.leaf(whole);
        };
        let Arguments::Listed(listed) = arguments else {
            return Err(Error::new(name.span(), "a method takes no `for`; write `sum(.. for ..)`"));
        };
        let builtin = Builtin::named(name, true);
        if let Some(builtin) = builtin.filter(|builtin| builtin.arity() == 1 + listed.len()) {
            let operands = std::iter::once(&**receiver).chain(listed);
            return Ok(builtin.apply(self.terms(operands)?));
        }
        if !self.is_mathematics(whole) {
            return self.leaf(whole);
        }
        let (call, is_continuous) = self.watching_continuity(|scope| {
            scope.call(text(name), quote!(#name #turbofish), Some(receiver), listed)
        });
        let mut call = call?;
        if let Kind::Call(Call { arguments, .. }) = &mut call.kind
            && ROUNDINGS.iter().any(|rounding| name == rounding)
            && let [Argument::One { term, .. }] = &mut arguments[..]
            && !term.is_data()
        {
            let argument = Box::new(std::mem::replace(term, Term::number(0.0)));
            return Ok(Term { kind: Kind::Rounded(name.clone(), argument), degree: Degree::Nonlinear });
        }
        self.met_continuous |= is_continuous;
        match &call.kind {
            Kind::Call(Call { arguments, .. }) if arguments[0].degree() != Degree::Data => {
                let message = match (builtin, &arguments[0]) {
                    (_, Argument::Many { .. }) => {
                        "a family has no such method here: write `sum(x)`, `dot(a, x)`, `norm(x)` or \
                         `sum(x[i] for i in x.keys())`"
                            .into()
                    }
                    (Some(builtin), _) => {
                        format!("write `x.{name}({})`", ["", "y", "low, high"][builtin.arity() - 1])
                    }
                    _ if ROUNDINGS.iter().any(|rounding| name == rounding) => format!("write `x.{name}()`"),
                    _ => format!("formulas have no method `{name}`; {}", in_place_of(name)),
                };
                Err(Error::new(name.span(), message))
            }
            _ => Ok(call),
        }
    }

    fn call(
        &mut self,
        name: String,
        callee: TokenStream,
        receiver: Option<&Formula>,
        listed: &[Formula],
    ) -> Result<Term> {
        let arguments = receiver.into_iter().chain(listed).map(|argument| self.argument(argument));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        let degree = arguments.iter().map(Argument::degree).max().unwrap_or(Degree::Data).curved();
        let call =
            Call { name, callee, is_method: receiver.is_some(), arguments, suffix: TokenStream::new() };
        Ok(Term { kind: Kind::Call(call), degree })
    }

    fn argument(&mut self, whole: &Formula) -> Result<Argument> {
        let (formula, is_borrowed) = match &whole.shape {
            Shape::Reference(inner) => (&**inner, true),
            _ => (whole, false),
        };
        if let Some(items) = self.family(formula)? {
            return Ok(Argument::Many { items, is_borrowed });
        }
        let is_arithmetic = |shape: &Shape| matches!(shape, Shape::Terms(_) | Shape::Factors(_));
        let is_arithmetic = is_arithmetic(&formula.shape)
            || matches!(&formula.shape, Shape::Group(inner) if is_arithmetic(&inner.shape));
        let is_mathematics =
            self.is_mathematics(formula) || as_rust(formula).is_ok_and(|rust| self.mentions_variable(&rust));
        if !matches!(formula.shape, Shape::Array(_)) && self.is_vector(formula) {
            let items = Items::Vector(Box::new(self.vector(formula, false)?));
            return Ok(Argument::Many { items, is_borrowed });
        }
        Ok(match &formula.shape {
            Shape::Array(items) if is_mathematics => {
                Argument::Many { items: self.items(items)?, is_borrowed }
            }
            _ if is_mathematics || (is_arithmetic && !is_borrowed) => {
                Argument::One { term: self.term(formula)?, is_borrowed }
            }
            _ => {
                let value = self.within(|scope| scope.plain(&as_rust(whole)?, "plain Rust"))?;
                Argument::Data { value: Box::new(value), source: text(stream(&whole.tokens)), is_borrowed }
            }
        })
    }

    /// All the entries of a family, if `formula` is the name of one.
    pub fn family(&mut self, formula: &Formula) -> Result<Option<Items>> {
        let Shape::Name(name) = &formula.shape else { return Ok(None) };
        let family = self.declaration(name)?.filter(|declaration| !declaration.key.is_empty()).cloned();
        self.met_continuous |= family.as_ref().is_some_and(|family| family.is_continuous);
        Ok(family.map(|family| Items::Family(family.handle, family.degree.max(Degree::Linear))))
    }

    pub fn items(&mut self, arguments: &Arguments) -> Result<Items> {
        match arguments {
            Arguments::Generated(body, clauses) => self.within(|scope| {
                Ok(Items::Generated(scope.loops(clauses, false)?, Box::new(scope.term(body)?)))
            }),
            Arguments::Listed(listed) => match &listed[..] {
                [only] if self.is_vector(only) => Ok(Items::Vector(Box::new(self.vector(only, false)?))),
                _ => self.terms(listed).map(Items::Listed),
            },
        }
    }

    fn terms<'a>(&mut self, formulas: impl IntoIterator<Item = &'a Formula>) -> Result<Vec<Term>> {
        formulas.into_iter().map(|formula| self.term(formula)).collect()
    }
}
