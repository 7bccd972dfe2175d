//! The trees that can search a whole problem, behind one face.

use std::sync::Arc;

use super::division::Holder;
use super::restart::RestartingTree;
use super::settings::{Part, Settings};
use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::penalty::{ExactLoop, LoopSettings};
use crate::proof::binary_expansion::ExpandedTree;
use crate::proof::tree::{Effort, Tree, TreeStatus};
use crate::solution_store::SolutionStore;

pub(super) enum Engine {
    Tree(Box<RestartingTree>),
    ExpandedTree(Box<ExpandedTree>),
    ExactPenalty(Box<ExactLoop>),
}

impl Engine {
    pub fn new(
        problem: &Arc<Problem>,
        settings: &Settings,
        has_all_rows: bool,
        seed: u64,
        budget: &mut Budget,
    ) -> Self {
        if settings.is_exact_penalty {
            let Settings { penalty, tolerance, .. } = *settings;
            let settings = LoopSettings { penalty, tolerance, grows_tree: settings.uses(Part::Tree), seed };
            Self::ExactPenalty(Box::new(ExactLoop::new(problem, settings, budget)))
        } else {
            let tree = Tree::new(Arc::clone(problem), Effort::Proof, seed, budget);
            Self::Tree(Box::new(RestartingTree::new(if has_all_rows { tree.using_symmetry() } else { tree })))
        }
    }

    pub fn run(
        &mut self,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> (TreeStatus, Result<f64, String>) {
        match self {
            Self::Tree(own) => (own.run(store, budget), own.tree.bound()),
            Self::ExpandedTree(expanded) => (expanded.run(store, budget), expanded.tree.bound()),
            Self::ExactPenalty(exact) => (exact.run(store, budget), exact.bound()),
        }
    }

    pub fn relaxed_point(&self) -> Option<Vec<f64>> {
        match self {
            Self::Tree(own) => own.relaxed_point(),
            _ => self.tree()?.relaxed_point().map(<[f64]>::to_vec),
        }
    }

    pub fn tree(&self) -> Option<&Tree> {
        match self {
            Self::Tree(own) => Some(&own.tree),
            Self::ExpandedTree(expanded) => Some(&expanded.tree),
            Self::ExactPenalty(exact) => exact.tree(),
        }
    }
}

impl Holder for Engine {
    type Tree = Tree;

    fn divisible(&self) -> Option<&Tree> {
        self.tree().filter(|_| !matches!(self, Self::ExactPenalty(_)))
    }

    fn divisible_mut(&mut self) -> Option<&mut Tree> {
        match self {
            Self::Tree(own) => Some(&mut own.tree),
            Self::ExpandedTree(expanded) => Some(&mut expanded.tree),
            Self::ExactPenalty(_) => None,
        }
    }

    fn into_divisible(self) -> Option<Tree> {
        match self {
            Self::Tree(own) => Some(own.tree),
            Self::ExpandedTree(expanded) => Some(expanded.tree),
            Self::ExactPenalty(_) => None,
        }
    }

    fn with_tree(&self, tree: Tree) -> Option<Self> {
        match self {
            Self::Tree(own) => Some(Self::Tree(Box::new(own.with_tree(tree)))),
            Self::ExpandedTree(expanded) => Some(Self::ExpandedTree(Box::new(expanded.with_tree(tree)))),
            Self::ExactPenalty(_) => None,
        }
    }
}
