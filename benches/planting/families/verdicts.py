"""Models that have no optimum."""

from random import Random

from generators.draws import decimal, decimals, fractions
from generators.formulas import INF, Sum, call, dot, tidy, total
from generators.models import Model

from planting.families.convex import bowl, unlimited, valley


def empty_sets(rng: Random) -> Model:
    """Convex rows over free variables that miss each other by a clear margin."""
    m, form = Model(verdict="infeasible"), rng.randrange(5)
    if form == 0:
        curves = total(valley(rng, m) for _ in range(rng.randint(1, 2)))
        m.through_planted(curves, "<", -decimal(rng, 0.5, 5) - 0.01 * abs(m.value(curves)))
        return m.aim(Sum(0.0, {0: 1.0}))
    variables = [unlimited(m, 0, rng.random() < 0.3) for _ in range(rng.randint(2, 3))]
    centre, radius = decimals(rng, len(variables), -20, 20), decimal(rng, 1, 5)
    x, y = variables[:2]
    if form == 1:
        m.at_most(bowl(rng, variables, centre), -radius)
    elif form == 2:
        # The set lies within `radius` of its centre.
        m.at_most(bowl(rng, variables, centre), tidy(radius**2))
        m.at_least(0.6 * x + 0.8 * y, round(0.6 * centre[0] + 0.8 * centre[1] + 1.2 * radius, 2))
    elif form == 3:
        for place in (centre, [tidy(centre[0] + 2.3 * radius), *centre[1:]]):
            m.at_most(bowl(rng, variables, place), tidy(radius**2))
    else:
        # The curve is nowhere below its tangent at zero.
        m.at_most(call("exp", x) - y)
        m.at_most(y - x, decimal(rng, -3, 0.8))
    return m.aim(dot(decimals(rng, len(variables), -3, 3), variables))


def unbounded(rng: Random) -> Model:
    """A line with no limit that earns a thin but real margin, at times beside a bounded nonlinear part."""
    m = Model(verdict="unbounded")
    feed, shares = m.real(0, 0, INF, rng.random() < 0.3), fractions(rng, rng.randint(2, 4))
    outlets, prices = [m.define(share * feed) for share in shares], decimals(rng, len(shares), 1, 9)
    if rng.random() < 0.5:
        m.equal(total(outlets) - feed)
    earned = sum(price * share for price, share in zip(prices, shares, strict=True))
    profit = dot(prices, outlets) - tidy(earned - rng.choice((0.5, 0.01, 0.001))) * feed
    if rng.random() < 0.5:
        profit -= (m.real(0, 0, 5) - decimal(rng, 1, 4)) ** 2
    return m.aim(profit, -1)
