//! Cuts from integrality, in the root's cut loop. Each family proposes some, and the best of all join the program.

use super::separator::{Separator, Stage};
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::base::work_limits::{INTEGER_CUT_ROUND, ROOT_PROBING};
use crate::proof::cut_pool::Cut;
use crate::proof::cuts::{self, Family, Implications, IntegerCuts};
use crate::proof::tree::workspace::Workspace;

const PROBING: &str = "implications";

#[derive(Clone, Default)]
pub struct Integers {
    finder: Option<IntegerCuts>,
    proposed: Vec<Cut>,
}

impl Separator for Integers {
    fn name(&self) -> &'static str {
        "cut_selection"
    }

    fn is_due(&mut self, stage: Stage, _: &Workspace, _: &Budget) -> bool {
        matches!(stage, Stage::CutLoop { .. })
    }

    fn prepare(&mut self, stage: Stage, workspace: &mut Workspace, budget: &mut Budget) {
        let Workspace { graph, relaxation, .. } = workspace;
        let is_whole =
            |column: usize| column < graph.column_count() && graph.integer[column] && !graph.optional[column];
        let finder = self.finder.get_or_insert_with(|| {
            IntegerCuts::new((0..relaxation.lp.column_count()).map(is_whole).collect(), relaxation.model_rows)
        });
        if stage == (Stage::CutLoop { is_first_round: true }) {
            finder.implications = probe(workspace, budget);
        }
        finder.read_vertex(&workspace.relaxation.lp, budget);
        let allowance = INTEGER_CUT_ROUND.for_size(workspace.graph.size());
        for (family, name) in Family::ALL {
            if finder.needs(family) {
                budget.tally(ComponentKind::Separator, name, |budget| {
                    let lp = &mut workspace.relaxation.lp;
                    let cuts = budget.granting(allowance, |budget| finder.separate(family, lp, budget));
                    workspace.wanted().inspect(|known| known.check_cuts(name, &cuts));
                    budget.note_found(ComponentKind::Separator, cuts.len());
                    self.proposed.extend(cuts);
                });
            }
        }
    }

    fn separate(&mut self, _: Stage, workspace: &mut Workspace, budget: &mut Budget) -> Vec<Cut> {
        cuts::best(std::mem::take(&mut self.proposed), &workspace.point, budget)
    }
}

fn probe(workspace: &mut Workspace, budget: &mut Budget) -> Implications {
    let Workspace { graph, relaxation, domain, .. } = workspace;
    let found = budget.tally(ComponentKind::Propagator, PROBING, |budget| {
        let found = budget.granting(ROOT_PROBING.for_size(graph.size()), |budget| {
            Implications::find(graph, &relaxation.lp, relaxation.model_rows, domain, budget)
        });
        budget.note_found(ComponentKind::Propagator, found.count);
        found
    });
    workspace.wanted().inspect(|known| known.check_domain(PROBING, &workspace.domain));
    found
}
