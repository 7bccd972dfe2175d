//! Lines under the envelopes of nonconvex terms, which hold within the bounds of one node.

use super::separator::{Separator, Stage};
use crate::base::budget::Budget;
use crate::proof::cut_pool::Cut;
use crate::proof::tree::workspace::Workspace;

#[derive(Clone)]
pub struct Envelopes;

impl Separator for Envelopes {
    fn name(&self) -> &'static str {
        "envelopes"
    }

    fn is_due(&mut self, stage: Stage, workspace: &Workspace, _: &Budget) -> bool {
        matches!(stage, Stage::Node { .. }) && !workspace.relaxation.terms.is_empty()
    }

    fn separate(&mut self, _: Stage, workspace: &mut Workspace, budget: &mut Budget) -> Vec<Cut> {
        workspace.relaxation.envelope_cuts(&workspace.point, &workspace.domain, budget)
    }
}
