"""Hunt for false claims of the minlp program on small models whose answer is planted.

    python3 benches/planted.py [--seed S] [--count N] [--family F] [--keep DIR] [--option KEY=VALUE]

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
from argparse import Namespace
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from generators.nl import nl_text
from planting.families import FAMILIES
from planting.trials import Trial, trials
from referee import program, tables
from referee.arguments import add_program, parser_for, positive

COLUMNS = "runs", "proved", "false", "loose", "missed", "crashed"
FAILURES = "false", "crashed"


def parse_arguments() -> Namespace:
    parser = parser_for(__doc__)
    add_program(parser, time_limit=0.1)
    add = parser.add_argument
    add("--seed", type=int, default=0)
    add("--count", type=int, default=50, help="models of each family")
    add("--family", choices=FAMILIES, action="append")
    add("--keep", type=Path, help="where to save the .nl file of each run that is printed")
    add("--jobs", type=positive, default=1, help="runs at once: give each a core of its own")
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
    program.require(arguments.program)
    command = [arguments.program, f"time_limit={arguments.time_limit}", "threads=1", *arguments.option]
    counts: dict[str, Counter[str]] = {family: Counter() for family in arguments.family or FAMILIES}
    cases = list(itertools.product(range(arguments.seed, arguments.seed + arguments.count), counts))
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(arguments.jobs) as pool:
        results = pool.map(partial(trials, command, Path(folder)), cases)
        for (seed, family), runs in zip(cases, results, strict=True):
            for trial in runs:
                counts[family].update({"runs": 1, "proved": trial.is_proved, trial.column: 1})
                report(arguments, f"{family}-{seed}-{trial.disguise}", trial)
    rows = [{"family": name, **{column: own[column] for column in COLUMNS}} for name, own in counts.items()]
    print(tables.markdown(rows), end="\n\n")
    overall = sum(counts.values(), Counter[str]())
    print(", ".join(f"{overall[column]} {column}" for column in COLUMNS))
    return int(any(overall[column] for column in FAILURES))


if __name__ == "__main__":
    sys.exit(main())
