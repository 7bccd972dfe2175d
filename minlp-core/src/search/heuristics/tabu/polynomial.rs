//! Multiplies a problem's functions out into monomials, whose changes are cheap to follow.
//!
//! What does not multiply out stays an atom: a kernel whose inputs are further functions, and which counts as one
//! more variable.

use smallvec::{SmallVec, smallvec};

use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Element, Input, Kernel, Problem, Sum};

/// The most monomials that a product of two sums may give, unless one is a single monomial.
const MOST_PRODUCTS: usize = 64;
/// Beyond this a product is cheaper to follow as a tree of atoms.
const HIGHEST_DEGREE: usize = 8;
/// All monomials together may number this many times the problem's size.
const MOST_GROWTH: usize = 16;

/// Distinct variables in rising order, or one variable twice.
pub(super) type Factors = SmallVec<[u32; 4]>;
pub(super) type Polynomial = Vec<(Factors, f64)>;

pub(super) struct Atom {
    pub element: Element,
    /// The function that is its first input; the others follow.
    pub first_input: usize,
}

pub(super) struct Expansion {
    /// The objective, the rows, then the inputs of the atoms.
    pub functions: Vec<Polynomial>,
    /// Numbered after the variables. Each depends on earlier ones only.
    pub atoms: Vec<Atom>,
}

struct Expander<'a> {
    problem: &'a Problem,
    elements: Vec<Polynomial>,
    room: usize,
}

pub(super) fn expand(problem: &Problem) -> Expansion {
    let mut expander = Expander { problem, elements: Vec::new(), room: MOST_GROWTH * problem.size() };
    let mut expansion = Expansion { functions: vec![Vec::new(); 1 + problem.rows.len()], atoms: Vec::new() };
    for (element, used) in problem.elements.iter().zip(problem.used_by(problem.functions()).0) {
        if !used {
            expander.elements.push(Vec::new());
            continue;
        }
        let inputs: Vec<Polynomial> = element.inputs.iter().map(|&input| expander.input(input)).collect();
        let product = match (&element.kernel, &inputs[..]) {
            (Kernel::Binary(Binary::Mul), [a, b]) | (Kernel::Unary(Unary::Power(2.0)), [a @ b]) => {
                expander.multiply(a, b)
            }
            _ => None,
        };
        expander.elements.push(product.unwrap_or_else(|| {
            let atom = problem.variables.len() + expansion.atoms.len();
            expansion.atoms.push(Atom { element: element.clone(), first_input: expansion.functions.len() });
            expansion.functions.extend(inputs);
            vec![(smallvec![atom as u32], 1.0)]
        }));
    }
    for (function, sum) in expansion.functions.iter_mut().zip(problem.functions()) {
        *function = expander.sum(sum);
    }
    expansion
}

impl Expander<'_> {
    fn input(&self, input: Input) -> Polynomial {
        match input {
            Input::Variable(variable) => vec![(smallvec![variable as u32], 1.0)],
            Input::Sum(sum) => self.sum(&self.problem.inner[sum]),
        }
    }

    fn sum(&self, sum: &Sum) -> Polynomial {
        let mut terms: Polynomial = vec![(Factors::new(), sum.constant)];
        terms.extend(sum.linear.iter().map(|&(variable, weight)| (smallvec![variable as u32], weight)));
        terms.extend(
            sum.quadratic.iter().map(|&(a, b, weight)| (self.reduced(smallvec![a as u32, b as u32]), weight)),
        );
        for &(element, weight) in &sum.elements {
            terms.extend(self.elements[element].iter().map(|(factors, own)| (factors.clone(), own * weight)));
        }
        merged(terms)
    }

    /// A binary variable is its own square.
    fn reduced(&self, mut factors: Factors) -> Factors {
        factors.sort_unstable();
        factors.dedup_by(|a, b| a == b && self.problem.variables[*a as usize].is_binary());
        factors
    }

    fn multiply(&mut self, a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
        let count = a.len() * b.len();
        let has_atom = a
            .iter()
            .chain(b)
            .flat_map(|term| &term.0)
            .any(|&factor| factor as usize >= self.problem.variables.len());
        if has_atom || count > self.room || (count > MOST_PRODUCTS && a.len().min(b.len()) > 1) {
            return None;
        }
        let mut terms = Vec::with_capacity(count);
        for (first, outer) in a {
            for (second, inner) in b {
                let factors = self.reduced(first.iter().chain(second).copied().collect());
                if factors.len() > HIGHEST_DEGREE
                    || (factors.len() > 2 && factors.windows(2).any(|pair| pair[0] == pair[1]))
                {
                    return None;
                }
                terms.push((factors, outer * inner));
            }
        }
        self.room -= count;
        Some(merged(terms))
    }
}

fn merged(mut terms: Polynomial) -> Polynomial {
    terms.sort_by(|a, b| a.0.cmp(&b.0));
    terms.dedup_by(|later, kept| {
        let alike = later.0 == kept.0;
        if alike {
            kept.1 += later.1;
        }
        alike
    });
    terms.retain(|term| term.1 != 0.0);
    terms
}
