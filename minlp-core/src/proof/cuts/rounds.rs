//! One round of cuts: the families, and the equations that each starts from.

use super::aggregation::Aggregation;
use super::combination::{Combination, Equation};
use super::flow_path::{self, FlowPath};
use super::implications::Implications;
use super::knapsack::{Knapsack, RESIDUE, Rounded, nearest_variable_bound};
use super::vertex::{NEAR, Vertex};
use super::{cliques, cover, flow_cover, mir, select};
use crate::base::budget::Budget;
use crate::numerics::lp::Lp;
use crate::proof::cut_pool::Cut;

/// A cut that is nearer than this to the vertex moves no bound enough to pay for its row.
const LEAST_EFFICACY: f64 = 1e-4;
/// A family's round ends after this many paths in a row that give no cut.
const MAX_FAILURES: usize = 30;
/// A tableau row with this many times the entries that a cut may have seldom gives one that is short enough.
const DENSE_TABLEAU_ROW: usize = 2;
/// Tableau rows rounded in one round, the most fractional first.
const MAX_TABLEAU_ROWS: usize = 50;
/// Rows in a path that is rounded: longer ones seldom give a cut that a tableau row does not.
const MAX_PATH: usize = 6;
/// Rows in a path for a flow cover.
const MAX_FLOW_COVER_PATH: usize = 3;
/// Rows in a flow path, which costs little for each: about the periods that one lot may serve.
const MAX_FLOW_PATH: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    ImpliedBound,
    Clique,
    FlowPath,
    FlowCover,
    /// MIR cuts and lifted covers, from paths of tight rows.
    Mir,
    /// The same from rows of the tableau (Gomory, 1960).
    Gomory,
}

impl Family {
    /// The cheapest first, each with its name in the statistics.
    pub const ALL: [(Self, &'static str); 6] = [
        (Self::ImpliedBound, "implied_bound"),
        (Self::Clique, "clique"),
        (Self::FlowPath, "flow_path"),
        (Self::FlowCover, "flow_cover"),
        (Self::Mir, "mir_cover"),
        (Self::Gomory, "gomory"),
    ];
}

#[derive(Clone, Debug, Default)]
pub struct IntegerCuts {
    pub implications: Implications,
    /// The program's first rows, this many, are not cuts.
    model_rows: usize,
    vertex: Vertex,
    aggregation: Aggregation,
    equation: Equation,
    scratch: Combination,
    knapsack: Knapsack,
    flow_path: FlowPath,
    rounded: Rounded,
    found: Vec<Cut>,
    found_in_round: usize,
    /// For each family, the row at which its next round starts, so that rounds which are cut short take turns.
    next_rows: [usize; Family::ALL.len()],
}

impl IntegerCuts {
    /// For programs with these integer columns, whose first `model_rows` rows are not cuts.
    pub fn new(integer: Vec<bool>, model_rows: usize) -> Self {
        let columns = integer.len();
        Self {
            model_rows,
            vertex: Vertex::new(integer),
            equation: Equation::new(columns),
            scratch: Combination::new(columns),
            ..Self::default()
        }
    }

    /// Begins a round, after an optimal solve. Its cuts hold on all integral points of the program as it stands.
    pub fn read_vertex(&mut self, lp: &Lp, budget: &mut Budget) {
        self.vertex.read(lp, &self.implications.bounds, budget);
        self.aggregation.read(lp, self.model_rows, &self.vertex, budget);
        self.found_in_round = 0;
    }

    /// Whether the family is worth its work in this round. The dear ones wait while the cheap ones find a cut for each
    /// fractional column.
    pub fn needs(&self, family: Family) -> bool {
        let is_cheap = matches!(family, Family::ImpliedBound | Family::Clique | Family::FlowPath);
        self.vertex.fractional.len() > if is_cheap { 0 } else { self.found_in_round }
    }

    /// Cuts that the vertex violates. The program must be as it was read.
    pub fn separate(&mut self, family: Family, lp: &mut Lp, budget: &mut Budget) -> Vec<Cut> {
        let point = lp.primal();
        match family {
            Family::ImpliedBound => {
                budget.spend(4 * self.implications.bounds.len());
                let violated = self.implications.bounds.iter().filter(|bound| bound.slack(point) < -NEAR);
                self.found.extend(violated.map(|bound| bound.cut()));
            }
            Family::Clique => {
                self.found =
                    cliques::separate(&self.implications.cliques, &self.vertex.fractional, point, budget);
            }
            Family::FlowPath | Family::FlowCover | Family::Mir => self.follow_paths(family, lp, budget),
            Family::Gomory => self.round_tableau_rows(lp, budget),
        }
        self.found.retain(|cut| cut.efficacy(lp.primal()) > LEAST_EFFICACY);
        self.found_in_round += self.found.len();
        std::mem::take(&mut self.found)
    }

    /// Rounds both inequalities of the equation. Says whether that gave a cut.
    fn round_equation(&mut self, family: Family, lp: &Lp, budget: &mut Budget) -> bool {
        let before = self.found.len();
        for sign in [1.0, -1.0] {
            let Self { equation, vertex, knapsack, scratch, .. } = self;
            let switched = match family {
                Family::FlowCover => match flow_cover::switched_flows(equation, sign, vertex, budget) {
                    None => continue,
                    switched => switched,
                },
                _ => None,
            };
            let substitution = |column: usize, weight| match &switched {
                Some(switched) => {
                    vertex.columns[column].above.filter(|_| switched.binary_search(&column).is_ok())
                }
                None => nearest_variable_bound(&vertex.columns[column], weight),
            };
            budget.spend(60 + 25 * equation.len());
            if knapsack.relax(equation, sign, substitution, lp, vertex, scratch) {
                self.rounded.efficacy = LEAST_EFFICACY;
                if family != Family::Gomory {
                    cover::improve(knapsack, &mut self.rounded, budget);
                }
                mir::improve(knapsack, &mut self.rounded, budget);
                self.keep_rounded(lp, budget);
            }
        }
        self.found.len() > before
    }

    fn keep_rounded(&mut self, lp: &Lp, budget: &mut Budget) {
        if self.rounded.efficacy > LEAST_EFFICACY {
            let cut = self.rounded.in_columns(&self.equation, lp, &self.vertex, &mut self.scratch, budget);
            self.found.extend(cut.filter(|cut| cut.efficacy(lp.primal()) > LEAST_EFFICACY));
        }
    }

    fn round_tableau_rows(&mut self, lp: &mut Lp, budget: &mut Budget) {
        let mut columns = self.vertex.fractional.clone();
        let fractionality = |column: usize| (lp.primal()[column] - lp.primal()[column].round()).abs();
        columns.retain(|&column| lp.is_basic(column));
        columns.sort_by(|&left, &right| fractionality(right).total_cmp(&fractionality(left)));
        let mut multipliers = Vec::new();
        for column in columns.into_iter().take(MAX_TABLEAU_ROWS) {
            if budget.exhausted() {
                return;
            }
            lp.tableau_multipliers(column, &mut multipliers, budget);
            multipliers.retain(|&(row, multiplier)| {
                !self.vertex.rows[row].usable || multiplier.abs() * self.vertex.rows[row].scale > RESIDUE
            });
            if multipliers.len() > 1 && multipliers.iter().all(|&(row, _)| self.vertex.rows[row].usable) {
                self.equation.clear();
                for &(row, multiplier) in &multipliers {
                    self.equation.add_row(row, multiplier, lp, &self.vertex);
                    budget.spend(10 + 5 * lp.row(row).len());
                }
                let columns = &self.equation.columns;
                let entries = columns
                    .support
                    .iter()
                    .filter(|&&column| columns.get(column).value.abs() > RESIDUE)
                    .count();
                if entries <= DENSE_TABLEAU_ROW * select::longest(lp.column_count()) {
                    self.round_equation(Family::Gomory, lp, budget);
                }
            }
        }
    }

    fn follow_paths(&mut self, family: Family, lp: &Lp, budget: &mut Budget) {
        let mut starts = self.aggregation.starts.clone();
        if family != Family::Mir {
            let has_switches = self.vertex.columns.iter().any(|column| column.switch.is_some());
            starts.retain(|&row| has_switches && row < self.model_rows);
        }
        let first = starts.partition_point(|&row| row < self.next_rows[family as usize]);
        starts.rotate_left(first);
        // On a long model the rows of one kind lie together, so a run of failures says nothing of the rest.
        let most_failures = if lp.column_count() > select::MANY_COLUMNS { usize::MAX } else { MAX_FAILURES };
        let mut failures = 0;
        for start in starts {
            let before = self.found.len();
            if budget.exhausted() || failures > most_failures {
                self.next_rows[family as usize] = start;
                return;
            }
            let multiplier = 1.0 / self.vertex.rows[start].scale;
            if family == Family::FlowPath {
                // A power of two keeps the sums of whole coefficients exact.
                let unit = multiplier.log2().round().exp2();
                [unit, -unit]
                    .into_iter()
                    .for_each(|multiplier| self.follow_flow((start, multiplier), lp, budget));
            } else {
                self.round_path(family, (start, multiplier), lp, budget);
            }
            failures = if self.found.len() > before { 0 } else { failures + 1 };
        }
    }

    /// Adds rows that take out continuous columns far from their bounds, until a cut is found.
    fn round_path(&mut self, family: Family, start: (usize, f64), lp: &Lp, budget: &mut Budget) {
        let (longest, rows) = if family == Family::Mir {
            (MAX_PATH, usize::MAX)
        } else {
            (MAX_FLOW_COVER_PATH, self.model_rows)
        };
        self.equation.clear();
        let mut next = Some(start);
        while let Some((row, multiplier)) = next {
            self.equation.add_row(row, multiplier, lp, &self.vertex);
            budget.spend(30 + 10 * self.equation.len());
            if self.round_equation(family, lp, budget) || self.equation.rows.len() == longest {
                return;
            }
            next = self
                .aggregation
                .next(&self.equation, rows, &self.vertex, |column, weight| weight.abs() * column.depth());
        }
    }

    /// Follows the largest outflow from row to row, and keeps the best cut on the way.
    fn follow_flow(&mut self, start: (usize, f64), lp: &Lp, budget: &mut Budget) {
        let Self { equation, vertex, flow_path, rounded, .. } = self;
        equation.clear();
        flow_path.clear();
        rounded.efficacy = LEAST_EFFICACY;
        let mut next = Some(start);
        while let Some((row, multiplier)) = next.filter(|_| equation.rows.len() < MAX_FLOW_PATH) {
            equation.add_row(row, multiplier, lp, vertex);
            budget.spend(30 + 8 * equation.len());
            if !flow_path.extend(equation, lp, vertex, budget) {
                break;
            }
            flow_path.improve(rounded, budget);
            next = self.aggregation.next(equation, self.model_rows, vertex, flow_path::outflow);
        }
        self.keep_rounded(lp, budget);
    }
}
