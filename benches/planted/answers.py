"""Running the program on a model, and reading what it says."""

import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from formulas import Point
from models import Model
from nl import nl_text


@dataclass(frozen=True)
class Answer:
    status: str
    objective: float | None = None
    bound: float | None = None
    point: Point | None = None
    message: str | None = None


def solve(command: Sequence[str], m: Model, order: Sequence[int], path: Path) -> Answer:
    path.write_text(nl_text(m, order))
    try:
        run = subprocess.run(
            [command[0], path, "--json", *command[1:]], capture_output=True, text=True, timeout=20
        )
    except subprocess.TimeoutExpired:
        return Answer("crashed", message="still running after 20 s")
    try:
        report = json.loads(run.stdout)
    except ValueError:
        report = None
    if report is None or run.returncode not in (0, 1) or report["status"] == "failure":
        return Answer("crashed", message=f"exit {run.returncode}: {run.stderr.strip()[:200]}")
    values = dict(zip(order, report["variables"].values(), strict=False))
    point = [values[index] for index in range(len(order))] if values else None
    return Answer(report["status"], report["objective"], report["bound"], point, report["message"])
