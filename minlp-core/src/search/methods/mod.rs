//! The methods of one thread: what each does in a turn.

mod weights;

use std::sync::Arc;

use fastrand::Rng;

use super::neighbourhood::Neighbourhoods;
use super::repair::Repair;
use super::restarts::restart;
use super::station::{Records, Station};
use super::tabu::Tabu;
use super::{Part, Settings};
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::penalty::WeightedLoop;
use crate::proof::tree::{Effort, Tree, TreeStatus};
use crate::solution_store::SolutionStore;

pub(super) const NO_BOUND_YET: &str = "the run ended before a bound was found";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Tabu,
    Tree,
    Penalty,
    Descent,
    Walk,
    Repair,
    Restarts,
}

impl Method {
    /// In the order of their first turns.
    pub const ALL: [Self; 7] =
        [Self::Tabu, Self::Tree, Self::Penalty, Self::Descent, Self::Walk, Self::Repair, Self::Restarts];

    fn part(self) -> Part {
        match self {
            Self::Tabu => Part::Tabu,
            Self::Tree => Part::Tree,
            Self::Penalty => Part::Penalty,
            Self::Descent | Self::Walk | Self::Repair => Part::Neighbourhoods,
            Self::Restarts => Part::Restarts,
        }
    }
}

/// Each method's state is made at its first turn.
pub(super) struct Methods<'a> {
    settings: &'a Settings,
    rng: Rng,
    has_integers: bool,
    is_convex: bool,
    suits_tabu: bool,
    penalty_has_ended: bool,
    /// Whether the continuous variables alone may have several local optima.
    has_valleys: bool,
    /// Whether the best point has stood for long.
    pub is_stalled: bool,
    pub tree_status: TreeStatus,
    /// No point is better than this; or why there is no such bound.
    pub bound: Result<f64, String>,
    tree: Option<Tree>,
    penalty: Option<WeightedLoop>,
    tabu: Option<Tabu>,
    neighbourhoods: Option<Neighbourhoods>,
    repair: Option<Repair>,
}

impl<'a> Methods<'a> {
    pub fn new(records: &Records, settings: &'a Settings, rng: Rng, grows_tree: bool) -> Self {
        let problem = &records.problem;
        let mut curved = problem.variables.iter().zip(problem.nonlinear_variables());
        let grows_tree = grows_tree && settings.uses(Part::Tree);
        let why = if grows_tree { NO_BOUND_YET } else { "the tree is switched off" };
        Self {
            settings,
            rng,
            has_integers: problem.has_integers(),
            is_convex: records.is_convex,
            penalty_has_ended: false,
            suits_tabu: Tabu::suits(problem),
            has_valleys: !records.is_convex && curved.any(|(variable, curved)| curved && !variable.integer),
            is_stalled: false,
            tree_status: if grows_tree { TreeStatus::Paused } else { TreeStatus::Stuck },
            bound: problem.objective.as_constant().ok_or_else(|| why.to_owned()),
            tree: None,
            penalty: None,
            tabu: None,
            neighbourhoods: None,
            repair: None,
        }
    }

    /// Whether the tree has had its chance to give a bound, and gave none.
    pub fn lacks_bound(&self) -> bool {
        self.bound.is_err() && (self.tree.is_some() || self.tree_status != TreeStatus::Paused)
    }

    pub fn take_turn(&mut self, method: Method, station: &mut Station, budget: &mut Budget) {
        let problem: Arc<Problem> = Arc::clone(&station.records.problem);
        let Self { settings, rng, tree, penalty, tabu, neighbourhoods, repair, .. } = self;
        match method {
            Method::Tabu => {
                tabu.get_or_insert_with(|| Tabu::new(&problem, settings.tolerance, rng.fork(), budget))
                    .run(station, budget);
            }
            Method::Tree => {
                let tree = tree.get_or_insert_with(|| Tree::new(problem, Effort::Proof, rng.u64(..), budget));
                self.tree_status = tree.run(station, budget);
                if let Some(point) = tree.relaxed_point().filter(|_| tree.nodes() <= 1 && self.has_integers) {
                    station.solve_sub_nlp(point, budget);
                }
                self.bound = match (tree.bound(), &self.bound) {
                    (Ok(new), Ok(old)) => Ok(new.max(*old)),
                    (Err(_), Ok(old)) => Ok(*old),
                    (new, Err(_)) => new,
                };
            }
            Method::Penalty => {
                let make = || WeightedLoop::new(problem, settings.penalty, rng.u64(..), budget);
                self.penalty_has_ended |= penalty.get_or_insert_with(make).run(None, station, budget);
            }
            Method::Descent | Method::Walk => {
                let make = || Neighbourhoods::new(station.records, settings, rng.fork(), budget);
                let search =
                    if method == Method::Walk { Neighbourhoods::walk } else { Neighbourhoods::descend };
                search(
                    neighbourhoods.get_or_insert_with(make),
                    station,
                    &relaxed_points(tree, penalty),
                    budget,
                );
            }
            Method::Repair => {
                let make = || {
                    let miss = station.records.last_miss.take();
                    let relaxed = rng.choice(relaxed_points(tree, penalty)).map(<[f64]>::to_vec);
                    let miss = miss.or(relaxed).unwrap_or_else(|| problem.start());
                    Repair::new(station.records, &miss, settings, rng.fork(), budget)
                };
                if !repair.get_or_insert_with(make).step(station, budget) {
                    *repair = None;
                }
            }
            Method::Restarts => restart(station, rng, budget),
        }
    }
}

fn relaxed_points<'a>(tree: &'a Option<Tree>, penalty: &'a Option<WeightedLoop>) -> Vec<&'a [f64]> {
    let points =
        [tree.as_ref().and_then(Tree::relaxed_point), penalty.as_ref().and_then(WeightedLoop::relaxed_point)];
    points.into_iter().flatten().collect()
}
