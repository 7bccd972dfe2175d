"""A small model that is built around a planted point."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Literal

from generators.draws import decimal
from generators.formulas import INF, Point, Sum, tidy

PLANTED_ERROR = 1e-12  # By how much, relative to its terms, a planted point may miss a row.
LARGEST_MISS = 1e-7  # By how much any point that is held against the solver may, in absolute terms.


@dataclass(frozen=True)
class Variable:
    lower: float
    upper: float
    integer: bool


@dataclass(frozen=True)
class Row:
    body: Sum
    lower: float
    upper: float


@dataclass
class Model:
    variables: list[Variable] = field(default_factory=list)
    planted: Point = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objective: Sum = field(default_factory=Sum)
    sign: int = 1  # -1 to maximise.
    # The right claim. The planted point of an infeasible model means nothing.
    verdict: Literal["optimal", "infeasible", "unbounded"] = "optimal"
    # The planted point is optimal and its objective is not zero, so relative errors count at any size.
    is_solved: bool = False

    def real(self, value: float, lower: float = 0.0, upper: float = INF, integer: bool = False) -> Sum:
        self.variables.append(Variable(lower, upper, integer))
        self.planted.append(value)
        return Sum(0.0, {len(self.planted) - 1: 1.0})

    def whole(self, value: float, lower: float = 0.0, upper: float = INF) -> Sum:
        return self.real(value, lower, upper, True)

    def bit(self, value: float) -> Sum:
        return self.whole(int(value), 0, 1)

    def value(self, formula: Sum) -> float:
        return tidy(formula.at(self.planted), formula.size(self.planted))

    def at_most(self, body: Sum, limit: float = 0.0) -> None:
        self.rows.append(Row(body, -INF, limit))

    def at_least(self, body: Sum, limit: float = 0.0) -> None:
        self.rows.append(Row(body, limit, INF))

    def equal(self, body: Sum, target: float = 0.0) -> None:
        self.rows.append(Row(body, target, target))

    def define(self, formula: Sum, lower: float = 0.0, upper: float = INF) -> Sum:
        name = self.real(self.value(formula), lower, upper)
        self.equal(name - formula)
        return name

    def through_planted(self, body: Sum, relation: str, slack: float = 0.0) -> None:
        """A row that the planted point meets with `slack` to spare."""
        value = self.value(body)
        lower, upper = tidy(value - slack), tidy(value + slack)
        self.rows.append(Row(body, *{"<": (-INF, upper), ">": (lower, INF), "=": (value, value)}[relation]))

    def aim(self, objective: Sum, sign: int = 1) -> Model:
        self.objective, self.sign = objective, sign
        return self

    def solved(self) -> Model:
        self.is_solved = True
        return self

    def cost(self, point: Point) -> float:
        return self.sign * self.objective.at(point)

    def holds(self, point: Point, allowance: Callable[[float], float]) -> bool:
        """Whether each row is met within the allowance for its size. Bounds and integers are exact."""
        for variable, value in zip(self.variables, point, strict=True):
            if not variable.lower <= value <= variable.upper or (variable.integer and value % 1):
                return False
        for row in self.rows:
            value = row.body.at(point)
            if not math.isfinite(value) or max(row.lower - value, value - row.upper) > allowance(
                row.body.size(point)
            ):
                return False
        return math.isfinite(self.objective.at(point))

    def holds_strictly(self, point: Point, error: float) -> bool:
        return self.holds(point, lambda size: min(error * size, LARGEST_MISS))

    def is_sound(self) -> bool:
        """Whether rounding has spared the planted point."""
        return self.verdict == "infeasible" or self.holds_strictly(self.planted, PLANTED_ERROR)

    def plant_best(self, points: Iterable[Sequence[float]]) -> Model:
        for point in map(list, points):
            if self.cost(point) < self.cost(self.planted) and self.holds_strictly(point, 1e-15):
                self.planted = point
        return self

    def brute_force(self) -> Model:
        return self.plant_best(
            itertools.product(*(range(int(v.lower), int(v.upper) + 1) for v in self.variables))
        )

    def sample(self, rng: Random, count: int = 150) -> Model:
        """Plants the best of some points of a bounded box, corners among them."""
        return self.plant_best([inside(rng, variable) for variable in self.variables] for _ in range(count))


def inside(rng: Random, variable: Variable) -> float:
    if rng.random() < 0.4:
        return rng.choice((variable.lower, variable.upper))
    value = decimal(rng, variable.lower, variable.upper, 0 if variable.integer else 2)
    return min(max(value, variable.lower), variable.upper)
