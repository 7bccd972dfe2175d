"""One model of a family, solved and judged in each of its disguises."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from generators.models import Model

from planting.answers import Answer, solve
from planting.disguises import disguises
from planting.families import FAMILIES
from planting.judge import judge

WITNESS_ERROR = (
    1e-10  # By how much, relative to its terms, a solver's point may miss a row and be a reference.
)


@dataclass(frozen=True)
class Trial:
    disguise: str
    model: Model  # With the reference planted.
    order: list[int]
    answer: Answer
    column: str
    reason: str

    @property
    def is_proved(self) -> bool:
        return self.answer.status == self.model.verdict


def trials(command: Sequence[str], folder: Path, case: tuple[int, str]) -> list[Trial]:
    seed, family = case
    path = folder / f"{family}-{seed}.nl"
    rng = Random(f"{family} {seed}")
    while not (m := FAMILIES[family](rng)).is_sound():
        pass
    runs = []
    for each in disguises(rng, m):
        order = list(range(len(m.variables)))
        if each.name != "plain":
            rng.shuffle(order)
        order.sort(key=lambda index: m.variables[index].integer)
        runs.append((each, order, solve(command, each.model, order, path)))
    path.unlink(missing_ok=True)
    found = [each.to_original(answer.point) for each, _, answer in runs if answer.point]
    witnesses = [point for point in found if m.holds_strictly(point, WITNESS_ERROR)]
    judged = []
    for each, order, answer in runs:
        points = [
            p for p in map(each.from_original, witnesses) if each.model.holds_strictly(p, WITNESS_ERROR)
        ]
        reference = min([each.model.planted, *points], key=each.model.cost)
        column, reason = judge(each.model, answer, reference)
        judged.append(Trial(each.name, replace(each.model, planted=reference), order, answer, column, reason))
    return judged
