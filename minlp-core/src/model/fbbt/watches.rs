//! Which rows and operators must hear of a change to a bound.

use super::{Change, Fbbt};
use crate::base::interval::Interval;
use crate::model::graph::{Definition, Graph};

/// Lists laid end to end.
#[derive(Debug)]
struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// `emit` is run twice, and gives each item with the index of its list.
    fn new(count: usize, emit: impl Fn(&mut dyn FnMut(usize, T))) -> Self {
        let mut starts = vec![0; count + 2];
        emit(&mut |list, _| starts[list + 2] += 1);
        (2..count + 2).for_each(|list| starts[list] += starts[list - 1]);
        let mut items = vec![T::default(); starts[count + 1]];
        emit(&mut |list, item| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        Self { starts, items }
    }

    #[inline]
    fn get(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

/// Bounds and sides of rows are numbered in pairs: twice the index for the lower, and one more for the upper.
#[derive(Debug)]
pub(super) struct Watches {
    /// For each bound: the sides that lose slack when it tightens, and how fast.
    sides: Lists<(usize, f64)>,
    /// For each column: the operators that read or define it, by their columns.
    operators: Lists<usize>,
}

impl Watches {
    pub fn new(graph: &Graph) -> Self {
        let sides = Lists::new(2 * graph.column_count(), |add| {
            for (index, row) in graph.rows.iter().enumerate() {
                for &(column, weight) in graph.entries(index) {
                    if row.lower > f64::NEG_INFINITY {
                        add(2 * column + usize::from(weight > 0.0), (2 * index, weight.abs()));
                    }
                    if row.upper < f64::INFINITY || index == graph.objective {
                        add(2 * column + usize::from(weight < 0.0), (2 * index + 1, weight.abs()));
                    }
                }
            }
        });
        let operators = Lists::new(graph.column_count(), |add| {
            for column in graph.variable_count..graph.column_count() {
                if matches!(graph.definitions[column], Definition::Unary(..) | Definition::Binary(..)) {
                    graph.operands(column).chain([column]).for_each(|watched| add(watched, column));
                }
            }
        });
        Self { sides, operators }
    }
}

impl Fbbt {
    /// The rows and operators that hold a column, some of them twice.
    pub(super) fn tasks_of(&self, column: usize) -> impl Iterator<Item = usize> {
        let sides = [0, 1].into_iter().flat_map(move |end| self.watches.sides.get(2 * column + end));
        let operators =
            self.watches.operators.get(column).iter().map(|operator| self.graph.rows.len() + operator);
        sides.map(|side| side.0 / 2).chain(operators)
    }

    /// Records narrower bounds, and queues what they may affect.
    pub(super) fn set(&mut self, column: usize, range: Interval) {
        let old = self.bounds(column);
        self.changes.push(Change { column, range: old, previous: self.last_change[column] });
        self.last_change[column] = self.changes.len();
        (self.lower[column], self.upper[column]) = (range.lower, range.upper);
        let Self { watches, rooms, old_rooms, queue, queued, work, .. } = self;
        let mut enqueue = |task: usize| {
            if !std::mem::replace(&mut queued[task], true) {
                queue.push_back(task);
            }
        };
        for (bound, step) in
            [(2 * column, range.lower - old.lower), (2 * column + 1, old.upper - range.upper)]
        {
            let sides = if step > 0.0 { watches.sides.get(bound) } else { &[] };
            for &(side, rate) in sides {
                old_rooms.push((side, rooms[side]));
                rooms[side] -= rate * step;
                if rooms[side] < 0.0 || step == f64::INFINITY {
                    enqueue(side / 2);
                }
            }
            *work += 10 + 4 * sides.len();
        }
        watches.operators.get(column).iter().for_each(|&operator| enqueue(rooms.len() / 2 + operator));
    }
}
