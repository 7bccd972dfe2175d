//! The primal heuristics that take turns with the tree.

mod descent;
mod exchange;
mod fix_and_optimize;
mod fix_and_propagate;
mod heuristic;
mod multistart;
mod penalty;
mod relax_and_fix;
mod repair;
mod sweep;
mod tabu;
mod walk;

use heuristic::Heuristic;
pub(super) use heuristic::Workspace;

use super::settings::Part;

pub(super) struct Entry {
    /// Its name in the statistics.
    pub name: &'static str,
    /// What switches it off.
    pub part: Part,
    pub heuristic: Box<dyn Heuristic>,
}

impl Entry {
    /// Whether its turns cannot be cut short, so that it lets the others go first.
    pub fn starts_late(&self) -> bool {
        self.part == Part::Neighbourhoods && self.name != fix_and_propagate::NAME
    }
}

/// In the order of their first turns.
pub(super) fn all(workspace: &Workspace) -> Vec<Entry> {
    let entry = |name, part, heuristic: Box<dyn Heuristic>| Entry { name, part, heuristic };
    let Workspace { store, settings, .. } = workspace;
    let mut entries = vec![
        entry("tabu", Part::Tabu, Box::new(tabu::TabuSearch::new(store))),
        entry("penalty", Part::Penalty, Box::<penalty::PenaltyLoop>::default()),
        entry("alns_descent", Part::Neighbourhoods, Box::new(descent::Descent::new(store, settings))),
        entry("alns_walk", Part::Neighbourhoods, Box::new(walk::Walk::new(store, settings))),
        entry("alns_repair", Part::Neighbourhoods, Box::<repair::Repair>::default()),
        entry("multistart", Part::Restarts, Box::new(multistart::Multistart::new(store))),
        entry("relax_and_fix", Part::Neighbourhoods, Box::new(relax_and_fix::RelaxAndFix::new(workspace))),
        entry(
            "fix_and_optimize",
            Part::Neighbourhoods,
            Box::new(fix_and_optimize::FixAndOptimize::new(store, settings, fix_and_optimize::Aim::Cost)),
        ),
        entry(
            fix_and_propagate::NAME,
            Part::Neighbourhoods,
            Box::<fix_and_propagate::FixAndPropagate>::default(),
        ),
    ];
    entries
        .extend(exchange::ExchangeSearch::new(store).map(|own| entry("exchange", Part::Tabu, Box::new(own))));
    entries
}
