//! What a run may spend: a count of work, which is the same on any machine, and a deadline.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::statistics::{ComponentKind, Statistics};

/// Work between two looks at the clock: a look costs about 30 units.
const CLOCK_INTERVAL: u64 = 20_000;

/// Counts work, in units of about a nanosecond, and says when to stop.
#[derive(Clone, Debug)]
pub struct Budget {
    used: u64,
    limit: u64,
    /// The count of work that acts as a deadline.
    cap: u64,
    deadline: Option<Instant>,
    stop_flags: Vec<Arc<AtomicBool>>,
    next_clock_look: u64,
    out_of_time: bool,
    pub statistics: Statistics,
    /// The outermost component at work.
    running: Option<(ComponentKind, &'static str)>,
}

impl Budget {
    /// A budget that never runs out.
    pub fn unlimited() -> Self {
        Self::until(None)
    }

    /// A budget that runs out at `deadline`, if there is one.
    pub fn until(deadline: Option<Instant>) -> Self {
        let out_of_time = deadline.is_some_and(|deadline| Instant::now() >= deadline);
        Self {
            used: 0,
            limit: u64::MAX,
            cap: u64::MAX,
            deadline,
            stop_flags: Vec::new(),
            next_clock_look: 0,
            out_of_time,
            statistics: Statistics::default(),
            running: None,
        }
    }

    /// Also runs out once `flag` is raised, from any thread.
    pub fn stopped_by(mut self, flag: Arc<AtomicBool>) -> Self {
        self.stop_flags.push(flag);
        self
    }

    /// Interrupts the run after `work` more units. Unlike an allowance, no step can be granted work past that.
    pub fn capped(self, work: u64) -> Self {
        Self { cap: self.used.saturating_add(work), ..self }
    }

    /// Records work done.
    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.used = self.used.saturating_add(work as u64);
        if self.used >= self.next_clock_look {
            self.next_clock_look = self.used.saturating_add(CLOCK_INTERVAL);
            self.out_of_time =
                self.used > self.cap || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        }
    }

    /// All work recorded so far.
    pub fn used(&self) -> u64 {
        self.used
    }

    /// The work left in the current allowance.
    pub fn remaining(&self) -> u64 {
        self.limit.saturating_sub(self.used)
    }

    /// Whether the run has a deadline.
    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// Whether the whole run must end now: the time is up or a flag is raised.
    #[inline]
    pub fn interrupted(&self) -> bool {
        self.out_of_time || self.stop_flags.iter().any(|flag| flag.load(Ordering::Relaxed))
    }

    /// Whether the run is interrupted or the current allowance is spent.
    #[inline]
    pub fn exhausted(&self) -> bool {
        self.used >= self.limit || self.interrupted()
    }

    /// Runs `task` as one call of a component, unless it is part of another's.
    pub fn tally<T>(
        &mut self,
        kind: ComponentKind,
        name: &'static str,
        task: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if self.running.is_some() {
            return task(self);
        }
        self.running = Some((kind, name));
        let (start, result) = (self.used, task(self));
        self.running = None;
        let component = self.statistics.component(kind, name.into());
        (component.calls, component.work) = (component.calls + 1, component.work + self.used - start);
        result
    }

    /// Credits the component at work with `count` finds, if it is of the kind that makes them.
    pub fn note_found(&mut self, kind: ComponentKind, count: usize) {
        if let Some((_, name)) = self.running.filter(|running| running.0 == kind && count > 0) {
            self.statistics.component(kind, name.into()).found += count as u64;
        }
    }

    /// The name of the component at work.
    pub fn running(&self) -> Option<&'static str> {
        self.running.map(|running| running.1)
    }

    /// Runs `task` on `work` more units, or on what is left of the current allowance if that is less.
    pub fn within<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        self.granting(work.min(self.remaining()), task)
    }

    /// Runs `task` on what is left, with counts that start at zero: a search paces itself by its count of work.
    pub fn anew<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> T {
        let mut own = Self {
            used: 0,
            limit: self.remaining(),
            cap: self.cap.saturating_sub(self.used),
            next_clock_look: 0,
            statistics: Statistics::default(),
            ..self.clone()
        };
        let result = task(&mut own);
        self.next_clock_look = 0;
        self.statistics.add(own.statistics);
        self.spend(own.used as usize);
        result
    }

    /// Runs `task` on `work` more units, even past the current allowance: for a step that is wasted if cut short.
    pub fn granting<T>(&mut self, work: u64, task: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.limit, self.used.saturating_add(work));
        let result = task(self);
        self.limit = outer;
        result
    }
}
