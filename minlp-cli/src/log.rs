//! The log that `outlev=1` prints: the model's sizes, a row for each better solution and now and then, and the statistics.

use std::io::Write;
use std::time::Duration;

use minlp_core::base::statistics::{ModelSize, Statistics};
use minlp_core::model::display::Number;
use minlp_core::solve::Progress;

use crate::conclusion::{Solved, statistics};

/// A row with no better solution waits this long after the last row.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
/// It also waits for this share of the run so far, so that a long run's log stays short.
const PAUSE_SHARE: f64 = 0.05;
/// The titles come again after this many rows, to stay on the screen.
const ROWS_PER_HEADER: usize = 20;

pub struct Log {
    out: Box<dyn Write + Send>,
    has_begun: bool,
    presolved_size: Option<ModelSize>,
    rows: usize,
    last_row_at: Duration,
}

impl Log {
    pub fn new(out: Box<dyn Write + Send>) -> Self {
        Self { out, has_begun: false, presolved_size: None, rows: 0, last_row_at: Duration::ZERO }
    }

    pub fn record(&mut self, progress: &Progress) {
        let (statistics, now) = (progress.statistics(), progress.elapsed());
        if !std::mem::replace(&mut self.has_begun, true) {
            self.line(&format!("original model: {}", statistics.original_size));
        }
        if let Some(size) = statistics.presolved_size.filter(|&size| self.presolved_size != Some(size)) {
            self.line(&format!("presolved model: {size}"));
            (self.presolved_size, self.rows) = (Some(size), 0);
        }
        if progress.improved() || now >= self.last_row_at + SHORTEST_PAUSE.max(now.mul_f64(PAUSE_SHARE)) {
            let finder = progress.finder().filter(|_| progress.improved());
            self.row(now, finder, statistics, [progress.bound(), progress.objective(), progress.gap()]);
        }
    }

    pub fn close(&mut self, solved: &Solved) {
        if let Ok(outcome) = solved {
            let figures = [outcome.bound(), Some(outcome.objective()), outcome.gap()];
            self.row(outcome.elapsed(), None, outcome.statistics(), figures);
        }
        if let Some(statistics) = statistics(solved) {
            self.line(&format!("\n{statistics}\n"));
        }
    }

    fn row(
        &mut self,
        now: Duration,
        finder: Option<&str>,
        statistics: &Statistics,
        [bound, best, gap]: [Option<f64>; 3],
    ) {
        if self.rows.is_multiple_of(ROWS_PER_HEADER) {
            self.cells(["time", "finder", "nodes", "LP iter", "dual bound", "primal bound", "gap"]);
        }
        let number = |value: Option<f64>| value.map_or("--".into(), |value| Number(value).to_string());
        self.cells([
            &format!("{:.1}s", now.as_secs_f64()),
            finder.unwrap_or_default(),
            &statistics.nodes.to_string(),
            &statistics.lp_iterations.to_string(),
            &number(bound),
            &number(best),
            &gap.map_or("--".into(), |gap| format!("{:.2}%", 100.0 * gap)),
        ]);
        (self.rows, self.last_row_at) = (self.rows + 1, now);
    }

    fn cells(&mut self, [time, finder, nodes, iterations, bound, best, gap]: [&str; 7]) {
        self.line(&format!(
            "{time:>7} | {finder:<18} | {nodes:>8} | {iterations:>9} | {bound:>15} | {best:>15} | {gap:>7}"
        ));
    }

    fn line(&mut self, text: &str) {
        // A reader that has gone away is no reason to end the run.
        let _ = writeln!(self.out, "{text}");
    }
}
