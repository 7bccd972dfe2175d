//! Tightens bounds by FBBT and probing (Savelsbergh, 1994), and big-M coefficients to what those bounds need.

use super::big_m::{BigM, tighten_all};
use super::errors::excess_error;
use super::round::Domains;
use super::rules::tallied;
use super::{Depth, Infeasible, PresolveOptions};
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;
use crate::base::tolerances::EQUAL_BOUNDS;
use crate::base::work_limits::PROBING;
use crate::model::fbbt::Fbbt;
use crate::model::problem::{Label, Problem, Row, Sum, Variable};

/// An implied bound is written with this share of the range to spare, so that it is never active beside the
/// row that implies it, which would make a local solve degenerate.
const SPARE: f64 = 1e-3;
/// A larger implied bound tells a solver nothing and spoils its scaling.
const LARGEST_BOUND: f64 = 1e9;

/// The bounds that one value of a binary variable implies, by rising variable.
type Implications = Vec<(usize, f64, f64)>;

/// Changes the rows of `problem`, and returns its variables with their new bounds.
pub(super) fn strengthen(
    problem: &mut Problem,
    options: PresolveOptions,
    budget: &mut Budget,
) -> Result<Domains, Infeasible> {
    let mut fbbt = Fbbt::new(problem);
    tallied(budget, "fbbt", |budget| {
        budget.spend(30 * problem.size());
        let start = fbbt.mark();
        fbbt.propagate(budget).map_err(|_| Infeasible)?;
        Ok(fbbt.changed_since(start).count())
    })?;
    if options.depth >= Depth::Probe {
        budget.granting(PROBING.for_size(problem.size()), |budget| {
            tallied(budget, "probing", |budget| probe_all(problem, &mut fbbt, budget))
        })?;
    }
    tallied(budget, "big_m", |_| Ok(tighten_all(problem, &fbbt)))?;
    let mut variables = problem.variables.clone();
    let adopt = |(index, variable)| adopt_bounds(variable, fbbt.lower()[index], fbbt.upper()[index]);
    let errors = variables.iter_mut().enumerate().map(adopt).collect();
    Ok(Domains { variables, errors })
}

/// Returns the error of the new bounds.
fn adopt_bounds(variable: &mut Variable, lower: f64, upper: f64) -> f64 {
    let size = lower.abs().min(upper.abs());
    let is_flat = size.is_finite() && upper - lower <= EQUAL_BOUNDS.at(size) + f64::MIN_POSITIVE;
    if is_flat && (lower == upper || !variable.integer) {
        let value = match (lower == variable.lower, upper == variable.upper) {
            (_, true) => upper,
            (true, _) => lower,
            _ => lower.midpoint(upper),
        };
        (variable.lower, variable.upper) = (value, value);
        return upper - lower;
    }
    let spare = |bound: f64| {
        if variable.integer {
            0.0
        } else {
            SPARE * (upper - lower).min(1.0 + bound.abs()) + 1e-9 * bound.abs()
        }
    };
    let (below, above) = (spare(lower), spare(upper));
    if lower.abs() <= LARGEST_BOUND {
        // Crossing zero would hide a sign, on which domains and convexity rest.
        variable.lower =
            variable.lower.max(if lower >= 0.0 { (lower - below).max(0.0) } else { lower - below });
    }
    if upper.abs() <= LARGEST_BOUND {
        variable.upper =
            variable.upper.min(if upper <= 0.0 { (upper + above).min(0.0) } else { upper + above });
    }
    0.0
}

/// Returns how many variables it tightened, or tied to a binary by a new row.
fn probe_all(problem: &mut Problem, fbbt: &mut Fbbt, budget: &mut Budget) -> Result<usize, Infeasible> {
    let (start, rows) = (fbbt.mark(), problem.rows.len());
    let terms = BigM::by_variable(problem);
    let mut is_tied = vec![false; terms.len()];
    for (binary, terms) in terms.iter().enumerate() {
        if budget.exhausted() {
            break;
        }
        let is_open = fbbt.lower()[binary] == 0.0 && fbbt.upper()[binary] == 1.0;
        if !problem.variables[binary].integer || !is_open {
            continue;
        }
        let bounds = match [0.0, 1.0].map(|value| probe(problem, fbbt, (binary, value), terms, budget)) {
            [None, None] => return Err(Infeasible),
            [None, Some(only)] | [Some(only), None] => only,
            [Some(off), Some(on)] => {
                let mut hull = Vec::new();
                for &(other, lower, upper) in off.iter().filter(|implied| implied.0 != binary) {
                    let Ok(place) = on.binary_search_by_key(&other, |implied| implied.0) else { continue };
                    let (_, on_lower, on_upper) = on[place];
                    hull.push((other, lower.min(on_lower), upper.max(on_upper)));
                    let follows = lower == upper && on_lower == on_upper && lower != on_lower;
                    if follows && !is_tied[binary] && !std::mem::replace(&mut is_tied[other], true) {
                        let step = Inexact::datum(lower) - Inexact::datum(on_lower);
                        let mut body = Sum::of_linear(vec![(other, 1.0), (binary, step.value)]).normalized();
                        body.constant_error = excess_error(step);
                        problem.rows.push(Row { body, lower, upper });
                        problem.row_labels.push(Label::Numbered);
                    }
                }
                hull
            }
        };
        for (variable, lower, upper) in bounds {
            fbbt.tighten(variable, lower, upper).map_err(|_| Infeasible)?;
        }
        fbbt.propagate(budget).map_err(|_| Infeasible)?;
    }
    Ok(fbbt.changed_since(start).count() + problem.rows.len() - rows)
}

/// What follows from one value of a binary variable, or `None` if that value is impossible.
fn probe(
    problem: &mut Problem,
    fbbt: &mut Fbbt,
    (binary, value): (usize, f64),
    terms: &[BigM],
    budget: &mut Budget,
) -> Option<Implications> {
    let mark = fbbt.mark();
    let outcome = fbbt.tighten(binary, value, value).and_then(|()| fbbt.propagate(budget));
    let implications = outcome.ok().map(|()| {
        terms.iter().for_each(|term| budget.spend(term.tighten(problem, value, fbbt)));
        let mut changed: Vec<usize> = fbbt.changed_since(mark).collect();
        changed.sort_unstable();
        changed.dedup();
        budget.spend(100 + 20 * changed.len());
        changed.into_iter().map(|other| (other, fbbt.lower()[other], fbbt.upper()[other])).collect()
    });
    fbbt.undo(mark);
    implications
}
