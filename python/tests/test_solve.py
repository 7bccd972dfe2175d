"""`minlp_solver.solve`."""

import dataclasses
import gzip
import json
import os
import re
import shutil
import signal
import subprocess
from datetime import timedelta

import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from models import (
    ROOT,
    TANK,
    TANK_OPTIMUM,
    assert_all_end,
    infeasible,
    nearest_to,
    priced,
    python,
    searching,
    wait_for,
)
from pyomo.mpec import Complementarity, complements
from pytest import approx

from minlp_solver import Result, SolverError, program_path, solve
from minlp_solver._program import TIME_LIMIT_KEYS


def test_a_result_has_every_key_of_the_json():
    printed = json.loads(subprocess.check_output([program_path(), TANK, "--json"]))
    result = dataclasses.asdict(solve(TANK))
    assert {**result, "seconds": 0} == {**printed, "seconds": 0, "parts": []}
    assert (result["objective"], result["variables"]["tanks"]) == (approx(TANK_OPTIMUM), 4)


def test_bytes_are_a_nl_file():
    result = solve(TANK.read_bytes())
    assert (result.proved, result.variables["x2"]) == (True, 4)


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_bytes_may_be_of_any_format(packed):
    mps = b"NAME\nROWS\n N cost\nCOLUMNS\n a cost -2\nBOUNDS\n UP B a 1.5\nENDATA\n"
    assert solve(packed(mps)).objective == approx(-3)
    assert solve(packed((ROOT / "examples/blend.lp").read_bytes())).variables["batches"] == 3


def test_a_path_may_look_like_a_flag_or_an_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert solve(shutil.copy(TANK, "-a b=ç.nl")).objective == approx(TANK_OPTIMUM)


def test_a_gzipped_file_is_read_by_its_extension(tmp_path):
    nearest = (
        "Maximize\n gain: 3 a + 2 b\nSubject To\n cap: a + b <= 4.5\nBounds\n a <= 3\nGeneral\n a b\nEnd\n"
    )
    (tmp_path / "plan.lp.gz").write_bytes(gzip.compress(nearest.encode()))
    assert solve(tmp_path / "plan.lp.gz").variables == {"a": 3, "b": 1}


def test_a_solution_is_loaded_into_a_pyomo_model():
    model = nearest_to(2.6)
    model.named = pyo.Var(["é, 1", "line\nbreak"], bounds=(1, 2))
    model.tie = pyo.Constraint(expr=sum(model.named.values()) == 4)
    model.unused = pyo.Var(initialize=7)
    result = solve(model)
    assert (result.status, result.sense, result.variables["x"]) == ("optimal", "minimize", 3)
    assert [model.x.value, *model.named[:].value] == approx([3, 2, 2])
    assert (model.x.stale, model.unused.stale, model.unused.value) == (False, True, 7)
    assert pyo.value(model.cost) == approx(result.objective)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_multipliers_are_loaded_if_the_model_asks(sense):
    model = priced(sense)
    solve(model)
    assert (model.dual[model.total], model.rc[model.z]) == approx((4 * sense, -2 * sense), abs=1e-4)


@pytest.mark.parametrize(("x", "status", "objective"), [(3, "optimal", 17), (4, "infeasible", None)])
def test_every_variable_may_be_fixed(x, status, objective):
    model = nearest_to(3)
    model.x.fix(x)
    model.y.fix(4)
    result = solve(model)
    assert (result.status, result.objective) == (status, objective)


def test_a_kernel_model():
    model = pmo.block()
    model.x = pmo.variable()
    model.floor = pmo.constraint(model.x >= 1.5)
    model.cost = pmo.objective(model.x**2)
    model.dual = pmo.suffix(direction=pmo.suffix.IMPORT)
    solve(model)
    assert (model.x.value, model.dual[model.floor]) == approx((1.5, 3), abs=1e-4)


def test_complementarity():
    model = pyo.ConcreteModel()
    model.a, model.b = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0, None))
    model.either = Complementarity(expr=complements(model.a >= 0, model.b >= 0))
    model.cost = pyo.Objective(expr=(model.a - 1) ** 2 + (model.b - 2) ** 2)
    assert solve(model).objective == approx(1, abs=1e-4)
    assert (model.a.value, model.either.ctype) == (approx(0, abs=1e-6), Complementarity)


def test_an_infeasible_model_is_a_result_and_stays_as_it_was():
    model = infeasible()
    result = solve(model)
    assert (result.status, result.proved, result.objective) == ("infeasible", True, None)
    assert (sorted(result.conflict), model.x.value) == (["far", "inside"], None)


def test_options_are_spelled_for_the_program(endless, monkeypatch):
    monkeypatch.setenv("minlp_options", "nonsense")
    limit = timedelta(milliseconds=200)
    result = solve(endless, time_limit=limit, seed=None, duals=False, disable=["presolve", "tabu"])
    assert (result.stop_reason, result.proved) == ("time_limit", False)


def test_the_package_knows_each_of_the_programs_names_for_the_time_limit():
    source = (ROOT / "minlp-cli/src/options/spellings.rs").read_text()
    synonyms = source.partition("const SYNONYMS")[2].partition('("time_limit", &[')[2].partition("]")[0]
    keys = ["time_limit", *re.findall('"(.+?)"', synonyms)]
    assert {key.replace("_", "") for key in keys} == TIME_LIMIT_KEYS


def test_only_outlev_prints(capsys):
    solve(TANK)
    assert capsys.readouterr() == ("", "")
    solve(TANK, outlev=True)
    assert "primal bound" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        (TANK, {"thread": 2}, "^unknown option `thread`: the nearest is `threads`"),
        (TANK, {"time_limit": -1}, "^time_limit=-1: expected seconds"),
        ("missing.nl", {}, "missing.nl"),
        (b"", {}, "^model: neither its name nor its first line"),
        (TANK.read_bytes().replace(b"\no2", b"\no99", 1), {}, r"^model: line \d+: unknown opcode 99"),
        (pyo.AbstractModel(), {}, "is abstract"),
    ],
    ids=["key", "value", "missing", "empty", "malformed", "abstract"],
)
def test_bad_input_raises_with_its_cause(model, options, cause, capsys):
    with pytest.raises(SolverError, match=cause):
        solve(model, **options)
    assert capsys.readouterr() == ("", "")


def test_what_is_no_model():
    with pytest.raises(TypeError, match="not Result"):
        solve(Result("error"))


SOLVE = """
from minlp_solver import SolverError, solve
try:
    result = solve(sys.argv[1], time_limit=600)
    print(result.status, result.stop_reason, len(result.variables), "pyomo" in sys.modules)
except SolverError as error:
    print(error)
"""


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["as a notebook", "as a terminal"])
def test_ctrl_c_gives_the_best_point(endless, send):
    with python(SOLVE, endless) as caller:
        searching()
        send(caller.pid, signal.SIGINT)
        assert caller.communicate(timeout=60)[0] == "feasible interrupted 100 False\n"


def test_a_second_ctrl_c_kills_a_program_that_does_not_answer(endless):
    with python(SOLVE, endless) as caller:
        [solver] = searching()
        solver.suspend()

        def has_ended():
            caller.send_signal(signal.SIGINT)
            return caller.poll() is not None

        wait_for(has_ended)
        assert caller.returncode == -signal.SIGINT
        assert_all_end([solver])


def test_the_program_does_not_outlive_a_killed_caller(endless):
    with python(SOLVE, endless) as caller:
        running = searching()
        caller.kill()
        assert_all_end(running)


def test_a_killed_program_is_an_error(endless):
    with python(SOLVE, endless) as caller:
        searching()[0].kill()
        assert caller.communicate(timeout=60)[0] == "the minlp program was killed by signal 9\n"
