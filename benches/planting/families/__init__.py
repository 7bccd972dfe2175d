"""The families of models, by name."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from generators.draws import decimal
from generators.formulas import Sum
from generators.models import Model

from planting.families import (
    constants,
    convex,
    engineering,
    large,
    linear,
    operators,
    residue,
    shifted,
    small,
    verdicts,
)

Family = Callable[[Random], Model]

# `fixed` draws from these, so a change here gives its seeds other models.
GENERAL: tuple[Family, ...] = (
    linear.balance,
    linear.blending,
    linear.big_m,
    linear.knapsack,
    linear.equality_knapsack,
    operators.functions,
    operators.equations,
    engineering.design,
    linear.vertex,
    engineering.wide_integers,
    engineering.free,
    engineering.quadratic,
    linear.break_even,
    linear.packing,
    operators.domains,
)

# Each of these knows its optimum, or that it has none.
SOLVED: tuple[Family, ...] = (
    residue.conversions,
    residue.recycle,
    constants.fixed_costs,
    constants.timestamps,
    shifted.shifted_rows,
    shifted.shifted_objectives,
    small.variances,
    small.few_assets,
    small.scaled_objectives,
    small.exponentials,
    small.concentrations,
    large.large_products,
    large.large_powers,
    large.lot_sizes,
    convex.free_quadratics,
    convex.free_curves,
    convex.log_sum_exp,
    convex.norms,
    verdicts.empty_sets,
    verdicts.unbounded,
)


def fixed(rng: Random) -> Model:
    """Another family with some variables held at their planted values, and a constant in the objective."""
    m = rng.choice(GENERAL)(rng)
    for index, value in enumerate(m.planted):
        if rng.random() < 0.25:
            m.variables[index] = replace(m.variables[index], lower=value, upper=value)
        elif rng.random() < 0.15:
            m.through_planted(Sum(0.0, {index: decimal(rng, 0.1, 9)}), rng.choice("<>="))
    return m.aim(m.objective + rng.choice((-1e6, 273.15, 1 - round(m.value(m.objective), 1))), m.sign)


FAMILIES: dict[str, Family] = {family.__name__: family for family in (*GENERAL, fixed, *SOLVED)}
