//! The symbolic factorization: where the factor has entries, and which of them each column changes.
//!
//! A *thin* column lists the place of every product that it subtracts. The others form *supernodes*: neighbours
//! with the same rows below them, which share one list of rows and are multiplied as dense blocks.

use std::ops::Range;

use super::{Allowance, NONE, Refusal};
use crate::base::budget::Budget;
use crate::numerics::nlp::matrix::{Regrouped, Symmetric, reset};

/// The most entries below the diagonal of a thin column, whose list grows with their square.
pub const THIN: usize = 10;
/// The most columns of a supernode, so that the block of an update stays in the cache.
pub const WIDEST: usize = 48;
/// A supernode may hold one zero for so many entries: dense products are that much cheaper than scattered ones.
const PADDING: usize = 5;

#[derive(Clone, Copy, Default)]
pub struct Column {
    /// The place of its pivot among the values. The `height` entries below that follow.
    pub start: u32,
    pub height: u32,
    pub first_row: u32,
    /// How many columns its supernode has from here on, or zero if it is thin.
    pub width: u32,
    /// The end of the updates that it and earlier columns receive.
    pub updates_end: u32,
}

impl Column {
    #[inline]
    pub fn entries(&self) -> Range<usize> {
        self.start as usize + 1..self.end()
    }

    #[inline]
    pub fn end(&self) -> usize {
        (self.start + 1 + self.height) as usize
    }

    #[inline]
    pub fn rows(&self) -> Range<usize> {
        self.first_row as usize..(self.first_row + self.height) as usize
    }
}

/// The last `length` rows of the supernode at `source`, of which the first `count` are columns of the receiver.
#[derive(Clone, Copy)]
pub struct Update {
    pub source: u32,
    pub length: u32,
    pub count: u32,
}

#[derive(Clone, Default)]
pub struct Pattern {
    /// The place of each row in the pivot order.
    pub rank: Vec<u32>,
    pub columns: Vec<Column>,
    pub rows: Vec<u32>,
    /// Where each entry of the matrix stands among the values.
    pub places: Vec<u32>,
    /// For each thin column in turn, the places of the lower triangle of its square, by rows.
    pub products: Vec<u32>,
    pub updates: Vec<Update>,
    /// The lower triangle in pivot order, by rows.
    permuted: Regrouped,
    walks: Vec<Walk>,
    thin_in_row: Vec<u32>,
}

/// What a walk up the elimination tree needs of a column.
#[derive(Clone, Copy)]
struct Walk {
    parent: u32,
    /// The last row whose walk has passed.
    visit: u32,
    /// The first column of its supernode, which keeps the rest for all. A thin column is its own.
    leader: u32,
    /// How many of its rows are listed.
    listed: u32,
    /// The next of its `products` if it is thin, or else its latest update.
    cursor: u32,
}

/// Like `reset`, where the memory may not be there.
fn try_reset<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) -> Result<(), Refusal> {
    vector.clear();
    vector.try_reserve_exact(len).map_err(|_| Refusal::TooLarge)?;
    vector.resize(len, value);
    Ok(())
}

impl Pattern {
    pub fn value_count(&self) -> usize {
        self.columns.last().map_or(0, Column::end)
    }

    /// For the pivots in `order`.
    pub fn analyse(
        &mut self,
        matrix: &Symmetric,
        order: &[u32],
        allowance: Allowance,
        budget: &mut Budget,
    ) -> Result<(), Refusal> {
        self.permute(matrix, order);
        budget.spend(300 + 40 * order.len() + 12 * self.places.len());
        self.count_columns(allowance, budget)?;
        self.join_chains(matrix, order);
        self.find_supernodes(allowance)?;
        for row in 0..order.len() {
            budget.spend(self.list_row(row));
            if budget.interrupted() {
                return Err(Refusal::Interrupted);
            }
        }
        Ok(())
    }

    fn permute(&mut self, matrix: &Symmetric, order: &[u32]) {
        let rank = &mut self.rank;
        reset(rank, order.len(), 0);
        order.iter().zip(0..).for_each(|(&row, place)| rank[row as usize] = place);
        self.permuted.fill(matrix, |row, column| {
            let (a, b) = (rank[row as usize], rank[column as usize]);
            (a.max(b), a.min(b))
        });
        reset(&mut self.places, matrix.columns.len(), 0);
    }

    /// Finds the heights and the elimination tree, in which a column's parent is its first row.
    fn count_columns(&mut self, allowance: Allowance, budget: &mut Budget) -> Result<(), Refusal> {
        let Self { columns, walks, .. } = self;
        let size = self.rank.len();
        reset(columns, size, Column::default());
        reset(walks, size, Walk { parent: NONE, visit: NONE, leader: 0, listed: 0, cursor: NONE });
        let mut total = 0;
        for row in 0..size {
            let before = total;
            walks[row].visit = row as u32;
            for &(column, _) in self.permuted.list(row) {
                let mut column = column as usize;
                while std::mem::replace(&mut walks[column].visit, row as u32) != row as u32 {
                    walks[column].parent = walks[column].parent.min(row as u32);
                    columns[column].height += 1;
                    total += 1;
                    column = walks[column].parent as usize;
                }
            }
            budget.spend(3 * (total - before));
            if budget.interrupted() {
                return Err(Refusal::Interrupted);
            } else if total as f64 > allowance.entries {
                return Err(Refusal::TooLarge);
            }
        }
        Ok(())
    }

    /// Puts off a tall column until just before its parent, so that they can share a supernode. That changes no fill.
    fn join_chains(&mut self, matrix: &Symmetric, order: &[u32]) {
        let Self { columns, walks, .. } = self;
        let mut tallest = vec![NONE; order.len()];
        for (child, column) in columns.iter().enumerate().filter(|pair| pair.1.height as usize > THIN) {
            let own = &mut tallest[walks[child].parent as usize];
            if columns.get(*own as usize).is_none_or(|other| column.height >= other.height) {
                *own = child as u32;
            }
        }
        if tallest.iter().zip(0..).all(|(&child, parent)| child == NONE || child + 1 == parent) {
            return;
        }
        let mut joined = Vec::with_capacity(order.len());
        for top in (0..order.len() as u32)
            .filter(|&own| tallest.get(walks[own as usize].parent as usize) != Some(&own))
        {
            let start = joined.len();
            joined.extend(std::iter::successors(Some(top), |&own| {
                Some(tallest[own as usize]).filter(|&child| child != NONE)
            }));
            joined[start..].reverse();
        }
        self.permute(matrix, &joined.iter().map(|&old| order[old as usize]).collect::<Vec<_>>());
        self.columns = joined.iter().map(|&old| self.columns[old as usize]).collect();
        let parent = |old: u32| {
            order.get(self.walks[old as usize].parent as usize).map_or(NONE, |&row| self.rank[row as usize])
        };
        self.walks =
            joined.iter().map(|&old| Walk { parent: parent(old), ..self.walks[old as usize] }).collect();
    }

    /// How many columns from a tall one on make a supernode, if the shorter ones are padded with a few zeros.
    fn supernode_width(&self, first: usize) -> usize {
        let (mut width, mut entries) = (1, self.columns[first].height as usize);
        while width < WIDEST && self.walks[first + width - 1].parent as usize == first + width {
            let height = self.columns[first + width].height as usize;
            entries += height;
            if (width + 1) * (2 * height + width) / 2 > entries + entries / PADDING {
                break;
            }
            width += 1;
        }
        width
    }

    /// Groups the columns, and shares out the room for their values, rows and products.
    fn find_supernodes(&mut self, mut allowance: Allowance) -> Result<(), Refusal> {
        let (mut first, mut values, mut rows, mut products) = (0, 0, 0, 0);
        while let Some(column) = self.columns.get(first) {
            let is_thin = column.height as usize <= THIN;
            let width = if is_thin { 1 } else { self.supernode_width(first) } as u32;
            let Self { columns, walks, .. } = self;
            let height = columns[first + width as usize - 1].height + width - 1;
            allowance = allowance.after(width, height + 1 - width)?;
            for (offset, column) in (0..width).zip(first..) {
                let own = &mut columns[column];
                (own.start, own.first_row, own.width) =
                    (values, rows + offset, if is_thin { 0 } else { width - offset });
                own.height = height - offset;
                values += 1 + own.height;
                (walks[column].leader, walks[column].visit) = (first as u32, NONE);
            }
            walks[first].parent = walks[first + width as usize - 1].parent;
            if is_thin {
                (walks[first].cursor, products) = (products, products + height * (height + 1) / 2);
            }
            (first, rows) = (first + width as usize, rows + height);
        }
        self.updates.clear();
        try_reset(&mut self.rows, rows as usize, 0)?;
        try_reset(&mut self.products, products as usize, 0)
    }

    /// Adds a row to each column that has it, and notes where its entries and products stand. Returns the work.
    fn list_row(&mut self, row: usize) -> usize {
        let Self { columns, walks, rows, updates, thin_in_row, .. } = self;
        let entries = self.permuted.list(row);
        let own = walks[row].leader as usize;
        let first_update = own.checked_sub(1).map_or(0, |before| columns[before].updates_end);
        let mut append = |leader: usize, walk: &mut Walk| {
            rows[(columns[leader].first_row + walk.listed) as usize] = row as u32;
            walk.listed += 1;
        };
        walks[own].visit = row as u32;
        if own != row {
            append(own, &mut walks[own]);
        }
        thin_in_row.clear();
        let mut work = 0;
        for &(column, _) in entries {
            let mut leader = walks[column as usize].leader as usize;
            while std::mem::replace(&mut walks[leader].visit, row as u32) != row as u32 {
                let walk = &mut walks[leader];
                let length = columns[leader].height - walk.listed;
                append(leader, walk);
                if columns[leader].width == 0 {
                    thin_in_row.push(leader as u32);
                } else if walk.cursor != NONE && walk.cursor >= first_update {
                    updates[walk.cursor as usize].count += 1;
                } else {
                    walk.cursor = updates.len() as u32;
                    updates.push(Update { source: leader as u32, length, count: 1 });
                }
                let parent = walk.parent as usize;
                leader = walks[parent].leader as usize;
                work += 8;
            }
        }
        columns[row].updates_end = updates.len() as u32;
        // The row is the latest in the list of each supernode that has it, or a pivot.
        let place = |walks: &[Walk], column: u32| {
            let leader = walks[column as usize].leader;
            columns[column as usize].start + walks[leader as usize].listed - (column - leader)
        };
        entries.iter().for_each(|&(column, source)| self.places[source as usize] = place(walks, column));
        for &thin in thin_in_row.iter() {
            let Walk { listed, cursor, .. } = walks[thin as usize];
            let earlier = &rows[columns[thin as usize].first_row as usize..][..listed as usize];
            self.products[cursor as usize..]
                .iter_mut()
                .zip(earlier)
                .for_each(|(own, &column)| *own = place(walks, column));
            walks[thin as usize].cursor += listed;
            work += 4 + 2 * earlier.len();
        }
        work
    }
}
