"""Running the program on a model, and reading what it says."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from generators.formulas import Point
from generators.models import Model
from generators.nl import nl_text
from referee import program

# Seconds after which a run counts as a hang.
PATIENCE = 20


@dataclass(frozen=True)
class Answer:
    status: str
    objective: float | None = None
    bound: float | None = None
    point: Point | None = None
    message: str | None = None


def solve(command: Sequence[str], m: Model, order: Sequence[int], path: Path) -> Answer:
    path.write_text(nl_text(m, order))
    call = program.solve(command[0], path, command[1:], PATIENCE)
    report = call.result
    if call.failure or report["status"] == "failure":
        return Answer("crashed", message=call.failure or report["message"])
    values = dict(zip(order, report["variables"].values(), strict=False))
    point = [values[index] for index in range(len(order))] if values else None
    return Answer(report["status"], report["objective"], report["bound"], point, report["message"])
