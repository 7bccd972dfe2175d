//! The code for constraints, and for the conditions of their logic.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::data::as_number;
use super::statement::finished;
use super::{Emitter, code, conditions};
use crate::model::{Body, Condition, Constraint, Read, Term};
use crate::syntax::{Arm, Comparison};

/// The name of what is being built, and how many indices belong to it.
type Label<'a> = (&'a str, usize);

impl Emitter {
    pub fn constraint(&mut self, constraint: &Constraint, outer: Label) -> TokenStream {
        let conditions = conditions(&constraint.attributes);
        let (name, count) = constraint.name.as_deref().map_or(outer, |name| (name, self.depth));
        if let Body::Rust(_) | Body::Formula(..) = constraint.body {
            let statement = self.body(&constraint.body, outer);
            return code!(__draft.name(#name, #count); #conditions #statement);
        }
        let loops = self.loops(&constraint.loops, |emitter| {
            let count = if constraint.name.is_some() { emitter.depth } else { count };
            let body = emitter.body(&constraint.body, (name, count));
            code!({ __draft.name(#name, #count); #body })
        });
        code!(#conditions { __draft.name(#name, #count); #loops })
    }

    fn branch(&mut self, constraints: &[Constraint], label: Label) -> TokenStream {
        constraints.iter().map(|constraint| self.constraint(constraint, label)).collect()
    }

    fn body(&mut self, body: &Body, label: Label) -> TokenStream {
        match body {
            Body::Relation(comparison, sides) => self.relation(*comparison, sides),
            Body::Vectors(comparison, sides) => {
                let [lower, upper] = limits_of_difference(*comparison);
                let sides = sides.iter().map(|side| self.vector(side));
                code!(let __sides = [#(#sides),*]; __draft.compare_vectors(&__sides, #lower, #upper)?;)
            }
            Body::Holds(Condition::Comparison(relation @ ("Less" | "Greater"), sides)) => {
                let (left, right) = (self.value(&sides[0]), self.value(&sides[1]));
                let order = if *relation == "Less" { code!(__left, __right) } else { code!(__right, __left) };
                code!(let (__left, __right) = (#left, #right); __draft.require_less(#order)?;)
            }
            Body::Holds(holds) => {
                let holds = self.condition(holds);
                code!(let __condition = #holds; __draft.require(&__condition);)
            }
            Body::Block(constraints) => self.branch(constraints, label),
            Body::Rust(statement) => statement.clone(),
            Body::Formula(handle, term) => {
                let value = self.value(term);
                code!(let #handle = __minlp::LocalFormula::new(#value);)
            }
            Body::If(Condition::Data(condition), then, otherwise) => {
                let (then, otherwise) = (self.branch(then, label), self.branch(otherwise, label));
                quote!(if #condition { #then } else { #otherwise })
            }
            Body::If(holds, then, otherwise) => {
                let holds = self.condition(holds);
                let [then, otherwise] = [then, otherwise].map(|branch| finished(&self.branch(branch, label)));
                code! {
                    let __condition = #holds;
                    __draft.when(&__condition, #then)?;
                    __draft.when(&__condition.negated(), #otherwise)?;
                }
            }
            Body::Match(scrutinee, arms) => {
                let arms = arms.iter().map(|Arm { pattern, guard, value }| {
                    let (guard, constraints) = (guard.iter(), self.branch(value, label));
                    quote!(#pattern #(if #guard)* => { #constraints })
                });
                quote!(match #scrutinee { #(#arms)* })
            }
            Body::Either(branches) => {
                let (count, places) = (branches.len(), 0..branches.len());
                let branches: Vec<_> =
                    branches.iter().map(|branch| finished(&self.branch(branch, label))).collect();
                code!(let __choice = __draft.choice(#count); #(__draft.when(&__choice[#places], #branches)?;)*)
            }
        }
    }

    fn relation(&mut self, comparison: Comparison, sides: &[Term]) -> TokenStream {
        if let [first, body, last] = sides
            && first.is_data()
            && last.is_data()
        {
            let (lower, upper) = if comparison == Comparison::AtMost { (first, last) } else { (last, first) };
            let (lower, body, upper) = (self.number(lower), self.value(body), self.number(upper));
            return code!(let __row = (#body, #lower, #upper); __draft.constrain(__row.0, __row.1, __row.2););
        }
        let [lower, upper] = limits_of_difference(comparison);
        let sides: Vec<_> = sides.iter().map(|side| self.value(side)).collect();
        code!(let __sides = [#(#sides),*]; __draft.compare(__sides, #lower, #upper);)
    }

    /// A `Proposition`. Like `&&`, it leaves out the right-hand side if data rules out the left.
    pub fn condition(&mut self, own: &Condition) -> TokenStream {
        match own {
            Condition::Data(holds) => code!(__minlp::Proposition::known(#holds)),
            Condition::Variable(Read { handle, subscripts, .. }) => {
                quote_spanned!(handle.span()=> #handle.is_true(#subscripts)?)
            }
            Condition::Comparison(relation, sides) => {
                let relation = Ident::new(relation, Span::call_site());
                let (left, right) = (self.value(&sides[0]), self.value(&sides[1]));
                code!(({ let __sides = (#left, #right); __draft.relate(__sides.0, __minlp::Relation::#relation, __sides.1)? }))
            }
            Condition::Not(inner) => self.condition(inner).into_iter().chain(quote!(.negated())).collect(),
            Condition::And(left, right) => {
                let (left, right) = (self.condition(left), self.condition(right));
                code!((match #left { __left if __left.is_possible() => __left.and(&#right), __left => __left }))
            }
        }
    }
}

/// The range of the left side minus the right.
fn limits_of_difference(comparison: Comparison) -> [TokenStream; 2] {
    match comparison {
        Comparison::AtMost => [f64::NEG_INFINITY, 0.0],
        Comparison::AtLeast => [0.0, f64::INFINITY],
        Comparison::Equal => [0.0, 0.0],
    }
    .map(as_number)
}
