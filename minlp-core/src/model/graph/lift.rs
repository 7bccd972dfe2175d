//! Builds the graph of a problem, storing equal operations once.

use rustc_hash::FxHashMap;

use super::{Argument, Definition, Entry, Graph, LinearRow};
use crate::base::interval::Interval;
use crate::base::math::inexact::Inexact;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{
    CompiledKernel, Element, Input, Kernel, KernelIdentity, Problem, Sum, Variable, run_steps,
};

type OperationKey = (KernelIdentity, [(usize, u64, u64); 2]);

/// A graph under construction. Its linear forms are `Sum`s whose variables are columns.
pub struct Lifter {
    graph: Graph,
    known: FxHashMap<OperationKey, usize>,
    /// The value of each element and inner sum lifted so far.
    elements: Vec<Option<Argument>>,
    inner: Vec<Option<Argument>>,
}

impl Lifter {
    pub fn new(variables: &[Variable]) -> Self {
        let graph = Graph {
            variable_count: variables.len(),
            definitions: vec![Definition::Variable; variables.len()],
            bounds: variables.iter().map(|variable| variable.range()).collect(),
            integer: variables.iter().map(|variable| variable.integer).collect(),
            ..Graph::default()
        };
        Self { graph, known: FxHashMap::default(), elements: Vec::new(), inner: Vec::new() }
    }

    /// The graph of `problem`, and the value of each element. Only the `wanted` elements are lifted, which
    /// must include all that they, the objective and the rows use.
    pub fn lift(problem: &Problem, wanted: impl Fn(usize) -> bool) -> (Graph, Vec<Option<Argument>>) {
        let mut lifter = Self::new(&problem.variables);
        lifter.inner.resize(problem.inner.len(), None);
        for (index, element) in problem.elements.iter().enumerate() {
            let value = wanted(index).then(|| lifter.element(problem, element));
            lifter.elements.push(value);
        }
        let mut form = Sum::default();
        for row in &problem.rows {
            lifter.write_form(&row.body, &mut form);
            lifter.add_row(&form, row.lower, row.upper);
        }
        lifter.write_form(&problem.objective, &mut form);
        form.scale(problem.sense.sign());
        let elements = std::mem::take(&mut lifter.elements);
        (lifter.finish(&form), elements)
    }

    /// Adds a constraint on a normalized form.
    pub fn add_row(&mut self, form: &Sum, lower: f64, upper: f64) {
        self.push_row(form, None, lower, upper);
    }

    /// Ends the graph with its objective, a normalized form.
    pub fn finish(mut self, objective: &Sum) -> Graph {
        self.graph.objective = self.graph.rows.len();
        self.add_row(objective, f64::NEG_INFINITY, f64::INFINITY);
        self.graph.optional = optional_columns(&self.graph);
        self.graph
    }

    /// A form as an argument: with a column of its own, unless it has a single entry.
    pub fn argument(&mut self, form: Sum) -> Argument {
        let form = form.normalized();
        if !form.weights().chain([form.constant]).all(f64::is_finite) {
            // It may stand in a branch that is not taken, so it must not become a row that nothing meets.
            return Argument::plain(self.opaque());
        }
        if let [(column, scale)] = form.linear[..] {
            return Argument { column, scale, offset: form.constant };
        }
        let is_whole = |&(column, weight): &Entry| self.graph.integer[column] && weight.fract() == 0.0;
        let integer = form.constant.fract() == 0.0 && form.linear.iter().all(is_whole);
        let column = self.add_column(Definition::Sum(self.graph.rows.len()), integer);
        self.push_row(&form, Some(column), 0.0, 0.0);
        Argument::plain(column)
    }

    pub fn unary(&mut self, op: Unary, x: Argument) -> usize {
        let integer = match op {
            Unary::Floor | Unary::Ceil => true,
            Unary::Abs => self.is_whole(x),
            Unary::Power(p) => p >= 0.0 && p.fract() == 0.0 && self.is_whole(x),
            _ => false,
        };
        self.operation(&Kernel::Unary(op), [x, x], Definition::Unary(op, x), integer)
    }

    pub fn binary(&mut self, op: Binary, a: Argument, b: Argument) -> usize {
        if op == Binary::Mul && a == b {
            return self.unary(Unary::Power(2.0), a);
        }
        let (a, b) = if op == Binary::Mul && a.column > b.column { (b, a) } else { (a, b) };
        let integer = match op {
            Binary::Less | Binary::LessEq | Binary::Equal => true,
            Binary::Mul | Binary::Min | Binary::Max | Binary::Rem => self.is_whole(a) && self.is_whole(b),
            _ => false,
        };
        self.operation(&Kernel::Binary(op), [a, b], Definition::Binary(op, a, b), integer)
    }

    /// A column for the value of a user's function.
    pub fn opaque(&mut self) -> usize {
        self.add_column(Definition::Opaque, false)
    }

    fn is_whole(&self, x: Argument) -> bool {
        self.graph.integer[x.column] && x.scale.fract() == 0.0 && x.offset.fract() == 0.0
    }

    fn operation(
        &mut self,
        kernel: &Kernel,
        of: [Argument; 2],
        definition: Definition,
        integer: bool,
    ) -> usize {
        // Round numbers differ in their high bits only, which a multiplicative hash would lose.
        let bits = |number: f64| number.to_bits().rotate_left(20);
        let key = (kernel.identity(), of.map(|x| (x.column, bits(x.scale), bits(x.offset))));
        let next = self.graph.column_count();
        let column = *self.known.entry(key).or_insert(next);
        if column == next { self.add_column(definition, integer) } else { column }
    }

    fn add_column(&mut self, definition: Definition, integer: bool) -> usize {
        self.graph.definitions.push(definition);
        self.graph.bounds.push(Interval::ALL);
        self.graph.integer.push(integer);
        self.graph.definitions.len() - 1
    }

    fn push_row(&mut self, form: &Sum, defines: Option<usize>, lower: f64, upper: f64) {
        let entries = &mut self.graph.entries;
        let start = entries.len();
        entries.extend_from_slice(&form.linear);
        entries.extend(defines.map(|column| (column, -1.0)));
        let entries = start..entries.len();
        let Sum { constant, constant_error, weight_error, .. } = *form;
        self.graph.rows.push(LinearRow {
            entries,
            constant,
            constant_error,
            weight_error,
            lower,
            upper,
            defines,
        });
    }

    fn write_form(&mut self, sum: &Sum, form: &mut Sum) {
        form.set_offset(sum.offset());
        form.weight_error = sum.weight_error;
        form.linear.clone_from(&sum.linear);
        if sum.is_linear() {
            return;
        }
        for &(a, b, weight) in &sum.quadratic {
            form.linear.push((self.binary(Binary::Mul, Argument::plain(a), Argument::plain(b)), weight));
        }
        for &(element, weight) in &sum.elements {
            let value = self.elements[element].expect("an element is lifted before the sums that use it");
            form.add_offset(sum.inexact(weight) * Inexact::datum(value.offset));
            form.linear.push((value.column, weight * value.scale));
        }
        form.normalize();
    }

    fn input(&mut self, problem: &Problem, input: Input) -> Argument {
        match input {
            Input::Variable(variable) => Argument::plain(variable),
            Input::Sum(sum) => self.inner[sum].unwrap_or_else(|| {
                let mut form = Sum::default();
                self.write_form(&problem.inner[sum], &mut form);
                let argument = self.argument(form);
                *self.inner[sum].insert(argument)
            }),
        }
    }

    fn element(&mut self, problem: &Problem, element: &Element) -> Argument {
        let inputs: smallvec::SmallVec<[Argument; 4]> =
            element.inputs.iter().map(|&input| self.input(problem, input)).collect();
        match &element.kernel {
            Kernel::Unary(op) => Argument::plain(self.unary(*op, inputs[0])),
            Kernel::Binary(op) => Argument::plain(self.binary(*op, inputs[0], inputs[1])),
            Kernel::Compiled(kernel) => self.compiled(kernel.as_ref(), &inputs, &element.params),
        }
    }

    fn compiled(&mut self, kernel: &dyn CompiledKernel, inputs: &[Argument], params: &[f64]) -> Argument {
        let Some(steps) = kernel.formula() else { return Argument::plain(self.opaque()) };
        let input = |place: usize| inputs[place].into();
        let form = run_steps(self, steps, input, params, Self::apply_unary, Self::apply_binary);
        self.argument(form)
    }

    fn apply_unary(&mut self, op: Unary, form: Sum) -> Sum {
        if let Some(constant) = form.as_constant() {
            return Sum::constant(op.value(constant));
        }
        let x = self.argument(form);
        Sum::variable(self.unary(op, x))
    }

    fn apply_binary(&mut self, op: Binary, a: Sum, b: Sum) -> Sum {
        match (op, a.as_constant(), b.as_constant()) {
            (_, Some(a), Some(b)) => Sum::constant(op.value(a, b)),
            (Binary::Mul, Some(factor), _) => b * factor,
            (Binary::Mul, _, Some(factor)) => a * factor,
            (Binary::Pow, _, Some(exponent)) => self.apply_unary(Unary::Power(exponent), a),
            _ => {
                let (a, b) = (self.argument(a), self.argument(b));
                Sum::variable(self.binary(op, a, b))
            }
        }
    }
}

impl From<Argument> for Sum {
    fn from(x: Argument) -> Self {
        Self { linear: vec![(x.column, x.scale)], ..Self::constant(x.offset) }
    }
}

/// The columns that neither the objective nor a constraint needs to be defined.
fn optional_columns(graph: &Graph) -> Vec<bool> {
    let mut optional = vec![true; graph.column_count()];
    if graph.column_count() > graph.variable_count {
        for row in (0..graph.rows.len()).filter(|&row| graph.rows[row].defines.is_none()) {
            graph.entries(row).iter().for_each(|entry| optional[entry.0] = false);
        }
    }
    for column in (graph.variable_count..graph.column_count()).rev() {
        match graph.definitions[column] {
            _ if optional[column] => {}
            Definition::Binary(Binary::When, condition, _) => optional[condition.column] = false,
            _ => graph.operands(column).for_each(|operand| optional[operand] = false),
        }
    }
    optional[..graph.variable_count].fill(false);
    optional
}
