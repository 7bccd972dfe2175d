//! Dual pricing: finding the variable with the greatest violation for its steepest-edge weight.

use std::collections::BinaryHeap;

use super::{NONE, Variable};

/// A longer list goes to the heap after so many passes over it, which is about what moving it costs.
const LONG_LIST: usize = 100;
const PASSES_BEFORE_HEAP: usize = 12;

/// Steepest edge makes an iteration a third dearer, and saves that many only in solves of over this many steps:
/// on average, or in the present one.
const LONG_ON_AVERAGE: f64 = 16.0;
const LONG_SOLVE: usize = 50;
/// The average is over about this many solves.
const SOLVES_REMEMBERED: usize = 50;

/// How many dual steps solves take, which decides between Devex and steepest edge.
#[derive(Clone, Debug, Default)]
pub struct SolveLengths {
    solves: usize,
    average: f64,
    present: usize,
}

impl SolveLengths {
    pub fn begin_solve(&mut self) {
        // One very long solve, as the first often is, says little about the next.
        let last = std::mem::take(&mut self.present).min(2 * LONG_SOLVE) as f64;
        self.average += (last - self.average) / self.solves.clamp(1, SOLVES_REMEMBERED) as f64;
        self.solves += 1;
    }

    pub fn count_step(&mut self) {
        self.present += 1;
    }

    /// The first solve starts with exact weights, which are worth keeping.
    pub fn call_for_steepest_edge(&self) -> bool {
        self.solves == 1 || self.average > LONG_ON_AVERAGE || self.present > LONG_SOLVE
    }
}

/// Every basic variable that is out of bounds, and some that no longer are.
///
/// In a large program an iteration moves few of them. The others wait in a heap, and `check` lists them again
/// when they move.
#[derive(Clone, Debug, Default)]
pub struct Infeasibilities {
    list: Vec<usize>,
    listed: Vec<bool>,
    /// By the bits of the merit, whose order is that of the number.
    heap: BinaryHeap<(u64, usize)>,
    long_passes: usize,
    /// How many variables have moved during those passes.
    pub moves: usize,
}

impl Infeasibilities {
    /// To be called whenever the value, the bounds or the weight of a variable have changed.
    #[inline]
    pub fn check(&mut self, index: usize, variable: &Variable) {
        if variable.is_violated() & !self.listed[index] {
            self.add(index);
        }
    }

    #[inline]
    pub fn add(&mut self, index: usize) {
        if !std::mem::replace(&mut self.listed[index], true) {
            self.list.push(index);
        }
    }

    pub fn clear(&mut self) {
        self.list.drain(..).for_each(|index| self.listed[index] = false);
        self.heap.clear();
    }

    /// All candidates, each once.
    pub fn candidates(&mut self) -> &[usize] {
        std::mem::take(&mut self.heap).into_iter().for_each(|(_, index)| self.add(index));
        &self.list
    }

    /// Sets the number of variables, and forgets those that go.
    pub fn resize(&mut self, count: usize) {
        if count < self.listed.len() {
            self.list.retain(|&index| index < count);
            self.heap.retain(|&(_, index)| index < count);
        }
        self.listed.resize(count, false);
    }

    pub fn most_violated(&mut self, variables: &[Variable], work: &mut usize) -> Option<usize> {
        let merit = |index: usize| {
            let variable = &variables[index];
            ((variable.slot == NONE) & variable.is_violated())
                .then(|| variable.violation().powi(2) / variable.weight)
        };
        self.long_passes = if self.list.len() > LONG_LIST { self.long_passes + 1 } else { 0 };
        // Those that move come back from the heap, so it pays only while most stay where they are.
        let is_due = self.long_passes > PASSES_BEFORE_HEAP;
        let is_calm = is_due && self.moves < self.long_passes * self.list.len();
        if is_due || self.long_passes == 0 {
            (self.long_passes, self.moves) = (0, 0);
        }
        if is_calm {
            *work += 20 * self.list.len();
            for index in self.list.drain(..) {
                self.listed[index] = false;
                self.heap.extend(merit(index).map(|merit| (merit.to_bits(), index)));
            }
        }
        *work += 4 * self.list.len();
        let (mut best, mut best_merit, mut kept) = (None, -1.0, 0);
        for place in 0..self.list.len() {
            let index = self.list[place];
            let variable = &variables[index];
            let stays = (variable.slot == NONE) & variable.is_violated();
            (self.list[kept], self.listed[index]) = (index, stays);
            kept += usize::from(stays);
            let square = variable.violation().powi(2);
            if stays & (square > best_merit * variable.weight) {
                (best, best_merit) = (Some(index), square / variable.weight);
            }
        }
        self.list.truncate(kept);
        while let Some(&(bits, index)) = self.heap.peek()
            && (best.is_none() || f64::from_bits(bits) > best_merit)
        {
            self.heap.pop();
            *work += 60;
            if let Some(merit) = merit(index) {
                self.add(index);
                if merit > best_merit {
                    (best, best_merit) = (Some(index), merit);
                }
            }
        }
        best
    }
}
