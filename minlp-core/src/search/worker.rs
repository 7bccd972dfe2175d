//! One thread of the search: gives turns to the tree and the heuristics until there is a reason to end.

use std::sync::Arc;

use fastrand::Rng;

use super::bandit::Bandit;
use super::exchange::Port;
use super::findings::{Candidate, Conclusion, Ending};
use super::headway::raise_after_stall;
use super::heuristics::{self, Entry, Workspace};
use super::prover::{Prover, Reports};
use super::settings::Task;
use super::solutions::Solutions;
use super::store::Store;
use super::unbounded::{has_linear_ray, has_ray_from};
use crate::base::budget::Budget;
use crate::base::statistics::{ComponentKind, Statistics};
use crate::base::work_limits::{BEFORE_ALNS, SEARCH_PATIENCE, WHOLE_RUN};
use crate::presolve::Reduced;
use crate::solution_store::SolutionStore;

/// The work so far over the length of a turn. Turns are short at first, so that none keeps an easy model waiting,
/// and later long enough that switching costs nothing.
const WORK_PER_TURN: u64 = 16;
const SHORTEST_TURN: u64 = 300_000;
const LONGEST_TURN: u64 = 20_000_000;
/// A thread that has run out of nodes waits for the end of another's turn, so on several threads the tree's are shorter.
const TREE_TURNS_PER_TURN: u64 = 8;
/// But not under this much for each unit of the problem's size, which each turn passes over.
const LEAST_TURN_PER_NONZERO: u64 = 100;
/// The search has stalled once its work is this many times what found the best point.
const STALL_FACTOR: u64 = 3;
/// With no deadline, the run ends after this much work without a better point while a proof is still possible.
const PROVING_PATIENCE: u64 = 1_200_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Tree,
    /// Its place in the list.
    Heuristic(usize),
}

/// What a thread tells the others between turns.
pub(super) struct Message {
    better_point: Option<Candidate>,
    reports: Option<Reports>,
    /// Only the first thread can change the units.
    misjudged_rows: Vec<(usize, f64)>,
}

pub(super) struct Worker<'s, 'a> {
    /// The first worker owns the root of the tree and decides when the run ends.
    is_first: bool,
    task: Task<'a>,
    reduced: &'s Reduced,
    /// Of the presolved problem.
    size: u64,
    workspace: Workspace<'s, 'a>,
    prover: Prover,
    heuristics: Vec<Entry>,
    bandit: Bandit<Turn>,
    /// The best objective when points were last traded.
    traded_at: f64,
    has_greeted: bool,
    /// The best objective when rays were last looked for.
    rays_tried_at: Option<f64>,
    last_improvement: u64,
    /// Unless it is the first: its statistics in instalments, each with the count of work at its end.
    pub instalments: Vec<(u64, Statistics)>,
}

impl<'s, 'a> Worker<'s, 'a> {
    pub fn new(
        index: usize,
        reduced: &'s Reduced,
        solutions: &'s mut Solutions<'a>,
        budget: &mut Budget,
    ) -> Self {
        let (task, problem) = (solutions.task, &reduced.problem);
        let mut seeds = Rng::with_seed(task.settings.seed);
        let seed = std::iter::repeat_with(|| seeds.u64(..)).nth(index).unwrap_or(0);
        let store = Store::new(
            Arc::clone(problem),
            task.settings.tolerance,
            Some((solutions, &reduced.postsolve)),
            budget,
        );
        let workspace = Workspace::new(store, task.settings, Rng::with_seed(seed));
        let heuristics = heuristics::all(&workspace);
        let mut turns: Vec<Turn> = (0..heuristics.len()).map(Turn::Heuristic).collect();
        // The first heuristic is the one that can give a solution sooner than the tree.
        turns.insert(1, Turn::Tree);
        let mut bandit = Bandit::new(turns.into_iter().map(|turn| (turn, 0.0)));
        for place in (0..heuristics.len()).filter(|&place| heuristics[place].starts_late()) {
            bandit.delay(Turn::Heuristic(place), BEFORE_ALNS.for_size(problem.size()));
        }
        Self {
            is_first: index == 0,
            task,
            reduced,
            size: problem.size() as u64,
            workspace,
            prover: Prover::new(reduced, task, index, seed),
            heuristics,
            bandit,
            traded_at: f64::INFINITY,
            has_greeted: false,
            rays_tried_at: None,
            last_improvement: 0,
            instalments: Vec::new(),
        }
    }

    pub fn run(&mut self, port: &mut Port<Message>, budget: &mut Budget) -> Ending {
        *budget = budget.clone().stopped_by(Arc::clone(&self.workspace.store.solutions().must_end));
        if self.is_first {
            self.try_start(budget);
        }
        loop {
            self.trade(port, budget);
            if self.is_first {
                budget.statistics.work = budget.used();
            }
            self.workspace.store.solutions().report_bound(self.prover.bound.as_ref().ok().copied(), budget);
            if let Some(ending) = self.ending(budget) {
                return ending;
            }
            self.reweigh(budget);
            match self.bandit.next() {
                Some(turn) => self.give(turn, port, budget),
                None if self.is_first && !self.prover.is_growing() => return Ending::WorkDone,
                None => port.idle(budget),
            }
        }
    }

    pub fn conclude(mut self, ending: Ending) -> Conclusion {
        let solutions = self.workspace.store.solutions();
        let best = solutions.best_objective().map(|best| best / solutions.objective_unit());
        let (rounds, bound) = (self.prover.rounds(best), self.prover.bound.clone());
        Conclusion { ending, rounds, bound, record: self.prover.into_record(ending == Ending::Optimal) }
    }

    /// The user's start, or with no integers any start, is solved from before all else.
    fn try_start(&mut self, budget: &mut Budget) {
        let is_given = self.task.problem.variables.iter().any(|variable| variable.start.is_some());
        if is_given || !self.workspace.has_integers {
            let store = &mut self.workspace.store;
            let start = store.rounded(&self.reduced.postsolve.reduce(&self.task.problem.start()));
            budget.tally(ComponentKind::Heuristic, "start", |budget| {
                store.enter(start.clone(), budget.running(), false, budget)
            });
            store.solve_sub_nlp(&start, budget);
        }
    }

    fn trade(&mut self, port: &mut Port<Message>, budget: &mut Budget) {
        budget.spend(300);
        // Each instalment is longer than the last, so they stay few.
        if !self.is_first && self.instalments.last().is_none_or(|last| budget.used() > last.0 + last.0 / 32) {
            self.instalments.push((port.clock(budget.used()), std::mem::take(&mut budget.statistics)));
        }
        if self.threads() > 1 {
            self.exchange_messages(port, budget);
        }
        let store = &mut self.workspace.store;
        if let Some(best) = store.pool.best_objective() {
            if self.traded_at.is_infinite() || best < store.clearly_below(self.traded_at) {
                self.last_improvement = budget.used();
            }
            self.traded_at = best;
        }
    }

    /// How many threads this one reckons with.
    fn threads(&self) -> usize {
        if self.prover.awaits_split() { 1 } else { self.task.settings.threads }
    }

    fn exchange_messages(&mut self, port: &mut Port<Message>, budget: &mut Budget) {
        let store = &mut self.workspace.store;
        let is_greeting = !std::mem::replace(&mut self.has_greeted, true);
        let better_point =
            store.pool.best().filter(|best| is_greeting || best.objective < self.traded_at).cloned();
        let reports = self.prover.report(store.cutoff(), budget);
        let misjudged_rows = store.solutions().misjudged_rows.clone().unwrap_or_default();
        let has_news =
            is_greeting || better_point.is_some() || reports.is_some() || !misjudged_rows.is_empty();
        for letter in
            port.trade(budget.used(), has_news.then_some(Message { better_point, reports, misjudged_rows }))
        {
            let Message { better_point, reports, misjudged_rows } = &*letter.message;
            store.solutions().hear_of_misjudged(misjudged_rows);
            if let Some(Candidate { point, finder, .. }) = better_point.clone() {
                store.enter(point, finder, false, budget);
            }
            self.prover.read(letter.sender, reports.as_ref(), budget);
        }
        self.prover.catch_up(store, budget);
    }

    fn reweigh(&mut self, budget: &mut Budget) {
        let threads = self.threads();
        let Self { workspace, prover, heuristics, .. } = self;
        (workspace.work, workspace.grows_tree) = (budget.used(), prover.has_work());
        workspace.is_stalled = budget.used() > STALL_FACTOR * self.last_improvement;
        let tree_is_alone = prover.is_growing() && budget.used() < workspace.settings.head_start;
        if !tree_is_alone && workspace.store.judge_convexity(budget) {
            *heuristics = heuristics::all(workspace);
        }
        let raise = if workspace.has_solution() && prover.bound.is_ok() {
            raise_after_stall(budget.used(), self.last_improvement, STALL_FACTOR)
        } else {
            1.0
        };
        self.bandit.reweigh(|turn| match turn {
            Turn::Tree => raise * prover.weight(workspace, threads),
            Turn::Heuristic(place) if tree_is_alone || !workspace.settings.uses(heuristics[place].part) => {
                0.0
            }
            Turn::Heuristic(place) => heuristics[place].heuristic.weight(workspace),
        });
    }

    fn give(&mut self, turn: Turn, port: &Port<Message>, budget: &mut Budget) {
        let before = budget.used();
        let mut length = (before / WORK_PER_TURN).clamp(SHORTEST_TURN, LONGEST_TURN);
        if self.threads() > 1 {
            let least = (LEAST_TURN_PER_NONZERO * self.size).clamp(SHORTEST_TURN, length);
            let has_nodes_to_share = turn == Turn::Tree && (!self.is_first || self.prover.is_past_root());
            length = if has_nodes_to_share { (length / TREE_TURNS_PER_TURN).max(least) } else { length };
            port.promise_silence(before + length);
        }
        let workspace = &mut self.workspace;
        let cutoff = workspace.store.cutoff().min(self.traded_at);
        let earlier = self.prover.headway();
        budget.within(length, |budget| match turn {
            Turn::Tree => self.prover.run(workspace, budget),
            Turn::Heuristic(place) => {
                let Entry { name, heuristic, .. } = &mut self.heuristics[place];
                budget.tally(ComponentKind::Heuristic, name, |budget| heuristic.run(workspace, budget));
            }
        });
        workspace.store.refine_best(budget);
        let reward = |best: f64| f64::from(best < cutoff) + self.prover.headway().reward(earlier, best);
        self.bandit.record(
            turn,
            budget.used() - before,
            workspace.store.pool.best_objective().map_or(0.0, reward),
        );
    }

    fn ending(&mut self, budget: &mut Budget) -> Option<Ending> {
        let solutions = self.workspace.store.solutions();
        let has_solution = solutions.best_objective().is_some();
        let reaches_cutoff = |bound: &f64| {
            solutions.to_beat().is_some() && bound * solutions.objective_unit() >= solutions.cutoff()
        };
        // Another thread goes on, so that the first hears all that the proof rests on.
        if self.prover.is_closed() || (self.is_first && self.prover.bound.as_ref().is_ok_and(reaches_cutoff))
        {
            return Some(if has_solution { Ending::Optimal } else { Ending::Infeasible });
        }
        if let Some(ending) = solutions.ending().or(budget.interrupted().then_some(Ending::Interrupted)) {
            return Some(ending);
        }
        // A lazy constraint that is still unknown may cut off any ray.
        if self.is_first && self.task.lazy.is_none() && self.is_unbounded(budget) {
            return Some(Ending::Unbounded);
        }
        let is_tired = self.is_first && !budget.has_deadline() && self.is_tired(budget);
        (is_tired || budget.exhausted()).then_some(Ending::WorkDone)
    }

    fn is_unbounded(&mut self, budget: &mut Budget) -> bool {
        let Store { problem, pool, tolerance, .. } = &self.workspace.store;
        let Some(best) = pool.best().filter(|_| self.prover.lacks_bound()) else { return false };
        let earlier = self.rays_tried_at.replace(best.objective);
        (earlier.is_none() && has_linear_ray(problem, budget))
            || (earlier != Some(best.objective) && has_ray_from(problem, &best.point, *tolerance, budget))
    }

    fn is_tired(&self, budget: &Budget) -> bool {
        let size = self.task.problem.size();
        let most = WHOLE_RUN.for_size(size);
        let ceiling = PROVING_PATIENCE.max(most / 4);
        let may_prove = self.prover.is_growing() && self.prover.bound.is_ok();
        let patience = if may_prove { ceiling } else { SEARCH_PATIENCE.for_size(size).min(ceiling) };
        budget.used() > most.min(self.last_improvement + patience)
    }
}
