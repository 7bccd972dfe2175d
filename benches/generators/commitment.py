"""Unit commitment: which power plants run in each hour, at what output."""

import math
from dataclasses import dataclass
from random import Random

import pyomo.environ as pyo

# The running units can give this multiple of the load.
RESERVE = 1.1
# As shares of a unit's capacity.
LEAST_OUTPUT = 0.3
LARGEST_RAMP = 0.4
LEAST_HOURS_ON = 4


@dataclass(frozen=True)
class Costs:
    running: int
    linear: float
    quadratic: float
    start: int


def draw_costs(rng: Random) -> Costs:
    return Costs(
        running=round(rng.uniform(300, 900)),
        linear=round(rng.uniform(16, 27), 2),
        quadratic=round(rng.uniform(3e-4, 4e-3), 5),
        start=rng.randint(400, 4000),
    )


def commitment(unit_count: int, hour_count: int, rng: Random) -> pyo.ConcreteModel:
    """Three variables for each unit and hour, one of them binary, and a convex quadratic cost."""
    units, hours = range(unit_count), range(hour_count)
    capacity = [rng.randint(80, 450) for _ in units]
    costs = [draw_costs(rng) for _ in units]
    load = [
        round(sum(capacity) * (0.55 + 0.25 * math.sin(t * math.pi / 12) + rng.uniform(-0.03, 0.03)))
        for t in hours
    ]

    m = pyo.ConcreteModel()
    m.on = pyo.Var(units, hours, domain=pyo.Binary)
    m.start = pyo.Var(units, hours, bounds=(0, 1))
    m.power = pyo.Var(units, hours, bounds=lambda _, g, t: (0, capacity[g]))
    m.cost = pyo.Objective(
        expr=sum(
            cost.running * m.on[g, t]
            + cost.linear * m.power[g, t]
            + cost.quadratic * m.power[g, t] ** 2
            + cost.start * m.start[g, t]
            for g, cost in enumerate(costs)
            for t in hours
        )
    )
    m.rows = pyo.ConstraintList()
    for t in hours:
        m.rows.add(sum(m.power[g, t] for g in units) == load[t])
        m.rows.add(sum(capacity[g] * m.on[g, t] for g in units) >= RESERVE * load[t])
        recent = range(max(0, t + 1 - LEAST_HOURS_ON), t + 1)
        for g in units:
            m.rows.add(m.power[g, t] <= capacity[g] * m.on[g, t])
            m.rows.add(m.power[g, t] >= LEAST_OUTPUT * capacity[g] * m.on[g, t])
            m.rows.add(sum(m.start[g, hour] for hour in recent) <= m.on[g, t])
            if t > 0:
                ramp = LARGEST_RAMP * capacity[g]
                m.rows.add(m.start[g, t] >= m.on[g, t] - m.on[g, t - 1])
                m.rows.add((-ramp, m.power[g, t] - m.power[g, t - 1], ramp))
    return m
