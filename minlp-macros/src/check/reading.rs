//! How far the mathematics of a number in a range reaches, and whether Rust would read it otherwise.

use proc_macro2::Ident;
use syn::{BinOp, Block, Expr, ExprCall, ExprMethodCall, Stmt, UnOp};

use super::plain::bare;
use super::precedence::tightness;
use crate::tokens::{is_number_type, text};

/// The methods of an `Amount` that take no argument.
const UNARY_METHODS: &str = "abs floor ceil round trunc sqrt cbrt recip exp exp2 ln log2 log10 \
                             sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh";

/// The operator of an expression whose meaning is furthest from Rust's.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Departure {
    None,
    /// Rust gives the same number, unless it overflows.
    Arithmetic,
    Quotient,
    Power,
}

impl Departure {
    /// `None`, unless it is at least `least`.
    fn or_none_below(self, least: Self) -> Self {
        if self >= least { self } else { Self::None }
    }
}

pub fn furthest<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> Departure {
    parts.into_iter().map(departure).max().unwrap_or(Departure::None)
}

/// Where a Rust type is called for, `/` is Rust's, and only a power is read otherwise.
fn power_among<'a>(parts: impl IntoIterator<Item = &'a Expr>) -> Departure {
    furthest(parts).or_none_below(Departure::Power)
}

pub fn departure(expr: &Expr) -> Departure {
    match bare(expr) {
        Expr::Binary(binary) => {
            let operands = [&*binary.left, &*binary.right];
            match binary.op {
                BinOp::BitXor(_) => Departure::Power,
                BinOp::Div(_) => furthest(operands).max(Departure::Quotient),
                op if is_arithmetic(&op) => furthest(operands).max(Departure::Arithmetic),
                op if tightness(&op).is_some() => power_among(operands),
                _ => Departure::None,
            }
        }
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => departure(&unary.expr),
        Expr::Cast(cast) if text(&cast.ty) != "char" => departure(&cast.expr),
        Expr::MethodCall(call) => {
            let (receiver, arguments) = (departure(&call.receiver), furthest(&call.args));
            match method_kind(call) {
                MethodKind::OfAmounts => receiver.max(arguments),
                MethodKind::WholePower => receiver.max(arguments.or_none_below(Departure::Power)),
                MethodKind::Other => receiver.max(arguments).or_none_below(Departure::Power),
            }
            .or_none_below(Departure::Quotient)
        }
        Expr::Call(call) if extreme(call).is_some() => {
            furthest(&call.args).or_none_below(Departure::Quotient)
        }
        Expr::Call(call) => power_among(&call.args),
        Expr::Field(field) => power_among([&*field.base]),
        Expr::Range(range) => power_among(range.start.iter().chain(&range.end).map(|end| &**end)),
        Expr::Index(index) => match bare(&index.expr) {
            Expr::Array(array) if !matches!(bare(&index.index), Expr::Range(_)) => {
                furthest(&array.elems).or_none_below(Departure::Quotient)
            }
            _ => Departure::None,
        },
        other => furthest(branches(other)).or_none_below(Departure::Quotient),
    }
}

pub fn is_arithmetic(op: &BinOp) -> bool {
    matches!(
        op,
        BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) | BinOp::BitXor(_)
    )
}

pub enum MethodKind {
    OfAmounts,
    /// Its receiver is an amount, and its argument an integer of Rust's.
    WholePower,
    Other,
}

pub fn method_kind(call: &ExprMethodCall) -> MethodKind {
    match (call.method.to_string().as_str(), call.args.len()) {
        _ if call.turbofish.is_some() => MethodKind::Other,
        ("min" | "max" | "powf", 1) | ("clamp", 2) => MethodKind::OfAmounts,
        ("pow" | "powi", 1) => MethodKind::WholePower,
        (name, 0) if UNARY_METHODS.split(' ').any(|known| known == name) => MethodKind::OfAmounts,
        _ => MethodKind::Other,
    }
}

/// The last two names of the function's path. The first is empty for a bare name.
fn callee(call: &ExprCall) -> Option<(String, &Ident)> {
    let Expr::Path(path) = &*call.func else { return None };
    let mut names = path.path.segments.iter().rev().map(|segment| &segment.ident);
    let name = names.next().filter(|_| path.qself.is_none())?;
    Some((names.next().map(text).unwrap_or_default(), name))
}

/// The name, if it is a call of the `min` or `max` of two numbers.
pub fn extreme(call: &ExprCall) -> Option<&Ident> {
    let (owner, name) = callee(call)?;
    let is_standard = ["", "cmp", "f64"].contains(&owner.as_str());
    (is_standard && call.args.len() == 2 && (name == "min" || name == "max")).then_some(name)
}

/// The type, if it is a call such as `f64::from(n)`.
pub fn conversion(call: &ExprCall) -> Option<Ident> {
    let (owner, name) = callee(call)?;
    (name == "from" && is_number_type(&owner) && call.args.len() == 1)
        .then(|| Ident::new(&owner, name.span()))
}

/// The expressions that may give an `if`, a `match` or a block its value.
pub fn branches(expr: &Expr) -> Vec<&Expr> {
    fn tail(block: &Block) -> Option<&Expr> {
        if let Stmt::Expr(tail, None) = block.stmts.last()? { Some(tail) } else { None }
    }
    match expr {
        Expr::If(choice) => tail(&choice.then_branch)
            .into_iter()
            .chain(choice.else_branch.iter().map(|other| &*other.1))
            .collect(),
        Expr::Match(choice) => choice.arms.iter().map(|arm| &*arm.body).collect(),
        Expr::Block(block) if block.label.is_none() => tail(&block.block).into_iter().collect(),
        _ => Vec::new(),
    }
}
