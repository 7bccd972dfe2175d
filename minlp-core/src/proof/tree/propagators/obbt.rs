//! OBBT, optimization-based bound tightening: minimises and maximises each argument of a nonconvex term over the
//! root's relaxation (Gleixner, Berthold, Müller and Weltge, 2017).

use super::propagator::{Propagator, RootSolution, TreeState};
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::statistics::ComponentKind;
use crate::base::work_limits::OBBT;
use crate::model::fbbt::Conflict;
use crate::numerics::lp::{Lp, LpStatus};
use crate::proof::tree::workspace::{Effort, Workspace};

/// The share of the tree's work that passes may take after the first split.
const LATER_SHARE: f64 = 0.2;
/// Another pass follows one that took this share off the ranges, on average.
const WORTHWHILE_SHRINK: f64 = 0.03;
/// Or one after which the level has fallen by this share of the way to the root's bound.
const WORTHWHILE_FALL: f64 = 0.05;
/// A bound that some point of the relaxation comes this near to, as a share of the range, is not tried.
const REACHED: f64 = 0.01;
/// Each new bound is moved out by this share of its size, so that rounded data keeps some room.
const MARGIN: f64 = 1e-9;
const MOST_ITERATIONS: usize = 300;

/// A column to minimise, with a sign of one, or to maximise.
type Goal = (usize, f64);

/// A pass under way. The domain stays at the root until it ends.
#[derive(Debug)]
struct Pass {
    /// A copy of the program with no cost, and the level as a row.
    lp: Lp,
    is_solved: bool,
    goals: Vec<Goal>,
    /// The shares that were taken off the ranges, and the sum that makes another pass worthwhile.
    shrink: f64,
    worthwhile_shrink: f64,
    level: f64,
    last_work: u64,
}

#[derive(Debug, Default)]
pub struct Obbt {
    pass: Option<Box<Pass>>,
    work: u64,
    /// The level at which a pass last failed to pay.
    exhausted_at: Option<f64>,
}

impl Propagator for Obbt {
    fn at_root(&mut self, workspace: &mut Workspace, root: &RootSolution, budget: &mut Budget) -> bool {
        let allowance = OBBT.for_size(workspace.graph.size()).saturating_sub(self.work);
        allowance > 0 && self.may_pay(workspace, root) && self.start_pass(workspace, allowance, budget)
    }

    fn between_nodes(
        &mut self,
        workspace: &mut Workspace,
        tree: TreeState,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        let is_affordable = (self.work as f64) < LATER_SHARE * workspace.work(budget) as f64;
        let is_due = tree.nodes > 1 && is_affordable && self.may_pay(workspace, tree.root);
        if !is_due || (tree.least_bound)() >= workspace.cutoff.level {
            return Ok(false);
        }
        workspace.domain.go_to_root();
        workspace.follow_domain(budget);
        Ok(self.start_pass(workspace, OBBT.for_size(workspace.graph.size()), budget))
    }

    fn is_in_pass(&self) -> bool {
        self.pass.is_some()
    }

    fn continue_pass(&mut self, workspace: &mut Workspace, budget: &mut Budget) -> Result<bool, Conflict> {
        let Some(mut pass) = self.pass.take() else { return Ok(false) };
        while self.work < pass.last_work {
            if budget.exhausted() {
                self.pass = Some(pass);
                return Ok(true);
            }
            let Some(goal) = next_goal(workspace, &mut pass) else { break };
            let start = budget.used();
            budget.tally(ComponentKind::Propagator, "obbt", |budget| {
                reach_for(workspace, goal, &mut pass, budget)
            })?;
            workspace.wanted().inspect(|known| known.check_domain("OBBT", &workspace.domain));
            self.work += budget.used() - start;
        }
        let has_paid = pass.shrink >= pass.worthwhile_shrink;
        self.exhausted_at = (!has_paid).then_some(pass.level);
        workspace.relaxation.big_tightenings += u32::from(has_paid);
        workspace.relaxation.narrow_ranges(&workspace.domain);
        Ok(false)
    }
}

impl Obbt {
    fn may_pay(&self, workspace: &Workspace, root: &RootSolution) -> bool {
        let level = workspace.cutoff.level;
        let has_fallen =
            |old: f64| old - level > WORTHWHILE_FALL * workspace.cutoff.gap(root.bound).min(level.abs());
        workspace.effort == Effort::Proof && self.exhausted_at.is_none_or(has_fallen)
    }

    fn start_pass(&mut self, workspace: &Workspace, allowance: u64, budget: &mut Budget) -> bool {
        let (goals, level) = (goals(workspace), workspace.cutoff.level);
        budget.spend(20 * workspace.relaxation.terms.len());
        if goals.is_empty() {
            self.exhausted_at = Some(f64::NEG_INFINITY);
            return false;
        }
        let mut lp = workspace.relaxation.lp.clone();
        let costs = workspace.graph.entries(workspace.graph.objective);
        if level.is_finite() {
            let limit = Interval::point(level) - Interval::point(workspace.relaxation.offset());
            lp.add_row(costs, f64::NEG_INFINITY, limit.upper);
        }
        costs.iter().for_each(|&(column, _)| lp.set_cost(column, 0.0));
        budget.spend(20 * (lp.row_count() + lp.column_count()));
        let worthwhile_shrink = WORTHWHILE_SHRINK * (goals.len() / 2) as f64;
        let last_work = self.work + allowance;
        let pass = Pass { lp, is_solved: false, goals, shrink: 0.0, worthwhile_shrink, level, last_work };
        self.pass = Some(Box::new(pass));
        true
    }
}

fn goals(workspace: &Workspace) -> Vec<Goal> {
    let terms = workspace.relaxation.terms.iter().filter(|term| !term.is_convex);
    let mut columns: Vec<usize> = terms.flat_map(|term| workspace.graph.operands(term.column)).collect();
    columns.sort_unstable();
    columns.dedup();
    columns.retain(|&column| {
        !workspace.graph.optional[column]
            && workspace.domain.bounds(column).width() > f64::from(workspace.graph.integer[column])
    });
    [1.0, -1.0].into_iter().flat_map(|sign| columns.iter().map(move |&column| (column, sign))).collect()
}

/// The goal that is nearest to the last point, of those that it does not reach.
fn next_goal(workspace: &Workspace, pass: &mut Pass) -> Option<Goal> {
    let Pass { lp, goals, is_solved, .. } = pass;
    let distance = |&(column, sign): &Goal| {
        let range = workspace.domain.bounds(column);
        let end = if sign > 0.0 { range.lower } else { range.upper };
        let distance = sign * (lp.primal()[column] - end);
        let scale = if range.is_bounded() { range.width() } else { distance.abs().max(1.0) };
        if end.is_finite() { distance / scale } else { 1.0 }
    };
    goals.retain(|goal| !*is_solved || distance(goal) > REACHED);
    let nearest = (0..goals.len()).min_by(|&a, &b| distance(&goals[a]).total_cmp(&distance(&goals[b])))?;
    Some(goals.swap_remove(nearest))
}

fn reach_for(
    workspace: &mut Workspace,
    (column, sign): Goal,
    pass: &mut Pass,
    budget: &mut Budget,
) -> Result<(), Conflict> {
    budget.spend(10 * pass.goals.len());
    let lp = &mut pass.lp;
    lp.set_cost(column, sign);
    let status = budget.granting(OBBT.for_size(workspace.graph.size()), |budget| {
        lp.solve(f64::INFINITY, MOST_ITERATIONS, budget)
    });
    if status == LpStatus::Infeasible && lp.proves_infeasible() {
        return Err(Conflict);
    }
    pass.is_solved = status == LpStatus::Optimal;
    let least = if pass.is_solved { lp.safe_bound() } else { f64::NEG_INFINITY };
    lp.set_cost(column, 0.0);
    let old = workspace.domain.bounds(column);
    let range = Interval::new(least, f64::INFINITY).widened(MARGIN) * Interval::point(sign);
    workspace.domain.tighten(column, range.lower, range.upper)?;
    let new = workspace.domain.bounds(column);
    if new != old {
        budget.note_found(ComponentKind::Propagator, 1);
        pass.shrink +=
            if old.is_bounded() { 1.0 - new.width() / old.width() } else { f64::from(new.is_bounded()) };
    }
    workspace.domain.propagate(budget)
}
