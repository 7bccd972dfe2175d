"""Every operator, in random formulas over a small box."""

import math
from random import Random

from generators.draws import decimal, decimals
from generators.formulas import Sum, call, dot, tidy
from generators.models import Model, Variable, inside


def box(rng: Random, m: Model) -> list[Sum]:
    """A few variables with decimal bounds, the first of them positive."""
    variables = []
    for index in range(rng.randint(1, 4)):
        lower = decimal(rng, 0.1, 3) if index == 0 else rng.choice((0, decimal(rng, -5, 3)))
        variable = Variable(lower, tidy(lower + decimal(rng, 1, rng.choice((2, 8)))), rng.random() < 0.3)
        if variable.integer:
            variable = Variable(math.ceil(lower), math.ceil(variable.upper), True)
        variables.append(m.real(inside(rng, variable), variable.lower, variable.upper, variable.integer))
    return variables


def curve(rng: Random, m: Model, variables: list[Sum]) -> Sum:
    """One nonlinear term that has a value all over the box."""
    index, y, positive = rng.randrange(len(variables)), rng.choice(variables), variables[0]
    x, a, b = variables[index], decimal(rng, 0.1, 2), decimal(rng, -2, 2)
    above, line = x - m.variables[index].lower, a * x + b * y + decimal(rng, -1, 1)
    return rng.choice(
        (
            call("exp", 0.3 * line),
            call("exp", Sum(-a) / positive),
            call("log", above + a),
            call("sqrt", above),
            above ** rng.choice((0.6, 0.8, 1.5, 1.852)),
            positive**b,
            x ** rng.choice((2, 3, 4)),
            line**2,
            x * y,
            x / positive,
            x / (above + a),
            call("sin", line),
            call("cos", a * x),
            call("abs", line),
            x * call("abs", x),
            call("min", x, b * y + a),
            call("max", line, b),
            positive * call("log", positive),
            x * call("sin", y),
            call("sqrt", x**2 + y**2),
            x * y * positive,
            x**2 / positive,
            positive ** (0.3 * y),
            Sum(a) ** x,
            call("log", call("exp", x) + call("exp", a * y)),
            x * call("exp", -0.3 * y),
            Sum(1) / (1 + call("exp", line)),
            positive**b * (above + a) ** decimal(rng, -2, 2),
            call("abs", x * y - a),
            call("sqrt", call("abs", line)),
        )
    )


def mixture(rng: Random, m: Model, variables: list[Sum]) -> Sum:
    curves = [curve(rng, m, variables) for _ in range(rng.randint(1, 2))]
    return dot(decimals(rng, 3, -3, 3), [*curves, rng.choice(variables)])


def functions(rng: Random) -> Model:
    """Every operator under inequalities, with the best of a sample planted."""
    m = Model()
    variables = box(rng, m)
    for _ in range(rng.randint(0, 2)):
        m.through_planted(mixture(rng, m, variables), rng.choice("<>"), decimal(rng, 0.1, 2))
    return m.aim(mixture(rng, m, variables), rng.choice((1, -1))).sample(rng)


def equations(rng: Random) -> Model:
    """Every operator in rows that are tight at the planted point."""
    m = Model()
    variables = box(rng, m)
    for _ in range(rng.randint(1, len(variables))):
        m.through_planted(mixture(rng, m, variables), rng.choice("==<>"))
    return m.aim(mixture(rng, m, variables), rng.choice((1, -1)))


def domains(rng: Random) -> Model:
    """Nested formulas in rows, with poles and edges of domains inside the box."""
    m = Model()
    variables = box(rng, m)

    def nested(depth: int) -> Sum:
        if depth == 0:
            weight = rng.choice((1, 1, decimal(rng, -2, 2)))
            return weight * rng.choice(variables) + rng.choice((0, decimal(rng, -2, 2)))
        a, b = nested(depth - 1), nested(rng.randrange(depth))
        unary = call(rng.choice(("abs", "sqrt", "sin", "cos", "log", "exp")), a)
        power = a ** rng.choice((2, 3, -1, -2, 0.6, 1.5))
        return rng.choice((unary, unary, power, a + b, a * b, a / b, call(rng.choice(("min", "max")), a, b)))

    for _ in range(rng.randint(1, 2)):
        body = nested(rng.randint(1, 3)) + decimal(rng, -2, 2) * rng.choice(variables)
        if abs(body.at(m.planted)) < 1e6:
            m.through_planted(body, rng.choice("<<>>="), rng.choice((0, 0.5)))
    return m.aim(dot(decimals(rng, len(variables), -3, 3), variables)).sample(rng)
