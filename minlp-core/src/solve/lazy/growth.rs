//! What a model has gained since its search began.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::fingerprint::Fingerprints;
use crate::base::budget::Budget;
use crate::model::logic::{DataError, complete_point};
use crate::model::problem::{FeasibilityTolerance, Label, Problem, Row, Sum};
use crate::search::LazyConstraints;
use crate::solve::{Outcome, SolveError};

/// The work of building the model again and comparing it, and of checking a point, for each unit of its size.
const BUILDING_WORK: usize = 60;
const CHECKING_WORK: usize = 3;

pub(super) type Extend<'a> = &'a mut (dyn FnMut(&Outcome) -> Result<Problem, SolveError> + 'a);

/// The search's view of the user's closure.
pub(super) struct Growth<'a>(RefCell<(Grown, Result<Extend<'a>, SolveError>)>);

pub(super) struct Grown {
    pub current: Arc<Problem>,
    fingerprints: Fingerprints,
    /// The index of each of the user's variables in the problem that is searched.
    searched: Vec<usize>,
    /// The new rows that are linear and always in force, in the variables of that problem.
    rows: Vec<Row>,
    has_other_rows: bool,
    /// Whether a candidate broke only those others.
    pub is_beyond_rows: bool,
}

impl<'a> Growth<'a> {
    pub fn new(problem: &Arc<Problem>, extend: Extend<'a>) -> Self {
        let (current, fingerprints) = (Arc::clone(problem), Fingerprints::of(problem));
        let searched = own_variables(problem).collect();
        let grown = Grown {
            current,
            fingerprints,
            searched,
            rows: Vec::new(),
            has_other_rows: false,
            is_beyond_rows: false,
        };
        Self(RefCell::new((grown, Ok(extend))))
    }

    /// The error, if the closure left a mistake in the model.
    pub fn finish(self) -> Result<Grown, SolveError> {
        let (grown, extend) = self.0.into_inner();
        extend.map(|_| grown)
    }
}

impl LazyConstraints for Growth<'_> {
    fn refusal(
        &self,
        point: &[f64],
        is_wanted: bool,
        tolerance: FeasibilityTolerance,
        budget: &mut Budget,
    ) -> Option<f64> {
        let (grown, closure) = &mut *self.0.borrow_mut();
        let Ok(extend) = closure else { return Some(f64::INFINITY) };
        budget.spend(CHECKING_WORK * grown.current.size());
        let mut violation = grown.violation(point, tolerance);
        if violation.is_none() && is_wanted {
            let candidate = Outcome::candidate(Arc::clone(&grown.current), grown.carried(point));
            if let Err(error) = extend(&candidate).and_then(|next| Ok(grown.advance(next)?)) {
                *closure = Err(error);
                return Some(f64::INFINITY);
            }
            budget.spend(BUILDING_WORK * grown.current.size());
            violation = grown.violation(point, tolerance);
        }
        if violation.is_some() && grown.has_other_rows {
            let values = Problem::default().values_at(point);
            grown.is_beyond_rows |= grown.rows.iter().all(|row| values.violation(row) <= tolerance.absolute);
        }
        violation
    }

    fn rows_after(&self, heard: usize) -> Vec<Row> {
        self.0.borrow().0.rows[heard..].to_vec()
    }

    fn ends_search(&self) -> bool {
        let (grown, closure) = &*self.0.borrow();
        grown.is_beyond_rows || closure.is_err()
    }
}

impl Grown {
    /// The point of the current model that a point of the search stands for.
    pub fn carried(&self, point: &[f64]) -> Vec<f64> {
        let mut carried = self.spread(point, 0.0);
        complete_point(&self.current, &mut carried);
        carried
    }

    /// By how much a point of the search misses the current model, if it does.
    pub fn violation(&self, point: &[f64], tolerance: FeasibilityTolerance) -> Option<f64> {
        let steps = &self.spread(tolerance.steps, 1.0);
        let assessment =
            self.current.assess(&self.carried(point), FeasibilityTolerance { steps, ..tolerance });
        (!assessment.feasible).then_some(assessment.violation)
    }

    /// A value for each variable of the current model, from those of the searched one.
    fn spread(&self, values: &[f64], of_helpers: f64) -> Vec<f64> {
        let mut spread = vec![of_helpers; self.current.variables.len()];
        own_variables(&self.current).zip(&self.searched).for_each(|(now, &then)| spread[now] = values[then]);
        spread
    }

    /// Takes `next` for the current model. All that the search has proved rests on its having only gained constraints.
    fn advance(&mut self, next: Problem) -> Result<(), DataError> {
        let changed =
            |name: &str| DataError::new(name, "the closure changed it, and may only add constraints");
        let (old, new, fingerprints) =
            (self.current.as_written(), next.as_written(), Fingerprints::of(&next));
        let declared = |written: &'_ Problem, index: usize| {
            (written.variables[index].range(), written.variables[index].integer)
        };
        let (mut before, mut after) = (own_variables(old), own_variables(new));
        loop {
            match (before.next(), after.next()) {
                (None, None) => break,
                (Some(a), Some(b))
                    if declared(old, a) == declared(new, b)
                        && old.variable_labels[a] == new.variable_labels[b] => {}
                (Some(index), _) => return Err(changed(&old.variable_name(index))),
                (_, Some(index)) => {
                    return Err(DataError::new(
                        new.variable_name(index),
                        "the closure added this variable, and may only add constraints",
                    ));
                }
            }
        }
        drop((before, after));
        if fingerprints.objective != self.fingerprints.objective {
            return Err(changed("objective"));
        }
        let mut unmatched: FxHashMap<u64, usize> = FxHashMap::default();
        own_rows(old).for_each(|row| *unmatched.entry(self.fingerprints.rows[row]).or_default() += 1);
        let conditions = next.written.as_ref().map_or(&[][..], |written| &written.logic.conditions);
        for index in own_rows(new) {
            if let Some(count @ 1..) = unmatched.get_mut(&fingerprints.rows[index]) {
                *count -= 1;
                continue;
            }
            let row = &new.rows[index];
            let is_plain =
                row.body.is_linear() && conditions.binary_search_by_key(&index, |own| own.row).is_err();
            let in_search = |&(variable, weight): &(usize, f64)| {
                Some((self.searched[fingerprints.positions[variable]?], weight))
            };
            match row.body.linear.iter().map(in_search).collect::<Option<Vec<_>>>().filter(|_| is_plain) {
                Some(linear) => self.rows.push(Row { body: Sum { linear, ..row.body.clone() }, ..*row }),
                None => self.has_other_rows = true,
            }
        }
        if let Some(lost) = own_rows(old).find(|&row| unmatched[&self.fingerprints.rows[row]] > 0) {
            return Err(changed(&old.row_name(lost)));
        }
        (self.current, self.fingerprints) = (Arc::new(next), fingerprints);
        Ok(())
    }
}

fn own_variables(problem: &Problem) -> impl Iterator<Item = usize> {
    (0..problem.variables.len()).filter(|&index| problem.variable_labels[index] != Label::Helper)
}

fn own_rows(written: &Problem) -> impl Iterator<Item = usize> {
    (0..written.rows.len()).filter(|&index| written.row_labels[index] != Label::Helper)
}
