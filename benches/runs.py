"""Runs that the referee has judged: making them, and keeping them in CSV files."""

import csv
import importlib
import math
import os
import re
import shutil
import sys
from argparse import Namespace
from dataclasses import asdict, dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any

import referee
from instances import Instance, for_each

# The Python package that holds each peer.
PEERS = {"scip": "pyscipopt", "highs": "highspy", "bonmin": "casadi", "ipopt": "casadi"}

# A point if there is one, what the solver claims of it, and the seconds that it took.
Answer = tuple[list[float] | None, str, float]


@dataclass(frozen=True)
class Entrant:
    label: str
    # A peer's name or a program's path.
    solver: str
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Run:
    name: str
    solver: str
    seconds: float
    objective: float
    violation: float
    gap: float
    claim: str
    wrong: int
    limit: float

    @property
    def is_best(self) -> bool:
        return bool(self.gap <= referee.module().BEST)


def ours(arguments: Namespace, label: str = "minlp", *options: str) -> Entrant:
    return Entrant(label, arguments.program, (*arguments.option, *options))


def compete(
    entrants: list[Entrant], instances: list[Instance], arguments: Namespace, until_best: bool = False
) -> list[Run]:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    for entrant in entrants:
        if entrant.solver in PEERS:
            importlib.import_module(PEERS[entrant.solver])
        elif not shutil.which(entrant.solver):
            sys.exit(f"no program at {entrant.solver}")
    if until_best and any(instance.reference is None for instance in instances):
        sys.exit("stopping at the best known value needs a reference.csv")
    task = partial(_compete_on, entrants, arguments.time_limit, until_best)
    runs = []
    for batch in for_each(task, instances, arguments.jobs):
        for run in batch:
            outcome = f"gap {run.gap:<10.2e}{run.claim} {'WRONG' * run.wrong}"
            print(f"{run.name:<28}{run.solver:<24}{run.seconds:8.3f} s  {outcome}", file=sys.stderr)
        runs += batch
    return runs


def _compete_on(entrants: list[Entrant], limit: float, until_best: bool, instance: Instance) -> list[Run]:
    judge = referee.module()
    try:
        model = judge.Model(instance.path)
    except (ValueError, IndexError, StopIteration) as error:
        print(f"{instance.name} is left out, as the referee cannot read it: {error}", file=sys.stderr)
        return []
    target = None
    if until_best and instance.reference and instance.best is not None:
        slack = 0.9 * judge.BEST * max(abs(instance.best), 0.01)
        target = instance.best + (slack if instance.reference["sense"] == "min" else -slack)
    answers = [judge.run(each.solver, instance.path, limit, target, each.options) for each in entrants]
    reference = instance.reference or _best_of(answers, model, instance.path)
    return [
        Run(
            instance.name,
            entrant.label,
            seconds,
            limit=limit,
            **judge.verdict(reference, model, point, claim),
        )
        for entrant, (point, claim, seconds) in zip(entrants, answers, strict=True)
    ]


def _best_of(answers: list[Answer], model: Any, path: Path) -> dict[str, str]:
    """A reference for an instance that has none: the best answer of this run."""
    maximizes = re.search(r"^O0 +1", path.read_text(), re.MULTILINE) is not None
    judged = [model.judge(point) for point, _, _ in answers if point]
    objectives = [objective for objective, violation in judged if violation <= referee.module().TOL]
    claims = {claim for _, claim, _ in answers}
    best = str((max if maximizes else min)(objectives, default=math.nan))
    if "unbounded" in claims and "optimal" not in claims:
        best = "unbounded"
    elif "infeasible" in claims and not objectives:
        best = "infeasible"
    return {"sense": "max" if maximizes else "min", "best": best, "bound": ""}


def write_csv(path: Path, runs: list[Run]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Run)], lineterminator="\n")
        writer.writeheader()
        writer.writerows(map(asdict, runs))


def read_csv(path: Path, limit: float) -> list[Run]:
    """`limit` is for the referee's own CSV files, which do not record it."""
    with path.open() as file:
        lines = [{"limit": limit, **line} for line in csv.DictReader(file)]
    kinds: dict[str, Any] = {field.name: field.type for field in fields(Run)}
    return [Run(**{name: kind(line[name]) for name, kind in kinds.items()}) for line in lines]


def by_solver(runs: list[Run]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.solver, []).append(run)
    return groups
