"""Random numbers with few digits, as people type them."""

import itertools
from fractions import Fraction
from random import Random


def decimal(rng: Random, lower: float, upper: float, places: int | None = None) -> float:
    return round(rng.uniform(lower, upper), rng.choice((1, 1, 2, 3)) if places is None else places)


def decimals(rng: Random, count: int, lower: float, upper: float) -> list[float]:
    return [decimal(rng, lower, upper) for _ in range(count)]


def fractions(rng: Random, count: int) -> list[float]:
    """Positive decimals that add up to one."""
    whole = rng.choice((10, 10, 100, 1000))
    cuts = [0, *sorted(rng.sample(range(1, whole), count - 1)), whole]
    return [(b - a) / whole for a, b in itertools.pairwise(cuts)]


def exactly(value: float) -> Fraction:
    """The decimal that was typed, and not the float nearest to it."""
    return Fraction(repr(value))
