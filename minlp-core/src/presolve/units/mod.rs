//! Finds the units of a model, and writes it in them.
//!
//! The solver's tolerances suit numbers near one. A variable, an intermediate value, a row or an objective that is
//! far from that is multiplied by a power of two, which changes no digit. All else stays as it was written.

mod least_squares;
mod magnitudes;

use std::borrow::Cow;

pub use magnitudes::Estimates;
use magnitudes::{Magnitudes, term_sizes};

use crate::base::budget::Budget;
use crate::base::math::inexact::{Inexact, data_error};
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{
    Builder, FeasibilityTolerance, Kernel, KnownSolution, Label, Problem, Rewriter, Substitute, Sum, Variable,
};

/// A quantity smaller than this is rescaled to about one.
const SMALL: f64 = 1.0 / 64.0;
/// A quantity larger than this is rescaled, but only to `REDUCED`: a large number may still vary by little.
const LARGE: f64 = 512.0;
const REDUCED: f64 = 64.0;
/// An objective whose terms are larger than this is brought down as well.
const LARGE_OBJECTIVE: f64 = 1e6;
/// A row that is this small beside its unit is lost in the tolerances of the solver.
const MISJUDGED: f64 = 1e-5;

/// A model in units that suit the solver.
pub struct Units<'a> {
    /// Its variable `i` is the model's over `of_variables[i]`, and its objective the model's over `of_objective`.
    pub problem: Cow<'a, Problem>,
    pub of_variables: Vec<f64>,
    pub of_objective: f64,
    /// For each variable of the model, a change that matters about as much as a change of one does in plain units.
    pub steps: Vec<f64>,
    /// The same for the objective.
    pub objective_step: f64,
    /// The rows whose terms cannot all be zero but can all be far below their unit, each with that unit.
    doubtful_rows: Vec<(usize, f64)>,
    pub estimates: Estimates,
}

impl<'a> Units<'a> {
    pub fn of(model: &'a Problem) -> Self {
        Self::within(model, &Budget::unlimited())
    }

    /// They are rough if the run is interrupted meanwhile. Their work is not counted.
    pub fn within(model: &'a Problem, budget: &Budget) -> Self {
        Self::given(model, &[], budget)
    }

    /// The units of `model`, where each `observed` row has terms of the given size.
    pub fn given(model: &'a Problem, observed: &[(usize, f64)], budget: &Budget) -> Self {
        Self::find(model, observed, &Estimates::default(), budget)
    }

    /// The units of `model`, found sooner from the `estimates` for a like one.
    pub fn after(model: &'a Problem, estimates: &Estimates, budget: &Budget) -> Self {
        Self::find(model, &[], estimates, budget)
    }

    fn find(model: &'a Problem, observed: &[(usize, f64)], earlier: &Estimates, budget: &Budget) -> Self {
        let expanded = model.expanded();
        let magnitudes = Magnitudes::of(&expanded, observed, earlier, &mut budget.clone());
        // A linear variable may be large for its origin alone, as a timestamp is, and the solvers scale it by its slopes.
        let mut sizes = magnitudes.variables.clone();
        for ((size, variable), is_curved) in
            sizes.iter_mut().zip(&expanded.variables).zip(expanded.nonlinear_variables())
        {
            let width = variable.upper - variable.lower;
            if !variable.is_fixed() {
                *size = size.min(REDUCED * width);
            }
            if variable.is_fixed() || !is_curved {
                *size = size.min(1.0);
            }
        }
        let unit = |(variable, &size): (&Variable, &f64)| {
            if variable.integer || variable.is_fixed() { 1.0 } else { unit_for(size) }
        };
        let of_variables: Vec<f64> = expanded.variables.iter().zip(&sizes).map(unit).collect();
        let steps: Vec<f64> = sizes.iter().map(|&size| step_for(size)).collect();
        let element_steps: Vec<f64> = magnitudes.elements.iter().map(|&size| step_for(size)).collect();
        let steps_of = |sum| term_sizes(sum, &steps, &element_steps);
        let row_unit = |sum| steps_of(sum).reduce(f64::max).map_or(1.0, |step| unit_for(step).min(1.0));
        let of_rows: Vec<f64> = expanded.rows.iter().map(|row| row_unit(&row.body)).collect();

        let least_of_variables: Vec<f64> =
            expanded.variables.iter().map(|variable| variable.clamp(0.0).abs()).collect();
        let least_of_elements: Vec<f64> = magnitudes.ranges.iter().map(|range| range.abs().lower).collect();
        let may_be_tiny = |&row: &usize| {
            let body = &expanded.rows[row].body;
            term_sizes(body, &least_of_variables, &least_of_elements)
                .reduce(f64::max)
                .is_some_and(|least| least < MISJUDGED * of_rows[row])
        };
        let doubtful_rows = (0..of_rows.len()).filter(may_be_tiny).map(|row| (row, of_rows[row])).collect();

        let (total, count) = steps_of(&expanded.objective)
            .fold((0.0, 0_u32), |(total, count), step| (total + step.ln(), count + 1));
        let objective_step = (total / f64::from(count.max(1))).exp();
        let of_objective = if objective_step > LARGE_OBJECTIVE {
            power_of_two(objective_step / REDUCED)
        } else {
            row_unit(&expanded.objective)
        };

        let element_units: Vec<[f64; 2]> = (0..expanded.elements.len())
            .map(|index| units_of_element(&expanded, &magnitudes, index))
            .collect();
        let all = [&of_variables[..], &of_rows, element_units.as_flattened(), &[of_objective]];
        let problem = if all.iter().all(|units| units.iter().all(|&unit| unit == 1.0)) {
            Cow::Borrowed(model)
        } else {
            let mut problem = rewritten(&expanded, &of_variables, &element_units, &of_rows, of_objective);
            problem.known_solution = model.known_solution.as_ref().map(|known| {
                let point = known.point.iter().zip(&of_variables).map(|(value, unit)| value / unit).collect();
                KnownSolution { point, objective: known.objective / of_objective }
            });
            Cow::Owned(problem)
        };
        Self {
            problem,
            of_variables,
            of_objective,
            steps,
            objective_step,
            doubtful_rows,
            estimates: magnitudes.estimates,
        }
    }

    /// The rows that `point` misses only because they are far smaller there than was thought, each with its size.
    pub fn misjudged_rows(
        &self,
        model: &Problem,
        point: &[f64],
        tolerance: FeasibilityTolerance,
    ) -> Vec<(usize, f64)> {
        if self.doubtful_rows.is_empty() {
            return Vec::new();
        }
        let values = model.values_at(point);
        let misjudged = |&(index, unit): &(usize, f64)| {
            let row = &model.rows[index];
            let size = values.with_size(&row.body).1;
            let is_missed = values.violation_in_units(model, row, tolerance) > tolerance.absolute;
            (is_missed && size < MISJUDGED * unit).then_some((index, size))
        };
        self.doubtful_rows.iter().filter_map(misjudged).collect()
    }

    /// The tolerance of the model's rows, where that of an ordinary row is `absolute`.
    pub fn tolerance(&self, absolute: f64) -> FeasibilityTolerance<'_> {
        FeasibilityTolerance { absolute, steps: &self.steps }
    }
}

fn power_of_two(size: f64) -> f64 {
    size.log2().round().exp2()
}

fn unit_for(size: f64) -> f64 {
    if size < SMALL {
        power_of_two(size)
    } else if size > LARGE {
        power_of_two(size / REDUCED)
    } else {
        1.0
    }
}

fn step_for(size: f64) -> f64 {
    size.min(1.0).max(size / REDUCED)
}

/// The unit of each input of an element whose operator lets a factor out, or that of an exponential's value.
fn units_of_element(problem: &Problem, magnitudes: &Magnitudes, index: usize) -> [f64; 2] {
    let element = &problem.elements[index];
    let is_homogeneous =
        matches!(element.kernel, Kernel::Unary(Unary::Power(_)) | Kernel::Binary(Binary::Mul | Binary::Div));
    let has_small_value = is_homogeneous && magnitudes.elements[index] < SMALL;
    let unit = |place: usize| {
        let (size, sum) =
            (magnitudes.of_input(element.inputs[place]), problem.input_sum(element.inputs[place]));
        // Large terms may cancel, and a whole number is of more use than a modest one.
        let is_whole = sum.linear.iter().any(|term| problem.variables[term.0].integer && term.1 == 1.0);
        let is_plain = sum.term_count() == 1 && sum.constant == 0.0 && !is_whole;
        match unit_for(size) {
            _ if has_small_value => power_of_two(size),
            unit if unit < 1.0 || is_plain => unit,
            _ => 1.0,
        }
    };
    match element.kernel {
        Kernel::Unary(Unary::Power(_) | Unary::Abs | Unary::Ln | Unary::Log10 | Unary::Log2) => {
            [unit(0), 1.0]
        }
        Kernel::Unary(Unary::Exp | Unary::PowerOf(_)) => [unit_for(magnitudes.elements[index]), 1.0],
        Kernel::Binary(Binary::Mul | Binary::Div) => [unit(0), unit(1)],
        Kernel::Binary(Binary::Min | Binary::Max) => [unit(0).max(unit(1)).min(1.0); 2],
        _ => [1.0; 2],
    }
}

/// An element as a multiple of one whose inputs are in the given units, or as that plus a constant.
fn element_in_units(
    builder: &mut Builder,
    kernel: &Kernel,
    inputs: &mut [Sum],
    units: [f64; 2],
) -> Option<Sum> {
    let mut input = |place: usize| std::mem::take(&mut inputs[place]) * units[place].recip();
    Some(match *kernel {
        Kernel::Unary(op @ (Unary::Exp | Unary::PowerOf(_))) => {
            let shift = units[0].ln() / op.value(1.0).ln();
            let exponent = std::mem::take(&mut inputs[0]) - Sum::constant(shift);
            let mut value = builder.unary(op, exponent);
            value.multiply(Inexact::within_share(units[0], data_error(shift) * units[0].ln().abs()));
            value
        }
        Kernel::Unary(op @ (Unary::Ln | Unary::Log10 | Unary::Log2)) => {
            builder.unary(op, input(0)) + Sum::constant(op.value(units[0]))
        }
        Kernel::Unary(op) if op.value(units[0]).is_normal() => {
            builder.unary(op, input(0)) * op.value(units[0])
        }
        Kernel::Binary(op) => builder.binary(op, input(0), input(1)) * op.value(units[0], units[1]),
        _ => return None,
    })
}

fn rewritten(
    source: &Problem,
    of_variables: &[f64],
    of_elements: &[[f64; 2]],
    of_rows: &[f64],
    of_objective: f64,
) -> Problem {
    let mut builder = Builder::new();
    let substitute = |(variable, &unit): (&Variable, &f64)| {
        let (lower, upper, start) =
            (variable.lower / unit, variable.upper / unit, variable.start.map(|at| at / unit));
        let index = builder.add_variable(Variable { lower, upper, start, ..*variable }, Label::Numbered);
        Substitute { term: Some((index, Inexact::exact(unit))), offset: Inexact::default() }
    };
    let substitutes: Vec<Substitute> = source.variables.iter().zip(of_variables).map(substitute).collect();
    let mut rewriter = Rewriter::new(source, &substitutes);
    let mut replace = |builder: &mut Builder, index: usize, inputs: &mut [Sum]| {
        let units = of_elements[index];
        (units != [1.0; 2])
            .then(|| element_in_units(builder, &source.elements[index].kernel, inputs, units))?
    };
    let objective = rewriter.rewrite(&mut builder, &source.objective, &mut replace) * of_objective.recip();
    builder.set_objective(objective, source.sense);
    for (row, unit) in source.rows.iter().zip(of_rows) {
        let body = rewriter.rewrite(&mut builder, &row.body, &mut replace) * unit.recip();
        builder.add_row(body, row.lower / unit, row.upper / unit, Label::Numbered);
    }
    builder.finish()
}
