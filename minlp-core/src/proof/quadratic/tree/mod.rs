//! The tree: depth first for a while from the open node of least bound, so that each solve starts near its answer.

mod division;
mod replay;

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

pub use replay::QuadraticRecord;
use replay::Replay;

use super::active_set::ActiveSet;
use super::convexify::convexified;
use super::model::QuadraticModel;
use super::program::Program;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::statistics::ComponentKind::Propagator;
use crate::base::tolerances::INTEGRALITY;
use crate::model::fbbt::{Conflict, Fbbt, Mark};
use crate::model::graph::Lifter;
use crate::model::problem::{KnownSolution, Problem, Sum, Variable};
use crate::proof::divisible::Standing;
use crate::proof::tree::{Cutoff, TreeStatus, reaching};
use crate::solution_store::SolutionStore;

/// After this many nodes, those that wait on the stack join the heap.
const NODES_PER_PLUNGE: u64 = 500;
/// With this many in the heap, a plunge goes on to its end.
const MOST_OPEN_NODES: usize = 50_000;
/// The factors are made anew after this many nodes, before their errors add up.
const NODES_PER_FACTORIZATION: u64 = 5_000;
/// A solve is accurate if its safe bound is within this share of the objective's size of its value.
const ACCURATE: f64 = 1e-8;
/// The objective counts as at least this large: its units are chosen so that its terms are near one.
const LEAST_SCALE: f64 = 1e-4;
const OUT_OF_SCALE: f64 = 0.02;
/// Where its duals may serve again, a node is solved this share of the objective past the cutoff, so that they last.
const LASTING_MARGIN: f64 = 0.01;
/// A value this near to a whole number is there but for rounding.
const WHOLE: f64 = 1e-9;

type Branch = (usize, Interval);

/// A node in the heap.
#[derive(Clone)]
pub struct OpenNode {
    bound: f64,
    branches: Vec<Branch>,
}

impl Ord for OpenNode {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for OpenNode {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OpenNode {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for OpenNode {}

/// A node on the stack: one branch from the state of its parent, which lies on the present path.
struct Child {
    bound: f64,
    branch: Branch,
    depth: usize,
    parent: Mark,
}

/// A resumable branch and bound on a [`QuadraticModel`].
pub struct QuadraticTree {
    model: Arc<QuadraticModel>,
    program: Program,
    solver: ActiveSet,
    /// Whether the solver's point is that of the node at hand.
    is_solved: bool,
    integers: Vec<usize>,
    /// Of each variable.
    priorities: Vec<i32>,
    domain: Fbbt,
    root: Mark,
    path: Vec<Branch>,
    stack: Vec<Child>,
    heap: BinaryHeap<OpenNode>,
    /// The least bound of the nodes that could be neither closed nor split.
    parked: f64,
    /// On the quadratic, and on the problem's objective.
    cutoff: Cutoff,
    heard_cutoff: f64,
    /// The size of the objective.
    scale: f64,
    nodes: u64,
    known: Option<KnownSolution>,
    replay: Option<Replay>,
    /// The nodes that other threads hold, if the tree is divided.
    elsewhere: Option<Standing>,
}

impl QuadraticTree {
    /// `store` must have a cutoff. `None` if the objective cannot be made convex.
    pub fn new(
        problem: &Problem,
        model: QuadraticModel,
        store: &dyn SolutionStore,
        budget: &mut Budget,
    ) -> Option<Self> {
        let incumbent = store.incumbent()?;
        let mut cutoff = Cutoff::new(model.step);
        cutoff.lower_to(model.to_quadratic(store.cutoff()));
        let ranges = ranges_below(&model, store.cutoff(), budget);
        let variable = |(range, &own): (&Interval, &usize)| Variable {
            integer: model.graph.integer[own],
            ..Variable::continuous(range.lower, range.upper)
        };
        let variables: Vec<Variable> = ranges.iter().zip(&model.kept).map(variable).collect();
        let mut lifter = Lifter::new(&variables);
        model.rows.iter().for_each(|(form, limits)| lifter.add_row(form, limits.lower, limits.upper));
        let mut domain = Fbbt::on_graph(Arc::new(lifter.finish(&Sum::default())));
        domain.propagate(budget).ok()?;
        let ranges: Vec<Interval> = (0..ranges.len()).map(|own| domain.bounds(own)).collect();
        let kept_of = |point: &[f64]| -> Vec<f64> { model.kept.iter().map(|&own| point[own]).collect() };
        let scale = cutoff.level.abs().max(LEAST_SCALE);
        let program = convexified(&model, &ranges, &kept_of(incumbent), scale, budget)?;
        Some(Self {
            solver: ActiveSet::new(&program, budget)?,
            integers: (0..variables.len()).filter(|&own| variables[own].integer).collect(),
            priorities: model.kept.iter().map(|&own| problem.variables[own].priority).collect(),
            root: domain.mark(),
            path: Vec::new(),
            stack: Vec::new(),
            heap: BinaryHeap::from([OpenNode { bound: f64::NEG_INFINITY, branches: Vec::new() }]),
            parked: f64::INFINITY,
            scale,
            nodes: 0,
            heard_cutoff: store.cutoff(),
            known: (problem.known_solution.as_ref()).map(|known| KnownSolution {
                point: kept_of(&known.point),
                objective: model.to_quadratic(known.objective),
            }),
            is_solved: false,
            replay: None,
            elsewhere: None,
            model: Arc::new(model),
            program,
            domain,
            cutoff,
        })
    }

    /// No point has an objective below this, which is at most the cutoff.
    pub fn bound(&self) -> f64 {
        self.own_bound().min(self.elsewhere.map_or(f64::INFINITY, |elsewhere| elsewhere.bound))
    }

    fn own_bound(&self) -> f64 {
        let waiting =
            self.stack.iter().map(|child| child.bound).chain(self.heap.peek().map(|node| node.bound));
        self.on_objective(waiting.fold(self.parked, f64::min))
    }

    /// What a bound on the quadratic says of the problem's objective.
    fn on_objective(&self, least: f64) -> f64 {
        if least >= self.cutoff.level {
            self.heard_cutoff
        } else {
            self.model.to_objective(self.cutoff.reported(least)).min(self.heard_cutoff)
        }
    }

    fn hear_cutoff(&mut self, store: &dyn SolutionStore) {
        self.heard_cutoff = self.heard_cutoff.min(store.cutoff());
        self.cutoff.lower_to(self.model.to_quadratic(self.heard_cutoff));
    }

    /// Whether the cutoff has shrunk so far that a new tree would be much more accurate.
    pub fn is_out_of_scale(&self) -> bool {
        self.cutoff.level.abs().max(LEAST_SCALE) < OUT_OF_SCALE * self.scale
    }

    /// Solves nodes until none is left or the budget runs out.
    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        while (self.open_nodes() == 0 || !budget.exhausted()) && !self.is_out_of_scale() {
            self.hear_cutoff(store);
            let Some((bound, entered)) = self.enter_next() else {
                return if self.bound() >= self.heard_cutoff {
                    TreeStatus::Closed
                } else {
                    TreeStatus::Stuck
                };
            };
            if entered.is_ok() && bound < self.cutoff.level {
                let held_known = self.holds_known();
                self.is_solved = false;
                let outcome = self.solve_node(bound, store, budget);
                if outcome.is_err() {
                    self.note_closed();
                }
                let clear_level = self.cutoff.level - 1e-6 * self.scale;
                if held_known && self.known.as_ref().is_some_and(|known| known.objective < clear_level) {
                    assert!(
                        outcome.is_ok() && self.holds_known(),
                        "a quadratic bound cut off the known solution"
                    );
                }
            }
        }
        TreeStatus::Paused
    }

    fn holds_known(&self) -> bool {
        let holds = |(own, &value): (usize, &f64)| KnownSolution::fits(value, self.domain.bounds(own), value);
        self.known.as_ref().is_some_and(|known| known.point.iter().enumerate().all(holds))
    }

    /// Takes this many nodes from the bottom of the stack.
    fn move_to_heap(&mut self, count: usize) {
        self.heap.extend(self.stack.drain(..count).map(|child| OpenNode {
            bound: child.bound,
            branches: [&self.path[..child.depth], &[child.branch]].concat(),
        }));
    }

    /// Gives the domain the branches of the next node, and returns its bound.
    fn enter_next(&mut self) -> Option<(f64, Result<(), Conflict>)> {
        if self.nodes.is_multiple_of(NODES_PER_PLUNGE) && self.heap.len() < MOST_OPEN_NODES {
            self.move_to_heap(self.stack.len());
        }
        let (bound, depth, mark) = if let Some(child) = self.stack.pop() {
            self.path.truncate(child.depth);
            self.path.push(child.branch);
            (child.bound, child.depth, child.parent)
        } else {
            let node = self.heap.pop()?;
            self.path = node.branches;
            (node.bound, 0, self.root)
        };
        self.domain.undo(mark);
        let mut branches = self.path[depth..].iter();
        Some((
            bound,
            branches.try_for_each(|&(own, range)| self.domain.tighten(own, range.lower, range.upper)),
        ))
    }

    /// Splits or parks the node that the domain is at. A conflict closes it.
    fn solve_node(
        &mut self,
        known_bound: f64,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        self.nodes += 1;
        budget.statistics.nodes += 1;
        budget.spend(150 + 10 * self.program.size());
        self.propagate(budget)?;
        for own in 0..self.program.size() {
            self.program.constraints[own].limits = self.domain.bounds(own);
        }
        if let Some((variable, below)) = self.split_without_solve(budget)? {
            self.split(variable, below, self.program.centre[variable], known_bound);
            return Ok(());
        }
        self.is_solved = true;
        let bound = budget.tally(Propagator, "quadratic_bound", |budget| {
            let bound = self.relax(budget);
            let found =
                if bound >= self.cutoff.level { Err(Conflict) } else { self.fix_by_multipliers(bound) };
            budget.note_found(Propagator, found.unwrap_or(1));
            found.map(|_| bound.max(known_bound))
        })?;
        let is_whole = |&own: &usize| {
            let value = self.solver.point[own];
            (value - value.round()).abs() <= INTEGRALITY.absolute
        };
        let is_last = self.integers.iter().all(|&own| self.program.constraints[own].limits.width() == 0.0);
        if is_last || self.integers.iter().all(is_whole) {
            self.offer(bound, is_last, store, budget)?;
        }
        self.propagate(budget)?;
        match self.inherited_split().or_else(|| self.choose_split(budget)) {
            Some((variable, below)) => self.split(variable, below, self.solver.point[variable], bound),
            None => self.parked = self.parked.min(bound),
        }
        Ok(())
    }

    /// Stacks the children of the node at hand, of which the lower ends at `below`. That nearer to `value` comes first.
    fn split(&mut self, variable: usize, below: f64, value: f64, bound: f64) {
        let mut sides = [Interval::new(f64::NEG_INFINITY, below), Interval::new(below + 1.0, f64::INFINITY)];
        if let Some(replay) = &mut self.replay {
            replay.plan.note_split(|own| self.domain.bounds(own), (variable, sides), || None);
        }
        if value < below + 0.5 {
            sides.reverse();
        }
        let (depth, parent) = (self.path.len(), self.domain.mark());
        self.stack.extend(sides.map(|range| Child { bound, branch: (variable, range), depth, parent }));
    }

    /// The safe bound of the node. A solve that falls short is repeated, and then repeated on new factors.
    fn relax(&mut self, budget: &mut Budget) -> f64 {
        let (mut bound, pull) = (f64::NEG_INFINITY, self.program.most_pull());
        let is_swept = self.replay.as_ref().is_some_and(|replay| replay.uses_duals);
        let first_margin = if is_swept { LASTING_MARGIN } else { 1e-6 };
        for (attempt, margin) in [first_margin, 1e-2, 1.0].into_iter().enumerate() {
            if (attempt == 2 || (attempt == 0 && self.nodes.is_multiple_of(NODES_PER_FACTORIZATION)))
                && let Some(solver) = ActiveSet::new(&self.program, budget)
            {
                self.solver = solver;
            }
            let is_optimal =
                self.solver.solve(&self.program, self.cutoff.level + pull + margin * self.scale, budget);
            bound = self.solver.safe_bound(&self.program, budget);
            let room = ACCURATE * self.scale + attempt as f64 * 0.01 * (self.cutoff.level - bound);
            if bound >= self.cutoff.level || (is_optimal && self.solver.objective - pull - bound <= room) {
                break;
            }
        }
        bound
    }

    /// Reduced cost fixing, from the multipliers that gave `bound`. Returns how many ranges it narrowed.
    fn fix_by_multipliers(&mut self, bound: f64) -> Result<usize, Conflict> {
        let mut count = 0;
        for (own, multiplier) in self.solver.multipliers() {
            if own < self.program.size() && self.model.graph.integer[self.model.kept[own]] {
                let constraint = &self.program.constraints[own];
                let reach = ((self.cutoff.level - bound) / multiplier.abs() + WHOLE).floor();
                if reach < constraint.limits.width() {
                    let limit = constraint.limit(multiplier);
                    self.domain.tighten(own, limit - reach, limit + reach)?;
                    count += 1;
                }
            }
        }
        Ok(count)
    }

    /// Hands in the point, which is whole. The node `is_last` if it holds no other choice of the integers.
    fn offer(
        &mut self,
        bound: f64,
        is_last: bool,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> Result<(), Conflict> {
        let size = self.program.size();
        let mut values: Vec<f64> =
            (0..size).map(|own| self.domain.bounds(own).clamp(self.solver.point[own])).collect();
        self.integers.iter().for_each(|&own| values[own] = values[own].round());
        let mut point = vec![0.0; self.model.graph.variable_count];
        self.model.kept.iter().zip(&values).for_each(|(&own, &value)| point[own] = value);
        for (own, form) in &self.model.named {
            point[*own] =
                form.linear.iter().fold(form.constant, |total, term| total + term.1 * values[term.0]);
        }
        let mut objective = store.offer(&point, budget);
        if is_last && objective.is_none() {
            objective =
                store.solve_sub_nlp(&point, budget).filter(|end| end.feasible).map(|end| end.objective);
        }
        self.hear_cutoff(store);
        let is_best = |objective: f64| {
            self.integers.len() == size
                || bound >= reaching(self.model.to_quadratic(store.clearly_below(objective)))
        };
        if bound >= self.cutoff.level || (is_last && objective.is_some_and(is_best)) {
            Err(Conflict)
        } else {
            Ok(())
        }
    }

    /// The integer whose two branches seem to have the greatest product of costs, and the last value of its lower branch.
    fn choose_split(&mut self, budget: &mut Budget) -> Option<(usize, f64)> {
        let point = self.solver.point.clone();
        let compliances = self.solver.compliances(budget);
        let candidate = |&own: &usize| {
            let range = Some(self.program.constraints[own].limits).filter(|range| range.width() > 0.0)?;
            let value = range.clamp(point[own]);
            let below = value.floor().min(range.upper - 1.0);
            let distance = (value - below).min(below + 1.0 - value);
            let score = if distance > WHOLE { distance * (1.0 - distance) / compliances[own] } else { 0.0 };
            let priority = (distance > WHOLE).then_some(self.priorities[own]);
            // Further out, a whole number has no next one.
            (below + 1.0 > below).then_some((score, own, below, priority))
        };
        let best = self
            .integers
            .iter()
            .filter_map(candidate)
            .max_by(|a, b| a.3.cmp(&b.3).then(a.0.total_cmp(&b.0)))?;
        Some((best.1, best.2))
    }
}

/// The range of each of the model's variables. The `cutoff` bounds those that only the objective holds back.
fn ranges_below(model: &QuadraticModel, cutoff: f64, budget: &mut Budget) -> Vec<Interval> {
    let mut ranges: Vec<Interval> = model.kept.iter().map(|&own| model.graph.bounds[own]).collect();
    if ranges.iter().any(|range| !range.is_bounded()) {
        let mut whole = Fbbt::on_graph(Arc::new(model.graph.clone()));
        whole.set_cutoff(cutoff);
        if whole.propagate(budget).is_ok() {
            let open = ranges.iter_mut().zip(&model.kept).filter(|pair| !pair.0.is_bounded());
            open.for_each(|(range, &own)| *range = whole.bounds(own));
        }
    }
    ranges
}
