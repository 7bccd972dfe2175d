//! The line that a terminal shows during a long run.

use std::io::{self, Write};
use std::time::Duration;

use minlp_core::model::display::Number;
use minlp_core::solve::Progress;

/// A shorter run shows nothing, and a longer one changes slowly enough to be read.
const INTERVAL: Duration = Duration::from_millis(200);
/// The narrowest usual terminal, less the place of its cursor: a line that wraps cannot be rewritten.
const WIDTH: usize = 79;

#[derive(Default)]
pub struct ProgressLine {
    shown_at: Duration,
}

impl ProgressLine {
    pub fn show(&mut self, progress: &Progress) {
        if progress.elapsed() < self.shown_at + INTERVAL {
            return;
        }
        self.shown_at = progress.elapsed();
        let or_none = |value: Option<f64>| value.map_or("none".into(), |value| Number(value).to_string());
        let gap = progress.gap().map(|gap| format!("   gap {:.2}%", 100.0 * gap)).unwrap_or_default();
        let (best, bound) = (or_none(progress.objective()), or_none(progress.bound()));
        rewrite(&format!("{:.1} s   best {best}   bound {bound}{gap}", self.shown_at.as_secs_f64()));
    }

    pub fn clear(&self) {
        if !self.shown_at.is_zero() {
            rewrite("");
        }
    }
}

fn rewrite(line: &str) {
    // A terminal that has gone away is no reason to end the run.
    let _ = io::stderr().write_all(format!("\r{line:WIDTH$.WIDTH$}\r").as_bytes());
}
