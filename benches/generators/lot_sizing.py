"""Lot sizing: when to set a shared machine up for each item, and how much to make then."""

from random import Random

import pyomo.environ as pyo

LARGEST_LOT = 600
LARGEST_STOCK = 800
# For each item. A setup in every period does not fit.
HOURS = 66
MOST_OVERTIME = 15
IDLE_SHARE = 0.2


def lot_sizing(item_count: int, period_count: int, rng: Random) -> pyo.ConcreteModel:
    """Three variables for each item and period, one of them binary, and convex costs of lots and overtime."""
    items, periods = range(item_count), range(period_count)
    m = pyo.ConcreteModel()
    m.setup = pyo.Var(items, periods, domain=pyo.Binary)
    m.made = pyo.Var(items, periods, bounds=(0, LARGEST_LOT))
    m.stock = pyo.Var(items, periods, bounds=(0, LARGEST_STOCK))
    m.overtime = pyo.Var(periods, bounds=(0, MOST_OVERTIME * item_count))
    m.rows = pyo.ConstraintList()
    costs = [3 * m.overtime[t] + 0.02 * m.overtime[t] ** 2 for t in periods]
    for i in items:
        setup, holding = rng.randint(200, 900), round(rng.uniform(0.8, 2.5), 2)
        wear, before = round(rng.uniform(1e-3, 4e-3), 4), rng.randint(60, 250)
        for t in periods:
            demand = 0 if rng.random() < IDLE_SHARE else rng.randint(20, 120)
            m.rows.add(before + m.made[i, t] - m.stock[i, t] == demand)
            m.rows.add(m.made[i, t] <= LARGEST_LOT * m.setup[i, t])
            costs.append(setup * m.setup[i, t] + holding * m.stock[i, t] + wear * m.made[i, t] ** 2)
            before = m.stock[i, t]
    setup_hours = [rng.randint(10, 40) for _ in items]
    for t in periods:
        hours = sum(m.made[i, t] + setup_hours[i] * m.setup[i, t] for i in items)
        m.rows.add(hours <= HOURS * item_count + m.overtime[t])
    m.cost = pyo.Objective(expr=sum(costs))
    return m
