//! Exchange search, for assignments whose objective counts resources: bins, colours or a makespan.
//!
//! Such an objective is flat, so no small move leads to a better point. This takes a resource away from the incumbent,
//! and repairs the rows two at a time, by sharing out anew what is assigned to them.

use fastrand::Rng;

use super::heuristic::{Heuristic, Workspace};
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::search::store::Store;
use crate::search::structure::cardinality;
use crate::solution_store::SolutionStore;

/// With a smaller share of the variables in choices, those that stay fixed decide too much.
const LEAST_ASSIGNED_SHARE: f64 = 0.7;
/// Every subset of this many shifts is tried in one step.
const MOST_SHIFTS: usize = 8;
/// The steps of one attempt, for each choice: several times what a packing with no room to spare takes.
const STEPS_PER_CHOICE: usize = 1_000;
/// After this many attempts on one cutoff, there is probably no point under it.
const HOPEFUL_ATTEMPTS: u32 = 2;
/// Violations this near to each other differ by rounding alone.
const TIE: f64 = 1e-9;

/// Takes a choice from its first member to its second.
type Shift = (usize, usize);

struct RowState {
    terms: Vec<(usize, f64)>,
    lower: f64,
    upper: f64,
    value: f64,
    /// One over its typical coefficient.
    weight: f64,
}

impl RowState {
    #[inline]
    fn violation(&self) -> f64 {
        let miss = if self.value < self.lower { self.lower - self.value } else { self.value - self.upper };
        if miss > 0.0 { self.weight * miss } else { 0.0 }
    }
}

pub struct ExchangeSearch {
    /// Sets of binaries of which just one is 1.
    choices: Vec<Vec<usize>>,
    choice_of: Vec<Option<usize>>,
    /// The other rows, and each variable's terms in them.
    rows: Vec<RowState>,
    columns: Vec<Vec<(usize, f64)>>,
    point: Vec<f64>,
    /// The member of each choice that is 1.
    chosen: Vec<usize>,
    violated: Vec<usize>,
    steps_left: usize,
    /// How many have been begun to beat `cutoff`.
    attempts: u32,
    cutoff: f64,
    work: usize,
}

impl ExchangeSearch {
    /// `None` unless the problem is linear, and mostly choices that cost nothing themselves.
    pub(super) fn new(Store { problem, tolerance, .. }: &Store) -> Option<Self> {
        let count = problem.variables.len();
        if !problem.functions().all(|sum| sum.is_linear()) || problem.objective.linear.is_empty() {
            return None;
        }
        let (mut choices, mut choice_of, mut others) = (Vec::new(), vec![None; count], Vec::new());
        for row in &problem.rows {
            let members = row.body.linear.iter().map(|term| term.0);
            if cardinality(problem, row) == Some(1) && members.clone().all(|own| choice_of[own].is_none()) {
                members.clone().for_each(|member| choice_of[member] = Some(choices.len()));
                choices.push(members.collect());
            } else {
                others.push(row);
            }
        }
        if (choice_of.iter().flatten().count() as f64) < LEAST_ASSIGNED_SHARE * count as f64
            || problem.objective.linear.iter().any(|term| choice_of[term.0].is_some())
        {
            return None;
        }
        let (mut rows, mut columns) = (Vec::new(), vec![Vec::new(); count]);
        for row in others {
            let terms = row.body.linear.clone();
            terms.iter().for_each(|&(variable, weight)| columns[variable].push((rows.len(), weight)));
            let weight = terms.len() as f64 / row.body.weights().map(f64::abs).sum::<f64>();
            let lower = row.lower - row.body.constant - tolerance / 2.0;
            let upper = row.upper - row.body.constant + tolerance / 2.0;
            rows.push(RowState { terms, lower, upper, value: 0.0, weight });
        }
        Some(Self {
            chosen: vec![0; choices.len()],
            choices,
            choice_of,
            rows,
            columns,
            point: Vec::new(),
            violated: Vec::new(),
            steps_left: 0,
            attempts: 0,
            cutoff: f64::INFINITY,
            work: 0,
        })
    }

    /// Starts from `incumbent`, with variables of the objective moved at random until that is under the cutoff.
    fn begin_attempt(&mut self, problem: &Problem, incumbent: &[f64], rng: &mut Rng) {
        incumbent.clone_into(&mut self.point);
        let mut excess = problem.values_at(incumbent).of(&problem.objective) - self.cutoff;
        let mut costs = problem.objective.linear.clone();
        rng.shuffle(&mut costs);
        for (index, cost) in costs {
            let (variable, old) = (problem.variables[index], self.point[index]);
            let distance = excess.max(0.0) / cost.abs();
            let distance = if variable.integer { distance.ceil() } else { distance };
            self.point[index] = variable.clamp(old - distance * cost.signum());
            excess += cost * (self.point[index] - old);
        }
        for (index, choice) in self.choice_of.iter().enumerate().filter(|pair| self.point[pair.0] == 1.0) {
            choice.inspect(|&choice| self.chosen[choice] = index);
        }
        for row in &mut self.rows {
            row.value = row.terms.iter().map(|&(variable, weight)| weight * self.point[variable]).sum();
        }
        self.list_violated();
        (self.steps_left, self.attempts) = (STEPS_PER_CHOICE * self.choices.len(), self.attempts + 1);
        self.work += 6 * problem.size();
    }

    /// Returns the change in the violation.
    #[inline]
    fn shift(&mut self, (from, to): Shift) -> f64 {
        let mut change = 0.0;
        self.choice_of[to].inspect(|&choice| self.chosen[choice] = to);
        for (variable, step) in [(from, -1.0), (to, 1.0)] {
            self.point[variable] += step;
            for &(row, weight) in &self.columns[variable] {
                let row = &mut self.rows[row];
                let old = row.violation();
                row.value += step * weight;
                change += row.violation() - old;
            }
            self.work += 6 + 5 * self.columns[variable].len();
        }
        change
    }

    /// A row that is violated or not, and one that some choice in it could move to.
    fn pick_rows(&self, rng: &mut Rng) -> Option<[usize; 2]> {
        let row_of = |variable: usize, rng: &mut Rng| rng.choice(&self.columns[variable]).map(|term| term.0);
        // Exchanges among rows that hold open new ways for those that do not.
        let first =
            if rng.bool() { *rng.choice(&self.violated)? } else { row_of(*rng.choice(&self.chosen)?, rng)? };
        let choice = self.choice_of[rng.choice(&self.rows[first].terms)?.0]?;
        let second = row_of(*rng.choice(&self.choices[choice])?, rng)?;
        (first != second).then_some([first, second])
    }

    /// The shifts from either row to the other.
    fn shifts_between(&mut self, rows: [usize; 2]) -> Vec<Shift> {
        let mut shifts = Vec::new();
        for [from, to] in [rows, [rows[1], rows[0]]].map(|pair| pair.map(|row| &self.rows[row].terms)) {
            for &(variable, _) in from.iter().filter(|term| self.point[term.0] == 1.0) {
                let Some(choice) = self.choice_of[variable] else { continue };
                let target =
                    to.iter().find(|term| term.0 != variable && self.choice_of[term.0] == Some(choice));
                shifts.extend(target.map(|term| (variable, term.0)));
                self.work += to.len();
            }
            self.work += 20 + from.len();
        }
        shifts.sort_unstable();
        shifts.dedup_by_key(|shift| shift.0);
        shifts
    }

    /// Makes the best subset of `shifts`, unless that adds to the violation. They are tried in a Gray code.
    fn make_best(&mut self, shifts: &[Shift], rng: &mut Rng) {
        let all = (1_u32 << shifts.len()) - 1;
        let (mut made, mut change) = (0, 0.0);
        let (mut best, mut least, mut ties) = (0, 0.0, 0);
        for count in 1..=all {
            change += self.toggle(shifts, count.trailing_zeros(), &mut made);
            let is_renaming = made == all && all > 1 && change.abs() <= TIE;
            if change < least - TIE {
                (best, least, ties) = (made, change, 1);
            } else if change <= least + TIE && !is_renaming {
                ties += 1;
                best = if rng.u32(..ties) == 0 { made } else { best };
            }
        }
        while made != best {
            self.toggle(shifts, (made ^ best).trailing_zeros(), &mut made);
        }
        if best != 0 {
            self.list_violated();
        }
    }

    /// Makes or takes back the shift at `place`, and notes that in the bits of `made`.
    fn toggle(&mut self, shifts: &[Shift], place: u32, made: &mut u32) -> f64 {
        let (from, to) = shifts[place as usize];
        *made ^= 1 << place;
        self.shift(if *made >> place & 1 == 1 { (from, to) } else { (to, from) })
    }

    fn list_violated(&mut self) {
        self.violated.clear();
        self.violated.extend((0..self.rows.len()).filter(|&row| self.rows[row].violation() > 0.0));
        self.work += 2 * self.rows.len();
    }
}

impl Heuristic for ExchangeSearch {
    fn weight(&self, workspace: &Workspace) -> f64 {
        match self.attempts {
            _ if !workspace.has_solution() => 0.0,
            ..=HOPEFUL_ATTEMPTS => 1.0,
            _ => 0.2,
        }
    }

    fn run(&mut self, Workspace { store, rng, .. }: &mut Workspace, budget: &mut Budget) {
        while !budget.exhausted() {
            if store.cutoff() < self.cutoff {
                (self.cutoff, self.steps_left, self.attempts) = (store.cutoff(), 0, 0);
            }
            if self.steps_left == 0 {
                let Some(incumbent) = store.incumbent() else { return };
                self.begin_attempt(&store.problem, incumbent, rng);
            }
            self.steps_left -= 1;
            if self.violated.is_empty() {
                store.offer(&self.point, budget);
                self.steps_left = 0;
            } else if let Some(rows) = self.pick_rows(rng) {
                let mut shifts = self.shifts_between(rows);
                rng.shuffle(&mut shifts);
                shifts.truncate(MOST_SHIFTS);
                self.make_best(&shifts, rng);
            }
            budget.spend(80 + std::mem::take(&mut self.work));
        }
    }
}
