//! The dense products by which supernodes change later columns (left-looking, after Ng and Peyton, 1993).

use super::DENSE_PER_WORK;
use super::pattern::{Column, Pattern, Update};
use crate::base::math::vectors::{add_four, add_four_twice, add_scaled};

/// Rows multiplied at a time, so that the sums for all receiving columns stay in the cache.
const CHUNK: usize = 256;

/// A supernode or a thin column, while it receives its updates.
#[derive(Clone, Default)]
pub struct Receiver {
    /// For each of its rows and columns, how far that stands from the end of a column.
    distances: Vec<u32>,
    /// The same for the rows of one update.
    offsets: Vec<u32>,
    sums: Vec<f64>,
}

/// The last `length` entries of some columns, with their pivots.
struct Tails<'a, const WIDTH: usize> {
    entries: [&'a [f64]; WIDTH],
    pivots: [f64; WIDTH],
}

impl<'a, const WIDTH: usize> Tails<'a, WIDTH> {
    #[inline(always)]
    fn of(columns: &[Column], length: usize, values: &'a [f64]) -> Self {
        let mut tails = Self { entries: [&[]; WIDTH], pivots: [0.0; WIDTH] };
        for (at, column) in columns[..WIDTH].iter().enumerate() {
            tails.entries[at] = &values[column.end() - length..][..length];
            tails.pivots[at] = values[column.start as usize];
        }
        tails
    }

    /// The multiples of the columns that go to the column of this row.
    #[inline]
    fn weights(&self, row: usize) -> [f64; WIDTH] {
        std::array::from_fn(|at| self.entries[at][row] * self.pivots[at])
    }

    #[inline]
    fn combined(&self, weights: &[f64; WIDTH], row: usize) -> f64 {
        (1..WIDTH)
            .fold(weights[0] * self.entries[0][row], |sum, at| sum + weights[at] * self.entries[at][row])
    }
}

impl Receiver {
    pub fn resize(&mut self, size: usize) {
        self.distances.resize(size, 0);
    }

    /// Turns to the supernode that starts with this column.
    pub fn begin(&mut self, pattern: &Pattern, first: usize) {
        let column = &pattern.columns[first];
        self.distances[first] = column.height + 1;
        let rows = pattern.rows[column.rows()].iter().rev();
        rows.zip(1..).for_each(|(&row, distance)| self.distances[row as usize] = distance);
    }

    /// Returns the work.
    pub fn receive(&mut self, update: Update, pattern: &Pattern, values: &mut [f64]) -> usize {
        let leader = &pattern.columns[update.source as usize];
        let sources = &pattern.columns[update.source as usize..][..leader.width as usize];
        let (length, count) = (update.length as usize, update.count as usize);
        let rows = &pattern.rows[leader.rows().end - length..][..length];
        self.offsets.clear();
        self.offsets.extend(rows.iter().map(|&row| self.distances[row as usize]));
        let block = Block { targets: &rows[..count], columns: &pattern.columns, offsets: &self.offsets };
        let (fours, rest) = sources.split_at(if sources.len() > 4 { sources.len() / 4 * 4 } else { 0 });
        match rest.len() {
            0 => {}
            1 => block.subtract_narrow::<1>(rest, values),
            2 => block.subtract_narrow::<2>(rest, values),
            3 => block.subtract_narrow::<3>(rest, values),
            _ => block.subtract_narrow::<4>(rest, values),
        }
        if !fours.is_empty() {
            block.subtract_wide(fours, &mut self.sums, values);
        }
        let passes = usize::from(!rest.is_empty()) + usize::from(!fours.is_empty());
        15 + count
            * (2 * sources.len()
                + (length - count / 2) * (DENSE_PER_WORK * passes + sources.len()) / DENSE_PER_WORK)
    }
}

/// Where an update goes: to some columns, which are its first rows, at these distances from their ends.
struct Block<'a> {
    targets: &'a [u32],
    columns: &'a [Column],
    offsets: &'a [u32],
}

impl Block<'_> {
    /// For few sources, whose products go straight to their places.
    #[inline]
    fn subtract_narrow<const WIDTH: usize>(&self, sources: &[Column], values: &mut [f64]) {
        let split = sources[WIDTH - 1].end();
        let (earlier, later) = values.split_at_mut(split);
        let tails = Tails::<WIDTH>::of(sources, self.offsets.len(), earlier);
        for (first, &target) in self.targets.iter().enumerate() {
            let (weights, end) = (tails.weights(first), self.columns[target as usize].end() - split);
            for at in first..self.offsets.len() {
                later[end - self.offsets[at] as usize] -= tails.combined(&weights, at);
            }
        }
    }

    /// For a multiple of four sources, whose products are summed for two columns at a time.
    fn subtract_wide(&self, sources: &[Column], sums: &mut Vec<f64>, values: &mut [f64]) {
        for start in (0..self.offsets.len()).step_by(CHUNK) {
            let size = CHUNK.min(self.offsets.len() - start);
            sums.clear();
            sums.resize(self.targets.len() * size, 0.0);
            for four in sources.chunks_exact(4) {
                let tails = Tails::<4>::of(four, self.offsets.len(), values);
                for (first, pair) in (0..).step_by(2).zip(sums.chunks_mut(2 * size)) {
                    let (left, right) = pair.split_at_mut(size);
                    let above = usize::saturating_sub(first, start);
                    let entries = tails.entries.map(|entries| &entries[start + above..]);
                    if right.is_empty() {
                        add_four(&mut left[above..], tails.weights(first), entries);
                    } else {
                        let weights = [tails.weights(first), tails.weights(first + 1)];
                        add_four_twice(&mut left[above..], &mut right[above..], weights, entries);
                    }
                }
            }
            for (first, sums) in sums.chunks_exact(size).enumerate() {
                let end = self.columns[self.targets[first] as usize].end();
                for (&offset, sum) in self.offsets[start..].iter().zip(sums).skip(first.saturating_sub(start))
                {
                    values[end - offset as usize] -= sum;
                }
            }
        }
    }
}

/// Subtracts from the last of `columns` what the earlier ones of its supernode take from it. Returns the work.
pub fn gather_within(columns: &[Column], values: &mut [f64]) -> usize {
    let Some((own, sources)) = columns.split_last() else { return 0 };
    let (earlier, later) = values.split_at_mut(own.start as usize);
    let target = &mut later[..=own.height as usize];
    let (fours, rest) = sources.as_chunks::<4>();
    for four in fours {
        let tails = Tails::<4>::of(four, target.len(), earlier);
        add_four(target, tails.weights(0).map(|weight| -weight), tails.entries);
    }
    for one in rest.chunks(1) {
        let tails = Tails::<1>::of(one, target.len(), earlier);
        add_scaled(target, -tails.weights(0)[0], tails.entries[0]);
    }
    sources.len() * (3 + target.len() / (DENSE_PER_WORK - 1))
}
