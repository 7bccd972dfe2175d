"""The instances of some folders, what is known of each, and which of them are held out from tuning."""

import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from referee.files import READERS, format_of, name_of
from referee.references import Reference, read_references, tables_in

SETS = Path(__file__).resolve().parent.parent / "sets"

Result = TypeVar("Result")


@dataclass(frozen=True)
class Instance:
    path: Path
    reference: Reference

    @property
    def name(self) -> str:
        return name_of(self.path)


def in_folder(folder: Path, tables: Iterable[Path] = (), formats: Iterable[str] = READERS) -> list[Instance]:
    """In the order of their names. The first table that lists a name counts, and so does the first format."""
    if not folder.is_dir():
        sys.exit(f"{folder} is not a folder")
    references: dict[str, Reference] = {}
    for table in [*tables, *tables_in(folder)]:
        references = read_references(table) | references
    paths: dict[str, Path] = {}
    for wanted in formats:
        paths = {name_of(path): path for path in folder.iterdir() if format_of(path) == wanted} | paths
    return [Instance(paths[name], references.get(name, Reference())) for name in sorted(paths)]


def names_in(set_name: str) -> set[str]:
    """One of our sets, or any file of names."""
    for path in (SETS / f"{set_name}.txt", Path(set_name)):
        if path.is_file():
            return set(path.read_text().split())
    ours = ", ".join(sorted(path.stem for path in SETS.glob("*.txt")))
    sys.exit(f"{set_name} is neither a file of names nor one of the sets {ours}")


def listed(arguments: Namespace) -> list[Instance]:
    """The instances of the folders, or those of them that are in the sets."""
    formats = [arguments.format] if arguments.format else list(READERS)
    found: dict[str, Instance] = {}
    for folder in arguments.folders:
        for instance in in_folder(folder, arguments.reference, formats):
            found.setdefault(instance.name, instance)
    names = set().union(*map(names_in, arguments.set)) if arguments.set else set(found)
    if missing := sorted(names - set(found)):
        print(f"{len(missing)} of the set are in no folder: {' '.join(missing)}", file=sys.stderr)
    return [instance for instance in found.values() if instance.name in names]


def chosen(arguments: Namespace) -> list[Instance]:
    matching = [each for each in listed(arguments) if re.search(arguments.only, each.name)]
    return matching[:: arguments.every] or sys.exit("no instance matches")


def family(name: str) -> str:
    """Up to four letters after any leading digits. `no7` is a variant of `o7`."""
    letters = re.match(r"\d*([a-z]{0,4})", name.lower())
    assert letters is not None
    return "o" if letters[1] == "no" else letters[1]


def held_out_families() -> set[str]:
    """Every third family of the set on which the heuristics were tuned, alphabetically, from the third."""
    return set(sorted(set(map(family, names_in("minlp"))))[2::3])


def for_each(task: Callable[[Instance], Result], instances: list[Instance], jobs: int) -> Iterator[Result]:
    """The results in the order of the instances."""
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(task, instances)
