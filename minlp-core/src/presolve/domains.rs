//! Keeps the domain of a function that a fixed variable has multiplied by zero.
//!
//! With `y` fixed at zero, `y / x` or `y * ln(x)` vanishes, yet `x` may still not be zero. Were `x` then fixed there,
//! every point would fail the check, and the search would take that for a proof.

use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::base::math::properties::{BinaryDomain, Poles};
use crate::model::problem::{Builder, Input, Kernel, Label, Problem, Rewriter, Sum};

/// Gives a row with no limits to each element of `source` that must have a value, may lack one, and has been
/// dropped from the copy in `builder`.
pub(super) fn keep_domains(source: &Problem, rewriter: &mut Rewriter, builder: &mut Builder) {
    let (is_kept, _) = builder.problem().used_by(builder.problem().functions());
    if is_kept.iter().all(|&is_kept| is_kept) {
        return;
    }
    let mut is_needed = vec![false; source.elements.len()];
    source.functions().flat_map(|sum| &sum.elements).for_each(|term| is_needed[term.0] = true);
    for (index, element) in source.elements.iter().enumerate().rev() {
        if !is_needed[index] {
            continue;
        }
        // A branch needs a value only where it is taken.
        let is_guarded = matches!(element.kernel, Kernel::Binary(Binary::When))
            && rewriter
                .copy(builder, &source.input_sum(element.inputs[0]))
                .as_constant()
                .is_none_or(|value| value == 0.0);
        for &input in element.inputs.iter().take(if is_guarded { 1 } else { usize::MAX }) {
            if let Input::Sum(sum) = input {
                source.inner[sum].elements.iter().for_each(|term| is_needed[term.0] = true);
            }
        }
        if may_lack_value(&element.kernel) {
            let body = rewriter.copy(builder, &Sum::element(index));
            if body.elements.iter().any(|term| is_kept.get(term.0) == Some(&false)) {
                builder.add_row(body, f64::NEG_INFINITY, f64::INFINITY, Label::Numbered);
            }
        }
    }
}

fn may_lack_value(kernel: &Kernel) -> bool {
    match *kernel {
        Kernel::Unary(op) => op.domain() != Interval::ALL || op.properties().poles == Poles::AtZero,
        Kernel::Binary(op) => op.domain() != BinaryDomain::All || op == Binary::When,
        Kernel::Compiled(_) => true,
    }
}
