//! One solve, with what a process adds to it: its clock, signals and the terminal.

use std::io::{self, IsTerminal, Read};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use minlp_core::base::budget::Budget;
use minlp_core::model::problem::Problem;
use minlp_core::solve::{self, CancelToken, Multipliers, Outcome, Progress};
use signal_hook::consts::SIGINT;

use crate::arguments::Arguments;
use crate::conclusion::Solved;
use crate::log::Log;
use crate::options::Request;
use crate::plot::History;
use crate::progress::ProgressLine;

/// Multipliers take one more local solve, which may run past the time limit by this share of it.
const OVERTIME_FOR_DUALS: f64 = 0.05;

pub struct Run {
    request: Request,
    started: Instant,
}

impl Run {
    /// The time limit counts from `started`.
    pub fn new(request: Request, started: Instant) -> Self {
        Self { request, started }
    }

    /// The history is complete only if a plot is asked for.
    pub fn solve(
        &self,
        problem: Arc<Problem>,
        start: Option<&Outcome>,
        arguments: &Arguments,
    ) -> io::Result<(Solved, History)> {
        let interrupted = interruption()?;
        if arguments.stops_on_input {
            raise_on_input(Arc::clone(&interrupted))?;
        }
        let mut options = self.request.solver.clone().cancel_token(&CancelToken::from(interrupted));
        if let Some(limit) = self.request.time_limit {
            options = options.time_limit(limit.saturating_sub(self.started.elapsed()));
        }
        // JSON has standard output to itself.
        let is_json = arguments.prints_json;
        let new_log = || Log::new(if is_json { Box::new(io::stderr()) } else { Box::new(io::stdout()) });
        let log = self.request.prints_log.then(new_log);
        let shows_line = io::stderr().is_terminal() && log.is_none();
        let is_watched = arguments.plot.is_some() || shows_line || log.is_some();
        let watchers = Arc::new(Mutex::new((History::default(), ProgressLine::default(), log)));
        if is_watched {
            let watchers = Arc::clone(&watchers);
            options = options.on_progress(move |progress: &Progress| {
                let (history, line, log) = &mut *watchers.lock().unwrap();
                history.record(progress);
                log.iter_mut().for_each(|log| log.record(progress));
                if shows_line {
                    line.show(progress);
                }
                ControlFlow::Continue(())
            });
        }
        let solved = solve::solve(problem, &options, start);
        let (mut history, line, log) = std::mem::take(&mut *watchers.lock().unwrap());
        line.clear();
        log.into_iter().for_each(|mut log| log.close(&solved));
        history.close(&solved);
        Ok((solved, history))
    }

    /// The multipliers, if they are wanted and can be had in time.
    pub fn multipliers(&self, outcome: &Outcome) -> io::Result<Option<Multipliers>> {
        if !self.request.duals {
            return Ok(None);
        }
        let deadline = self.request.time_limit.and_then(|limit| {
            let overtime = Duration::from_secs_f64(OVERTIME_FOR_DUALS * limit.as_secs_f64());
            self.started.checked_add(limit.saturating_add(overtime))
        });
        let budget = &mut Budget::until(deadline).stopped_by(interruption()?);
        Ok(solve::multipliers_of(outcome, budget))
    }
}

/// A flag that is raised by the next Ctrl-C. A second one does not kill: tools such as `timeout` send two.
fn interruption() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::default();
    signal_hook::flag::register(SIGINT, Arc::clone(&flag))?;
    Ok(flag)
}

/// A pipe ends when its writer dies, by whatever signal and on any system, so no search outlives its caller.
fn raise_on_input(flag: Arc<AtomicBool>) -> io::Result<()> {
    let watch = move || {
        let _ = io::stdin().read_exact(&mut [0]);
        flag.store(true, Ordering::Relaxed);
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}
