//! From which side each column must be held to its definition.

use super::trend::{Trend, trend};
use crate::base::interval::Interval;
use crate::base::math::op::Binary;
use crate::model::graph::{Argument, Definition, Graph};

/// A bound counts as implied if it is no more than this, relatively, inside what implies it.
const IMPLIED: f64 = 1e-9;

/// One half of `column == definition`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The column may not be less than its definition, which must be estimated from below.
    Under = 1,
    Over = 2,
}

impl Side {
    /// The factor that turns this side into `Under`.
    pub fn sign(self) -> f64 {
        if self == Self::Under { 1.0 } else { -1.0 }
    }

    pub fn of_sign(sign: f64) -> Self {
        if sign > 0.0 { Self::Under } else { Self::Over }
    }
}

/// A set of sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sides(u8);

impl Sides {
    pub const NONE: Self = Self(0);
    pub const BOTH: Self = Self(3);

    fn of(under: bool, over: bool) -> Self {
        Self(u8::from(under) + 2 * u8::from(over))
    }

    pub fn has(self, side: Side) -> bool {
        self.0 & side as u8 != 0
    }

    pub fn without(self, side: Side) -> Self {
        Self(self.0 & !(side as u8))
    }

    pub fn iter(self) -> impl Iterator<Item = Side> {
        [Side::Under, Side::Over].into_iter().filter(move |&side| self.has(side))
    }

    /// The side, if there is exactly one.
    pub fn single(self) -> Option<Side> {
        self.iter().next().filter(|_| self != Self::BOTH)
    }

    /// What is needed of an argument in which the result has this trend.
    fn through(self, trend: Trend) -> Self {
        match trend {
            Trend::Rising => self,
            Trend::Falling => Self::of(self.has(Side::Over), self.has(Side::Under)),
            Trend::Mixed if self == Self::NONE => self,
            Trend::Mixed => Self::BOTH,
        }
    }
}

/// The sides needed of each row's sum and of each column.
pub struct Needs {
    pub of_row: Vec<Sides>,
    pub of_column: Vec<Sides>,
}

impl Needs {
    /// `with_domains` counts it as a constraint that an argument lie in its operator's domain.
    pub fn new(graph: &Graph, ranges: &[Interval], with_domains: bool) -> Self {
        let limited =
            |row: &crate::model::graph::LinearRow| Sides::of(row.upper.is_finite(), row.lower.is_finite());
        let mut needs = Self {
            of_row: graph.rows.iter().map(limited).collect(),
            of_column: vec![Sides::NONE; graph.column_count()],
        };
        if graph.column_count() == graph.variable_count {
            return needs;
        }
        needs.of_row[graph.objective] = Sides::of(true, false);
        needs.relax_cost_definitions(graph, ranges);
        (0..graph.rows.len())
            .filter(|&row| graph.rows[row].defines.is_none())
            .for_each(|row| needs.pass_down(graph, row));
        for column in (graph.variable_count..graph.column_count()).rev() {
            let sides = needs.of_column[column];
            let range = |x: Argument| x.image(ranges[x.column]);
            match graph.definitions[column] {
                Definition::Variable | Definition::Opaque => {}
                Definition::Sum(row) => {
                    needs.of_row[row] = sides;
                    needs.pass_down(graph, row);
                }
                Definition::Unary(op, x) => {
                    needs.add(x, sides.through(trend(op, range(x))));
                    let domain = op.domain();
                    if with_domains && domain != Interval::ALL {
                        let free = x.image(graph.image(x.column, |operand| ranges[operand]));
                        needs.add(x, Sides::of(free.upper > domain.upper, free.lower < domain.lower));
                    }
                }
                Definition::Binary(op, a, b) => {
                    let trends = match op {
                        Binary::Mul => [Trend::of_slope(range(b)), Trend::of_slope(range(a))],
                        Binary::Div if Trend::of_slope(range(b)) != Trend::Mixed => {
                            [Trend::of_slope(range(b)), Trend::of_slope(-range(a))]
                        }
                        Binary::Min | Binary::Max => [Trend::Rising; 2],
                        _ => [Trend::Mixed; 2],
                    };
                    needs.add(a, sides.through(trends[0]));
                    needs.add(b, sides.through(trends[1]));
                }
            }
        }
        needs
    }

    fn add(&mut self, x: Argument, sides: Sides) {
        self.of_column[x.column].0 |= sides.through(Trend::of_slope(Interval::point(x.scale))).0;
    }

    fn pass_down(&mut self, graph: &Graph, row: usize) {
        for &(column, scale) in graph.summands(row) {
            self.add(Argument { column, scale, offset: 0.0 }, self.of_row[row]);
        }
    }

    /// An equality that only defines a cost is as good as the inequality that keeps the cost from falling.
    fn relax_cost_definitions(&mut self, graph: &Graph, ranges: &[Interval]) {
        let mut uses = vec![0u32; graph.column_count()];
        let constraints = || (0..graph.rows.len()).filter(|&row| graph.rows[row].defines.is_none());
        constraints().flat_map(|row| graph.entries(row)).for_each(|entry| uses[entry.0] += 1);
        (0..graph.column_count())
            .flat_map(|column| graph.operands(column))
            .for_each(|operand| uses[operand] += 1);
        let costs = graph.entries(graph.objective);
        for row in constraints().filter(|&row| graph.rows[row].lower == graph.rows[row].upper) {
            let cost_of = |&(column, weight): &(usize, f64)| {
                let is_lone = column < graph.variable_count && uses[column] == 2 && !graph.integer[column];
                let place = is_lone.then(|| costs.binary_search_by_key(&column, |cost| cost.0).ok())??;
                Some((column, weight, costs[place].1))
            };
            let Some((variable, weight, cost)) = graph.entries(row).iter().find_map(cost_of) else {
                continue;
            };
            let rest = graph
                .row_range(row, |column| if column == variable { Interval::ZERO } else { ranges[column] });
            let sign = Interval::point(cost.signum());
            let implied =
                ((Interval::point(graph.rows[row].lower) - rest) / Interval::point(weight) * sign).lower;
            let declared = (graph.bounds[variable] * sign).lower;
            if declared <= implied || declared - implied <= IMPLIED * declared.abs().max(1.0) {
                self.of_row[row] = Sides::of(weight * cost < 0.0, weight * cost > 0.0);
            }
        }
    }
}
