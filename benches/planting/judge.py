"""Whether an answer is true of its model."""

from generators.formulas import Point
from generators.models import PLANTED_ERROR, Model

from planting.answers import Answer

MARGIN = 1e-3  # By how much, relatively, a claim must be wrong.
SOLVER_TOLERANCE = 1e-6  # The solver's documented row tolerance and absolute gap.
NO_FAULT = "", ""


def judge(m: Model, answer: Answer, reference: Point) -> tuple[str, str]:
    """The column that the answer counts in, if any, and why."""
    if answer.status == "crashed":
        return "crashed", answer.message or ""
    if answer.status in ("infeasible", "unbounded"):
        return NO_FAULT if answer.status == m.verdict else ("false", answer.status)
    if answer.point is not None and not m.holds(
        answer.point, lambda size: 2 * SOLVER_TOLERANCE + PLANTED_ERROR * size
    ):
        return "false", "the point fails the model"
    if m.verdict == "infeasible":
        return NO_FAULT if answer.point is None else ("loose", "a point, by ignoring a row of small values")
    if m.verdict == "unbounded":
        is_bounded = answer.status == "optimal" or answer.bound is not None
        return (
            ("false", f"{answer.status} with bound {answer.bound}, but unbounded") if is_bounded else NO_FAULT
        )
    return judge_values(m, answer, reference)


def judge_values(m: Model, answer: Answer, reference: Point) -> tuple[str, str]:
    # An optimum that is not known may be zero, where only an absolute error means anything.
    slack, noise = (0.0, 0.0) if m.is_solved else (SOLVER_TOLERANCE, 1e-9)
    best = m.cost(reference)
    margin = MARGIN * abs(best) + 1e-10 * m.objective.size(reference)
    if answer.bound is not None and m.sign * answer.bound > best + margin + slack:
        return "false", f"{answer.status} with bound {answer.bound:.9g}, but {m.sign * best:.9g} is feasible"
    if answer.point is None or answer.objective is None:
        return "missed", "no point"
    cost = m.cost(answer.point)
    if abs(cost - m.sign * answer.objective) > SOLVER_TOLERANCE * (1 + m.objective.size(answer.point)):
        return "false", f"objective {answer.objective:.9g}, but the point gives {m.sign * cost:.9g}"
    shortfall = f"{answer.objective:.9g}, but {m.sign * best:.9g} is feasible"
    if answer.status != "optimal":
        return ("missed", shortfall) if cost > m.cost(m.planted) + margin + slack else NO_FAULT
    if cost > best + margin + 2 * SOLVER_TOLERANCE:
        return "false", f"optimal at {shortfall}"
    if cost > best + margin + noise:
        return "loose", f"optimal at {shortfall}"
    if cost < best - margin - SOLVER_TOLERANCE and not m.holds(
        answer.point, lambda size: MARGIN * size + 1e-9
    ):
        return "loose", f"optimal at {answer.objective:.9g} by ignoring a row of small values"
    if m.is_solved and cost < m.cost(m.planted) - margin:
        return "loose", f"optimal at {answer.objective:.9g}, past the optimum {m.objective.at(m.planted):.9g}"
    return NO_FAULT
