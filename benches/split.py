"""Measure how much sooner `solve_split` reaches a proof than one plain run, and print a Markdown table.

    python3 benches/split.py FOLDER... --set split

It runs on a local cluster of --workers processes, each of which needs a core. What --many workers would give
is worked out from the parts: the model is split into that many, each is solved without a cutoff, since all
would start at once, and the slowest counts, with what Dask adds to a task here. The exit code is 1 if a proof
is missing or differs from that of the plain run.
"""

import math
import os
import shutil
import sys
import time
from argparse import Namespace
from pathlib import Path
from statistics import geometric_mean, median

from distributed import Client, LocalCluster
from referee import instances, program, tables
from referee.arguments import add_instances, add_program, parser_for, positive
from referee.instances import Instance
from referee.verdict import BEST_GAP

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from minlp_solver import Option, Result, cluster, program_path, solve


def parse_arguments() -> Namespace:
    parser = parser_for(__doc__)
    add_instances(parser)
    add_program(parser, time_limit=600.0)
    parser.add_argument("--workers", type=positive, default=2)
    parser.add_argument("--parts", type=positive, help="for those workers (default: one for each)")
    parser.add_argument("--many", type=positive, default=64, help="the workers of the estimate")
    return parser.parse_args()


def use_program(name: str) -> None:
    """Unless it is installed, the package looks on the PATH, which the workers inherit."""
    program.require(name)
    wanted = Path(shutil.which(name) or name).absolute()
    os.environ["PATH"] = f"{wanted.parent}{os.pathsep}{os.environ['PATH']}"
    if not program_path().samefile(wanted):
        sys.exit(f"the package would run {program_path()}, not {wanted}")


def time_parts(client: Client, path: Path, count: int, options: dict[str, Option]) -> list[Result]:
    """All parts as they would run at once, which is without a cutoff."""
    tasks = [client.submit(solve, path, part=f"{part}/{count}", **options) for part in range(1, count + 1)]
    return list(client.gather(tasks))


def overhead(client: Client, path: Path) -> float:
    """The seconds that sending a model and fetching its result add to the program's own."""

    def once() -> float:
        started = time.perf_counter()
        [result] = cluster.solve_many(client, [path], progress=False, time_limit=0)
        return time.perf_counter() - started - result.seconds

    return median(once() for _ in range(5))


def agrees(plain: Result, runs: list[Result]) -> bool:
    if not (plain.proved and all(run.proved for run in runs)):
        return False
    objectives = [run.objective for run in runs if run.objective is not None]
    if plain.objective is None or not objectives:
        return plain.objective is None and not objectives
    best = max(objectives) if plain.sense == "maximize" else min(objectives)
    return math.isclose(best, plain.objective, rel_tol=BEST_GAP, abs_tol=1e-6)


def measure(client: Client, instance: Instance, arguments: Namespace) -> tuple[list[float], bool]:
    """The seconds of the plain run, of the split and of the estimate, and whether all proofs agree."""
    options = dict(option.split("=", 1) for option in arguments.option) | {"time_limit": arguments.time_limit}
    latency = overhead(client, instance.path)
    plain = solve(instance.path, **options)
    split = cluster.solve_split(client, instance.path, parts=arguments.parts, progress=False, **options)
    parts = time_parts(client, instance.path.absolute(), arguments.many, options)
    seconds = [plain.seconds, split.seconds, max(part.seconds for part in parts) + latency]
    is_one_split = len({part.split for part in parts} - {None}) <= 1
    return seconds, is_one_split and agrees(plain, [split]) and agrees(plain, parts)


def row(name: str, seconds: list[float], is_right: bool, arguments: Namespace) -> dict[str, object]:
    plain, split, estimate = seconds
    return {
        "Instance": name,
        "One run (s)": f"{plain:.1f}",
        f"{arguments.workers} workers (s)": f"{split:.1f}",
        "Speed-up": f"{plain / split:.2f}",
        f"{arguments.many} workers, estimated (s)": f"{estimate:.2f}",
        "Estimated speed-up": f"{plain / estimate:.1f}",
        "Same proof": "yes" if is_right else "no",
    }


def main() -> int:
    arguments = parse_arguments()
    use_program(arguments.program)
    chosen = instances.chosen(arguments)
    workers = LocalCluster(n_workers=arguments.workers, threads_per_worker=1, dashboard_address=None)
    with workers, Client(workers) as client:
        measured = [measure(client, instance, arguments) for instance in chosen]
    rows = [row(instance.name, *each, arguments) for instance, each in zip(chosen, measured, strict=True)]
    means = [geometric_mean(column) for column in zip(*(seconds for seconds, _ in measured), strict=True)]
    all_right = all(is_right for _, is_right in measured)
    print(tables.markdown([*rows, row("Geometric mean", means, all_right, arguments)]))
    return int(not all_right)


if __name__ == "__main__":
    sys.exit(main())
