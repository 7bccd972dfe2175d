//! A linear program as it was given, in the caller's units.

use super::lists::{Entry, Lists};

/// A lower and an upper bound.
pub type Bounds = (f64, f64);

/// No bounds at all.
pub const FREE: Bounds = (f64::NEG_INFINITY, f64::INFINITY);

#[derive(Clone, Debug, Default)]
pub struct Data {
    pub cost: Vec<f64>,
    /// The bounds of the columns, then those of the rows.
    pub bounds: Vec<Bounds>,
    /// Sorted by column, without zeros.
    pub rows: Lists<Entry>,
    /// How many of the bounds leave no room.
    pub crossed: usize,
}

/// Whether no number lies within the bounds.
pub fn is_crossed((lower, upper): Bounds) -> bool {
    lower > upper || lower == f64::INFINITY || upper == f64::NEG_INFINITY
}

impl Data {
    /// Sets the bounds of a column, or of a row counted after the columns, and says whether they changed. A NaN
    /// is no bound.
    pub fn set_bounds(&mut self, variable: usize, (lower, upper): Bounds) -> bool {
        let new = (lower.max(FREE.0), upper.min(FREE.1));
        let old = std::mem::replace(&mut self.bounds[variable], new);
        self.crossed = self.crossed + usize::from(is_crossed(new)) - usize::from(is_crossed(old));
        old != new
    }

    pub fn row_bounds(&self, row: usize) -> Bounds {
        self.bounds[self.cost.len() + row]
    }
}

/// Sorts and merges a row into `tidy`. A row with a coefficient that is not finite says nothing, so it comes
/// out empty and false is returned.
pub fn tidy_row(entries: &[Entry], tidy: &mut Vec<Entry>) -> bool {
    tidy.clear();
    tidy.extend_from_slice(entries);
    if !tidy.is_sorted_by(|left, right| left.0 < right.0) {
        tidy.sort_unstable_by_key(|entry| entry.0);
        tidy.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += later.1;
            }
            same
        });
    }
    let finite = tidy.iter().all(|entry| entry.1.is_finite());
    tidy.retain(|entry| finite && entry.1 != 0.0);
    finite
}
