//! The orders in which integers are fixed. Those that come last stay free.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::fixing::Fixer;
use super::request::Request;
use crate::base::budget::Budget;
use crate::search::pool::Pool;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ordering {
    /// Frees what is linked to one variable by short chains of short rows.
    Near,
    /// Fixes the choices that were made, far ones first, and leaves what was not chosen to propagation.
    NearChoices,
    /// The same, in random order.
    RandomChoices,
    /// Fixes what agrees with a relaxation.
    Rins,
    /// Fixes what agrees with another good point.
    Crossover,
    /// Frees variables that were declared next to one another.
    Window,
    Random,
}

impl Ordering {
    pub const ALL: [Self; 7] = [
        Self::Crossover,
        Self::Rins,
        Self::NearChoices,
        Self::Near,
        Self::RandomChoices,
        Self::Window,
        Self::Random,
    ];

    /// The integers, with those that should stay free around `seed` last.
    pub fn arrange(
        self,
        fixer: &Fixer,
        seed: usize,
        request: &Request,
        pool: &Pool,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let centre = request.centre;
        let other = match self {
            Self::Rins => rng.choice(request.relaxed).copied(),
            Self::Crossover => pool.random(rng).map(|member| &member.point[..]),
            _ => None,
        };
        let is_near = matches!(self, Self::Near | Self::NearChoices | Self::Crossover);
        let nearness = if is_near { nearness(fixer, seed, rng, budget) } else { Vec::new() };
        let is_unchosen = |variable: usize| centre[variable].round() == fixer.variables[variable].clamp(0.0);
        let disagreement =
            |variable: usize| other.map_or(0.0, |other| (other[variable] - centre[variable].round()).abs());
        let window_centre =
            if fixer.variables[seed].integer { seed } else { fixer.random_integer(rng, None) };
        let freedom = |&variable: &usize| {
            let key = match self {
                Self::Near => nearness[variable],
                Self::NearChoices => f64::from(is_unchosen(variable)) + nearness[variable],
                Self::RandomChoices => f64::from(is_unchosen(variable)) + rng.f64(),
                Self::Rins => disagreement(variable).min(1.0) + 0.2 * rng.f64(),
                Self::Crossover => disagreement(variable).min(1.0) + nearness[variable],
                Self::Window => -(variable.abs_diff(window_centre) as f64),
                Self::Random => rng.f64(),
            };
            (key, variable)
        };
        let mut keyed: Vec<(f64, usize)> = fixer.integers.iter().map(freedom).collect();
        keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        budget.spend(40 * keyed.len());
        keyed.into_iter().map(|entry| entry.1).collect()
    }
}

/// For each variable, a number that falls from 1 towards 0 with its distance from `seed`. A link is the longer the
/// more variables it holds, and by chance.
fn nearness(fixer: &Fixer, seed: usize, rng: &mut Rng, budget: &mut Budget) -> Vec<f64> {
    let graph = &fixer.graph;
    let mut nearness = vec![0.0; fixer.variables.len()];
    let mut is_reached = vec![false; graph.link_count()];
    let mut links: BinaryHeap<Reverse<(u32, usize)>> = BinaryHeap::new();
    let (mut distance, mut variables) = (0, &[seed][..]);
    loop {
        for &variable in variables {
            if nearness[variable] > 0.0 {
                continue;
            }
            nearness[variable] = 1.0 / (1.0 + f64::from(distance) + rng.f64());
            for &link in graph.links_of_variable.row(variable) {
                if !std::mem::replace(&mut is_reached[link], true) {
                    let length = (graph.variables_of_link.row(link).len() + 1).ilog2() * rng.u32(8..32);
                    links.push(Reverse((distance + length, link)));
                }
            }
        }
        let Some(Reverse((next, link))) = links.pop() else { break };
        (distance, variables) = (next, graph.variables_of_link.row(link));
    }
    budget.spend(40 * graph.link_count() + 5 * graph.variables_of_link.columns.len());
    nearness
}
