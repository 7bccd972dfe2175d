//! Recognises a horizon that has moved on by one step while its variables kept their names, as where `on[0]` is
//! always the present.

use std::hash::{BuildHasher, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::base::budget::Budget;
use crate::model::logic::complete_point;
use crate::model::problem::{Label, Problem};

/// How many lengths are tried for the horizon, those of the most variables first.
const MOST_HORIZONS: usize = 3;
const SHORTEST_HORIZON: u64 = 3;
/// The shifted plan must miss the constraints by less than this share of what the plan in place does.
const CLEAR_GAIN: f64 = 0.5;
/// For each part of the problem: of reading its names, and of judging one horizon.
const STEP_WORK: usize = 30;

/// A name as its numbers, and a hash of the rest.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Name {
    family: u64,
    indices: SmallVec<[u64; 3]>,
}

impl Name {
    fn of(text: &str) -> Self {
        let (mut family, mut indices) = (FxBuildHasher.build_hasher(), SmallVec::new());
        for part in text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            match str::from_utf8(part)
                .ok()
                .filter(|_| part[0].is_ascii_digit())
                .and_then(|part| part.parse().ok())
            {
                Some(index) => indices.push(index),
                None => family.write(part),
            }
        }
        family.write_usize(indices.len());
        Self { family: family.finish(), indices }
    }
}

/// The names of a problem's variables.
struct Names {
    variables: Vec<(usize, Name)>,
    /// For each family, the least and the greatest value of each index.
    ranges: FxHashMap<u64, SmallVec<[(u64, u64); 3]>>,
}

impl Names {
    fn of(problem: &Problem) -> Self {
        let name = |(index, label): (usize, &Label)| match label {
            Label::Named(text) => Some((index, Name::of(text))),
            _ => None,
        };
        let variables: Vec<(usize, Name)> =
            problem.variable_labels.iter().enumerate().filter_map(name).collect();
        let mut ranges: FxHashMap<u64, SmallVec<[(u64, u64); 3]>> = FxHashMap::default();
        for (_, Name { family, indices }) in &variables {
            let own = ranges.entry(*family).or_insert_with(|| indices.iter().map(|&at| (at, at)).collect());
            own.iter_mut().zip(indices).for_each(|(own, &at)| *own = (at.min(own.0), at.max(own.1)));
        }
        Self { variables, ranges }
    }

    fn lengths(&self, name: &Name) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
        self.ranges[&name.family].iter().map(|(least, most)| (most - least).saturating_add(1))
    }

    /// The likely lengths of a horizon. A state often has one step more than a control, so near ones count as one.
    fn horizons(&self) -> Vec<u64> {
        let mut counts: FxHashMap<u64, usize> = FxHashMap::default();
        let lengths = self.variables.iter().flat_map(|(_, name)| self.lengths(name));
        lengths
            .filter(|&length| length >= SHORTEST_HORIZON)
            .for_each(|length| *counts.entry(length).or_default() += 1);
        let mut counts: Vec<(u64, usize)> = counts.into_iter().collect();
        counts.sort_unstable_by_key(|&(length, count)| (std::cmp::Reverse(count), length));
        let mut horizons: Vec<u64> = Vec::new();
        for (length, _) in counts {
            if horizons.len() < MOST_HORIZONS && horizons.iter().all(|other| other.abs_diff(length) > 1) {
                horizons.push(length);
            }
        }
        horizons
    }

    /// For each of `count` variables, the one that is a step later: itself if it has no index as long as the
    /// `horizon`, and none at the end.
    fn successors(&self, horizon: u64, count: usize) -> Vec<Option<usize>> {
        let places: FxHashMap<&Name, usize> =
            self.variables.iter().map(|(index, name)| (name, *index)).collect();
        let mut successors: Vec<Option<usize>> = (0..count).map(Some).collect();
        for (index, name) in &self.variables {
            if let Some(axis) = self.lengths(name).rposition(|length| length.abs_diff(horizon) <= 1) {
                let mut next = name.clone();
                next.indices[axis] = next.indices[axis].wrapping_add(1);
                successors[*index] = places.get(&next).copied();
            }
        }
        successors
    }
}

/// For each variable, the one whose value in the start it should take, if the start fits far better a step on.
pub(super) fn find(problem: &Problem, tolerance: f64, budget: &mut Budget) -> Option<Vec<Option<usize>>> {
    let (written, start) = (problem.as_written(), problem.start());
    let in_place = misses(problem, start.clone(), tolerance);
    if in_place.iter().all(|&miss| miss == 0.0) {
        return None;
    }
    let names = Names::of(problem);
    let gain = |horizon: u64| {
        budget.spend(STEP_WORK * problem.size());
        let successors = names.successors(horizon, start.len());
        let shifted = |last: &dyn Fn(usize) -> f64| -> Vec<f64> {
            successors
                .iter()
                .enumerate()
                .map(|(own, next)| next.map_or(last(own), |next| start[next]))
                .collect()
        };
        // The rows that hold the last step, of which nothing is known yet, come out undefined.
        let masked = shifted(&|_| f64::NAN);
        let values = written.values_at(&masked);
        let is_judged: Vec<bool> = written.rows.iter().map(|row| values.of(&row.body).is_finite()).collect();
        let total = |misses: &[f64]| -> f64 {
            misses.iter().zip(&is_judged).filter_map(|(miss, &is_judged)| is_judged.then_some(miss)).sum()
        };
        let share = total(&misses(problem, shifted(&|own| start[own]), tolerance)) / total(&in_place);
        (share < CLEAR_GAIN).then_some((share, successors))
    };
    names.horizons().into_iter().filter_map(gain).min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// By how much `point` misses each row as written, as a share of the row's terms.
fn misses(problem: &Problem, mut point: Vec<f64>, tolerance: f64) -> Vec<f64> {
    complete_point(problem, &mut point);
    let written = problem.as_written();
    let (values, mut misses) = (written.values_at(&point), vec![0.0; written.rows.len()]);
    for index in problem.rows_in_force(&point) {
        let row = &written.rows[index];
        let miss = values.violation(row);
        if miss > tolerance {
            misses[index] = (miss / values.with_size(&row.body).1).min(1.0);
        }
    }
    misses
}
