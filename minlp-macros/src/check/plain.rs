//! Plain Rust in a model. It may not use a variable, and is rewritten in three ways.
//!
//! `&name` borrows the data itself, though the name may be bound to a reference. An index that may be a
//! reference compares, casts and bounds a range as its value does. Indexing into data is checked, and so
//! is a subtraction in a subscript or at the end of an index set.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Error, Expr, ExprBinary, ExprIndex, Local, Result, Stmt, UnOp};

use super::scope::{Meaning, Role, Scope};
use super::xor::mistaken_powers;
use crate::tokens::{beside, text};

/// The macros that give a branch no value.
const PANICS: [&str; 4] = ["panic", "unreachable", "unimplemented", "todo"];

/// Whether it is a method of a family that needs no values, and so gives data.
pub fn is_about_keys(method: &Ident) -> bool {
    ["keys", "len", "contains_key"].iter().any(|own| method == own)
}

/// The name, if the expression is just one.
pub fn as_name(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The expression without the parentheses around it.
pub fn bare(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr: inner, .. })
    | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

/// The name at the root of a chain of fields and indices.
fn root_name(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Field(field) => root_name(&field.base),
        Expr::Index(index) => root_name(&index.expr),
        other => as_name(other),
    }
}

/// Calls `method` through a `Probe`, which chooses an impl by the type of `subject`.
pub fn probe(subject: impl ToTokens, method: &str, span: Span) -> TokenStream {
    let method = Ident::new(method, beside(span));
    quote_spanned!(beside(span)=> (&&&&&__minlp::Probe(&(#subject))).#method())
}

impl Scope {
    /// `expr` as it is emitted. `position` says where it stands, for the error if it uses a variable.
    pub fn plain(&mut self, expr: &Expr, position: &str) -> Result<Expr> {
        self.rewritten(expr, position, |rewriter, expr| rewriter.visit_expr_mut(expr))
    }

    /// The same, with `visit` to say which parts of it are plain Rust.
    pub fn rewritten(
        &mut self,
        expr: &Expr,
        position: &str,
        visit: impl FnOnce(&mut Rewriter, &mut Expr),
    ) -> Result<Expr> {
        let mut expr = expr.clone();
        self.rewrite(position, |rewriter| visit(rewriter, &mut expr))?;
        Ok(expr)
    }

    /// The iterable that an index runs over. A named one is not used up.
    pub fn set(&mut self, expr: &Expr, position: &str) -> Result<Expr> {
        let is_named = root_name(expr).is_some();
        let (source, mut set) = (text(expr), expr.clone());
        self.rewrite(position, |rewriter| {
            if let Expr::Range(range) = &mut set {
                for end in range.start.iter_mut().chain(&mut range.end) {
                    rewriter.visit_expr_mut(end);
                    rewriter.peel_if_reference(end);
                    rewriter.check_subtractions(end, &source);
                }
            } else {
                rewriter.visit_expr_mut(&mut set);
            }
        })?;
        Ok(if is_named { Expr::Verbatim(probe(set, "items", expr.span())) } else { set })
    }

    /// A `let`, whose names are then in scope.
    pub fn local(&mut self, local: &Local) -> Result<TokenStream> {
        let mut local = local.clone();
        mistaken_powers(local.pat.to_token_stream(), &mut self.warnings);
        let init = local.init.as_mut();
        let checked = self.rewrite("a `let`", |rewriter| {
            init.into_iter().for_each(|init| rewriter.visit_local_init_mut(init))
        });
        self.bind_all(&local.pat, &Meaning::Let);
        checked.map(|()| local.into_token_stream())
    }

    pub fn mentions_variable(&mut self, expr: &Expr) -> bool {
        let count = self.warnings.len();
        let mentions = self.within(|scope| scope.plain(expr, "").is_err());
        self.warnings.truncate(count);
        mentions
    }

    fn rewrite(&mut self, position: &str, visit: impl FnOnce(&mut Rewriter)) -> Result<()> {
        let mut rewriter = Rewriter { scope: self, variable: None, in_closure: false, is_nested: false };
        visit(&mut rewriter);
        let Some((name, was_in_closure)) = rewriter.variable else { return Ok(()) };
        let what = match self.declaration(&name)? {
            Some(declaration) if declaration.role == Role::Expr => "a formula",
            Some(declaration) if declaration.role == Role::Continuous => "a continuous variable",
            _ => "a variable",
        };
        let advice = match position {
            _ if was_in_closure => {
                "a closure cannot use it; write `sum(x[i] for i in 0..n)`, and likewise `prod`, `min` and `max`"
            }
            "a `let`" if self.in_loop => "write `let name = formula;` for each formula",
            "a `let`" => "write `expr` to name a formula",
            "an index set" if self.family_named(&name).is_some() => {
                "write `x.keys()` for the keys of a family"
            }
            "a range" | "a catalogue" => "write a constraint in `subject to { .. }`",
            "a condition" => "write a `bool` variable, or a comparison such as `k == 2`",
            "a `match`" => "write `if k == 0 { .. } else if k == 1 { .. } else { .. }`",
            "plain Rust" => {
                "use it in a formula, or pass it to a function that is generic over `minlp::Real`"
            }
            "an index" => "a subscript takes data or an integer variable",
            _ => "use data here, and an `if` on the variable inside",
        };
        Err(Error::new(
            name.span(),
            format!("`{name}` is {what}, so it has no value yet for {position}: {advice}"),
        ))
    }
}

pub struct Rewriter<'a> {
    scope: &'a mut Scope,
    /// The first one that was met, and whether that was in a closure.
    variable: Option<(Ident, bool)>,
    /// Where `?` would not return from the model's own code.
    in_closure: bool,
    /// Inside an expression that has been searched for warnings as a whole.
    is_nested: bool,
}

impl Rewriter<'_> {
    pub fn meaning(&self, expr: &Expr) -> Option<&Meaning> {
        self.scope.get(as_name(expr)?)
    }

    fn may_be_reference(&self, expr: &Expr) -> bool {
        matches!(
            self.meaning(expr),
            Some(Meaning::Loose | Meaning::Key | Meaning::Lent(_) | Meaning::LentIndex(_))
        )
    }

    pub fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let mark = self.scope.mark();
        visit(self);
        self.scope.forget_since(mark);
    }

    /// A function may share its name with a variable.
    pub fn visit_callee(&mut self, callee: &mut Expr) {
        if as_name(callee).is_none() {
            self.visit_expr_mut(callee);
        }
    }

    /// Runs `visit` on each expression that may give `expr` its value. All around them is plain Rust.
    pub fn visit_branches(&mut self, expr: &mut Expr, visit: &mut dyn FnMut(&mut Rewriter, &mut Expr)) {
        match expr {
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                self.visit_branches(expr, visit)
            }
            Expr::If(choice) => {
                self.scoped(|this| {
                    this.visit_expr_mut(&mut choice.cond);
                    this.visit_tail(&mut choice.then_branch, visit);
                });
                choice.else_branch.iter_mut().for_each(|other| self.visit_branches(&mut other.1, visit));
            }
            Expr::Match(choice) => {
                self.visit_expr_mut(&mut choice.expr);
                for arm in &mut choice.arms {
                    self.scoped(|this| {
                        this.visit_pat_mut(&mut arm.pat);
                        arm.guard.iter_mut().for_each(|guard| this.visit_expr_mut(&mut guard.1));
                        this.visit_branches(&mut arm.body, visit);
                    });
                }
            }
            Expr::Block(block) if block.label.is_none() => self.visit_tail(&mut block.block, visit),
            Expr::Macro(call) if PANICS.iter().any(|name| call.mac.path.is_ident(name)) => {}
            _ => visit(self, expr),
        }
    }

    fn visit_tail(&mut self, block: &mut syn::Block, visit: &mut dyn FnMut(&mut Rewriter, &mut Expr)) {
        let count = block.stmts.len();
        self.scoped(|this| {
            for (at, statement) in block.stmts.iter_mut().enumerate() {
                match statement {
                    Stmt::Expr(tail, None) if at + 1 == count => this.visit_branches(tail, visit),
                    _ => this.visit_stmt_mut(statement),
                }
            }
        });
    }

    fn peel_if_reference(&self, expr: &mut Expr) {
        if self.may_be_reference(expr) {
            peel(expr);
        }
    }

    /// Makes the indices in a tuple subscript values, as `(usize, usize)` needs.
    fn copy_parts(&self, subscript: &mut Expr) {
        match subscript {
            Expr::Reference(reference) => self.copy_parts(&mut reference.expr),
            Expr::Tuple(tuple) => {
                for part in tuple.elems.iter_mut().filter(|part| self.may_be_reference(part)) {
                    *part = Expr::Verbatim(probe(&part, "copied", part.span()));
                }
            }
            _ => {}
        }
    }

    /// Makes `t - 1` at 0 an error that names `source`, where Rust would panic or wrap around.
    fn check_subtractions(&self, expr: &mut Expr, source: &str) {
        match expr {
            Expr::Paren(paren) => self.check_subtractions(&mut paren.expr, source),
            Expr::Tuple(tuple) => {
                tuple.elems.iter_mut().for_each(|part| self.check_subtractions(part, source))
            }
            Expr::Binary(ExprBinary { left, op, right, .. }) => {
                self.check_subtractions(left, source);
                self.check_subtractions(right, source);
                if matches!(op, BinOp::Sub(_)) {
                    self.peel_if_reference(left);
                    self.peel_if_reference(right);
                    *expr = Expr::Verbatim(quote_spanned! {beside(op.span())=>
                        (&&__minlp::Probe((&(#left), &(#right)))).subtract(#source)?
                    });
                }
            }
            _ => {}
        }
    }

    fn index(&mut self, index: &mut ExprIndex) -> Option<TokenStream> {
        let root = root_name(&index.expr).map(|name| self.scope.get(name));
        let is_checked = !self.in_closure
            && !matches!(root, None | Some(None | Some(Meaning::Foreign)))
            && !matches!(bare(&index.index), Expr::Range(_));
        let (source, span) = (is_checked.then(|| text(&index)), beside(index.bracket_token.span.join()));
        visit_mut::visit_expr_index_mut(self, index);
        source.iter().for_each(|source| self.check_subtractions(&mut index.index, source));
        self.copy_parts(&mut index.index);
        let ExprIndex { expr: table, index: at, .. } = index;
        source.map(|source| {
            quote_spanned! {span=>
                (*match (&#table, &(#at)) {
                    (__table, __at) => &__table[(&&__minlp::Probe((__table, __at))).locate(#source)?],
                })
            }
        })
    }

    /// What stands for `expr`, once its parts are rewritten, if it does not stay.
    fn replacement(&self, expr: &mut Expr) -> Option<TokenStream> {
        match expr {
            Expr::Reference(reference) if reference.mutability.is_none() => {
                match self.meaning(&reference.expr)? {
                    Meaning::Lent(place) | Meaning::LentIndex(place) => {
                        return Some(quote_spanned!(beside(reference.span())=> (&#place)));
                    }
                    _ => {}
                }
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => match self.meaning(&unary.expr)? {
                Meaning::Plain => return Some(unary.expr.to_token_stream()),
                Meaning::LentIndex(place) => return Some(place.clone()),
                _ => {}
            },
            Expr::Cast(cast) => self.peel_if_reference(&mut cast.expr),
            Expr::Range(range) => {
                range.start.iter_mut().chain(&mut range.end).for_each(|end| self.peel_if_reference(end))
            }
            Expr::Binary(binary) => {
                let compares = matches!(
                    binary.op,
                    BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)
                );
                if compares && (self.may_be_reference(&binary.left) || self.may_be_reference(&binary.right)) {
                    peel(&mut binary.left);
                    peel(&mut binary.right);
                }
            }
            _ => {}
        }
        None
    }
}

fn peel(expr: &mut Expr) {
    let peeled = probe(&expr, "peel", expr.span());
    *expr = Expr::Verbatim(quote_spanned!(beside(expr.span())=> (*#peeled)));
}

impl VisitMut for Rewriter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Some(name) = as_name(expr).filter(|name| self.scope.is_variable(name)) {
            self.variable.get_or_insert_with(|| (name.clone(), self.in_closure));
        }
        if let Expr::MethodCall(call) = expr
            && is_about_keys(&call.method)
            && let Some(family) = as_name(&call.receiver).and_then(|name| self.scope.family_named(name))
        {
            let mut handle = family.handle.clone();
            handle.set_span(beside(call.receiver.span()));
            *call.receiver = Expr::Verbatim(quote_spanned!(handle.span()=> #handle.0));
        }
        let was_nested = std::mem::replace(&mut self.is_nested, true);
        if !was_nested {
            mistaken_powers(expr.to_token_stream(), &mut self.scope.warnings);
        }
        let was_in_closure = self.in_closure;
        self.in_closure |= matches!(expr, Expr::Closure(_) | Expr::Async(_) | Expr::Const(_));
        let mut replacement = None;
        match expr {
            Expr::Index(index) => replacement = self.index(index),
            Expr::Call(call) => {
                self.visit_callee(&mut call.func);
                call.args.iter_mut().for_each(|arg| self.visit_expr_mut(arg))
            }
            // Its names stay in scope for what it guards.
            Expr::Let(binding) => {
                self.visit_expr_mut(&mut binding.expr);
                self.visit_pat_mut(&mut binding.pat);
            }
            Expr::ForLoop(each) => self.scoped(|this| {
                this.visit_expr_mut(&mut each.expr);
                this.visit_pat_mut(&mut each.pat);
                this.visit_block_mut(&mut each.body);
            }),
            Expr::Closure(_) | Expr::If(_) | Expr::While(_) => {
                self.scoped(|this| visit_mut::visit_expr_mut(this, expr))
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        (self.in_closure, self.is_nested) = (was_in_closure, was_nested);
        if let Some(tokens) = replacement.or_else(|| self.replacement(expr)) {
            *expr = Expr::Verbatim(tokens);
        }
    }

    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        self.scope.bind_all(pattern, &Meaning::Foreign);
    }

    fn visit_local_mut(&mut self, local: &mut Local) {
        local.init.iter_mut().for_each(|init| self.visit_local_init_mut(init));
        self.visit_pat_mut(&mut local.pat);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.scoped(|this| visit_mut::visit_block_mut(this, block));
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        self.scoped(|this| visit_mut::visit_arm_mut(this, arm));
    }

    /// An item inside a block cannot see the model's names.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
