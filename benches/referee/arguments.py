"""The command-line arguments that the benchmarks share."""

from argparse import ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from pathlib import Path

from referee.files import READERS

RELEASE_BUILD = Path(__file__).resolve().parents[2] / "target/release/minlp"


def parser_for(description: str | None) -> ArgumentParser:
    return ArgumentParser(description=description, formatter_class=RawDescriptionHelpFormatter)


def positive(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError("must be at least 1")
    return int(text)


def add_program(parser: ArgumentParser, time_limit: float | None) -> None:
    add = parser.add_argument
    add("--program", default=str(RELEASE_BUILD), help="the minlp program (default: the release build)")
    add("--option", action="append", default=[], metavar="KEY=VALUE", help="for minlp")
    add("--time-limit", type=float, default=time_limit, metavar="SECONDS")


def add_instances(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", type=Path, nargs="+", metavar="FOLDER", help="holds .nl or .mps files, plain or gzipped")
    add("--reference", type=Path, action="append", default=[], metavar="FILE", help="best known values")
    add("--set", action="append", default=[], help="take the names of a set in benches/sets, or of a file")
    add("--only", default="", metavar="REGEX", help="take the instances whose names match")
    add("--every", type=positive, default=1, metavar="N", help="take every Nth instance")
    add("--format", choices=READERS, help="take only such files (default: .nl where there are both)")
    add("--jobs", type=positive, default=1, help="runs at once: give each a core of its own")
