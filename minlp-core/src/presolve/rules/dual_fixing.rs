//! Dual fixing: a variable goes to a bound if neither a row nor the objective keeps it from there.

use crate::presolve::Infeasible;
use crate::presolve::round::Round;

pub(super) fn fix_unopposed(round: &mut Round) -> Result<usize, Infeasible> {
    let mut fixed = 0;
    for (index, column) in round.columns().iter().enumerate().filter(|(_, column)| !column.nonlinear) {
        let variable = round.variables[index];
        let value = if column.rows == 0 && column.cost == 0.0 {
            variable.nearest(variable.start.unwrap_or(0.0))
        } else if !column.blocks_fall && column.cost >= 0.0 && variable.lower.is_finite() {
            variable.lower
        } else if !column.blocks_rise && column.cost <= 0.0 && variable.upper.is_finite() {
            variable.upper
        } else {
            continue;
        };
        round.fix(index, value);
        fixed += usize::from(!variable.is_fixed());
    }
    Ok(fixed)
}
