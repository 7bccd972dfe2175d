"""Convex functions of variables with no bounds."""

import itertools
import math
from collections.abc import Callable, Sequence
from random import Random

from generators.draws import decimal, decimals, fractions
from generators.formulas import INF, Sum, call, dot, tidy, total
from generators.models import Model


def unlimited(m: Model, value: float = 0, is_whole: bool = False) -> Sum:
    return m.real(value, -INF, INF, is_whole)


def bowl(rng: Random, variables: Sequence[Sum], centre: Sequence[float]) -> Sum:
    """Multiplied out, and zero at the centre. For up to three variables its eigenvalues lie in [1, 5]."""
    form = Sum()
    for i, j in itertools.combinations_with_replacement(range(len(variables)), 2):
        x, y = variables[i], variables[j]
        weight = decimal(rng, 2, 4) if i == j else decimal(rng, -1, 1)
        form += weight * ((x**2 if i == j else x * y) - centre[j] * x - centre[i] * y + centre[i] * centre[j])
    return form


def least_of(rng: Random, m: Model, formula: Sum) -> Model:
    """Minimises a formula that is least at the planted point, with a constant that keeps it from zero."""
    formula += round(decimal(rng, 1.5, 9) - formula.at(m.planted), 1)
    if rng.random() < 0.75:
        return m.aim(formula).solved()
    height = unlimited(m, formula.at(m.planted))
    m.at_most(formula - height)
    return m.aim(height).solved()


def free_quadratics(rng: Random) -> Model:
    """A multiplied-out bowl over the reals, or over the integers with its centre between them."""
    m, is_whole, reach = Model(), rng.random() < 0.6, rng.choice((5, 50, 1000))
    centre = decimals(rng, rng.randint(1, 3), -reach, reach)
    form = bowl(rng, [unlimited(m, round(at) if is_whole else at, is_whole) for at in centre], centre)
    if is_whole:
        # Rounding costs at most 5 * 3 / 4, so nothing better lies 2 or more from the centre.
        m.aim(form).plant_best(itertools.product(*(range(round(at) - 2, round(at) + 3) for at in centre)))
    return least_of(rng, m, form)


def lowest(height: Callable[[float], float], lower: float, upper: float) -> float:
    """Where a convex function is least."""
    while upper - lower > 1e-9:
        left, right = (2 * lower + upper) / 3, (lower + 2 * upper) / 3
        lower, upper = (lower, right) if height(left) < height(right) else (left, upper)
    return lower


def valley(rng: Random, m: Model) -> Sum:
    """A convex curve in a new variable, which is planted at its lowest point."""
    is_whole = rng.random() < 0.4
    x, a, b = unlimited(m, 0, is_whole), decimal(rng, 0.5, 40), decimal(rng, 0.2, 0.9)
    centre = decimal(rng, -6, 6, 1)
    formula = rng.choice(
        (
            call("exp", x) - a * x,
            call("exp", -b * x) + b * x,
            call("exp", b * x) + a * call("exp", -1 * x),
            call("exp", x) + b * x**2,
            x**4 - a * x,
            x**4 + b * x**2 + a * x,
            total(tidy(math.comb(4, power) * (-centre) ** (4 - power)) * x**power for power in (2, 3, 4))
            + tidy(-4 * centre**3 - a) * x,
            call("log", 1 + call("exp", x - centre)) - b * x,
            call("sqrt", 1 + (x - centre) ** 2) - b * x,
            call("abs", x - centre) + b * x**2 - a * x,
        )
    )

    def height(value: float) -> float:
        return formula.at([*m.planted[:-1], value])

    best = lowest(height, -150, 150)
    m.planted[-1] = min(math.floor(best), math.ceil(best), key=height) if is_whole else best
    return formula


def free_curves(rng: Random) -> Model:
    """Exponentials, quartics and smooth kinks against a linear pull."""
    m = Model()
    return least_of(rng, m, total(valley(rng, m) for _ in range(rng.randint(1, 3))))


def log_sum_exp(rng: Random) -> Model:
    """The likelihood of a multinomial logit, which is best where it gives the observed shares."""
    m = Model()
    base, *shares = fractions(rng, rng.randint(2, 4))
    scores = [unlimited(m, math.log(share / base)) for share in shares]
    return least_of(
        rng, m, call("log", 1 + total(call("exp", score) for score in scores)) - dot(shares, scores)
    )


def norms(rng: Random) -> Model:
    """The place nearest in all to pairs of sites, each of which has the planted point halfway between."""
    m, is_whole, distances = Model(), rng.random() < 0.4, Sum()
    centre = [decimal(rng, -90, 90, 0 if is_whole else None) for _ in range(rng.randint(2, 3))]
    place = [unlimited(m, at, is_whole) for at in centre]
    for _ in range(rng.randint(1, 3)):
        offsets, weight = decimals(rng, len(centre), -20, 20), decimal(rng, 0.5, 3)
        for side in (1, -1):
            site = [tidy(at + side * offset, at) for at, offset in zip(centre, offsets, strict=True)]
            distances += weight * call(
                "sqrt", total((x - at) ** 2 for x, at in zip(place, site, strict=True))
            )
    return least_of(rng, m, distances)
