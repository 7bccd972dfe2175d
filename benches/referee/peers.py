"""The solvers that minlp is compared with, each on one thread and with minlp's default gap."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from referee.answers import CLAIMS, Answer, Task
from referee.expressions import Evaluator
from referee.verdict import BEST_GAP, TOLERANCE


def scip(task: Task) -> Answer:
    import pyscipopt

    # SCIP takes the names of a .nl file's variables from here. These cannot clash with those that it adds.
    is_nl = task.path.suffix == ".nl"
    names = [f"column{j}" for j in range(len(task.model.names))] if is_nl else task.model.names
    task.path.with_suffix(".col").write_text("".join(f"{name}\n" for name in names))
    solver = pyscipopt.Model()
    solver.setParams({"limits/time": task.limit, "limits/gap": BEST_GAP, "display/verblevel": 0})
    if task.target is not None:
        solver.setParam("limits/primal", task.target)
    start = time.perf_counter()
    solver.readProblem(str(task.path))
    solver.optimize()
    seconds = time.perf_counter() - start
    variables = {variable.name: variable for variable in solver.getVars()}
    point = [solver.getVal(variables[name]) for name in names] if solver.getNSols() else None
    status = "optimal" if solver.getStatus() == "gaplimit" else solver.getStatus()
    return Answer(point, status if status in CLAIMS else "", seconds)


def highs(task: Task) -> Answer:
    """For linear models: a nonlinear part has no value without a point, and so ends the run."""
    import highspy

    # HiGHS keeps one pool of threads for the process, and refuses another count once that is made.
    highspy.Highs.resetGlobalScheduler(False)
    model, solver, constants = task.model, highspy.Highs(), Evaluator([], {})
    options = {"output_flag": False, "threads": 1, "time_limit": task.limit, "mip_rel_gap": BEST_GAP}
    if task.target is not None:
        options["objective_target"] = task.target
    for key, value in options.items():
        solver.setOptionValue(key, value)
    for lower, upper in model.bounds:
        solver.addVar(lower, upper)
    for j in model.integers:
        solver.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for j, cost in model.objective.linear:
        solver.changeColCost(j, cost)
    solver.changeObjectiveOffset(constants.value(model.objective.nonlinear))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize if model.maximizes else highspy.ObjSense.kMinimize)
    for row, (lower, upper) in zip(model.rows, model.ranges, strict=True):
        constant = constants.value(row.nonlinear)
        columns, coefficients = [j for j, _ in row.linear], [a for _, a in row.linear]
        solver.addRow(lower - constant, upper - constant, len(columns), columns, coefficients)
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    has_point = solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    point = list(solver.getSolution().col_value) if has_point else None
    return Answer(point, status if status in CLAIMS else "", seconds)


def through_casadi(name: str, task: Task) -> Answer:
    """Bonmin (B-BB) and Ipopt are local solvers: neither is credited or charged with a claim."""
    import casadi

    casadi.load_nlpsol(name)
    own = {"tol": 1e-8, "constr_viol_tol": 1e-7, "bound_relax_factor": 1e-10, "print_level": 0}
    options: dict[str, object] = {name: own, "expand": True}
    if name == "bonmin":
        own |= {"time_limit": task.limit, "allowable_fraction_gap": BEST_GAP}
        integers = set(task.model.integers)
        options["discrete"] = [j in integers for j in range(len(task.model.names))]
    else:
        own["max_wall_time"] = task.limit
    start = time.perf_counter()
    nl = casadi.NlpBuilder()
    nl.import_nl(str(task.path))
    problem = {"x": casadi.vertcat(*nl.x), "f": nl.f, "g": casadi.vertcat(*nl.g)}
    solver = casadi.nlpsol("peer", name, problem, options)
    point = solver(x0=nl.x_init, lbx=nl.x_lb, ubx=nl.x_ub, lbg=nl.g_lb, ubg=nl.g_ub)["x"].elements()
    seconds = time.perf_counter() - start
    _, violation = task.model.check(point)
    return Answer(point if violation <= TOLERANCE else None, "", seconds)


@dataclass(frozen=True)
class Peer:
    package: str
    solve: Callable[[Task], Answer]
    formats: tuple[str, ...]


PEERS = {
    "scip": Peer("pyscipopt", scip, ("nl", "mps")),
    "highs": Peer("highspy", highs, ("nl", "mps")),
    "bonmin": Peer("casadi", partial(through_casadi, "bonmin"), ("nl",)),
    "ipopt": Peer("casadi", partial(through_casadi, "ipopt"), ("nl",)),
}
