"""Run solvers on folders of instances under the referee, and print a Markdown table.

    python3 benches/compare.py FOLDER --solver minlp --solver scip --solver bonmin --split --csv runs.csv

Where no best value is known, the best answer of the run counts as it. See docs/benchmarks.md for the columns.
The exit code is 1 if minlp gave a wrong answer or crashed.
"""

import sys
from argparse import Namespace
from pathlib import Path

from referee import instances
from referee.arguments import add_instances, add_program, parser_for
from referee.runs import Run, compete, ours, read_csv, write_csv
from referee.scores import scores
from referee.solvers import Entrant


def parse_arguments() -> Namespace:
    parser = parser_for(__doc__)
    add_instances(parser)
    add_program(parser, time_limit=1.0)
    add = parser.add_argument
    add("--solver", action="append", default=[], help="minlp, scip, highs, bonmin, ipopt or a path")
    add("--until-best", action="store_true", help="stop at the best known value, to time reaching it")
    add("--csv", type=Path, help="write a line for each run here")
    add("--reuse", type=Path, action="append", default=[], help="take other solvers' runs from this CSV")
    add("--split", action="store_true", help="also give the tuning and the held-out families apart")
    add("--all-best", action="store_true", help="exit with 1 unless every run reaches the best known value")
    add("--all-proved", action="store_true", help="exit with 1 unless every run proves its optimum")
    arguments = parser.parse_args()
    if not arguments.solver and not arguments.reuse:
        arguments.solver = ["minlp"]
    return arguments


def gather(arguments: Namespace, chosen: list[instances.Instance]) -> list[Run]:
    entrants = [
        ours(arguments) if solver == "minlp" else Entrant(solver, solver) for solver in arguments.solver
    ]
    runs = []
    if entrants:
        runs = compete(entrants, chosen, arguments.time_limit, arguments.jobs, arguments.until_best)
    names = {instance.name for instance in chosen}
    for path in arguments.reuse:
        present = {run.solver for run in runs}
        runs += [run for run in read_csv(path) if run.name in names and run.solver not in present]
    return runs or sys.exit("there are no runs to report")


def main() -> int:
    arguments = parse_arguments()
    chosen = instances.chosen(arguments)
    runs = gather(arguments, chosen)
    if arguments.csv:
        write_csv(arguments.csv, runs)
    print(scores(runs))
    if arguments.split:
        held_out = instances.held_out_families()
        for title, is_held_out in [("Tuning families", False), ("Held-out families", True)]:
            part = [run for run in runs if (instances.family(run.name) in held_out) == is_held_out]
            print(f"\n{scores(part, title)}")
    ran_all = len({run.name for run in runs}) == len(chosen)
    faulty = any(run.solver == "minlp" and run.is_faulty for run in runs)
    faulty |= arguments.all_best and not (ran_all and all(run.is_best for run in runs))
    faulty |= arguments.all_proved and not (ran_all and all(run.is_proved for run in runs))
    return int(faulty)


if __name__ == "__main__":
    sys.exit(main())
