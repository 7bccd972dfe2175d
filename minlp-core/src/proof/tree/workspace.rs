//! One worker's copy of the node at hand: its domain, its linear relaxation and the solution of that.

use std::sync::Arc;

use super::cutoff::Cutoff;
use super::domain::Domain;
use super::known_solution::KnownColumns;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::tolerances::{INTEGRALITY, TERM_MET};
use crate::model::graph::Graph;
use crate::model::problem::Problem;
use crate::model::symmetry::{Group, Reached};
use crate::numerics::lp::LpStatus;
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

/// What a linear program gave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LpOutcome {
    /// Its optimum, and a safe bound, which is infinite if it has no point.
    Bounded {
        objective: f64,
        bound: f64,
    },
    Unbounded,
    /// The iterations or the budget ran out.
    Unfinished,
    Failed,
}

#[derive(Clone)]
pub struct Workspace {
    pub problem: Arc<Problem>,
    pub graph: Arc<Graph>,
    /// The variables that are integers.
    pub integers: Vec<usize>,
    pub effort: Effort,
    pub domain: Domain,
    pub relaxation: Relaxation,
    /// The solution of the node's linear program.
    pub point: Vec<f64>,
    pub cutoff: Cutoff,
    pub rng: fastrand::Rng,
    /// What to add to a budget's count to get all the work of this worker so far.
    work_offset: u64,
    /// Where the tree is divided, only the thread that has its node knows it.
    pub known: Option<KnownColumns>,
    /// The bounds that the root last had.
    root_ranges: Vec<Interval>,
}

impl Workspace {
    /// At the root; `None` if propagation shows that there is no point.
    pub fn new(problem: Arc<Problem>, effort: Effort, seed: u64, budget: &mut Budget) -> Option<Self> {
        let Ok((structure, mut fbbt)) = Structure::of(&problem, budget) else {
            assert!(problem.known_solution.is_none(), "FBBT cut off the known solution");
            return None;
        };
        let graph = Arc::clone(&structure.graph);
        let mut relaxation = Relaxation::new(structure, &mut fbbt, budget);
        if let Some(start) = problem.variables.iter().map(|variable| variable.start).collect() {
            relaxation.add_tangents_at(start, budget);
        }
        let known = problem.known_solution.as_ref().map(|known| KnownColumns::new(known, &graph));
        if let Some(known) = &known {
            known.check_domain("FBBT at the root", &fbbt);
            known.check_rows("the first relaxation", &relaxation.lp);
        }
        Some(Self {
            integers: (0..graph.variable_count).filter(|&variable| graph.integer[variable]).collect(),
            root_ranges: (0..graph.column_count()).map(|column| fbbt.bounds(column)).collect(),
            domain: Domain::new(fbbt),
            point: Vec::new(),
            cutoff: Cutoff::new(relaxation.structure.objective_step),
            rng: fastrand::Rng::with_seed(seed),
            work_offset: 0,
            problem,
            graph,
            effort,
            relaxation,
            known,
        })
    }

    /// All the work of this worker's runs so far.
    pub fn work(&self, budget: &Budget) -> u64 {
        self.work_offset.wrapping_add(budget.used())
    }

    /// Has [`Self::work`] go on from `work`, whatever `budget` has counted meanwhile.
    pub fn resume_work(&mut self, work: u64, budget: &Budget) {
        self.work_offset = work.wrapping_sub(budget.used());
    }

    /// The solution that a test knows, while it beats the cutoff.
    pub fn wanted(&self) -> Option<&KnownColumns> {
        self.known.as_ref().filter(|known| known.beats(self.cutoff.level))
    }

    /// The same, if the domain holds it too.
    pub fn wanted_here(&self) -> Option<&KnownColumns> {
        self.wanted().filter(|known| known.is_within(&self.domain))
    }

    /// Before an orbital split of this node: replaces the solution that a test knows by a twin that a child keeps.
    pub fn follow_known_to_twin(&mut self, group: &Group, orbit: &[Reached]) {
        if self.wanted_here().is_some() {
            self.known.iter_mut().for_each(|known| known.move_to_twin(group, orbit, &self.graph));
        }
    }

    /// A range that holds a column of the linear program at every point that beats the cutoff.
    pub fn root_range(&self, column: usize) -> Interval {
        self.root_ranges.get(column).copied().unwrap_or_else(|| self.relaxation.range(column))
    }

    /// Between nodes: keeps the domain's bounds if they are the root's.
    pub fn note_root_ranges(&mut self) {
        if self.domain.is_at_root() {
            self.root_ranges
                .iter_mut()
                .enumerate()
                .for_each(|(column, range)| *range = self.domain.bounds(column));
        }
    }

    /// Returns whether the cutoff has fallen.
    pub fn hear_cutoff(&mut self, store: &dyn SolutionStore) -> bool {
        self.cutoff.lower_to(store.cutoff())
    }

    /// Makes the linear program that of the domain. Returns how many terms' rows changed.
    pub fn follow_domain(&mut self, budget: &mut Budget) -> usize {
        self.relaxation.follow(&self.domain, budget)
    }

    /// Solves the linear program as it stands. Only a claim that stands the safe check gives a bound at the level.
    pub fn solve_lp(&mut self, iterations: usize, budget: &mut Budget) -> LpOutcome {
        let (offset, level) = (self.relaxation.offset(), self.cutoff.level);
        let lp = &mut self.relaxation.lp;
        let mut cutoff = level - offset;
        loop {
            let status = lp.solve(cutoff, iterations, budget);
            return match status {
                LpStatus::Optimal | LpStatus::Cutoff => {
                    let bound = (Interval::point(lp.safe_bound()) + Interval::point(offset)).lower;
                    if status == LpStatus::Cutoff && bound < level {
                        cutoff = f64::INFINITY;
                        continue;
                    }
                    LpOutcome::Bounded { objective: lp.objective() + offset, bound }
                }
                LpStatus::Infeasible if lp.proves_infeasible() => {
                    LpOutcome::Bounded { objective: f64::INFINITY, bound: f64::INFINITY }
                }
                LpStatus::Infeasible | LpStatus::Failed => LpOutcome::Failed,
                LpStatus::Unbounded => LpOutcome::Unbounded,
                LpStatus::Limit => LpOutcome::Unfinished,
            };
        }
    }

    /// Takes the optimum of the last solve for the point, and drops cuts that have long been slack.
    pub fn take_lp_solution(&mut self) {
        self.relaxation.lp.primal().clone_into(&mut self.point);
        self.relaxation.pool.age(&mut self.relaxation.lp);
    }

    /// What intervals say of the objective.
    pub fn least_objective(&self, budget: &mut Budget) -> f64 {
        budget.spend(15 * self.graph.entries(self.graph.objective).len());
        self.graph.row_range(self.graph.objective, |column| self.domain.bounds(column)).lower
    }

    /// The integer variables that are not whole at the point.
    pub fn fractional(&self) -> impl Iterator<Item = usize> + '_ {
        self.integers.iter().copied().filter(|&variable| {
            let value = self.domain.bounds(variable).clamp(self.point[variable]);
            (value - value.round()).abs() > INTEGRALITY.absolute
        })
    }

    pub fn is_integral(&self) -> bool {
        self.fractional().next().is_none()
    }

    /// The nonconvex terms that are not met at the point, each with its miss as a share of its size.
    pub fn violations(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.relaxation.terms.iter().filter(|term| !term.is_convex).filter_map(|term| {
            let (held, value) = (self.point[term.column], self.graph.value(term.column, &self.point));
            if !value.is_finite() {
                return Some((term.column, 1.0));
            }
            let (miss, size) = (term.side.sign() * (value - held), held.abs().max(value.abs()));
            let scale = self.relaxation.range(term.column).width().min(size.max(1.0));
            (miss > TERM_MET.at(size)).then(|| (term.column, miss / scale.max(miss)))
        })
    }

    pub fn has_nonconvex_violation(&self, budget: &mut Budget) -> bool {
        budget.spend(5 * self.relaxation.terms.len());
        self.violations().any(|violation| violation.1 > INTEGRALITY.absolute)
    }
}
