//! The moves of the tabu search: flips, steps and swaps.

use fastrand::Rng;

use super::landscape::Landscape;
use crate::model::problem::{Problem, Variable};
use crate::search::structure::cardinality;

/// New values for one or two variables.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub first: (usize, f64),
    pub second: Option<(usize, f64)>,
}

impl Move {
    pub fn changes(self) -> impl Iterator<Item = (usize, f64)> {
        std::iter::once(self.first).chain(self.second)
    }

    pub fn make(self, landscape: &mut Landscape) {
        self.changes().for_each(|(variable, value)| landscape.set(variable, value));
    }
}

/// Binary variables of which exactly `count` are 1. They move by swaps alone, so their row always holds.
struct Group {
    members: Vec<usize>,
    count: usize,
}

pub(super) struct Moves {
    variables: Vec<Variable>,
    groups: Vec<Group>,
    group_of: Vec<Option<usize>>,
}

impl Moves {
    pub fn new(problem: &Problem) -> Self {
        let mut moves = Self {
            variables: problem.variables.clone(),
            groups: Vec::new(),
            group_of: vec![None; problem.variables.len()],
        };
        for row in &problem.rows {
            let members: Vec<usize> = row.body.linear.iter().map(|term| term.0).collect();
            if let Some(count) = cardinality(problem, row)
                && members.iter().all(|&member| moves.group_of[member].is_none())
            {
                members.iter().for_each(|&member| moves.group_of[member] = Some(moves.groups.len()));
                moves.groups.push(Group { members, count });
            }
        }
        moves
    }

    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// Rounds `point` so that every group holds, keeping the largest members.
    pub fn round(&self, point: &mut [f64], rng: &mut Rng) {
        for group in &self.groups {
            let mut members = group.members.clone();
            rng.shuffle(&mut members);
            members.sort_by(|&a, &b| point[b].total_cmp(&point[a]));
            members
                .iter()
                .enumerate()
                .for_each(|(rank, &member)| point[member] = f64::from(rank < group.count));
        }
        point.iter_mut().zip(&self.variables).for_each(|(value, variable)| *value = variable.nearest(*value));
    }

    /// A move that changes `variable`, if the one drawn stays within bounds.
    #[inline]
    pub fn random(&self, variable: usize, point: &[f64], rng: &mut Rng) -> Option<Move> {
        let value = point[variable];
        if let Some(group) = self.group_of[variable] {
            let members = &self.groups[group].members;
            let (earlier, later) = members.split_at(rng.usize(..members.len()));
            let &partner = later.iter().chain(earlier).find(|&&member| point[member] != value)?;
            return Some(Move { first: (variable, 1.0 - value), second: Some((partner, value)) });
        }
        let own = &self.variables[variable];
        let target =
            if own.is_binary() { 1.0 - value } else { own.nearest(value + random_step(own, value, rng)) };
        (target != value).then_some(Move { first: (variable, target), second: None })
    }

    /// Shows `consider` each move that begins with `variable`, and the height after it.
    #[inline(always)]
    pub fn scan(
        &self,
        variable: usize,
        landscape: &mut Landscape,
        rng: &mut Rng,
        mut consider: impl FnMut(Move, f64),
    ) {
        let (own, value) = (&self.variables[variable], landscape.point()[variable]);
        let mut single = |target: f64| {
            consider(
                Move { first: (variable, target), second: None },
                landscape.height_after(variable, target - value),
            );
        };
        match self.group_of[variable] {
            None if own.is_binary() => single(1.0 - value),
            None => {
                let step = random_step(own, value, rng);
                let near = if own.integer { 1.0 } else { step.abs() / 16.0 };
                let targets = [value - near, value + near, value + step].map(|target| own.nearest(target));
                let distinct = if step.abs() == near { 2 } else { 3 };
                targets[..distinct]
                    .iter()
                    .filter(|&&target| target != value)
                    .for_each(|&target| single(target));
            }
            Some(group) if value == 1.0 => {
                landscape.set(variable, 0.0);
                for &partner in &self.groups[group].members {
                    if partner != variable && landscape.point()[partner] == 0.0 {
                        consider(
                            Move { first: (variable, 0.0), second: Some((partner, 1.0)) },
                            landscape.height_after(partner, 1.0),
                        );
                    }
                }
                landscape.set(variable, 1.0);
            }
            Some(_) => {}
        }
    }
}

/// A step of either sign whose length is spread over all scales up to the variable's range.
fn random_step(variable: &Variable, value: f64, rng: &mut Rng) -> f64 {
    /// The finest step of a continuous variable is its range, halved this often.
    const CONTINUOUS_HALVINGS: u32 = 6;
    let width = variable.upper - variable.lower;
    let reach = if width.is_finite() { width } else { 2.0 * value.abs() + 4.0 };
    let length = if variable.integer {
        let bits = (reach as u64).max(1).ilog2();
        let longest = 1 << rng.u32(..=bits);
        rng.u64(1..=longest) as f64
    } else {
        reach / f64::from(1 << rng.u32(..=CONTINUOUS_HALVINGS))
    };
    if rng.bool() { length } else { -length }
}
