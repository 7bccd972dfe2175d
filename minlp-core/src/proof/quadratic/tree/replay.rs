//! The quadratic tree's record of its own proof, and its use of an earlier one.
//!
//! Any point and multipliers give a safe bound, so a leaf whose old ones still reach the cutoff needs no solve.

use std::sync::Arc;

use super::QuadraticTree;
use crate::base::budget::Budget;
use crate::base::math::vectors::add_scaled;
use crate::base::statistics::ComponentKind::Propagator;
use crate::model::fbbt::Conflict;
use crate::model::graph::Entry;
use crate::proof::quadratic::model::QuadraticModel;
use crate::proof::quadratic::program::{Evaluation, Program};
use crate::proof::reuse::{Advice, Hint, Lineage, Matching, Plan, Shape};

/// A change of the objective moves the point at which the multipliers give most. A few sweeps get near enough.
const DESCENT_SWEEPS: usize = 3;
/// A proof of this many nodes, of which FBBT closed none, shows that to be idle.
const TELLING_NODES: u64 = 50;
/// This many proofs then do without it before it is tried again,
const IDLE_PROOFS: u32 = 100;
/// each for up to this many nodes: the data of a larger tree may be of another kind.
const IDLE_NODES: u64 = 10_000;

/// Where the solve of a node ended.
#[derive(Debug)]
pub struct Duals {
    /// By variable. One that the solve lacked is NaN.
    point: Vec<f64>,
    /// By row. The bounds need none: the safe bound takes the worst over each range.
    multipliers: Vec<Entry>,
}

impl Hint for Duals {
    /// A trial takes a solve, which costs about ten times what a leaf does.
    const MERGE_PERIOD: usize = 24;

    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.point[..]) + size_of_val(&self.multipliers[..])
    }
}

/// What a quadratic tree leaves for the next.
#[derive(Debug)]
pub struct QuadraticRecord {
    shape: Shape,
    kept: Vec<usize>,
    plan: Plan<Duals>,
    /// For how many more proofs FBBT is taken to be idle.
    idle_proofs: u32,
}

#[derive(Clone)]
pub struct Replay {
    shape: Shape,
    pub plan: Plan<Duals>,
    /// Whether the earlier model had the same variables. Otherwise its duals seldom close a leaf.
    pub uses_duals: bool,
    /// Whether the next tree may, as far as is known.
    keeps_duals: bool,
    /// The same as in the earlier record. While it is not zero, nodes are not propagated.
    idle_proofs: u32,
    /// Whether FBBT has closed a node.
    has_conflict: bool,
    room: Room,
}

#[derive(Clone, Default)]
struct Room {
    point: Vec<f64>,
    evaluation: Evaluation,
}

impl Duals {
    /// From the multipliers of all constraints.
    fn new(point: &[f64], multipliers: impl Iterator<Item = Entry>) -> Self {
        let of_rows = multipliers.filter_map(|(index, own)| Some((index.checked_sub(point.len())?, own)));
        Self { point: point.to_vec(), multipliers: of_rows.collect() }
    }

    fn moved(&self, variables: &[Option<usize>], matching: &Matching, size: usize) -> Self {
        let mut point = vec![f64::NAN; size];
        for (place, &value) in variables.iter().zip(&self.point) {
            place.iter().for_each(|&place| point[place] = value);
        }
        let multipliers = self.multipliers.iter().filter_map(|&(row, own)| Some((matching.rows[row]?, own)));
        Self { point, multipliers: multipliers.collect() }
    }
}

impl QuadraticTree {
    /// Has it record its proof, and follow that of an `earlier` tree.
    pub fn replay(&mut self, lineage: &Lineage, earlier: Option<&QuadraticRecord>, budget: &mut Budget) {
        self.replay = Some(Replay::new(lineage, earlier, &self.model, &self.program, budget));
    }

    pub fn follows_earlier_splits(&self) -> bool {
        self.replay.as_ref().is_some_and(|replay| replay.plan.is_inherited())
    }

    /// What its proof leaves for the next tree.
    pub fn into_record(self) -> Option<QuadraticRecord> {
        let Replay { shape, plan, idle_proofs, has_conflict, .. } = self.replay?;
        let shown = if self.nodes >= TELLING_NODES { IDLE_PROOFS } else { 0 };
        let idle_proofs = if has_conflict { 0 } else { idle_proofs.checked_sub(1).unwrap_or(shown) };
        Some(QuadraticRecord { shape, kept: self.model.kept.clone(), plan, idle_proofs })
    }

    /// FBBT on the node, unless earlier proofs have shown that it closes none.
    pub(super) fn propagate(&mut self, budget: &mut Budget) -> Result<(), Conflict> {
        if self.nodes <= IDLE_NODES && self.replay.as_ref().is_some_and(|replay| replay.idle_proofs > 0) {
            return Ok(());
        }
        let outcome = self.domain.propagate(budget);
        self.replay.iter_mut().for_each(|replay| replay.has_conflict |= outcome.is_err());
        outcome
    }

    /// The earlier tree's variable and the end of its lower child, if the node is to be split unsolved. A conflict if
    /// the earlier duals close the node.
    pub(super) fn split_without_solve(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<(usize, f64)>, Conflict> {
        let Some(replay) = &mut self.replay else { return Ok(None) };
        match replay.plan.advise(|own| self.domain.bounds(own), self.path.is_empty()) {
            Advice::Split(variable, ranges) => Ok(Some((variable, ranges[0].upper))),
            Advice::Solve(Some(duals)) if replay.uses_duals => {
                budget.tally(Propagator, "earlier_duals", |budget| {
                    let level = self.cutoff.level;
                    let is_closed = replay.bound(&duals, &self.program, level, budget) >= level;
                    budget.note_found(Propagator, usize::from(is_closed));
                    if is_closed { Err(Conflict) } else { Ok(None) }
                })
            }
            Advice::Solve(_) => Ok(None),
        }
    }

    /// The same split, for a node that was solved and stays open.
    pub(super) fn inherited_split(&self) -> Option<(usize, f64)> {
        let (variable, ranges) = self.replay.as_ref()?.plan.inherited_split(|own| self.domain.bounds(own))?;
        Some((variable, ranges[0].upper))
    }

    pub(super) fn note_closed(&mut self) {
        if let Some(replay) = &mut self.replay {
            let duals = || {
                (self.is_solved && replay.keeps_duals)
                    .then(|| Duals::new(&self.solver.point, self.solver.multipliers()))
            };
            replay.plan.note_closed(|own| self.domain.bounds(own), duals);
        }
    }
}

impl Replay {
    fn new(
        lineage: &Lineage,
        earlier: Option<&QuadraticRecord>,
        model: &QuadraticModel,
        program: &Program,
        budget: &mut Budget,
    ) -> Self {
        let mut shape = Shape::new(Arc::new(model.graph.clone()), lineage);
        for row in &program.constraints[program.size()..] {
            let kind =
                usize::from(row.limits.lower.is_finite()) + 2 * usize::from(row.limits.upper.is_finite());
            shape.add_row(kind, row.entries.iter().map(|&(own, weight)| (model.kept[own], weight)));
        }
        // Without closing a node, its ranges help old duals to, and it fixes what a switch has turned off.
        let needs_fbbt = lineage.is_same_model || !program.pulls.is_empty();
        let mut replay = Self {
            shape,
            plan: Plan::default(),
            uses_duals: lineage.is_same_model,
            keeps_duals: lineage.is_same_model || earlier.is_none(),
            idle_proofs: earlier.filter(|_| !needs_fbbt).map_or(0, |earlier| earlier.idle_proofs),
            has_conflict: false,
            room: Room::default(),
        };
        let Some(earlier) = earlier else { return replay };
        let matching = earlier.shape.matched_to(&replay.shape, lineage, budget);
        let place = |&old: &usize| model.kept.binary_search(&matching.columns[old]?).ok();
        let variables: Vec<Option<usize>> = earlier.kept.iter().map(place).collect();
        let is_identity = matching.is_identity && earlier.kept == model.kept;
        let carry = |duals: &Arc<Duals>| {
            if is_identity {
                Arc::clone(duals)
            } else {
                Arc::new(duals.moved(&variables, &matching, program.size()))
            }
        };
        // This tree splits on integers alone.
        let split_on = |old: usize| {
            variables[old].filter(|&own| model.graph.integer[model.kept[own]]).map(|own| (own, true))
        };
        replay.plan = earlier.plan.carried_over(split_on, carry, budget);
        replay
    }

    /// The safe bound that `duals` give on the node whose bounds `program` has. It stops at `level`.
    fn bound(&mut self, duals: &Duals, program: &Program, level: f64, budget: &mut Budget) -> f64 {
        let (size, Room { point, evaluation }) = (program.size(), &mut self.room);
        point.clear();
        point.extend(
            duals.point.iter().zip(&program.centre).map(|(&old, &new)| if old.is_nan() { new } else { old }),
        );
        let rows = duals.multipliers.iter().map(|&(row, multiplier)| (size + row, multiplier));
        let rows =
            rows.filter(|&(index, multiplier)| program.constraints[index].limit(multiplier).is_finite());
        let work = program.evaluation_work + 20 * size;
        budget.spend(work);
        let bound = program.safe_bound(point, rows.clone(), evaluation);
        if bound >= level {
            return bound;
        }
        (0..DESCENT_SWEEPS).for_each(|_| descend(program, point, &mut evaluation.gradient, budget));
        budget.spend(work);
        program.safe_bound(point, rows, evaluation)
    }
}

/// One sweep of coordinate descent on the Lagrangian, whose `slopes` at `point` it keeps up to date.
fn descend(program: &Program, point: &mut [f64], slopes: &mut [f64], budget: &mut Budget) {
    for own in 0..program.size() {
        let best =
            program.constraints[own].limits.clamp(point[own] - slopes[own] / program.hessian[own][own]);
        if best != point[own] && best.is_finite() {
            add_scaled(slopes, best - point[own], &program.hessian[own]);
            point[own] = best;
            budget.spend(20 + program.size() / 2);
        }
    }
}
