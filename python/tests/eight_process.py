"""Duran and Grossmann's flowsheet of eight processes, in Türkay and Grossmann's disjunctive form."""

import pyomo.environ as pyo
from pyomo.gdp import Disjunction

FIXED_COSTS = {1: 5, 2: 8, 3: 6, 4: 10, 5: 6, 6: 7, 7: 4, 8: 5}
FLOW_COSTS = {2: 1, 3: -10, 4: 1, 5: -15, 9: -40, 10: 15, 14: 15, 17: 80}
FLOW_COSTS |= {18: -65, 19: 25, 20: -60, 21: 35, 22: -80, 25: -35}
CAPACITIES = {3: 2, 5: 2, 9: 2, 10: 1, 14: 1, 17: 2, 19: 2, 21: 2, 25: 3}


def eight_process():
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(2, 26), bounds=lambda _, stream: (0, CAPACITIES.get(stream, 10)))
    # For each unit: its law if it is built, and what holds if it is not.
    units = {
        1: ([pyo.exp(x[3]) - 1 == x[2]], [x[2] == 0, x[3] == 0]),
        2: ([pyo.exp(x[5] / 1.2) - 1 == x[4]], [x[4] == 0, x[5] == 0]),
        3: ([1.5 * x[9] + x[10] == x[8]], [x[9] == 0, x[10] == x[8]]),
        4: ([1.25 * (x[12] + x[14]) == x[13]], [x[12] == 0, x[13] == 0, x[14] == 0]),
        5: ([x[15] == 2 * x[16]], [x[15] == 0, x[16] == 0]),
        6: ([pyo.exp(x[20] / 1.5) - 1 == x[19]], [x[19] == 0, x[20] == 0]),
        7: ([pyo.exp(x[22]) - 1 == x[21]], [x[21] == 0, x[22] == 0]),
        8: ([pyo.exp(x[18]) - 1 == x[10] + x[17]], [x[10] == 0, x[17] == 0, x[18] == 0]),
    }
    model.unit = Disjunction(list(units), rule=lambda _, unit: list(units[unit]))
    y = {unit: model.unit[unit].disjuncts[0].binary_indicator_var for unit in units}
    balances = [
        x[3] + x[5] == x[6] + x[11],
        x[6] == x[7] + x[8],
        x[11] == x[12] + x[15],
        x[13] == x[19] + x[21],
        x[17] == x[9] + x[16] + x[25],
        x[23] == x[20] + x[22],
        x[23] == x[14] + x[24],
    ]
    specifications = [x[10] <= 0.8 * x[17], x[10] >= 0.4 * x[17], x[12] <= 5 * x[14], x[12] >= 2 * x[14]]
    logic = [y[1] + y[2] == 1, y[4] + y[5] <= 1, y[6] + y[7] == y[4], y[3] <= y[8]]
    model.rows = pyo.ConstraintList(rule=balances + specifications + logic)
    fixed = sum(cost * y[unit] for unit, cost in FIXED_COSTS.items())
    model.cost = pyo.Objective(
        expr=122 + fixed + sum(cost * x[stream] for stream, cost in FLOW_COSTS.items())
    )
    return model
