//! How threads pass points to one another.
//!
//! Each message carries the sender's count of work. In lockstep a thread reads just the messages that are
//! older than its own count by a set lag, and waits for them if it must, so the run does not depend on timing.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// The work so far over the lag. That is a few turns, so that waits are rare.
const WORK_PER_LAG: u64 = 8;
const LEAST_LAG: u64 = 2_000_000;

#[derive(Clone)]
struct Outbox<T> {
    /// The sender has sent all that it will up to this count of work.
    clock: u64,
    messages: Vec<(u64, T)>,
}

pub(super) struct Exchange<T> {
    outboxes: Mutex<Vec<Outbox<T>>>,
    advanced: Condvar,
    in_lockstep: bool,
}

/// One thread's end of the exchange. Once it is dropped, no one waits for that thread.
pub(super) struct Port<'a, T> {
    exchange: &'a Exchange<T>,
    index: usize,
    /// How many messages of each thread have been read.
    read: Vec<usize>,
    /// The count of work up to which the others were heard at the last trade.
    pub horizon: u64,
}

impl<T> Exchange<T> {
    pub fn new(threads: usize, in_lockstep: bool) -> Self {
        let outboxes = (0..threads).map(|_| Outbox { clock: 0, messages: Vec::new() }).collect();
        Self { outboxes: Mutex::new(outboxes), advanced: Condvar::new(), in_lockstep }
    }

    pub fn port(&self, index: usize) -> Port<'_, T> {
        Port { exchange: self, index, read: vec![0; self.lock().len()], horizon: u64::MAX }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Outbox<T>>> {
        self.outboxes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Clone> Port<'_, T> {
    /// Sends `message`, if any, and returns what the others sent. `clock` must rise from call to call.
    pub fn trade(&mut self, clock: u64, message: Option<T>) -> Vec<T> {
        let mut outboxes = self.exchange.lock();
        if outboxes.len() == 1 {
            return Vec::new();
        }
        outboxes[self.index].clock = clock;
        outboxes[self.index].messages.extend(message.map(|message| (clock, message)));
        if self.exchange.in_lockstep {
            self.exchange.advanced.notify_all();
            self.horizon = clock.saturating_sub((clock / WORK_PER_LAG).max(LEAST_LAG));
            let is_early =
                |outboxes: &mut Vec<Outbox<T>>| outboxes.iter().any(|outbox| outbox.clock < self.horizon);
            outboxes =
                self.exchange.advanced.wait_while(outboxes, is_early).unwrap_or_else(PoisonError::into_inner);
        }
        let mut received = Vec::new();
        for (sender, outbox) in outboxes.iter().enumerate().filter(|(sender, _)| *sender != self.index) {
            let due = outbox.messages.partition_point(|message| message.0 <= self.horizon);
            received.extend(outbox.messages[self.read[sender]..due].iter().map(|message| message.1.clone()));
            self.read[sender] = due;
        }
        received
    }
}

impl<T> Drop for Port<'_, T> {
    fn drop(&mut self) {
        self.exchange.lock()[self.index].clock = u64::MAX;
        self.exchange.advanced.notify_all();
    }
}
