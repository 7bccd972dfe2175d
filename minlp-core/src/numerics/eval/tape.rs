//! The forward pass: sums and batches of elements, in an order where each finds its inputs ready.

use rustc_hash::FxHashMap;

use crate::model::problem::{Element, Input, Kernel, KernelIdentity, Order, Problem, Row, Sum, output_len};

/// The work of one element beside that of one term of a sum: most call a transcendental function.
const ELEMENT_WORK: usize = 12;

/// Where each part of the problem is kept, for the passes that are compiled after the tape.
pub(super) struct Layout<'a> {
    pub problem: &'a Problem,
    /// The inner sums in use, in the order they are computed, then the objective and the rows.
    pub sums: Vec<&'a Sum>,
    pub inner_count: usize,
    /// The place in `sums` of each inner sum of the problem.
    pub sum_places: Vec<usize>,
    /// The elements in use, each with the number of sums that are computed before it.
    pub elements: Vec<(usize, usize)>,
    /// The slot of each element's value; its derivatives follow.
    pub element_slots: Vec<usize>,
}

impl Layout<'_> {
    /// The slot that always holds 1.
    pub fn unit_slot(&self) -> usize {
        self.problem.variables.len()
    }

    fn input_slot(&self, input: Input) -> u32 {
        match input {
            Input::Variable(variable) => variable as u32,
            Input::Sum(sum) => (self.unit_slot() + 1 + self.sum_places[sum]) as u32,
        }
    }
}

/// Elements of one kernel that are run together, once the first `sums_before` sums are known.
#[derive(Clone)]
struct Batch {
    kernel: Kernel,
    sums_before: usize,
    inputs: Vec<u32>,
    params: Vec<f64>,
    output_len: usize,
}

#[derive(Clone, Default)]
struct Sums {
    /// The constant, and where the terms and the products end.
    heads: Vec<(f64, u32, u32)>,
    terms: Vec<(u32, f64)>,
    products: Vec<(u32, u32, f64)>,
}

impl Sums {
    fn new(layout: &Layout) -> Self {
        let mut sums = Self { heads: vec![(0.0, 0, 0)], ..Self::default() };
        for sum in &layout.sums {
            sums.terms.extend(sum.linear.iter().map(|&(variable, weight)| (variable as u32, weight)));
            sums.terms.extend(
                sum.elements.iter().map(|&(index, weight)| (layout.element_slots[index] as u32, weight)),
            );
            sums.products.extend(sum.quadratic.iter().map(|&(a, b, weight)| (a as u32, b as u32, weight)));
            sums.heads.push((sum.constant, sums.terms.len() as u32, sums.products.len() as u32));
        }
        sums
    }

    #[inline(always)]
    fn value(&self, sum: usize, slots: &[f64]) -> f64 {
        let (_, first_term, first_product) = self.heads[sum];
        let (mut total, term_end, product_end) = self.heads[sum + 1];
        for &(slot, weight) in &self.terms[first_term as usize..term_end as usize] {
            total += weight * slots[slot as usize];
        }
        for &(a, b, weight) in &self.products[first_product as usize..product_end as usize] {
            total += weight * slots[a as usize] * slots[b as usize];
        }
        total
    }
}

#[derive(Clone)]
pub(super) struct Tape {
    /// The point, a 1, the inner sums, then the output of every element.
    pub slots: Vec<f64>,
    /// The objective, then the rows.
    pub functions: Vec<f64>,
    pub work: usize,
    first_sum_slot: usize,
    inner_count: usize,
    sums: Sums,
    batches: Vec<Batch>,
}

impl Tape {
    pub fn new<'a>(problem: &'a Problem, objective: &'a Sum, rows: &'a [Row]) -> (Self, Layout<'a>) {
        let functions = std::iter::once(objective).chain(rows.iter().map(|row| &row.body));
        let mut layout = Layout {
            problem,
            sums: Vec::new(),
            inner_count: 0,
            sum_places: vec![usize::MAX; problem.inner.len()],
            elements: Vec::new(),
            element_slots: vec![0; problem.elements.len()],
        };
        let groups = group_elements(problem, &problem.used_by(functions.clone()).0);
        let mut batches: Vec<Batch> = groups.iter().map(|group| plan_batch(&mut layout, group)).collect();
        layout.inner_count = layout.sums.len();
        layout.sums.extend(functions);

        let first_sum_slot = layout.unit_slot() + 1;
        let mut slot_count = first_sum_slot + layout.inner_count;
        for (group, batch) in groups.iter().zip(&mut batches) {
            for &index in group {
                layout.element_slots[index] = slot_count + batch.output_len;
                batch.output_len += output_len(problem.elements[index].inputs.len());
            }
            slot_count += batch.output_len;
        }
        let mut slots = vec![0.0; slot_count];
        slots[layout.unit_slot()] = 1.0;
        let sums = Sums::new(&layout);
        let work = 3 * sums.heads.len()
            + sums.terms.len()
            + sums.products.len()
            + ELEMENT_WORK * layout.elements.len();
        let functions = vec![0.0; 1 + rows.len()];
        (
            Self { slots, functions, work, first_sum_slot, inner_count: layout.inner_count, sums, batches },
            layout,
        )
    }

    /// Computes the inner sums and the elements.
    pub fn run(&mut self, point: &[f64], order: Order) {
        self.slots[..self.first_sum_slot - 1].copy_from_slice(point);
        let mut next_sum = 0;
        let mut next_output = self.first_sum_slot + self.inner_count;
        for batch in &self.batches {
            for sum in next_sum..batch.sums_before {
                self.slots[self.first_sum_slot + sum] = self.sums.value(sum, &self.slots);
            }
            next_sum = batch.sums_before;
            let (values, outputs) = self.slots.split_at_mut(next_output);
            batch.run(order, values, &mut outputs[..batch.output_len]);
            next_output += batch.output_len;
        }
    }

    /// Computes the objective and the rows, after [`Self::run`].
    pub fn sum_functions(&mut self) {
        for (function, value) in self.functions.iter_mut().enumerate() {
            *value = self.sums.value(self.inner_count + function, &self.slots);
        }
    }
}

impl Batch {
    fn run(&self, order: Order, values: &[f64], out: &mut [f64]) {
        match &self.kernel {
            Kernel::Compiled(kernel) => kernel.run(order, values, &self.inputs, &self.params, out),
            Kernel::Unary(op) => {
                for (&slot, out) in self.inputs.iter().zip(out.as_chunks_mut().0) {
                    let argument = values[slot as usize];
                    *out =
                        if order == Order::Value { [op.value(argument), 0.0, 0.0] } else { op.jet(argument) };
                }
            }
            Kernel::Binary(op) => {
                for (&[a, b], out) in self.inputs.as_chunks().0.iter().zip(out.as_chunks_mut().0) {
                    *out = op.jet(values[a as usize], values[b as usize]);
                }
            }
        }
    }
}

/// The elements in use, grouped by kernel and by how deeply they nest, the shallowest first.
fn group_elements(problem: &Problem, used: &[bool]) -> Vec<Vec<usize>> {
    let mut depths = vec![0; problem.elements.len()];
    let mut sum_depths: Vec<Option<usize>> = vec![None; problem.inner.len()];
    let mut places: FxHashMap<(usize, KernelIdentity), usize> = FxHashMap::default();
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, element) in problem.elements.iter().enumerate().filter(|(index, _)| used[*index]) {
        for &input in &element.inputs {
            if let Input::Sum(sum) = input {
                let deepest =
                    || problem.inner[sum].elements.iter().map(|term| depths[term.0] + 1).max().unwrap_or(0);
                let depth = *sum_depths[sum].get_or_insert_with(deepest);
                depths[index] = depths[index].max(depth);
            }
        }
        let place = *places.entry((depths[index], element.kernel.identity())).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Vec::new());
        }
        groups[place].push(index);
    }
    groups.sort_by_key(|group| depths[group[0]]);
    groups
}

/// Schedules the sums that `group` is the first to need, and gathers its inputs.
fn plan_batch(layout: &mut Layout, group: &[usize]) -> Batch {
    let problem = layout.problem;
    let elements = || group.iter().map(|&index| &problem.elements[index]);
    let all_inputs = || elements().flat_map(|element: &Element| element.inputs.iter().copied());
    for input in all_inputs() {
        if let Input::Sum(sum) = input
            && layout.sum_places[sum] == usize::MAX
        {
            layout.sum_places[sum] = layout.sums.len();
            layout.sums.push(&problem.inner[sum]);
        }
    }
    let sums_before = layout.sums.len();
    layout.elements.extend(group.iter().map(|&index| (index, sums_before)));
    Batch {
        kernel: problem.elements[group[0]].kernel.clone(),
        sums_before,
        inputs: all_inputs().map(|input| layout.input_slot(input)).collect(),
        params: elements().flat_map(|element| element.params.iter().copied()).collect(),
        output_len: 0,
    }
}
