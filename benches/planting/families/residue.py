"""Redundant rows that agree as decimals, and leave a residue as floats."""

import math
from fractions import Fraction
from random import Random

from generators.draws import decimal, exactly, fractions
from generators.formulas import INF, tidy, total
from generators.models import Model

# Feet, inches, km/h, pounds, calories, miles, gallons, horsepower, psi, minutes and prefixes.
FACTORS = (0.3048, 2.54, 3.6, 0.45359237, 4.184, 1.609344, 3.785411784, 0.7457, 6.894757, 60, 1000, 0.01)


def conversions(rng: Random) -> Model:
    """One quantity in a long chain of units, with shortcuts that the chain implies."""
    m, is_whole = Model(), rng.random() < 0.4
    least, most = (decimal(rng, low, high, 0 if is_whole else None) for low, high in ((1, 5), (6, 90)))
    sign = rng.choice((1, -1))
    best = least if sign > 0 else most
    chain, ratios = [m.real(best, least, most, is_whole)], [Fraction(1)]
    for _ in range(rng.randint(4, 14)):
        factor = rng.choice(FACTORS)
        multiplies = (factor > 1) == (ratios[-1] < 1)  # Keeps the chain within everyday sizes.
        ratios.append(ratios[-1] * exactly(factor) ** (1 if multiplies else -1))
        chain.append(m.real(float(exactly(best) * ratios[-1]), rng.choice((0, -INF))))
        m.equal(chain[-1] - factor * chain[-2] if multiplies else factor * chain[-1] - chain[-2])
    for _ in range(rng.randint(1, 3)):
        a, b = rng.sample(range(len(chain)), 2)
        rng.choice((m.equal, m.equal, m.at_most))(chain[a] - float(ratios[a] / ratios[b]) * chain[b])
    return m.aim(decimal(rng, 0.5, 9) * rng.choice(chain), sign).solved()


def recycle(rng: Random) -> Model:
    """Reactors in series, each with a recycle and a purge, and balances around the parts and the whole."""
    m, trains, capacity = Model(), rng.randint(1, 5), decimal(rng, 5, 200)
    supply = flow = exactly(capacity) * trains
    built = m.whole(trains, 0, trains)
    feed = inlet = m.real(float(flow))
    m.at_most(feed - capacity * built)
    purges = []
    for _ in range(rng.randint(1, 4)):
        converted, purged = (exactly(fractions(rng, 2)[0]) for _ in range(2))
        through = flow / (1 - (1 - converted) * (1 - purged))
        flow, left = through * converted, through * (1 - converted)
        mixed, product, rest, purge, back = (
            m.real(float(value)) for value in (through, flow, left, left * purged, left * (1 - purged))
        )
        m.equal(mixed - inlet - back)
        for whole, share, part, other in ((mixed, converted, product, rest), (rest, purged, purge, back)):
            m.equal(part - float(share) * whole)
            m.equal(other - float(1 - share) * whole)
            if rng.random() < 0.5:
                m.equal(part + other - whole)
        if rng.random() < 0.5:
            m.equal(product + purge - inlet)
        purges.append(purge)
        inlet = product
    m.equal(inlet + total(purges) - feed)
    # Each train earns more than it costs, so all are built.
    price = math.ceil(supply / flow * exactly(decimal(rng, 1, 9)))
    return m.aim(price * inlet - tidy(capacity * decimal(rng, 0.1, 0.8)) * built, -1).solved()
