"""Reading a .nl file, text or binary."""

import math
import struct
import sys

from referee.expressions import LISTED, OPERATORS, SUM, TIMES, Call, Expression
from referee.model import Function, Model, Range, Unreadable
from referee.nl_tokens import BinaryTokens, TextTokens, Tokens

HEADER_LINES = 10
# The header's code for the byte order of a binary file.
BIG_ENDIAN = 2
# The bit of a suffix's kind that makes its values real.
REAL_SUFFIX = 4
# Some writers nest a sum as deep as it is long.
RECURSION_LIMIT = 100_000


def read_nl(content: bytes) -> Model:
    if content[:1] not in (b"g", b"b"):
        raise Unreadable("it is not a .nl file")
    sys.setrecursionlimit(RECURSION_LIMIT)
    try:
        *lines, body = content.split(b"\n", HEADER_LINES)
        header = [[int(word) for word in line.split(b"#")[0].split() if word.isdigit()] for line in lines]
        is_text = content.startswith(b"g")
        tokens = TextTokens(body) if is_text else BinaryTokens(body, header[5][2] == BIG_ENDIAN)
        return Reader(header, tokens).read()
    except (ValueError, IndexError, struct.error) as error:
        raise Unreadable(f"it is malformed or cut short ({error})") from error


def integer_variables(header: list[list[int]]) -> list[int]:
    """They come last among the variables that are nonlinear in both, in rows, in objectives, and in none."""
    in_rows, in_objectives, in_both = header[4]
    binaries, generals, *nonlinear = header[6]
    ends = in_both, in_rows, in_objectives, header[1][0]
    counts = *nonlinear, binaries + generals
    return [j for end, count in zip(ends, counts, strict=True) for j in range(end - count, end)]


class Reader:
    def __init__(self, header: list[list[int]], tokens: Tokens) -> None:
        variables, rows, objectives = header[1][:3]
        self.tokens = tokens
        self.objectives = [Function() for _ in range(max(1, objectives))]
        self.model = Model(
            names=[f"x{j}" for j in range(variables)],
            bounds=[],
            integers=integer_variables(header),
            rows=[Function() for _ in range(rows)],
            ranges=[],
            objective=self.objectives[0],
        )
        self.nonzeros = sum(header[7][:2])

    def read(self) -> Model:
        model = self.model
        while key := self.tokens.key():
            self.segment(key)
        if len(model.bounds) != len(model.names) or len(model.ranges) != len(model.rows):
            raise Unreadable("it lacks the bounds of its variables or rows")
        if sum(len(function.linear) for function in model.rows + self.objectives) < self.nonzeros:
            raise Unreadable("it has fewer coefficients than its header says")
        return model

    def segment(self, key: str) -> None:
        model, tokens = self.model, self.tokens
        match key:
            case "C":
                row = model.rows[tokens.integer()]
                row.nonlinear = self.expression()
            case "O":
                index, sense = tokens.integer(), tokens.integer()
                self.objectives[index].nonlinear = self.expression()
                model.maximizes |= index == 0 and sense == 1
            case "J" | "G":
                function = (model.rows if key == "J" else self.objectives)[tokens.integer()]
                function.linear = self.pairs(tokens.integer())
            case "V":
                index, count, _ = tokens.integer(), tokens.integer(), tokens.integer()
                linear: list[Expression] = [Call(TIMES, [a, j]) for j, a in self.pairs(count)]
                model.defined[index] = Call(SUM, [*linear, self.expression()])
            case "r":
                model.ranges = [self.limits() for _ in model.rows]
            case "b":
                model.bounds = [self.limits() for _ in model.names]
            case "x" | "d":
                self.pairs(tokens.integer())
            case "k":
                for _ in range(tokens.integer()):
                    tokens.integer()
            case "S":
                self.skip_suffix()
            case _:
                raise Unreadable(f"it has a segment {key!r}")

    def pairs(self, count: int) -> list[tuple[int, float]]:
        return [(self.tokens.integer(), self.tokens.real()) for _ in range(count)]

    def limits(self) -> Range:
        real = self.tokens.real
        match kind := self.tokens.key():
            case "0":
                return real(), real()
            case "1":
                return -math.inf, real()
            case "2":
                return real(), math.inf
            case "3":
                return -math.inf, math.inf
            case "4":
                value = real()
                return value, value
        raise Unreadable("it has complementarity" if kind == "5" else f"it has a range of kind {kind!r}")

    def skip_suffix(self) -> None:
        tokens = self.tokens
        kind, count, name = tokens.integer(), tokens.integer(), tokens.name()
        if name in ("sos", "sosno"):
            raise Unreadable("it has special ordered sets")
        value = tokens.real if kind & REAL_SUFFIX else tokens.integer
        for _ in range(count):
            tokens.integer()
            value()

    def expression(self) -> Expression:
        tokens = self.tokens
        match key := tokens.key():
            case "v":
                return tokens.integer()
            case "n":
                return tokens.real()
            case "s":
                return float(tokens.short())
            case "l":
                return float(tokens.integer())
            case "o":
                opcode = tokens.integer()
                if opcode not in OPERATORS:
                    raise Unreadable(f"it has the operator o{opcode}")
                count = tokens.integer() if OPERATORS[opcode][0] == LISTED else OPERATORS[opcode][0]
                return Call(opcode, [self.expression() for _ in range(count)])
        raise Unreadable(f"it has a node {key!r}" if key else "it ends inside an expression")
