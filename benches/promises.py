"""Check a promise of the minlp program on every .nl file of a folder. The exit code is 1 if it is broken.

repeat  with no time limit a run ends by itself within --time-limit (30 s), with the same answer twice
bounds  no reported bound is past the best known value
memory  a run stays under 1 GB; a figure below this script's own memory, about 20 MB, shows as that
"""

import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from dataclasses import dataclass
from functools import partial

import instances
import program
import tables
from instances import Instance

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
    limit = arguments.time_limit
    return program.solve(arguments, instance, 2 * limit + 1, f"time_limit={limit}")


def repeat(arguments: Namespace, instance: Instance) -> Finding | None:
    calls = [program.solve(arguments, instance, arguments.time_limit) for _ in range(2)]
    seconds = max(call.seconds for call in calls)
    if not all(call.result for call in calls):
        return Finding(seconds, "crashed or did not end")
    first, second = ({**call.result, "seconds": None} for call in calls)
    return Finding(seconds, "" if first == second else "the answers differ")


def bounds(arguments: Namespace, instance: Instance) -> Finding | None:
    if instance.reference is None or instance.best is None:
        return None
    result = timed_call(arguments, instance).result
    if not result or result["status"] == "infeasible":
        return Finding(float("inf"), "called infeasible" if result else "crashed or did not end")
    if result["bound"] is None:
        return None
    sign = 1 if instance.reference["sense"] == "min" else -1
    excess = sign * (result["bound"] - instance.best) / max(abs(instance.best), 1)
    return Finding(excess, f"bound {result['bound']} for {instance.best}" if excess > BOUND_TOLERANCE else "")


def memory(arguments: Namespace, instance: Instance) -> Finding | None:
    call = timed_call(arguments, instance)
    if not call.result:
        return Finding(call.megabytes, "crashed or did not end")
    return Finding(call.megabytes, "too much memory" if call.megabytes > MOST_MEGABYTES else "")


# Each check, what its figure is, and its usual time limit.
PROMISES = {
    "repeat": (repeat, "Seconds", 30.0),
    "bounds": (bounds, "Bound past the best known value, relative", 1.0),
    "memory": (memory, "Peak memory (MB)", 10.0),
}


def main() -> int:
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    parser.add_argument("promise", choices=PROMISES)
    instances.add_arguments(parser)
    parser.set_defaults(time_limit=None)
    arguments = parser.parse_args()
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
    rows = [[name, f"{each.figure:.3g}", each.fault] for name, each in worst[: max(LISTED, faults)]]
    print(tables.markdown(["Instance", figure, "Fault"], rows))
    print(f"\n{len(findings) - faults} passed, {faults} failed, {len(chosen) - len(findings)} skipped")
    return int(faults > 0 or not findings)


if __name__ == "__main__":
    sys.exit(main())
