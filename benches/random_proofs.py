"""Check the minlp program's proofs against SCIP's on tiny random nonconvex models.

Each solver's point is evaluated here. A claim of optimality or infeasibility, or a bound, is false if the
other solver has a point that contradicts it. The exit code is 1 if minlp made a false claim or crashed.
"""

import math
import sys
import tempfile
from argparse import Namespace
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pyscipopt
from generators.models import Model
from generators.nl import nl_text
from generators.tiny import Generator
from referee import program
from referee.arguments import add_program, parser_for
from referee.verdict import TOLERANCE

# Objectives that differ by less, relative to their size or to one, agree: twice the default gap.
AGREEMENT = 2e-4
# A point that contradicts a claim must hold this well, or it may owe its objective to the tolerance.
EXACT = 1e-8
FAULTS = ("minlp crashed", "minlp's point is infeasible", "minlp's bound is false")


@dataclass(frozen=True)
class Answer:
    is_proved: bool
    # Infinite for a proof of infeasibility.
    bound: float
    point: list[float] | None


def ask_minlp(arguments: Namespace, path: Path) -> Answer | None:
    result = program.solve_within(arguments.program, path, arguments.option, arguments.time_limit).result
    if not result:
        return None
    if result["status"] == "infeasible":
        return Answer(True, math.inf, None)
    point = list(result["variables"].values()) or None
    bound = -math.inf if result["bound"] is None else result["bound"]
    return Answer(result["status"] == "optimal", bound, point)


def ask_scip(arguments: Namespace, path: Path, model: Model, tolerance: float) -> Answer:
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.setParams({"limits/time": arguments.time_limit, "limits/gap": 1e-5, "numerics/feastol": tolerance})
    try:
        scip.optimize()
    except Exception:  # pyscipopt has no class of its own for a solve that fails.
        return Answer(False, -math.inf, None)
    if scip.getStatus() == "infeasible":
        return Answer(True, math.inf, None)
    point = None
    if scip.getNSols() > 0:
        values = {variable.name[1:]: scip.getVal(variable) for variable in scip.getVars()}
        point = []
        for index, own in enumerate(model.variables):
            place = min(max(values[str(index)], own.lower), own.upper)
            point.append(round(place) if own.integer else place)
    return Answer(scip.getStatus() in ("optimal", "gaplimit"), scip.getDualbound(), point)


def contradicts(model: Model, answer: Answer, bound: float, tolerance: float) -> bool:
    """Whether the answer's point holds to `tolerance` and is clearly below `bound`."""
    if answer.point is None or not model.holds(answer.point, lambda _: tolerance):
        return False
    objective = model.cost(answer.point)
    return objective + AGREEMENT * max(abs(objective), 1.0) < bound


def verdict(arguments: Namespace, path: Path, model: Model) -> str:
    ours = ask_minlp(arguments, path)
    if ours is None:
        return FAULTS[0]
    if ours.point is not None and not model.holds(ours.point, lambda _: 1.01 * TOLERANCE):
        return FAULTS[1]
    theirs = ask_scip(arguments, path, model, TOLERANCE)
    if contradicts(model, theirs, ours.bound, math.inf):
        closer = ask_scip(arguments, path, model, EXACT / 10)
        is_false = any(contradicts(model, answer, ours.bound, EXACT) for answer in (theirs, closer))
        return FAULTS[2] if is_false else "SCIP is lower, by a point that does not hold exactly"
    if contradicts(model, ours, theirs.bound, EXACT):
        return "SCIP's bound is false"
    if contradicts(model, ours, theirs.bound, math.inf):
        return "minlp is lower, by a point that holds only to the tolerance"
    if not (ours.is_proved and theirs.is_proved):
        return "only minlp has a proof" if ours.is_proved else "minlp has no proof"
    return "both prove infeasibility" if ours.point is None else "both prove the optimum"


def main() -> int:
    parser = parser_for(__doc__)
    add_program(parser, time_limit=2.0)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="a folder for the models on which the two differ")
    arguments = parser.parse_args()
    program.require(arguments.program)
    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.nl"
        for seed in range(arguments.seed, arguments.seed + arguments.count):
            model = Generator(seed).model()
            text = nl_text(model, range(len(model.variables)))
            path.write_text(text)
            found = verdict(arguments, path, model)
            verdicts[found] += 1
            if not found.startswith("both"):
                print(f"seed {seed}: {found}", flush=True)
                if arguments.keep:
                    arguments.keep.mkdir(parents=True, exist_ok=True)
                    (arguments.keep / f"{seed}.nl").write_text(text)
    for found, count in verdicts.most_common():
        print(f"{count:6} {found}")
    return int(any(verdicts[fault] for fault in FAULTS))


if __name__ == "__main__":
    sys.exit(main())
