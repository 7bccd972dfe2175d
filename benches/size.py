"""Measure minlp on a generated model at several sizes, and print a Markdown table. Needs Pyomo.

    python3 benches/size.py [--model commitment] [--sizes 20 50 200] [--periods 168]

One run ends at its first point, and another takes the whole time limit. The gap is to that run's own bound.
The referee checks both points, and the exit code is 1 if one is infeasible or a run crashed.
"""

import subprocess
import sys
import tempfile
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path

from referee import program, tables
from referee.answers import from_json
from referee.arguments import add_program, parser_for, positive
from referee.files import read_model
from referee.model import Model
from referee.program import Call
from referee.verdict import BEST_GAP, TOLERANCE

GENERATOR = Path(__file__).with_name("generate.py")
# Any point of a generated model, which is minimised, meets this target.
ANY_OBJECTIVE = 1e300


@dataclass(frozen=True)
class Measurement:
    size: int
    path: Path
    first: Call
    whole: Call


def parse_arguments() -> Namespace:
    parser = parser_for(__doc__)
    add_program(parser, time_limit=30.0)
    add = parser.add_argument
    add("--model", default="commitment", help="one of those of generate.py")
    add("--sizes", type=positive, nargs="+", default=[20, 50, 200])
    add("--periods", type=positive, default=168)
    add("--seed", type=int, default=1)
    add("--csv", type=Path, help="write the table here too")
    return parser.parse_args()


def measure(arguments: Namespace, folder: Path, size: int) -> Measurement:
    path = folder / f"{size}.nl"
    words = [sys.executable, GENERATOR, arguments.model, size, arguments.periods, arguments.seed, path]
    if subprocess.run(list(map(str, words))).returncode:
        sys.exit("the model could not be generated")
    first, whole = (
        program.solve_within(arguments.program, path, [*arguments.option, *options], arguments.time_limit)
        for options in ([f"objective_target={ANY_OBJECTIVE}"], [])
    )
    print(f"size {size}: {first.seconds:.1f} s, then {whole.seconds:.1f} s", file=sys.stderr)
    return Measurement(size, path, first, whole)


def fault_of(call: Call, model: Model) -> str:
    if call.failure:
        return call.failure
    answer = from_json(call.result, model, call.seconds)
    if answer.point is None:
        return "" if answer.claim == "" else f"called {answer.claim}"
    objective, violation = model.check(answer.point)
    if violation > TOLERANCE:
        return f"the point misses the model by {violation:.1e}"
    if abs(objective - call.result["objective"]) > BEST_GAP * max(1, abs(objective)):
        return f"the point gives {objective}, not {call.result['objective']}"
    return ""


def row_of(measurement: Measurement, limit: float) -> dict[str, object]:
    model, first, whole = read_model(measurement.path), measurement.first, measurement.whole
    gap = whole.result.get("gap")
    return {
        "Size": measurement.size,
        "Variables": len(model.names),
        "First point (s)": f"{first.seconds:.2f}" if first.result.get("variables") else "none",
        f"Gap at {limit:g} s": "none" if gap is None else f"{gap:.3%}",
        "Ended at (s)": f"{whole.seconds:.1f}",
        "Peak memory (MB)": f"{whole.megabytes:.0f}",
        "Fault": fault_of(first, model) or fault_of(whole, model),
    }


def main() -> int:
    arguments = parse_arguments()
    program.require(arguments.program)
    with tempfile.TemporaryDirectory() as folder:
        # No model is held here until the last run has ended, or its memory would count as the program's.
        measurements = [measure(arguments, Path(folder), size) for size in arguments.sizes]
        rows = [row_of(measurement, arguments.time_limit) for measurement in measurements]
    if arguments.csv:
        tables.write_csv(arguments.csv, rows)
    print(tables.markdown(rows))
    return int(any(row["Fault"] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
