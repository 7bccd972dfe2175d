"""Print what the referee's reader makes of every instance at seeded points, for a test of our reader.

Five lines a point: the path, the integer variables, the point, the values of the objective and the rows,
and the sizes of their terms, by which rounding error is judged.
"""

import math
import random
from pathlib import Path

import referee

POINTS = 2
# An infinite or very wide range is sampled over this width, so that exponentials stay finite.
WIDTH = 10.0


def sample(lower: float, upper: float, generator: random.Random) -> float:
    start = max(lower, min(upper - WIDTH, 0.0))
    return generator.uniform(start, min(upper, start + WIDTH))


def report(path: Path) -> None:
    model = referee.module().Model(path)
    generator = random.Random(path.name)
    for _ in range(POINTS):
        point = [sample(lower, upper, generator) for lower, upper in model.bounds]
        values, sizes = [], []
        for function in ["objective", *range(len(model.rows))]:
            try:
                terms = model.terms(function, point)
            except (ArithmeticError, ValueError):
                terms = [math.nan]
            values.append(sum(terms))
            sizes.append(1 + sum(map(abs, terms)))
        print(path)
        for numbers in (sorted(model.integers), point, values, sizes):
            print(*numbers)


if __name__ == "__main__":
    for instance in sorted(referee.SHARED.rglob("*.nl")):
        if instance.read_bytes().startswith(b"g"):
            report(instance)
