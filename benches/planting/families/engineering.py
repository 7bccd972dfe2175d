"""Sizing and fitting, where numbers of very different sizes meet."""

import itertools
from random import Random

from generators.draws import decimal, decimals
from generators.formulas import INF, Sum, call, dot, tidy, total
from generators.models import Model

from planting.families.linear import vertex


def design(rng: Random) -> Model:
    """Sizing by power laws, with physical constants of very different sizes."""
    m = Model()
    typical = [10.0 ** rng.randint(-3, 4) for _ in range(rng.randint(2, 3))]
    sizes = [m.real(tidy(size * decimal(rng, 1, 5)), size / 10, size * 10) for size in typical]
    units = m.whole(rng.randint(1, 4), 1, 6)
    for _ in range(rng.randint(1, 2)):
        a, b = rng.sample(sizes, 2)
        law = a ** rng.choice((1, 2, 3, 0.8)) * b ** rng.choice((1, -1, 0.5, -2))
        m.through_planted(rng.choice((law, units * law)), rng.choice(">><"))
    costs = [decimal(rng, 1, 900) * size ** rng.choice((0.6, 1, 2, -1)) for size in sizes]
    return m.aim(units * costs[0] + total(costs[1:])).sample(rng)


def wide_integers(rng: Random) -> Model:
    """Lot sizes, areas and linear models over integers that reach the millions."""
    if rng.random() < 0.4:
        return vertex(rng, wide=True)
    m, reach = Model(), 10 ** rng.randint(2, 6)
    a, b = (rng.randint(reach // 10, reach) for _ in range(2))
    x, y = (m.whole(value, 1, rng.choice((INF, 1e9, 10 * reach))) for value in (a, b))
    if rng.random() < 0.5:
        m.through_planted(x * y, rng.choice(">>="))
        return m.aim(tidy(b / reach) * x + tidy(a / reach) * y)
    m.through_planted(dot(decimals(rng, 2, 0.1, 3), (x, y)), rng.choice("<>="))
    return m.aim(
        total(hold * lot + Sum(tidy(hold * best**2)) / lot for hold, lot, best in ((0.3, x, a), (1.7, y, b)))
    )


def free(rng: Random) -> Model:
    """A fit with free parameters: least squares, least deviations or the least worst error."""
    m, origin = Model(), rng.choice((0, 0, 273.15, 2000))
    slope, offset = (
        m.real(decimal(rng, -9, 9, 0 if k else None), -INF, INF, k) for k in (rng.random() < 0.3, False)
    )
    errors = []
    for time in decimals(rng, rng.randint(2, 6), 0, 10):
        fitted = tidy(origin + time) * slope + offset
        error = fitted - tidy(m.value(fitted) + decimal(rng, -0.5, 0.5))
        errors.append(m.define(error, -INF) if rng.random() < 0.4 else error)
    form = rng.randrange(4)
    if form == 3:
        worst = m.real(max(abs(m.value(error)) for error in errors), -INF)
        for error, sign in itertools.product(errors, (1, -1)):
            m.at_most(sign * error - worst)
        return m.aim(worst)
    loss = total(call("abs", error) if form == 0 else error**2 for error in errors)
    return m.aim(call("sqrt", loss) if form == 2 else loss)


def quadratic(rng: Random) -> Model:
    """A multiplied-out convex quadratic of low rank plus a small ridge, least at the planted point."""
    m, count = Model(), rng.randint(2, 5)
    ridge = rng.choice((0, 1e-10, 1e-8, 1e-6, 1e-4))
    reach = rng.choice((10, 1000, INF) if ridge else (10, 1000))
    wholes = [rng.random() < 0.3 for _ in range(count)]
    x = [m.real(decimal(rng, -9, 9, 0 if integer else 1), -reach, reach, integer) for integer in wholes]
    factors = [decimals(rng, count, -2, 2) for _ in range(rng.randint(1, count - 1))]
    form = Sum()
    for i, j in itertools.product(range(count), repeat=2):
        weight = tidy(sum(factor[i] * factor[j] for factor in factors), 1) + ridge * (i == j)
        form += (x[i] * x[j]) * (weight * (i <= j) * (1 + (i < j))) - 2 * weight * m.planted[j] * x[i]
    if rng.random() < 0.5:
        m.through_planted(total(x), rng.choice("<>="))
    if reach < INF and rng.random() < 0.4:
        m.through_planted(form, "<", decimal(rng, 0.1, 2))
        return m.aim(dot(decimals(rng, count, -3, 3), x))
    return m.aim(form - m.value(form) + decimal(rng, 0.1, 2))
