//! The approximate minimum degree order, AMD (Amestoy, Davis and Duff, 1996), which can be interrupted at each pivot.
//!
//! An eliminated variable becomes an *element*, which stands for the clique of its neighbours. Variables that come
//! to have the same neighbours merge into a *supervariable*, and go together.

use std::ops::Range;

use super::{Allowance, NONE, Refusal};
use crate::base::budget::Budget;
use crate::numerics::nlp::matrix::{Symmetric, reset};

/// A row with over this many times the root of the dimension in entries goes last: it would slow every pivot.
const DENSE_ROW: f64 = 10.0;

#[derive(Clone, Copy, Default)]
struct Node {
    /// Its part of `lists`. That of a variable has `elements` elements and then variables.
    start: usize,
    length: u32,
    elements: u32,
    /// How many variables it stands for: zero once it is merged, eliminated or set aside.
    weight: u32,
    /// Of a variable, a bound on its degree. Of an element, the weight of its variables: zero once it is absorbed.
    degree: u32,
    /// The last pivot to reach it, counted from one.
    stamp: u32,
    /// Of an element, its weight outside that pivot's clique. Of a variable, the hash of its list.
    outside: u32,
    /// Its neighbours in a bucket.
    previous: u32,
    next: u32,
    /// The next in the ring of variables that have merged.
    twin: u32,
}

impl Node {
    fn list(&self) -> Range<usize> {
        self.start..self.start + self.length as usize
    }
}

#[derive(Clone, Default)]
pub struct MinimumDegree {
    nodes: Vec<Node>,
    lists: Vec<u32>,
    /// The first variable of each degree, and of each hash.
    by_degree: Vec<u32>,
    by_hash: Vec<u32>,
    least_degree: usize,
    /// For each node, the last variable whose list was seen to hold it, counted by `comparisons`.
    seen: Vec<usize>,
    comparisons: usize,
    pivots: Vec<u32>,
    /// The variables in the order of their elimination.
    pub order: Vec<u32>,
    work: usize,
}

impl MinimumDegree {
    /// Gives up as soon as the factor is sure to pass its allowance.
    pub fn run(
        &mut self,
        matrix: &Symmetric,
        mut allowance: Allowance,
        budget: &mut Budget,
    ) -> Result<(), Refusal> {
        let dense = self.load(matrix);
        let (size, first_element) = (self.nodes.len() - dense.len(), self.lists.len());
        while self.order.len() < size {
            budget.spend(std::mem::take(&mut self.work));
            if budget.interrupted() {
                return Err(Refusal::Interrupted);
            }
            // The live elements never hold more than the matrix did.
            if self.lists.len() > 3 * first_element + self.nodes.len() {
                self.compact(first_element);
            }
            while self.by_degree[self.least_degree] == NONE {
                self.least_degree += 1;
            }
            let (pivot, before) = (self.by_degree[self.least_degree] as usize, self.order.len());
            self.form_element(pivot);
            self.update_lists(pivot);
            self.merge_twins(pivot);
            self.finish_element(pivot, (size - self.order.len()) as u32);
            let height = self.nodes[pivot].degree;
            allowance = allowance.after((self.order.len() - before) as u32, height)?;
            allowance.after(height, 0)?;
        }
        self.order.extend(dense);
        Ok(())
    }

    /// Returns the dense rows.
    fn load(&mut self, matrix: &Symmetric) -> Vec<u32> {
        let Self { nodes, lists, .. } = self;
        let size = matrix.dimension();
        reset(nodes, size, Node::default());
        for row in 0..size {
            nodes[row].degree += matrix.left_places(row).len() as u32;
            matrix.left(row).for_each(|(column, _)| nodes[column].degree += 1);
        }
        let (most, mut end) = ((DENSE_ROW * (size as f64).sqrt()) as u32, 0);
        for (node, index) in nodes.iter_mut().zip(0..) {
            (node.start, node.weight, node.twin) = (end, u32::from(node.degree <= most), index);
            end += (node.weight * node.degree) as usize;
        }
        reset(lists, end, 0);
        for row in 0..size {
            for (column, _) in matrix.left(row) {
                if nodes[row].weight * nodes[column].weight > 0 {
                    for (own, other) in [(row, column), (column, row)] {
                        lists[nodes[own].list().end] = other as u32;
                        nodes[own].length += 1;
                    }
                }
            }
        }
        reset(&mut self.by_degree, size + 1, NONE);
        reset(&mut self.by_hash, size.next_power_of_two(), NONE);
        self.seen.resize(size, 0);
        self.order.clear();
        self.pivots.clear();
        (self.least_degree, self.work) = (0, 20 * size + 8 * matrix.columns.len());
        let mut dense = Vec::new();
        for index in 0..size {
            match self.nodes[index].weight {
                0 => dense.push(index as u32),
                _ => self.file(index, self.nodes[index].length),
            }
        }
        dense
    }

    #[inline]
    fn file(&mut self, variable: usize, degree: u32) {
        let next = std::mem::replace(&mut self.by_degree[degree as usize], variable as u32);
        let node = &mut self.nodes[variable];
        (node.degree, node.previous, node.next) = (degree, NONE, next);
        if let Some(next) = self.nodes.get_mut(next as usize) {
            next.previous = variable as u32;
        }
        self.least_degree = self.least_degree.min(degree as usize);
    }

    #[inline]
    fn unfile(&mut self, variable: usize) {
        let Node { previous, next, degree, .. } = self.nodes[variable];
        match self.nodes.get_mut(previous as usize) {
            Some(previous) => previous.next = next,
            None => self.by_degree[degree as usize] = next,
        }
        if let Some(next) = self.nodes.get_mut(next as usize) {
            next.previous = previous;
        }
    }

    /// Puts a supervariable next in the order.
    fn eliminate(&mut self, variable: usize) {
        let mut member = variable as u32;
        for _ in 0..std::mem::take(&mut self.nodes[variable].weight) {
            self.order.push(member);
            member = self.nodes[member as usize].twin;
        }
    }

    /// Lists the pivot's neighbours, and absorbs the elements through which it has any.
    fn form_element(&mut self, pivot: usize) {
        self.unfile(pivot);
        self.eliminate(pivot);
        self.pivots.push(pivot as u32);
        let (own, start, stamp) = (self.nodes[pivot], self.lists.len(), self.pivots.len() as u32);
        let variables = own.start + own.elements as usize;
        for place in own.start..=variables {
            let members = if place == variables {
                variables..own.list().end
            } else {
                let element = &mut self.nodes[self.lists[place] as usize];
                if std::mem::take(&mut element.degree) == 0 { 0..0 } else { element.list() }
            };
            self.work += 3 * members.len();
            for member in members {
                let variable = self.lists[member];
                let node = &mut self.nodes[variable as usize];
                if node.weight > 0 && std::mem::replace(&mut node.stamp, stamp) != stamp {
                    self.lists.push(variable);
                    self.unfile(variable as usize);
                }
            }
        }
        (self.nodes[pivot].start, self.nodes[pivot].length) = (start, (self.lists.len() - start) as u32);
    }

    /// Gives each neighbour the new element in place of what that covers, and its degree outside the element.
    fn update_lists(&mut self, pivot: usize) {
        let (clique, stamp) = (self.nodes[pivot].list(), self.pivots.len() as u32);
        for &variable in &self.lists[clique.clone()] {
            let Node { start, elements, weight, .. } = self.nodes[variable as usize];
            for &element in &self.lists[start..start + elements as usize] {
                let node = &mut self.nodes[element as usize];
                let is_new = std::mem::replace(&mut node.stamp, stamp) != stamp;
                node.outside = if is_new { node.degree } else { node.outside }.saturating_sub(weight);
            }
        }
        for place in clique {
            let (nodes, lists) = (&mut self.nodes[..], &mut self.lists[..]);
            let variable = lists[place] as usize;
            let own = nodes[variable];
            let list = &mut lists[own.list()];
            let (mut kept, mut degree, mut hash) = (0, 0u64, 0u32);
            for at in 0..own.elements as usize {
                let node = &mut nodes[list[at] as usize];
                if node.outside == 0 {
                    node.degree = 0;
                } else {
                    (degree, hash) = (degree + u64::from(node.outside), hash.wrapping_add(list[at]));
                    (list[kept], kept) = (list[at], kept + 1);
                }
            }
            let elements = kept;
            for at in own.elements as usize..list.len() {
                let node = &nodes[list[at] as usize];
                if node.weight > 0 && node.stamp != stamp {
                    (degree, hash) = (degree + u64::from(node.weight), hash.wrapping_add(list[at]));
                    (list[kept], kept) = (list[at], kept + 1);
                }
            }
            self.work += 25 + 3 * list.len();
            if kept == 0 {
                // It has no other neighbours, so it goes with the pivot at no cost in fill.
                self.eliminate(variable);
                continue;
            }
            // The pivot itself, or an element that it has absorbed, has left room.
            list[kept] = list[elements];
            list[elements] = pivot as u32;
            let bucket = hash as usize & (self.by_hash.len() - 1);
            nodes[variable] = Node {
                length: kept as u32 + 1,
                elements: elements as u32 + 1,
                degree: degree.min(own.degree.into()) as u32,
                outside: hash,
                next: std::mem::replace(&mut self.by_hash[bucket], variable as u32),
                ..own
            };
        }
    }

    /// Merges the pivot's neighbours that have equal lists.
    fn merge_twins(&mut self, pivot: usize) {
        for place in self.nodes[pivot].list() {
            let bucket = self.nodes[self.lists[place] as usize].outside as usize & (self.by_hash.len() - 1);
            let mut first = std::mem::replace(&mut self.by_hash[bucket], NONE) as usize;
            while let Some(&Node { next, weight, .. }) = self.nodes.get(first) {
                let mut other = if weight > 0 { next } else { NONE } as usize;
                while let Some(&twin) = self.nodes.get(other) {
                    if twin.weight > 0 && self.have_equal_lists(first, other) {
                        self.nodes[first].weight += std::mem::take(&mut self.nodes[other].weight);
                        self.nodes[other].twin = std::mem::replace(&mut self.nodes[first].twin, twin.twin);
                    }
                    other = twin.next as usize;
                    self.work += 3;
                }
                first = next as usize;
            }
        }
    }

    fn have_equal_lists(&mut self, first: usize, second: usize) -> bool {
        let (first, second) = (&self.nodes[first], &self.nodes[second]);
        if (first.outside, first.length) != (second.outside, second.length) {
            return false;
        }
        self.comparisons += 1;
        self.work += 2 * first.length as usize;
        self.lists[first.list()].iter().for_each(|&node| self.seen[node as usize] = self.comparisons);
        self.lists[second.list()].iter().all(|&node| self.seen[node as usize] == self.comparisons)
    }

    /// Keeps the supervariables of the new element, and files them by their new degrees.
    fn finish_element(&mut self, pivot: usize, remaining: u32) {
        let clique = self.nodes[pivot].list();
        let total: u32 = self.lists[clique.clone()].iter().map(|&own| self.nodes[own as usize].weight).sum();
        let mut end = clique.start;
        for place in clique.clone() {
            let variable = self.lists[place];
            let Node { weight, degree, .. } = self.nodes[variable as usize];
            if weight > 0 {
                self.file(variable as usize, (degree + total).min(remaining) - weight);
                (self.lists[end], end) = (variable, end + 1);
            }
        }
        self.lists.truncate(end);
        (self.nodes[pivot].length, self.nodes[pivot].degree) = ((end - clique.start) as u32, total);
        self.work += 50;
    }

    /// Frees the room of absorbed elements.
    fn compact(&mut self, mut end: usize) {
        for &pivot in &self.pivots {
            let element = &mut self.nodes[pivot as usize];
            if element.degree > 0 {
                self.lists.copy_within(element.list(), end);
                (element.start, end) = (end, end + element.length as usize);
            }
        }
        self.work += self.pivots.len() + end;
        self.lists.truncate(end);
    }
}
