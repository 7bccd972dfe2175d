//! An objective that is a ratio, proved by Dinkelbach's method.
//!
//! With `d` positive, `n / d` is under the cutoff `c` just where `n - c * d` is negative. That is linear for a linear
//! ratio and a cone for a Sharpe ratio, so its tree needs no split on the quotient. A square such as `r^2 / v` is maximised
//! through its root, `|r| / sqrt(v)`.

use std::sync::Arc;

use super::tree::{Effort, Tree, TreeStatus, reaching};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::inexact::Inexact;
use crate::base::math::op::{Binary, Unary};
use crate::base::statistics::ComponentKind::Propagator;
use crate::model::fbbt::Fbbt;
use crate::model::problem::{Builder, Input, Kernel, KnownSolution, Problem, Sense, Sum};
use crate::solution_store::{SolutionStore, SubNlpResult};

/// A problem that minimises `constant + dividend / divisor`, and the tree for its latest cutoff.
pub struct RatioTree {
    problem: Problem,
    constant: Inexact,
    /// With this the objective is `constant - square_weight * (dividend / divisor)^2`, and no dividend is positive.
    square_weight: Option<Inexact>,
    dividend: Sum,
    divisor: Sum,
    /// The divisor is positive at every solution, and at least this.
    least_divisor: f64,
    seed: u64,
    round: Option<Round>,
    bound: f64,
}

/// The tree that minimises `level + (dividend - ratio * divisor) / unit`.
struct Round {
    tree: Tree,
    cutoff: f64,
    level: f64,
    /// The quotient at which the problem's objective is at the level.
    ratio: Inexact,
    /// Makes this objective about the problem's, near the best solution.
    unit: f64,
}

impl RatioTree {
    /// `None` unless the objective is one quotient, whose divisor has a known sign.
    pub fn new(problem: &Problem, seed: u64, budget: &mut Budget) -> Option<Self> {
        (problem.objective.term_count() == 1 && problem.objective.elements.len() == 1).then_some(())?;
        budget.spend(30 * problem.size());
        let known_solution = problem.known_solution.clone();
        let mut builder = Builder::resume(problem.expanded().into_owned());
        let objective = builder.problem().objective.clone() * problem.sense.sign();
        let (&[(element, weight)], 1) = (&objective.elements[..], objective.term_count()) else {
            return None;
        };
        let weight = objective.inexact(weight);
        let outer_square =
            as_square(builder.problem(), &Sum::element(element)).filter(|_| weight.value < 0.0);
        let (element, factor) = match &outer_square {
            Some((base, _)) => as_element(base)?,
            None => (element, weight),
        };
        let (mut dividend, mut divisor) = quotient(&mut builder, element)?;
        dividend.multiply(factor);
        let mut fbbt = Fbbt::new(builder.problem());
        fbbt.propagate(budget).ok()?;
        let mut range = fbbt.range(&divisor);
        if range.upper <= 0.0 {
            (dividend, divisor, range) = (-dividend, -divisor, -range);
        }
        (range.lower >= 0.0).then_some(())?;
        let mut square_weight = outer_square.map(|_| -weight);
        if square_weight.is_none()
            && let Some((base, weight)) =
                as_square(builder.problem(), &dividend).filter(|own| own.1.value < 0.0)
        {
            (dividend, square_weight) = (base, Some(-weight));
            divisor = builder.unary(Unary::Power(0.5), divisor);
            range = Unary::Power(0.5).image(range);
        }
        if square_weight.is_some() {
            dividend = match fbbt.range(&dividend) {
                range if range.lower >= 0.0 => -dividend,
                range if range.upper <= 0.0 => dividend,
                _ => -builder.unary(Unary::Abs, dividend),
            };
        }
        let mut defining_rows = Vec::new();
        let divisor = spelled_out(&mut builder, divisor, &mut defining_rows);
        let mut problem = Problem { known_solution, ..builder.finish() };
        // The variable may stand in other rows, and is kept from falling below its formula: the convex side of a risk.
        for (row, sign) in defining_rows {
            let row = &mut problem.rows[row];
            *(if sign > 0.0 { &mut row.upper } else { &mut row.lower }) = sign * f64::INFINITY;
        }
        Some(Self {
            problem,
            constant: objective.offset(),
            square_weight,
            dividend,
            divisor,
            least_divisor: range.lower,
            seed,
            round: None,
            bound: f64::NEG_INFINITY,
        })
    }

    /// No point has an objective below this.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// `store` must have a cutoff. A new tree is begun whenever that has fallen.
    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        if self.round.as_ref().is_none_or(|round| store.cutoff() < round.cutoff) {
            self.round = budget.tally(Propagator, "dinkelbach", |budget| self.begin_round(store, budget));
        }
        let Some(Round { tree, cutoff, level, ratio, unit }) = &mut self.round else {
            return TreeStatus::Stuck;
        };
        let status = tree.run(&mut AtLevel { store, level: *level }, budget);
        let bound = match tree.bound() {
            Ok(bound) if bound >= *level => *cutoff,
            Ok(bound) if self.least_divisor > 0.0 => {
                let [bound, level, unit, divisor] =
                    [bound, *level, *unit, self.least_divisor].map(Interval::point);
                let shortfall = (bound - level) * unit / divisor;
                match self.square_weight {
                    None => (level + shortfall).lower,
                    Some(weight) => {
                        let least = Interval::point(ratio.least()) + shortfall;
                        (Interval::point(self.constant.least())
                            - Interval::point(weight.most()) * least * least)
                            .lower
                    }
                }
            }
            _ => f64::NEG_INFINITY,
        };
        // A node with one point left closes once that is handed in, even if it beats the level.
        let bound = bound.min(store.cutoff());
        if bound > self.bound {
            self.bound = bound;
            budget.tally(Propagator, "dinkelbach", |budget| budget.note_found(Propagator, 1));
        }
        if status == TreeStatus::Stuck && store.cutoff() < *cutoff { TreeStatus::Paused } else { status }
    }

    fn begin_round(&self, store: &dyn SolutionStore, budget: &mut Budget) -> Option<Round> {
        let (cutoff, incumbent) = (store.cutoff(), store.incumbent()?);
        let (level, mut problem) = (reaching(cutoff), self.problem.clone());
        let excess = Inexact::exact(level) - self.constant;
        let (ratio, slope) = self.square_weight.map_or((excess, 1.0), |weight| {
            // Rounded towards zero, which leaves more to prove.
            let root = Unary::Power(0.5).image(Interval::point((-excess / weight).least().max(0.0))).lower;
            (Inexact::exact(-root), 2.0 * weight.value * root)
        });
        let divisor = problem.values_at(incumbent).of(&self.divisor);
        let unit = Some(divisor / slope).filter(|unit| unit.is_normal())?.abs();
        let mut objective = self.dividend.clone();
        objective.add_multiple(&self.divisor, -ratio);
        objective.divide(Inexact::exact(unit));
        objective.add_offset(Inexact::exact(level));
        (problem.objective, problem.sense) = (objective.normalized(), Sense::Minimize);
        // Tangents at the best solution prove a convex model at once, if that is the optimum.
        problem.variables.iter_mut().zip(incumbent).for_each(|(own, &value)| own.start = Some(value));
        problem.known_solution = problem.known_solution.take().map(|KnownSolution { point, .. }| {
            KnownSolution { objective: problem.values_at(&point).of(&problem.objective), point }
        });
        budget.spend(20 * problem.size());
        Some(Round {
            tree: Tree::new(Arc::new(problem), Effort::Proof, self.seed, budget),
            cutoff,
            level,
            ratio,
            unit,
        })
    }
}

/// The element and the weight of a sum that has nothing else.
fn as_element(sum: &Sum) -> Option<(usize, Inexact)> {
    let (&[(element, weight)], 1, 0.0) = (&sum.elements[..], sum.term_count(), sum.constant) else {
        return None;
    };
    Some((element, sum.inexact(weight)))
}

/// The base and the weight of a sum that is just a square.
fn as_square(problem: &Problem, sum: &Sum) -> Option<(Sum, Inexact)> {
    if let (&[(first, second, weight)], 1, 0.0) = (&sum.quadratic[..], sum.term_count(), sum.constant) {
        return (first == second).then(|| (Sum::variable(first), sum.inexact(weight)));
    }
    let (element, weight) = as_element(sum)?;
    let (base, _) = as_power(problem, &Sum::element(element)).filter(|power| power.1 == 2.0)?;
    Some((base, weight))
}

/// The base and the exponent of a sum that is just a power.
fn as_power(problem: &Problem, sum: &Sum) -> Option<(Sum, f64)> {
    let (element, _) = as_element(sum).filter(|own| own.1.value == 1.0)?;
    let element = &problem.elements[element];
    let Kernel::Unary(Unary::Power(exponent)) = element.kernel else { return None };
    Some((problem.input_sum(element.inputs[0]), exponent))
}

/// The dividend and divisor of an element that is `n / d`, or `n` times a negative power.
fn quotient(builder: &mut Builder, element: usize) -> Option<(Sum, Sum)> {
    let problem = builder.problem();
    let element = &problem.elements[element];
    let [a, b] = <[Input; 2]>::try_from(&element.inputs[..]).ok()?.map(|input| problem.input_sum(input));
    match element.kernel {
        Kernel::Binary(Binary::Div) => Some((a, b)),
        Kernel::Binary(Binary::Mul) => {
            let reciprocal = |sum: &Sum| as_power(problem, sum).filter(|power| power.1 < 0.0);
            let (dividend, (base, exponent)) = match reciprocal(&a) {
                Some(power) => (b, power),
                None => (a, reciprocal(&b)?),
            };
            Some((dividend, builder.unary(Unary::Power(-exponent), base)))
        }
        _ => None,
    }
}

/// `sum`, with a variable that names a variance or a deviation replaced by its formula. Each equality that is used
/// joins `rows`, with the variable's sign in it.
fn spelled_out(builder: &mut Builder, sum: Sum, rows: &mut Vec<(usize, f64)>) -> Sum {
    let problem = builder.problem();
    if let Some((base, exponent)) = as_power(problem, &sum) {
        let (count, base) = (rows.len(), spelled_out(builder, base, rows));
        return if rows.len() > count { builder.unary(Unary::Power(exponent), base) } else { sum };
    }
    let Some(variable) = sum.as_variable() else { return sum };
    let definition = |(index, row): (usize, &crate::model::problem::Row)| {
        let is_new = rows.iter().all(|used| used.0 != index);
        (is_new && row.lower == row.upper && !row.body.is_linear()).then_some(())?;
        let mut rest = row.body.clone() - Sum::constant(row.lower);
        let (weight, exponent) = match rest.linear.iter().position(|term| term.0 == variable) {
            Some(place) => (rest.linear.remove(place).1, 1.0),
            None if problem.variables[variable].lower >= 0.0 => {
                let place =
                    rest.quadratic.iter().position(|term| (term.0, term.1) == (variable, variable))?;
                (rest.quadratic.remove(place).2, 0.5)
            }
            None => return None,
        };
        rest.divide(-rest.inexact(weight));
        Some((index, weight.signum(), rest, exponent))
    };
    let Some((row, sign, formula, exponent)) = problem.rows.iter().enumerate().find_map(definition) else {
        return sum;
    };
    rows.push((row, sign));
    let formula = spelled_out(builder, formula.normalized(), rows);
    builder.unary(Unary::Power(exponent), formula)
}

/// The store as the tree of one round sees it. No objective is reported below the level: a point is better than
/// another by the ratio, of which that tree knows nothing.
struct AtLevel<'a> {
    store: &'a mut dyn SolutionStore,
    level: f64,
}

impl SolutionStore for AtLevel<'_> {
    fn cutoff(&self) -> f64 {
        self.level
    }

    fn incumbent(&self) -> Option<&[f64]> {
        self.store.incumbent()
    }

    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        self.store.offer(point, budget).map(|objective| objective.max(self.level))
    }

    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let solved = self.store.solve_sub_nlp(point, budget)?;
        Some(SubNlpResult { objective: solved.objective.max(self.level), ..solved })
    }
}
