//! A triangular factor that can grow, and the sparse vector that solves with it work on.

use crate::numerics::lp::lists::{Entry, Lists};

/// Room in each list for what updates add, before it has to move.
const SPARE_ROOM: usize = 3;

/// A row, a column and the value there.
pub type Triple = (usize, usize, f64);

/// Sparse vectors stored end to end.
#[derive(Clone, Debug, Default)]
pub struct Packed {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Packed {
    #[inline]
    pub fn get(&self, index: usize) -> &[Entry] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    /// The number of entries in each vector.
    pub fn lengths(&self) -> impl Iterator<Item = usize> {
        self.starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize)
    }

    /// Fills `count` vectors from (vector, index, value) triples.
    pub fn fill(&mut self, count: usize, triples: impl Iterator<Item = Triple> + Clone) {
        self.starts.clear();
        self.starts.resize(count + 1, 0);
        triples.clone().for_each(|(vector, _, _)| self.starts[vector] += 1);
        let mut end = 0;
        for start in &mut self.starts {
            end += *start;
            *start = end;
        }
        self.entries.resize(end as usize, (0, 0.0));
        for (vector, index, value) in triples {
            self.starts[vector] -= 1;
            self.entries[self.starts[vector] as usize] = (index, value);
        }
    }
}

/// The entries off the diagonal, stored both ways, so that a solve in either direction skips its zeros.
#[derive(Clone, Debug, Default)]
pub struct Triangle {
    /// For each position, its entries at later ones.
    pub later: Lists<Entry>,
    /// For each position, its entries at earlier ones.
    pub earlier: Packed,
    counts: Vec<usize>,
}

impl Triangle {
    /// Starts again from (earlier position, later position, value) triples.
    pub fn fill(&mut self, size: usize, triples: &[Triple]) {
        self.earlier.fill(size, triples.iter().map(|&(early, late, value)| (late, early, value)));
        self.counts.clear();
        self.counts.resize(size, SPARE_ROOM);
        triples.iter().for_each(|triple| self.counts[triple.0] += 1);
        self.later.reset(self.counts.iter().copied());
        triples.iter().for_each(|&(early, late, value)| self.later.push(early, (late, value)));
    }

    /// Appends a position with these entries.
    pub fn push(&mut self, entries: impl Iterator<Item = Entry>) {
        let position = self.earlier.starts.len() - 1;
        for (early, value) in entries {
            self.earlier.entries.push((early, value));
            self.later.push(early, (position, value));
        }
        self.earlier.starts.push(self.earlier.entries.len() as u32);
        if self.later.count() == position {
            self.later.add([]);
        }
    }

    /// Takes back what `push` has added from position `size` on.
    pub fn truncate(&mut self, size: usize) {
        self.earlier.starts.truncate(size + 1);
        let added = self.earlier.entries.drain(self.earlier.starts[size] as usize..);
        added.for_each(|(early, _)| self.later.pop(early));
    }
}

/// A dense vector, zero between solves, and a bit for each place that may not be.
#[derive(Clone, Debug, Default)]
pub struct Marked {
    pub values: Vec<f64>,
    bits: Vec<u64>,
}

impl Marked {
    pub fn resize(&mut self, size: usize) {
        self.values.resize(size, 0.0);
        self.bits.resize(size.div_ceil(64), 0);
    }

    #[inline]
    pub fn add(&mut self, place: usize, value: f64) {
        self.values[place] += value;
        self.bits[place / 64] |= 1 << (place % 64);
    }

    /// Subtracts a multiple of `entries`.
    #[inline]
    pub fn subtract(&mut self, entries: &[Entry], multiple: f64) {
        let (values, bits) = (&mut self.values[..], &mut self.bits[..]);
        for &(place, value) in entries {
            values[place] -= multiple * value;
            bits[place / 64] |= 1 << (place % 64);
        }
    }

    /// Visits the nonzeros upwards, those added on the way included.
    #[inline]
    pub fn ascend(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        let mut word = 0;
        while let Some(skipped) = first_marked(&self.bits[word..]) {
            word += skipped;
            let mut ahead = u64::MAX;
            while self.bits[word] & ahead != 0 {
                let bit = (self.bits[word] & ahead).trailing_zeros();
                ahead = !1 << bit;
                visit(self, word * 64 + bit as usize);
            }
            word += 1;
        }
    }

    /// Takes out the nonzeros downwards, those added on the way included.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(&mut Self, usize, f64)) {
        let mut end = self.bits.len();
        while let Some(word) = last_marked(&self.bits[..end]) {
            while self.bits[word] != 0 {
                let bit = self.bits[word].ilog2();
                self.bits[word] ^= 1 << bit;
                let place = word * 64 + bit as usize;
                let value = std::mem::take(&mut self.values[place]);
                visit(self, place, value);
            }
            end = word;
        }
    }
}

/// Empty words are passed this many at a time: in a large program nearly all are empty.
const STRIDE: usize = 16;

#[inline]
fn is_empty(words: &&[u64; STRIDE]) -> bool {
    words.iter().fold(0, |all, word| all | word) == 0
}

#[inline]
fn first_marked(words: &[u64]) -> Option<usize> {
    let passed = STRIDE * words.as_chunks().0.iter().take_while(is_empty).count();
    words[passed..].iter().position(|&word| word != 0).map(|place| passed + place)
}

#[inline]
fn last_marked(words: &[u64]) -> Option<usize> {
    let passed = STRIDE * words.as_rchunks().1.iter().rev().take_while(is_empty).count();
    words[..words.len() - passed].iter().rposition(|&word| word != 0)
}
