//! Hashes that tell the same formula in two builds of a model, between which helpers and elements may have moved.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

use crate::base::math::op::Binary;
use crate::model::problem::{Input, Kernel, Label, Problem, Sum};

pub(super) struct Fingerprints {
    /// For each variable as written, its place among those that are no helpers.
    pub positions: Vec<Option<usize>>,
    pub objective: u64,
    /// For each row as written, with its limits and guards.
    pub rows: Vec<u64>,
}

impl Fingerprints {
    pub fn of(problem: &Problem) -> Self {
        let written = problem.as_written();
        let mut places = 0..;
        let positions: Vec<Option<usize>> = written
            .variable_labels
            .iter()
            .map(|label| (*label != Label::Helper).then(|| places.next())?)
            .collect();
        let (mut elements, mut inner) = (Vec::new(), Vec::new());
        let of_sum = |sum: &Sum, elements: &[u64]| {
            let linear = sum.linear.iter().map(|&(own, weight)| hash((positions[own], weight.to_bits())));
            let quadratic = sum
                .quadratic
                .iter()
                .map(|&(a, b, weight)| hash((positions[a], positions[b], weight.to_bits())));
            let curved = sum.elements.iter().map(|&(own, weight)| hash((elements[own], weight.to_bits())));
            linear.chain(quadratic).chain(curved).fold(hash(sum.constant.to_bits()), u64::wrapping_add)
        };
        for element in &written.elements {
            let mut own = match &element.kernel {
                Kernel::Compiled(kernel) => hash(kernel.name()),
                kernel => hash(kernel.identity()),
            };
            let is_ordered = !matches!(element.kernel, Kernel::Binary(Binary::Mul));
            for (place, &input) in element.inputs.iter().enumerate() {
                while matches!(input, Input::Sum(sum) if sum >= inner.len()) {
                    inner.push(of_sum(&written.inner[inner.len()], &elements));
                }
                let input = match input {
                    Input::Variable(variable) => hash(positions[variable]),
                    Input::Sum(sum) => inner[sum],
                };
                own = own.wrapping_add(hash((input, is_ordered.then_some(place))));
            }
            elements.push(element.params.iter().fold(own, |own, param| hash((own, param.to_bits()))));
        }
        let mut rows: Vec<u64> = written
            .rows
            .iter()
            .map(|row| hash((of_sum(&row.body, &elements), row.lower.to_bits(), row.upper.to_bits())))
            .collect();
        for condition in problem.written.iter().flat_map(|written| &written.logic.conditions) {
            for guard in &condition.guards {
                rows[condition.row] = hash((rows[condition.row], positions[guard.variable], guard.value));
            }
        }
        let objective = hash((of_sum(&written.objective, &elements), written.sense.sign().to_bits()));
        Self { positions, objective, rows }
    }
}

/// The fast hash is nearly linear, so its bits are mixed before hashes are added up.
fn hash(value: impl Hash) -> u64 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(value)).u64(..)
}
