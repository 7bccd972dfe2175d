//! Each episode shakes a good point by annealing, then takes the best move that is not tabu, again and again.
//! A row's weight rises while it is violated and all weights fall while none is, so the walk follows the edge of the
//! feasible set.

use fastrand::Rng;

use super::landscape::Landscape;
use super::moves::{Move, Moves};
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::solution_store::SolutionStore;

/// The most variables that one step looks at, so that a step stays short on a large model.
const SCAN_WIDTH: usize = 2000;
/// An episode ends after this many steps for each variable without a better point.
const PATIENCE: usize = 8;
/// Once solutions come, more episodes pay better than long ones: patience is halved up to this often.
const PATIENCE_HALVINGS: u32 = 5;
/// The factors on the weight of a violated row, and on all weights at a feasible point, at each step.
const WEIGHT_RISE: f64 = 1.2;
const WEIGHT_FALL: f64 = 0.9;
/// Weights stay within this factor of their first value, or the objective would drown in rounding error.
const WEIGHT_RANGE: f64 = 1e6;
/// Annealing makes from one to this many doublings of [`FEWEST_SWEEPS`] passes over the variables.
const SWEEP_DOUBLINGS: u32 = 7;
const FEWEST_SWEEPS: usize = 8;

pub(super) struct Tabu {
    landscape: Landscape,
    moves: Moves,
    rng: Rng,
    /// The step until which each variable may not move.
    tabu_until: Vec<usize>,
    step: usize,
    /// Sweeps of annealing left, and the temperature with its factor for each sweep.
    sweeps_left: usize,
    temperature: f64,
    cooling: f64,
    tenure: usize,
    /// The step at which the episode ends unless it finds a better point.
    last_step: usize,
    episodes: u32,
    /// The episode's best feasible point and its objective.
    best: Option<(Vec<f64>, f64)>,
    least_violated: usize,
    typical_weight: f64,
    has_continuous: bool,
    has_been_feasible: bool,
    /// The episode ends after this many steps without a better point.
    patience: usize,
}

impl Tabu {
    pub fn new(problem: &Problem, tolerance: f64, mut rng: Rng, budget: &mut Budget) -> Self {
        let (mut landscape, moves) = (Landscape::new(problem, tolerance / 2.0), Moves::new(problem));
        let mut start = problem.start();
        moves.round(&mut start, &mut rng);
        landscape.reset(&start);
        budget.spend(std::mem::take(&mut landscape.work));
        let mut tabu = Self {
            landscape,
            moves,
            rng,
            tabu_until: vec![0; start.len()],
            step: 0,
            sweeps_left: 0,
            temperature: 0.0,
            cooling: 1.0,
            tenure: 0,
            last_step: 0,
            episodes: 0,
            best: None,
            least_violated: usize::MAX,
            typical_weight: 1.0,
            has_been_feasible: false,
            patience: 0,
            has_continuous: problem.variables.iter().any(|variable| !variable.integer),
        };
        tabu.choose_first_weights(problem);
        tabu
    }

    /// Whether it is young, or has reached the feasible set.
    pub fn is_promising(&self) -> bool {
        self.has_been_feasible || self.episodes <= 2
    }

    /// Goes on until the allowance is spent.
    pub fn run(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) {
        while !budget.exhausted() {
            if self.sweeps_left > 0 {
                self.anneal();
            } else if self.step < self.last_step {
                self.take_step();
            } else {
                self.hand_in(store, budget);
                self.begin_episode(store);
            }
            budget.spend(20 + 2 * std::mem::take(&mut self.landscape.work));
        }
        if let Some((point, objective)) = &self.best
            && *objective < store.cutoff()
        {
            store.offer(point, budget);
        }
    }

    /// Prices a typical step's violation of each row like a typical step's change of the objective.
    fn choose_first_weights(&mut self, problem: &Problem) {
        self.landscape.reweigh(|_| 0.0);
        self.typical_weight = self.typical_change();
        let scale = |row: &crate::model::problem::Row| {
            row.body.weights().map(f64::abs).sum::<f64>() / row.body.term_count() as f64
        };
        let mut weights = problem.rows.iter().map(|row| self.typical_weight / scale(row));
        self.landscape.reweigh(|_| weights.next().unwrap_or(1.0));
    }

    /// The median size of a random move's change in height.
    fn typical_change(&mut self) -> f64 {
        const SAMPLES: usize = 31;
        let height = self.landscape.height();
        let mut changes = Vec::with_capacity(SAMPLES);
        for _ in 0..SAMPLES {
            let variable = self.rng.usize(..self.moves.variable_count());
            if let Some(candidate) = self.moves.random(variable, self.landscape.point(), &mut self.rng) {
                changes.push((self.height_after(candidate) - height).abs());
            }
        }
        changes.retain(|change| change.is_normal());
        changes.sort_by(f64::total_cmp);
        changes.get(changes.len() / 2).copied().unwrap_or(self.typical_weight)
    }

    #[inline]
    fn height_after(&mut self, Move { first, second }: Move) -> f64 {
        let old = self.landscape.point()[first.0];
        let Some(second) = second else { return self.landscape.height_after(first.0, first.1 - old) };
        self.landscape.set(first.0, first.1);
        let height = self.landscape.height_after(second.0, second.1 - self.landscape.point()[second.0]);
        self.landscape.set(first.0, old);
        height
    }

    fn hand_in(&mut self, store: &mut dyn SolutionStore, budget: &mut Budget) {
        match self.best.take() {
            Some((point, _)) if self.has_continuous => drop(store.solve_sub_nlp(&point, budget)),
            Some((point, objective)) if objective < store.cutoff() => drop(store.offer(&point, budget)),
            None if self.has_continuous && self.episodes > 0 => {
                drop(store.solve_sub_nlp(self.landscape.point(), budget))
            }
            _ => {}
        }
    }

    fn begin_episode(&mut self, store: &dyn SolutionStore) {
        let own = self.landscape.point();
        let mut start = store.incumbent().filter(|_| self.rng.bool()).unwrap_or(own).to_vec();
        self.moves.round(&mut start, &mut self.rng);
        self.landscape.reset(&start);
        // The first episodes are short, so that an easy model is done with soon.
        self.sweeps_left =
            FEWEST_SWEEPS << self.rng.u32((self.episodes / 2).min(3)..=self.episodes.min(SWEEP_DOUBLINGS));
        let typical = self.typical_change();
        let coldest = 0.03 * typical;
        self.temperature = (0.08 + 0.4 * self.rng.f64()) * typical;
        self.cooling = (coldest / self.temperature).powf(1.0 / self.sweeps_left as f64);
        let longest_tenure = (start.len() as f64 / 4.0).max(2.0);
        self.tenure = longest_tenure.powf(0.3 + 0.7 * self.rng.f64()) as usize;
        let longest_patience = PATIENCE * start.len().clamp(8, 200);
        self.patience = if self.has_been_feasible || self.landscape.is_feasible() {
            (longest_patience >> self.rng.u32(1..=PATIENCE_HALVINGS)).max(8)
        } else {
            longest_patience
        };
        self.least_violated = usize::MAX;
        self.extend_episode();
        self.episodes += 1;
    }

    fn extend_episode(&mut self) {
        self.last_step = self.step + self.patience;
    }

    /// One pass of random moves, each taken by Metropolis' rule.
    fn anneal(&mut self) {
        /// A rise of more than this many temperatures is never taken, which saves drawing for it.
        const HOPELESS: f64 = 12.0;
        for variable in 0..self.moves.variable_count() {
            let Some(candidate) = self.moves.random(variable, self.landscape.point(), &mut self.rng) else {
                continue;
            };
            let height = self.landscape.height();
            let rise = (self.height_after(candidate) - height) / self.temperature;
            if rise <= 0.0 || height.is_infinite() || (rise < HOPELESS && self.rng.f64() < (-rise).exp()) {
                candidate.make(&mut self.landscape);
            }
        }
        self.landscape.work += 8 * self.moves.variable_count();
        self.temperature *= self.cooling;
        self.sweeps_left -= 1;
        self.review();
    }

    fn take_step(&mut self) {
        self.step += 1;
        let count = self.moves.variable_count();
        // A tabu move is allowed where it beats the episode's best.
        let record =
            self.best.as_ref().map_or(f64::NEG_INFINITY, |best| best.1 - 1e-9 * (1.0 + best.1.abs()));
        let mut chosen: (Option<Move>, f64) = (None, f64::INFINITY);
        // Ties go to the first move seen, so the scan begins at a random place.
        let first = self.rng.usize(..count);
        for variable in (first..count).chain(0..first).take(SCAN_WIDTH) {
            self.moves.scan(variable, &mut self.landscape, &mut self.rng, |candidate, height| {
                if height < chosen.1
                    && (height < record
                        || candidate.changes().all(|change| self.tabu_until[change.0] < self.step))
                {
                    chosen = (Some(candidate), height);
                }
            });
        }
        if let Some(candidate) =
            chosen.0.or_else(|| self.moves.random(first, self.landscape.point(), &mut self.rng))
        {
            candidate.make(&mut self.landscape);
            // Of a swap only the variable that was switched off is held, or a small group would be frozen.
            self.tabu_until[candidate.first.0] =
                self.step + self.tenure / 2 + self.rng.usize(1..=self.tenure.max(2));
        }
        self.review();
    }

    /// Records a better point, and moves the weights.
    fn review(&mut self) {
        let (least, most) = (self.typical_weight / WEIGHT_RANGE, self.typical_weight * WEIGHT_RANGE);
        if !self.landscape.is_feasible() {
            self.landscape.reweigh(|row| {
                if row.violation > 0.0 { (row.weight * WEIGHT_RISE).min(most) } else { row.weight }
            });
            if self.landscape.violated_count < self.least_violated {
                self.least_violated = self.landscape.violated_count;
                self.extend_episode();
            }
            return;
        }
        self.has_been_feasible = true;
        self.landscape.reweigh(|row| (row.weight * WEIGHT_FALL).max(least));
        let objective = self.landscape.objective();
        if self.best.as_ref().is_none_or(|best| objective < best.1 - 1e-9 * best.1.abs()) {
            self.best = Some((self.landscape.point().to_vec(), objective));
            self.extend_episode();
        }
    }
}
