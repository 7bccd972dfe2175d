//! Lagrangian decomposition: a bound for a long model, as the sum of the bounds of its blocks.
//!
//! One tree must try every choice of one week with every choice of the next. Here the rows of the linear relaxation are
//! cut into blocks along their axis, and each block gets a tree of its own, with a copy of the columns that it shares.
//! Any split of a column's cost among its copies gives a bound, and the one by the duals starts from that of the
//! relaxation. Once most blocks are solved, neighbours are joined.

mod block;
mod partition;
#[cfg(test)]
mod tests;
mod turns;

use block::{Block, BlockTree};
pub(super) use turns::Blocks;

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::work_limits::BLOCK_TREE;
use crate::model::problem::Problem;
use crate::numerics::lp::LpStatus;
use crate::proof::convexity::Structure;
use crate::proof::relax::{Relaxation, Target};
use crate::solution_store::SolutionStore;

/// A model that makes fewer blocks than this is as well off with one tree. Uneven ends may leave half as many.
const FEWEST_BLOCKS: usize = 12;
/// The integers of a first block: few enough for its tree to close.
const FIRST_INTEGERS: usize = 60;
/// This many blocks tell what the others will gain.
const TELLING_BLOCKS: usize = 3;
/// With more copies of a column than this on average, the model has no axis to be cut along.
const MOST_COPIES: f64 = 1.8;
/// The blocks get no tangents of their own, so the relaxation gets up to this many rounds of them.
const TANGENT_ROUNDS: u32 = 6;
const TANGENT_VIOLATION: f64 = 1e-4;
/// The share of the gap that the blocks together may leave open.
const OPEN_SHARE: f64 = 0.05;
/// Neighbours are joined once this share of the blocks is solved.
const SOLVED_SHARE: f64 = 0.7;
/// A block's allowance of work grows by this factor with each pass.
const EFFORT_GROWTH: f64 = 2.5;

struct Decomposition {
    relaxation: Relaxation,
    tangent_rounds: u32,
    /// Empty until the relaxation is solved.
    blocks: Vec<Block>,
    /// What the objective has beside the blocks' costs.
    constant: f64,
    /// The variables at the best points of their blocks. Where two blocks meet, it may break rows.
    point: Vec<f64>,
    /// The block at work.
    next: usize,
    tree: Option<BlockTree>,
    effort: f64,
    /// The best so far, and at the start of this pass.
    bound: f64,
    bound_before_pass: f64,
    pub is_over: bool,
    seed: u64,
}

impl Decomposition {
    pub fn new(problem: &Problem, incumbent: &[f64], seed: u64, budget: &mut Budget) -> Option<Self> {
        let integers = problem.variables.iter().filter(|variable| variable.integer).count();
        // No bound is claimed for a model that calls a user's function.
        if integers < FEWEST_BLOCKS * FIRST_INTEGERS
            || problem.elements.iter().any(|own| own.kernel.is_opaque())
        {
            return None;
        }
        let (structure, mut fbbt) = Structure::of(problem, budget).ok()?;
        let mut relaxation = Relaxation::new(structure, &mut fbbt, budget);
        relaxation.add_tangents_at(incumbent.to_vec(), budget);
        Some(Self {
            relaxation,
            tangent_rounds: 0,
            blocks: Vec::new(),
            constant: 0.0,
            point: incumbent.to_vec(),
            next: 0,
            tree: None,
            effort: 1.0,
            bound: f64::NEG_INFINITY,
            bound_before_pass: f64::NEG_INFINITY,
            is_over: false,
            seed,
        })
    }

    /// Works until the budget is exhausted, and returns a bound on the objective.
    pub fn run(&mut self, store: &dyn SolutionStore, budget: &mut Budget) -> f64 {
        while !self.is_over && !budget.exhausted() {
            if self.blocks.is_empty() {
                self.solve_relaxation(budget);
            } else if self.next < self.blocks.len() {
                self.solve_block(store, budget);
            } else {
                self.begin_pass();
            }
        }
        self.bound
    }

    /// Whether a pass over all blocks has yet to end, so that the bound says nothing of what they can do.
    pub fn is_in_first_pass(&self) -> bool {
        self.blocks.is_empty() || self.blocks.iter().any(|block| block.bound == f64::NEG_INFINITY)
    }

    /// In the first pass: the bound that it would end with, if the other blocks gained as much as those so far.
    pub fn outlook(&self) -> f64 {
        let point = self.relaxation.lp.primal();
        let gain =
            |block: &Block| block.bound - block.costs.iter().map(|cost| cost.1 * point[cost.0]).sum::<f64>();
        let mean_gain = self.blocks[..self.next].iter().map(gain).sum::<f64>() / self.next as f64;
        if self.next < TELLING_BLOCKS {
            f64::INFINITY
        } else {
            self.bound_before_pass + mean_gain * self.blocks.len() as f64
        }
    }

    fn solve_relaxation(&mut self, budget: &mut Budget) {
        let relaxation = &mut self.relaxation;
        match relaxation.lp.solve(f64::INFINITY, usize::MAX, budget) {
            LpStatus::Optimal => {}
            status => return self.is_over = status != LpStatus::Limit,
        }
        let point = relaxation.lp.primal();
        let target = Target { point, share: TANGENT_VIOLATION, magnification: 1.0 };
        let cuts = relaxation.tangents(point, target, budget);
        self.tangent_rounds += 1;
        if !cuts.is_empty() && self.tangent_rounds <= TANGENT_ROUNDS {
            return relaxation.pool.add(&mut relaxation.lp, &cuts);
        }
        self.bound_before_pass = relaxation.lp.objective() + relaxation.offset();
        (self.blocks, self.constant) = partition::split(relaxation, FIRST_INTEGERS, budget);
        let copies: usize = self.blocks.iter().map(|block| block.costs.len()).sum();
        let is_entangled = copies as f64 > MOST_COPIES * relaxation.lp.column_count() as f64;
        self.is_over = self.blocks.len() < FEWEST_BLOCKS / 2 || is_entangled || !self.constant.is_finite();
    }

    fn solve_block(&mut self, store: &dyn SolutionStore, budget: &mut Budget) {
        let gap = (store.cutoff() - self.bound_before_pass).max(0.0);
        let (least_gain, block) = (OPEN_SHARE * gap / self.blocks.len() as f64, &mut self.blocks[self.next]);
        if !block.is_solved {
            let tree = self.tree.get_or_insert_with(|| {
                BlockTree::new(block, &self.relaxation, store.incumbent(), least_gain, self.seed, budget)
            });
            let allowance = (self.effort * BLOCK_TREE.for_size(tree.size()) as f64) as u64;
            let is_over = tree.run(block, allowance, budget);
            for (cost, &value) in
                block.costs.iter().zip(tree.best_point().filter(|_| is_over).unwrap_or_default())
            {
                self.point.get_mut(cost.0).into_iter().for_each(|own| *own = value);
            }
            self.is_over = is_over && block.bound == f64::NEG_INFINITY;
            let bounds = self.blocks.iter().map(|block| block.bound);
            self.bound = self.bound.max(lower_sum(bounds.chain([self.constant])));
            if !is_over {
                return;
            }
        }
        (self.next, self.tree) = (self.next + 1, None);
    }

    fn begin_pass(&mut self) {
        let solved = self.blocks.iter().filter(|block| block.is_solved).count();
        (self.next, self.bound_before_pass, self.effort) = (0, self.bound, EFFORT_GROWTH * self.effort);
        if solved as f64 >= SOLVED_SHARE * self.blocks.len() as f64 {
            self.blocks = self.blocks.chunks(2).map(Block::joined).collect();
            self.is_over = self.blocks.len() == 1;
        }
    }
}

/// The sum, rounded down.
fn lower_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let add = |total: f64, term: f64| {
        let is_finite = total.is_finite() && term.is_finite();
        if is_finite { (Interval::point(total) + Interval::point(term)).lower } else { f64::NEG_INFINITY }
    };
    terms.fold(0.0, add)
}
