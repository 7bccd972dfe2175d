"""Tiny random nonconvex models."""

from collections.abc import Callable
from random import Random

from generators.formulas import INF, Point, Sum, call
from generators.models import Model, Row, Variable


class Generator:
    """Divisors, roots and logarithms get positive arguments: solvers differ on what undefined points mean."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        count = self.random.randint(2, 5)
        continuous = self.random.randint(0, min(count, 3))
        self.domains = [self.domain(index >= continuous) for index in range(count)]
        self.variables = [Sum(0.0, {index: 1.0}) for index in range(count)]

    def domain(self, is_integer: bool) -> Variable:
        lower = self.random.choice([-3, -1, 0, 0, 0, 1])
        return Variable(lower, lower + self.random.choice([1, 1, 2, 4, 6]), is_integer)

    def weight(self) -> float:
        return self.random.choice([-1, 1]) * self.random.randint(1, 12) / 4

    def positive(self) -> Sum:
        variable, domain = self.random.choice(list(zip(self.variables, self.domains, strict=True)))
        shift = self.random.choice([0.25, 1.0]) - domain.lower
        return variable if domain.lower > 0 else variable + shift

    def factor(self, depth: int) -> Sum:
        draw = self.random.random()
        if draw < 0.55 or depth == 0:
            return self.random.choice(self.variables)
        return self.sum(2, 0) if draw < 0.8 else self.term(depth - 1)

    def term(self, depth: int) -> Sum:
        choice = self.random.choice
        kinds: list[Callable[[], Sum]] = [
            lambda: self.factor(depth) * self.factor(depth),
            lambda: self.factor(depth) ** choice([2.0, 2.0, 3.0]),
            lambda: self.factor(depth) / self.positive(),
            lambda: self.positive() ** choice([-2.0, -0.5, 0.6, 1.5]),
            lambda: call(choice(["log", "sqrt"]), self.positive()),
            lambda: call("exp", self.weight() / 4 * choice(self.variables)),
            lambda: call(choice(["abs", "sin", "cos"]), self.factor(min(depth, 1))),
            lambda: call("sqrt", self.factor(0) ** 2.0 + self.positive()),
        ]
        return self.random.choices(kinds, [6, 3, 2, 1, 1, 1, 2, 1])[0]()

    def sum(self, terms: int, depth: int) -> Sum:
        total = self.weight() * self.random.choice(self.variables)
        for _ in range(terms - 1):
            term = self.term(depth - 1) if depth > 0 else self.random.choice(self.variables)
            total += self.weight() * term
        return total

    def row(self, point: Point, may_be_equality: bool) -> Row:
        """Most rows hold at `point`; the others make some models infeasible."""
        body = self.sum(self.random.randint(2, 3), self.random.choice([0, 1, 1, 2]))
        value = body.at(point)
        if may_be_equality and self.random.random() < 0.25:
            return Row(body, value, value)
        return Row(body, -INF, value + self.random.choice([0.0, 0.5, 1.0, 2.0, -2.0]))

    def model(self) -> Model:
        """To be minimised. The integer variables come last."""
        steps = [1 if domain.integer else 8 for domain in self.domains]
        point = [
            domain.lower + self.random.randint(0, int(step * (domain.upper - domain.lower))) / step
            for domain, step in zip(self.domains, steps, strict=True)
        ]
        rows = [self.row(point, index < 2) for index in range(self.random.randint(1, 3))]
        return Model(self.domains, point, rows, self.sum(self.random.randint(2, 5), 2))
