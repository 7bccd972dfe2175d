"""Formulas as a modelling tool collects them, and their values at a point."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

INF = math.inf

Point = list[float]

OPERATORS: dict[str, tuple[str, Callable[..., float]]] = {
    "mul": ("o2", lambda a, b: a * b),
    "div": ("o3", lambda a, b: a / b),
    "pow": ("o5", math.pow),
    "min": ("o11\n2", min),
    "max": ("o12\n2", max),
    "abs": ("o15", abs),
    "sqrt": ("o39", math.sqrt),
    "sin": ("o41", math.sin),
    "log": ("o43", math.log),
    "exp": ("o44", math.exp),
    "cos": ("o46", math.cos),
}


@dataclass(frozen=True, eq=False)
class Call:
    operator: str
    arguments: tuple[Sum, ...]


@dataclass(frozen=True, eq=False)
class Sum:
    """A constant plus weighted variables (by index) and calls, as a modelling tool collects them."""

    constant: float = 0.0
    terms: dict[int | Call, float] = field(default_factory=dict)

    def __add__(self, other: Sum | float) -> Sum:
        other, terms = lift(other), dict(self.terms)
        for term, weight in other.terms.items():
            terms[term] = tidy(terms[term] + weight, weight) if term in terms else weight
        return Sum(self.constant + other.constant, {term: weight for term, weight in terms.items() if weight})

    def __mul__(self, other: Sum | float) -> Sum:
        if isinstance(other, Sum):
            return call("mul", self, other)
        return Sum(
            self.constant * other, {term: weight * other for term, weight in self.terms.items() if other}
        )

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Sum | float) -> Sum:
        return self + other * -1

    def __rsub__(self, other: float) -> Sum:
        return self * -1 + other

    def __truediv__(self, other: Sum) -> Sum:
        return call("div", self, other)

    def __pow__(self, other: Sum | float) -> Sum:
        return call("pow", self, other)

    def parts(self, point: Point) -> Iterator[float]:
        yield self.constant
        for term, weight in self.terms.items():
            if isinstance(term, int):
                yield weight * point[term]
            else:
                values = [inner.at(point) for inner in term.arguments]
                yield (
                    weight * OPERATORS[term.operator][1](*values)
                    if all(map(math.isfinite, values))
                    else math.nan
                )

    def at(self, point: Point) -> float:
        """NaN where the formula has no value."""
        try:
            return math.fsum(self.parts(point))
        except (ArithmeticError, ValueError):
            return math.nan

    def size(self, point: Point) -> float:
        """The scale of the rounding error at a point where the formula has a value."""
        return sum(map(abs, self.parts(point)))

    def variables(self) -> set[int]:
        calls = [term for term in self.terms if isinstance(term, Call)]
        inner = [argument.variables() for term in calls for argument in term.arguments]
        return {term for term in self.terms if isinstance(term, int)}.union(*inner)

    def substituted(self, values: Sequence[Sum]) -> Sum:
        def image(term: int | Call) -> Sum:
            if isinstance(term, int):
                return values[term]
            return call(term.operator, *(inner.substituted(values) for inner in term.arguments))

        return total(image(term) * weight for term, weight in self.terms.items()) + self.constant


def lift(value: Sum | float) -> Sum:
    return value if isinstance(value, Sum) else Sum(value)


def call(operator: str, *arguments: Sum | float) -> Sum:
    return Sum(0.0, {Call(operator, tuple(map(lift, arguments))): 1.0})


def total(parts: Iterable[Sum]) -> Sum:
    return sum(parts, Sum())


def dot(weights: Iterable[float], parts: Iterable[Sum]) -> Sum:
    return total(part * weight for weight, part in zip(weights, parts, strict=False))


def tidy(value: float, size: float = 0.0) -> float:
    """The decimal that `value`, a sum of terms of this size, stands for: 0.3 for 0.1 + 0.2."""
    size = max(abs(value), abs(size))
    return round(value, 13 - math.floor(math.log10(size))) + 0.0 if 0 < size < INF else value
