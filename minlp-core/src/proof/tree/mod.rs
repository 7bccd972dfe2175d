//! Branch and bound on the linear relaxation, over integers and the arguments of nonconvex terms.

mod blind;
mod branch;
mod dive;
mod frontier;
mod joint;
mod known_solution;
mod node;
mod objective;
mod paths;
mod points;
mod pseudo_costs;
mod reduced_costs;
mod root;
mod rounds;
#[cfg(test)]
pub(crate) mod samples;
mod spatial;
mod squeeze;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

use branch::Split;
use frontier::{Frontier, Node};
use known_solution::KnownColumns;
use node::{Progress, Verdict};
use objective::Objective;
use paths::Paths;
use pseudo_costs::PseudoCosts;

use crate::base::budget::Budget;
use crate::model::fbbt::Propagator;
use crate::model::graph::Graph;
use crate::model::problem::Problem;
use crate::proof::convexity::Structure;
use crate::proof::relax::Relaxation;
use crate::solution_store::SolutionStore;

/// What a tree is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A strong root and careful branching, for a bound.
    Proof,
    /// Good points soon, on a sub-problem whose bound is of no use.
    Heuristic,
}

/// Why a run of the tree ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeStatus {
    /// The budget ran out. Another run goes on from there.
    Paused,
    /// It is proved that no point beats the cutoff.
    Closed,
    /// There is no proof, and nothing more to do unless the cutoff falls.
    Stuck,
}

/// A resumable branch and bound.
pub struct Tree {
    /// None if propagation alone shows that there is no point.
    search: Option<Box<Search>>,
    /// The name of a user's function in the problem.
    opaque: Option<String>,
}

struct Search {
    problem: Arc<Problem>,
    known: Option<KnownColumns>,
    graph: Arc<Graph>,
    effort: Effort,
    propagator: Propagator,
    relaxation: Relaxation,
    objective: Objective,
    paths: Paths,
    frontier: Frontier,
    /// The node being solved, whose bounds the propagator has.
    current: Option<(Node, Progress)>,
    /// The solution of the current node's linear program.
    point: Vec<f64>,
    root: root::Root,
    points: points::Points,
    dives: dive::Dives,
    integer_costs: PseudoCosts,
    spatial_costs: PseudoCosts,
    /// The variables that are integers.
    integers: Vec<usize>,
    poles: Vec<(usize, f64)>,
    rng: fastrand::Rng,
    nodes: u64,
    /// The work of all earlier runs, and the budget's count at the start of this one.
    earlier_work: u64,
    run_start: u64,
    probing_work: u64,
    joint_cuts: joint::JointCuts,
}

impl Tree {
    pub fn new(problem: Arc<Problem>, effort: Effort, seed: u64, budget: &mut Budget) -> Self {
        let (used, _) = problem.used_by(problem.functions());
        let opaque =
            problem.elements.iter().zip(used).find(|(element, used)| *used && element.kernel.is_opaque());
        let search = Structure::of(&problem, budget).ok().map(|(structure, mut propagator)| {
            let graph = Arc::clone(&structure.graph);
            let mut relaxation = Relaxation::new(structure, &mut propagator, budget);
            if let Some(start) = problem.variables.iter().map(|variable| variable.start).collect() {
                relaxation.add_tangents_at(start, budget);
            }
            let mut paths = Paths::default();
            let known = problem.known_solution.as_ref().map(|known| KnownColumns::new(known, &graph));
            if let Some(known) = &known {
                known.check_domain("propagation at the root", &propagator);
                known.check_rows("the first relaxation", &relaxation.lp);
            }
            Box::new(Search {
                problem: Arc::clone(&problem),
                known,
                effort,
                objective: Objective::new(&graph),
                frontier: Frontier::new(Node::root(paths.root())),
                paths,
                current: None,
                point: Vec::new(),
                root: Default::default(),
                points: Default::default(),
                dives: Default::default(),
                integer_costs: PseudoCosts::new(graph.column_count()),
                spatial_costs: PseudoCosts::new(graph.column_count()),
                integers: (0..graph.variable_count).filter(|&variable| graph.integer[variable]).collect(),
                poles: spatial::poles(&graph),
                rng: fastrand::Rng::with_seed(seed),
                nodes: 0,
                earlier_work: 0,
                run_start: 0,
                probing_work: 0,
                joint_cuts: Default::default(),
                graph,
                propagator,
                relaxation,
            })
        });
        assert!(
            search.is_some() || problem.known_solution.is_none(),
            "propagation cut off the known solution"
        );
        Self { search, opaque: opaque.map(|(element, _)| format!("{:?}", element.kernel)) }
    }

    /// Solves nodes until none is left or the budget runs out.
    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        let Some(search) = &mut self.search else { return TreeStatus::Closed };
        search.run_start = budget.used();
        let status = search.run(store, budget);
        search.check_open_nodes("closing nodes");
        search.earlier_work = search.work(budget);
        let is_withheld = status == TreeStatus::Closed && self.opaque.is_some() && store.cutoff().is_finite();
        if is_withheld { TreeStatus::Stuck } else { status }
    }

    /// No point has an objective below this, which is at most the cutoff; or why there is no such number.
    pub fn bound(&self) -> Result<f64, String> {
        let Some(search) = &self.search else { return Ok(f64::INFINITY) };
        let bound = search.objective.reported(search.least_bound());
        match &self.opaque {
            Some(name) if bound < f64::INFINITY => {
                Err(format!("the model calls `{name}`, a function that proofs cannot see into"))
            }
            _ if bound > f64::NEG_INFINITY => Ok(bound),
            _ if search.root.point.is_none() && search.nodes <= 1 && !search.frontier.has_parked() => {
                Err("the run ended before the first relaxation was solved".into())
            }
            _ => {
                Err("the relaxation is unbounded: a variable lacks a bound, or a function has a pole".into())
            }
        }
    }

    /// The variables at the optimum of the root's relaxation.
    pub fn relaxed_point(&self) -> Option<&[f64]> {
        self.search.as_ref()?.root.point.as_deref()
    }

    pub fn nodes(&self) -> u64 {
        self.search.as_ref().map_or(0, |search| search.nodes)
    }

    /// The share of the tree that is closed, if every branch is taken to halve it.
    pub fn progress(&self) -> f64 {
        self.search.as_ref().map_or(1.0, |search| search.frontier.closed_share)
    }
}

impl Search {
    fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) -> TreeStatus {
        loop {
            self.hear_cutoff(store);
            self.check_open_nodes("closing a node");
            let was_squeezing = self.root.squeezing.is_under_way();
            if self.squeeze(budget).is_err() {
                self.current = None;
                self.frontier.clear();
                return TreeStatus::Closed;
            }
            if let Some(known) = self.wanted().filter(|_| was_squeezing) {
                known.check_domain("OBBT", &self.propagator);
            }
            if self.root.squeezing.is_under_way() {
                return TreeStatus::Paused;
            }
            self.continue_dive(store, budget);
            while self.current.is_none() && self.cut_root(budget) {
                self.wanted()
                    .inspect(|known| known.check_rows("a round of integer cuts", &self.relaxation.lp));
                if budget.exhausted() {
                    return TreeStatus::Paused;
                }
            }
            if self.current.is_none() && !self.open_next(budget) {
                return if self.frontier.has_parked() { TreeStatus::Stuck } else { TreeStatus::Closed };
            }
            if budget.exhausted() {
                return TreeStatus::Paused;
            }
            let Some((mut node, mut progress)) = self.current.take() else { continue };
            match self.solve_node(&mut node, &mut progress, store, budget) {
                Verdict::Paused => self.current = Some((node, progress)),
                Verdict::Closed => self.frontier.close(node, &mut self.paths),
                Verdict::Undecided => self.frontier.park(node, self.objective.level, &mut self.paths),
                Verdict::Split(split) => self.split(node, &split),
            }
        }
    }

    /// The solution that a test knows, while it beats the level.
    fn wanted(&self) -> Option<&KnownColumns> {
        self.known.as_ref().filter(|known| known.beats(self.objective.level))
    }

    fn least_bound(&self) -> f64 {
        let current = self.current.as_ref().map_or(f64::INFINITY, |(node, _)| node.bound);
        self.frontier.least_bound().min(current).max(self.root.bound)
    }

    fn check_open_nodes(&self, step: &str) {
        self.wanted().inspect(|known| known.check_bound(step, self.least_bound()));
    }

    /// All work of this tree's runs so far.
    fn work(&self, budget: &Budget) -> u64 {
        self.earlier_work + budget.used() - self.run_start
    }

    /// Returns whether the cutoff has fallen.
    fn hear_cutoff(&mut self, store: &dyn SolutionStore) -> bool {
        self.objective.set_cutoff(store.cutoff())
    }

    /// Moves to the next node, unless propagation closes it. Returns false if there is none.
    fn open_next(&mut self, budget: &mut Budget) -> bool {
        if self.revisit_root(budget).is_err() {
            self.frontier.clear();
        } else if self.start_squeezing_again(budget) {
            return true;
        }
        let Some(mut node) = self.frontier.next(self.objective.level, self.effort, &mut self.paths) else {
            return false;
        };
        self.nodes += 1;
        budget.spend(300);
        if self.paths.enter(node.path, &mut self.propagator, budget).is_err() {
            self.frontier.close(node, &mut self.paths);
            return true;
        }
        let progress = Progress::starting_from(node.basis.take().filter(|_| !self.frontier.is_plunging()));
        self.current = Some((node, progress));
        true
    }

    fn split(&mut self, node: Node, split: &Split) {
        let mut basis = Some(self.relaxation.lp.basis());
        let order = if split.is_up_first { [0, 1] } else { [1, 0] };
        let children = order.map(|way| Node {
            path: self.paths.extend(node.path, split.candidate.column, split.candidate.ranges[way]),
            bound: node.bound.max(split.bounds[way]),
            depth: node.depth + 1,
            basis: basis.take(),
            origin: split.origin(way),
            blind_splits: if split.parent_objective.is_finite() { 0 } else { node.blind_splits + 1 },
        });
        self.paths.release(node.path);
        self.frontier.add_children(children);
    }
}
