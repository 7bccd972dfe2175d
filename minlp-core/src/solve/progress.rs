//! Watching a run, and stopping it.

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::report::named_values;
use super::status::relative_gap;
use crate::base::statistics::Statistics;
use crate::model::problem::Problem;
use crate::search::Event;

/// Stops runs from any thread. Its clones are the same token, and once cancelled it stays so.
///
/// ```
/// # use minlp_core::solve::{CancelToken, Options};
/// let token = CancelToken::new();
/// let options = Options::default().cancel_token(&token);
/// // Every solve with these options ends as soon as the thread gets to this line.
/// std::thread::spawn(move || token.cancel());
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(pub(super) Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has every run that holds this token return its best point so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The token is cancelled once the flag is raised, as by a signal handler.
impl From<Arc<AtomicBool>> for CancelToken {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// The state of a run, as the progress callback sees it.
///
/// ```
/// # use minlp_core::solve::Options;
/// use std::ops::ControlFlow;
///
/// let within_a_hundredth = Options::default().on_progress(|progress| match progress.gap() {
///     Some(gap) if gap < 0.01 => ControlFlow::Break(()),
///     _ => ControlFlow::Continue(()),
/// });
/// ```
pub struct Progress<'a> {
    pub(super) problem: &'a Problem,
    pub(super) event: Event<'a>,
    pub(super) elapsed: Duration,
    pub(super) absolute_gap: f64,
}

impl Progress<'_> {
    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The objective of the best solution so far, if there is one.
    pub fn objective(&self) -> Option<f64> {
        self.event.best.map(|best| best.objective)
    }

    /// A value that no solution can beat, if one is known.
    pub fn bound(&self) -> Option<f64> {
        self.event.bound.filter(|bound| bound.is_finite())
    }

    /// The relative distance between the objective and the bound.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective()?, self.bound()?, self.absolute_gap))
    }

    /// Whether the best solution is new since the last call.
    pub fn improved(&self) -> bool {
        self.event.improved
    }

    /// The name of the heuristic that found the best solution so far, as in the statistics.
    pub fn finder(&self) -> Option<&str> {
        self.event.best?.finder
    }

    /// The model's sizes, and the nodes and other counts so far. Those of other threads are added when the search ends.
    pub fn statistics(&self) -> &Statistics {
        self.event.statistics
    }

    /// The value of a variable, such as `"lots[2]"`, in the best solution so far.
    pub fn value(&self, name: &str) -> Option<f64> {
        self.values().find(|(own, _)| own == name).map(|(_, value)| value)
    }

    /// The name and value of each variable in the best solution so far.
    pub fn values(&self) -> impl Iterator<Item = (Cow<'_, str>, f64)> {
        self.event.best.into_iter().flat_map(|best| named_values(self.problem, &best.point))
    }
}

impl fmt::Debug for Progress<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Progress")
            .field("elapsed", &self.elapsed)
            .field("objective", &self.objective())
            .field("bound", &self.bound())
            .field("improved", &self.improved())
            .finish()
    }
}

type Watcher = dyn FnMut(&Progress) -> ControlFlow<()> + Send;

/// The user's progress callback, which the clones of its options share.
#[derive(Clone)]
pub(super) struct Callback(pub Arc<Mutex<Watcher>>);

impl Callback {
    pub fn call(&self, progress: &Progress) -> ControlFlow<()> {
        // A panic in an earlier call already reached the user.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)(progress)
    }
}

impl fmt::Debug for Callback {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("..")
    }
}
