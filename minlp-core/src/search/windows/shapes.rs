//! Chooses the variables of a window: those nearest to a seed in the constraint graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::base::budget::Budget;
use crate::search::structure::Graph;

/// Distances are whole numbers, of which one step is this many.
const STEP: f64 = 64.0;
/// A global link is this many times slower to cross than its length says.
const GLOBAL_DELAY: f64 = 4.0;
/// Across a link that is not short, a variable outside the focus joins up to this many steps late, so that a few do.
const UNFOCUSED_DELAY: f64 = 40.0;
/// A focus spreads along links of at most this many variables, and this many times.
const SHORT_LINK: usize = 6;
const SPREADS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::search) enum Shape {
    /// A long link is crossed at once: all units over a few periods, or a region of a network.
    Ball,
    /// A long link is crossed slowly: a few units over many periods.
    Strands,
}

/// The variables that matter most, such as those on which a point and a relaxation disagree, and their neighbours.
pub(in crate::search) struct Focus {
    /// Without the neighbours.
    pub centres: Vec<usize>,
    marked: Vec<bool>,
}

impl Focus {
    pub fn around(mut marked: Vec<bool>, graph: &Graph, budget: &mut Budget) -> Self {
        let centres = (0..marked.len()).filter(|&variable| marked[variable]).collect();
        for _ in 0..SPREADS {
            let links = (0..graph.link_count()).map(|link| graph.variables_of_link.row(link));
            let is_reached =
                |link: &&[usize]| link.len() <= SHORT_LINK && link.iter().any(|&own| marked[own]);
            let reached: Vec<&[usize]> = links.filter(is_reached).collect();
            reached.into_iter().flatten().for_each(|&variable| marked[variable] = true);
            budget.spend(10 * graph.link_count());
        }
        Self { centres, marked }
    }

    pub fn holds(&self, variable: usize) -> bool {
        self.marked[variable]
    }
}

impl Shape {
    /// Up to `size` variables, the `seeds` and then the nearest to them.
    pub fn grow(
        self,
        graph: &Graph,
        (seeds, size): (&[usize], usize),
        focus: Option<&Focus>,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let (mut variables, mut joined, mut crossed) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        // Among equals the first to come goes first, which keeps the variables of a link together.
        let mut queue: BinaryHeap<_> =
            seeds.iter().zip(0..).map(|(&seed, place)| Reverse((0, place, seed))).collect();
        let mut arrivals = seeds.len();
        while let Some(Reverse((distance, _, variable))) = queue.pop().filter(|_| variables.len() < size) {
            if !joined.insert(variable) {
                continue;
            }
            variables.push(variable);
            for &link in graph.links_of_variable.row(variable).iter().filter(|&&link| crossed.insert(link)) {
                let (members, is_global) = (graph.variables_of_link.row(link), graph.is_global(link));
                // Of a link across the whole problem, a sample is enough.
                let is_sampled = is_global && members.len() > size;
                for place in 0..if is_sampled { size } else { members.len() } {
                    let other = members[if is_sampled { rng.usize(..members.len()) } else { place }];
                    if !joined.contains(&other) {
                        let is_late =
                            members.len() > SHORT_LINK && focus.is_some_and(|focus| !focus.holds(other));
                        let late = if is_late { UNFOCUSED_DELAY * rng.f64() } else { 0.0 };
                        let steps = late + self.steps(members.len() as f64, is_global, rng);
                        arrivals += 1;
                        queue.push(Reverse((distance + (STEP * steps) as u64, arrivals, other)));
                    }
                }
            }
        }
        budget.spend(60 * (arrivals + crossed.len()));
        variables
    }

    /// Across a link of this `length`.
    fn steps(self, length: f64, is_global: bool, rng: &mut Rng) -> f64 {
        match self {
            _ if is_global => GLOBAL_DELAY * length * rng.f64(),
            Self::Ball => length.sqrt().recip(),
            Self::Strands => 0.5 + length * rng.f64(),
        }
    }
}
