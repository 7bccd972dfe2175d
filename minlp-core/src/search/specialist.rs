//! A tree for one class of models, which takes turns with the general tree once there is a cutoff.

use super::division::Holder;
use super::history::Heritage;
use super::store::Store;
use crate::base::budget::Budget;
use crate::base::work_limits::BEFORE_SPECIALIST;
use crate::proof::dinkelbach::RatioTree;
use crate::proof::quadratic::{QuadraticModel, QuadraticRecord, QuadraticTree};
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
    heritage: Option<Heritage>,
    /// The work that it may still do before the general tree has a turn.
    lead: u64,
    /// The tree whose bound has reached the cutoff.
    closed: Option<State>,
}

impl Specialist {
    pub fn new(is_own: bool, heritage: Option<Heritage>) -> Self {
        let lead = heritage.as_ref().map_or(0, Heritage::lead_of_specialist);
        Self {
            state: if is_own { State::Awaited } else { State::Over },
            is_own,
            heritage,
            lead,
            ..Self::default()
        }
    }

    pub fn has_closed(&self) -> bool {
        self.closed.is_some()
    }

    pub fn into_record(self) -> Option<QuadraticRecord> {
        if let State::Quadratic(tree) = self.closed? { tree.into_record() } else { None }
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
        self.has_work() && (self.lead > 0 || self.credit >= 0)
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
        if self.has_work() {
            self.credit +=
                if self.is_leading { turn * LEADING_FACTOR } else { turn / TRAILING_DIVISOR } as i64;
        }
        let lead_of_tree = self.heritage.as_ref().map_or(0, Heritage::lead_of_tree);
        if status == TreeStatus::Stuck {
            self.set_up(store, u64::MAX, seed, budget);
        } else if status != TreeStatus::Closed && work >= lead_of_tree {
            self.set_up(store, work, seed, budget);
        }
    }

    /// Before any turn: begins at once if it has a lead from the last search.
    pub fn take_lead(&mut self, store: &Store, seed: u64, budget: &mut Budget) {
        if self.lead > 0 && matches!(self.state, State::Awaited) {
            self.set_up(store, self.lead, seed, budget);
        }
    }

    /// Makes its tree, if there is a cutoff and that takes no more than `work`.
    fn set_up(&mut self, store: &Store, work: u64, seed: u64, budget: &mut Budget) {
        let problem = &store.problem;
        if store.cutoff().is_infinite() || store.incumbent().is_none() {
            return;
        }
        if matches!(self.state, State::Awaited) && work >= BEFORE_SPECIALIST.for_size(problem.size()) {
            self.state = (RatioTree::new(problem, seed, budget).map(Box::new).map(State::Ratio))
                .or_else(|| QuadraticModel::of(problem, budget).map(Box::new).map(State::Recognised))
                .unwrap_or(State::Over);
        }
        self.state = match std::mem::take(&mut self.state) {
            State::Recognised(model) if work >= model.setup_work() => {
                let mut tree = QuadraticTree::new(problem, *model, store, budget);
                if let (Some(tree), Some(Heritage { lineage, record, .. })) = (&mut tree, &self.heritage) {
                    tree.replay(lineage, record.quadratic.as_ref().filter(|_| self.lead > 0), budget);
                }
                tree.map(Box::new).map_or(State::Over, State::Quadratic)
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
        self.credit -= work.saturating_sub(self.lead) as i64;
        self.lead = self.lead.saturating_sub(work);
        budget.statistics.serial_work += if matches!(self.state, State::Ratio(_)) { work } else { 0 };
        // The bound of a ratio's tree says little until that closes.
        self.is_leading = matches!(self.state, State::Ratio(_))
            || bound >= self.general_bound - NEARLY_LEVEL * (store.cutoff() - self.general_bound);
        let quadratic = if let State::Quadratic(tree) = &self.state { Some(tree) } else { None };
        let is_out_of_scale = quadratic.is_some_and(|tree| tree.is_out_of_scale());
        let is_stuck = status == TreeStatus::Stuck && !quadratic.is_some_and(|tree| tree.is_open_elsewhere());
        self.is_waiting = status != TreeStatus::Paused || is_out_of_scale;
        // Splits that have not led to a proof by the end of the lead do not suit the new data.
        let is_misled = self.lead == 0 && quadratic.is_some_and(|tree| tree.follows_earlier_splits());
        let (starts_again, is_closed) = (is_out_of_scale || is_misled, bound >= store.cutoff());
        if self.is_own && (starts_again || is_stuck || is_closed) {
            let state =
                std::mem::replace(&mut self.state, if starts_again { State::Awaited } else { State::Over });
            self.closed = is_closed.then_some(state);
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
