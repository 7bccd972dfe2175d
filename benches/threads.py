"""Measure how much sooner several threads reach a proof than one, and print a Markdown table.

    python3 benches/threads.py FOLDER... --csv threads.csv --save-set proved.txt
    python3 benches/threads.py FOLDER... --set proved.txt

Each setting takes the instances that it proves on one thread between --shortest and --time-limit. Most of the
time goes to those that it does not prove, which a saved set leaves out. Runs go one at a time, whatever
--jobs says. The referee judges every answer, and the exit code is 1 if one was wrong or a run crashed.
"""

import sys
from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import geometric_mean, mean

from referee import instances, tables
from referee.arguments import add_instances, add_program, parser_for, positive
from referee.instances import Instance
from referee.runs import Run, compete, ours

SETTINGS = {"default": (), "tree": ("disable=penalty,neighbourhoods,restarts,tabu",)}
# Several threads get this multiple of the time limit, so that a miss always counts as a slow-down.
LONGER_LIMIT = 2
PREDICTED_CORES = 8, 32


@dataclass(frozen=True)
class Pair:
    setting: str
    one: Run
    several: Run
    threads: int

    @property
    def speed_up(self) -> float:
        return self.one.seconds_to_proof / self.several.seconds_to_proof

    @property
    def serial_share(self) -> float:
        """Of one thread's work."""
        return float(self.one.statistics["serial_work"] / self.one.statistics["work"])

    @property
    def waiting_share(self) -> float:
        """Of the threads' time. It holds their waits for the serial work too."""
        busy = self.several.statistics.get("processor_seconds", 0.0)
        return max(0.0, 1 - float(busy) / (self.threads * self.several.seconds))

    def predicted(self, cores: int) -> float:
        """By Amdahl's law, which leaves out the further nodes that more threads solve."""
        return 1 / (self.serial_share + (1 - self.serial_share) / cores)

    def row(self) -> dict[str, object]:
        return {
            "setting": self.setting,
            "name": self.one.name,
            "seconds_one": self.one.seconds,
            "seconds_several": self.several.seconds,
            "speed_up": round(self.speed_up, 3),
            "serial_share": round(self.serial_share, 3),
            "waiting_share": round(self.waiting_share, 3),
            "proved_several": int(self.several.is_proved),
            "nodes_one": self.one.statistics.get("nodes"),
            "nodes_several": self.several.statistics.get("nodes"),
        }


def parse_arguments() -> Namespace:
    parser = parser_for(__doc__)
    add_instances(parser)
    add_program(parser, time_limit=30.0)
    add = parser.add_argument
    add("--threads", type=positive, default=2)
    add("--shortest", type=float, default=0.5, metavar="SECONDS", help="leave out quicker proofs")
    add("--setting", choices=SETTINGS, action="append", help="default: both")
    add("--csv", type=Path, help="write a line for each setting and instance here")
    add("--save-set", type=Path, metavar="FILE", help="write the names that were taken here, for --set")
    return parser.parse_args()


def run_on(arguments: Namespace, setting: str, threads: int, instance: Instance, limit: float) -> Run:
    entrant = ours(arguments, f"{setting}, threads={threads}", *SETTINGS[setting], f"threads={threads}")
    [run] = compete([replace(entrant, wants_statistics=True)], [instance], limit, jobs=1)
    return run


def summary(pairs: list[Pair]) -> dict[str, object]:
    speed_ups = [pair.speed_up for pair in pairs]
    return {
        "Setting": pairs[0].setting,
        "Instances": len(pairs),
        "Proved on several threads": sum(pair.several.is_proved for pair in pairs),
        "Speed-up": f"{geometric_mean(speed_ups):.2f}",
        "Least": f"{min(speed_ups):.2f}",
        "Most": f"{max(speed_ups):.2f}",
        "Serial": f"{mean(pair.serial_share for pair in pairs):.0%}",
        "Waiting": f"{mean(pair.waiting_share for pair in pairs):.0%}",
        **{
            f"Predicted for {cores}": f"{geometric_mean(pair.predicted(cores) for pair in pairs):.1f}"
            for cores in PREDICTED_CORES
        },
    }


def main() -> int:
    arguments = parse_arguments()
    chosen, limit = instances.chosen(arguments), arguments.time_limit
    runs: list[Run] = []
    groups: list[list[Pair]] = []
    for setting in arguments.setting or SETTINGS:
        group = []
        # One at a time and back to back, since runs that share the machine or its slow spells skew the ratio.
        for instance in chosen:
            one = run_on(arguments, setting, 1, instance, limit)
            runs.append(one)
            if one.is_proved and arguments.shortest <= one.seconds <= limit:
                several = run_on(arguments, setting, arguments.threads, instance, LONGER_LIMIT * limit)
                runs.append(several)
                group.append(Pair(setting, one, several, arguments.threads))
        if group:
            groups.append(group)
        else:
            print(f"{setting}: one thread proves none in {arguments.shortest} to {limit} s", file=sys.stderr)
    pairs = [pair for group in groups for pair in group]
    if not pairs:
        return 1
    if arguments.csv:
        tables.write_csv(arguments.csv, [pair.row() for pair in pairs])
    if arguments.save_set:
        arguments.save_set.write_text("".join(sorted({f"{pair.one.name}\n" for pair in pairs})))
    print(tables.markdown(list(map(summary, groups))))
    return int(any(run.is_faulty for run in runs))


if __name__ == "__main__":
    sys.exit(main())
