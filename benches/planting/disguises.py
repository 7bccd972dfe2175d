"""Ways to rewrite a model that keep its optimum."""

from dataclasses import dataclass, replace
from random import Random

from generators.draws import decimal
from generators.formulas import Point, tidy
from generators.models import Model, Row


@dataclass(frozen=True)
class Disguise:
    """A model in which the original's variable i is `scales[i] * x[i] + shifts[i]`."""

    name: str
    model: Model
    scales: Point
    shifts: Point

    def to_original(self, point: Point) -> Point:
        return [
            scale * value + shift for value, scale, shift in zip(point, self.scales, self.shifts, strict=True)
        ]

    def from_original(self, point: Point) -> Point:
        return [
            (value - shift) / scale
            for value, scale, shift in zip(point, self.scales, self.shifts, strict=True)
        ]


def disguise(name: str, m: Model, scales: Point | None = None, shifts: Point | None = None) -> Disguise:
    blank = Model(verdict=m.verdict, is_solved=m.is_solved)
    result = Disguise(name, blank, scales or [1.0] * len(m.variables), shifts or [0.0] * len(m.variables))
    columns = m.planted, [v.lower for v in m.variables], [v.upper for v in m.variables]
    images = [
        result.model.real(value, lower, upper, variable.integer) * scale + shift
        for value, lower, upper, variable, scale, shift in zip(
            *map(result.from_original, columns), m.variables, result.scales, result.shifts, strict=True
        )
    ]
    result.model.rows = [replace(row, body=row.body.substituted(images)) for row in m.rows]
    result.model.aim(m.objective.substituted(images), m.sign)
    return result


def scaled(row: Row, factor: float) -> Row:
    return Row(row.body * factor, *sorted((row.lower * factor, row.upper * factor)))


def disguises(rng: Random, m: Model) -> list[Disguise]:
    """The model itself first. A disguise whose rounding loses the planted point is left out."""
    reach = rng.choice((2, 3, 6))

    def unit() -> float:
        return 10.0 ** rng.randint(-reach, reach)

    units = disguise("units", m, scales=[1.0 if variable.integer else unit() for variable in m.variables])
    rows = disguise("rows", m)
    rows.model.rows = [scaled(row, unit()) for row in m.rows]
    rows.model.objective *= unit()
    offsets = [decimal(rng, -1, 1, 3) * 10 ** rng.randint(1, min(reach, 4)) for _ in m.variables]
    shift = disguise(
        "shift",
        m,
        shifts=[round(o, 0 if v.integer else 2) for o, v in zip(offsets, m.variables, strict=True)],
    )
    repeat = disguise("repeat", m)
    repeat.model.rows += [scaled(row, rng.choice((1, -1, 0.3, 3.6))) for row in m.rows if rng.random() < 0.4]
    if len(equalities := [row for row in m.rows if row.lower == row.upper]) > 1:
        a, b = (scaled(row, rng.choice((1, -1, 0.7, 2.5))) for row in rng.sample(equalities, 2))
        repeat.model.equal(a.body + b.body, tidy(a.lower + b.lower, a.lower))
    rng.shuffle(repeat.model.rows)
    repeat.model.aim(m.objective * -1, -m.sign)
    mixed = disguise(
        "mixed", repeat.model, [1.0 if v.integer else 0.3048 * unit() for v in m.variables], shift.shifts
    )
    mixed.model.rows = [scaled(row, 3.6 * unit()) for row in mixed.model.rows]
    every = disguise("plain", m), units, rows, shift, repeat, mixed
    return [each for each in every if each.model.is_sound()]
