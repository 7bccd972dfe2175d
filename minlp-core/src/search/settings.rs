//! What the search is asked to do.

use super::{History, LazyConstraints};
use crate::model::problem::Problem;
use crate::penalty::Penalty;
use crate::presolve::units::Units;

/// A part of the search that can be switched off, to measure what it is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Part {
    /// Simplifying the model before the search.
    Presolve,
    /// The weighted penalty loop.
    Penalty,
    /// Adaptive large neighbourhood search (ALNS): solving small parts of the model around a good point.
    Neighbourhoods,
    /// Multistart: local solves from fresh starts.
    Restarts,
    /// Tabu search, for models with few continuous variables.
    Tabu,
    /// Branch and bound on the whole model, without which nothing is proved.
    Tree,
    /// Trying the integer factors of products in bits, once the tree has proved hard.
    BinaryExpansion,
}

impl Part {
    /// Every part, with its name in options.
    #[doc(hidden)]
    pub const NAMED: &[(&str, Part)] = &[
        ("presolve", Self::Presolve),
        ("penalty", Self::Penalty),
        ("neighbourhoods", Self::Neighbourhoods),
        ("restarts", Self::Restarts),
        ("tabu", Self::Tabu),
        ("tree", Self::Tree),
        ("binary_expansion", Self::BinaryExpansion),
    ];
}

/// What every thread of a search works on.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// The model as written.
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    /// The first units, by which points and gaps are judged throughout.
    pub units: &'a Units<'a>,
    /// Those that the search works in now.
    pub working_units: &'a Units<'a>,
    /// They stay on the calling thread, so a search that has them takes no other.
    pub lazy: Option<&'a dyn LazyConstraints>,
    /// Only objectives better than this are wanted.
    pub cutoff: Option<f64>,
    pub share: Option<Share>,
    /// With one, even an empty one, the search leaves a record.
    pub history: Option<&'a History>,
}

/// One of several parts of a model, which separate runs solve with no messages between them (SelfSplit: Fischetti,
/// Monaci and Salvagnin, 2014).
#[derive(Clone, Copy, Debug)]
pub struct Share {
    /// From 1 to `parts`.
    pub part: usize,
    pub parts: usize,
}

impl<'a> Task<'a> {
    pub fn new(problem: &'a Problem, settings: &'a Settings, units: &'a Units<'a>) -> Self {
        Self {
            problem,
            settings,
            units,
            working_units: units,
            lazy: None,
            cutoff: None,
            share: None,
            history: None,
        }
    }

    pub(super) fn minimised_cutoff(&self) -> Option<f64> {
        self.cutoff.map(|cutoff| self.problem.sense.sign() * cutoff)
    }
}

/// Checked options. Objectives are in the problem's own sense.
#[derive(Clone, Debug)]
pub struct Settings {
    pub seed: u64,
    pub threads: usize,
    pub relative_gap: f64,
    /// `None` for one that suits the objective.
    pub absolute_gap: Option<f64>,
    /// Stop once the objective is this good.
    pub target: Option<f64>,
    /// By how much a row may miss.
    pub tolerance: f64,
    /// How many solutions to keep that differ in an integer that is no helper.
    pub keep: usize,
    /// Whether the exact penalty loop takes the place of branch and bound.
    pub is_exact_penalty: bool,
    pub penalty: Penalty,
    pub disabled: Vec<Part>,
    /// The work that the tree does before any heuristic begins.
    pub head_start: u64,
}

impl Settings {
    /// The default absolute gap of an objective whose terms are about one, or larger.
    pub const LARGEST_DEFAULT_GAP: f64 = 1e-6;

    pub fn absolute_gap(&self, units: &Units) -> f64 {
        self.absolute_gap.unwrap_or(Self::LARGEST_DEFAULT_GAP * units.objective_step.min(1.0))
    }

    pub(crate) fn uses(&self, part: Part) -> bool {
        // A neighbourhood is searched by branch and bound on its integers, which the exact penalty method does without.
        !(self.disabled.contains(&part) || (self.is_exact_penalty && part == Part::Neighbourhoods))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            threads: 1,
            relative_gap: 1e-4,
            absolute_gap: None,
            target: None,
            tolerance: 1e-6,
            keep: 1,
            is_exact_penalty: false,
            penalty: Penalty::default(),
            disabled: Vec::new(),
            head_start: 0,
        }
    }
}
