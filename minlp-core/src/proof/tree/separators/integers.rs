//! Gomory, MIR and cover cuts, in the root's cut loop.

use super::separator::{Separator, Stage};
use crate::base::budget::Budget;
use crate::base::work_limits::INTEGER_CUT_ROUND;
use crate::proof::cut_pool::Cut;
use crate::proof::cuts::IntegerCuts;
use crate::proof::tree::workspace::Workspace;

#[derive(Default)]
pub struct Integers(Option<IntegerCuts>);

impl Separator for Integers {
    fn name(&self) -> &'static str {
        "gomory_mir_cover"
    }

    fn is_due(&mut self, stage: Stage, _: &Workspace, _: &Budget) -> bool {
        stage == Stage::CutLoop
    }

    fn separate(
        &mut self,
        _: Stage,
        Workspace { graph, relaxation, .. }: &mut Workspace,
        budget: &mut Budget,
    ) -> Vec<Cut> {
        let is_whole =
            |column: usize| column < graph.column_count() && graph.integer[column] && !graph.optional[column];
        let cuts = self.0.get_or_insert_with(|| {
            IntegerCuts::new((0..relaxation.lp.column_count()).map(is_whole).collect())
        });
        budget.granting(INTEGER_CUT_ROUND.for_size(graph.size()), |budget| {
            cuts.separate(&mut relaxation.lp, budget)
        })
    }
}
