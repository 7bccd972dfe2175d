"""Network design: which arcs of a grid to build, so that scattered sources meet the demands."""

from itertools import product
from random import Random

import pyomo.environ as pyo

SOURCE_SHARE = 0.06
LARGEST_SUPPLY = 400
CUSTOMER_SHARE = 0.6


def network_design(width: int, length: int, rng: Random) -> pyo.ConcreteModel:
    """Two variables for each arc, one of them binary, and a convex cost of congestion."""
    balance = dict.fromkeys(product(range(width), range(length)), 0)
    steps = ((1, 0), (-1, 0), (0, 1), (0, -1))
    neighbours = (((a, b), (a + right, b + up)) for a, b in balance for right, up in steps)
    arcs = [(tail, head) for tail, head in neighbours if head in balance]
    sources = rng.sample(list(balance), max(1, round(SOURCE_SHARE * len(balance))))

    m = pyo.ConcreteModel()
    m.built = pyo.Var(range(len(arcs)), domain=pyo.Binary)
    m.flow = pyo.Var(range(len(arcs)), domain=pyo.NonNegativeReals)
    m.supply = pyo.Var(range(len(sources)), bounds=(0, LARGEST_SUPPLY))
    m.rows = pyo.ConstraintList()
    costs = []
    for (tail, head), built, flow in zip(arcs, m.built.values(), m.flow.values(), strict=True):
        balance[tail] -= flow
        balance[head] += flow
        m.rows.add(flow <= rng.randint(60, 200) * built)
        toll, congestion = round(rng.uniform(0.5, 2), 2), round(rng.uniform(0.01, 0.04), 3)
        costs.append(rng.randint(40, 160) * built + toll * flow + congestion * flow**2)
    for node, supply in zip(sources, m.supply.values(), strict=True):
        balance[node] += supply
        costs.append(round(rng.uniform(2, 5), 2) * supply)
    for inflow in balance.values():
        m.rows.add(inflow == (rng.randint(5, 30) if rng.random() < CUSTOMER_SHARE else 0))
    m.cost = pyo.Objective(expr=sum(costs))
    return m
