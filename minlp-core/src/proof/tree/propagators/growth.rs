//! Bounds on free variables, from a row or a cutoff whose helpful terms grow faster than its harmful ones.
//!
//! Intervals make nothing of `x^4 + y^4 - x * y <= 5` where both are free. So suppose that the largest helpful term is
//! `threshold * s`, with `s >= 1`, and propagate bounds of the form `size * s^rate`. If all that could cancel that term
//! is smaller at `s = 1` and grows more slowly, no helpful term reaches the threshold.

use std::ops::{Add, Mul};

use super::propagator::{Propagator, TreeState};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary, times};
use crate::base::statistics::ComponentKind;
use crate::base::work_limits::GROWTH_BOUNDS;
use crate::model::fbbt::{Conflict, Fbbt};
use crate::model::graph::{Argument, Definition, Entry, Graph};
use crate::proof::tree::workspace::{Effort, Workspace};

const NAME: &str = "growth_bounds";
/// Each step raises its result by this factor, which is far more than its rounding and the error of a row's weights.
const MARGIN: f64 = 1.0 + 1e-6;
/// A rate under this is under one, whatever its rounding.
const SLOWER: f64 = 0.999;
/// The thresholds are this many powers of `THRESHOLD_STEP`. Past the last, 1e15, a bound is of no use to a relaxation.
const THRESHOLDS: i32 = 16;
const THRESHOLD_STEP: f64 = 10.0;
/// Each sweep takes a bound through at least one more row or operator.
const MOST_SWEEPS: usize = 12;

#[derive(Default)]
pub struct GrowthBounds {
    /// Whether there was a cutoff at the last attempt, if there has been one.
    had_cutoff: Option<bool>,
}

impl Propagator for GrowthBounds {
    fn between_nodes(
        &mut self,
        workspace: &mut Workspace,
        _: TreeState,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        let has_cutoff = workspace.cutoff.level.is_finite();
        if self.had_cutoff.replace(has_cutoff) == Some(has_cutoff) || workspace.effort != Effort::Proof {
            return Ok(false);
        }
        let mut nonconvex = workspace.relaxation.terms.iter().filter(|term| !term.is_convex);
        if nonconvex.all(|term| workspace.root_range(term.column).is_bounded()) {
            return Ok(false);
        }
        workspace.domain.go_to_root();
        budget.tally(ComponentKind::Propagator, NAME, |budget| {
            budget.granting(GROWTH_BOUNDS.for_size(workspace.graph.size()), |budget| {
                tighten_root(workspace, budget)
            })
        })?;
        workspace.wanted().inspect(|known| known.check_domain(NAME, &workspace.domain));
        Ok(false)
    }
}

fn tighten_root(workspace: &mut Workspace, budget: &mut Budget) -> Result<(), Conflict> {
    let Workspace { graph, domain, cutoff, relaxation, .. } = workspace;
    domain.set_cutoff(cutoff.level);
    domain.propagate(budget)?;
    // The objective is the last row, and the likeliest.
    for side in sides(graph, cutoff.level).into_iter().rev() {
        if budget.exhausted() {
            break;
        }
        let Some(threshold) = side.threshold(graph, domain, cutoff.level, budget) else { continue };
        for (column, weight) in side.helpful(graph, domain).collect::<Vec<_>>() {
            let end = MARGIN * threshold / weight;
            domain.tighten(column, end.min(0.0), end.max(0.0))?;
            budget.note_found(ComponentKind::Propagator, 1);
        }
        domain.propagate(budget)?;
        relaxation.narrow_ranges(domain);
    }
    Ok(())
}

/// A number is at most `size * s^rate`. Neither is negative.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Ceiling {
    /// First, so that the slower of two is the lesser.
    rate: f64,
    size: f64,
}

impl Ceiling {
    fn new(size: f64, rate: f64) -> Self {
        match size {
            ..=0.0 => Self { rate: 0.0, size: 0.0 },
            ..f64::INFINITY => Self { rate, size: MARGIN * size },
            _ => Self { rate: f64::INFINITY, size: f64::INFINITY },
        }
    }

    fn constant(size: f64) -> Self {
        Self::new(size, 0.0)
    }

    fn power(self, exponent: f64) -> Self {
        let least = if self.size > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        Self::new(self.size.powf(exponent).max(least), self.rate * exponent)
    }

    fn either(self, other: Self) -> Self {
        Self::new(self.size.max(other.size), self.rate.max(other.rate))
    }
}

impl Add for Ceiling {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.size + other.size, self.rate.max(other.rate))
    }
}

impl Mul for Ceiling {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let least = if self.size > 0.0 && other.size > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
        Self::new(times(self.size, other.size).max(least), self.rate + other.rate)
    }
}

/// The entries of a row, times `sign`, add up to at most `limit`.
#[derive(Clone, Copy)]
struct RowSide {
    row: usize,
    sign: f64,
    limit: f64,
}

fn sides(graph: &Graph, level: f64) -> Vec<RowSide> {
    let mut sides = Vec::new();
    for (index, row) in graph.rows.iter().enumerate() {
        let limits = row.limits();
        let error = Interval::new(-row.constant_error, row.constant_error);
        let limits =
            if index == graph.objective { Interval::new(limits.lower, level) + error } else { limits };
        let limits = limits - Interval::point(row.constant);
        if row.defines.is_none_or(|column| !graph.optional[column]) {
            let both = [(1.0, limits.upper), (-1.0, -limits.lower)];
            let limited = both.into_iter().filter(|side| side.1.is_finite());
            sides.extend(limited.map(|(sign, limit)| RowSide { row: index, sign, limit }));
        }
    }
    sides
}

impl RowSide {
    fn terms(self, graph: &Graph) -> impl DoubleEndedIterator<Item = Entry> + '_ {
        graph.entries(self.row).iter().map(move |&(column, weight)| (column, self.sign * weight))
    }

    /// The terms that are never negative and have no upper bound.
    fn helpful<'a>(self, graph: &'a Graph, domain: &'a Fbbt) -> impl Iterator<Item = Entry> + 'a {
        self.terms(graph).filter(|&(column, weight)| {
            let range = domain.bounds(column) * Interval::point(weight.signum());
            range.lower >= 0.0 && range.upper == f64::INFINITY
        })
    }

    /// A value that no helpful term reaches.
    fn threshold(self, graph: &Graph, domain: &Fbbt, level: f64, budget: &mut Budget) -> Option<f64> {
        budget.spend(10 * graph.entries(self.row).len());
        self.helpful(graph, domain).find(|term| term.0 >= graph.variable_count)?;
        let sides = sides(graph, level);
        for threshold in (0..THRESHOLDS).map(|power| THRESHOLD_STEP.powi(power)) {
            let mut ceilings = Ceilings::of(graph, domain);
            for (column, weight) in self.helpful(graph, domain) {
                ceilings.lower(Argument::plain(column).scaled(weight), Ceiling::new(threshold, 1.0));
            }
            ceilings.propagate(graph, &sides, budget);
            let harm = self.terms(graph).map(|term| ceilings.of_negated(term));
            let room = harm.fold(Ceiling::constant(self.limit), Add::add);
            if room.rate > SLOWER || budget.exhausted() {
                return None;
            }
            if room.size < threshold {
                return Some(threshold);
            }
        }
        None
    }
}

/// Of each column, and of its negative.
struct Ceilings {
    table: Vec<[Ceiling; 2]>,
    /// Whether some rate has fallen in this sweep.
    has_slowed: bool,
}

impl Ceilings {
    fn of(graph: &Graph, domain: &Fbbt) -> Self {
        let ends = |column: usize| [domain.upper()[column], -domain.lower()[column]].map(Ceiling::constant);
        Self { table: (0..graph.column_count()).map(ends).collect(), has_slowed: false }
    }

    fn get(&self, x: Argument) -> Ceiling {
        self.table[x.column][usize::from(x.scale < 0.0)] * Ceiling::constant(x.scale.abs())
            + Ceiling::constant(x.offset)
    }

    fn of_negated(&self, (column, weight): Entry) -> Ceiling {
        self.get(Argument::plain(column).scaled(-weight))
    }

    fn lower(&mut self, x: Argument, ceiling: Ceiling) {
        let new = (ceiling + Ceiling::constant(-x.offset)) * Ceiling::constant(1.0 / x.scale.abs());
        let old = &mut self.table[x.column][usize::from(x.scale < 0.0)];
        if new < *old {
            self.has_slowed |= new.rate < SLOWER * old.rate;
            *old = new;
        }
    }

    fn propagate(&mut self, graph: &Graph, sides: &[RowSide], budget: &mut Budget) {
        for _ in 0..MOST_SWEEPS {
            let operators = graph.variable_count..graph.column_count();
            for column in operators.clone().rev().chain(operators).filter(|&own| !graph.optional[own]) {
                self.visit_operator(column, graph.definitions[column]);
            }
            sides.iter().for_each(|&side| self.visit_row(graph, side));
            budget.spend(60 * graph.size());
            if !std::mem::take(&mut self.has_slowed) || budget.exhausted() {
                return;
            }
        }
    }

    /// A term is at most the limit and what those before it and after it can take away.
    fn visit_row(&mut self, graph: &Graph, side: RowSide) {
        let mut sums = vec![Ceiling::constant(side.limit)];
        for term in side.terms(graph) {
            sums.push(sums[sums.len() - 1] + self.of_negated(term));
        }
        let mut after = Ceiling::constant(0.0);
        for (term, &before) in side.terms(graph).rev().zip(sums.iter().rev().skip(1)) {
            self.lower(Argument::plain(term.0).scaled(term.1), before + after);
            after = after + self.of_negated(term);
        }
    }

    fn visit_operator(&mut self, column: usize, definition: Definition) {
        let both_ways = |x: Argument| [x, x.scaled(-1.0)];
        let results = both_ways(Argument::plain(column));
        let (exponent, is_even, x) = match definition {
            Definition::Unary(Unary::Power(exponent), x) if exponent > 0.0 => {
                (exponent, exponent % 2.0 == 0.0, x)
            }
            Definition::Unary(Unary::Abs, x) => (1.0, true, x),
            Definition::Binary(Binary::Mul, a, b) => {
                let ([a_up, a_down], [b_up, b_down]) =
                    [a, b].map(|x| both_ways(x).map(|x| self.get(x))).into();
                self.lower(results[0], (a_up * b_up).either(a_down * b_down));
                return self.lower(results[1], (a_up * b_down).either(a_down * b_up));
            }
            _ => return,
        };
        let bases = both_ways(x);
        // Any other power keeps the sign of its base, or has none that is negative.
        for (way, base) in bases.into_iter().enumerate() {
            let (result, reach) = if is_even {
                (results[0], self.get(bases[0]).either(self.get(bases[1])))
            } else {
                (results[way], self.get(base))
            };
            self.lower(result, reach.power(exponent));
            self.lower(base, self.get(result).power(1.0 / exponent));
        }
    }
}
