"""Markdown tables."""

import io
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from dataclasses import asdict

import referee
from runs import Run, by_solver

SCORES = ["Runs", "Feasible", "Within 1%", "Best known", "Proved", "Wrong", "Crashed", "Late", "Time (s)"]


def markdown(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """The first column is text, and the others are numbers."""
    rule = ["---"] + ["--:"] * (len(heads) - 1)
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in [heads, rule, *rows])


def scores(runs: list[Run], title: str = "Solver") -> str:
    """The referee's summary, a line for each solver."""
    return markdown([title, *SCORES], ([label, *_summary(own)] for label, own in by_solver(runs).items()))


def _summary(runs: list[Run]) -> list[str]:
    with redirect_stdout(io.StringIO()) as printed:
        referee.module().summarize([asdict(run) for run in runs], runs[0].limit)
    return printed.getvalue().strip().removesuffix("s").split()[-len(SCORES) :]
