//! Rows that let the highest power of a variable with no bound outweigh its lower ones.
//!
//! Term by term, `x^4 - 3 x^3` has no bound. By Young's inequality `|x|^p <= share * x^n + constant` for any share,
//! and with those rows it has one.

use crate::base::interval::Interval;
use crate::base::math::op::Unary;
use crate::model::graph::{Argument, Definition, Entry, Graph};
use crate::model::problem::Sum;

/// The constant is raised by this factor, which covers all rounding and arguments that are only nearly in proportion.
const MARGIN: f64 = 1.01;
/// Two arguments are in proportion if their zeros agree to this.
const SAME_ZERO: f64 = 1e-14;

#[derive(Clone, Copy)]
struct Power {
    column: usize,
    weight: f64,
    exponent: f64,
    of: Argument,
}

/// Forms that are at most zero at every point, for a row in which `sign * entries` is bounded from above.
pub fn dominance_rows(graph: &Graph, ranges: &[Interval], entries: &[Entry], sign: f64) -> Vec<Sum> {
    let power = |&(column, weight): &Entry| match graph.definitions[column] {
        Definition::Unary(Unary::Power(exponent), of)
            if exponent > 1.0 && !ranges[of.column].is_bounded() && !graph.optional[column] =>
        {
            Some(Power { column, weight: sign * weight, exponent, of })
        }
        _ => None,
    };
    let mut powers: Vec<Power> = entries.iter().filter_map(power).collect();
    powers.sort_by(|a, b| a.of.column.cmp(&b.of.column).then(b.exponent.total_cmp(&a.exponent)));
    let mut rows = Vec::new();
    for polynomial in powers.chunk_by(|a, b| a.of.column == b.of.column) {
        let (leading, lower) = (polynomial[0], &polynomial[1..]);
        let never_negative = |power: &Power| ranges[power.column].lower >= 0.0;
        if leading.weight > 0.0 && never_negative(&leading) {
            let harmful = lower.iter().filter(|power| power.weight < 0.0 || !never_negative(power));
            rows.extend(harmful.filter_map(|&power| outweighed(power, leading, 0.5 / lower.len() as f64)));
        }
    }
    rows
}

/// Says that the term of `lower` takes away no more than `part` of that of `leading`, and a constant.
fn outweighed(lower: Power, leading: Power, part: f64) -> Option<Sum> {
    let (ratio, p, n) = (lower.of.scale / leading.of.scale, lower.exponent, leading.exponent);
    let size = lower.weight.abs() * ratio.abs().powf(p);
    let share = part * leading.weight / size;
    let constant = MARGIN * size * (1.0 - p / n) * (p / (n * share)).powf(p / (n - p));
    let is_in_proportion =
        (lower.of.offset - ratio * leading.of.offset).abs() <= SAME_ZERO * lower.of.offset.abs();
    let linear = vec![(lower.column, -lower.weight), (leading.column, -part * leading.weight)];
    (p < n && is_in_proportion && constant.is_finite()).then(|| Sum { linear, ..Sum::constant(-constant) })
}
