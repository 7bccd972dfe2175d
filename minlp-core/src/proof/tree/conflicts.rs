//! Conflict learning from dual proofs (Witzig, Berthold and Heinz, 2017).
//!
//! The multipliers that close a node sum the rows to one inequality. Without the rows that hold in that node only, it
//! holds in the whole tree, and propagating it closes other nodes with no linear program.

use super::propagators::within_reach;
use super::workspace::Workspace;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::statistics::ComponentKind;
use crate::model::fbbt::Conflict;
use crate::model::graph::Entry;

const NAME: &str = "conflicts";
/// Each node looks through the whole pool, and three times as many closed no more.
const MOST_PROOFS: usize = 100;
/// A proof that rests on the bounds of more columns than these, and this share of all, says little of other nodes.
const FEW_COLUMNS: f64 = 15.0;
const MOST_COLUMN_SHARE: f64 = 0.6;
/// A proof keeps this many integers, the heaviest, whose bounds play no part in closing its own node.
const MOST_SPARE_TERMS: usize = 300;
/// The share of the tree's work that the pool may take for nothing.
const FREE_SHARE: f64 = 0.03;
/// A narrowed integer is taken to save this share of a node.
const WORTH_OF_BOUND: f64 = 0.05;
/// A weight this small beside its terms is zero but for the accuracy of the simplex method.
const NOISE: f64 = 1e-9;

/// `entries * x <= limit`, plus the level of the cutoff if the proof `has_objective`.
#[derive(Clone, Debug)]
struct DualProof {
    entries: Vec<Entry>,
    limit: f64,
    has_objective: bool,
    /// The most that the term of an integer can vary.
    widest: f64,
    last_used: u64,
}

#[derive(Clone, Debug, Default)]
pub struct ConflictPool {
    proofs: Vec<DualProof>,
    /// Counts the calls of `propagate`.
    clock: u64,
    /// For each column: its weight in the proof being made, and the sizes of all that was rounded on the way.
    sums: Vec<(f64, f64)>,
    work: u64,
    closed: u64,
    tightened: u64,
}

/// The least of `weight * x`, for a weight other than zero.
#[inline]
fn least(weight: f64, range: Interval) -> f64 {
    weight * if weight > 0.0 { range.lower } else { range.upper }
}

impl DualProof {
    /// How far the inequality is from its limit with every term at its least, rounded up.
    #[inline]
    fn slack(&self, level: f64, bounds: impl Fn(usize) -> Interval) -> f64 {
        let level = if self.has_objective { level } else { 0.0 };
        let (mut slack, mut size) = (self.limit + level, self.limit.abs() + level.abs());
        for &(column, weight) in &self.entries {
            let term = least(weight, bounds(column));
            (slack, size) = (slack - term, size + term.abs());
        }
        slack + (self.entries.len() + 4) as f64 * f64::EPSILON * size
    }
}

impl ConflictPool {
    /// It may take a small share of the tree's work, and what its finds have saved.
    fn is_affordable(&self, workspace: &Workspace, budget: &Budget) -> bool {
        let saved = (self.closed as f64 + WORTH_OF_BOUND * self.tightened as f64) / self.clock.max(1) as f64;
        (self.work as f64) < (FREE_SHARE + saved) * workspace.work(budget) as f64
    }

    /// Just after a solve whose bound closes the node.
    pub fn learn(&mut self, workspace: &Workspace, budget: &mut Budget) {
        if !self.is_affordable(workspace, budget) {
            return;
        }
        let start = budget.used();
        let proof = budget.tally(ComponentKind::Propagator, NAME, |budget| self.derive(workspace, budget));
        self.work += budget.used() - start;
        let Some(proof) = proof else { return };
        if let Some(known) = workspace.wanted() {
            let level = if proof.has_objective { workspace.cutoff.level } else { 0.0 };
            known.check_row(NAME, &proof.entries, (f64::NEG_INFINITY, proof.limit + level));
        }
        if self.proofs.len() < MOST_PROOFS {
            self.proofs.push(proof);
        } else if let Some(stalest) = self.proofs.iter_mut().min_by_key(|own| own.last_used) {
            *stalest = proof;
        }
    }

    fn derive(&mut self, workspace: &Workspace, budget: &mut Budget) -> Option<DualProof> {
        let Workspace { relaxation, graph, cutoff, .. } = workspace;
        let lp = &relaxation.lp;
        let has_objective = !lp.proves_infeasible();
        self.sums.clear();
        self.sums.extend(lp.cost().iter().map(|&cost| (if has_objective { cost } else { 0.0 }, 0.0)));
        let mut limit = (if has_objective { -relaxation.offset() } else { 0.0 }, 0.0);
        let add = |sum: &mut (f64, f64), term: f64| {
            sum.0 += term;
            sum.1 += term.abs() + sum.0.abs();
        };
        for &(row, multiplier) in lp.proving_multipliers() {
            let (lower, upper) = lp.row_bounds(row);
            let side = if multiplier > 0.0 { lower } else { upper };
            if side.is_finite() && relaxation.holds_everywhere(row) {
                add(&mut limit, -multiplier * side);
                lp.row(row)
                    .iter()
                    .for_each(|&(column, weight)| add(&mut self.sums[column], -multiplier * weight));
                budget.spend(15 + 2 * lp.row(row).len());
            }
        }
        budget.spend(100 + 5 * self.sums.len());
        let here = |column: usize| {
            let (lower, upper) = lp.bounds(column);
            Interval::new(lower, upper).intersect(workspace.root_range(column))
        };
        // The terms that close this node, and those of integers that could help to close another.
        let (mut entries, mut spare) = (Vec::new(), Vec::new());
        for (column, &(sum, rounded)) in self.sums.iter().enumerate().filter(|pair| *pair.1 != (0.0, 0.0)) {
            let (range, error) = (workspace.root_range(column), f64::EPSILON * rounded);
            // The weight is moved past its error, to the side on which the column's bound limits the harm.
            let (weight, bound) = if range.lower.abs() <= range.upper.abs() {
                (sum - error, range.lower)
            } else {
                (sum + error, range.upper)
            };
            if error > 0.0 {
                add(&mut limit, 2.0 * error * bound.abs());
            }
            if weight == 0.0 {
                continue;
            }
            let at_root = least(weight, range);
            let is_noise = weight.abs() <= NOISE * rounded && at_root.is_finite();
            if is_noise || column >= graph.column_count() {
                add(&mut limit, -at_root);
            } else if least(weight, here(column)) > at_root {
                entries.push((column, weight));
            } else if graph.integer[column] && range.width() > 0.0 {
                spare.push((column, weight));
            } else {
                add(&mut limit, -at_root);
            }
        }
        if entries.len() as f64 > FEW_COLUMNS + MOST_COLUMN_SHARE * graph.column_count() as f64 {
            return None;
        }
        let kept = spare.len().min(MOST_SPARE_TERMS);
        if kept < spare.len() {
            spare.select_nth_unstable_by(kept, |a, b| b.1.abs().total_cmp(&a.1.abs()));
        }
        budget.spend(10 * (spare.len() + entries.len()));
        for (column, weight) in spare.drain(kept..) {
            add(&mut limit, -least(weight, workspace.root_range(column)));
        }
        entries.append(&mut spare);
        let integers = entries.iter().filter(|entry| graph.integer[entry.0]);
        let widths = integers.map(|&(column, weight)| weight.abs() * workspace.root_range(column).width());
        let proof = DualProof {
            widest: widths.fold(0.0, f64::max),
            entries,
            limit: limit.0 + f64::EPSILON * limit.1,
            has_objective,
            last_used: self.clock,
        };
        (proof.slack(cutoff.level, here) < 0.0).then_some(proof)
    }

    /// One pass over the pool. Returns whether it has narrowed an integer.
    pub fn propagate(&mut self, workspace: &mut Workspace, budget: &mut Budget) -> Result<bool, Conflict> {
        if self.proofs.is_empty() || !self.is_affordable(workspace, budget) {
            return Ok(false);
        }
        self.clock += 1;
        let (start, earlier) = (budget.used(), self.closed + self.tightened);
        let outcome = budget.tally(ComponentKind::Propagator, NAME, |budget| {
            let outcome = self.visit_all(workspace, budget);
            self.closed += u64::from(outcome.is_err());
            budget.note_found(ComponentKind::Propagator, (self.closed + self.tightened - earlier) as usize);
            outcome
        });
        self.work += budget.used() - start;
        outcome.map(|()| self.closed + self.tightened > earlier)
    }

    fn visit_all(&mut self, workspace: &mut Workspace, budget: &mut Budget) -> Result<(), Conflict> {
        let Workspace { domain, graph, cutoff, .. } = workspace;
        for proof in &mut self.proofs {
            budget.spend(8 + 3 * proof.entries.len() / 2);
            let slack = proof.slack(cutoff.level, |column| domain.bounds(column));
            if slack < 0.0 {
                proof.last_used = self.clock;
                return Err(Conflict);
            }
            if slack < proof.widest {
                budget.spend(proof.entries.len());
                for &(column, weight) in &proof.entries {
                    let old = domain.bounds(column);
                    if weight.abs() * old.width() > slack && graph.integer[column] {
                        let range = within_reach(old, weight, slack);
                        domain.tighten(column, range.lower, range.upper)?;
                        if domain.bounds(column) != old {
                            (proof.last_used, self.tightened) = (self.clock, self.tightened + 1);
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
