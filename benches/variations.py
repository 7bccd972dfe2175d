"""Compare settings of minlp on a folder of .nl files under the referee, and print a Markdown table.

parts      what each part of the search is worth: all of them, then each switched off
penalties  q1 to q11
threads    the time to the best known value on two threads, where one takes over 0.1 s
"""

import statistics
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from pathlib import Path

import instances
import program
import tables
from runs import Run, compete, ours, write_csv

# Seconds. A quicker solve is over before a second thread can help.
SLOW = 0.1


def parts(arguments: Namespace) -> list[Run]:
    entrants = [ours(arguments, "all parts")]
    entrants += [ours(arguments, f"without {part}", f"disable={part}") for part in program.parts(arguments)]
    return compete(entrants, instances.chosen(arguments), arguments, arguments.until_best)


def penalties(arguments: Namespace) -> list[Run]:
    entrants = [ours(arguments, f"q{number}", f"penalty=q{number}") for number in range(1, 12)]
    return compete(entrants, instances.chosen(arguments), arguments, arguments.until_best)


def threads(arguments: Namespace) -> list[Run]:
    chosen = instances.chosen(arguments)
    first = compete([ours(arguments, "1 thread")], chosen, arguments, until_best=True)
    one = {run.name: run for run in first if run.seconds > SLOW}
    slow = [instance for instance in chosen if instance.name in one]
    # Each run now needs two cores.
    arguments.jobs = max(1, arguments.jobs // 2)
    two = compete([ours(arguments, "2 threads", "threads=2")], slow, arguments, until_best=True)
    pairs = [(one[run.name], run) for run in two]
    groups = {
        "Both reach the best known value": [pair for pair in pairs if pair[0].is_best and pair[1].is_best],
        "One thread does": [pair for pair in pairs if pair[0].is_best],
        "Either does": [pair for pair in pairs if pair[0].is_best or pair[1].is_best],
    }
    rows = [[title, len(group), speed_up(group)] for title, group in groups.items() if group]
    print(tables.markdown([f"Over {SLOW} s on one thread", "Instances", "Speed-up"], rows), end="\n\n")
    return [*one.values(), *two]


def speed_up(pairs: list[tuple[Run, Run]]) -> str:
    """A geometric mean, in which a run that misses the best known value counts as the whole limit."""

    def seconds(run: Run) -> float:
        return min(run.seconds, run.limit) if run.is_best else run.limit

    return f"{statistics.geometric_mean(seconds(one) / seconds(two) for one, two in pairs):.2f}"


def main() -> None:
    studies = {study.__name__: study for study in (parts, penalties, threads)}
    parser = ArgumentParser(description=__doc__, formatter_class=RawDescriptionHelpFormatter)
    parser.add_argument("study", choices=studies)
    instances.add_arguments(parser)
    parser.add_argument("--until-best", action="store_true", help="stop at the best known value")
    parser.add_argument("--csv", type=Path, help="write a line for each run here")
    arguments = parser.parse_args()
    runs = studies[arguments.study](arguments)
    if arguments.csv:
        write_csv(arguments.csv, runs)
    print(tables.scores(runs, "Setting"))


if __name__ == "__main__":
    main()
