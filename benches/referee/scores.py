"""What a solver's runs add up to."""

import math
from collections.abc import Callable, Iterable
from statistics import geometric_mean

from referee.runs import Run, by_solver
from referee.tables import markdown

COUNTS: dict[str, Callable[[Run], bool]] = {
    "Runs": lambda run: True,
    "Feasible": lambda run: run.gap < math.inf,
    "Within 1%": lambda run: run.gap <= 1e-2,
    "Best known": lambda run: run.is_best,
    "Proved": lambda run: run.is_proved,
    "Wrong": lambda run: bool(run.wrong),
    "Crashed": lambda run: run.claim == "crashed",
    "Late": lambda run: run.seconds > 1.1 * run.limit + 0.1,
}
# Seconds added before a geometric mean, so that the shortest runs do not rule it.
BEST_SHIFT, PROOF_SHIFT = 1e-3, 1e-2


def shifted_mean(seconds: Iterable[float], shift: float) -> float:
    return geometric_mean(each + shift for each in seconds) - shift


def summary(runs: list[Run]) -> dict[str, object]:
    return {head: sum(map(counts, runs)) for head, counts in COUNTS.items()} | {
        "Time to best (s)": f"{shifted_mean((run.seconds_to_best for run in runs), BEST_SHIFT):.4f}",
        "Time to a proof (s)": f"{shifted_mean((run.seconds_to_proof for run in runs), PROOF_SHIFT):.4f}",
    }


def scores(runs: list[Run], title: str = "Solver") -> str:
    """A line for each solver."""
    return markdown([{title: label, **summary(own)} for label, own in by_solver(runs).items()])
