//! All that the code emitted by `minlp!` needs. None of it is public API.

mod amount;
mod argument;
mod declared;
mod domain;
mod draft;
mod fault;
mod number;
mod operand;
mod place;
mod probe;
mod table;
#[cfg(feature = "serde")]
mod undefined;
mod value;
mod vector;

use std::ops::ControlFlow;
use std::sync::Arc;

pub use amount::{Amount, Limit};
pub use argument::{Arguments, Computed, keep_borrowed, returned};
pub use declared::{Exact, Formulas, LocalFormula, Variables, Wide, index_of_type};
pub use domain::{Domain, ToDomain, VarType};
pub use draft::{Draft, MakeKernel};
pub use fault::Fault;
pub use minlp_core::base::math::op::{Binary, Unary};
pub use minlp_core::model::logic::{Proposition, Relation};
pub use minlp_core::model::problem::compiled::{Formula, compact_kernel, function_kernel, unrolled_kernel};
pub use minlp_core::model::problem::{Sense, Step, Sum};
pub use minlp_macros::expand;
pub use number::{Number, Point, computed, curve, finite, floats, whole, witnessed};
pub use probe::Probe;
#[cfg(feature = "serde")]
pub use serde;
#[cfg(feature = "serde")]
pub use undefined::MayBeUndefined;
pub use vector::{Factor, List, Operand, Vector};

pub use crate::constraint::{AllConstraints, NamedConstraints};
pub use crate::{
    AsKey, ConstraintFamily, ConstraintValue, Family, Model, Options, Outcome, Problem, Progress, Real,
    Solution, SolveError,
};

/// The traits whose methods the emitted code calls. They have no names, so they hide none of the user's.
pub mod methods {
    pub use std::iter::{IntoIterator as _, Iterator as _};

    pub use super::argument::Keep as _;
    pub use super::operand::{Conform as _, Lift as _, Lower as _, Offer as _, Pair as _};
    pub use super::place::Show as _;
    pub use super::probe::{Copied as _, Items as _, Lend as _, Peel as _};
    pub use super::table::{Locate as _, Subtract as _};
}

/// Makes a model's typed values from a result.
pub type Reader<'a, Values> = Box<dyn Fn(&Outcome) -> Values + 'a>;

/// The problem that `write` builds, and what `write` returns.
pub fn compile<T>(write: impl FnOnce(&mut Draft) -> Result<T, Fault>) -> Result<(Problem, T), SolveError> {
    let mut draft = Draft::default();
    match write(&mut draft) {
        Ok(written) => Ok((draft.finish()?, written)),
        Err(fault) => Err(draft.explain(fault).into()),
    }
}

pub fn solve<M: Model>(
    (problem, read): (Problem, Reader<'_, M::Values>),
    options: &Options,
    previous: Option<&Outcome>,
) -> Result<Solution<M>, SolveError> {
    Ok(Solution::new(minlp_core::solve::solve(Arc::new(problem), options, previous)?, &read))
}

pub fn least_violation<M: Model>(
    (problem, read): (Problem, Reader<'_, M::Values>),
    constraints: &[&str],
    options: &Options,
) -> Result<Solution<M>, SolveError> {
    Ok(Solution::new(problem.least_violation(constraints, options)?, &read))
}

pub fn solve_watched<M: Model>(
    (problem, read): (Problem, Reader<'_, M::Values>),
    options: &Options,
    watch: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Solution<M>, SolveError> {
    Ok(Solution::new(minlp_core::solve::solve_watched(Arc::new(problem), options, None, watch)?, &read))
}

pub fn solve_lazily<'a, Data, M: Model>(
    data: &mut Data,
    write: impl Fn(&Data, &mut Draft) -> Result<Reader<'a, M::Values>, Fault>,
    options: &Options,
    mut extend: impl FnMut(&mut Data, &M::Values),
) -> Result<Solution<M>, SolveError> {
    let (problem, mut read) = compile(|draft| write(data, draft))?;
    let outcome = minlp_core::solve::solve_lazily(problem, options, &mut |candidate| {
        extend(data, &read(candidate));
        let next;
        (next, read) = compile(|draft| write(data, draft))?;
        Ok(next)
    })?;
    Ok(Solution::new(outcome, &read))
}
