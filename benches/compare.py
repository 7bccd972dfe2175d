"""Run solvers on a folder of .nl files under the referee, and print a Markdown table.

    python3 benches/compare.py FOLDER --solver minlp --solver scip --solver bonmin --split --csv runs.csv

Where the folder has no reference.csv, the best answer of the run counts as the best known.
The exit code is 1 if minlp gave a wrong answer or crashed.
"""

import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from pathlib import Path

import instances
import tables
from runs import Entrant, Run, compete, ours, read_csv, write_csv


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    instances.add_arguments(parser)
    add = parser.add_argument
    add("--solver", action="append", default=[], help="minlp, scip, highs, bonmin, ipopt or a path")
    add("--until-best", action="store_true", help="stop at the best known value, to time reaching it")
    add("--csv", type=Path, help="write a line for each run here")
    add("--reuse", type=Path, action="append", default=[], help="take other solvers' runs from this CSV")
    add("--split", action="store_true", help="also give the tuning and the held-out families apart")
    add("--families", type=Path, metavar="FOLDER", help="hold out the families that this folder does")
    add("--all-best", action="store_true", help="exit with 1 unless every run reaches the best known value")
    add("--all-proved", action="store_true", help="exit with 1 unless every run proves its optimum")
    arguments = parser.parse_args()
    if not arguments.solver and not arguments.reuse:
        arguments.solver = ["minlp"]
    return arguments


def gather(arguments: Namespace) -> list[Run]:
    chosen = instances.chosen(arguments)
    entrants = [
        ours(arguments) if solver == "minlp" else Entrant(solver, solver) for solver in arguments.solver
    ]
    runs = compete(entrants, chosen, arguments, arguments.until_best) if entrants else []
    names = {instance.name for instance in chosen}
    for path in arguments.reuse:
        present = {run.solver for run in runs}
        earlier = read_csv(path, arguments.time_limit)
        runs += [run for run in earlier if run.name in names and run.solver not in present]
    return runs or sys.exit("there are no runs to report")


def main() -> int:
    arguments = parse_arguments()
    runs = gather(arguments)
    if arguments.csv:
        write_csv(arguments.csv, runs)
    print(tables.scores(runs))
    if arguments.split:
        everything = instances.in_folder(arguments.families or arguments.folder)
        held_out = instances.held_out_families(instance.name for instance in everything)
        for title, is_held_out in [("Tuning families", False), ("Held-out families", True)]:
            part = [run for run in runs if (instances.family(run.name) in held_out) == is_held_out]
            print(f"\n{tables.scores(part, title)}")
    faulty = any(run.solver == "minlp" and (run.wrong or run.claim == "crashed") for run in runs)
    faulty |= arguments.all_best and not all(run.is_best for run in runs)
    faulty |= arguments.all_proved and not all(run.claim == "optimal" for run in runs)
    return int(faulty)


if __name__ == "__main__":
    sys.exit(main())
