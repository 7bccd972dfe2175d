//! Flow covers (Padberg, Van Roy and Wolsey, 1985; Gu, Nemhauser and Savelsbergh, 1999).
//!
//! A lifted flow cover is a lifted cover of the knapsack that is left once the right flows are measured from their
//! variable upper bounds. This file chooses those flows. Any choice gives a valid cut, so no error is tracked here.

use super::combination::Equation;
use super::cover;
use super::knapsack::RESIDUE;
use super::vertex::{NEAR, Vertex};
use crate::base::budget::Budget;

/// A term that is at most `capacity` times a switch. A binary is its own switch.
struct Arc {
    column: usize,
    is_inflow: bool,
    capacity: f64,
    flow: f64,
    switch: f64,
}

/// For `sign` times the equation as a single-node flow set: the columns to measure from their variable upper bounds,
/// in rising order. `None` if there is no cover, or no fixed charge in it.
pub fn switched_flows(
    equation: &Equation,
    sign: f64,
    vertex: &Vertex,
    budget: &mut Budget,
) -> Option<Vec<usize>> {
    let support = &equation.columns.support;
    budget.spend(10 + 3 * support.len());
    let is_fractional = |value: f64| (NEAR..1.0 - NEAR).contains(&value);
    support
        .iter()
        .find(|&&index| vertex.columns[index].switch.is_some_and(|own| is_fractional(own.value)))?;
    budget.spend(100 + 30 * support.len());
    let (mut arcs, mut room) = (Vec::new(), sign * equation.columns.side.value);
    for &index in support {
        let (column, weight) = (&vertex.columns[index], sign * equation.columns.get(index).value);
        let (closed, capacity, switch) = match column.switch {
            _ if weight.abs() < RESIDUE => continue,
            Some(switch) if switch.value < 1.0 + NEAR => (switch.closed, switch.capacity, switch.value),
            _ if column.integer && column.upper - column.lower == 1.0 => {
                (column.lower, 1.0, column.value - column.lower)
            }
            _ => {
                let is_low = column.value - column.lower <= column.upper - column.value;
                room -= weight * if is_low { column.lower } else { column.upper };
                continue;
            }
        };
        let (capacity, flow) = (weight.abs() * capacity, weight.abs() * (column.value - closed));
        room += f64::from(weight < 0.0) * capacity - weight * closed;
        arcs.push(Arc { column: index, is_inflow: weight > 0.0, capacity, flow, switch });
    }
    let as_item = |arc: &Arc| (if arc.is_inflow { arc.switch } else { 1.0 - arc.switch }, arc.capacity);
    let last = cover::choose(&mut arcs, room + NEAR, as_item)?;
    let excess = arcs[..=last].iter().map(|arc| arc.capacity).sum::<f64>() - room;
    let is_switched = |(place, arc): &(usize, &Arc)| match (arc.is_inflow, *place <= last) {
        (true, true) | (false, false) => true,
        (true, false) => arc.flow > (arc.capacity - excess) * arc.switch + NEAR,
        (false, true) => arc.capacity.min(excess) * arc.switch <= arc.flow + NEAR,
    };
    let mut columns: Vec<usize> =
        arcs.iter().enumerate().filter(is_switched).map(|(_, arc)| arc.column).collect();
    columns.sort_unstable();
    Some(columns)
}
