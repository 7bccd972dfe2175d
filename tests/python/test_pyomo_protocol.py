"""What Pyomo hands over besides a model, and gets back besides a point: starts, suffixes, complementarity."""

import itertools
import math
import random

import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition
from pytest import approx
from test_pyomo import disc, solve, solve_to_optimality


def importing(model, *names):
    for name in names:
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf])
def test_starts_and_ignored_suffixes_may_hold_any_number(number):
    model = disc()
    model.z = pyo.Var()
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y - (model.z - 1) ** 2, sense=pyo.maximize)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    model.dual[model.inside] = number
    model.hint = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    for variable in (model.x, model.y, model.z):
        variable.set_value(number, skip_validation=True)
        model.hint[variable] = number
    solve_to_optimality(model)
    assert pyo.value(model.gain) == approx(25, abs=1e-4)


def test_a_limit_that_is_infinite_in_one_branch():
    model = disc()
    model.cap = pyo.Constraint(expr=model.y <= pyo.Expr_if(IF=model.x >= 1, THEN=1, ELSE=math.inf))
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y, sense=pyo.maximize)
    solve_to_optimality(model)
    assert (model.x.value, model.y.value) == (0, approx(5, abs=1e-5))


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_multipliers_of_bounds_are_slopes_of_the_objective(sense):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(1, 4))
    model.cost = pyo.Objective(
        expr=sense * sum((model.x[i] - target) ** 2 for i, target in enumerate([-2, 3, 9])), sense=sense
    )
    importing(model, "rc", "ipopt_zL_out", "ipopt_zU_out")
    solve_to_optimality(model)
    for suffix, slopes in [
        (model.rc, [6, 0, -10]),
        (model.ipopt_zL_out, [6, 0, 0]),
        (model.ipopt_zU_out, [0, 0, -10]),
    ]:
        assert [sense * suffix[x] for x in model.x.values()] == approx(slopes, abs=1e-4)


def test_options_as_other_solvers_spell_them():
    model = disc()
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y, sense=pyo.maximize)
    results = solve(model, mipgap=1e-6, timelimit=60, outlev=True, wantsol=1, disable="tabu, restarts")
    assert (results.solver.id, model.x.value) == (0, 3)


def test_priorities_are_taken():
    model = disc()
    model.z = pyo.Var(domain=pyo.Integers, bounds=(0, 9))
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y - (model.z - 2.4) ** 2, sense=pyo.maximize)
    model.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT, datatype=pyo.Suffix.INT)
    model.priority.update([(model.x, 1), (model.y, 3), (model.z, 10)])
    solve_to_optimality(model)
    assert (model.x.value, model.z.value) == (3, 2)


def test_a_bilevel_program_by_the_kkt_conditions_of_its_lower_level():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.NonNegativeReals)
    model.price = pyo.Var(range(3))
    x, y, price = model.x, model.y, model.price
    model.cost = pyo.Objective(expr=(x - 5) ** 2 + (2 * y + 1) ** 2)
    model.flat = pyo.Constraint(expr=2 * (y - 1) - 1.5 * x + price[0] - 0.5 * price[1] + price[2] == 0)
    slacks = [3 * x - y - 3, -x + 0.5 * y + 4, -x - y + 7]
    model.pairs = Complementarity(range(3), rule=lambda _, i: complements(slacks[i] >= 0, price[i] >= 0))
    solve_to_optimality(model)
    assert (x.value, y.value, pyo.value(model.cost)) == approx((1, 0, 17), abs=1e-4)


@pytest.mark.parametrize(("first", "second"), list(itertools.product([1, -1], repeat=2)))
def test_complementarity_in_each_direction(first, second):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    sides = [(model.x, 1, first), (model.y + model.y**3, 2, second)]
    model.pair = Complementarity(expr=complements(*(e >= at if way > 0 else e <= at for e, at, way in sides)))
    model.cost = pyo.Objective(expr=(model.x - 1 - 3 * first) ** 2 + (model.y - 1 - 2 * second) ** 2)
    solve_to_optimality(model)
    assert (model.x.value, model.y.value) == approx((1 + 3 * first, 1), abs=1e-2)


def test_a_bound_of_the_variables_own_is_no_part_of_the_pair():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 2)), pyo.Var(bounds=(-5, 5))
    model.pair = Complementarity(expr=complements(model.y + 1 >= 0, model.x >= 0))
    model.cost = pyo.Objective(expr=model.y - model.x)
    solve_to_optimality(model)
    assert (model.x.value, model.y.value) == approx((2, -1), abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_linear_complementarity_problem_with_no_objective(seed):
    generator, size = random.Random(seed), 12
    factor = [[round(generator.uniform(-1, 1), 2) for _ in range(size)] for _ in range(size)]
    matrix = [[sum(a * b for a, b in zip(p, q, strict=True)) + (p is q) for q in factor] for p in factor]
    # A positive definite matrix has just one solution, so this is it.
    planted = [round(generator.uniform(1, 90), 1) * (i % 2) for i in range(size)]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size))

    def pair(_, i):
        change = sum(matrix[i][j] * (model.x[j] - planted[j]) for j in range(size))
        return complements(change + 2.5 * (planted[i] == 0) >= 0, model.x[i] >= 0)

    model.pairs = Complementarity(range(size), rule=pair)
    solve_to_optimality(model)
    assert [x.value for x in model.x.values()] == approx(planted, abs=1e-4)


def test_complementarity_that_cannot_hold():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.pair = Complementarity(expr=complements(model.x >= 0, model.y >= 0))
    model.apart = pyo.ConstraintList(rule=[model.x >= 0.1, model.y >= model.x])
    results = solve(model, labels=True)
    assert results.solver.termination_condition == TerminationCondition.infeasible
    assert "pair" in results.solver.message


def test_multipliers_beside_complementarity():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(range(2)), pyo.Var(range(2))
    model.pairs = Complementarity(range(2), rule=lambda m, i: complements(m.y[i] >= 0, m.x[i] >= 0))
    targets = [(model.x[0], 1), (model.y[0], 3), (model.x[1], 5), (model.y[1], 2)]
    model.cost = pyo.Objective(expr=sum((variable - target) ** 2 for variable, target in targets))
    importing(model, "dual", "rc")
    solve_to_optimality(model)
    # x[0] and y[1] are held at zero, though each would rather grow.
    assert [model.rc[x] for x in model.x.values()] == approx([-2, 0], abs=1e-3)
    assert [model.dual[pair.c] for pair in model.pairs.values()] == approx([0, -4], abs=1e-3)
