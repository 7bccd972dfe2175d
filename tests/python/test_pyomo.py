"""Pyomo solves with the `minlp` program on the PATH."""

import itertools
import math
import random
import time
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common.errors import ApplicationError
from pyomo.opt import TerminationCondition
from pytest import approx


def solve(model, labels=False, **options):
    solver = pyo.SolverFactory("minlp")
    results = solver.solve(model, options=options, load_solutions=False, symbolic_solver_labels=labels)
    if len(results.solution) > 0 and results.solution(0).variable:
        model.solutions.load_from(results)
    return results


def solve_to_optimality(model, **options):
    results = solve(model, gap=1e-7, **options)
    pyo.assert_optimal_termination(results)
    assert results.solver.id == 0


def disc():
    """A whole x and a real y within a circle of radius 5."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Integers, bounds=(-10, 10))
    model.y = pyo.Var(bounds=(-10, 10))
    model.inside = pyo.Constraint(expr=model.x**2 + model.y**2 <= 25)
    return model


def test_the_version_is_read():
    assert len(pyo.SolverFactory("minlp").version()) == 4


def test_minimising():
    model = disc()
    model.cost = pyo.Objective(expr=(model.x - 2.6) ** 2 + (model.y - 1.5) ** 2)
    solve_to_optimality(model, seed=3, method="auto", threads=1, duals=True)
    assert (model.x.value, model.y.value) == (3, approx(1.5, abs=1e-4))


def test_maximising():
    model = disc()
    model.gain = pyo.Objective(expr=3 * model.x + 4 * model.y, sense=pyo.maximize)
    solve_to_optimality(model)
    assert (model.x.value, model.y.value) == (3, approx(4, abs=1e-5))


@pytest.mark.parametrize("contradiction", [lambda m: m.x + m.y >= 8, lambda m: 2 * m.x == 3])
def test_infeasible(contradiction):
    model = disc()
    model.cost = pyo.Objective(expr=model.x)
    model.contradiction = pyo.Constraint(rule=contradiction)
    results = solve(model, labels=True)
    assert results.solver.termination_condition == TerminationCondition.infeasible
    assert "contradiction" in results.solver.message
    assert model.x.value is None


def test_a_constant_row_that_is_false():
    model = disc()
    model.z = pyo.Var()
    model.z.fix(1)
    model.false = pyo.Constraint(expr=model.z >= 2)
    assert solve(model).solver.termination_condition == TerminationCondition.infeasible


def test_unbounded():
    model = disc()
    model.z = pyo.Var()
    model.cost = pyo.Objective(expr=model.x + model.z)
    assert solve(model).solver.termination_condition == TerminationCondition.unbounded


@pytest.mark.parametrize("labels", [False, True])
def test_named_expressions(labels):
    model = disc()
    model.inner = pyo.Expression(expr=pyo.exp(model.y - 1) + 2 * model.x)
    model.outer = pyo.Expression(expr=(model.inner - 5) ** 2 + model.x)
    model.cap = pyo.Constraint(expr=model.inner <= 100)
    model.floor = pyo.Constraint(expr=model.x >= 1)
    model.cost = pyo.Objective(expr=2 * model.outer + 7)
    solve_to_optimality(model, labels=labels)
    assert (model.x.value, model.y.value) == (1, approx(1 + math.log(3), abs=1e-3))
    assert pyo.value(model.cost) == approx(9, abs=1e-5)


def spin_glass(size):
    """Every point is feasible, and no solver proves the best one in a second."""
    generator = random.Random(1)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), domain=pyo.Binary)
    pairs = itertools.combinations([2 * x - 1 for x in model.x.values()], 2)
    model.energy = pyo.Objective(expr=sum(generator.gauss(0, 1) * a * b for a, b in pairs))
    return model


def test_running_out_of_time():
    model = spin_glass(100)
    start = time.perf_counter()
    results = solve(model, time_limit=1)
    assert time.perf_counter() - start >= 1
    assert results.solver.id == 402
    assert results.solver.termination_condition == TerminationCondition.maxIterations
    assert "time limit, feasible solution" in results.solver.message
    assert {x.value for x in model.x.values()} == {0, 1}
    assert pyo.value(model.energy) < -500


def test_reaching_a_target_passes_pyomos_check():
    model = spin_glass(100)
    results = solve(model, objective_target=-300)
    pyo.assert_optimal_termination(results)
    assert (results.solver.id, "not proved" in results.solver.message) == (1, True)
    assert pyo.value(model.energy) <= -300


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_duals_are_slopes_of_the_objective(sense):
    model = disc()
    model.z = pyo.Var()
    model.total = pyo.Constraint(expr=model.y + model.z >= 3)
    model.cost = pyo.Objective(expr=sense * ((model.x - 1.2) ** 2 + model.y**2 + model.z**2), sense=sense)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve_to_optimality(model)
    # With b in place of 3, y^2 + z^2 is b^2 / 2.
    assert model.dual[model.total] == approx(sense * 3, abs=1e-4)
    assert model.dual[model.inside] == approx(0, abs=1e-4)


@pytest.mark.parametrize("kind", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_special_ordered_sets(kind, seed):
    generator = random.Random(seed)
    members = range(6)
    targets = [generator.uniform(-3, 3) for _ in members]
    order = generator.sample(members, len(members))
    model = pyo.ConcreteModel()
    model.x = pyo.Var(members, bounds=(-4, 4))
    model.few = pyo.SOSConstraint(var=model.x, sos=kind, weights={i: order.index(i) + 1 for i in members})
    model.cost = pyo.Objective(expr=sum((model.x[i] - targets[i]) ** 2 for i in members))
    solve_to_optimality(model)
    windows = [order[first : first + kind] for first in members]
    best = max(windows, key=lambda window: sum(targets[i] ** 2 for i in window))
    assert [i for i in order if model.x[i].value != 0] == best
    assert [model.x[i].value for i in best] == approx([targets[i] for i in best], abs=1e-3)


def test_pyomos_piecewise_with_its_default_sos2():
    model = disc()
    model.height = pyo.Var()
    breaks, heights = [-10, -2, 1, 3, 10], [5, -1, 4, -2, 9]
    model.curve = pyo.Piecewise(model.height, model.y, pw_pts=breaks, f_rule=heights, pw_constr_type="EQ")
    model.cost = pyo.Objective(expr=model.height + (model.y - 1) ** 2 + model.x**2)
    solve_to_optimality(model)
    # Between 1 and 3 the height falls by 3 for each unit.
    assert (model.y.value, model.height.value) == approx((2.5, -0.5), abs=2e-3)


def test_a_set_needs_no_bounds():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.NonNegativeReals)
    model.few = pyo.SOSConstraint(var=model.x, sos=1)
    model.cost = pyo.Objective(expr=sum((x - 1) ** 2 for x in model.x.values()))
    solve_to_optimality(model)
    assert sorted(x.value for x in model.x.values()) == approx([0, 0, 1], abs=2e-2)


def test_an_optimum_on_a_kink():
    model = disc()
    model.cost = pyo.Objective(expr=3 * abs(model.y - 0.3) - abs(model.x + model.y))
    solve_to_optimality(model)
    assert (model.x.value, model.y.value) == (4, approx(0.3, abs=1e-6))


def test_a_branch_that_is_not_taken_may_be_undefined():
    model = disc()
    branches = pyo.Expr_if(IF=model.x >= 1, THEN=pyo.log(model.x), ELSE=(model.x + 2) ** 2 - 1)
    model.cost = pyo.Objective(expr=branches + model.y**2)
    pyo.assert_optimal_termination(solve(model))
    assert model.x.value == -2


def test_an_unknown_option_fails_and_names_the_nearest(caplog):
    with pytest.raises(ApplicationError):
        solve(disc(), max_cpu_time=1)
    assert "the nearest is `time_limit`" in caplog.text


def test_the_program_in_the_docs(capsys):
    def first_program(page):
        return (Path(__file__).parents[2] / "docs" / page).read_text().split("```python\n")[1].split("```")[0]

    exec(first_program("python.md").split("results =")[0] + first_program("command-line.md"), {})
    assert "optimal solution; objective 25" in capsys.readouterr().out
