"""Runs that the referee has judged: making them, and keeping them in CSV files."""

import csv
import importlib.util
import os
import sys
from argparse import Namespace
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any

from referee import program, solvers, tables
from referee.answers import Task
from referee.files import format_of, read_model
from referee.instances import Instance, for_each
from referee.model import Unreadable
from referee.peers import PEERS
from referee.solvers import Entrant
from referee.verdict import BEST_GAP, completed, judge, target_for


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
    # For an entrant that wants them. A CSV file does not keep them.
    statistics: dict[str, Any] = field(default_factory=dict)

    @property
    def is_best(self) -> bool:
        return self.gap <= BEST_GAP

    @property
    def is_proved(self) -> bool:
        return self.claim == "optimal" and not self.wrong

    @property
    def is_faulty(self) -> bool:
        return bool(self.wrong) or self.claim == "crashed"

    @property
    def seconds_to_best(self) -> float:
        return min(self.seconds, self.limit) if self.is_best else self.limit

    @property
    def seconds_to_proof(self) -> float:
        return min(self.seconds, self.limit) if self.is_proved else self.limit


COLUMNS: dict[str, Any] = {each.name: each.type for each in fields(Run) if each.name != "statistics"}


def ours(arguments: Namespace, label: str = "minlp", *options: str) -> Entrant:
    return Entrant(label, arguments.program, (*arguments.option, *options))


def compete(
    entrants: list[Entrant], instances: list[Instance], limit: float, jobs: int = 1, until_best: bool = False
) -> list[Run]:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    require(entrants, {format_of(instance.path) for instance in instances})
    if until_best and (unknown := [each.name for each in instances if not each.reference.is_known]):
        sys.exit(f"there is no best known value to stop at for {' '.join(unknown)}")
    runs = []
    for batch in for_each(partial(compete_on, entrants, limit, until_best), instances, jobs):
        for run in batch:
            outcome = f"gap {run.gap:<10.2e}{run.claim} {'WRONG' * run.wrong}"
            print(f"{run.name:<28}{run.solver:<24}{run.seconds:8.3f} s  {outcome}", file=sys.stderr)
        runs += batch
    return runs


def require(entrants: list[Entrant], formats: set[str]) -> None:
    """Ends the script before its first run if a solver or a reader is missing."""
    packages = {"highspy"} if "mps" in formats else set()
    for entrant in entrants:
        if peer := PEERS.get(entrant.solver):
            packages.add(peer.package)
            if unread := formats.difference(peer.formats):
                sys.exit(f"{entrant.solver} does not read .{unread.pop()} files")
        else:
            program.require(entrant.solver)
    if missing := sorted(package for package in packages if not importlib.util.find_spec(package)):
        sys.exit(f"this needs `pip install {' '.join(missing)}`")


def compete_on(entrants: list[Entrant], limit: float, until_best: bool, instance: Instance) -> list[Run]:
    try:
        model = read_model(instance.path)
    except Unreadable as error:
        print(f"{instance.name} is left out, as the referee cannot check it: {error}", file=sys.stderr)
        return []
    task = Task(instance.path, model, limit, target_for(model, instance.reference) if until_best else None)
    answers = [solvers.run(entrant, task) for entrant in entrants]
    reference = completed(instance.reference, model, answers)
    runs = []
    for entrant, answer in zip(entrants, answers, strict=True):
        verdict = judge(model, reference, answer)
        runs.append(
            Run(
                name=instance.name,
                solver=entrant.label,
                seconds=round(answer.seconds, 5),
                objective=verdict.objective,
                violation=verdict.violation,
                gap=verdict.gap,
                claim=answer.claim,
                wrong=int(verdict.is_wrong),
                limit=limit,
                statistics=answer.statistics,
            )
        )
    return runs


def write_csv(path: Path, runs: list[Run]) -> None:
    tables.write_csv(path, [{column: getattr(run, column) for column in COLUMNS} for run in runs])


def read_csv(path: Path) -> list[Run]:
    with path.open() as file:
        lines = list(csv.DictReader(file))
    return [Run(**{column: kind(line[column]) for column, kind in COLUMNS.items()}) for line in lines]


def by_solver(runs: list[Run]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(run.solver, []).append(run)
    return groups
