//! Choosing the cuts that are worth a row.

use crate::base::budget::Budget;
use crate::proof::cut_pool::Cut;

/// Cuts from one round: more only slow the next solve.
const MAX_CUTS: usize = 200;
/// A large program gets one more for each few columns past so many, up to this factor: far apart, cuts do not slow one
/// another, and a round that reaches only a part of the model gains too little for the loop to go on.
const COLUMNS_PER_CUT: usize = 4;
pub const MANY_COLUMNS: usize = 4_000;
const LARGEST_FACTOR: usize = 15;
/// A cut whose normal has a greater cosine than this with that of a better one adds little to it.
const MAX_COSINE: f64 = 0.8;
/// A cut may have this many entries, and `DENSE_SHARE` of the columns more: dense rows slow every iteration.
const DENSE_BASE: usize = 30;
const DENSE_SHARE: f64 = 0.03;

/// The most entries that a cut may have in a program of this many columns.
pub fn longest(columns: usize) -> usize {
    DENSE_BASE + (DENSE_SHARE * columns as f64) as usize
}

/// The deepest cuts for their length, leaving out those nearly parallel to a better one.
pub fn best(cuts: Vec<Cut>, point: &[f64], budget: &mut Budget) -> Vec<Cut> {
    let longest = longest(point.len());
    let mut ranked: Vec<(f64, Cut)> = cuts
        .into_iter()
        .filter(|cut| cut.entries.len() <= longest)
        .map(|cut| (cut.efficacy(point) / (cut.entries.len() as f64).sqrt(), cut))
        .collect();
    ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
    let most = (MAX_CUTS + point.len().saturating_sub(MANY_COLUMNS) / COLUMNS_PER_CUT)
        .min(LARGEST_FACTOR * MAX_CUTS);
    let mut chosen: Vec<Cut> = Vec::new();
    // The unit normals of the chosen cuts, by column.
    let mut normals: Vec<Vec<(usize, f64)>> = vec![Vec::new(); point.len()];
    let mut cosines = Vec::new();
    for (_, cut) in ranked {
        let norm = cut.norm();
        cosines.clear();
        cosines.resize(chosen.len(), 0.0);
        for &(column, value) in &cut.entries {
            normals[column].iter().for_each(|&(other, unit)| cosines[other] += value * unit);
            budget.spend(10 + normals[column].len());
        }
        if cosines.iter().all(|&cosine| cosine <= MAX_COSINE * norm) {
            cut.entries
                .iter()
                .for_each(|&(column, value)| normals[column].push((chosen.len(), value / norm)));
            chosen.push(cut);
            if chosen.len() == most {
                break;
            }
        }
    }
    chosen
}
