"""`SolverFactory("minlp")` with the package."""

import math
import os
import signal

import pyomo.environ as pyo
import pytest
from eight_process import eight_process
from models import ROOT, infeasible, market_split, nearest_to, priced, python, searching, spin_glass
from pyomo.common.errors import ApplicationError
from pyomo.opt import TerminationCondition
from pytest import approx

import minlp_solver


def solve(model, **keywords):
    return pyo.SolverFactory("minlp").solve(model, **keywords)


@pytest.mark.parametrize(
    "start",
    [
        f"import site; site.addsitedir({str(ROOT / 'python')!r})\nassert 'minlp_solver' not in sys.modules",
        "import pyomo.environ, minlp_solver",
        "import minlp_solver.pyomo_plugin",
    ],
    ids=["the .pth file", "after Pyomo", "before Pyomo"],
)
def test_the_solver_is_registered(start):
    program = "import pyomo.environ as pyo; print(type(pyo.SolverFactory('minlp')).__name__)"
    with python(f"{start}\n{program}") as process:
        assert process.communicate()[0] == "MinlpSolver\n"


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_a_proof_comes_with_exact_bounds_and_multipliers(sense):
    model, expected = priced(sense), minlp_solver.solve(priced(sense))
    results = solve(model)
    assert (results.solver.proved, results.solver.termination_condition) == (True, "optimal")
    bounds = [results.problem.lower_bound, results.problem.upper_bound]
    assert (bounds, results.problem.sense) == (sorted([expected.objective, expected.bound]), sense)
    assert (model.dual[model.total], model.rc[model.z]) == approx((4 * sense, -2 * sense), abs=1e-4)


def test_a_point_without_a_proof_is_not_called_optimal():
    results = solve(spin_glass(100), options={"objective_target": -300})
    assert (results.solver.proved, results.solver.termination_condition) == (False, "locallyOptimal")
    assert results.problem.lower_bound < results.problem.upper_bound <= -300
    pyo.assert_optimal_termination(results)


@pytest.mark.parametrize(("timelimit", "option"), [(1, None), (1, 3600), (3600, 1)])
def test_timelimit_gives_the_best_point(timelimit, option):
    model = spin_glass(60)
    results = solve(model, timelimit=timelimit, options={"max_wall_time": option})
    assert (results.solver.proved, results.solver.termination_condition) == (False, "maxTimeLimit")
    assert results.problem.lower_bound < results.problem.upper_bound == approx(pyo.value(model.energy))


@pytest.mark.parametrize("load_solutions", [False, True])
def test_no_point_is_told_from_a_stop_with_one(load_solutions):
    model = market_split(6, 40)
    results = solve(model, timelimit=0.2, load_solutions=load_solutions)
    assert results.solver.termination_condition == TerminationCondition.noSolution
    assert (results.solver.proved, results.solver.id, len(results.solution)) == (False, 472, 0)
    assert (results.problem.upper_bound, model.x[0].value) == (math.inf, None)


def test_infeasible_is_proved():
    results = solve(infeasible())
    assert (results.solver.proved, results.solver.termination_condition) == (True, "infeasible")


def test_tee_shows_the_log_and_logfile_keeps_it(capsys, tmp_path):
    solve(nearest_to(1))
    assert capsys.readouterr().out == ""
    solve(nearest_to(1), tee=True, logfile=str(tmp_path / "log"))
    for text in (capsys.readouterr().out, (tmp_path / "log").read_text()):
        assert "primal bound" in text and "optimal solution; objective 1" in text
    with pytest.raises(ApplicationError):
        solve(nearest_to(1), tee=True, options={"thread": 1})
    assert "the nearest is `threads`" in capsys.readouterr().out


def test_the_usual_ways_to_set_up_a_solver():
    solver = pyo.SolverFactory("minlp", executable=str(minlp_solver.program_path()), solver_io="nl")
    solver.options = {"seed": 1}
    model = nearest_to(2.2)
    results = solver.solve(model, options_string="threads=2", warmstart=True, load_solutions=False)
    assert model.x.value is None
    model.solutions.load_from(results)
    assert (model.x.value, solver.options) == (2, {"seed": 1})


def test_ctrl_c_gives_the_best_point():
    program = """
import minlp_solver, models, pyomo.environ as pyo
model = models.spin_glass(100)
results = pyo.SolverFactory("minlp").solve(model, timelimit=600)
print(results.solver.termination_condition, pyo.value(model.energy) < 0)
"""
    with python(program) as caller:
        searching()
        os.killpg(caller.pid, signal.SIGINT)
        assert caller.communicate(timeout=60)[0].endswith("userInterrupt True\n")


def test_gdpopts_branch_and_bound_on_the_eight_process_model():
    model = eight_process()
    results = pyo.SolverFactory("gdpopt.lbb").solve(model, minlp_solver="minlp")
    assert results.solver.termination_condition == TerminationCondition.optimal
    assert (pyo.value(model.cost), results.problem.lower_bound) == approx((68.01, 68.01), abs=0.01)
    assert [unit for unit in model.unit if model.unit[unit].disjuncts[0].indicator_var.value] == [2, 4, 6, 8]
