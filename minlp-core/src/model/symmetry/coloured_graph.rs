//! A coloured graph whose automorphisms are symmetries of a lifted problem.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::group::Permutation;
use crate::base::math::op::Binary;
use crate::model::graph::{Argument, Definition, Graph};
use crate::model::problem::{Kernel, KernelIdentity};

/// A neighbour, and the colour of the edge as seen from this end.
pub type Edge = (u32, u32);

#[derive(PartialEq, Eq, Hash)]
enum VertexColour {
    Variable { bounds: [u64; 2], is_integer: bool },
    Sum,
    Operator(KernelIdentity),
    Row { numbers: [u64; 3], errors: [u32; 2], is_objective: bool },
}

#[derive(PartialEq, Eq, Hash)]
enum EdgeColour {
    Weight(u64),
    Defines,
    Argument { place: u8, scale: u64, offset: u64 },
}

/// Its vertices are the columns, then the rows.
pub struct ColouredGraph {
    pub colours: Vec<u32>,
    /// Sorted.
    edges: Vec<Vec<Edge>>,
}

/// Round numbers differ in their high bits only, which a multiplicative hash would lose.
fn bits(number: f64) -> u64 {
    (number + 0.0).to_bits().rotate_left(20)
}

fn number_of<T: Eq + Hash>(known: &mut FxHashMap<T, u32>, colour: T) -> u32 {
    let next = known.len() as u32;
    *known.entry(colour).or_insert(next)
}

impl ColouredGraph {
    /// `None` with a user's function, of which the graph does not even know the inputs.
    pub fn of(graph: &Graph) -> Option<Self> {
        let columns = graph.column_count();
        let (mut vertex_colours, mut edge_colours) = (FxHashMap::default(), FxHashMap::default());
        let (mut colours, mut edges) = (Vec::new(), vec![Vec::new(); columns + graph.rows.len()]);
        let mut join = |from: usize, to: usize, colour: EdgeColour| {
            let colour = 2 * number_of(&mut edge_colours, colour);
            edges[from].push((to as u32, colour));
            edges[to].push((from as u32, colour + 1));
        };
        for (column, &definition) in graph.definitions.iter().enumerate() {
            let mut read = |x: Argument, place: u8| {
                let (scale, offset) = (bits(x.scale), bits(x.offset));
                join(column, x.column, EdgeColour::Argument { place, scale, offset });
            };
            let colour = match definition {
                Definition::Variable => VertexColour::Variable {
                    bounds: [graph.bounds[column].lower, graph.bounds[column].upper].map(bits),
                    is_integer: graph.integer[column],
                },
                Definition::Sum(_) => VertexColour::Sum,
                Definition::Unary(op, x) => {
                    read(x, 0);
                    VertexColour::Operator(Kernel::Unary(op).identity())
                }
                Definition::Binary(op, a, b) => {
                    read(a, 0);
                    read(b, u8::from(!matches!(op, Binary::Mul | Binary::Min | Binary::Max)));
                    VertexColour::Operator(Kernel::Binary(op).identity())
                }
                Definition::Opaque => return None,
            };
            colours.push(number_of(&mut vertex_colours, colour));
        }
        for (index, row) in graph.rows.iter().enumerate() {
            for &(column, weight) in graph.summands(index) {
                join(columns + index, column, EdgeColour::Weight(bits(weight)));
            }
            row.defines.inspect(|&column| join(columns + index, column, EdgeColour::Defines));
            let colour = VertexColour::Row {
                numbers: [row.lower, row.upper, row.constant].map(bits),
                // These are estimates, whose last digits depend on the order of a sum.
                errors: [row.constant_error, row.weight_error].map(|error| (error as f32).to_bits()),
                is_objective: index == graph.objective,
            };
            colours.push(number_of(&mut vertex_colours, colour));
        }
        edges.iter_mut().for_each(|own| own.sort_unstable());
        Some(Self { colours, edges })
    }

    pub fn edges(&self, vertex: u32) -> &[Edge] {
        &self.edges[vertex as usize]
    }

    /// Whether it keeps every colour and edge. No hash plays a part in this.
    pub fn is_automorphism(&self, permutation: &Permutation, work: &mut usize) -> bool {
        let mut images: Vec<u32> = (0..self.colours.len() as u32).collect();
        permutation.iter().for_each(|&(vertex, image)| images[vertex as usize] = image);
        *work += images.len() / 2;
        let mut mapped = Vec::new();
        permutation.iter().all(|&(vertex, image)| {
            mapped.clear();
            mapped.extend(self.edges(vertex).iter().map(|&(other, colour)| (images[other as usize], colour)));
            mapped.sort_unstable();
            *work += 10 + 8 * mapped.len();
            self.colours[vertex as usize] == self.colours[image as usize] && mapped == self.edges(image)
        })
    }
}
