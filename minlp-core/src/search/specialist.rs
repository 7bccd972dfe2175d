//! A tree for one class of models, which takes turns with the general tree once there is a cutoff.

use crate::base::budget::Budget;
use crate::base::work_limits::BEFORE_SPECIALIST;
use crate::model::problem::Problem;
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
    /// The work that it is owed, which is negative where the general tree is.
    credit: i64,
    general_work: u64,
    general_bound: f64,
    is_leading: bool,
}

impl Specialist {
    pub fn is_growing(&self) -> bool {
        matches!(self.state, State::Quadratic(_) | State::Ratio(_))
    }

    /// Whether it is at work, and does better than the general tree.
    pub fn leads(&self) -> bool {
        self.is_growing() && self.is_leading
    }

    pub fn is_due(&self) -> bool {
        self.is_growing() && self.credit >= 0
    }

    /// Hears of a turn of the general tree: its `status`, its bound and all its `work` so far.
    pub fn follow(
        &mut self,
        problem: &Problem,
        store: &dyn SolutionStore,
        (status, bound, work): (TreeStatus, Option<f64>, u64),
        seed: u64,
        budget: &mut Budget,
    ) {
        let turn = work - std::mem::replace(&mut self.general_work, work);
        self.general_bound = bound.unwrap_or(f64::NEG_INFINITY);
        if self.is_growing() {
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
        self.credit -= (budget.used() - before) as i64;
        // The bound of a ratio's tree says little until that closes.
        self.is_leading = matches!(self.state, State::Ratio(_))
            || bound >= self.general_bound - NEARLY_LEVEL * (store.cutoff() - self.general_bound);
        if matches!(&self.state, State::Quadratic(tree) if tree.is_out_of_scale()) {
            self.state = State::Awaited;
        } else if status == TreeStatus::Stuck || bound >= store.cutoff() {
            self.state = State::Over;
        }
        (bound > f64::NEG_INFINITY).then_some(bound)
    }
}
