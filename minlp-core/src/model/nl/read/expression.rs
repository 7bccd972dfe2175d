//! The expressions of a file as one flat list of nodes, each followed by its operands.

use super::scanner::Scanner;
use crate::base::math::op::Binary;
use crate::model::nl::error::NlError;
use crate::model::nl::opcode::{Operator, unsupported_name};

#[derive(Clone, Copy)]
pub(super) enum Node {
    Constant(f64),
    /// Defined variables are numbered after the true ones.
    Variable(usize),
    /// The operands fill the list up to `end`.
    Operation {
        operator: Operator,
        end: usize,
    },
}

#[derive(Default)]
pub(super) struct Expressions {
    nodes: Vec<Node>,
    /// While reading: the operations that wait for operands, and for how many.
    waiting: Vec<(usize, usize)>,
}

impl Expressions {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, at: usize) -> Node {
        self.nodes[at]
    }

    /// Every mention of a variable.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.nodes
            .iter()
            .filter_map(|node| if let Node::Variable(variable) = node { Some(*variable) } else { None })
    }

    /// Where the operands of the node at `at` are.
    pub fn operands(&self, at: usize) -> impl Iterator<Item = usize> {
        let end = self.end(at);
        let within = move |operand: usize| (operand < end).then_some(operand);
        std::iter::successors(within(at + 1), move |&operand| within(self.end(operand)))
    }

    /// Where the node after `at` and all its operands is.
    pub fn end(&self, at: usize) -> usize {
        match self.nodes[at] {
            Node::Operation { end, .. } => end,
            _ => at + 1,
        }
    }

    /// Reads one expression and says where it starts.
    pub fn read(
        &mut self,
        scanner: &mut Scanner,
        read_variable: impl Fn(&mut Scanner) -> Result<usize, NlError>,
    ) -> Result<usize, NlError> {
        let start = self.nodes.len();
        loop {
            let what = "an operator, a number or a variable";
            let (node, operand_count) = match scanner.key(what)? {
                b'o' => read_operation(scanner)?,
                b'v' => (Node::Variable(read_variable(scanner)?), 0),
                b'n' => (Node::Constant(scanner.number("a number")?), 0),
                b's' => (Node::Constant(scanner.short("a whole number")?), 0),
                b'l' => (Node::Constant(scanner.long("a whole number")?), 0),
                b'f' => return Err(scanner.error("external functions are not supported")),
                b'h' => return Err(scanner.error("strings in expressions are not supported")),
                other => return Err(scanner.unexpected(what, &[other])),
            };
            scanner.end_line()?;
            self.waiting.push((self.nodes.len(), operand_count));
            self.nodes.push(node);
            self.close_complete_nodes();
            if self.waiting.is_empty() {
                return Ok(start);
            }
        }
    }

    fn close_complete_nodes(&mut self) {
        let length = self.nodes.len();
        while let Some((at, _)) = self.waiting.pop_if(|(_, missing)| *missing == 0) {
            if let Node::Operation { end, .. } = &mut self.nodes[at] {
                *end = length;
            }
            if let Some((_, missing)) = self.waiting.last_mut() {
                *missing -= 1;
            }
        }
    }
}

/// An operation, whose end is not yet known, and its count of operands.
fn read_operation(scanner: &mut Scanner) -> Result<(Node, usize), NlError> {
    let opcode = scanner.natural("an opcode")?;
    let operator = Operator::from_opcode(opcode).ok_or_else(|| match unsupported_name(opcode) {
        Some(name) => scanner.error(format!("the operator `{name}` (opcode {opcode}) is not supported")),
        None => scanner.error(format!("unknown opcode {opcode}")),
    })?;
    let operand_count = match operator.operand_count() {
        Some(count) => count,
        None => {
            scanner.end_line()?;
            scanner.count("a count of operands")?
        }
    };
    if operand_count == 0 && matches!(operator, Operator::Binary(Binary::Min | Binary::Max)) {
        return Err(scanner.error("`min` and `max` need at least one operand"));
    }
    Ok((Node::Operation { operator, end: 0 }, operand_count))
}
