//! Cuts each formula into linear and quadratic terms, which become coefficients, and elements.
//!
//! An element is the largest smooth part of a formula that has few inputs. What it cannot hold, such as a
//! `sum` or an `abs`, is one of its inputs and is split in turn.

use crate::model::{Body, Constraint, Degree, Element, Item, ItemKind, Kind, Step, Term, Vector};

/// A Hessian takes a pass for each pair of inputs, so past this the chain rule between elements is cheaper.
const MOST_INPUTS: usize = 4;
/// Each pass is a copy of the formula, so a longer one is slow to compile.
const MOST_STEPS: usize = 48;

pub fn items(items: &mut [Item]) {
    for item in items {
        match &mut item.kind {
            ItemKind::Expr(_, term) | ItemKind::Objective { term, .. } => split(term),
            ItemKind::Constraint(constraint) => split_constraint(constraint),
            ItemKind::Let(_) | ItemKind::Var(..) => {}
        }
    }
}

fn split_constraint(constraint: &mut Constraint) {
    match &mut constraint.body {
        Body::Relation(_, sides) => sides.iter_mut().for_each(split),
        Body::Vectors(_, sides) => sides.iter_mut().flat_map(Vector::terms_mut).for_each(split),
        Body::Formula(_, term) => split(term),
        Body::Holds(_) | Body::Rust(_) => {}
        Body::Match(_, arms) => arms.iter_mut().flat_map(|arm| &mut arm.value).for_each(split_constraint),
        Body::If(_, then, otherwise) => then.iter_mut().chain(otherwise).for_each(split_constraint),
        Body::Either(branches) => branches.iter_mut().flatten().for_each(split_constraint),
        Body::Block(constraints) => constraints.iter_mut().for_each(split_constraint),
    }
}

fn split(term: &mut Term) {
    if term.degree == Degree::Nonlinear && is_smooth(term) && !matches!(term.kind, Kind::Sum(_)) {
        separate_weight(term);
        if !is_scaling(term)
            && let Some(cut) = best_cut(term)
        {
            let mut element = Element { steps: Vec::new(), inputs: Vec::new(), params: Vec::new() };
            gather(std::mem::replace(term, Term::number(0.0)), cut, true, &mut element);
            *term = Term { kind: Kind::Element(element), degree: Degree::Nonlinear };
        }
    }
    term.children_mut().into_iter().filter(|child| !child.is_data()).for_each(split);
}

/// Whether a kernel can hold its outermost operation. Kinks are left to the solver's exact treatment.
fn is_smooth(term: &Term) -> bool {
    matches!(term.kind, Kind::Sum(_) | Kind::Product(_))
        || matches!(term.kind, Kind::Operator(name, _) if name != "Abs")
}

/// Whether it is data times one factor that varies.
fn is_scaling(term: &Term) -> bool {
    let Kind::Product(factors) = &term.kind else { return false };
    let mut varying = factors.iter().filter(|factor| !factor.1.is_data());
    matches!((varying.next(), varying.next()), (Some((false, _)), None))
}

/// Turns `2 * x * c / y` into `2 * c * (x / y)`, so that the data is the element's weight.
fn separate_weight(term: &mut Term) {
    if !is_scaling(term)
        && let Kind::Product(factors) = &mut term.kind
        && factors.iter().any(|factor| factor.1.is_data())
    {
        let varying = factors.extract_if(.., |factor| !factor.1.is_data()).collect();
        factors.push((false, Term::product(varying)));
    }
}

/// What a kernel takes as its inputs, which is where it ends.
#[derive(Clone, Copy, PartialEq)]
enum Cut {
    Variables,
    LinearParts,
    Operands,
}

impl Cut {
    fn is_input(self, term: &Term, is_root: bool) -> bool {
        let is_cut = self == Self::Operands || (self == Self::LinearParts && term.degree == Degree::Linear);
        !is_root && (is_cut || !is_smooth(term))
    }
}

/// The deep cut with the fewer inputs, or else the shallow one. `None` for a product of many factors.
fn best_cut(term: &mut Term) -> Option<Cut> {
    let mut inputs_at = |cut| {
        let mut size = Size::default();
        size.measure(term, cut, true);
        (size.inputs.len() <= MOST_INPUTS && size.steps <= MOST_STEPS).then_some((size.inputs.len(), cut))
    };
    let deep =
        [Cut::Variables, Cut::LinearParts].into_iter().filter_map(&mut inputs_at).min_by_key(|cut| cut.0);
    deep.or_else(|| inputs_at(Cut::Operands)).map(|cut| cut.1)
}

#[derive(Default)]
struct Size {
    /// The text of each that is an entry of a `var` or `expr`.
    inputs: Vec<Option<String>>,
    steps: usize,
}

impl Size {
    fn measure(&mut self, term: &mut Term, cut: Cut, is_root: bool) {
        self.steps += 1;
        if term.is_data() || self.steps > MOST_STEPS {
            return;
        }
        if !cut.is_input(term, is_root) {
            return term.children_mut().into_iter().for_each(|child| self.measure(child, cut, false));
        }
        let text = read_text(term).map(str::to_owned);
        if text.is_none() || !self.inputs.contains(&text) {
            self.inputs.push(text);
        }
    }
}

fn read_text(term: &Term) -> Option<&str> {
    if let Kind::Read(read) = &term.kind { Some(&read.text) } else { None }
}

/// Appends the steps of `term` to `element`, and moves its inputs and data there.
fn gather(term: Term, cut: Cut, is_root: bool, element: &mut Element) {
    if term.is_data() || cut.is_input(&term, is_root) {
        let step = leaf_step(term, element);
        return element.steps.push(step);
    }
    match term.kind {
        Kind::Sum(terms) => {
            for (at, (is_subtracted, term)) in terms.into_iter().enumerate() {
                gather(term, cut, false, element);
                let join = if is_subtracted { Step::Sub } else { Step::Add };
                element.steps.extend(if at > 0 { Some(join) } else { is_subtracted.then_some(Step::Neg) });
            }
        }
        Kind::Product(factors) => {
            for (at, (divides, factor)) in factors.into_iter().enumerate() {
                gather(factor, cut, false, element);
                let join = Step::Binary(if divides { "Div" } else { "Mul" });
                element.steps.extend(if at > 0 { Some(join) } else { divides.then_some(Step::Power(-1.0)) });
            }
        }
        Kind::Operator(name, mut operands) => {
            let exponent = operands.get(1).and_then(Term::as_number).filter(|_| name == "Pow");
            let step = match exponent {
                Some(exponent) => operands.pop().map(|_| Step::Power(exponent)),
                None => Some(if operands.len() == 1 { Step::Unary(name) } else { Step::Binary(name) }),
            };
            operands.into_iter().for_each(|operand| gather(operand, cut, false, element));
            element.steps.extend(step);
        }
        _ => {}
    }
}

fn leaf_step(term: Term, element: &mut Element) -> Step {
    if let Some(value) = term.as_number() {
        return Step::Constant(value);
    }
    if term.is_data() {
        element.params.push(term);
        return Step::Param(element.params.len() - 1);
    }
    let known = element
        .inputs
        .iter()
        .position(|input| read_text(input).is_some() && read_text(input) == read_text(&term));
    Step::Input(known.unwrap_or_else(|| {
        element.inputs.push(term);
        element.inputs.len() - 1
    }))
}
