//! Many growable lists in one allocation: the rows or columns of a sparse matrix that changes.

use std::ops::{Index, IndexMut};

/// An index and its coefficient.
pub type Entry = (usize, f64);

#[derive(Clone, Copy, Debug)]
struct Span {
    start: usize,
    len: u32,
    capacity: u32,
}

/// A list that outgrows its room moves to the end, with twice the room.
#[derive(Clone, Debug, Default)]
pub struct Lists<T> {
    spans: Vec<Span>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// The number of lists.
    pub fn count(&self) -> usize {
        self.spans.len()
    }

    /// The room taken by all lists: about the number of their items.
    pub fn footprint(&self) -> usize {
        self.items.len()
    }

    /// Starts again with one empty list for each capacity.
    pub fn reset(&mut self, capacities: impl IntoIterator<Item = usize>) {
        self.spans.clear();
        let mut end = 0;
        self.spans.extend(capacities.into_iter().map(|capacity| {
            end += capacity;
            Span { start: end - capacity, len: 0, capacity: capacity as u32 }
        }));
        self.items.resize(end, T::default());
    }

    /// Appends a list.
    pub fn add(&mut self, items: impl IntoIterator<Item = T>) {
        let span = self.store(items);
        self.spans.push(span);
    }

    fn store(&mut self, items: impl IntoIterator<Item = T>) -> Span {
        let start = self.items.len();
        self.items.extend(items);
        let len = (self.items.len() - start) as u32;
        Span { start, len, capacity: len }
    }

    /// Replaces the items of a list.
    pub fn set(&mut self, list: usize, items: impl ExactSizeIterator<Item = T>) {
        if items.len() > self.spans[list].capacity as usize {
            self.spans[list] = self.store(items);
        } else {
            self.spans[list].len = items.len() as u32;
            self[list].iter_mut().zip(items).for_each(|(place, item)| *place = item);
        }
    }

    #[inline]
    pub fn push(&mut self, list: usize, item: T) {
        if self.spans[list].len == self.spans[list].capacity {
            self.grow(list);
        }
        let span = &mut self.spans[list];
        self.items[span.start + span.len as usize] = item;
        span.len += 1;
    }

    #[cold]
    fn grow(&mut self, list: usize) {
        let span = &mut self.spans[list];
        let start = self.items.len();
        self.items.extend_from_within(span.start..span.start + span.len as usize);
        span.start = start;
        span.capacity = 2 * span.capacity + 4;
        self.items.resize(start + span.capacity as usize, T::default());
    }

    /// Drops the last item of a list, which must have one.
    #[inline]
    pub fn pop(&mut self, list: usize) {
        self.spans[list].len -= 1;
    }

    /// Takes an item out and puts the last in its place.
    #[inline]
    pub fn swap_remove(&mut self, list: usize, place: usize) -> T {
        let items = &mut self[list];
        let last = items[items.len() - 1];
        let item = std::mem::replace(&mut items[place], last);
        self.pop(list);
        item
    }

    /// Keeps the lists before `first`, then those in `kept`, which is ascending.
    pub fn keep(&mut self, first: usize, kept: &[usize]) {
        keep(&mut self.spans, 0, first, kept);
        let used: usize = self.spans.iter().map(|span| span.capacity as usize).sum();
        if self.items.len() > 2 * used {
            let mut packed =
                Self { spans: Vec::with_capacity(self.count()), items: Vec::with_capacity(2 * used) };
            (0..self.count()).for_each(|list| packed.add(self[list].iter().copied()));
            *self = packed;
        }
    }
}

/// Counting from `start`, keeps the items before `first`, then those in `kept`, which is ascending.
pub fn keep<T: Copy>(items: &mut Vec<T>, start: usize, first: usize, kept: &[usize]) {
    for (offset, &from) in kept.iter().enumerate() {
        items[start + first + offset] = items[start + from];
    }
    items.truncate(start + first + kept.len());
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        let span = self.spans[list];
        &self.items[span.start..span.start + span.len as usize]
    }
}

impl<T> IndexMut<usize> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: usize) -> &mut [T] {
        let span = self.spans[list];
        &mut self.items[span.start..span.start + span.len as usize]
    }
}

/// The product of a sparse and a dense vector.
#[inline]
pub fn dot(entries: &[Entry], dense: &[f64]) -> f64 {
    entries.iter().map(|&(index, value)| value * dense[index]).sum()
}
