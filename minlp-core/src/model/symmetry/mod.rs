//! Symmetry detection: permutations of the variables that leave the lifted problem as it is.
//!
//! They are automorphisms of a coloured graph, found by individualisation and refinement. The search never goes back
//! on a choice, so it may find only a subgroup. Every generator is verified edge by edge.

mod coloured_graph;
mod group;
mod partition;
#[cfg(test)]
pub(crate) mod tests;

use coloured_graph::ColouredGraph;
pub use group::{Group, Permutation, Reached};
use partition::{Partition, Refiner};

use crate::base::budget::Budget;
use crate::model::graph::Graph;

/// How many images of a vertex are tried before the search for one automorphism is given up.
const MOST_IMAGES: usize = 8;

/// The symmetries that the allowance is enough to find, if any moves a variable. The variables are the first points.
pub fn detect(graph: &Graph, budget: &mut Budget) -> Option<Group> {
    budget.spend(30 * graph.size());
    // On a large problem the graph and its first refinement each take a while, and cannot be cut short.
    let coloured = (!budget.interrupted()).then(|| ColouredGraph::of(graph))??;
    budget.spend(30 * graph.size());
    if budget.interrupted() {
        return None;
    }
    let (mut refiner, mut group) = (Refiner::new(&coloured), Group::trivial(coloured.colours.len()));
    // Each round finds the orbit of one more vertex under the stabiliser of those before it.
    let mut base = refiner.first();
    while let Some(cell) = base.smallest_open_cell().filter(|_| !budget.exhausted()) {
        let vertex = base.members(cell)[0];
        let fixed = refiner.individualised(&base, vertex);
        let keeps_base = |permutation: &Permutation, budget: &mut Budget| {
            budget.spend(permutation.len());
            permutation.iter().all(|&(a, b)| base.cells[a as usize] == base.cells[b as usize])
        };
        let mut orbit = group.orbit(vertex as usize, keeps_base, budget);
        for &image in base.members(cell) {
            budget.spend(orbit.len() + std::mem::take(&mut refiner.work));
            if budget.exhausted() {
                break;
            }
            if orbit.iter().all(|reached| reached.point != image as usize) {
                let other = refiner.individualised(&base, image);
                if let Some(generator) = automorphism(&mut refiner, fixed.clone(), other, budget) {
                    group.add_generator(&generator);
                    orbit = group.orbit(vertex as usize, keeps_base, budget);
                }
            }
        }
        budget.within(budget.remaining() / 2, |budget| group.add_conjugates(budget));
        budget.spend(2 * base.order.len());
        base = fixed;
    }
    budget.spend(refiner.work);
    (0..graph.variable_count).any(|variable| group.moves(variable)).then_some(group)
}

/// One that maps the cells of `left` to those of `right`, and moves few vertices.
fn automorphism(
    refiner: &mut Refiner,
    mut left: Partition,
    mut right: Partition,
    budget: &mut Budget,
) -> Option<Vec<(u32, u32)>> {
    while left.trace == right.trace && !budget.exhausted() {
        budget.spend(2 * left.order.len() + std::mem::take(&mut refiner.work));
        let is_displaced = |&vertex: &u32| left.cells[vertex as usize] != right.cells[vertex as usize];
        let displaced = (0..left.order.len() as u32).filter(is_displaced);
        let image_of = |vertex: u32| right.order[left.cells[vertex as usize] as usize];
        let mut open = displaced.clone().filter(|&vertex| !left.is_alone(vertex)).peekable();
        let Some(&first) = open.peek() else {
            let moves: Vec<_> = displaced.map(|vertex| (vertex, image_of(vertex))).collect();
            let is_verified =
                is_bijection(&moves) && refiner.graph.is_automorphism(&moves, &mut refiner.work);
            return is_verified.then_some(moves);
        };
        // Pinning a neighbour that may stay keeps one symmetry from being mixed with another.
        let neighbours = open.flat_map(|vertex| refiner.graph.edges(vertex)).map(|edge| edge.0);
        let may_stay = |other: &u32| !left.is_alone(*other) && !is_displaced(other);
        let vertex = neighbours.inspect(|_| budget.spend(3)).find(may_stay).unwrap_or(first);
        let mut images = right.members(left.cells[vertex as usize]).to_vec();
        // First itself, then the one that completes a swap, then those that cannot stay where they are.
        images.sort_by_key(|&image| {
            (image != vertex, !left.is_alone(image) || image_of(image) != vertex, !is_displaced(&image))
        });
        refiner.work += 5 * images.len();
        left = refiner.individualised(&left, vertex);
        let mut tried = images.iter().take(MOST_IMAGES).map(|&image| refiner.individualised(&right, image));
        right = tried.find(|other| other.trace == left.trace)?;
    }
    None
}

/// Equal traces all but ensure this.
fn is_bijection(moves: &Permutation) -> bool {
    let mut images: Vec<u32> = moves.iter().map(|pair| pair.1).collect();
    images.sort_unstable();
    images.into_iter().eq(moves.iter().map(|pair| pair.0))
}
