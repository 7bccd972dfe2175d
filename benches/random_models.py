"""Tiny random nonconvex models, their values at a point, and their .nl text."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Operator:
    code: int
    function: Callable[..., float]


PLUS, TIMES = Operator(0, operator.add), Operator(2, operator.mul)
OVER, POWER = Operator(3, operator.truediv), Operator(5, math.pow)
ABS, ROOT, LOG, EXP = (
    Operator(15, abs),
    Operator(39, math.sqrt),
    Operator(43, math.log),
    Operator(44, math.exp),
)
SIN, COS = Operator(41, math.sin), Operator(46, math.cos)


@dataclass(frozen=True)
class Variable:
    index: int
    lower: float
    upper: float
    is_integer: bool


@dataclass(frozen=True)
class Call:
    operator: Operator
    operands: tuple["Formula", ...]


Formula = float | Variable | Call


def call(operator: Operator, *operands: Formula) -> Call:
    return Call(operator, operands)


def value(formula: Formula, point: list[float]) -> float:
    """NaN where the formula is undefined."""
    if isinstance(formula, Variable):
        return point[formula.index]
    if not isinstance(formula, Call):
        return formula
    try:
        return formula.operator.function(*(value(operand, point) for operand in formula.operands))
    except (ValueError, ArithmeticError):
        return math.nan


def words(formula: Formula) -> Iterator[str]:
    if isinstance(formula, Call):
        yield f"o{formula.operator.code}"
        for operand in formula.operands:
            yield from words(operand)
    else:
        yield f"v{formula.index}" if isinstance(formula, Variable) else f"n{formula!r}"


@dataclass(frozen=True)
class Row:
    body: Formula
    limit: float
    is_equality: bool

    def violation(self, point: list[float]) -> float:
        excess = value(self.body, point) - self.limit
        return math.inf if math.isnan(excess) else abs(excess) if self.is_equality else max(excess, 0.0)


@dataclass(frozen=True)
class Model:
    """To be minimised. The integer variables come last."""

    variables: list[Variable]
    objective: Formula
    rows: list[Row]

    def violation(self, point: list[float]) -> float:
        return max((row.violation(point) for row in self.rows), default=0.0)

    def text(self) -> str:
        count, rows = len(self.variables), len(self.rows)
        equalities = sum(row.is_equality for row in self.rows)
        integers = sum(variable.is_integer for variable in self.variables)
        lines = [
            "g3 1 1 0",
            f"{count} {rows} 1 0 {equalities}",
            f"{rows} 1",
            "0 0",
            f"{count} {count} {count}",
        ]
        lines += ["0 0 0 1", f"0 0 {integers} 0 0", f"{count * rows} {count}", "0 0", "0 0 0 0 0"]
        for index, row in enumerate(self.rows):
            lines += [f"C{index}", *words(row.body)]
        lines += ["O0 0", *words(self.objective)]
        lines += ["r", *(f"{4 if row.is_equality else 1} {row.limit!r}" for row in self.rows)]
        lines += ["b", *(f"0 {variable.lower} {variable.upper}" for variable in self.variables)]
        lines += [f"k{count - 1}", *(str(rows * index) for index in range(1, count))]
        for segment in [*(f"J{index}" for index in range(rows)), "G0"]:
            lines += [f"{segment} {count}", *(f"{index} 0" for index in range(count))]
        return "\n".join(lines) + "\n"


class Generator:
    """Divisors, roots and logarithms get positive arguments: solvers differ on what undefined points mean."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        count = self.random.randint(2, 5)
        continuous = self.random.randint(0, min(count, 3))
        self.variables = [self.variable(index, index >= continuous) for index in range(count)]

    def variable(self, index: int, is_integer: bool) -> Variable:
        lower = self.random.choice([-3, -1, 0, 0, 0, 1])
        return Variable(index, lower, lower + self.random.choice([1, 1, 2, 4, 6]), is_integer)

    def weight(self) -> float:
        return self.random.choice([-1, 1]) * self.random.randint(1, 12) / 4

    def positive(self) -> Formula:
        variable = self.random.choice(self.variables)
        shift = self.random.choice([0.25, 1.0]) - variable.lower
        return variable if variable.lower > 0 else call(PLUS, variable, shift)

    def factor(self, depth: int) -> Formula:
        draw = self.random.random()
        if draw < 0.55 or depth == 0:
            return self.random.choice(self.variables)
        return self.sum(2, 0) if draw < 0.8 else self.term(depth - 1)

    def term(self, depth: int) -> Formula:
        choice = self.random.choice
        kinds: list[Callable[[], Formula]] = [
            lambda: call(TIMES, self.factor(depth), self.factor(depth)),
            lambda: call(POWER, self.factor(depth), choice([2.0, 2.0, 3.0])),
            lambda: call(OVER, self.factor(depth), self.positive()),
            lambda: call(POWER, self.positive(), choice([-2.0, -0.5, 0.6, 1.5])),
            lambda: call(choice([LOG, ROOT]), self.positive()),
            lambda: call(EXP, call(TIMES, self.weight() / 4, choice(self.variables))),
            lambda: call(choice([ABS, SIN, COS]), self.factor(min(depth, 1))),
            lambda: call(ROOT, call(PLUS, call(POWER, self.factor(0), 2.0), self.positive())),
        ]
        return self.random.choices(kinds, [6, 3, 2, 1, 1, 1, 2, 1])[0]()

    def sum(self, terms: int, depth: int) -> Formula:
        total: Formula = call(TIMES, self.weight(), self.random.choice(self.variables))
        for _ in range(terms - 1):
            term = self.term(depth - 1) if depth > 0 else self.random.choice(self.variables)
            total = call(PLUS, total, call(TIMES, self.weight(), term))
        return total

    def row(self, point: list[float], may_be_equality: bool) -> Row:
        """Most rows hold at `point`; the others make some models infeasible."""
        body = self.sum(self.random.randint(2, 3), self.random.choice([0, 1, 1, 2]))
        is_equality = may_be_equality and self.random.random() < 0.25
        slack = 0.0 if is_equality else self.random.choice([0.0, 0.5, 1.0, 2.0, -2.0])
        return Row(body, value(body, point) + slack, is_equality)

    def model(self) -> Model:
        steps = [1 if variable.is_integer else 8 for variable in self.variables]
        point = [
            variable.lower + self.random.randint(0, int(step * (variable.upper - variable.lower))) / step
            for variable, step in zip(self.variables, steps, strict=True)
        ]
        rows = [self.row(point, index < 2) for index in range(self.random.randint(1, 3))]
        return Model(self.variables, self.sum(self.random.randint(2, 5), 2), rows)
