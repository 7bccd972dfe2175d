//! What every heuristic does, and what it works with.

use fastrand::Rng;

use super::fix_and_propagate;
use crate::base::budget::Budget;
use crate::base::work_limits::{FIRST_POINT_ALONE, ROOT_ALONE};
use crate::search::alns::Neighbourhoods;
use crate::search::settings::{Part, Settings};
use crate::search::store::Store;
use crate::search::windows::{self, Windows};

/// From this many variables on, one step of a heuristic on the whole problem costs as much as a pass of windows.
const LARGE: usize = 8_000;

pub(in crate::search) trait Heuristic {
    /// The share of the work that it deserves now, before any success; zero to wait. Only the ratios matter. They
    /// follow what each heuristic gained for its work on a range of real models.
    fn weight(&self, workspace: &Workspace) -> f64;

    /// Takes one turn, and offers the store what it finds. Costly state is best built at the first turn.
    fn run(&mut self, workspace: &mut Workspace, budget: &mut Budget);
}

/// What the heuristics of one thread share.
pub(in crate::search) struct Workspace<'s, 'a> {
    pub store: Store<'s, 'a>,
    pub settings: &'a Settings,
    pub rng: Rng,
    pub guides: Guides,
    /// Built at the first turn of ALNS.
    pub neighbourhoods: Option<Neighbourhoods>,
    /// Built at the first turn of a heuristic that works in windows.
    pub windows: Option<Windows>,
    /// Whether those heuristics are getting on.
    pub windows_pay: bool,
    /// Whether relax-and-fix has ended a sweep.
    pub has_swept: bool,
    pub has_integers: bool,
    /// Whether the best point has stood for long.
    pub is_stalled: bool,
    /// Whether this thread has nodes to solve, so that a relaxed point will come.
    pub grows_tree: bool,
    /// Of this thread so far.
    pub work: u64,
    /// Of the problem.
    pub size: usize,
}

impl<'s, 'a> Workspace<'s, 'a> {
    pub fn new(store: Store<'s, 'a>, settings: &'a Settings, rng: Rng) -> Self {
        let guides = Guides {
            of_tree: None,
            of_penalty: None,
            of_blocks: None,
            awaits_penalty: settings.uses(Part::Penalty),
        };
        let has_integers = store.problem.has_integers();
        let size = store.problem.size();
        let windows_pay = windows::suit(&store) && settings.uses(Part::Neighbourhoods);
        Self {
            store,
            settings,
            rng,
            guides,
            neighbourhoods: None,
            windows: None,
            windows_pay,
            has_swept: false,
            has_integers,
            is_stalled: false,
            grows_tree: false,
            work: 0,
            size,
        }
    }

    pub fn is_large(&self) -> bool {
        self.store.problem.variables.len() >= LARGE
    }

    /// The factor on the weight of a heuristic whose every step passes over the whole problem. On a large one it waits
    /// while windows pay, which also spares its memory, and for a while for the relaxed point that they start from.
    pub fn whole_problem_share(&self) -> f64 {
        let wait = match self.guides.points()[..] {
            // The linear relaxation of a nonconvex problem is a poor guide.
            [] if !self.store.is_convex || !self.grows_tree => 0,
            [] => ROOT_ALONE.for_size(self.size),
            _ => FIRST_POINT_ALONE.for_size(self.size),
        };
        let is_overdue = !self.has_solution() && self.work >= wait;
        f64::from(!self.is_large() || !self.windows_pay || is_overdue)
    }

    /// Whether the first solution took no heed of a relaxation, so that one which does is likely to be far better.
    pub fn began_blindly(&self) -> bool {
        self.store.first_finder == Some(fix_and_propagate::NAME)
    }

    /// Whether such a solution of a large problem is about to be replaced by that of relax-and-fix.
    pub fn awaits_sweep(&self) -> bool {
        let wait = if self.guides.points().is_empty() { ROOT_ALONE } else { FIRST_POINT_ALONE };
        let may_come = self.grows_tree && !self.has_swept && self.work < wait.for_size(self.size);
        self.is_large() && self.began_blindly() && may_come
    }

    pub fn has_solution(&self) -> bool {
        self.store.pool.best().is_some()
    }
}

/// Solutions of relaxations, to search around.
pub(in crate::search) struct Guides {
    pub of_tree: Option<Vec<f64>>,
    pub of_penalty: Option<Vec<f64>>,
    pub of_blocks: Option<Vec<f64>>,
    /// Whether the penalty loop has yet to end its first run.
    pub awaits_penalty: bool,
}

impl Guides {
    pub fn points(&self) -> Vec<&[f64]> {
        self.of_tree.iter().chain(&self.of_penalty).chain(&self.of_blocks).map(Vec::as_slice).collect()
    }

    /// Whether there is one, or no reason to wait for one.
    pub fn are_ready(&self) -> bool {
        !self.awaits_penalty || !self.points().is_empty()
    }
}
