"""Heavily weighted products of small differences, which lose their digits when multiplied out."""

import math
from collections.abc import Sequence
from random import Random

from generators.draws import decimal
from generators.formulas import Sum, dot, total
from generators.models import Model


def differences(rng: Random, m: Model, count: int) -> tuple[list[Sum], list[float]]:
    """Distances of variables from large origins, and their planted values, which floats hold exactly."""
    values = [rng.randint(1, 15) / 2 ** rng.randint(4, 10) for _ in range(count)]
    origins = [rng.choice((273, 900, 2024, 101325, rng.randint(100, 9999))) for _ in values]
    pairs = zip(origins, values, strict=True)
    return [m.real(at + value, at, at + rng.choice((1, 1, 10))) - at for at, value in pairs], values


def product(factors: Sequence[Sum]) -> Sum:
    return math.prod(factors[1:], start=factors[0])


def shifted_rows(rng: Random) -> Model:
    """A linear cost, whose gradient is that of a product or a sphere at the planted point."""
    m, weight = Model(), 10.0 ** rng.randint(3, 8)
    factors, values = differences(rng, m, rng.choice((2, 2, 3)))
    if rng.random() < 0.3:
        m.through_planted(weight * total(rng.choice((x * x, x**2)) for x in factors), rng.choice("<="))
        return m.aim(dot([1024 * value for value in values], factors), -1).solved()
    m.through_planted(weight * product(factors), rng.choice(">="))
    return m.aim(dot([1 / value for value in values], factors)).solved()


def shifted_objectives(rng: Random) -> Model:
    """The largest product under a budget, or the bottom of a steep and narrow bowl."""
    m, weight = Model(), 10.0 ** rng.randint(3, 9)
    factors, values = differences(rng, m, rng.choice((2, 2, 3)))
    if rng.random() < 0.5:
        m.at_most(dot([1 / value for value in values], factors), len(values))
        return m.aim(weight * product(factors), -1).solved()
    errors = [factor - value for factor, value in zip(factors, values, strict=True)]
    bowl = total(error * error for error in errors) + decimal(rng, -1.5, 1.5) * (errors[0] * errors[1])
    return m.aim(weight * bowl + decimal(rng, 0.1, 2)).solved()
