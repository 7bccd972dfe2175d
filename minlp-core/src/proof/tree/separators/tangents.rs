//! Outer approximation: tangents to convex terms, which hold in the whole tree (Duran and Grossmann, 1986).

use super::separator::{Separator, Stage, add_cuts};
use crate::base::budget::Budget;
use crate::proof::cut_pool::Cut;
use crate::proof::relax::Target;
use crate::proof::tree::workspace::Workspace;

/// As a last resort each cut is multiplied by this, since the simplex method holds a row with larger numbers more
/// tightly. It goes no further than by about this factor.
const FINE_MAGNIFICATION: f64 = 64.0;

#[derive(Clone, Default)]
pub struct Tangents<'a> {
    /// Where they touch, if not at the point that they cut off.
    near: Option<&'a [f64]>,
}

impl Separator for Tangents<'_> {
    fn name(&self) -> &'static str {
        "tangents"
    }

    fn is_due(&mut self, stage: Stage, workspace: &Workspace, _: &Budget) -> bool {
        matches!(stage, Stage::Node { .. } | Stage::LastResort { .. })
            && workspace.relaxation.has_convex_terms()
    }

    fn separate(&mut self, stage: Stage, workspace: &mut Workspace, budget: &mut Budget) -> Vec<Cut> {
        let (share, magnification) = match stage {
            Stage::Node { violation, .. } => (violation, 1.0),
            Stage::LastResort { violation } => (violation, FINE_MAGNIFICATION),
            Stage::StalledRoot { .. } | Stage::CutLoop { .. } => return Vec::new(),
        };
        let point = &workspace.point;
        workspace.relaxation.tangents(
            self.near.unwrap_or(point),
            Target { point, share, magnification },
            budget,
        )
    }
}

/// Adds the tangents, at `near` or at the point, that the point misses by the share `violation`. Says if there are any.
pub fn add_tangents(
    workspace: &mut Workspace,
    near: Option<&[f64]>,
    violation: f64,
    budget: &mut Budget,
) -> bool {
    add_cuts(&mut Tangents { near }, Stage::Node { is_root: false, violation }, workspace, budget) > 0
}
