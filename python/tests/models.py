"""Models for the tests, and ways to watch processes."""

import random
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pyomo.environ as pyo
from test_pyomo import disc, spin_glass

__all__ = ["disc", "spin_glass"]

ROOT = Path(__file__).parents[2]
TANK = ROOT / "examples/tank.nl"
TANK_OPTIMUM = 209.882


def nearest_to(target):
    """The best x is the whole number nearest to `target`."""
    model = disc()
    model.target = pyo.Param(initialize=target, mutable=True)
    model.cost = pyo.Objective(expr=(model.x - model.target) ** 2 + model.y**2 + 1)
    return model


def infeasible():
    model = nearest_to(0)
    model.far = pyo.Constraint(expr=model.x + model.y >= 8)
    return model


def priced(sense=pyo.minimize):
    """At the optimum y = 2 and z = 1. The slopes are 4 in `total`, and 2 - 4 in the upper bound of z."""
    model = disc()
    model.z = pyo.Var(bounds=(0, 1))
    model.total = pyo.Constraint(expr=model.y + model.z >= 3)
    model.cost = pyo.Objective(
        expr=int(sense) * ((model.x - 1.2) ** 2 + model.y**2 + model.z**2), sense=sense
    )
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


def market_split(rows, columns, seed=0):
    """Cornuéjols and Dawande's equations in binaries. Below 10 * (rows - 1) columns, few have a point."""
    generator = random.Random(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(columns), domain=pyo.Binary)
    model.halves = pyo.ConstraintList()
    for _ in range(rows):
        weights = [generator.randrange(100) for _ in range(columns)]
        model.halves.add(sum(weight * model.x[j] for j, weight in enumerate(weights)) == sum(weights) // 2)
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    return model


def nearest_split(sense=pyo.minimize):
    """The same equations, missed by as little as can be. The proof takes thousands of nodes."""
    model = market_split(3, 26)
    model.over, model.under = (pyo.Var(list(model.halves), domain=pyo.NonNegativeReals) for _ in range(2))
    for row, half in model.halves.items():
        half.set_value(half.body + model.under[row] - model.over[row] == half.upper)
    model.cost.deactivate()
    total = sum(model.over.values()) + sum(model.under.values())
    model.miss = pyo.Objective(expr=int(sense) * (10 * total + model.cost.expr), sense=sense)
    return model


def wait_for(condition):
    """What `condition` returns once that is true. The patience only keeps a failing test from hanging."""
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    raise AssertionError("waited in vain")


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def solvers(ancestor=None, busy_for=0.0):
    """The programs below a process, or this one, that have used so many seconds of the processor."""
    found = []
    for process in psutil.Process(ancestor).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            if process.name() == "minlp" and is_alive(process) and process.cpu_times().user >= busy_for:
                found.append(process)
    return found


def searching(count=1, ancestor=None):
    """Waits until so many programs are well into their search."""
    return wait_for(lambda: len(found := solvers(ancestor, busy_for=0.3)) >= count and found)


def assert_all_end(processes):
    try:
        wait_for(lambda: not any(map(is_alive, processes)))
    finally:
        for process in filter(is_alive, processes):
            process.kill()


@contextmanager
def python(program, *arguments):
    """Another Python, which leads a process group as it would in a terminal."""
    paths = [str(ROOT / folder) for folder in ("python", "python/tests", "tests/python")]
    words = [sys.executable, "-c", f"import sys; sys.path[:0] = {paths}\n{program}", *arguments]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            yield process
        finally:
            process.kill()
