"""Print what the referee makes of each .nl file under some folders at seeded points, to test our reader.

Five lines a point: the path, the integer variables, the point, the values of the objective and the rows,
and the sizes of their terms, by which rounding error is judged.
"""

import math
import random
import sys
from pathlib import Path

from referee.expressions import Evaluator
from referee.files import read_model

POINTS = 2
# An infinite or very wide range is sampled over this width, so that exponentials stay finite.
WIDTH = 10.0


def sample(lower: float, upper: float, generator: random.Random) -> float:
    start = max(lower, min(upper - WIDTH, 0.0))
    return generator.uniform(start, min(upper, start + WIDTH))


def report(path: Path) -> None:
    model = read_model(path)
    generator = random.Random(path.name)
    for _ in range(POINTS):
        point = [sample(lower, upper, generator) for lower, upper in model.bounds]
        at = Evaluator(point, model.defined)
        values, sizes = [], []
        for function in [model.objective, *model.rows]:
            try:
                terms = function.terms(at)
            except (ArithmeticError, ValueError):
                terms = [math.nan]
            values.append(sum(terms))
            sizes.append(1 + sum(map(abs, terms)))
        print(path)
        for numbers in (sorted(model.integers), point, values, sizes):
            print(*numbers)


if __name__ == "__main__":
    for folder in sys.argv[1:]:
        for instance in sorted(Path(folder).rglob("*.nl")):
            report(instance)
