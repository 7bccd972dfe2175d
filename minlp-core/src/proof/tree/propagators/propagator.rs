//! When the tree calls a propagator, and what it tells it.

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Conflict;
use crate::proof::tree::workspace::Workspace;

/// The last optimum of the root's linear program.
#[derive(Clone, Debug)]
pub struct RootSolution {
    /// The values of the variables.
    pub point: Option<Vec<f64>>,
    pub bound: f64,
    /// Each column with a reduced cost, and its bounds then.
    pub reduced_costs: Vec<(usize, f64, Interval)>,
}

impl Default for RootSolution {
    fn default() -> Self {
        Self { point: None, bound: f64::NEG_INFINITY, reduced_costs: Vec::new() }
    }
}

impl RootSolution {
    /// `workspace` must be at the root, just after the solve that gave the safe `bound`.
    pub fn of(workspace: &Workspace, bound: f64) -> Self {
        let Workspace { graph, relaxation, point, .. } = workspace;
        let costs = relaxation.lp.safe_reduced_costs().iter().enumerate().take(graph.column_count());
        let reduced_costs = costs.filter(|pair| *pair.1 != 0.0).map(|(column, &cost)| {
            let (lower, upper) = relaxation.lp.bounds(column);
            (column, cost, Interval::new(lower, upper))
        });
        Self {
            point: Some(point[..graph.variable_count].to_vec()),
            bound,
            reduced_costs: reduced_costs.collect(),
        }
    }
}

/// How far the whole tree has come.
#[derive(Clone, Copy)]
pub struct TreeState<'a> {
    pub root: &'a RootSolution,
    pub nodes: u64,
    /// Of the nodes that wait.
    pub least_bound: &'a dyn Fn() -> f64,
}

/// Each method runs its own work under `Budget::tally`. A conflict between nodes or in a pass closes the tree.
pub trait Propagator: Send + Sync {
    /// At a node that is solved and cut, with the safe `bound`. Returns whether it must be solved again.
    fn at_node(&mut self, _: &mut Workspace, _bound: f64, _: &mut Budget) -> Result<bool, Conflict> {
        Ok(false)
    }

    /// Before the root is split. Returns whether a pass over the root has begun, for which the tree waits.
    fn at_root(&mut self, _: &mut Workspace, _: &RootSolution, _: &mut Budget) -> bool {
        false
    }

    /// Before the next node is opened. It may go back to the root, and returns whether a pass has begun there.
    fn between_nodes(&mut self, _: &mut Workspace, _: TreeState, _: &mut Budget) -> Result<bool, Conflict> {
        Ok(false)
    }

    /// Whether a pass has begun and is not over.
    fn is_in_pass(&self) -> bool {
        false
    }

    /// Goes on with its pass, if it has one. Returns whether the budget ran out first.
    fn continue_pass(&mut self, _: &mut Workspace, _: &mut Budget) -> Result<bool, Conflict> {
        Ok(false)
    }
}
