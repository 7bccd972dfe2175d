//! A sum of sparse vectors, with a list of the places that it has touched.

use super::lists::Entry;

/// The value of a place that is not listed. No sum with a positive zero in it gives this, so a value that cancels
/// is not listed twice.
const UNTOUCHED: f64 = -0.0;

#[derive(Clone, Debug, Default)]
pub struct Accumulator {
    values: Vec<f64>,
    /// One longer than `values`: a place is written down before it is known to be new, which spares a branch.
    touched: Vec<u32>,
    count: usize,
}

impl Accumulator {
    /// Sets the number of places. None may be touched.
    pub fn resize(&mut self, size: usize) {
        self.values.resize(size, UNTOUCHED);
        self.touched.resize(size + 1, 0);
    }

    #[inline]
    pub fn add(&mut self, entries: &[Entry], multiple: f64) {
        let (values, touched, mut count) = (&mut self.values[..], &mut self.touched[..], self.count);
        for &(place, value) in entries {
            let old = values[place];
            touched[count] = place as u32;
            count += usize::from(old.to_bits() == UNTOUCHED.to_bits());
            values[place] = old + (multiple * value + 0.0);
        }
        self.count = count;
    }

    /// Adds these multiples of vectors, which have `entries` in all. Returns the work.
    ///
    /// Listing places on the way doubles the cost of an entry. So with many entries they are listed afterwards, and
    /// those that are only `noise` are left out.
    #[inline]
    pub fn add_all<'a>(
        &mut self,
        terms: impl Iterator<Item = (&'a [Entry], f64)>,
        entries: usize,
        noise: f64,
    ) -> usize {
        if entries < self.values.len() {
            terms.for_each(|(entries, multiple)| self.add(entries, multiple));
            return 2 * entries;
        }
        let (values, touched, mut count) = (&mut self.values[..], &mut self.touched[..], 0);
        for (entries, multiple) in terms {
            entries.iter().for_each(|&(place, value)| values[place] += multiple * value);
        }
        values.iter_mut().for_each(|value| *value = if value.abs() <= noise { UNTOUCHED } else { *value });
        for (place, value) in values.iter().enumerate() {
            touched[count] = place as u32;
            count += usize::from(value.to_bits() != UNTOUCHED.to_bits());
        }
        self.count = count;
        entries + values.len()
    }

    #[inline]
    pub fn get(&self, place: usize) -> f64 {
        self.values[place]
    }

    /// The number of places touched.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The places touched.
    pub fn places(&self) -> &[u32] {
        &self.touched[..self.count]
    }

    #[inline]
    pub fn entries(&self) -> impl Iterator<Item = Entry> + Clone {
        self.touched[..self.count].iter().map(|&place| (place as usize, self.values[place as usize]))
    }

    /// Takes out all entries.
    #[inline]
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        let values = &mut self.values[..];
        for &place in &self.touched[..std::mem::take(&mut self.count)] {
            visit(place as usize, std::mem::replace(&mut values[place as usize], UNTOUCHED));
        }
    }
}
