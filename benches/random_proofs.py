"""Check the minlp program's proofs against SCIP's on tiny random nonconvex models.

Each solver's point is evaluated here. A claim of optimality or infeasibility, or a bound, is false if the
other solver has a point that contradicts it. The exit code is 1 if minlp made a false claim or crashed.
"""

import json
import math
import subprocess
import sys
import tempfile
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import pyscipopt
from random_models import TOLERANCE, Generator, Model, value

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
    words = [
        arguments.program.resolve(),
        path,
        "--json",
        f"time_limit={arguments.time_limit}",
        *arguments.option,
    ]
    run = subprocess.run(words, capture_output=True, check=False)
    if run.returncode not in (0, 1):
        return None
    result = json.loads(run.stdout)
    if result["status"] == "infeasible":
        return Answer(True, math.inf, None)
    point = list(result["variables"].values()) if run.returncode == 0 else None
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
        within = [(min(max(values[str(own.index)], own.lower), own.upper), own) for own in model.variables]
        point = [round(place) if own.is_integer else place for place, own in within]
    return Answer(scip.getStatus() in ("optimal", "gaplimit"), scip.getDualbound(), point)


def contradicts(model: Model, answer: Answer, bound: float, tolerance: float) -> bool:
    """Whether the answer's point holds to `tolerance` and is clearly below `bound`."""
    if answer.point is None or model.violation(answer.point) > tolerance:
        return False
    objective = value(model.objective, answer.point)
    return objective + AGREEMENT * max(abs(objective), 1.0) < bound


def verdict(arguments: Namespace, path: Path, model: Model) -> str:
    ours = ask_minlp(arguments, path)
    if ours is None:
        return FAULTS[0]
    if ours.point is not None and model.violation(ours.point) > 1.01 * TOLERANCE:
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
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=Path, default=Path("target/release/minlp"))
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=2.0)
    parser.add_argument("--option", action="append", default=[], help="KEY=VALUE for the program")
    parser.add_argument("--keep", type=Path, help="a folder for the models on which the two differ")
    arguments = parser.parse_args()
    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.nl"
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
            model = Generator(seed).model()
            path.write_text(model.text())
            found = verdict(arguments, path, model)
            verdicts[found] += 1
            if not found.startswith("both"):
                print(f"seed {seed}: {found}", flush=True)
                if arguments.keep:
                    arguments.keep.mkdir(parents=True, exist_ok=True)
                    (arguments.keep / f"{seed}.nl").write_text(model.text())
    for found, count in verdicts.most_common():
        print(f"{count:6} {found}")
    return int(any(verdicts[fault] for fault in FAULTS))


if __name__ == "__main__":
    sys.exit(main())
