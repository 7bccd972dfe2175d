//! How to solve.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::progress::Callback;
use super::{CancelToken, Progress, SolveError};
use crate::base::budget::Budget;
use crate::penalty::Penalty;
use crate::search::{Part, Settings, Share};

/// More threads than this are a slip of the hand, and each costs a copy of the search.
const MOST_THREADS: usize = 1024;
/// Every part grows the tree to some dozens of nodes for each part, so more would never be split.
const MOST_PARTS: usize = 10_000;
/// A longer time limit, in seconds, is cut to this, about 30 years, which every platform's clock can hold.
const LONGEST_TIME_LIMIT: f64 = 1e9;
/// The work that counts as a second of `conflict_time`: a third of the usual, so that a slow machine keeps to it too.
const CONFLICT_WORK_PER_SECOND: f64 = 3.3e8;

/// The way a model is solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Method {
    /// The whole search, with proofs.
    #[default]
    Auto,
    /// The exact penalty loop, which minimises `H` globally and so proves too, with a record of each round. Without
    /// [`Part::Tree`] and [`Part::Restarts`] it makes one local run.
    ExactPenalty,
    /// One local solve from the start, and another with any integers rounded and fixed. It proves nothing.
    Local,
}

impl Method {
    /// Every method, with its name on the command line.
    #[doc(hidden)]
    pub const NAMED: &[(&str, Method)] =
        &[("auto", Self::Auto), ("exact_penalty", Self::ExactPenalty), ("local", Self::Local)];
}

/// How to solve. Start from `Options::default()`, and call a method for each setting to change.
///
/// The settings are checked when a solve begins. With the `serde` feature all but the callback and the cancel
/// token can be stored.
///
/// ```
/// # use minlp_core::solve::Options;
/// use std::time::Duration;
///
/// let options = Options::default().time_limit(Duration::from_millis(50)).seed(7).threads(2);
/// assert!(options.check().is_ok());
/// assert!(options.gap(-1.0).check().is_err());
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[must_use]
pub struct Options {
    /// In seconds.
    time_limit: Option<f64>,
    seed: u64,
    threads: usize,
    pub(super) method: Method,
    gap: f64,
    #[cfg_attr(feature = "serde", serde(with = "super::stored::absolute_gap"))]
    absolute_gap: Option<f64>,
    objective_target: Option<f64>,
    tolerance: f64,
    penalty: Penalty,
    keep_best: usize,
    disabled: Vec<Part>,
    /// In seconds.
    conflict_time: f64,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) callback: Option<Callback>,
    #[cfg_attr(feature = "serde", serde(skip))]
    cancel_token: Option<CancelToken>,
    /// These two are the program's.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) cutoff: Option<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) share: Option<Share>,
}

impl Default for Options {
    fn default() -> Self {
        let settings = Settings::default();
        Self {
            time_limit: None,
            seed: settings.seed,
            threads: settings.threads,
            method: Method::default(),
            gap: settings.relative_gap,
            absolute_gap: settings.absolute_gap,
            objective_target: settings.target,
            tolerance: settings.tolerance,
            penalty: settings.penalty,
            keep_best: settings.keep,
            disabled: settings.disabled,
            conflict_time: 1.0,
            callback: None,
            cancel_token: None,
            cutoff: None,
            share: None,
        }
    }
}

impl Options {
    /// Keeps improving until there is a proof or this much time has passed.
    ///
    /// By default there is no limit: the run ends by itself on a count of work, and so can be repeated.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit.as_secs_f64()), ..self }
    }

    /// The seed of all random choices. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many threads search. The default is 1.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The way to solve. The default is [`Method::Auto`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// A solution is optimal once no other can be better by more than this share. The default is 1e-4.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// A solution is also optimal once no other can be better by more than this amount.
    ///
    /// The default is 1e-6, and less in proportion for an objective whose terms are smaller than one.
    pub fn absolute_gap(self, absolute_gap: f64) -> Self {
        Self { absolute_gap: Some(absolute_gap), ..self }
    }

    /// Stops at the first solution whose objective is at least this good.
    pub fn objective_target(self, target: f64) -> Self {
        Self { objective_target: Some(target), ..self }
    }

    /// By how much a constraint may miss, in its own units. The default is 1e-6.
    ///
    /// A constraint whose terms and slopes are all under 0.01 may miss by less in proportion.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The function that penalises a fractional bit.
    pub fn penalty(self, penalty: Penalty) -> Self {
        Self { penalty, ..self }
    }

    /// Looks for the `count` best solutions that differ in an integer or catalogue variable. The default is 1.
    ///
    /// Those after the first are the solution's `alternatives`. Each takes a search of its own.
    pub fn keep_best(self, count: usize) -> Self {
        Self { keep_best: count, ..self }
    }

    /// How long the search for an infeasible model's conflict may take, after the proof. The default is a second.
    ///
    /// It is measured as a count of work that takes less than this, so the conflict is the same on every run.
    pub fn conflict_time(self, time: Duration) -> Self {
        Self { conflict_time: time.as_secs_f64(), ..self }
    }

    /// Switches off one part of the search.
    pub fn disable(mut self, part: Part) -> Self {
        self.disabled.push(part);
        self
    }

    /// Calls `callback`, on the thread that called the solve: after presolve, at each better solution and from time
    /// to time between.
    ///
    /// If it returns `ControlFlow::Break(())`, the run ends with its best point so far.
    pub fn on_progress(self, callback: impl FnMut(&Progress) -> ControlFlow<()> + Send + 'static) -> Self {
        Self { callback: Some(Callback(Arc::new(Mutex::new(callback)))), ..self }
    }

    /// Ends the run with its best point so far once `token` is cancelled.
    pub fn cancel_token(self, token: &CancelToken) -> Self {
        Self { cancel_token: Some(token.clone()), ..self }
    }

    /// Checks the settings, as every solve does first.
    ///
    /// # Errors
    ///
    /// [`SolveError::InvalidOption`], which names the first setting that is out of range.
    pub fn check(&self) -> Result<(), SolveError> {
        let fault = |name: &str, reason: String| SolveError::InvalidOption { name: name.into(), reason };
        let require = |name: &str, value: f64, holds: bool, wanted: &str| {
            if holds && value.is_finite() {
                Ok(())
            } else {
                Err(fault(name, format!("it must be {wanted}, not {value}")))
            }
        };
        let not_negative =
            |name: &str, value: f64| require(name, value, value >= 0.0, "a finite number of 0 or more");
        not_negative("time_limit", self.time_limit.unwrap_or(0.0))?;
        not_negative("conflict_time", self.conflict_time)?;
        not_negative("gap", self.gap)?;
        not_negative("absolute_gap", self.absolute_gap.unwrap_or(0.0))?;
        require("objective_target", self.objective_target.unwrap_or(0.0), true, "a finite number")?;
        require("tolerance", self.tolerance, self.tolerance > 0.0, "a finite number above 0")?;
        require("keep_best", self.keep_best as f64, self.keep_best > 0, "1 or more")?;
        if !(1..=MOST_THREADS).contains(&self.threads) {
            return Err(fault(
                "threads",
                format!("it must be from 1 to {MOST_THREADS}, not {}", self.threads),
            ));
        }
        require("cutoff", self.cutoff.unwrap_or(0.0), true, "a finite number")?;
        if let Some(Share { part, parts }) = self.share {
            if !(1..=parts).contains(&part) || parts > MOST_PARTS {
                let reason = format!(
                    "it must be K/N with K from 1 to N, and N at most {MOST_PARTS}, not {part}/{parts}"
                );
                return Err(fault("part", reason));
            }
            if self.method != Method::Auto || self.disabled.contains(&Part::Tree) {
                return Err(fault(
                    "part",
                    "it splits the tree of the method `auto`, which is switched off".into(),
                ));
            }
        }
        self.penalty.check().map_err(|reason| fault("penalty", reason))
    }

    pub(super) fn settings(&self) -> Settings {
        Settings {
            seed: self.seed,
            threads: self.threads,
            relative_gap: self.gap,
            absolute_gap: self.absolute_gap,
            target: self.objective_target,
            tolerance: self.tolerance,
            keep: self.keep_best,
            is_exact_penalty: self.method == Method::ExactPenalty,
            penalty: self.penalty,
            disabled: self.disabled.clone(),
            head_start: 0,
        }
    }

    /// The budget of a run that began at `began`. The options must have passed their check.
    pub(super) fn budget(&self, began: Instant) -> Budget {
        let deadline =
            self.time_limit.map(|limit| began + Duration::from_secs_f64(limit.min(LONGEST_TIME_LIMIT)));
        let budget = Budget::until(deadline);
        match &self.cancel_token {
            Some(token) => budget.stopped_by(Arc::clone(&token.0)),
            None => budget,
        }
    }

    pub(super) fn conflict_work(&self) -> u64 {
        (self.conflict_time * CONFLICT_WORK_PER_SECOND) as u64
    }

    /// The options for a part of a run that began at `began`, which may take `share` of the time that is left.
    pub(super) fn time_left(self, began: Instant, share: f64) -> Self {
        let left = |limit: f64| share * (limit - began.elapsed().as_secs_f64()).max(0.0);
        Self { time_limit: self.time_limit.map(left), ..self }
    }

    pub(super) fn without_target(self) -> Self {
        Self { objective_target: None, ..self }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.cancel_token.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}

/// Only solutions better than `cutoff` are wanted. With none, the proof is `NoSolution` with `StopReason::Proved`.
pub fn with_cutoff(options: Options, cutoff: f64) -> Options {
    Options { cutoff: Some(cutoff), ..options }
}

/// Solves one of several parts of the model. Its bound and its proof then hold for that part only.
pub fn with_share(options: Options, share: Share) -> Options {
    Options { share: Some(share), ..options }
}
