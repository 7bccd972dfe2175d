"""MPS and LP files as HiGHS, SCIP and Pyomo write them, read by the `minlp` program on the PATH."""

import gzip
import json
import subprocess
from math import inf
from random import Random

import highspy
import pyomo.environ as pyo
import pyscipopt
import pytest

SEEDS = range(6)
FORMATS = ["mps", "lp"]
# The bounds of each variable and whether it is an integer.
VARIABLES = {
    "flow": (-1.5, 4.2, False),
    "free_one": (-inf, inf, False),
    "debt": (-inf, -0.7, False),
    "fixed": (0.3, 0.3, False),
    "count": (0, inf, True),
    "shift": (-3, 5, True),
    "on": (0, 1, True),
    "w1": (0, 2.5, False),
    "w2": (0, 2.5, False),
    "w3": (0, 2.5, False),
}
POINT = dict(zip(VARIABLES, [1.1, -2.0, -1.3, 0.3, 2, -1, 0, 0.0, 1.2, 0.0], strict=True))


class Data:
    """A bounded model with decimal data and rows of every kind, all of which `POINT` meets."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.maximizes = seed % 2 == 1
        self.constant = self.decimal()
        self.costs = {name: self.decimal() for name in VARIABLES}
        self.rows = [self.row({name: 1}, 3.3, 4.1) for name in ["free_one", "debt", "count"]]
        for below, above in [(inf, 2.7), (1.9, inf), (0, 0), (2.3, 3.4)]:
            names = self.random.sample(list(VARIABLES), 4)
            self.rows.append(self.row({name: self.decimal() for name in names}, below, above))

    def decimal(self):
        return self.random.choice([-1, 1]) * self.random.randint(10, 999) / 100

    def row(self, weights, below, above):
        value = dot(weights, POINT)
        return round(value - below, 4), weights, round(value + above, 4)

    def objective(self, x):
        return self.constant + dot(self.costs, x)


def dot(weights, x):
    return sum(weight * x[name] for name, weight in weights.items())


def finite(bound):
    return None if abs(bound) == inf else bound


def curved_cost(x):
    return 0.7 * x["flow"] * x["shift"] - 1.3 * x["w1"] * x["w1"]


def curved_row(x):
    return x["flow"] * x["flow"] - 0.9 * x["flow"] * x["w2"] + x["debt"] <= 0.4


def assert_reads_back(path, optimum):
    process = subprocess.run(["minlp", path, "gap=1e-7", "--json"], capture_output=True, text=True)
    assert (process.returncode, process.stderr) == (0, ""), path.read_bytes()
    result = json.loads(process.stdout)
    assert result["status"] == "optimal"
    assert result["objective"] == pytest.approx(optimum, abs=1e-4)
    return result


def in_highs(data, integers):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    kinds = [highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger]
    x = {
        name: highs.addVariable(lower, upper, data.costs[name], kinds[whole and integers], name)
        for name, (lower, upper, whole) in VARIABLES.items()
    }
    for lower, weights, upper in data.rows:
        highs.addRow(lower, upper, len(weights), [x[name].index for name in weights], list(weights.values()))
    highs.changeObjectiveOffset(data.constant)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if data.maximizes else highspy.ObjSense.kMinimize)
    return highs, x


def assert_highs_reads_back(highs, path):
    highs.writeModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert_reads_back(path, highs.getObjectiveValue())


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("seed", SEEDS)
def test_highs_with_semicontinuous_variables(tmp_path, seed, extension):
    highs, x = in_highs(Data(seed), integers=True)
    for name, kind in [("w1", "kSemiContinuous"), ("w3", "kSemiInteger")]:
        highs.changeColBounds(x[name].index, 1.7 if name == "w1" else 2, 4)
        highs.changeColIntegrality(x[name].index, getattr(highspy.HighsVarType, kind))
    assert_highs_reads_back(highs, tmp_path / f"model.{extension}")


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("seed", SEEDS)
def test_highs_with_a_quadratic_objective(tmp_path, seed, extension):
    data = Data(seed)
    highs, x = in_highs(data, integers=False)
    triangle = [(-1 if data.maximizes else 1) * entry for entry in [4.2, 1.3, 3.1]]
    starts = [0, 2] + [3] * (len(x) - 1)
    highs.passHessian(len(x), 3, highspy.HessianFormat.kTriangular, starts, [0, 1, 1], triangle)
    assert_highs_reads_back(highs, tmp_path / f"model.{extension}")


def in_scip(data):
    """With a quadratic row and a set of type 2."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    x = {
        name: scip.addVar(name, "B" if name == "on" else "CI"[whole], finite(lower), finite(upper))
        for name, (lower, upper, whole) in VARIABLES.items()
    }
    for lower, weights, upper in data.rows:
        scip.addCons(pyscipopt.ExprCons(dot(weights, x), finite(lower), finite(upper)))
    scip.addCons(curved_row(x))
    scip.addConsSOS2([x["w1"], x["w2"], x["w3"]], [1, 2, 3])
    return scip, x


def scip_optimum(scip):
    scip.optimize()
    assert scip.getStatus() == "optimal"
    return scip.getObjVal()


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("seed", SEEDS)
def test_scip_with_sets_and_indicators(tmp_path, seed, extension):
    data = Data(seed)
    scip, x = in_scip(data)
    scip.addConsSOS1([x["w1"], x["count"]])
    scip.addConsIndicator(x["flow"] + x["shift"] <= -1.2, x["on"])
    scip.addConsIndicator(x["count"] - x["free_one"] <= 4.5, x["on"], activeone=False)
    scip.setObjective(data.objective(x), "maximize" if data.maximizes else "minimize")
    path = tmp_path / f"model.{extension}"
    scip.writeProblem(str(path), verbose=False)
    packed = tmp_path / f"{path.name}.gz"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    names = assert_reads_back(packed, scip_optimum(scip))["variables"]
    # In MPS, SCIP makes up names of its own.
    assert set(names) == set(VARIABLES) if extension == "lp" else len(names) == len(VARIABLES)


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("seed", SEEDS)
def test_pyomo_with_quadratic_terms_and_a_set(tmp_path, seed, extension):
    data = Data(seed)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        list(VARIABLES),
        bounds=lambda _, name: tuple(map(finite, VARIABLES[name][:2])),
        domain=lambda _, name: pyo.Integers if VARIABLES[name][2] else pyo.Reals,
    )
    model.rows = pyo.ConstraintList()
    for lower, weights, upper in data.rows:
        model.rows.add((finite(lower), dot(weights, model.x), finite(upper)))
    model.rows.add(curved_row(model.x))
    model.pair = pyo.SOSConstraint(var=model.x, index=["w1", "w2", "w3"], sos=2)
    sense = "maximize" if data.maximizes else "minimize"
    model.cost = pyo.Objective(expr=data.objective(model.x) + curved_cost(model.x), sense=getattr(pyo, sense))
    path = tmp_path / f"model.{extension}"
    model.write(str(path), io_options={"symbolic_solver_labels": seed < 3})

    scip, x = in_scip(data)
    curve = scip.addVar(lb=None)
    scip.addCons(curve == curved_cost(x))
    scip.setObjective(data.objective(x) + curve, sense)
    assert_reads_back(path, scip_optimum(scip))
