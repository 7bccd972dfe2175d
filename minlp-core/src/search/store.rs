//! The solution store of one thread: the good points of the problem that it searches.
//!
//! An offered point is rounded, postsolved and checked on the model as written. Then it joins the pool.

use std::sync::Arc;

use super::findings::Candidate;
use super::pool::Pool;
use super::solutions::Solutions;
use super::sub_nlp::SubNlp;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind::Heuristic;
use crate::model::graph::Graph;
use crate::model::problem::{Label, Problem, Row};
use crate::presolve::Postsolve;
use crate::proof::convexity::{is_convex, lifted};
use crate::solution_store::{SolutionStore, SubNlpResult};

/// In a problem that stands for no model, an objective must fall by this share to count as better.
const LEAST_GAIN: f64 = 0.01;

pub(super) struct Store<'s, 'a> {
    pub problem: Arc<Problem>,
    pub tolerance: f64,
    pub is_convex: bool,
    /// The problem's graph, while `is_convex` is false only for want of a look.
    unjudged: Option<Graph>,
    pub pool: Pool,
    pub sub_nlp: SubNlp,
    /// Where the last sub-NLP ended, while there is no solution.
    pub last_miss: Option<Vec<f64>>,
    /// Of the first solution.
    pub first_finder: Option<&'static str>,
    /// Whether the best point is not yet the end of a local solve.
    best_is_rough: bool,
    /// The linear rows that the model has gained during the search, and `problem` with the first so many of them.
    lazy_rows: Vec<Row>,
    grown: Arc<Problem>,
    /// The work of checking one point.
    check_work: usize,
    /// In a part of another problem: by how much an objective must fall to count as better.
    least_gain: Option<f64>,
    /// The model's solutions and the way to them. `None` for a problem that a heuristic made up for its own use.
    model: Option<(&'s mut Solutions<'a>, &'s Postsolve)>,
}

impl<'s, 'a> Store<'s, 'a> {
    pub fn new(
        problem: Arc<Problem>,
        tolerance: f64,
        mut model: Option<(&'s mut Solutions<'a>, &'s Postsolve)>,
        budget: &mut Budget,
    ) -> Self {
        let graph = lifted(&problem);
        if let Some((solutions, _)) = &mut model {
            solutions.set_step(graph.objective_step());
        }
        let mut store = Self { unjudged: Some(graph), ..Self::of_part(problem, tolerance, false, 0.0) };
        // Only the heuristics ask, and a tree with a head start mostly ends before they begin.
        if model.as_ref().is_none_or(|model| model.0.task.settings.head_start == 0) {
            store.judge_convexity(budget);
        }
        if let Some((solutions, _)) = &model {
            store.check_work = 6 * solutions.task.problem.size() + 500;
        }
        (store.model, store.least_gain) = (model, None);
        store.hear_lazy_rows();
        store
    }

    /// For a part of another problem, where a point must gain `least_gain` to count as better.
    pub fn of_part(problem: Arc<Problem>, tolerance: f64, is_convex: bool, least_gain: f64) -> Self {
        Self {
            lazy_rows: Vec::new(),
            grown: Arc::clone(&problem),
            check_work: 6 * problem.size(),
            problem,
            tolerance,
            is_convex,
            unjudged: None,
            pool: Pool::default(),
            sub_nlp: SubNlp::default(),
            last_miss: None,
            first_finder: None,
            best_is_rough: false,
            least_gain: Some(least_gain),
            model: None,
        }
    }

    /// Settles `is_convex`. Returns whether that has just turned true.
    pub fn judge_convexity(&mut self, budget: &mut Budget) -> bool {
        let is_news = self.unjudged.take().is_some_and(|graph| is_convex(graph, budget));
        self.is_convex |= is_news;
        is_news
    }

    /// Whether the model may gain rows during the search.
    pub fn has_lazy_rows(&self) -> bool {
        self.model.as_ref().is_some_and(|model| model.0.task.lazy.is_some())
    }

    /// The problem with every lazy row so far.
    pub fn grown_problem(&mut self, budget: &mut Budget) -> Arc<Problem> {
        for row in &self.lazy_rows[self.grown.rows.len() - self.problem.rows.len()..] {
            budget.spend(100 + 2 * row.body.term_count());
            let grown = Arc::make_mut(&mut self.grown);
            grown.rows.push(row.clone());
            grown.row_labels.push(Label::Numbered);
        }
        Arc::clone(&self.grown)
    }

    fn hear_lazy_rows(&mut self) {
        let Some((solutions, postsolve)) = &self.model else { return };
        for row in solutions.task.lazy.map(|lazy| lazy.rows_after(self.lazy_rows.len())).unwrap_or_default() {
            self.lazy_rows.push(postsolve.reduce_row(row));
            self.sub_nlp.forget();
        }
    }

    pub fn solutions(&mut self) -> &mut Solutions<'a> {
        self.model.as_mut().expect("a worker's store has a model").0
    }

    pub fn rounded(&self, point: &[f64]) -> Vec<f64> {
        point.iter().zip(&self.problem.variables).map(|(&value, variable)| variable.nearest(value)).collect()
    }

    /// Keeps `point`, which is rounded, if it is feasible, and then returns its objective.
    pub fn enter(
        &mut self,
        point: Vec<f64>,
        finder: Option<&'static str>,
        is_rough: bool,
        budget: &mut Budget,
    ) -> Option<f64> {
        budget.spend(self.check_work);
        let objective = if let Some((solutions, postsolve)) = &mut self.model {
            let unit = solutions.objective_unit();
            let objective = solutions.enter(postsolve.restore(&point), finder, budget);
            self.hear_lazy_rows();
            objective? / unit
        } else {
            Some(self.problem.assess(&point, self.tolerance)).filter(|found| found.feasible)?.objective
        };
        if self.pool.best().is_none() {
            self.first_finder = finder;
        }
        if self.pool.insert(&self.problem, Candidate { point, objective, finder }) {
            self.best_is_rough = is_rough;
        }
        Some(objective)
    }

    /// Like [`SolutionStore::solve_sub_nlp`], even if these integers were tried before.
    pub fn force_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        budget.tally(Heuristic, "sub_nlp", |budget| {
            let grown = self.grown_problem(budget);
            let end = self.sub_nlp.solve(&grown, &self.rounded(point), self.tolerance, budget)?;
            let point = self.rounded(&end);
            let objective = self.enter(point.clone(), budget.running(), false, budget);
            if self.is_convex && objective.is_some() {
                self.sub_nlp.settle_last();
            }
            self.last_miss = self.incumbent().is_none().then(|| point.clone());
            let value =
                objective.unwrap_or_else(|| self.problem.values_at(&point).of(&self.problem.objective));
            Some(SubNlpResult { point, objective: value, feasible: objective.is_some() })
        })
    }

    /// Solves the sub-NLP of the best point, if that came from elsewhere than a local solve.
    pub fn refine_best(&mut self, budget: &mut Budget) {
        let has_continuous = self.problem.variables.iter().any(|variable| !variable.integer);
        if std::mem::take(&mut self.best_is_rough)
            && let Some(best) = self.pool.best().filter(|_| has_continuous && !budget.interrupted())
        {
            self.force_sub_nlp(&best.point.clone(), budget);
        }
    }
}

impl SolutionStore for Store<'_, '_> {
    fn cutoff(&self) -> f64 {
        match &self.model {
            Some((solutions, _)) => solutions.cutoff() / solutions.objective_unit(),
            None => self.clearly_below(self.pool.best_objective().unwrap_or(f64::INFINITY)),
        }
    }

    fn clearly_below(&self, objective: f64) -> f64 {
        let Some((solutions, _)) = &self.model else {
            return self
                .least_gain
                .map_or((1.0 - LEAST_GAIN) * objective - self.tolerance, |gain| objective - gain);
        };
        solutions.clearly_below(objective * solutions.objective_unit()) / solutions.objective_unit()
    }

    fn incumbent(&self) -> Option<&[f64]> {
        self.pool.best().map(|best| &best.point[..])
    }

    fn lazy_rows(&self) -> &[Row] {
        &self.lazy_rows
    }

    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        // With no heuristic at work, the point is one of the tree's linear program.
        budget.tally(Heuristic, "relaxation", |budget| {
            self.enter(self.rounded(point), budget.running(), true, budget)
        })
    }

    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        budget.spend(5 * point.len());
        let is_due = self.sub_nlp.is_due(&self.problem, &self.rounded(point));
        if is_due && !budget.interrupted() { self.force_sub_nlp(point, budget) } else { None }
    }
}
