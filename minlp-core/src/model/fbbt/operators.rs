//! What an operator's arguments say of its result, and the result of its arguments.

use super::{Conflict, Fbbt};
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::graph::{Argument, Definition, Graph};

impl Fbbt {
    pub(super) fn visit_operator(&mut self, graph: &Graph, column: usize) -> Result<(), Conflict> {
        let definition = graph.definitions[column];
        let is_cheap = matches!(
            definition,
            Definition::Binary(Binary::Mul, ..) | Definition::Unary(Unary::Power(2.0), _)
        );
        let cost = if is_cheap { 40 } else { 100 };
        self.work += cost;
        let image = graph.image(column, |operand| self.bounds(operand));
        if graph.optional[column] {
            // It need not have a value, so nothing follows for its arguments, not even that they are in its domain.
            return self.infer(column, image).or(Ok(()));
        }
        self.infer(column, image)?;
        let result = self.bounds(column);
        let is_limited = result.lower > image.lower || result.upper < image.upper;
        let changes = self.changes.len();
        match definition {
            Definition::Unary(op, x) if is_limited => {
                self.work += cost;
                self.infer_argument(x, op.preimage(result, self.range_of_argument(x)))?;
            }
            Definition::Unary(op, x) => self.infer_argument(x, op.domain())?,
            Definition::Binary(op, a, b) if is_limited => {
                self.work += cost;
                let (first, second) =
                    op.preimage(result, self.range_of_argument(a), self.range_of_argument(b));
                self.infer_argument(a, first)?;
                self.infer_argument(b, second)?;
            }
            _ => {}
        }
        if self.changes.len() > changes {
            self.work += cost;
            self.infer(column, graph.image(column, |operand| self.bounds(operand)))?;
        }
        Ok(())
    }

    fn range_of_argument(&self, x: Argument) -> Interval {
        x.image(self.bounds(x.column))
    }

    /// An empty range comes of a near miss, which the forward step has already judged.
    fn infer_argument(&mut self, x: Argument, range: Interval) -> Result<(), Conflict> {
        if range.is_empty() { Ok(()) } else { self.infer(x.column, x.preimage(range)) }
    }
}
