"""Whether an answer is true of its model, and how good it is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from referee.answers import Answer
from referee.model import Model
from referee.references import Reference

# By how much a feasible point may miss a bound, an integer or a row.
TOLERANCE = 1e-6
# Within this gap a point is at the best known value. It is minlp's default gap too.
BEST_GAP = 1e-4
# A claim is false only past this gap, since the best known values have tolerances of their own.
FALSE_GAP = 1e-3


@dataclass(frozen=True)
class Verdict:
    objective: float
    violation: float
    # To the best known value, and infinite without a feasible point.
    gap: float
    is_wrong: bool


def judge(model: Model, reference: Reference, answer: Answer) -> Verdict:
    objective, violation = model.check(answer.point) if answer.point else (math.nan, math.nan)
    gap = math.inf
    if reference.outcome and answer.claim == reference.outcome:
        gap = 0.0
    elif reference.best is not None and violation <= TOLERANCE:
        gap = model.sign * (objective - reference.best) / reference.size
    if answer.claim == "optimal":
        is_false = gap > FALSE_GAP
    else:
        is_false = answer.claim in ("infeasible", "unbounded") and answer.claim != reference.outcome
    is_new_best = gap < -FALSE_GAP or not reference.is_known
    leaks = is_new_best and is_past_bound(model, reference, objective)
    return Verdict(
        objective, violation, math.inf if leaks else gap, violation > TOLERANCE or is_false or leaks
    )


def is_past_bound(model: Model, reference: Reference, objective: float) -> bool:
    """Such a point lives off the feasibility tolerance, as through a big-M row."""
    if reference.bound is None:
        return False
    return model.sign * (objective - reference.bound) < -FALSE_GAP * reference.size


def completed(reference: Reference, model: Model, answers: Sequence[Answer]) -> Reference:
    """Where no best value is known, the best checked answer serves, or a claim that nothing contradicts."""
    if reference.is_known:
        return reference
    checked = [model.check(answer.point) for answer in answers if answer.point]
    feasible = [objective for objective, violation in checked if violation <= TOLERANCE]
    objectives = [objective for objective in feasible if not is_past_bound(model, reference, objective)]
    claims = {answer.claim for answer in answers}
    if "unbounded" in claims and "optimal" not in claims and reference.bound is None:
        return Reference(outcome="unbounded")
    if "infeasible" in claims and not objectives:
        return Reference(outcome="infeasible")
    return replace(reference, best=(max if model.maximizes else min)(objectives, default=None))


def target_for(model: Model, reference: Reference) -> float | None:
    """An objective that counts as the best known value, with a tenth of the gap to spare."""
    return None if reference.best is None else reference.best + 0.9 * BEST_GAP * reference.size * model.sign
