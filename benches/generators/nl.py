"""A model as the text of a .nl file."""

import itertools
from collections import Counter
from collections.abc import Sequence

from generators.formulas import INF, OPERATORS, Call, Sum
from generators.models import Model


def nl_formula(formula: Sum, places: dict[int, int]) -> str:
    parts = [f"n{formula.constant!r}"] if formula.constant or not formula.terms else []
    for term, weight in formula.terms.items():
        if isinstance(term, int):
            text = f"v{places[term]}"
        else:
            text = "\n".join(
                [OPERATORS[term.operator][0], *(nl_formula(inner, places) for inner in term.arguments)]
            )
        parts.append(text if weight == 1 else f"o2\nn{weight!r}\n{text}")
    return "\n".join({1: [], 2: ["o0"]}.get(len(parts), ["o54", str(len(parts))]) + parts)


def nl_range(lower: float, upper: float) -> str:
    if lower == upper:
        return f"4 {lower!r}"
    if lower == -INF:
        return "3" if upper == INF else f"1 {upper!r}"
    return f"2 {lower!r}" if upper == INF else f"0 {lower!r} {upper!r}"


def nl_text(m: Model, order: Sequence[int]) -> str:
    """Every variable is declared nonlinear, so the format asks only that `order` has the integers last."""
    places = {index: place for place, index in enumerate(order)}
    n, rows = len(order), len(m.rows)

    def calls(formula: Sum, constant: float) -> str:
        return nl_formula(
            Sum(constant, {t: w for t, w in formula.terms.items() if isinstance(t, Call)}), places
        )

    def linear(head: str, formula: Sum) -> list[str]:
        used = formula.variables()
        lines = [f"{places[index]} {formula.terms.get(index, 0)!r}" for index in order if index in used]
        return [f"{head} {len(lines)}", *lines] if lines else []

    uses = Counter(places[index] for row in m.rows for index in row.body.variables())
    equalities = sum(row.lower == row.upper for row in m.rows)
    lines = ["g3 1 1 0", f"{n} {rows} 1 0 {equalities}", f"{rows} 1", "0 0", f"{n} {n} {n}", "0 0 0 1"]
    lines += [
        f"0 0 {sum(v.integer for v in m.variables)} 0 0",
        f"{uses.total()} {len(m.objective.variables())}",
    ]
    lines += ["0 0", "0 0 0 0 0", *(f"C{i}\n{calls(row.body, 0)}" for i, row in enumerate(m.rows))]
    lines += [f"O0 {int(m.sign < 0)}", calls(m.objective, m.objective.constant), *(["r"] if rows else [])]
    lines += [nl_range(row.lower - row.body.constant, row.upper - row.body.constant) for row in m.rows]
    lines += ["b", *(nl_range(m.variables[index].lower, m.variables[index].upper) for index in order)]
    lines += [f"k{n - 1}", *map(str, itertools.accumulate(uses[place] for place in range(n - 1)))]
    for index, row in enumerate(m.rows):
        lines += linear(f"J{index}", row.body)
    return "\n".join([*lines, *linear("G0", m.objective), ""])
