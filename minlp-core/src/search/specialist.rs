//! A tree for one class of models, which takes turns with the general tree once there is a cutoff.

use super::division::Holder;
use super::store::Store;
use crate::base::budget::Budget;
use crate::base::work_limits::BEFORE_SPECIALIST;
use crate::proof::dinkelbach::RatioTree;
use crate::proof::quadratic::{QuadraticModel, QuadraticTree};
use crate::proof::tree::TreeStatus;
use crate::solution_store::SolutionStore;

/// While it has the better bound, the specialist gets this many times the work of the general tree.
const LEADING_FACTOR: u64 = 5;
/// Otherwise the general tree gets this many times its work.
const TRAILING_DIVISOR: u64 = 8;
/// The specialist, whose nodes are cheaper, counts as leading while it trails by less than this share of the gap.
const NEARLY_LEVEL: f64 = 0.1;

#[derive(Default)]
enum State {
    #[default]
    Awaited,
    /// It waits until the general tree has taken as much work as its setup will.
    Recognised(Box<QuadraticModel>),
    Quadratic(Box<QuadraticTree>),
    Ratio(Box<RatioTree>),
    Over,
}

#[derive(Default)]
pub(super) struct Specialist {
    state: State,
    /// Whether it makes its own tree. Otherwise it can only be sent a copy.
    is_own: bool,
    /// The work that it is owed, which is negative where the general tree is.
    credit: i64,
    general_work: u64,
    general_bound: f64,
    is_leading: bool,
    /// Whether its open nodes are all on other threads.
    is_waiting: bool,
    /// Whether it is the tree that was split into parts. The general tree, which covers all parts, then rests.
    holds_share: bool,
}

impl Specialist {
    pub fn new(is_own: bool) -> Self {
        Self { state: if is_own { State::Awaited } else { State::Over }, is_own, ..Self::default() }
    }

    fn is_growing(&self) -> bool {
        matches!(self.state, State::Quadratic(_) | State::Ratio(_))
    }

    pub fn is_waiting(&self) -> bool {
        self.is_growing() && self.is_waiting
    }

    pub fn has_work(&self) -> bool {
        self.is_growing() && !self.is_waiting
    }

    /// Whether it is at work, and does better than the general tree.
    pub fn leads(&self) -> bool {
        self.is_growing() && self.is_leading
    }

    pub fn is_due(&self) -> bool {
        self.has_work() && self.credit >= 0
    }

    pub fn leading_quadratic(&mut self) -> Option<&mut QuadraticTree> {
        if let (State::Quadratic(tree), true) = (&mut self.state, self.is_leading) {
            Some(tree)
        } else {
            None
        }
    }

    pub fn hold_share(&mut self) {
        self.holds_share = true;
    }

    pub fn holds_share(&self) -> bool {
        self.holds_share
    }

    /// Lets `task` see its quadratic tree, and give it one or take it away.
    pub fn with_quadratic<T>(&mut self, task: impl FnOnce(&mut Option<Box<QuadraticTree>>) -> T) -> T {
        let (mut tree, without) = match std::mem::take(&mut self.state) {
            State::Quadratic(tree) => (Some(tree), State::Over),
            other => (None, other),
        };
        let result = task(&mut tree);
        self.state = tree.map_or(without, State::Quadratic);
        result
    }

    /// Hears of a turn of the general tree: its `status`, its bound and all its `work` so far.
    pub fn follow(
        &mut self,
        store: &Store,
        (status, bound, work): (TreeStatus, Option<f64>, u64),
        seed: u64,
        budget: &mut Budget,
    ) {
        let turn = work - std::mem::replace(&mut self.general_work, work);
        self.general_bound = bound.unwrap_or(f64::NEG_INFINITY);
        let problem = &store.problem;
        if self.has_work() {
            self.credit +=
                if self.is_leading { turn * LEADING_FACTOR } else { turn / TRAILING_DIVISOR } as i64;
        }
        let has_waited = |least: u64| status == TreeStatus::Stuck || work >= least;
        if status == TreeStatus::Closed || store.cutoff().is_infinite() || store.incumbent().is_none() {
            return;
        }
        if matches!(self.state, State::Awaited) && has_waited(BEFORE_SPECIALIST.for_size(problem.size())) {
            self.state = (RatioTree::new(problem, seed, budget).map(Box::new).map(State::Ratio))
                .or_else(|| QuadraticModel::of(problem, budget).map(Box::new).map(State::Recognised))
                .unwrap_or(State::Over);
        }
        self.state = match std::mem::take(&mut self.state) {
            State::Recognised(model) if has_waited(model.setup_work()) => {
                QuadraticTree::new(problem, *model, store, budget)
                    .map(Box::new)
                    .map_or(State::Over, State::Quadratic)
            }
            unchanged => unchanged,
        };
    }

    /// Takes a turn. Returns its bound, if it has one.
    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> Option<f64> {
        let before = budget.used();
        let (status, bound) = match &mut self.state {
            State::Quadratic(tree) => (tree.run(store, budget), tree.bound()),
            State::Ratio(tree) => (tree.run(store, budget), tree.bound()),
            _ => return None,
        };
        let work = budget.used() - before;
        self.credit -= work as i64;
        budget.statistics.serial_work += if matches!(self.state, State::Ratio(_)) { work } else { 0 };
        // The bound of a ratio's tree says little until that closes.
        self.is_leading = matches!(self.state, State::Ratio(_))
            || bound >= self.general_bound - NEARLY_LEVEL * (store.cutoff() - self.general_bound);
        let quadratic = if let State::Quadratic(tree) = &self.state { Some(tree) } else { None };
        let is_out_of_scale = quadratic.is_some_and(|tree| tree.is_out_of_scale());
        let is_stuck = status == TreeStatus::Stuck && !quadratic.is_some_and(|tree| tree.is_open_elsewhere());
        self.is_waiting = status != TreeStatus::Paused || is_out_of_scale;
        if self.is_own && (is_out_of_scale || is_stuck || bound >= store.cutoff()) {
            self.state = if is_out_of_scale { State::Awaited } else { State::Over };
            (self.is_waiting, self.holds_share) = (false, false);
        }
        (bound > f64::NEG_INFINITY).then_some(bound)
    }
}

impl Holder for Box<QuadraticTree> {
    type Tree = QuadraticTree;

    fn divisible(&self) -> Option<&QuadraticTree> {
        Some(self)
    }

    fn divisible_mut(&mut self) -> Option<&mut QuadraticTree> {
        Some(self)
    }

    fn into_divisible(self) -> Option<QuadraticTree> {
        Some(*self)
    }

    fn with_tree(&self, tree: QuadraticTree) -> Option<Self> {
        Some(Box::new(tree))
    }
}
