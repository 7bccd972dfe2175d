//! The simplex method on a row basis (Wunderling, 1996), in scaled units.
//!
//! A *variable* is a column or the activity of a row, and has a *normal*: a unit vector or the row. As many are
//! nonbasic as there are columns. Their normals are the columns of the matrix that is factorized, and a variable's
//! *slot* is its place there. So FTRAN gives a row of the tableau and BTRAN an edge, the reverse of a column basis.
//! Relaxations have far more rows than columns, and a slack row comes, changes and goes without touching that matrix.

mod crash;
mod dual;
mod edit;
mod factors;
mod inverse;
mod journal;
mod output;
mod pricing;
mod primal;
mod ratio;
mod saved;
mod vertex;

pub use saved::Basis;

use super::accumulator::Accumulator;
use super::factor::Factorizer;
use super::lists::{Entry, Lists};
use super::status::LpStatus;
use crate::base::budget::Budget;
use crate::base::tolerances::PRIMAL_FEASIBILITY;

/// Smaller pivots are taken only when nothing else is left.
const PIVOT_TOLERANCE: f64 = 1e-9;
/// Turns of the dual and the primal method, each cleaning up after the other, before one is taken as final.
const MAX_ROUNDS: usize = 6;
/// Numerical failures in one solve before it starts again from the bounds.
const MAX_TROUBLES: usize = 30;
/// The slot of a variable that has none, and the variable of a vacant slot.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Variable {
    value: f64,
    lower: f64,
    upper: f64,
    /// The dual steepest-edge weight.
    weight: f64,
    tolerance: f32,
    slot: u32,
}

impl Variable {
    /// How far the value is past a bound, negative inside.
    #[inline]
    fn violation(&self) -> f64 {
        let (below, above) = (self.lower - self.value, self.value - self.upper);
        if below > above { below } else { above }
    }

    #[inline]
    fn is_fixed(&self) -> bool {
        self.lower >= self.upper
    }

    #[inline]
    fn is_violated(&self) -> bool {
        self.violation() > f64::from(self.tolerance)
    }
}

/// Where a slot holds its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Lower,
    Upper,
    /// At both bounds: any dual will do, and that of a column may be left at zero.
    Fixed,
    /// At neither, for want of a near one: the dual must be zero.
    Between,
}

/// A place in the row basis, with the nonbasic variable that fills it.
#[derive(Clone, Copy, Debug)]
struct NonbasicSlot {
    dual: f64,
    /// The value at which the variable is held.
    target: f64,
    variable: u32,
    side: Side,
}

impl NonbasicSlot {
    /// How wrong the sign of the dual is, negative if right.
    #[inline]
    fn dual_violation(&self) -> f64 {
        // A table in the order of `Side`, since a branch would be mispredicted.
        [-self.dual, self.dual, 0.0, self.dual.abs()][self.side as usize]
    }
}

/// What must be worked out again before the next iteration.
#[derive(Clone, Copy, Debug, Default)]
struct Stale {
    factor: bool,
    values: bool,
    duals: bool,
    /// Any slot may be on the wrong side for its dual.
    sides: bool,
    cost: bool,
}

/// Buffers, so that an iteration allocates nothing.
#[derive(Clone, Debug, Default)]
struct Scratch {
    /// The normal of the variable that takes a slot, in terms of those that have one: a row of the tableau.
    tableau_row: Vec<Entry>,
    /// How the columns move along an edge.
    direction: Vec<Entry>,
    /// How the variables move along it.
    rates: Accumulator,
    right: Vec<Entry>,
    solution: Vec<Entry>,
    /// A value for each variable, zero between uses.
    dense: Vec<f64>,
    breakpoints: Vec<ratio::Breakpoint>,
    /// Slots whose variables pass to their other bound.
    flips: Vec<usize>,
    primal_weights: Vec<f64>,
    repairs: Vec<(usize, usize)>,
    factorizer: Factorizer,
}

/// Why a phase ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    /// It reached its goal.
    Done,
    /// The solve is over.
    Stop(LpStatus),
}

/// A scaled copy of a linear program, and a vertex of it.
#[derive(Clone, Debug, Default)]
pub struct Simplex {
    rows: Lists<Entry>,
    /// Entries are by variable, ascending.
    columns: Lists<Entry>,
    /// The original value of one scaled unit of each variable.
    units: Vec<f64>,
    objective_unit: f64,
    cost: Vec<f64>,
    /// The cost for which the duals hold: shifted to keep their signs right and to break ties.
    shifted_cost: Vec<f64>,
    is_shifted: bool,
    variables: Vec<Variable>,
    slots: Vec<NonbasicSlot>,
    pub factors: factors::Factors,
    stale: Stale,
    infeasibilities: pricing::Infeasibilities,
    /// Slots whose variables have new bounds.
    unsettled: Vec<usize>,
    /// Slots whose rows have new coefficients.
    rewritten: Vec<usize>,
    /// Variables whose tolerance is widened for this solve.
    excused: Vec<usize>,
    objective: f64,
    /// The size of all moves since the values were computed afresh, whose rounding error they carry.
    travel: f64,
    /// The variable that could not be brought within its bounds, and by how much it falls short.
    blocked: (usize, f64),
    pivot_tolerance: f64,
    troubles: usize,
    /// Whether this solve has had its one fresh start.
    has_restarted: bool,
    iterations: usize,
    solve_lengths: pricing::SolveLengths,
    /// What a dual step has lately cost.
    step_work: f64,
    /// Work not yet charged to a budget.
    pub work: usize,
    journal: journal::Journal,
    /// When the solution was last written out, and when the slots' variables were last found on their targets.
    written: journal::Moment,
    checked: journal::Moment,
    saved: saved::Saved,
    scratch: Scratch,
}

/// When a solve must end.
pub struct Limits<'a> {
    pub cutoff: f64,
    /// In terms of `Simplex::iterations`.
    pub last_iteration: usize,
    pub budget: &'a mut Budget,
}

impl Simplex {
    /// Iterations of all solves so far.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Hands over the work not yet charged.
    pub fn take_work(&mut self) -> usize {
        /// With more variables the data outgrows the processor's cache, and all work takes half as long again.
        const CACHED_VARIABLES: usize = 50_000;
        let work = std::mem::take(&mut self.work) + std::mem::take(&mut self.factors.inverse.work);
        if self.variables.len() > CACHED_VARIABLES { work + work / 2 } else { work }
    }

    /// Forgets the concessions of the last solve.
    pub fn begin_solve(&mut self) {
        self.pivot_tolerance = PIVOT_TOLERANCE;
        (self.troubles, self.has_restarted) = (0, false);
        while let Some(variable) = self.excused.pop() {
            self.reset_tolerance(variable);
        }
    }

    /// Goes on from the present vertex.
    pub fn solve(&mut self, limits: &mut Limits) -> LpStatus {
        self.solve_lengths.begin_solve();
        let status = self.alternate(limits);
        if status != LpStatus::Failed || std::mem::replace(&mut self.has_restarted, true) {
            return status;
        }
        self.start_from_bounds();
        self.doubt_factors();
        self.troubles = 0;
        self.alternate(limits)
    }

    fn alternate(&mut self, limits: &mut Limits) -> LpStatus {
        self.bring_in_rewritten_rows(limits.budget);
        if std::mem::take(&mut self.stale.cost)
            && self.keeps_feasible_vertex(limits.budget)
            && let End::Stop(status) = self.run_primal(limits)
        {
            return status;
        }
        for _ in 0..MAX_ROUNDS {
            if let End::Stop(status) = self.run_dual(limits) {
                return status;
            }
            if !self.is_shifted {
                return LpStatus::Optimal;
            }
            self.remove_shifts();
            if let End::Stop(status) = self.run_primal(limits) {
                return status;
            }
        }
        match self.run_dual(limits) {
            End::Stop(status) => status,
            End::Done => LpStatus::Optimal,
        }
    }

    /// After a change of cost: whether the vertex is still feasible, so that the primal method can go on from it.
    fn keeps_feasible_vertex(&mut self, budget: &mut Budget) -> bool {
        self.recompute(budget);
        self.settle(false);
        self.stale.sides = true;
        self.most_violated().is_none()
    }

    /// Charges the work so far, and says whether the solve must end.
    fn must_stop(&mut self, limits: &mut Limits, phase_start: usize) -> Option<End> {
        limits.budget.spend(self.take_work());
        // Several times what a sound solve needs.
        let hopeless = self.iterations - phase_start > 1000 + 10 * self.variables.len();
        if hopeless || self.troubles > MAX_TROUBLES || !self.objective.is_finite() {
            Some(End::Stop(LpStatus::Failed))
        } else if self.iterations >= limits.last_iteration || limits.budget.exhausted() {
            Some(End::Stop(LpStatus::Limit))
        } else {
            None
        }
    }

    /// After a claim of infeasibility that did not stand the check: prepares another try, if one is left.
    pub fn doubt_infeasibility(&mut self) -> bool {
        /// A shortfall of this many tolerances that cannot be proved is put down to rounding.
        const EXCUSABLE: f64 = 100.0;
        const LEAST_PIVOT: f64 = 1e-13;
        self.troubles += 1;
        let (index, shortfall) = self.blocked;
        let variable = &mut self.variables[index];
        if !self.factors.are_fresh() {
            self.doubt_factors();
        } else if shortfall < EXCUSABLE * PRIMAL_FEASIBILITY.absolute.max(f64::EPSILON * variable.value.abs())
            && !self.excused.contains(&index)
        {
            variable.tolerance = (2.0 * shortfall) as f32;
            self.excused.push(index);
        } else if self.pivot_tolerance > LEAST_PIVOT {
            self.pivot_tolerance = LEAST_PIVOT;
        } else {
            return false;
        }
        self.troubles < MAX_TROUBLES
    }

    /// The original value of one scaled unit of each column, then of each row.
    pub fn units(&self) -> &[f64] {
        &self.units
    }

    /// The original value of one scaled unit of the objective.
    pub fn objective_unit(&self) -> f64 {
        self.objective_unit
    }

    /// Whether a variable is free to move: it has no slot.
    pub fn is_basic(&self, variable: usize) -> bool {
        self.variables[variable].slot == NONE
    }
}
