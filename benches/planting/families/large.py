"""Values up to 1e12, in variables with no upper bound."""

import math
from random import Random

from generators.draws import decimal
from generators.formulas import INF, Sum, dot, tidy, total
from generators.models import Model


def large(rng: Random, most_digits: int) -> int:
    """Has at most three significant digits."""
    digits = rng.randint(max(3, most_digits - 3), most_digits)
    return rng.randint(100, 999) * int(10 ** (digits - 3))


def amount(rng: Random, m: Model, value: int, lower: float = 0) -> Sum:
    return m.real(value, lower, INF, rng.random() < 0.4)


def large_products(rng: Random) -> Model:
    """The cheapest area or volume, or the largest one for a budget. At the best, all sides cost the same."""
    m, count = Model(), rng.choice((2, 2, 3))
    values = [large(rng, 12 // count) for _ in range(count)]
    sides = [amount(rng, m, value) for value in values]
    volume = math.prod(sides[1:], start=sides[0])
    unit = 10 ** len(str(max(values))) if count == 2 else max(values) ** 2
    cost = dot([math.prod(values) / value / unit for value in values], sides)
    if rng.random() < 0.3:
        m.at_most(cost, cost.at(m.planted))
        return m.aim(volume, -1).solved()
    rng.choice((m.at_least, m.at_least, m.equal))(volume, math.prod(values))
    return m.aim(cost).solved()


def large_powers(rng: Random) -> Model:
    """One power against a large limit, or the farthest point of a large ball."""
    m = Model()
    if rng.random() < 0.3:
        values = [large(rng, 6) for _ in range(rng.randint(2, 3))]
        sides = [amount(rng, m, value, rng.choice((0, -INF))) for value in values]
        m.at_most(total(side**2 for side in sides), sum(value**2 for value in values))
        return m.aim(dot([value / 1000 for value in values], sides), -1).solved()
    power, digits = rng.choice(((2, 6), (2, 6), (3, 4), (4, 3), (1.5, 8), (0.5, 12), (0.6, 10)))
    x, sign = amount(rng, m, large(rng, digits)), rng.choice((1, -1))
    body = x * x if power == 2 and rng.random() < 0.3 else x**power
    (m.at_least if sign > 0 else m.at_most)(body, body.at(m.planted))
    return m.aim(x, sign).solved()


def lot_sizes(rng: Random) -> Model:
    """Economic order quantities, alone or in a store that is too small for them."""
    m, lots, cost = Model(), [], Sum()
    rent = rng.choice((0, 0, decimal(rng, 0.1, 2)))  # The multiplier of the store's row.
    for _ in range(rng.randint(1, 3)):
        best, holding = large(rng, 6), decimal(rng, 0.1, 5)
        lots.append(amount(rng, m, best, rng.choice((0, 1, 1))))
        cost += Sum(tidy((holding + rent) * best**2)) / lots[-1] + holding * lots[-1]
    if rent:
        m.through_planted(total(lots), "<")
    return m.aim(cost).solved()
