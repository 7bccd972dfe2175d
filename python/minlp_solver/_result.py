"""What comes of a solve."""

import json
import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution", "cutoff", "error"]
StopReason = Literal["proved", "target_reached", "time_limit", "interrupted", "work_done"]


class SolverError(RuntimeError):
    """The model or an option was refused, or the program could not be run. The text names the cause."""


class SolverCrash(SolverError):
    """The program ended without an answer or a complaint, as when the system kills it."""


@dataclass(frozen=True)
class Result:
    """The keys of `minlp --json`."""

    status: Status
    """`optimal`, `infeasible` and `cutoff` are proved. Only a cluster gives `error`, in place of raising."""
    stop_reason: StopReason | None = None
    sense: Literal["minimize", "maximize"] | None = None
    objective: float | None = None
    bound: float | None = None
    """No solution is better than this."""
    gap: float | None = None
    seconds: float = 0.0
    message: str | None = None
    """Why there is no solution, no bound or no proof."""
    variables: dict[str, float] = field(default_factory=dict, repr=False)
    """The solution, from name to value."""
    conflict: list[str] = field(default_factory=list, repr=False)
    """For an infeasible model, constraints that cannot hold together."""
    violations: dict[str, float] = field(default_factory=dict, repr=False)
    """For `no_solution`, by how much the closest point misses each constraint."""
    statistics: dict[str, Any] | None = field(default=None, repr=False)
    split: str | None = field(default=None, repr=False)
    """With the option `part`, a fingerprint of how the model was divided."""
    parts: list["Result"] = field(default_factory=list, repr=False)
    """From `cluster.solve_split`, the result of each part."""

    @property
    def proved(self) -> bool:
        """Whether the status is proved."""
        return self.status in ("optimal", "infeasible", "cutoff")


@dataclass(frozen=True)
class Answer:
    result: Result
    sol: bytes | None = None
    """The .sol file, if one was asked for. It holds the multipliers."""
    is_refusal: bool = False
    """Whether the error lies in the model or an option, so that every run would meet it."""


def parse_result(text: str) -> Result:
    printed = json.loads(text)
    # JSON has no infinity, which is by how much an undefined constraint misses.
    printed["violations"] = {
        name: math.inf if by is None else by for name, by in printed["violations"].items()
    }
    return Result(**{key.name: printed[key.name] for key in fields(Result) if key.name in printed})


def failure(error: BaseException) -> Answer:
    message = str(error) if isinstance(error, SolverError) else f"{type(error).__name__}: {error}"
    return Answer(Result("error", message=message), is_refusal=type(error) is SolverError)
