//! Which variables have changed, so that a short solve of a large program ends without a pass over all of them.

/// With fewer variables a pass over all costs less than keeping the list.
const LEAST_VARIABLES: usize = 1000;
/// Working through the list costs as much as a pass once it has one entry for so many variables.
const VARIABLES_PER_ENTRY: usize = 2;

/// A moment in a journal. The default is before all that it knows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment(Option<u64>);

/// The variables whose value, bounds, weight, slot or dual may have changed, with repeats.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    entries: Vec<u32>,
    /// The moment of the first entry.
    start: u64,
    /// Zero while nobody holds a moment that it knows.
    room: usize,
}

impl Journal {
    #[inline]
    pub fn record(&mut self, variables: impl ExactSizeIterator<Item = u32>) {
        if self.entries.len() + variables.len() < self.room {
            self.entries.extend(variables);
        } else {
            self.record_all();
        }
    }

    #[inline]
    pub fn record_one(&mut self, variable: usize) {
        self.record([variable as u32].into_iter());
    }

    /// Notes that any variable may have changed.
    #[inline]
    pub fn record_all(&mut self) {
        self.start += self.entries.len() as u64 + 1;
        self.entries.clear();
        self.room = 0;
    }

    /// The present, in a program of so many variables.
    pub fn now(&mut self, variables: usize) -> Moment {
        self.room = if variables < LEAST_VARIABLES { 0 } else { variables / VARIABLES_PER_ENTRY };
        Moment(Some(self.start + self.entries.len() as u64))
    }

    /// `None` if any variable may have changed.
    pub fn since(&self, moment: Moment) -> Option<&[u32]> {
        self.entries.get(moment.0?.checked_sub(self.start)? as usize..)
    }
}
