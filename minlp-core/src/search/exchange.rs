//! How threads pass messages to one another.
//!
//! Each message carries the sender's count of work. In lockstep a thread reads just the messages that are
//! older than its own count by a set lag, and waits for them if it must, so the run does not depend on timing.
//! In either mode, whoever reads a message has read all that its sender had read.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::base::budget::Budget;

/// The work so far over the lag. A longer lag makes waits rarer, and leaves a thread longer without nodes.
const WORK_PER_LAG: u64 = 48;
const LEAST_LAG: u64 = 1_000_000;
/// A thread with nothing to do looks at the clock and its stop flags this often.
const LONGEST_SLEEP: Duration = Duration::from_millis(1);
/// The work that such a sleep counts for.
const SLEEP_WORK: usize = 100_000;

pub(super) struct Letter<T> {
    clock: u64,
    pub sender: usize,
    pub message: Arc<T>,
}

struct Mailbox<T> {
    /// Its owner has sent all that it will before this count of work.
    clock: u64,
    /// In the order of their arrival.
    unread: Vec<Letter<T>>,
}

pub(super) struct Exchange<T> {
    mailboxes: Mutex<Vec<Mailbox<T>>>,
    /// One for each thread.
    has_news: Vec<Condvar>,
    in_lockstep: bool,
}

/// One thread's end of the exchange. Once it is dropped, no one waits for that thread.
pub(super) struct Port<'a, T> {
    exchange: &'a Exchange<T>,
    index: usize,
    /// The count of work before which the others were heard at the last trade.
    pub horizon: u64,
}

const GONE: u64 = u64::MAX;

fn lag(clock: u64) -> u64 {
    (clock / WORK_PER_LAG).max(LEAST_LAG)
}

impl<T> Exchange<T> {
    pub fn new(threads: usize, in_lockstep: bool) -> Self {
        let mailboxes = (0..threads).map(|_| Mailbox { clock: 0, unread: Vec::new() }).collect();
        let has_news = (0..threads).map(|_| Condvar::new()).collect();
        Self { mailboxes: Mutex::new(mailboxes), has_news, in_lockstep }
    }

    pub fn port(&self, index: usize) -> Port<'_, T> {
        Port { exchange: self, index, horizon: u64::MAX }
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Mailbox<T>>> {
        self.mailboxes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wake_all(&self) {
        self.has_news.iter().for_each(Condvar::notify_one);
    }
}

impl<T> Port<'_, T> {
    /// What the others take this thread's count of work to be, if it is really `used`.
    pub fn clock(&self, used: u64) -> u64 {
        used.max(self.exchange.lock()[self.index].clock)
    }

    /// Sends `message`, if any, and returns what the others sent. `clock` must rise from call to call.
    pub fn trade(&mut self, clock: u64, message: Option<T>) -> Vec<Letter<T>> {
        let (exchange, sender) = (self.exchange, self.index);
        let mut mailboxes = exchange.lock();
        let clock = clock.max(mailboxes[sender].clock);
        mailboxes[sender].clock = clock;
        if let Some(message) = message.map(Arc::new) {
            let others =
                mailboxes.iter_mut().enumerate().filter(|other| other.0 != sender && other.1.clock != GONE);
            others.for_each(|other| {
                other.1.unread.push(Letter { clock, sender, message: Arc::clone(&message) })
            });
        }
        exchange.wake_all();
        if !exchange.in_lockstep {
            return std::mem::take(&mut mailboxes[sender].unread);
        }
        self.horizon = clock.saturating_sub(lag(clock));
        let is_early = |all: &mut Vec<Mailbox<T>>| all.iter().any(|mailbox| mailbox.clock < self.horizon);
        let waited = exchange.has_news[sender].wait_while(mailboxes, is_early);
        let unread = &mut waited.unwrap_or_else(PoisonError::into_inner)[sender].unread;
        let mut due: Vec<_> = unread.extract_if(.., |letter| letter.clock < self.horizon).collect();
        due.sort_by_key(|letter| (letter.clock, letter.sender));
        due
    }

    /// Tells the others that nothing will be sent before this count of work, so that they need not wait for it.
    pub fn promise_silence(&self, until: u64) {
        if self.exchange.in_lockstep {
            let own = &mut self.exchange.lock()[self.index];
            own.clock = own.clock.max(until);
            self.exchange.wake_all();
        }
    }

    /// Lets time pass, for a thread that has nothing to do until it hears from another.
    pub fn idle(&self, budget: &mut Budget) {
        if self.exchange.in_lockstep {
            // The next trade waits for the others to catch up.
            return budget.spend((lag(budget.used()) / 4) as usize);
        }
        let is_quiet = |all: &mut Vec<Mailbox<T>>| all[self.index].unread.is_empty();
        drop(self.exchange.has_news[self.index].wait_timeout_while(
            self.exchange.lock(),
            LONGEST_SLEEP,
            is_quiet,
        ));
        budget.spend(SLEEP_WORK);
    }
}

impl<T> Drop for Port<'_, T> {
    fn drop(&mut self) {
        self.exchange.lock()[self.index] = Mailbox { clock: GONE, unread: Vec::new() };
        self.exchange.wake_all();
    }
}
