"""Hunt for false claims of the minlp program on small models whose answer is planted.

    python3 benches/planted PROGRAM [--seed S] [--count N] [--family F] [--keep DIR] [--option KEY=VALUE]

Each of N models (seeds S, S+1, ...) is solved as written and in five disguises that keep its optimum. The
reference is the best of the planted point and of the solver's own points that pass a strict check here.

    proved    the claim is of the right kind: optimal, or infeasible or unbounded for a model that is so
    false     a wrong "infeasible" or "unbounded", a bound or proved optimum that the reference beats by
              over 1e-3 relative, or a point that fails the model or its own objective
    loose     off by over 1e-3 relative, but within an absolute gap or a row tolerance of 1e-6
    missed    no claim, and no point as good as the planted one
    crashed   a signal, a hang, a refusal or unreadable output
    unproved  for --show: every run that is not proved

Exits with 1 on any false claim or crash. `--family F --seed S --count 1` repeats one model.
"""

import itertools
import sys
import tempfile
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from families import FAMILIES
from nl import nl_text
from trials import Trial, trials

COLUMNS = "runs", "proved", "false", "loose", "missed", "crashed"
FAILURES = "false", "crashed"


def parse_arguments() -> Namespace:
    parser = ArgumentParser(prog="planted", description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("program")
    add("--seed", type=int, default=0)
    add("--count", type=int, default=50, help="models of each family")
    add("--family", choices=FAMILIES, action="append")
    add("--keep", type=Path, help="where to save the .nl file of each run that is printed")
    add("--option", action="append", default=[], help="for the solver, such as disable=presolve")
    add("--jobs", type=int, default=1, help="runs at once: give each a core of its own")
    add(
        "--show",
        choices=("loose", "missed", "unproved"),
        action="append",
        default=[],
        help="print these runs too",
    )
    return parser.parse_args()


def report(arguments: Namespace, name: str, trial: Trial) -> None:
    if trial.column in (*FAILURES, *arguments.show):
        finding = f"{trial.column}: {trial.reason}"
    elif "unproved" in arguments.show and not trial.is_proved:
        answer = trial.answer
        finding = f"unproved: {answer.status} at {answer.objective}, with bound {answer.bound}"
    else:
        return
    print(f"{name}: {finding}", file=sys.stderr, flush=True)
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
        (arguments.keep / f"{name}.nl").write_text(nl_text(trial.model, trial.order))


def main() -> int:
    arguments = parse_arguments()
    command = [arguments.program, "time_limit=0.1", "threads=1", *arguments.option]
    counts: dict[str, Counter[str]] = {family: Counter() for family in arguments.family or FAMILIES}
    cases = list(itertools.product(range(arguments.seed, arguments.seed + arguments.count), counts))
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(partial(trials, command, Path(folder)), cases)
        for (seed, family), runs in zip(cases, results, strict=True):
            for trial in runs:
                counts[family].update({"runs": 1, "proved": trial.is_proved, trial.column: 1})
                report(arguments, f"{family}-{seed}-{trial.disguise}", trial)
    print(f"{'family':18}" + "".join(f"{column:>9}" for column in COLUMNS))
    for family, count in counts.items():
        print(f"{family:18}" + "".join(f"{count[column]:9}" for column in COLUMNS))
    overall = sum(counts.values(), Counter[str]())
    print(", ".join(f"{overall[column]} {column}" for column in COLUMNS))
    return int(any(overall[column] for column in FAILURES))


if __name__ == "__main__":
    sys.exit(main())
