//! The order that the format prescribes for variables and rows, and which parts are written only once.

use crate::model::problem::{Input, Problem, Sum};

/// A part with fewer nodes than this is repeated wherever it is used, so that simple readers can follow.
/// A longer one becomes a defined variable: repeating parts within parts grows exponentially.
const LONGEST_REPEATED: usize = 64;

/// An element or an inner sum.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Element(usize),
    Inner(usize),
}

/// Where a variable or a part stands in a nonlinear expression, in the format's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    Both,
    Rows,
    Objective,
    Neither,
}

impl Group {
    fn join(&mut self, other: Self) {
        *self = match (*self, other) {
            (Self::Neither, group) | (group, Self::Neither) => group,
            (own, other) if own == other => own,
            _ => Self::Both,
        };
    }
}

/// A variable's kind, in the format's order. Only linear variables are told apart as binary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Continuous,
    Binary,
    Integer,
}

#[derive(Clone, Copy)]
struct Usage {
    group: Group,
    count: usize,
    /// The nodes that one mention takes.
    length: usize,
    defined_as: Option<usize>,
}

pub(super) struct Layout<'a> {
    pub problem: &'a Problem,
    /// The problem's variables and rows, in the file's order.
    pub variables: Vec<usize>,
    pub rows: Vec<usize>,
    /// For each of the problem's variables.
    pub classes: Vec<(Group, Kind)>,
    pub columns: Vec<usize>,
    /// The defined variables, each after those that it uses.
    pub defined: Vec<(Group, Part)>,
    usage: Vec<Usage>,
}

impl<'a> Layout<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let unused = Usage { group: Group::Neither, count: 0, length: 0, defined_as: None };
        let mut layout = Self {
            problem,
            variables: (0..problem.variables.len()).collect(),
            rows: (0..problem.rows.len()).collect(),
            classes: vec![(Group::Neither, Kind::Continuous); problem.variables.len()],
            columns: vec![0; problem.variables.len()],
            defined: Vec::new(),
            usage: vec![unused; problem.elements.len() + problem.inner.len()],
        };
        let order = parts_in_order(problem);
        layout.find_uses(&order);
        layout.order_variables();
        layout.choose_defined(&order);
        layout.rows.sort_by_key(|&row| problem.rows[row].body.is_linear());
        layout
    }

    /// The number of the defined variable that stands for `part`.
    pub fn defined_as(&self, part: Part) -> Option<usize> {
        self.usage[self.slot(part)].defined_as
    }

    /// For each function, a weight for every column that it depends on: zero where that is not linear.
    pub fn linear_parts(&self, functions: impl Iterator<Item = &'a Sum>) -> Vec<Vec<(usize, f64)>> {
        let mut last_visitor = vec![usize::MAX; self.usage.len()];
        let linear_part = |(visitor, function): (usize, &Sum)| {
            let mut terms: Vec<_> =
                function.linear.iter().map(|term| (self.columns[term.0], term.1)).collect();
            let (mut variables, mut parts) = (Vec::new(), Vec::new());
            list_nonlinear_terms(function, &mut variables, &mut parts);
            while let Some(part) = parts.pop() {
                if std::mem::replace(&mut last_visitor[self.slot(part)], visitor) != visitor {
                    self.list_operands(part, &mut variables, &mut parts);
                }
            }
            terms.extend(variables.into_iter().map(|variable| (self.columns[variable], 0.0)));
            terms.sort_by_key(|term| term.0);
            terms.dedup_by_key(|term| term.0);
            terms
        };
        functions.enumerate().map(linear_part).collect()
    }

    fn slot(&self, part: Part) -> usize {
        match part {
            Part::Element(element) => element,
            Part::Inner(sum) => self.problem.elements.len() + sum,
        }
    }

    fn list_operands(&self, part: Part, variables: &mut Vec<usize>, parts: &mut Vec<Part>) {
        match part {
            Part::Inner(sum) => {
                variables.extend(self.problem.inner[sum].linear.iter().map(|term| term.0));
                list_nonlinear_terms(&self.problem.inner[sum], variables, parts);
            }
            Part::Element(element) => {
                for input in &self.problem.elements[element].inputs {
                    match *input {
                        Input::Variable(variable) => variables.push(variable),
                        Input::Sum(sum) => parts.push(Part::Inner(sum)),
                    }
                }
            }
        }
    }

    fn find_uses(&mut self, order: &[Part]) {
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        for (index, function) in self.problem.functions().enumerate() {
            list_nonlinear_terms(function, &mut variables, &mut parts);
            self.record_uses(
                if index == 0 { Group::Objective } else { Group::Rows },
                &mut variables,
                &mut parts,
            );
        }
        for &part in order.iter().rev() {
            let group = self.usage[self.slot(part)].group;
            if group != Group::Neither {
                self.list_operands(part, &mut variables, &mut parts);
                self.record_uses(group, &mut variables, &mut parts);
            }
        }
    }

    fn record_uses(&mut self, group: Group, variables: &mut Vec<usize>, parts: &mut Vec<Part>) {
        variables.drain(..).for_each(|variable| self.classes[variable].0.join(group));
        for part in parts.drain(..) {
            let slot = self.slot(part);
            self.usage[slot].group.join(group);
            self.usage[slot].count += 1;
        }
    }

    fn order_variables(&mut self) {
        for ((group, kind), variable) in self.classes.iter_mut().zip(&self.problem.variables) {
            if variable.integer {
                *kind = if *group == Group::Neither && variable.is_binary() {
                    Kind::Binary
                } else {
                    Kind::Integer
                };
            }
        }
        self.variables.sort_by_key(|&variable| self.classes[variable]);
        for (column, &variable) in self.variables.iter().enumerate() {
            self.columns[variable] = column;
        }
    }

    fn choose_defined(&mut self, order: &[Part]) {
        let (mut variables, mut parts) = (Vec::new(), Vec::new());
        for &part in order {
            self.list_operands(part, &mut variables, &mut parts);
            let of_parts: usize = parts.drain(..).map(|part| self.usage[self.slot(part)].length).sum();
            let (length, slot) = (1 + variables.drain(..).len() + of_parts, self.slot(part));
            let usage = &mut self.usage[slot];
            usage.length = length;
            if usage.count > 1 && length > LONGEST_REPEATED {
                usage.length = 1;
                self.defined.push((usage.group, part));
            }
        }
        // A part's operands are in its own group or in the first, so they still come before it.
        self.defined.sort_by_key(|entry| entry.0);
        for (index, &(_, part)) in self.defined.iter().enumerate() {
            let slot = self.slot(part);
            self.usage[slot].defined_as = Some(self.variables.len() + index);
        }
    }
}

fn list_nonlinear_terms(sum: &Sum, variables: &mut Vec<usize>, parts: &mut Vec<Part>) {
    variables.extend(sum.quadratic.iter().flat_map(|term| [term.0, term.1]));
    parts.extend(sum.elements.iter().map(|term| Part::Element(term.0)));
}

/// Every part that can be in use, each after its operands.
fn parts_in_order(problem: &Problem) -> Vec<Part> {
    let mut order = Vec::new();
    let mut listed = vec![false; problem.inner.len()];
    for (index, element) in problem.elements.iter().enumerate() {
        for &input in &element.inputs {
            if let Input::Sum(sum) = input
                && !std::mem::replace(&mut listed[sum], true)
            {
                order.push(Part::Inner(sum));
            }
        }
        order.push(Part::Element(index));
    }
    order
}
