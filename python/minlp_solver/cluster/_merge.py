"""What the runs on a model's parts add up to.

A run with a `split` speaks of its own part. One without ended before the model was divided, and speaks
of all of it.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .._result import Answer, Result, Status, StopReason

# The program's widest default for the absolute gap.
ABSOLUTE_GAP = 1e-6
NOT_RUN = Result("no_solution", message="the part was not run")


class Runs:
    def __init__(self, parts: int) -> None:
        self.parts = parts
        self.by_part: dict[int, list[Result]] = {}
        self.best: Answer | None = None

    def add(self, part: int, answer: Answer) -> None:
        if answer.result.objective is not None and (
            self.best is None or cost(answer.result) < cost(self.best.result)
        ):
            self.best = answer
        self.by_part.setdefault(part, []).append(answer.result)

    def merged(self, stop_reason: StopReason) -> Result:
        """The result for the whole model. `stop_reason` is why the runs ended, if not with a proof."""
        runs = [run for own in self.by_part.values() for run in own]
        whole = [run for run in runs if run.split is None and run.status != "error"]
        splits = {run.split for run in runs if run.split is not None}
        parts = [strongest(self.by_part.get(part, []) + whole) for part in range(1, self.parts + 1)]
        # Parts of different divisions need not cover the model.
        cover = parts if len(splits) <= 1 else [strongest(whole)]
        merged = Result(
            "no_solution",
            stop_reason,
            sense=next((run.sense for run in runs if run.sense), None),
            statistics=summed([run.statistics for run in runs if run.statistics]),
            parts=parts,
        )
        if unbounded := next((run for run in runs if run.status == "unbounded"), None):
            return replace(merged, status="unbounded", stop_reason=None, message=unbounded.message)

        is_proved = all(run.proved for run in cover)
        least = min([*map(least_cost, cover), cost(self.best.result) if self.best else math.inf])
        merged = replace(
            merged,
            stop_reason="proved" if is_proved else stop_reason,
            bound=sign(merged) * least if math.isfinite(least) else None,
            message=None if is_proved else why_unproved(parts, is_one_split=len(splits) <= 1),
        )
        if self.best is not None:
            return with_solution(merged, self.best.result, is_proved)
        if not is_proved:
            missed = (run.violations for run in runs if run.violations)
            return replace(merged, violations=min(missed, key=worst_violation, default={}))
        if any(run.status == "cutoff" for run in cover):
            return replace(merged, status="cutoff", message="no solution beats the cutoff")
        if cover[0].split is None:
            return replace(merged, status="infeasible", message=cover[0].message, conflict=cover[0].conflict)
        return replace(
            merged, status="infeasible", message="the model is infeasible: no part holds a solution"
        )


def sign(run: Result) -> float:
    return -1.0 if run.sense == "maximize" else 1.0


def cost(run: Result) -> float:
    """The objective as one to minimise."""
    return math.inf if run.objective is None else sign(run) * run.objective


def least_cost(run: Result) -> float:
    """The bound as one on the cost."""
    if run.status == "infeasible":
        return math.inf
    return -math.inf if run.bound is None else sign(run) * run.bound


def strongest(runs: Iterable[Result]) -> Result:
    return max(runs, key=lambda run: (run.proved, least_cost(run)), default=NOT_RUN)


def with_solution(merged: Result, best: Result, is_proved: bool) -> Result:
    gap = None
    if best.objective is not None and merged.bound is not None:
        distance = abs(best.objective - merged.bound)
        is_closed = distance <= (ABSOLUTE_GAP if is_proved else 0.0)
        gap = 0.0 if is_closed else distance / max(abs(best.objective), abs(merged.bound))
    status: Status = "optimal" if is_proved else "feasible"
    return replace(merged, status=status, objective=best.objective, gap=gap, variables=best.variables)


def worst_violation(violations: dict[str, float]) -> float:
    return max(violations.values())


def why_unproved(parts: list[Result], is_one_split: bool) -> str:
    if not is_one_split:
        return (
            "the workers divided the model in different ways: they need one version of minlp, on one system"
        )
    failures = (
        f"; part {number} failed: {run.message}"
        for number, run in enumerate(parts, 1)
        if run.status == "error"
    )
    return f"no proof for {sum(not run.proved for run in parts)} of {len(parts)} parts{next(failures, '')}"


def summed(statistics: list[dict[str, Any]]) -> dict[str, Any] | None:
    """The counts of all runs, and the sizes of the first."""
    if not statistics:
        return None
    components: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for component in (component for run in statistics for component in run["components"]):
        components.setdefault((component["kind"], component["name"]), []).append(component)
    return {**added(statistics), "components": [added(alike) for alike in components.values()]}


def added(records: list[dict[str, Any]]) -> dict[str, Any]:
    counts = [key for key, value in records[0].items() if isinstance(value, int) and key != "split"]
    return {**records[0], **{key: sum(record.get(key, 0) for record in records) for key in counts}}
