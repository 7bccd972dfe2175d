//! The tree's record of its own proof, and its use of an earlier one.

use std::sync::Arc;

use super::Tree;
use super::branching::{Candidate, PseudoCosts, Split};
use super::workspace::Workspace;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::statistics::ComponentKind::Propagator;
use crate::proof::relax::Vertex;
use crate::proof::reuse::{Advice, Lineage, Plan, Shape};

/// What a tree leaves for the next.
#[derive(Debug)]
pub struct TreeRecord {
    shape: Shape,
    plan: Plan<Vertex>,
    pseudo_costs: PseudoCosts,
    /// The work of the root, if its cuts from integrality paid.
    cut_work: Option<u64>,
    had_symmetry: bool,
}

#[derive(Clone)]
pub struct Replay {
    lineage: Lineage,
    earlier: Option<Arc<TreeRecord>>,
    plan: Plan<Vertex>,
    /// Of the graph's columns and then of the permanent rows: whether the earlier tree lacked it.
    is_new: Vec<bool>,
    /// The work after which the earlier splits are taken not to suit.
    patience: u64,
    has_root: bool,
}

impl Tree {
    /// Has it record its proof, and follow that of an `earlier` tree for up to the work `patience`.
    pub fn replay(
        &mut self,
        lineage: Lineage,
        earlier: Option<Arc<TreeRecord>>,
        patience: u64,
        budget: &mut Budget,
    ) {
        let Some(worker) = &mut self.worker else { return };
        if let Some(earlier) = &earlier {
            worker.symmetry_due = worker.symmetry_due.map(|due| if earlier.had_symmetry { 0 } else { due });
            worker.first_cut_work = earlier.cut_work;
        }
        let replay = Replay::new(lineage, earlier, &worker.workspace, &mut self.shared.pseudo_costs, budget);
        worker.replay = Some(Replay { patience, ..replay });
    }

    /// Has it do as `old` did, on whose problem presolve has `kept` some variables.
    pub fn replay_after(&mut self, old: &Self, kept: &[usize], budget: &mut Budget) {
        if let Some(replay) = old.worker.as_ref().and_then(|worker| worker.replay.as_ref()) {
            self.replay(replay.lineage.of_kept(kept), replay.earlier.clone(), replay.patience, budget);
        }
    }

    /// What it leaves for the next tree. That has the splits only if they made a proof.
    pub fn into_record(self, is_proof: bool) -> Option<TreeRecord> {
        let worker = *self.worker?;
        let Replay { lineage, plan, earlier, .. } = worker.replay?;
        let cut_work = earlier.and_then(|earlier| earlier.cut_work).unwrap_or(self.shared.root_work);
        Some(TreeRecord {
            shape: worker.workspace.relaxation.shape(&lineage),
            plan: if is_proof { plan } else { plan.root_alone() },
            pseudo_costs: self.shared.pseudo_costs,
            cut_work: worker
                .cut_loop
                .is_some_and(|cut_loop| cut_loop.has_paid())
                .then_some(cut_work)
                .or(worker.first_cut_work),
            had_symmetry: worker.orbital.is_some(),
        })
    }
}

impl Replay {
    /// For a tree that is at its root. It takes over the pseudo-costs of the `earlier` one.
    fn new(
        lineage: Lineage,
        earlier: Option<Arc<TreeRecord>>,
        workspace: &Workspace,
        pseudo_costs: &mut PseudoCosts,
        budget: &mut Budget,
    ) -> Self {
        let (mut plan, mut is_new) = (Plan::default(), Vec::new());
        if let Some(earlier) = &earlier {
            let (shape, columns) = (workspace.relaxation.shape(&lineage), workspace.graph.column_count());
            let matching = earlier.shape.matched_to(&shape, &lineage, budget);
            is_new.resize(columns + shape.row_count(), true);
            let rows = matching.rows.iter().flatten().map(|row| columns + row);
            matching.columns.iter().flatten().copied().chain(rows).for_each(|place| is_new[place] = false);
            let carry = |vertex: &Arc<Vertex>| {
                if matching.is_identity {
                    Arc::clone(vertex)
                } else {
                    Arc::new(vertex.moved(&matching, columns))
                }
            };
            // A column that may be undefined at a solution would lie in neither child.
            let graph = &workspace.graph;
            let split_on = |old: usize| {
                matching.columns[old].filter(|&own| !graph.optional[own]).map(|own| (own, graph.integer[own]))
            };
            // After a shift, or with new cuts, each leaf needs a whole solve, and new splits do better than the old.
            let (root, keeps_splits) =
                (earlier.plan.root_alone(), lineage.is_same_model && earlier.cut_work.is_none());
            plan = if keeps_splits { &earlier.plan } else { &root }.carried_over(split_on, carry, budget);
            *pseudo_costs = earlier.pseudo_costs.carried_over(&matching.columns, columns);
        }
        Self { lineage, earlier, plan, is_new, patience: u64::MAX, has_root: false }
    }

    /// For a node that is yet to be solved: its split, if it needs no solve. Else the program is made that of the
    /// node, and starts from the vertex at which the earlier tree left it, if that is known.
    pub fn open(&mut self, is_root: bool, workspace: &mut Workspace, budget: &mut Budget) -> Opening {
        if self.earlier.is_none() {
            return Opening::Unknown;
        }
        match self.plan.advise(|column| workspace.domain.bounds(column), is_root) {
            Advice::Split(column, ranges) => budget.tally(Propagator, "earlier_splits", |budget| {
                budget.note_found(Propagator, 1);
                Opening::Split(unsolved_split(column, ranges, workspace))
            }),
            Advice::Solve(Some(vertex)) => {
                workspace.follow_domain(budget);
                let cuts = workspace.relaxation.move_to(&vertex, &self.is_new, budget);
                workspace.wanted().inspect(|known| known.check_cuts("an earlier tangent", &cuts));
                Opening::AtVertex
            }
            Advice::Solve(_) => Opening::Unknown,
        }
    }

    /// The earlier tree's split of a node that is solved and stays open.
    pub fn inherited_split(&self, workspace: &Workspace) -> Option<Split> {
        let (column, ranges) = self.plan.inherited_split(|column| workspace.domain.bounds(column))?;
        Some(unsolved_split(column, ranges, workspace))
    }

    /// Notes the end of a node, which has this `split` or none. The program is its own if it `was_solved`.
    pub fn note(&mut self, split: Option<&Split>, was_solved: bool, workspace: &Workspace) {
        let bounds = |column| workspace.domain.bounds(column);
        let vertex = || was_solved.then(|| workspace.relaxation.vertex());
        match split {
            Some(Split { candidate, .. }) => {
                self.plan.note_split(bounds, (candidate.column, candidate.ranges), vertex)
            }
            None => self.plan.note_closed(bounds, vertex),
        }
    }

    /// Notes the root's vertex once its cuts have stalled, before the cutoff and strong branching narrow it.
    pub fn note_root(&mut self, workspace: &Workspace) {
        if !std::mem::replace(&mut self.has_root, true) {
            self.plan.root_hint = Some(Arc::new(workspace.relaxation.vertex()));
        }
    }

    /// Drops the earlier splits once the tree's `work` shows that they do not suit. Returns whether it has just now.
    pub fn gives_up(&mut self, work: u64) -> bool {
        let gives_up = work > self.patience && self.plan.is_inherited();
        if gives_up {
            self.plan = self.plan.root_alone();
        }
        gives_up
    }
}

/// How a node begins.
pub enum Opening {
    Split(Split),
    AtVertex,
    Unknown,
}

/// It teaches the pseudo-costs nothing. The child that holds the start comes first.
fn unsolved_split(column: usize, ranges: [Interval; 2], workspace: &Workspace) -> Split {
    let start = workspace.problem.variables.get(column).and_then(|variable| variable.start);
    Split {
        candidate: Candidate {
            column,
            ranges,
            distances: [0.0; 2],
            is_spatial: !workspace.graph.integer[column],
        },
        is_up_first: start.is_some_and(|start| start > ranges[0].upper),
        bounds: [f64::NEG_INFINITY; 2],
        parent_objective: 0.0,
    }
}
