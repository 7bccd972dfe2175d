//! Keeps a branch that is not taken from constraining anything.
//!
//! A big-M term cannot switch off `ln(x)` at `x = 0`. So the elements of such a row are given stand-ins for
//! their variables, which equal them where the branch is taken, and elsewhere stay at a point where the row has a value.

use super::idle_point::{IdlePoint, LARGEST_PLAIN_M, idle_point};
use super::lowering::Lowering;
use super::ranges::{Ranges, end};
use super::support::{Support, substituted};
use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::model::problem::{Builder, Condition, Problem, Row, StandIn, Sum, Variable};

impl Lowering {
    /// Takes on the conditions of the model as written, with stand-ins in the rows that need them.
    pub(super) fn add_conditions(
        &mut self,
        source: &Problem,
        conditions: &[Condition],
        ranges: &Ranges,
    ) -> Problem {
        let mut builder = Builder::resume(source.clone());
        let mut rewritten = Vec::new();
        for (index, condition) in conditions.iter().enumerate() {
            let row = &source.rows[condition.row];
            let guarded = Guarded { source, ranges, index, condition, row };
            match self.switchable_body(&mut builder, &guarded) {
                Some((body, idle)) => {
                    rewritten.extend(body.map(|body| (condition.row, Row { body, ..*row })));
                    self.conditions.push((condition.clone(), idle));
                }
                None => rewritten.push((condition.row, guarded.as_formula(&mut builder))),
            }
        }
        let mut problem = builder.finish();
        rewritten.into_iter().for_each(|(index, row)| problem.rows[index] = row);
        problem
    }

    /// A new body if the row needs one, and the body's range where the row is not in force. `None` if no point is
    /// known at which the body has a value.
    fn switchable_body(
        &mut self,
        builder: &mut Builder,
        guarded: &Guarded,
    ) -> Option<(Option<Sum>, Interval)> {
        let Guarded { source, ranges, row, .. } = *guarded;
        let range = ranges.of(&row.body);
        let is_plain = ranges.is_defined(&row.body) && guarded.big_m(range) <= LARGEST_PLAIN_M;
        if is_plain || row.body.elements.is_empty() {
            return Some((None, range));
        }
        let curved = Sum { elements: row.body.elements.clone(), ..Sum::default() };
        let rest = Sum { elements: Vec::new(), ..row.body.clone() };
        let support = Support::of(source, &curved);
        // The stand-in of a variable with no bound would have no M at all, so a large one is the lesser evil.
        let needs_no_stand_ins = ranges.is_defined(&row.body)
            && (guarded.big_m(range).is_finite() || ranges.of(&curved).magnitude() <= LARGEST_PLAIN_M);
        if needs_no_stand_ins && ranges.first_unbounded(&support.variables).is_some() {
            return Some((None, range));
        }
        let (idle_values, idle_body) = match idle_point(source, &curved, &support, &ranges.variables) {
            IdlePoint::At(point, value) => (point, value),
            IdlePoint::Nowhere => {
                let body = guarded.unmet_body();
                return Some((Some(Sum::constant(body)), Interval::point(body)));
            }
            IdlePoint::Unknown => return None,
        };
        let stand_ins: Vec<Sum> = support
            .variables
            .iter()
            .zip(idle_values)
            .map(|(&original, idle)| self.add_stand_in(builder, guarded, original, idle))
            .collect();
        let idle = ranges.of(&rest) + Interval::point(idle_body);
        Some((Some((rest + substituted(builder, source, &curved, &support, &stand_ins)).normalized()), idle))
    }

    fn add_stand_in(&mut self, builder: &mut Builder, guarded: &Guarded, original: usize, idle: f64) -> Sum {
        let range = guarded.ranges.variables[original];
        let integer = guarded.source.variables[original].integer;
        let variable = self.add_implied(builder, Variable { integer, ..Variable::FREE }, range);
        let guards = &guarded.condition.guards;
        let difference = Sum::variable(variable) - Sum::variable(original);
        self.add_conditional(builder, guards, difference, Interval::ZERO, Interval::point(idle) - range);
        for &guard in guards {
            self.add_conditional(builder, &[!guard], Sum::variable(variable), Interval::point(idle), range);
        }
        self.helpers.stand_ins.push(StandIn { condition: guarded.index, variable, original, idle });
        Sum::variable(variable)
    }
}

/// One conditional row, and what is known of it.
#[derive(Clone, Copy)]
struct Guarded<'a> {
    source: &'a Problem,
    ranges: &'a Ranges,
    index: usize,
    condition: &'a Condition,
    row: &'a Row,
}

impl Guarded<'_> {
    /// The directions in which the row limits its body.
    fn directions(&self) -> impl Iterator<Item = f64> + use<> {
        let ends = Interval::new(self.row.lower, self.row.upper);
        [1.0, -1.0].into_iter().filter(move |&direction| end(ends, direction).is_finite())
    }

    /// How far a body of this `range` can be outside the row's.
    fn big_m(&self, range: Interval) -> f64 {
        let ends = Interval::new(self.row.lower, self.row.upper);
        self.directions().map(|way| way * (end(range, way) - end(ends, way))).fold(0.0, f64::max)
    }

    /// A body that cannot meet the row, and so rules the branch out.
    fn unmet_body(&self) -> f64 {
        let Row { lower, upper, .. } = *self.row;
        if upper.is_finite() { upper + upper.abs().max(1.0) } else { lower - lower.abs().max(1.0) }
    }

    /// The row as one formula that is zero where a guard fails: exact, but hard for the solver to bound.
    fn as_formula(&self, builder: &mut Builder) -> Row {
        let in_force = builder.product(self.condition.guards.iter().map(|guard| guard.indicator()).collect());
        let met = 0f64.max(self.row.lower).min(self.row.upper);
        let body = builder.binary(Binary::When, in_force, self.row.body.clone() - Sum::constant(met));
        Row { body, lower: self.row.lower - met, upper: self.row.upper - met }
    }
}
