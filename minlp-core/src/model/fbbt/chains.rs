//! Finds a conflict at the end of a long chain of rows, such as tasks that each wait for the one before.
//!
//! Ordinary propagation takes the rows as they were written and drops small steps, so it may get only a link or two
//! further with each pass. Here every step counts, and the rows are in breadth-first order: one pass inwards and one
//! outwards carry a bound from either end of a chain to the other.

use std::sync::Arc;

use super::Fbbt;
use crate::base::budget::Budget;
use crate::model::graph::Graph;

/// One more than a plain chain needs, for chains that fork and meet again.
const ROUND_TRIPS: usize = 2;
/// A longer row would be a short cut between far parts of a chain, so the order does not follow it.
const LONGEST_LINK: usize = 16;

/// Whether propagation shows that no point meets the rows of `graph`.
pub fn ends_in_conflict(graph: Graph, budget: &mut Budget) -> bool {
    let graph = Arc::new(graph);
    let mut fbbt = Fbbt { worthwhile_share: 0.0, ..Fbbt::on_graph(Arc::clone(&graph)) };
    let order = fbbt.breadth_first();
    for &task in (0..ROUND_TRIPS).flat_map(|_| order.iter().rev().chain(&order)) {
        if fbbt.visit(&graph, task).is_err() {
            return true;
        }
        // Nothing is ever taken back.
        fbbt.changes.clear();
        fbbt.old_rooms.clear();
        budget.spend(std::mem::take(&mut fbbt.work) + 10);
        if budget.interrupted() {
            break;
        }
    }
    false
}

impl Fbbt {
    /// The rows and operators that are queued, which at first are all.
    fn breadth_first(&self) -> Vec<usize> {
        let (graph, mut is_waiting) = (&self.graph, self.queued.clone());
        let mut is_reached = vec![false; graph.column_count()];
        let (mut order, mut next, mut columns) = (Vec::new(), 0, Vec::new());
        is_waiting[graph.objective] = false;
        for &root in &self.queue {
            order.extend(std::mem::take(&mut is_waiting[root]).then_some(root));
            while let Some(&task) = order.get(next) {
                next += 1;
                match task.checked_sub(graph.rows.len()) {
                    Some(column) => columns.extend(graph.operands(column).chain([column])),
                    None if graph.entries(task).len() > LONGEST_LINK => {}
                    None => columns.extend(graph.entries(task).iter().map(|entry| entry.0)),
                }
                for column in
                    columns.drain(..).filter(|&column| !std::mem::replace(&mut is_reached[column], true))
                {
                    order.extend(self.tasks_of(column).filter(|&task| std::mem::take(&mut is_waiting[task])));
                }
            }
        }
        order
    }
}
