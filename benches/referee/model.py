"""A model as the referee holds it, and how well a point meets it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from referee.expressions import PLUS, SUM, Call, Evaluator, Expression

Range = tuple[float, float]


class Unreadable(Exception):
    """The file is malformed, or holds something that the referee could not check."""


@dataclass
class Function:
    nonlinear: Expression = 0.0
    # Variables and their coefficients.
    linear: list[tuple[int, float]] = field(default_factory=list)

    def terms(self, at: Evaluator) -> list[float]:
        tree = self.nonlinear
        parts = tree.operands if isinstance(tree, Call) and tree.opcode in (PLUS, SUM) else [tree]
        terms = [at.value(part) for part in parts] + [a * at.value(j) for j, a in self.linear]
        if not all(map(math.isfinite, terms)):
            raise OverflowError("a term is not finite")
        return terms


@dataclass
class Model:
    names: list[str]
    bounds: list[Range]
    integers: list[int]
    rows: list[Function]
    ranges: list[Range]
    objective: Function
    maximizes: bool = False
    defined: dict[int, Expression] = field(default_factory=dict)

    @property
    def sign(self) -> int:
        """The objective times this is minimised."""
        return -1 if self.maximizes else 1

    def check(self, point: Sequence[float]) -> tuple[float, float]:
        """The objective and the worst violation, which is relative to the largest term if that is over 1."""
        if len(point) != len(self.bounds) or not all(map(math.isfinite, point)):
            return math.nan, math.inf
        violations = [abs(point[j] - round(point[j])) for j in self.integers]
        inside = []
        for value, (lower, upper) in zip(point, self.bounds, strict=True):
            violations.append(max(lower - value, value - upper) / max(1, abs(value)))
            inside.append(min(max(value, lower), upper))
        at = Evaluator(inside, self.defined)
        try:
            for row, (lower, upper) in zip(self.rows, self.ranges, strict=True):
                terms = row.terms(at)
                body = math.fsum(terms)
                violations.append(max(lower - body, body - upper) / max([1, *map(abs, terms)]))
            return math.fsum(self.objective.terms(at)), max([0.0, *violations])
        except (ArithmeticError, ValueError):
            return math.nan, math.inf
