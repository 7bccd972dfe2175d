"""Expression trees over the operators of the .nl format, and their values."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Call(NamedTuple):
    opcode: int
    operands: list["Expression"]


# A float is a constant. An int is a variable, or past the last variable a defined one.
Expression = float | int | Call

PLUS, TIMES, IF, SUM = 0, 2, 35, 54
# In place of a number of operands: the file gives it.
LISTED = -1

# By opcode: the number of operands, and the function.
OPERATORS: dict[int, tuple[int, Callable[..., float]]] = {
    PLUS: (2, operator.add),
    1: (2, operator.sub),
    TIMES: (2, operator.mul),
    3: (2, operator.truediv),
    4: (2, math.fmod),
    5: (2, math.pow),
    11: (LISTED, lambda *values: min(values)),
    12: (LISTED, lambda *values: max(values)),
    13: (1, math.floor),
    14: (1, math.ceil),
    15: (1, abs),
    16: (1, operator.neg),
    20: (2, lambda a, b: bool(a or b)),
    21: (2, lambda a, b: bool(a and b)),
    22: (2, operator.lt),
    23: (2, operator.le),
    24: (2, operator.eq),
    28: (2, operator.ge),
    29: (2, operator.gt),
    30: (2, operator.ne),
    34: (1, operator.not_),
    IF: (3, lambda condition, a, b: a if condition else b),
    37: (1, math.tanh),
    38: (1, math.tan),
    39: (1, math.sqrt),
    40: (1, math.sinh),
    41: (1, math.sin),
    42: (1, math.log10),
    43: (1, math.log),
    44: (1, math.exp),
    45: (1, math.cosh),
    46: (1, math.cos),
    47: (1, math.atanh),
    48: (2, math.atan2),
    49: (1, math.atan),
    50: (1, math.asinh),
    51: (1, math.asin),
    52: (1, math.acosh),
    53: (1, math.acos),
    SUM: (LISTED, lambda *values: math.fsum(values)),
}


class Evaluator:
    """Values at one point. An undefined one raises `ArithmeticError` or `ValueError`."""

    def __init__(self, point: Sequence[float], defined: dict[int, Expression]) -> None:
        self.known = dict(enumerate(point))
        self.defined = defined

    def value(self, expression: Expression) -> float:
        if isinstance(expression, float):
            return expression
        if isinstance(expression, int):
            if expression not in self.known:
                self.known[expression] = self.value(self.defined[expression])
            return self.known[expression]
        opcode, operands = expression
        if opcode == IF:
            # The branch that is not taken may be undefined.
            return self.value(operands[1 if self.value(operands[0]) else 2])
        values = [self.value(operand) for operand in operands]
        return float(OPERATORS[opcode][1](*values))
