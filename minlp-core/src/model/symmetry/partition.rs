//! Ordered partitions of a coloured graph's vertices, and colour refinement.

use std::collections::VecDeque;
use std::ops::Range;

use super::coloured_graph::ColouredGraph;

/// Each cell is a run of `order`, and is named by its start.
#[derive(Clone)]
pub struct Partition {
    pub order: Vec<u32>,
    places: Vec<u32>,
    /// Of each vertex.
    pub cells: Vec<u32>,
    /// Of each cell.
    lengths: Vec<u32>,
    /// A hash of every split so far. Partitions that an automorphism maps to each other have the same.
    pub trace: u64,
}

impl Partition {
    fn span(&self, cell: u32) -> Range<usize> {
        cell as usize..(cell + self.lengths[cell as usize]) as usize
    }

    pub fn members(&self, cell: u32) -> &[u32] {
        &self.order[self.span(cell)]
    }

    pub fn is_alone(&self, vertex: u32) -> bool {
        self.lengths[self.cells[vertex as usize] as usize] == 1
    }

    /// The smallest cell that has several members.
    pub fn smallest_open_cell(&self) -> Option<u32> {
        let open = (0..).zip(&self.lengths).filter(|(_, length)| **length > 1);
        open.min_by_key(|(_, length)| **length).map(|(cell, _)| cell)
    }

    fn move_to(&mut self, vertex: u32, place: usize) {
        let (old, other) = (self.places[vertex as usize], self.order[place]);
        self.order.swap(old as usize, place);
        (self.places[other as usize], self.places[vertex as usize]) = (old, place as u32);
    }
}

/// A vertex after its cell, and a number by which to split that.
type Keyed = (u32, u64, u32);

/// Splits cells until all members of each have like edges to every other.
pub struct Refiner<'a> {
    pub graph: &'a ColouredGraph,
    pub work: usize,
    splitters: VecDeque<u32>,
    is_splitter: Vec<bool>,
    /// For each vertex, a hash of its edges to the present splitter; zero with none.
    keys: Vec<u64>,
}

fn mixed(number: u64) -> u64 {
    let number = (number ^ (number >> 31)).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (number ^ (number >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

impl<'a> Refiner<'a> {
    pub fn new(graph: &'a ColouredGraph) -> Self {
        let count = graph.colours.len();
        Self {
            graph,
            work: 0,
            splitters: VecDeque::new(),
            is_splitter: vec![false; count],
            keys: vec![0; count],
        }
    }

    /// The partition by colours, refined.
    pub fn first(&mut self) -> Partition {
        let count = self.keys.len();
        let order: Vec<u32> = (0..count as u32).collect();
        let (cells, mut lengths) = (vec![0; count], vec![0; count]);
        lengths[0] = count as u32;
        let mut partition = Partition { places: order.clone(), order, cells, lengths, trace: 0 };
        let mut keyed: Vec<Keyed> =
            (0..).zip(&self.graph.colours).map(|(vertex, &colour)| (0, colour.into(), vertex)).collect();
        keyed.sort_unstable();
        self.work += 40 * count;
        self.enqueue(0);
        self.split(&mut partition, &keyed);
        self.refine(partition)
    }

    /// `partition` with `vertex` in a cell of its own, refined.
    pub fn individualised(&mut self, partition: &Partition, vertex: u32) -> Partition {
        let mut partition = partition.clone();
        self.work += 200 + partition.order.len();
        let cell = partition.cells[vertex as usize];
        self.split(&mut partition, &[(cell, 0, vertex)]);
        self.refine(partition)
    }

    fn enqueue(&mut self, cell: u32) {
        if !std::mem::replace(&mut self.is_splitter[cell as usize], true) {
            self.splitters.push_back(cell);
        }
    }

    fn refine(&mut self, mut partition: Partition) -> Partition {
        let mut touched: Vec<Keyed> = Vec::new();
        while let Some(splitter) = self.splitters.pop_front() {
            self.is_splitter[splitter as usize] = false;
            for &vertex in partition.members(splitter) {
                let edges = self.graph.edges(vertex);
                for &(other, colour) in edges.iter().filter(|edge| !partition.is_alone(edge.0)) {
                    let key = &mut self.keys[other as usize];
                    if *key == 0 {
                        touched.push((partition.cells[other as usize], 0, other));
                    }
                    // Short enough that no sum comes round to zero.
                    *key += 1 + (mixed(colour.into()) >> 32);
                }
                self.work += 10 + 4 * edges.len();
            }
            touched.iter_mut().for_each(|own| own.1 = std::mem::take(&mut self.keys[own.2 as usize]));
            touched.sort_unstable();
            self.work += 25 * touched.len();
            touched.chunk_by(|a, b| a.0 == b.0).for_each(|keyed| self.split(&mut partition, keyed));
            touched.clear();
        }
        partition
    }

    /// Gives some members of one cell, sorted, a cell for each key. The others stay together.
    fn split(&mut self, partition: &mut Partition, keyed: &[Keyed]) {
        let cell = keyed[0].0;
        let span = partition.span(cell);
        let mut start = span.end - keyed.len();
        partition.lengths[cell as usize] = (start - span.start) as u32;
        for piece in keyed.chunk_by(|a, b| a.1 == b.1) {
            for (place, &(_, _, vertex)) in (start..).zip(piece) {
                partition.move_to(vertex, place);
                partition.cells[vertex as usize] = start as u32;
            }
            partition.lengths[start] = piece.len() as u32;
            partition.trace = mixed(partition.trace ^ (piece[0].1 << 20) ^ start as u64);
            start += piece.len();
        }
        let next = |&piece: &u32| {
            Some(piece + partition.lengths[piece as usize]).filter(|&end| end < span.end as u32)
        };
        let pieces = std::iter::successors(Some(cell), next);
        // Edges to the largest piece follow from those to the whole and to the others (Hopcroft).
        let largest = pieces.clone().max_by_key(|&piece| partition.lengths[piece as usize]);
        let spared = largest.filter(|_| !self.is_splitter[cell as usize]);
        pieces.filter(|&piece| Some(piece) != spared).for_each(|piece| self.enqueue(piece));
    }
}
