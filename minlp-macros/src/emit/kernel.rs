//! The kernels of a model: for each formula, its steps and its code, generic over the kind of number.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::code;
use super::data::{as_number, operator};
use crate::model::{Element, Step};

/// A model with more kernels than this would be slow to compile with all unrolled, so only those in loops are.
const MOST_UNROLLED: usize = 32;

#[derive(Default)]
pub struct Kernels(Vec<Kernel>);

struct Kernel {
    steps: Vec<Step>,
    input_count: usize,
    param_count: usize,
    is_in_loop: bool,
}

impl Kernels {
    /// The number of the element's kernel, which equal formulas share, and the function that makes it.
    pub fn add(&mut self, element: &Element, is_in_loop: bool) -> (usize, TokenStream) {
        let number = self.0.iter().position(|kernel| kernel.steps == element.steps).unwrap_or_else(|| {
            let (input_count, param_count) = (element.inputs.len(), element.params.len());
            self.0.push(Kernel { steps: element.steps.clone(), input_count, param_count, is_in_loop });
            self.0.len() - 1
        });
        self.0[number].is_in_loop |= is_in_loop;
        let name = format_ident!("__Kernel{number}");
        (number, quote!(#name::MAKE))
    }

    pub fn definitions(&self) -> TokenStream {
        let is_small = self.0.len() <= MOST_UNROLLED;
        self.0
            .iter()
            .enumerate()
            .map(|(number, kernel)| kernel.definition(number, is_small || kernel.is_in_loop))
            .collect()
    }
}

impl Kernel {
    fn definition(&self, number: usize, is_unrolled: bool) -> TokenStream {
        let Self { input_count, param_count, .. } = self;
        let name = format_ident!("__Kernel{number}");
        let (steps, body) = (self.steps.iter().map(step), self.body());
        let (make, inline) = match is_unrolled {
            true => (quote!(unrolled_kernel), quote!(#[cfg_attr(not(debug_assertions), inline(always))])),
            false => (quote!(compact_kernel), quote!()),
        };
        code! {
            struct #name;

            impl #name {
                const MAKE: __minlp::MakeKernel = __minlp::#make::<Self, #input_count, #param_count>;
            }

            impl __minlp::Formula<#input_count, #param_count> for #name {
                const STEPS: &'static [__minlp::Step] = &[#(__minlp::Step::#steps),*];

                #inline
                fn at<__D: __minlp::Real>(__inputs: &[__D], __params: &[f64]) -> __D {
                    #body
                }
            }
        }
    }

    /// One `let` for each step.
    fn body(&self) -> TokenStream {
        let mut statements = TokenStream::new();
        let mut stack = Vec::new();
        for (at, step) in self.steps.iter().enumerate() {
            let mut pop = || stack.pop();
            let value = match *step {
                Step::Input(input) => code!(__inputs[#input]),
                Step::Param(param) => code!(__D::from(__params[#param])),
                Step::Constant(value) => code!(__D::from(#value)),
                Step::Add | Step::Sub => {
                    let (b, a) = (pop(), pop());
                    if *step == Step::Add { quote!(#a + #b) } else { quote!(#a - #b) }
                }
                Step::Binary(name) => {
                    let (b, a, method) = (pop(), pop(), method(name));
                    match (name, self.steps[..at].last()) {
                        ("Mul", _) => quote!(#a * #b),
                        ("Div", _) => quote!(#a / #b),
                        ("Pow", Some(Step::Param(param))) => code!(#a.powf(__params[#param])),
                        ("Pow", _) => quote!(#a.powd(#b)),
                        _ => quote!(#a.#method(#b)),
                    }
                }
                Step::Neg => pop().map(|a| quote!(-#a)).unwrap_or_default(),
                Step::Power(exponent) => pop().map(|a| quote!(#a.powf(#exponent))).unwrap_or_default(),
                Step::Unary(name) => {
                    let (a, method) = (pop(), method(name));
                    quote!(#a.#method())
                }
            };
            let name = format_ident!("__step{at}", span = Span::mixed_site());
            statements.extend(quote!(let #name = #value;));
            stack.push(name);
        }
        quote!(#statements #(#stack)*)
    }
}

/// The method of `Real` for an operator. One that has no method of its own name fails to compile.
fn method(operator: &str) -> Ident {
    format_ident!("{}", operator.to_lowercase())
}

/// A variant of the core's `Step`.
fn step(step: &Step) -> TokenStream {
    let (variant, field) = match *step {
        Step::Input(input) => (quote!(Input), quote!(#input)),
        Step::Param(param) => (quote!(Param), quote!(#param)),
        Step::Constant(value) => (quote!(Constant), as_number(value)),
        Step::Power(exponent) => (quote!(Unary), quote!(__minlp::Unary::Power(#exponent))),
        Step::Unary(name) => (quote!(Unary), operator(name, 1)),
        Step::Binary(name) => (quote!(Binary), operator(name, 2)),
        Step::Add => return quote!(Add),
        Step::Sub => return quote!(Sub),
        Step::Neg => return quote!(Neg),
    };
    quote!(#variant(#field))
}
