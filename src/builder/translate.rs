//! Writes formulas and constraints into a problem. A node that several of them share is written once.

use std::rc::Rc;

use minlp_core::base::math::op::Unary;
use minlp_core::model::logic::{Cases, DataError, Guard, ModelBuilder, Proposition, Relation};
use minlp_core::model::problem::{Label, Sum};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{Expr, Node, Operation};

/// What is wrong with a formula or a constraint.
pub(super) type Reason = String;

#[derive(Default)]
pub(super) struct Translator {
    pub model: ModelBuilder,
    /// Both by the id of the node.
    formulas: FxHashMap<usize, Sum>,
    conditions: FxHashMap<usize, Proposition>,
}

impl Translator {
    pub fn formula(&mut self, expr: &Expr) -> Result<Sum, Reason> {
        self.write_nodes(expr)?;
        Ok(self.sum_of(expr))
    }

    /// Adds the rows that make `constraint` hold, all under one name.
    pub fn require(&mut self, constraint: &Expr, name: &str) -> Result<(), Reason> {
        let label = || Label::Named(name.to_owned());
        let mut waiting: Vec<(&Expr, Rc<Cases>)> = vec![(constraint, Rc::new(vec![Vec::new()]))];
        while let Some((part, cases)) = waiting.pop() {
            let Node { operation, operands, .. } = &*part.nodes[0];
            match *operation {
                Operation::Compare(relation) => {
                    let body = self.formula(&operands[0])? - self.formula(&operands[1])?;
                    let lower = if relation == Relation::AtMost { f64::NEG_INFINITY } else { 0.0 };
                    let upper = if relation == Relation::AtLeast { f64::INFINITY } else { 0.0 };
                    self.model.constrain(&cases, body, lower, upper, label);
                }
                Operation::Between(lower, upper) => {
                    let body = self.formula(&operands[0])?;
                    self.model.constrain(&cases, body, lower, upper, label);
                }
                Operation::All => waiting.extend(operands.iter().rev().map(|part| (part, Rc::clone(&cases)))),
                Operation::Any if operands.iter().all(is_literal) => {
                    let mut holding = Sum::default();
                    for literal in operands {
                        let literal = self.condition(literal)?;
                        holding = holding + self.model.indicator(&literal);
                    }
                    self.model.constrain(&cases, holding, 1.0, f64::INFINITY, label);
                }
                Operation::Any => {
                    let guards = self.model.add_choice(operands.len());
                    let branches = operands.iter().zip(guards).rev();
                    waiting.extend(
                        branches.map(|(part, guard)| (part, Proposition::of(guard).among(&cases).into())),
                    );
                }
                Operation::Implies => {
                    let narrowed = self.condition(&operands[0])?.among(&cases);
                    waiting.extend((!narrowed.is_empty()).then(|| (&operands[1], narrowed.into())));
                }
                Operation::Sos(kind) if cases.iter().all(Vec::is_empty) => {
                    let members: Vec<usize> =
                        operands.iter().filter_map(|member| member.sum.as_variable()).collect();
                    if members.iter().collect::<FxHashSet<_>>().len() < members.len() {
                        return Err("its special ordered set holds a variable twice".into());
                    }
                    self.model.add_sos(kind, &members, label());
                }
                _ => {
                    for clause in self.condition(part)?.clauses() {
                        self.model.constrain(&cases, clause, 1.0, f64::INFINITY, label);
                    }
                }
            }
        }
        Ok(())
    }

    fn condition(&mut self, condition: &Expr) -> Result<Proposition, Reason> {
        self.write_nodes(condition)?;
        Ok(self.proposition_of(condition).clone())
    }

    /// Writes the nodes under `expr` that are new, the oldest first: that puts each after its operands.
    fn write_nodes(&mut self, expr: &Expr) -> Result<(), Reason> {
        let (mut new, mut seen) = (Vec::<&Node>::new(), FxHashSet::default());
        let mut waiting = vec![expr];
        while let Some(expr) = waiting.pop() {
            for node in &expr.nodes {
                let is_written =
                    self.formulas.contains_key(&node.id) || self.conditions.contains_key(&node.id);
                if !is_written && seen.insert(node.id) {
                    new.push(node);
                    waiting.extend(&node.operands);
                }
            }
        }
        new.sort_unstable_by_key(|node| node.id);
        new.into_iter().try_for_each(|node| self.write(node))
    }

    fn write(&mut self, node: &Node) -> Result<(), Reason> {
        let operand = |place: usize| self.sum_of(&node.operands[place]);
        let formula = match node.operation {
            Operation::Unary(op) => match (op, operand(0)) {
                (Unary::Floor, argument) => self.model.floor(argument),
                (Unary::Ceil, argument) => self.model.ceil(argument),
                (_, argument) => self.model.unary(op, argument),
            },
            Operation::Binary(op) => {
                let (a, b) = (operand(0), operand(1));
                self.model.binary(op, a, b)
            }
            Operation::Round => {
                let argument = operand(0);
                self.model.round(argument)
            }
            Operation::Piecewise(ref curve) => {
                let argument = operand(0);
                self.model.piecewise(argument, curve, "its curve").map_err(|error| error.to_string())?
            }
            Operation::Table => self.entry(&node.operands).map_err(|error| error.to_string())?,
            Operation::EmptyExtreme => return Err("it takes `min` or `max` of an empty set".into()),
            Operation::Indicator => self.model.indicator(&self.conditions[&node.operands[0].nodes[0].id]),
            _ => {
                return self
                    .proposition(node)
                    .map(|proposition| _ = self.conditions.insert(node.id, proposition));
            }
        };
        self.formulas.insert(node.id, formula);
        Ok(())
    }

    fn entry(&mut self, operands: &[Expr]) -> Result<Sum, DataError> {
        let (subscript, table) = (operands[0].sum.linear[0].0, &operands[1..]);
        let values = self.model.values_of(subscript)?;
        let entry = |value: f64| {
            let entry = table.get(value as usize).filter(|_| value >= 0.0 && value.fract() == 0.0);
            entry.map(|entry| self.sum_of(entry)).ok_or_else(|| {
                self.model.fault_of(
                    subscript,
                    format!("it can be {value}, and its table has {} entries", table.len()),
                )
            })
        };
        let entries = values.into_iter().map(entry).collect::<Result<_, _>>()?;
        self.model.select(subscript, entries)
    }

    fn proposition(&mut self, Node { operation, operands, .. }: &Node) -> Result<Proposition, Reason> {
        let part = |place: usize| self.proposition_of(&operands[place]);
        let parts = (0..operands.len()).map(part);
        Ok(match *operation {
            Operation::Compare(relation) => {
                self.compare(&operands[0], relation, self.sum_of(&operands[1]))?
            }
            Operation::Between(lower, upper) => {
                let limits =
                    [(Relation::AtLeast, lower, f64::NEG_INFINITY), (Relation::AtMost, upper, f64::INFINITY)];
                let mut within = Proposition::known(true);
                for (relation, limit, _) in limits.into_iter().filter(|&(_, limit, none)| limit != none) {
                    within = within.and(&self.compare(&operands[0], relation, Sum::constant(limit))?);
                }
                within
            }
            Operation::IsTrue => {
                let variable = operands[0].sum.linear[0].0;
                if !self.model.variable_mut(variable).is_binary() {
                    return Err(self
                        .model
                        .fault_of(variable, "only a binary variable is true or false")
                        .to_string());
                }
                Proposition::of(Guard { variable, value: true })
            }
            Operation::Not => part(0).negated(),
            Operation::All => parts.fold(Proposition::known(true), Proposition::and),
            Operation::Any => {
                parts.fold(Proposition::known(true), |none, own| none.and(&own.negated())).negated()
            }
            Operation::Implies => part(0).clone().and(&part(1).negated()).negated(),
            _ => return Err("a special ordered set cannot be a condition, or stand under one".into()),
        })
    }

    fn compare(&mut self, left: &Expr, relation: Relation, right: Sum) -> Result<Proposition, Reason> {
        let left = self.sum_of(left);
        self.model.compare(left, relation, right).map_err(|error| error.to_string())
    }

    /// Its nodes must be written.
    fn sum_of(&self, Expr { sum, .. }: &Expr) -> Sum {
        let mut total =
            Sum { linear: sum.linear.clone(), weight_error: sum.weight_error, ..sum.offset().into() };
        for (node, weight) in &sum.elements {
            total.add_multiple(&self.formulas[node], sum.inexact(*weight));
        }
        total
    }

    fn proposition_of(&self, condition: &Expr) -> &Proposition {
        &self.conditions[&condition.nodes[0].id]
    }
}

/// Whether it is a binary variable, or the opposite of one.
fn is_literal(condition: &Expr) -> bool {
    let node = &condition.nodes[0];
    let inner = if matches!(node.operation, Operation::Not) { &node.operands[0].nodes[0] } else { node };
    matches!(inner.operation, Operation::IsTrue)
}
