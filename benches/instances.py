"""A folder of .nl files, what is known of each, and which of them are held out from tuning."""

import csv
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import referee

Result = TypeVar("Result")


@dataclass(frozen=True)
class Instance:
    path: Path
    # Its line of reference.csv, if the folder has that file.
    reference: dict[str, str] | None

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def best(self) -> float | None:
        """The best known objective."""
        if self.reference is None or self.reference["best"] in ("infeasible", "unbounded"):
            return None
        return float(self.reference["best"])


def in_folder(folder: Path) -> list[Instance]:
    listing = folder / "reference.csv"
    if not listing.exists():
        return [Instance(path, None) for path in sorted(folder.glob("*.nl"))]
    with listing.open(encoding="utf-8-sig") as lines:
        return [Instance(folder / f"{line['name']}.nl", line) for line in csv.DictReader(lines)]


def family(name: str) -> str:
    """Up to four letters after any leading digits. `no7` is a variant of `o7`."""
    letters = re.match(r"\d*([a-z]{0,4})", name.lower())
    assert letters is not None
    return "o" if letters[1] == "no" else letters[1]


def held_out_families(names: Iterable[str]) -> set[str]:
    """Every third family in alphabetical order, from the third."""
    return set(sorted(set(map(family, names)))[2::3])


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="holds .nl files, and best known values in reference.csv")
    parser.add_argument("--only", default="", metavar="REGEX", help="take the instances whose names match")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth instance")
    parser.add_argument("--time-limit", type=float, default=1.0, metavar="SECONDS")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once: give each a core of its own")
    parser.add_argument("--option", action="append", default=[], metavar="KEY=VALUE", help="for minlp")
    parser.add_argument(
        "--program",
        default=str(referee.ROOT / "target/release/minlp"),
        help="the minlp program (default: the one that `cargo build --release -p minlp-cli` builds)",
    )


def chosen(arguments: Namespace) -> list[Instance]:
    matching = [each for each in in_folder(arguments.folder) if re.search(arguments.only, each.name)]
    return matching[:: arguments.every] or sys.exit(f"no instance in {arguments.folder} matches")


def for_each(task: Callable[[Instance], Result], instances: list[Instance], jobs: int) -> Iterator[Result]:
    """The results in the order of the instances."""
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(task, instances)
