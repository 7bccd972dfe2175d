//! The loop on one node: propagate, solve the linear program, cut, and again, until it closes or must be split.

use super::branching::{Choice, Split};
use super::node_queue::Node;
use super::propagators::RootSolution;
use super::replay::Opening;
use super::separators::{Stage, add_cuts, add_tangents};
use super::shared::Shared;
use super::solutions::NodeSolutions;
use super::unbounded;
use super::worker::Worker;
use super::workspace::{Effort, LpOutcome};
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::model::fbbt::Conflict;
use crate::solution_store::SolutionStore;

/// However it is getting on, a node is split after this many solves.
const MOST_SOLVES: u32 = 300;

/// When to stop adding cuts.
struct Patience {
    /// A round stalls if it closes less than this share of the gap.
    least_gain: f64,
    stalls: u32,
    /// The share of a term's value by which a tangent must be violated.
    violation: f64,
}

/// Cuts at the root serve the whole tree.
const AT_ROOT: Patience = Patience { least_gain: 3e-3, stalls: 3, violation: 1e-4 };
/// With a fractional integer, branching is mostly the cheaper way on.
const WHILE_FRACTIONAL: Patience = Patience { least_gain: 0.2, stalls: 1, violation: 1e-2 };
/// With none, but a nonconvex term to branch on.
const WHILE_NONCONVEX: Patience = Patience { least_gain: 0.2, stalls: 1, violation: 1e-4 };
/// With nothing to branch on, cuts must do it all.
const TO_THE_END: Patience = Patience { least_gain: 1e-3, stalls: 30, violation: 1e-10 };

/// What follows one round on a node that stays open.
enum Next {
    AnotherRound,
    /// It waits for more work, or for a dive or a pass over the root.
    Pause,
    Split(Split),
    /// It can be neither closed nor split.
    Park,
}

/// A node, and how far the work on it has come.
pub struct ActiveNode {
    pub node: Node,
    solves: u32,
    stalls: u32,
    /// The program's optimum before the last round of cuts.
    before_cuts: Option<f64>,
    sub_nlp_solves: u32,
}

impl ActiveNode {
    pub fn new(node: Node) -> Self {
        Self { node, solves: 0, stalls: 0, before_cuts: None, sub_nlp_solves: 0 }
    }
}

impl Worker {
    pub fn solve_active(&mut self, shared: &mut Shared, store: &mut dyn SolutionStore, budget: &mut Budget) {
        let Some(mut active) = self.active.take() else { return };
        loop {
            let held_known = self.workspace.wanted_here().is_some();
            let next = if budget.exhausted() {
                Ok(Next::Pause)
            } else {
                self.round(&mut active, shared, store, budget)
            };
            if held_known {
                self.workspace.hear_cutoff(store);
                self.workspace.wanted().inspect(|known| {
                    known.check_domain("tightening a node", &self.workspace.domain);
                    known.check_bound(
                        "solving a node",
                        if next.is_ok() { active.node.bound } else { f64::INFINITY },
                    );
                });
            }
            if let (Some(replay), Ok(Next::Split(_)) | Err(Conflict)) = (&mut self.replay, &next) {
                let split = if let Ok(Next::Split(split)) = &next { Some(split) } else { None };
                replay.note(split, active.solves > 0, &self.workspace);
            }
            let level = self.workspace.cutoff.level;
            return match next {
                Ok(Next::AnotherRound) => continue,
                Ok(Next::Pause) => self.active = Some(active),
                Ok(Next::Split(split)) => {
                    let twins = self.orbital.as_mut().map_or_else(Vec::new, |orbital| {
                        orbital.twins(&split.candidate, &active.node.path, &mut self.workspace, budget)
                    });
                    shared.queue.split(&active.node, &split, &twins, self.workspace.relaxation.lp.basis())
                }
                Ok(Next::Park) => shared.queue.park(active.node, level),
                Err(Conflict) => {
                    shared.pseudo_costs.learn(active.node.origin, f64::INFINITY, level);
                    shared.queue.close(&active.node);
                }
            };
        }
    }

    /// One solve and what follows from it. A conflict closes the node.
    fn round(
        &mut self,
        active: &mut ActiveNode,
        shared: &mut Shared,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<Next, Conflict> {
        let (workspace, node) = (&mut self.workspace, &mut active.node);
        workspace.hear_cutoff(store);
        workspace.domain.set_cutoff(workspace.cutoff.level);
        budget.tally(ComponentKind::Propagator, "fbbt", |budget| {
            let mark = workspace.domain.mark();
            workspace.domain.propagate(budget)?;
            budget
                .note_found(ComponentKind::Propagator, workspace.domain.columns_changed_since(mark).count());
            Ok(())
        })?;
        if active.solves == 0 && self.conflicts.propagate(workspace, budget)? {
            workspace.domain.propagate(budget)?;
        }
        let known_bound = if node.bound.is_finite() { node.bound } else { workspace.least_objective(budget) };
        node.raise_bound(known_bound, workspace.cutoff.level)?;
        if NodeSolutions::offer_if_all_fixed(workspace, store, budget)? {
            let is_ruled_out = self.lazy_rows.rule_out(workspace.domain.lower(), store);
            return if is_ruled_out { Err(Conflict) } else { Ok(Next::Park) };
        }
        if let Some(replay) = self.replay.as_mut().filter(|_| active.solves == 0) {
            match replay.open(node.is_root(), workspace, budget) {
                Opening::Split(split) => return Ok(Next::Split(split)),
                Opening::AtVertex => node.basis = None,
                Opening::Unknown => {}
            }
        }
        workspace.follow_domain(budget);
        self.solutions.touch_incumbent(workspace, store, budget);
        workspace
            .wanted_here()
            .inspect(|known| known.check_rows("a node's relaxation", &workspace.relaxation.lp));
        if let Some(basis) = node.basis.take() {
            workspace.relaxation.lp.set_basis(&basis);
        }
        let outcome = workspace.solve_lp(usize::MAX, budget);
        active.solves += u32::from(outcome != LpOutcome::Unfinished);
        match outcome {
            LpOutcome::Unfinished => Ok(Next::Pause),
            LpOutcome::Unbounded | LpOutcome::Failed => {
                self.without_bound(active, outcome == LpOutcome::Failed, shared, store, budget)
            }
            LpOutcome::Bounded { objective, bound } => {
                shared.pseudo_costs.learn(node.origin.take(), objective, workspace.cutoff.level);
                node.raise_bound(bound, workspace.cutoff.level)
                    .inspect_err(|_| self.conflicts.learn(workspace, budget))?;
                workspace.take_lp_solution();
                if node.is_root() {
                    shared.root = RootSolution::of(workspace, bound);
                }
                self.after_solve(active, (objective, bound), shared, store, budget)
            }
        }
    }

    /// Tries all that may spare a split, the cheapest first. The program has an optimum and a safe bound.
    fn after_solve(
        &mut self,
        active: &mut ActiveNode,
        (objective, bound): (f64, f64),
        shared: &mut Shared,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<Next, Conflict> {
        let is_integral = self.workspace.is_integral();
        if self.check_point(active, is_integral, store, budget)? {
            return Ok(Next::AnotherRound);
        }
        if is_integral && self.solutions.has_best_of_its_integers(&self.workspace, active.node.bound, store) {
            return Err(Conflict);
        }
        let may_go_on = active.solves < MOST_SOLVES;
        if may_go_on && self.cut(active, objective, is_integral, budget) {
            return Ok(Next::AnotherRound);
        }
        if may_go_on && active.node.is_root() && self.separate(Stage::StalledRoot { objective }, budget) {
            add_tangents(&mut self.workspace, None, AT_ROOT.violation, budget);
            return Ok(Next::AnotherRound);
        }
        let workspace = &mut self.workspace;
        self.replay
            .iter_mut()
            .filter(|_| active.node.is_root())
            .for_each(|replay| replay.note_root(workspace));
        if is_integral
            && self.solutions.solve_sub_nlp(workspace, &mut active.sub_nlp_solves, store, budget)
            && may_go_on
        {
            return Ok(Next::AnotherRound);
        }
        for propagator in self.propagators.iter_mut().filter(|_| may_go_on) {
            if propagator.at_node(workspace, bound, budget)? {
                return Ok(Next::AnotherRound);
            }
        }
        let starts_plunge = active.node.is_root() || shared.queue.starts_plunge();
        if may_go_on && starts_plunge && !is_integral && self.dives.begin_if_due(workspace, budget) {
            active.node.basis = Some(workspace.relaxation.lp.basis());
            return Ok(Next::Pause);
        }
        if active.node.is_root() && self.begin_pass(shared, budget) {
            active.stalls = 0;
            return Ok(Next::Pause);
        }
        if let Some(split) = self.replay.as_ref().and_then(|replay| replay.inherited_split(&self.workspace)) {
            return Ok(Next::Split(split));
        }
        let candidates =
            self.branching.candidates(&self.workspace, &self.solutions, shared.root.bound, budget);
        let (costs, bound) = (&mut shared.pseudo_costs, &mut active.node.bound);
        Ok(
            match self.branching.choose(
                candidates,
                &mut self.workspace,
                costs,
                (objective, bound),
                may_go_on,
                budget,
            )? {
                Choice::Split(split) => Next::Split(split),
                Choice::Narrowed => Next::AnotherRound,
                // The first local solve opens the way to the last resort, even if it gave no cut itself.
                Choice::Nothing if may_go_on && self.cut(active, objective, is_integral, budget) => {
                    Next::AnotherRound
                }
                Choice::Nothing => Next::Park,
            },
        )
    }

    /// Holds the point against the lazy rows, and offers it if it `is_integral`. Returns whether that has changed the
    /// program or the cutoff.
    fn check_point(
        &mut self,
        active: &mut ActiveNode,
        is_integral: bool,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<bool, Conflict> {
        let workspace = &mut self.workspace;
        if (active.solves < MOST_SOLVES && self.lazy_rows.separate_known(workspace, budget)?)
            || (is_integral && self.solutions.offer_lp_point(workspace, store, budget))
        {
            return Ok(true);
        }
        let has_new_cut = self.lazy_rows.separate_new(workspace, store, budget)?;
        // A new row is progress, so its round does not count against the node.
        active.solves -= u32::from(has_new_cut && active.solves > 1);
        Ok(has_new_cut)
    }

    /// After a program that was unbounded or `has_failed`: gets some point, and cuts it off or splits at it.
    fn without_bound(
        &mut self,
        active: &mut ActiveNode,
        has_failed: bool,
        shared: &Shared,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<Next, Conflict> {
        let workspace = &mut self.workspace;
        active.node.raise_bound(workspace.least_objective(budget), workspace.cutoff.level)?;
        if !has_failed && unbounded::find_point(workspace, active.solves, budget)? {
            let is_integral = workspace.is_integral();
            let is_changed = unbounded::cut_off_point(workspace, active.solves, budget)
                || self.check_point(active, is_integral, store, budget)?
                || (is_integral
                    && self.solutions.solve_sub_nlp(
                        &mut self.workspace,
                        &mut active.sub_nlp_solves,
                        store,
                        budget,
                    ));
            if is_changed {
                return Ok(Next::AnotherRound);
            }
        } else if budget.interrupted() {
            return Ok(Next::Pause);
        } else {
            let columns = 0..workspace.graph.column_count();
            workspace.point = columns.map(|column| workspace.domain.bounds(column).centre()).collect();
        }
        if active.node.is_root() && !has_failed && self.begin_pass(shared, budget) {
            return Ok(Next::Pause);
        }
        let (rule, streak) = (&self.branching.spatial, active.node.splits_without_bound);
        let split = rule.without_bound(
            &self.workspace,
            &self.solutions,
            shared.root.bound,
            streak,
            has_failed,
            budget,
        );
        Ok(split.map_or(Next::Park, Next::Split))
    }

    fn begin_pass(&mut self, shared: &Shared, budget: &mut Budget) -> bool {
        self.propagators
            .iter_mut()
            .any(|propagator| propagator.at_root(&mut self.workspace, &shared.root, budget))
    }

    /// Returns whether there are new cuts.
    fn separate(&mut self, stage: Stage, budget: &mut Budget) -> bool {
        let added =
            self.separators.iter_mut().map(|own| add_cuts(own.as_mut(), stage, &mut self.workspace, budget));
        added.sum::<usize>() > 0
    }

    /// Adds cuts if the last ones paid. Returns whether there are new ones.
    fn cut(
        &mut self,
        active: &mut ActiveNode,
        objective: f64,
        is_integral: bool,
        budget: &mut Budget,
    ) -> bool {
        let is_last_resort = is_integral && !self.workspace.has_nonconvex_violation(budget);
        let is_root = active.node.is_root();
        let Patience { least_gain, stalls, violation } = if is_last_resort {
            TO_THE_END
        } else if is_root && self.workspace.effort == Effort::Proof {
            AT_ROOT
        } else if is_integral {
            WHILE_NONCONVEX
        } else {
            WHILE_FRACTIONAL
        };
        if let Some(before) = active.before_cuts.take() {
            let has_paid = objective - before > least_gain * self.workspace.cutoff.gap(before);
            active.stalls = if has_paid { 0 } else { active.stalls + 1 };
        }
        let has_cut = active.stalls < stalls
            && (self.separate(Stage::Node { is_root, violation }, budget)
                || (is_last_resort
                    && active.sub_nlp_solves > 0
                    && self.separate(Stage::LastResort { violation }, budget)));
        active.before_cuts = has_cut.then_some(objective);
        has_cut
    }
}
