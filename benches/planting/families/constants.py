"""Huge constants beside integers, whose last value just fits."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from random import Random

from generators.draws import decimal, decimals, exactly
from generators.formulas import INF, Sum, dot
from generators.models import Model


def held(rng: Random, m: Model, value: float) -> Sum:
    """A variable fixed by bounds or a row. A plain constant would lose its digits as the file is written."""
    if rng.random() < 0.5:
        return m.real(value, value, value)
    variable = m.real(value)
    m.equal(variable, value)
    return variable


def fixed_costs(rng: Random) -> Model:
    """A budget of which nearly all is committed, and cheap items that use up the rest to the cent."""
    m, committed = Model(), decimal(rng, 1, 9, 10) * 10 ** rng.randint(5, 9)
    committed = round(committed, rng.choice((1, 2)))
    cents = [rng.choice((10, 30, 70, rng.randint(1, 999))) for _ in range(rng.randint(1, 3))]
    worths = [rng.randint(1, 9) for _ in cents]

    def tally(weights: Sequence[int], counts: Sequence[int]) -> int:
        return sum(weight * count for weight, count in zip(weights, counts, strict=True))

    allowed = tally(cents, [rng.randint(1, 5) for _ in cents])
    plans = [plan for plan in itertools.product(range(8), repeat=len(cents)) if tally(cents, plan) <= allowed]
    best = max(plans, key=lambda plan: tally(worths, plan))
    counts = [m.whole(count, 0, 7) for count in best]
    spent = dot([cent / 100 for cent in cents], counts)
    spent = m.define(spent) if rng.random() < 0.6 else spent
    budget = float(exactly(committed) + Fraction(tally(cents, best), 100))
    rng.choice((m.at_most, m.at_most, m.equal))(held(rng, m, committed) + spent, budget)
    return m.aim(dot(worths, counts), -1).solved()


def timestamps(rng: Random) -> Model:
    """The most or the fewest whole periods between two Unix times, which are passed from stage to stage."""
    m, sign = Model(), rng.choice((1, -1))
    now = exactly(decimal(rng, 1.6e9, 1.8e9))
    clock = held(rng, m, float(now))
    period, count = rng.choice((0.1, 0.02, 0.3, 1.2, 7.5, 86.4)), rng.randint(1, 40)
    periods = m.whole(count, 0, rng.choice((100, INF)))
    steps = [period * periods, *map(Sum, decimals(rng, rng.randint(0, 2), 0.1, 60))]
    rng.shuffle(steps)
    for step in steps:
        now += exactly(m.value(step))
        later = m.real(float(now))
        rng.choice((m.equal, m.at_least if sign < 0 else m.at_most))(later - clock - step)
        clock = later
    (m.at_most if sign < 0 else m.at_least)(clock, float(now))
    return m.aim(periods, sign).solved()
