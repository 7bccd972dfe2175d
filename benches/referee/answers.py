"""What a solver is asked, and what it says."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from referee.model import Model

# The claims that a solver can make of a model.
CLAIMS = "optimal", "infeasible", "unbounded"


@dataclass(frozen=True)
class Task:
    path: Path
    model: Model
    limit: float
    # The objective at which the solver may stop.
    target: float | None = None


@dataclass(frozen=True)
class Answer:
    point: list[float] | None
    # One of `CLAIMS`, "crashed", "stopped", or empty.
    claim: str
    seconds: float
    # Those of minlp's --json, and its `processor_seconds`.
    statistics: dict[str, Any] = field(default_factory=dict)


def from_json(result: dict[str, Any], model: Model, seconds: float) -> Answer:
    """A variable that the result does not name has no value, which makes the point infeasible."""
    values = result["variables"]
    point = [values.get(name, float("nan")) for name in model.names] if values else None
    return Answer(
        point, result["status"] if result["status"] in CLAIMS else "", seconds, result["statistics"]
    )


def from_sol(text: str, seconds: float) -> Answer:
    lines = text.split("Options\n", 1)[1].splitlines()
    first = int(lines[0]) + 1
    _, duals, _, primals = map(int, lines[first : first + 4])
    point = [float(word) for word in lines[first + 4 + duals :][:primals]]
    code = next(int(line.split()[2]) for line in lines if line.startswith("objno"))
    claim = "optimal" if code == 0 else {2: "infeasible", 3: "unbounded"}.get(code // 100, "")
    is_feasible = code < 200 or 400 <= code < 470
    return Answer(point if point and is_feasible else None, claim, seconds)
