"""Plot how many instances each solver has brought to the best known value, against time.

    python3 benches/compare.py FOLDER --solver minlp --solver scip --until-best --csv runs.csv
    python3 benches/plot_solved.py runs.csv solved.svg

Needs matplotlib.
"""

from itertools import cycle
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from referee.arguments import parser_for
from referee.runs import Run, by_solver, read_csv

TITLES = {"scip": "SCIP", "highs": "HiGHS", "bonmin": "Bonmin", "ipopt": "Ipopt"}
# Told apart in grey and with any colour vision.
STYLES = [("#0072b2", "-"), ("#d55e00", "--"), ("#009e73", "-."), ("#555555", ":")]
# Starting a process takes about this long, in seconds.
EARLIEST = 5e-4


def draw(runs: list[Run]) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot()
    for (solver, own), (colour, dashes) in zip(by_solver(runs).items(), cycle(STYLES)):
        times = sorted(max(EARLIEST, run.seconds_to_best) for run in own if run.is_best)
        counts = [*range(len(times) + 1), len(times)]
        label = f"{TITLES.get(solver, solver)} ({len(times)})"
        axes.step([EARLIEST, *times, own[0].limit], counts, dashes, where="post", color=colour, label=label)
    total = len({run.name for run in runs})
    axes.set(xscale="log", xlim=(EARLIEST, max(run.limit for run in runs)), ylim=(0, total))
    axes.set(xlabel="Seconds", ylabel=f"Instances at the best known value, of {total}")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.locator_params(axis="y", integer=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e5e5e5")
    axes.legend(loc="upper left", frameon=False)
    return figure


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("csv", type=Path)
    parser.add_argument("svg", type=Path)
    arguments = parser.parse_args()
    # Text stays text, and the same runs give the same file.
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "minlp"})
    figure = draw(read_csv(arguments.csv))
    figure.savefig(arguments.svg, format="svg", metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
