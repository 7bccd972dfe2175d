//! The explicit inverse of a small kernel: the rows that have a slot, in the basic columns.
//!
//! A dense multiplication costs a fifth of a sparse one, and a sparse solve a mispredicted branch for each nonzero.
//! So up to about a hundred basic columns this beats the LU factors. It also never fills in, and reaches another
//! basis in one update for each difference.

mod follow;

use super::{NONE, NonbasicSlot, Variable};
use crate::numerics::lp::dense::{Square, collect_nonzeros};
use crate::numerics::lp::lists::{Entry, Lists};

/// Smaller results are cancellation noise, of which an inverse gathers more than fresh factors have.
const NOISE: f64 = 1e-12;

/// The scaled program, and which of its variables have slots.
#[derive(Clone, Copy)]
pub struct Program<'a> {
    pub rows: &'a Lists<Entry>,
    pub columns: &'a Lists<Entry>,
    pub variables: &'a [Variable],
    pub slots: &'a [NonbasicSlot],
}

/// Which rows and columns make up the kernel.
#[derive(Clone, Debug, Default)]
struct Layout {
    /// The variable of each edge, or `NONE` for a row that has since gone or changed.
    held: Vec<u32>,
    /// The column of each coordinate.
    basic: Vec<u32>,
    /// For a row its edge, and for a column its coordinate, or `NONE`.
    places: Vec<u32>,
    /// The nonbasic columns whose part of an FTRAN is wanted: those that were not fixed at the last `follow`.
    border: Vec<u32>,
    is_skipped: Vec<bool>,
}

#[derive(Clone, Debug, Default)]
pub struct Inverse {
    /// For each row with a slot, how the basic columns move as that row alone rises.
    edges: Square,
    layout: Layout,
    /// The most by which an FTRAN has missed in a basic column, since the inverse was built.
    pub error: f64,
    /// The part of the last FTRAN in the kernel, by edge, and all of it by column.
    multipliers: Vec<Entry>,
    sums: Vec<f64>,
    /// The last edge, by coordinate.
    edge: Vec<f64>,
    terms: Vec<Entry>,
    dense: Vec<f64>,
    /// Work not yet handed over.
    pub work: usize,
}

impl Inverse {
    /// Becomes the inverse for the basis in which no row has a slot.
    pub fn clear(&mut self, program: Program) {
        let Layout { held, basic, places, .. } = &mut self.layout;
        held.clear();
        basic.clear();
        places.clear();
        places.resize(program.variables.len(), NONE);
        self.edges.clear();
        self.sums.resize(program.slots.len(), 0.0);
        self.error = 0.0;
    }

    /// Like `clone`, without the buffers.
    pub fn copy_from(&mut self, other: &Self) {
        let (own, theirs) = (&mut self.layout, &other.layout);
        own.held.clone_from(&theirs.held);
        own.basic.clone_from(&theirs.basic);
        own.places.clone_from(&theirs.places);
        own.border.clone_from(&theirs.border);
        own.is_skipped.clone_from(&theirs.is_skipped);
        self.edges.copy_from(&other.edges);
        self.error = other.error;
        self.work += 100 + self.size() * self.size() / 6;
    }

    /// The number of basic columns.
    pub fn size(&self) -> usize {
        self.layout.basic.len()
    }

    /// Whether FTRAN leaves out this variable.
    pub fn skips(&self, variable: usize) -> bool {
        self.layout.is_skipped.get(variable) == Some(&true)
    }

    /// Follows a change in the number or the order of the rows. `renumber` is `None` for a row that has gone.
    pub fn renumber(&mut self, variable_count: usize, renumber: impl Fn(usize) -> Option<usize>) {
        let Layout { held, places, .. } = &mut self.layout;
        for variable in held.iter_mut().filter(|variable| **variable != NONE) {
            places[*variable as usize] = NONE;
            *variable = renumber(*variable as usize).map_or(NONE, |new| new as u32);
        }
        places.resize(variable_count, NONE);
        for (edge, &variable) in held.iter().enumerate().filter(|held| *held.1 != NONE) {
            places[variable as usize] = edge as u32;
        }
    }

    pub fn add_row(&mut self) {
        self.layout.places.push(NONE);
    }

    /// Notes that a row has new entries. The next `follow` brings them in.
    pub fn forget_row(&mut self, variable: usize) {
        let edge = std::mem::replace(&mut self.layout.places[variable], NONE);
        self.layout.held.get_mut(edge as usize).into_iter().for_each(|held| *held = NONE);
    }

    /// FTRAN: the multiples of the slots' normals that add up to `right`.
    pub fn ftran(&mut self, right: &[Entry], program: Program, result: &mut Vec<Entry>) {
        self.eliminate(right, program);
        let Layout { held, basic, border, .. } = &self.layout;
        let slot = |variable: u32| program.variables[variable as usize].slot as usize;
        let sums = &self.sums[..];
        collect_nonzeros(
            border.iter().map(|&column| (column as usize, sums[column as usize])),
            NOISE,
            result,
        );
        result.iter_mut().for_each(|entry| entry.0 = slot(entry.0 as u32));
        result.extend(self.multipliers.iter().map(|&(edge, value)| (slot(held[edge]), value)));
        let misses = basic.iter().map(|&column| sums[column as usize].abs());
        self.error = misses.fold(self.error, |most, miss| if miss > most { miss } else { most });
        self.work += border.len() + basic.len() / 2 + result.len();
    }

    /// Finds the multipliers of the rows that cancel `right` in the basic columns, and what they leave in `sums`.
    fn eliminate(&mut self, right: &[Entry], program: Program) {
        let Layout { held, places, .. } = &self.layout;
        let sums = &mut self.sums[..];
        sums.fill(0.0);
        self.terms.clear();
        for &(column, value) in right {
            sums[column] = value;
            if places[column] != NONE {
                self.terms.push((places[column] as usize, value));
            }
        }
        self.work += self.edges.multiply(&self.terms, &mut self.dense);
        collect_nonzeros(self.dense.iter().copied().enumerate(), NOISE, &mut self.multipliers);
        for &(edge, multiplier) in self.multipliers.iter().filter(|entry| held[entry.0] != NONE) {
            let row = &program.rows[held[edge] as usize - sums.len()];
            row.iter().for_each(|&(column, value)| sums[column] -= multiplier * value);
            self.work += 4 + 3 * row.len() / 4;
        }
        self.work += 60 + 4 * right.len() + held.len() + sums.len() / 8;
    }

    /// BTRAN: how the columns move when the slots' variables move by `right`.
    pub fn btran(&mut self, right: &[Entry], program: Program, result: &mut Vec<Entry>) {
        let (size, places) = (self.size(), &self.layout.places);
        let moves = right.iter().map(|&(slot, step)| (program.slots[slot].variable as usize, step));
        let is_column = |entry: &Entry| entry.0 < program.slots.len();
        // The last place takes what belongs to basic rows.
        self.dense.clear();
        self.dense.resize(size + 1, 0.0);
        for (variable, step) in moves.clone() {
            if is_column(&(variable, step)) {
                for &(row, value) in &program.columns[variable] {
                    self.dense[size.min(places[row] as usize)] -= step * value;
                }
                self.work += 8 + 2 * program.columns[variable].len();
            } else {
                self.dense[places[variable] as usize] += step;
            }
        }
        collect_nonzeros(self.dense[..size].iter().copied().enumerate(), 0.0, &mut self.terms);
        self.work += 40 + 3 * (size + right.len()) + self.edges.combine(&self.terms, &mut self.dense);
        self.layout.by_column(&self.dense, result);
        result.extend(moves.filter(is_column));
    }

    /// BTRAN of one slot's rise by one. Keeps the edge for `update`.
    pub fn btran_unit(&mut self, slot: usize, program: Program, result: &mut Vec<Entry>) {
        let leaving = self.layout.member(program.slots[slot].variable as usize, program);
        self.find_edge(leaving, program);
        self.layout.by_column(&self.edge, result);
        if let Member::Column(column) = leaving {
            result.push((column, 1.0));
        }
        self.work += 2 * self.size();
    }

    fn find_edge(&mut self, leaving: Member, program: Program) {
        match leaving {
            Member::Edge(edge) => {
                self.terms.clear();
                self.terms.push((edge, 1.0));
            }
            Member::Column(column) => {
                let (entries, places) = (&program.columns[column], &self.layout.places);
                let held = |&(row, value): &Entry| {
                    (places[row] as usize, if places[row] == NONE { 0.0 } else { -value })
                };
                collect_nonzeros(entries.iter().map(held), 0.0, &mut self.terms);
                self.work += 2 * entries.len();
            }
        }
        self.work += 30 + self.edges.combine(&self.terms, &mut self.edge);
    }

    /// Gives `slot`, that of the last `btran_unit`, to the variable of the last `ftran`, which held `pivot` there.
    pub fn update(&mut self, slot: usize, entering: usize, pivot: f64, program: Program) {
        let leaving = self.layout.member(program.slots[slot].variable as usize, program);
        let border = &mut self.layout.border;
        if let Member::Column(column) = leaving
            && let Some(place) = border.iter().position(|&other| other as usize == column)
        {
            border.swap_remove(place);
            self.work += place / 2;
        }
        border.extend((entering < program.slots.len()).then_some(entering as u32));
        self.exchange(leaving, entering, pivot);
    }

    fn exchange(&mut self, leaving: Member, entering: usize, pivot: f64) {
        let Layout { held, basic, places, .. } = &mut self.layout;
        let inverse = 1.0 / pivot;
        self.edge.iter_mut().for_each(|rate| *rate = if rate.abs() > NOISE { *rate * inverse } else { 0.0 });
        let own = match leaving {
            Member::Edge(edge) => {
                places.get_mut(held[edge] as usize).into_iter().for_each(|place| *place = NONE);
                edge
            }
            Member::Column(column) => {
                self.edge.truncate(basic.len());
                self.edge.push(inverse);
                self.edges.grow();
                places[column] = basic.len() as u32;
                basic.push(column as u32);
                held.push(NONE);
                held.len() - 1
            }
        };
        self.work += 80 + basic.len() + self.edges.subtract_outer(&self.multipliers, &mut self.edge);
        if entering >= self.sums.len() {
            self.edges.set(own, &self.edge);
            (held[own], places[entering]) = (entering as u32, own as u32);
            return;
        }
        let coordinate = std::mem::replace(&mut places[entering], NONE) as usize;
        self.edges.swap_remove(own, coordinate);
        for (members, place) in [(held, own), (basic, coordinate)] {
            members.swap_remove(place);
            if let Some(&moved) = members.get(place).filter(|&&moved| moved != NONE) {
                places[moved as usize] = place as u32;
            }
        }
        self.work += 2 * self.size();
    }
}

/// What stands for a nonbasic variable in the inverse.
#[derive(Clone, Copy)]
enum Member {
    Edge(usize),
    Column(usize),
}

impl Layout {
    fn member(&self, variable: usize, program: Program) -> Member {
        if variable < program.slots.len() {
            Member::Column(variable)
        } else {
            Member::Edge(self.places[variable] as usize)
        }
    }

    /// The nonzeros of a vector of coordinates.
    fn by_column(&self, vector: &[f64], result: &mut Vec<Entry>) {
        collect_nonzeros(
            self.basic.iter().zip(vector).map(|(&column, &rate)| (column as usize, rate)),
            NOISE,
            result,
        );
    }
}
