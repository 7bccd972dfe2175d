//! Residuals: the linear forms that columns stand for, and many squares of them folded into few.

use super::quadratic::factors;
use crate::base::budget::Budget;
use crate::base::math::inexact::Inexact;
use crate::model::graph::{Argument, Definition, Entry, Graph};
use crate::model::problem::Sum;

/// The triangle is held dense, so more variables than this are not folded.
const MOST_FOLDED: usize = 300;
/// The error of an entry of the triangle, as a share of its column's length, for each root of the number of rotations.
const ROTATION_ERROR: f64 = 8.0 * f64::EPSILON;

/// Writes columns in the variables, without those that only name a linear form, as `r` does in `r = y - a * x`.
pub struct LinearForms<'a> {
    graph: &'a Graph,
    naming_rows: Vec<Option<usize>>,
}

impl<'a> LinearForms<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let count = graph.variable_count;
        let constraints = || {
            (0..graph.rows.len()).filter(|&row| graph.rows[row].defines.is_none() && row != graph.objective)
        };
        let is_linear = |&row: &usize| graph.entries(row).last().is_some_and(|entry| entry.0 < count);
        let mut uses = vec![0u32; count];
        constraints()
            .filter(is_linear)
            .flat_map(|row| graph.entries(row))
            .for_each(|entry| uses[entry.0] += 1);
        let mut naming_rows = vec![None; count];
        for row in
            constraints().filter(is_linear).filter(|&row| graph.rows[row].lower == graph.rows[row].upper)
        {
            let mut lone =
                graph.entries(row).iter().filter(|entry| uses[entry.0] == 1 && !graph.integer[entry.0]);
            // Where several are alone in a row, as the shares of a budget are, none is a name for the rest.
            if let (Some(entry), None) = (lone.next(), lone.next()) {
                naming_rows[entry.0] = Some(row);
            }
        }
        Self { graph, naming_rows }
    }

    /// The equality that gives `variable` its value, if it stands in no other linear row.
    pub fn naming_row(&self, variable: usize) -> Option<usize> {
        self.naming_rows[variable]
    }

    /// `None` if it is not linear.
    pub fn of(&self, x: Argument) -> Option<Sum> {
        let outer = match self.graph.definitions[x.column] {
            Definition::Sum(row) => self.graph.form(row) * x.scale + Sum::constant(x.offset),
            _ => x.into(),
        };
        let mut form = Sum { weight_error: outer.weight_error, ..outer.offset().into() };
        for &(column, weight) in &outer.linear {
            let Some(row) = *self.naming_rows.get(column)? else {
                form.linear.push((column, weight));
                continue;
            };
            let mut rest = self.graph.form(row) - Sum::constant(self.graph.rows[row].lower);
            let own = rest.linear.remove(rest.linear.iter().position(|term| term.0 == column)?).1;
            form.add_multiple(&rest, -outer.inexact(weight) / rest.inexact(own));
        }
        Some(form.normalized())
    }
}

/// Squares of a row, as the squares of `bases` and a constant.
pub struct Folded {
    /// The places in the row of the squares that these replace.
    pub places: Vec<usize>,
    pub bases: Vec<Sum>,
    pub constant: Inexact,
}

/// The squared residuals in `sign * entries`, if one square for each variable is much smaller.
///
/// Givens rotations give the Cholesky factor of the Gram matrix without forming that, so nothing cancels: the result
/// is exact for data that is off in its last digits.
pub fn folded(forms: &LinearForms, entries: &[Entry], sign: f64, budget: &mut Budget) -> Option<Folded> {
    let residual = |(place, &(column, weight)): (usize, &Entry)| {
        let (base, _) = factors(forms.graph, column).filter(|(a, b)| a == b && sign * weight > 0.0)?;
        let form = forms.of(base).filter(|form| form.linear.len() > 1)?;
        Some((place, form * (sign * weight).sqrt()))
    };
    let (places, residuals): (Vec<usize>, Vec<Sum>) = entries.iter().enumerate().filter_map(residual).unzip();
    let mut variables: Vec<usize> =
        residuals.iter().flat_map(|form| &form.linear).map(|term| term.0).collect();
    let nonzeros = variables.len();
    variables.sort_unstable();
    variables.dedup();
    let size = variables.len();
    if size > MOST_FOLDED || residuals.len() <= size + 1 || nonzeros < size * (size + 1) {
        return None;
    }
    // The constants are the last column.
    let mut triangle = vec![vec![0.0_f64; size + 1]; size + 1];
    let (mut lengths, mut constant_error) = (vec![0.0_f64; size + 1], 0.0_f64);
    for residual in &residuals {
        let mut row = vec![0.0; size + 1];
        residual.linear.iter().for_each(|term| row[variables.partition_point(|&own| own < term.0)] = term.1);
        row[size] = residual.constant;
        lengths.iter_mut().zip(&row).for_each(|(length, entry)| *length += entry * entry);
        constant_error += residual.constant_error.powi(2);
        for (pivot, kept) in triangle.iter_mut().enumerate() {
            if row[pivot] != 0.0 {
                let norm = kept[pivot].hypot(row[pivot]);
                let (cosine, sine) = (kept[pivot] / norm, row[pivot] / norm);
                for (a, b) in kept[pivot..].iter_mut().zip(&mut row[pivot..]) {
                    (*a, *b) = (cosine * *a + sine * *b, cosine * *b - sine * *a);
                }
            }
        }
        budget.spend(size * (size / 2 + 40));
        (!budget.interrupted()).then_some(())?;
    }
    let share = ROTATION_ERROR * (residuals.len() as f64).sqrt()
        + residuals.iter().map(|form| form.weight_error).fold(0.0, f64::max);
    let errors: Vec<f64> = lengths.iter().map(|length| share * length.sqrt()).collect();
    let offset = |row: &[f64]| Inexact::new(row[size], errors[size] + constant_error.sqrt());
    let mut constant = Inexact::default();
    let mut bases = Vec::new();
    for row in &triangle {
        let terms =
            (0..size).filter(|&own| row[own].abs() > errors[own]).map(|own| (variables[own], row[own]));
        let base = Sum { linear: terms.collect(), weight_error: share, ..offset(row).into() };
        if base.linear.is_empty() {
            constant = constant + offset(row) * offset(row);
        } else {
            bases.push(base);
        }
    }
    lengths.iter().all(|length| length.is_finite()).then_some(Folded { places, bases, constant })
}
