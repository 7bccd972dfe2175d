"""Instance files: .nl or MPS, plain or gzipped."""

import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from referee.model import Model, Unreadable
from referee.mps import read_mps
from referee.nl import read_nl

READERS = {"nl": read_nl, "mps": read_mps}


def name_of(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def format_of(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).suffix[1:]


def content_of(path: Path) -> bytes:
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def read_model(path: Path) -> Model:
    try:
        content = content_of(path)
    except (OSError, EOFError, zlib.error) as error:
        raise Unreadable(str(error)) from error
    return READERS[format_of(path)](content)


@contextmanager
def neutral_copy(path: Path) -> Iterator[Path]:
    """Unpacked and alone in a folder, under a name that tells a solver nothing."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"stub.{format_of(path)}")
        copy.write_bytes(content_of(path))
        yield copy
