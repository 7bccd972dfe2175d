//! Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011), for integer and spatial splits alike.
//!
//! If a node's symmetries map one variable to others, then any solution with one of them in the upper range has a twin
//! with the first there. So the lower child takes the lower range for all of them.

use super::candidate::Candidate;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::statistics::ComponentKind;
use crate::base::work_limits::SYMMETRY_DETECTION;
use crate::model::symmetry::{Group, Permutation, detect};
use crate::proof::convexity::lifted;
use crate::proof::tree::domain::Path;
use crate::proof::tree::workspace::Workspace;

const NAME: &str = "symmetry";

#[derive(Clone)]
pub struct OrbitalBranching {
    group: Group,
    /// The range that splits alone have left each variable.
    decided: Vec<Interval>,
}

/// Whether `member` maps each of the first so many columns to one with the same range.
fn keeps(
    member: &Permutation,
    variables: usize,
    range: impl Fn(usize) -> Interval,
    budget: &mut Budget,
) -> bool {
    let mut work = 5;
    let pairs = member.iter().take_while(|pair| (pair.0 as usize) < variables);
    let is_kept = pairs.inspect(|_| work += 2).all(|&(a, b)| range(a as usize) == range(b as usize));
    budget.spend(work);
    is_kept
}

impl OrbitalBranching {
    /// `None` if no symmetry is found.
    pub fn new(workspace: &Workspace, budget: &mut Budget) -> Option<Self> {
        // The workspace's own graph is rewritten, and the factors of a quadratic hide its symmetry.
        let graph = lifted(&workspace.problem);
        let allowance = SYMMETRY_DETECTION.for_size(graph.size());
        let group = budget.tally(ComponentKind::Propagator, NAME, |budget| {
            budget.granting(allowance, |budget| detect(&graph, budget))
        })?;
        Some(Self { group, decided: vec![Interval::ALL; graph.variable_count] })
    }

    /// The other variables that get the candidate's lower range, in the node at the end of `path`.
    pub fn twins(
        &mut self,
        candidate: &Candidate,
        path: &Path,
        workspace: &mut Workspace,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let Self { group, decided } = self;
        let variables = decided.len();
        if candidate.column >= variables || !group.moves(candidate.column) {
            return Vec::new();
        }
        budget.tally(ComponentKind::Propagator, NAME, |budget| {
            decided.fill(Interval::ALL);
            budget.spend(variables);
            let mut is_on_variables = true;
            path.for_each_decision(|column, range| {
                budget.spend(15);
                match decided.get_mut(column) {
                    Some(own) => *own = own.intersect(range),
                    None => is_on_variables = false,
                }
            });
            if !is_on_variables {
                return Vec::new();
            }
            // Both boxes hold just the node's solutions that beat the cutoff, so it is enough to keep either.
            let keeps_node = |member: &Permutation, budget: &mut Budget| {
                keeps(member, variables, |variable| decided[variable], budget)
                    || keeps(member, variables, |variable| workspace.domain.bounds(variable), budget)
            };
            let orbit = group.orbit(candidate.column, keeps_node, budget);
            workspace.follow_known_to_twin(group, &orbit);
            budget.note_found(ComponentKind::Propagator, orbit.len() - 1);
            orbit[1..].iter().map(|reached| reached.point).collect()
        })
    }
}
