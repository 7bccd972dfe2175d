//! Placeholders for parts that are not written yet. Each finds nothing and proves nothing.
#![allow(dead_code)]
use crate::{budget::Budget, host::Host, problem::Problem};
use std::sync::Arc;
pub enum Effort {
    Proof,
    Heuristic,
}
#[derive(Clone, Copy, PartialEq)]
pub enum TreeStatus {
    Paused,
    Closed,
    Stuck,
}
pub struct Tree;
impl Tree {
    pub fn new(_: Arc<Problem>, _: Effort, _: u64, _: &mut Budget) -> Self {
        Self
    }
    pub fn run(&mut self, _: &mut dyn Host, _: &mut Budget) -> TreeStatus {
        TreeStatus::Stuck
    }
    pub fn bound(&self) -> Result<f64, String> {
        Err("there is no tree".into())
    }
    pub fn relaxed_point(&self) -> Option<&[f64]> {
        None
    }
}
pub fn is_convex(_: &Problem) -> bool {
    false
}
