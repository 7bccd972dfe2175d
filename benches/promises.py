"""Check a promise of the minlp program on every instance of some folders. The exit code is 1 if it is broken.

repeat  with no time limit a run ends by itself within --time-limit (30 s), with the same answer twice
bounds  no reported bound is past the best known value
memory  a run stays under 1 GB; a figure below this script's own memory, about 20 MB, shows as that
"""

import sys
from argparse import Namespace
from dataclasses import dataclass
from functools import partial

from referee import instances, program, tables
from referee.arguments import add_instances, add_program, parser_for
from referee.files import neutral_copy, read_model
from referee.instances import Instance
from referee.model import Unreadable

# Best known values hold only to the tolerances of the solvers that found them.
BOUND_TOLERANCE = 1e-5
MOST_MEGABYTES = 1000
# How many of the instances that come nearest to breaking the promise are listed.
LISTED = 5


@dataclass(frozen=True)
class Finding:
    figure: float
    fault: str = ""


def timed_call(arguments: Namespace, instance: Instance) -> program.Call:
    with neutral_copy(instance.path) as path:
        return program.solve_within(arguments.program, path, arguments.option, arguments.time_limit)


def repeat(arguments: Namespace, instance: Instance) -> Finding | None:
    with neutral_copy(instance.path) as path:
        calls = [
            program.solve(arguments.program, path, arguments.option, arguments.time_limit) for _ in range(2)
        ]
    seconds = max(call.seconds for call in calls)
    if failure := calls[0].failure or calls[1].failure:
        return Finding(seconds, failure)
    first, second = ({**call.result, "seconds": None} for call in calls)
    return Finding(seconds, "" if first == second else "the answers differ")


def bounds(arguments: Namespace, instance: Instance) -> Finding | None:
    if (best := instance.reference.best) is None:
        return None
    call = timed_call(arguments, instance)
    if call.failure or call.result["status"] == "infeasible":
        return Finding(float("inf"), call.failure or "called infeasible")
    if (bound := call.result["bound"]) is None:
        return None
    try:
        excess = read_model(instance.path).sign * (bound - best) / max(abs(best), 1)
    except Unreadable:
        return None
    return Finding(excess, f"bound {bound} for {best}" if excess > BOUND_TOLERANCE else "")


def memory(arguments: Namespace, instance: Instance) -> Finding | None:
    call = timed_call(arguments, instance)
    if call.failure:
        return Finding(call.megabytes, call.failure)
    return Finding(call.megabytes, "too much memory" if call.megabytes > MOST_MEGABYTES else "")


# Each check, what its figure is, and its usual time limit.
PROMISES = {
    "repeat": (repeat, "Seconds", 30.0),
    "bounds": (bounds, "Bound past the best known value, relative", 1.0),
    "memory": (memory, "Peak memory (MB)", 10.0),
}


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("promise", choices=PROMISES)
    add_instances(parser)
    add_program(parser, time_limit=None)
    arguments = parser.parse_args()
    program.require(arguments.program)
    check, figure, usual_limit = PROMISES[arguments.promise]
    arguments.time_limit = arguments.time_limit or usual_limit

    chosen = instances.chosen(arguments)
    findings = {}
    outcomes = instances.for_each(partial(check, arguments), chosen, arguments.jobs)
    for instance, finding in zip(chosen, outcomes, strict=True):
        if finding:
            print(f"{instance.name:<28}{finding.figure:10.3g}  {finding.fault}", file=sys.stderr)
            findings[instance.name] = finding
    faults = sum(bool(finding.fault) for finding in findings.values())
    worst = sorted(findings.items(), key=lambda item: (bool(item[1].fault), item[1].figure), reverse=True)
    rows = [{"Instance": name, figure: f"{each.figure:.3g}", "Fault": each.fault} for name, each in worst]
    print(tables.markdown(rows[: max(LISTED, faults)]))
    print(f"\n{len(findings) - faults} passed, {faults} failed, {len(chosen) - len(findings)} skipped")
    return int(faults > 0 or not findings)


if __name__ == "__main__":
    sys.exit(main())
