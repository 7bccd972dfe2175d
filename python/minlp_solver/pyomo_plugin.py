"""`SolverFactory("minlp")`: Pyomo's interface to AMPL solvers, with what a .sol file cannot tell.

Importing this module registers the solver. Installing the package arranges for that.
"""

import math
import sys
import time
from pathlib import Path
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.common.errors import ApplicationError
from pyomo.core import maximize, minimize
from pyomo.opt import SolverFactory, TerminationCondition
from pyomo.solvers.plugins.solvers.ASL import ASL

from ._program import installed_program, option_words, pop_time_limit, run, seconds_of
from ._result import Result, SolverError, parse_result

NAME = "minlp"


class MinlpSolver(ASL):  # type: ignore[misc]
    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{"type": NAME, **keywords})
        self._metasolver = False
        self.options.solver = NAME
        self._result: Result | None = None

    def warm_start_capable(self) -> bool:
        return True

    def _default_executable(self) -> str | None:
        # Users may replace `options` as a whole, and the base class looks there for the program's name.
        self.options["solver"] = NAME
        installed = installed_program()
        return super()._default_executable() if installed is None else str(installed)

    def _presolve(self, *arguments: Any, **keywords: Any) -> None:
        # The variables' values are always the start.
        keywords.pop("warmstart", None)
        super()._presolve(*arguments, **keywords)

    def create_command_line(self, executable: str, problem_files: list[str]) -> Any:
        self.options["solver"] = NAME
        command = super().create_command_line(executable, problem_files)
        options = {"outlev": self._tee or None, **self.options, "solver": None}
        if self._timelimit is not None:
            options["time_limit"] = min(seconds_of(self._timelimit), pop_time_limit(options))
        words = [executable, problem_files[0], "-AMPL", *option_words(options)]
        return Bunch(cmd=words, log_file=command.log_file)

    def _execute_command(self, command: Any) -> tuple[int, str]:
        started = time.perf_counter()
        try:
            ended = run(command.cmd, echo=sys.stdout if self._tee else None)
        except SolverError as error:
            raise ApplicationError(str(error)) from error
        self._last_solve_time = time.perf_counter() - started
        if ended.code != 0:
            # Pyomo logs this, unless it takes it to have been shown, and raises.
            if self._tee:
                print(ended.complaint(), flush=True)
            return ended.code, ended.log
        self._result = parse_result(ended.printed)
        with Path(self._soln_file).open(encoding="utf-8") as sol:
            message = sol.readline()
        if self._tee:
            print(message, end="", flush=True)
        return ended.code, ended.log + message

    def process_output(self, code: int) -> Any:
        results, result = super().process_output(code), self._result
        assert result is not None
        self._result = None
        results.solver.name = NAME
        results.solver.proved = result.proved
        results.solver.wallclock_time = result.seconds
        condition = termination_condition(result, has_timelimit=self._timelimit is not None)
        if condition is not None:
            results.solver.termination_condition = condition
        if result.status in ("no_solution", "cutoff"):
            results.solution.clear()
        elif result.gap is not None:
            results.solution(0).gap = result.gap
        describe_problem(results.problem, result)
        if result.statistics is not None:
            results.solver.statistics.branch_and_bound.number_of_bounded_subproblems = result.statistics[
                "nodes"
            ]
        return results


def termination_condition(result: Result, has_timelimit: bool) -> Any:
    """`None` where Pyomo's reading of the .sol file is right."""
    match result.status, result.stop_reason:
        case "no_solution", _:
            return TerminationCondition.noSolution
        case "feasible", "interrupted":
            return TerminationCondition.userInterrupt
        case "feasible", "time_limit":
            # Programs that give the option `time_limit` look for what the bare protocol says: maxIterations.
            return TerminationCondition.maxTimeLimit if has_timelimit else None
        case "feasible", _:
            # The one condition short of a proof that passes `assert_optimal_termination`.
            return TerminationCondition.locallyOptimal
    return None


def describe_problem(problem: Any, result: Result) -> None:
    is_maximized = result.sense == "maximize"
    worst = -math.inf if is_maximized else math.inf
    objective = worst if result.objective is None else result.objective
    bound = -worst if result.bound is None else result.bound
    problem.sense = maximize if is_maximized else minimize
    problem.lower_bound, problem.upper_bound = (objective, bound) if is_maximized else (bound, objective)
    if result.statistics is not None:
        size = result.statistics["original_size"]
        problem.number_of_variables, problem.number_of_constraints = size["variables"], size["constraints"]


SolverFactory.register(NAME, doc="The minlp solver for mixed-integer nonlinear models")(MinlpSolver)
