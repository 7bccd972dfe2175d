//! Copies the functions of one problem into another, with variables substituted and elements replaced.

use smallvec::SmallVec;

use super::{Builder, Element, Input, Kernel, Problem, Sum};
use crate::base::math::inexact::Inexact;

/// What stands for a variable in the copy: `offset`, plus a weighted variable unless it is fixed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Substitute {
    pub term: Option<(usize, Inexact)>,
    pub offset: Inexact,
}

impl Substitute {
    pub fn variable(variable: usize) -> Self {
        Self { term: Some((variable, Inexact::exact(1.0))), offset: Inexact::default() }
    }

    pub fn constant(offset: Inexact) -> Self {
        Self { term: None, offset }
    }

    /// Its value at a point of the copy.
    pub fn value(self, point: &[f64]) -> f64 {
        self.offset.value + self.term.map_or(0.0, |(variable, weight)| weight.value * point[variable])
    }

    #[inline]
    fn add_to(self, sum: &mut Sum, weight: f64, weight_error: f64) {
        if self.offset != Inexact::default() {
            sum.add_offset(self.offset * Inexact::within_share(weight, weight_error));
        }
        if let Some((variable, own)) = self.term {
            sum.linear.push((variable, own.value * weight));
            sum.allow_weight_error(weight_error + own.relative_error());
        }
    }
}

/// Rewrites each element once, when a function first needs it.
pub struct Rewriter<'a> {
    source: &'a Problem,
    substitutes: &'a [Substitute],
    rewritten: Vec<Option<Sum>>,
    pending: Vec<usize>,
}

impl<'a> Rewriter<'a> {
    /// `substitutes` holds one entry for each variable of `source`.
    pub fn new(source: &'a Problem, substitutes: &'a [Substitute]) -> Self {
        Self { source, substitutes, rewritten: vec![None; source.elements.len()], pending: Vec::new() }
    }

    /// The copy of `sum`, a function of the source, with its elements added to `builder`. It is not normalized.
    ///
    /// `replace` sees each element's index and its rewritten inputs. It may change the inputs, or return
    /// what stands for the whole element.
    pub fn rewrite(
        &mut self,
        builder: &mut Builder,
        sum: &Sum,
        replace: &mut impl FnMut(&mut Builder, usize, &mut [Sum]) -> Option<Sum>,
    ) -> Sum {
        self.pending.extend(sum.elements.iter().rev().map(|term| term.0));
        while let Some(&index) = self.pending.last() {
            if self.rewritten[index].is_some() {
                self.pending.pop();
                continue;
            }
            let element = &self.source.elements[index];
            if self.queue_missing_inputs(element) {
                continue;
            }
            let mut inputs: SmallVec<[Sum; 4]> =
                element.inputs.iter().map(|&input| self.input(input)).collect();
            let copy =
                replace(builder, index, &mut inputs).unwrap_or_else(|| builder.rebuild(element, inputs));
            self.rewritten[index] = Some(copy);
        }
        self.substituted(sum)
    }

    /// The normalized copy of `sum`, with no element replaced.
    pub fn copy(&mut self, builder: &mut Builder, sum: &Sum) -> Sum {
        self.rewrite(builder, sum, &mut |_, _, _| None).normalized()
    }

    fn queue_missing_inputs(&mut self, element: &Element) -> bool {
        let waiting = self.pending.len();
        for &input in &element.inputs {
            if let Input::Sum(sum) = input {
                let needed = self.source.inner[sum].elements.iter().map(|term| term.0);
                self.pending.extend(needed.filter(|&index| self.rewritten[index].is_none()));
            }
        }
        self.pending.len() > waiting
    }

    fn input(&self, input: Input) -> Sum {
        match input {
            Input::Sum(sum) => self.substituted(&self.source.inner[sum]),
            Input::Variable(variable) => {
                let mut sum = Sum::default();
                self.substitutes[variable].add_to(&mut sum, 1.0, 0.0);
                sum
            }
        }
    }

    fn substituted(&self, sum: &Sum) -> Sum {
        let (mut copy, error) = (Sum::from(sum.offset()), sum.weight_error);
        copy.linear.reserve(sum.linear.len());
        for &(variable, weight) in &sum.linear {
            self.substitutes[variable].add_to(&mut copy, weight, error);
        }
        for &(a, b, weight) in &sum.quadratic {
            let (a, b) = (self.substitutes[a], self.substitutes[b]);
            if a.offset.value != 0.0 {
                b.add_to(&mut copy, weight * a.offset.value, error + a.offset.relative_error());
            }
            let Some((first, outer)) = a.term else { continue };
            let (weight, error) = (weight * outer.value, error + outer.relative_error());
            if b.offset.value != 0.0 {
                copy.linear.push((first, weight * b.offset.value));
                copy.allow_weight_error(error + b.offset.relative_error());
            }
            if let Some((second, inner)) = b.term {
                copy.quadratic.push((first, second, weight * inner.value));
                copy.allow_weight_error(error + inner.relative_error());
            }
        }
        for &(element, weight) in &sum.elements {
            if let Some(rewritten) = &self.rewritten[element] {
                copy.add_multiple(rewritten, sum.inexact(weight));
            }
        }
        copy
    }
}

impl Builder {
    /// The kernel of `element` on other inputs.
    pub(crate) fn rebuild(&mut self, element: &Element, inputs: SmallVec<[Sum; 4]>) -> Sum {
        let mut inputs = inputs.into_iter();
        let mut next = || inputs.next().unwrap_or_default();
        match &element.kernel {
            Kernel::Unary(op) => self.unary(*op, next()),
            Kernel::Binary(op) => self.binary(*op, next(), next()),
            Kernel::Compiled(kernel) => self.compiled(kernel, inputs, &element.params),
        }
    }
}

impl Problem {
    /// A copy in which `replace` has had its say on each element, as in [`Rewriter::rewrite`].
    ///
    /// Variables and rows keep their places, and any that `replace` adds come after them.
    pub(crate) fn with_elements_replaced(
        &self,
        mut replace: impl FnMut(&mut Builder, usize, &mut [Sum]) -> Option<Sum>,
    ) -> Problem {
        let emptied = |row: &super::Row| super::Row { body: Sum::default(), ..*row };
        let mut builder = Builder::resume(Problem {
            variables: self.variables.clone(),
            rows: self.rows.iter().map(emptied).collect(),
            sense: self.sense,
            definitions: self.definitions.clone(),
            variable_labels: self.variable_labels.clone(),
            row_labels: self.row_labels.clone(),
            ..Problem::default()
        });
        let substitutes: Vec<Substitute> = (0..self.variables.len()).map(Substitute::variable).collect();
        let mut rewriter = Rewriter::new(self, &substitutes);
        let sums = self.functions().chain(&self.outputs);
        let copies: Vec<Sum> =
            sums.map(|sum| rewriter.rewrite(&mut builder, sum, &mut replace).normalized()).collect();
        let mut problem = builder.finish();
        let mut copies = copies.into_iter();
        problem.objective = copies.next().unwrap_or_default();
        problem
            .rows
            .iter_mut()
            .zip(copies.by_ref().take(self.rows.len()))
            .for_each(|(row, body)| row.body = body);
        problem.outputs = copies.collect();
        problem
    }

    /// The same problem with each compiled kernel written out as single operators. User functions stay.
    pub(crate) fn expanded(&self) -> std::borrow::Cow<'_, Problem> {
        self.expanded_where(|_| true)
    }

    /// The same problem with the compiled kernels of the `chosen` elements written out.
    pub(crate) fn expanded_where(&self, chosen: impl Fn(usize) -> bool) -> std::borrow::Cow<'_, Problem> {
        let formula = |index: usize| match &self.elements[index].kernel {
            Kernel::Compiled(kernel) if chosen(index) => kernel.formula(),
            _ => None,
        };
        if (0..self.elements.len()).all(|index| formula(index).is_none()) {
            return std::borrow::Cow::Borrowed(self);
        }
        std::borrow::Cow::Owned(self.with_elements_replaced(|builder, index, inputs| {
            formula(index).map(|steps| builder.formula(steps, inputs, &self.elements[index].params))
        }))
    }
}
