"""Tables, as Markdown and as CSV. A row is a dictionary from the heads of the columns to its cells."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

Rows = Sequence[Mapping[str, object]]


def markdown(rows: Rows) -> str:
    """The first column is text, and the others are numbers."""
    if not rows:
        return ""
    rule = ["---"] + ["--:"] * (len(rows[0]) - 1)
    lines: list[Iterable[object]] = [rows[0].keys(), rule, *(row.values() for row in rows)]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def write_csv(path: Path, rows: Rows) -> None:
    with path.open("w", newline="") as file:
        if rows:
            csv.writer(file, lineterminator="\n").writerows([rows[0].keys(), *(row.values() for row in rows)])
