"""Compare settings of minlp on folders of instances under the referee, and print a Markdown table.

parts      what each part of the search is worth: all of them, then each switched off
penalties  q1 to q11
threads    the time to the best known value on two threads, where one takes over 0.1 s
"""

from argparse import Namespace
from pathlib import Path
from statistics import geometric_mean

from referee import instances, program, tables
from referee.arguments import add_instances, add_program, parser_for
from referee.runs import Run, compete, ours, write_csv
from referee.scores import scores
from referee.solvers import Entrant

# Seconds. A quicker solve is over before a second thread can help.
SLOW = 0.1


def run_all(arguments: Namespace, entrants: list[Entrant]) -> list[Run]:
    chosen = instances.chosen(arguments)
    return compete(entrants, chosen, arguments.time_limit, arguments.jobs, arguments.until_best)


def parts(arguments: Namespace) -> list[Run]:
    names = program.parts(arguments.program)
    without = [ours(arguments, f"without {part}", f"disable={part}") for part in names]
    return run_all(arguments, [ours(arguments, "all parts"), *without])


def penalties(arguments: Namespace) -> list[Run]:
    entrants = [ours(arguments, f"q{number}", f"penalty=q{number}") for number in range(1, 12)]
    return run_all(arguments, entrants)


def threads(arguments: Namespace) -> list[Run]:
    chosen, limit = instances.chosen(arguments), arguments.time_limit
    first = compete([ours(arguments, "1 thread")], chosen, limit, arguments.jobs, until_best=True)
    one = {run.name: run for run in first if run.seconds > SLOW}
    slow = [instance for instance in chosen if instance.name in one]
    # Each run now needs two cores.
    jobs = max(1, arguments.jobs // 2)
    two = compete([ours(arguments, "2 threads", "threads=2")], slow, limit, jobs, until_best=True)
    pairs = [(one[run.name], run) for run in two]
    groups = {
        "Both reach the best known value": [pair for pair in pairs if pair[0].is_best and pair[1].is_best],
        "One thread does": [pair for pair in pairs if pair[0].is_best],
        "Either does": [pair for pair in pairs if pair[0].is_best or pair[1].is_best],
    }
    rows = [
        {f"Over {SLOW} s on one thread": title, "Instances": len(group), "Speed-up": speed_up(group)}
        for title, group in groups.items()
        if group
    ]
    print(tables.markdown(rows), end="\n\n")
    return [*one.values(), *two]


def speed_up(pairs: list[tuple[Run, Run]]) -> str:
    """A geometric mean, in which a run that misses the best known value counts as the whole limit."""
    return f"{geometric_mean(one.seconds_to_best / two.seconds_to_best for one, two in pairs):.2f}"


def main() -> None:
    studies = {study.__name__: study for study in (parts, penalties, threads)}
    parser = parser_for(__doc__)
    parser.add_argument("study", choices=studies)
    add_instances(parser)
    add_program(parser, time_limit=1.0)
    parser.add_argument("--until-best", action="store_true", help="stop at the best known value")
    parser.add_argument("--csv", type=Path, help="write a line for each run here")
    arguments = parser.parse_args()
    program.require(arguments.program)
    runs = studies[arguments.study](arguments)
    if arguments.csv:
        write_csv(arguments.csv, runs)
    print(scores(runs, "Setting"))


if __name__ == "__main__":
    main()
