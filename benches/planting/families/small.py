"""Objectives and rows whose values lie below the usual absolute tolerances."""

import itertools
import math
from random import Random

from generators.draws import decimal, decimals, fractions
from generators.formulas import INF, Sum, call, dot, tidy, total
from generators.models import Model

from planting.families.convex import free_curves, free_quadratics
from planting.families.linear import big_m, knapsack


def least_variance(rng: Random, m: Model, variance: Sum) -> Model:
    if rng.random() < 0.6:
        return m.aim(variance).solved()
    risk = m.real(variance.at(m.planted), rng.choice((0, -INF)))
    rng.choice((m.at_most, m.equal))(variance - risk)
    return m.aim(risk).solved()


def variances(rng: Random) -> Model:
    """Correlated assets, whose returns follow the variance's gradient at the planted weights: the best."""
    m, count, unit = Model(), rng.randint(2, 6), 10.0 ** rng.randint(-9, -4)
    shares = fractions(rng, count)
    weights = [m.real(share, 0, rng.choice((1, INF))) for share in shares]
    own, betas = decimals(rng, count, 0.3, 4), decimals(rng, count, -0.5, 1.5)
    table = [[tidy(a * b + own[i] * (i == j)) for j, b in enumerate(betas)] for i, a in enumerate(betas)]
    m.equal(total(weights), 1)
    returns = [tidy(1e-4 * (2 + m.value(dot(line, weights)))) for line in table]
    m.through_planted(dot(returns, weights), ">")
    pairs = itertools.product(range(count), repeat=2)
    return least_variance(
        rng, m, total(tidy(unit * table[i][j]) * (weights[i] * weights[j]) for i, j in pairs)
    )


def few_assets(rng: Random) -> Model:
    """Independent assets of which only some may be held: the calmest, each by the inverse of its variance."""
    m, count, unit = Model(), rng.randint(3, 7), 10.0 ** rng.randint(-9, -4)
    own, most = [tidy(unit * value) for value in decimals(rng, count, 0.3, 9)], rng.randint(1, count - 1)
    calmest = sorted(range(count), key=own.__getitem__)[:most]
    precision = sum(1 / own[index] for index in calmest)
    weights = [m.real((index in calmest) / own[index] / precision) for index in range(count)]
    chosen = [m.bit(index in calmest) for index in range(count)]
    for weight, is_chosen in zip(weights, chosen, strict=True):
        m.at_most(weight - is_chosen)
    m.equal(total(weights), 1)
    m.at_most(total(chosen), most)
    return least_variance(rng, m, dot(own, (weight**2 for weight in weights)))


def scaled_objectives(rng: Random) -> Model:
    """A model with a known optimum, whose objective is in other units."""
    m = rng.choice((knapsack, big_m, free_quadratics, free_curves))(rng)
    m.is_solved = m.cost(m.planted) != 0
    return m.aim(m.objective * 10.0 ** rng.randint(-9, 9), m.sign)


def exponentials(rng: Random) -> Model:
    """Decay to a trace, failures of redundant parts, and sums of concentrations given by their logarithms."""
    m, form = Model(), rng.randrange(3)
    if form == 0:
        rate, is_whole = decimal(rng, 0.2, 2), rng.random() < 0.4
        time = m.real(round(rng.uniform(14, 32) / rate), 0, rng.choice((500, INF)), is_whole)
        m.through_planted(call("exp", -rate * time), rng.choice("<<="))
        return m.aim(time).solved()
    if form == 1:
        spares = m.whole(rng.randint(5, 9), 1, rng.choice((20, INF)))
        m.through_planted(Sum(decimal(rng, 0.01, 0.05, 3)) ** spares, "<")
        return m.aim(decimal(rng, 1, 90) * spares).solved()
    floors = [decimal(rng, -13, -7) for _ in range(rng.randint(1, 3))]
    parts = total(Sum(10) ** m.real(floor, floor, 0) for floor in floors)
    overall = m.real(math.log10(parts.at(m.planted)), -25, 0)
    rng.choice((m.at_most, m.equal))(parts - Sum(10) ** overall)
    return m.aim(overall).solved()


def concentrations(rng: Random) -> Model:
    """A limit on a trace impurity, or a solubility product."""
    m, unit = Model(), 10.0 ** rng.randint(-12, -7)
    if rng.random() < 0.5:
        batches = [m.whole(rng.randint(1, 3), 0, 6) for _ in range(rng.randint(1, 3))]
        traces = [tidy(unit * trace) for trace in decimals(rng, len(batches), 0.5, 9)]
        m.through_planted(dot(traces, batches), "<")
        return m.aim(dot(decimals(rng, len(batches), 1, 9), batches), -1).brute_force().solved()
    values = [tidy(10.0 ** rng.randint(-6, -3) * decimal(rng, 1, 9)) for _ in range(2)]
    a, b = (m.real(value, 0, rng.choice((0.1, 1, INF))) for value in values)
    order = rng.choice((1, 2))
    m.through_planted(a * (b**2 if order == 2 else b), rng.choice(">="))
    return m.aim((1 / values[0]) * a + (order / values[1]) * b).solved()
