"""Linear models on decimal data."""

import itertools
from collections.abc import Sequence
from random import Random

from generators.draws import decimal, decimals, fractions
from generators.formulas import INF, Sum, dot, tidy, total
from generators.models import Model


def balance(rng: Random) -> Model:
    """Splitters and mixers with decimal fractions, and the balances that follow from them written out too."""
    m, profit, streams, feeds = Model(), Sum(), [], []
    for _ in range(rng.randint(1, 2)):
        capacity, on = decimal(rng, 5, 500), m.bit(1)
        feed = m.real(capacity, 0, rng.choice((INF, INF, 1000)))
        m.at_most(feed - capacity * on)
        profit -= decimal(rng, 1, 5) * on + decimal(rng, 0, 0.5) * feed
        feeds.append(feed)
        streams.append(feed)
    for _ in range(rng.randint(1, 4)):
        inlet = streams.pop(rng.randrange(len(streams)))
        if streams and rng.random() < 0.4:
            inlet += streams.pop()
            inlet = m.define(inlet) if rng.random() < 0.5 else inlet
        outlets = [m.define(share * inlet) for share in fractions(rng, rng.randint(2, 4))]
        if rng.random() < 0.6:
            m.equal(total(outlets) - inlet)
        streams += outlets
    if rng.random() < 0.5:
        m.equal(total(streams) - total(feeds))
    if rng.random() < 0.4:
        m.through_planted(rng.choice(streams), rng.choice("<>="))
    if rng.random() < 0.3:
        profit -= decimal(rng, 0.1, 2) * rng.choice(streams) ** 0.6
    return m.aim(profit + dot(decimals(rng, len(streams), -0.5, 4), streams), -1)


def blending(rng: Random) -> Model:
    """Ingredients, some in whole sacks, whose compositions each add up to one."""
    m, parts, amounts = Model(), rng.randint(2, 4), []
    for _ in range(rng.randint(2, 6)):
        if rng.random() < 0.4:
            amounts.append(decimal(rng, 0.5, 25) * m.whole(rng.randint(0, 9), 0, rng.choice((10, INF))))
        else:
            amounts.append(m.real(rng.choice((0, decimal(rng, 1, 90))), 0, rng.choice((100, INF))))
    for column in zip(*(fractions(rng, parts) for _ in amounts), strict=True):
        m.through_planted(dot(column, amounts), rng.choice("==<>"))
    m.through_planted(total(amounts), "=")
    return m.aim(dot(decimals(rng, len(amounts), 0.2, 9), amounts))


def big_m(rng: Random) -> Model:
    """Jobs on one machine, or plants with fixed charges; the planted point is the optimum."""
    m, big, count = Model(), 10.0 ** rng.randint(3, 9), rng.randint(2, 4)
    if rng.random() < 0.5:
        lengths, weights, releases = (decimals(rng, count, 0.2, 9) for _ in range(3))

        def schedule(order: Sequence[int]) -> list[float]:
            now, times = 0.0, [0.0] * count
            for job in order:
                times[job] = max(now, releases[job])
                now = tidy(times[job] + lengths[job])
            return times

        plans = map(schedule, itertools.permutations(range(count)))
        best = min(
            plans, key=lambda times: sum(weight * time for weight, time in zip(weights, times, strict=True))
        )
        starts = [
            m.real(time, release, rng.choice((INF, big, 100)))
            for time, release in zip(best, releases, strict=True)
        ]
        for a, b in itertools.combinations(range(count), 2):
            before = m.bit(best[a] < best[b])
            m.at_most(starts[a] - starts[b] + big * before, big - lengths[a])
            m.at_most(starts[b] - starts[a] - big * before, -lengths[b])
        return m.aim(dot(weights, starts))
    demands, charges = decimals(rng, 3, 0.1, 40), decimals(rng, count, 5, 200)
    prices = [decimals(rng, count, 1, 9) for _ in demands]

    def expense(sites: Sequence[int]) -> float:
        return sum(charges[site] for site in set(sites)) + sum(
            d * p[s] for d, p, s in zip(demands, prices, sites, strict=True)
        )

    sites = min(itertools.product(range(count), repeat=len(demands)), key=expense)
    opened = [m.bit(site in sites) for site in range(count)]
    flows = [
        [m.real(demand * (site == chosen)) for site in range(count)]
        for demand, chosen in zip(demands, sites, strict=True)
    ]
    for row in flows:
        m.through_planted(total(row), rng.choice("=>"))
    for site, column in enumerate(zip(*flows, strict=True)):
        for flow in rng.choice((column, (total(column),))):
            m.at_most(flow - big * opened[site])
    return m.aim(dot(charges, opened) + total(map(dot, prices, flows)))


def knapsack(rng: Random) -> Model:
    """Decimal weights that fill the sack exactly, by brute force."""
    m, sign = Model(), rng.choice((1, -1))
    items = [m.bit(rng.random() < 0.5) for _ in range(rng.randint(3, 9))]
    for _ in range(rng.randint(1, 3)):
        weights = decimals(rng, len(items), 0.1, rng.choice((1, 10, 1e4)))
        m.through_planted(dot(weights, items), "<" if sign < 0 else ">")
    return m.aim(dot(decimals(rng, len(items), 0.1, 20), items), sign).brute_force()


def equality_knapsack(rng: Random) -> Model:
    """General integers that must hit a decimal total, by brute force where the box is small."""
    m, most = Model(), rng.choice((4, 4, 30, 1000))
    counts = [m.whole(rng.randint(0, most), 0, most) for _ in range(rng.randint(2, 4))]
    for _ in range(rng.randint(1, 2)):
        m.through_planted(dot(decimals(rng, len(counts), 0.1, rng.choice((1, 20, 5000))), counts), "=")
    m.aim(dot(decimals(rng, len(counts), -5, 9), counts))
    return m.brute_force() if most == 4 else m


def vertex(rng: Random, wide: bool = False) -> Model:
    """The costs are a combination of rows tight at the planted point, which is thus optimal."""
    m, variables, cost = Model(), [], Sum()
    for _ in range(rng.randint(2, 6)):
        integer = rng.random() < (0.8 if wide else 0.3)
        reach = 10.0 ** rng.randint(3, 7) if wide else 20
        value = decimal(rng, -reach, reach, 0 if integer else None)
        lower, upper = rng.choice(((-INF, INF), (-INF, INF), (value, INF), (-1e9, 1e9), (-reach, reach)))
        variables.append(m.real(value, lower, upper, integer))
        cost += variables[-1] * (decimal(rng, 0, 3) if lower == value else 0)
    for _ in range(rng.randint(2, 7)):
        body = dot(decimals(rng, 3, -5, 5), rng.sample(variables, rng.randint(2, min(3, len(variables)))))
        slack = rng.choice((0, 0, 0, decimal(rng, 0.1, 5)))
        m.through_planted(body, rng.choice(">>="), slack)
        cost += body * (0 if slack else rng.choice((0, 1, 1, 2, 0.5)))
    return m.aim(cost - m.value(cost) + decimal(rng, 1, 9) if wide else cost)


def break_even(rng: Random) -> Model:
    """A line with no limit whose products pay exactly for its feed, beside one that earns."""
    m = Model()
    feed, shares = m.real(0), fractions(rng, rng.randint(2, 3))
    prices = decimals(rng, len(shares), 0.1, 9)
    sales = dot(prices, [m.define(share * feed) for share in shares])
    price = tidy(sum(price * share for price, share in zip(prices, shares, strict=True)))
    return m.aim(sales - price * feed + decimal(rng, 1, 9) * m.whole(3, 0, 3), -1)


def packing(rng: Random) -> Model:
    """A linear model with enough integers and decimal rows for the tree to need its cuts."""
    m, items = Model(), []
    for _ in range(rng.randint(10, 18)):
        most = rng.choice((1, 1, 3, 10))
        items.append(m.real(rng.randint(0, most), 0, most, rng.random() < 0.85))
    for _ in range(rng.randint(2, 5)):
        chosen = rng.sample(items, rng.randint(5, len(items)))
        m.through_planted(
            dot(decimals(rng, len(chosen), rng.choice((-3, 1)), 9), chosen), rng.choice("<<<<>=")
        )
    return m.aim(dot(decimals(rng, len(items), 1, 9), items), -1)
