//! Clique cuts, from a greedy search for heavy cliques in the conflict graph.

use super::clique_table::{CliqueTable, Literal};
use super::vertex::NEAR;
use crate::base::budget::Budget;
use crate::proof::cut_pool::{Cut, Scope};

/// A clique must weigh this much over one.
const LEAST_VIOLATION: f64 = 0.02;

/// Grows a clique from each literal of a `fractional` column that is in no cut yet, heaviest neighbour first.
pub fn separate(table: &CliqueTable, fractional: &[usize], point: &[f64], budget: &mut Budget) -> Vec<Cut> {
    let mut cuts = Vec::new();
    let heaviest_first = |left: &Literal, right: &Literal| right.value(point).total_cmp(&left.value(point));
    let mut seeds: Vec<Literal> = fractional
        .iter()
        .flat_map(|&column| [true, false].map(|is_one| Literal::new(column, is_one)))
        .filter(|&literal| table.contains(literal))
        .collect();
    seeds.sort_by(heaviest_first);
    budget.spend(40 * seeds.len() + 2 * point.len());
    let mut is_covered = vec![false; 2 * point.len()];
    // For each literal, the last of the numbered visits that reached it.
    let (mut seen, mut visit) = (vec![0_u32; 2 * point.len()], 0);
    let mut neighbours = Vec::new();
    for seed in seeds {
        if is_covered[seed.index()] || budget.exhausted() {
            continue;
        }
        visit += 1;
        neighbours.clear();
        table.visit_neighbours(seed, budget, |other| {
            if std::mem::replace(&mut seen[other.index()], visit) != visit {
                neighbours.push(other);
            }
        });
        // Literals of no weight come last, where they only strengthen the cut.
        let (mut candidates, idle): (Vec<Literal>, Vec<Literal>) =
            neighbours.iter().partition(|other: &&Literal| other.value(point) > NEAR);
        candidates.sort_by(heaviest_first);
        budget.spend(100 + 20 * candidates.len() + 4 * idle.len());
        candidates.extend(idle);
        let (mut clique, mut weight) = (vec![seed], seed.value(point));
        let within_reach = |candidates: &[Literal]| {
            candidates.iter().map(|other| other.value(point)).take_while(|&value| value > NEAR).sum::<f64>()
        };
        while let Some(&next) =
            candidates.first().filter(|_| weight + within_reach(&candidates) > 1.0 + LEAST_VIOLATION)
        {
            clique.push(next);
            weight += next.value(point);
            visit += 1;
            table.visit_neighbours(next, budget, |other| seen[other.index()] = visit);
            budget.spend(20 + 3 * candidates.len());
            candidates.retain(|other| seen[other.index()] == visit && other.column() != next.column());
        }
        if weight > 1.0 + LEAST_VIOLATION {
            clique.iter().for_each(|literal| is_covered[literal.index()] = true);
            cuts.push(inequality(&clique));
        }
    }
    cuts
}

fn inequality(clique: &[Literal]) -> Cut {
    let entry = |literal: &Literal| (literal.column(), if literal.is_one() { 1.0 } else { -1.0 });
    let negated = clique.iter().filter(|literal| !literal.is_one()).count();
    Cut { entries: clique.iter().map(entry).collect(), upper: 1.0 - negated as f64, scope: Scope::Integral }
}
