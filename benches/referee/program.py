"""Calling the minlp program with --json, which tells more than a .sol file."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The unit of `ru_maxrss`.
BYTES_IN_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Call:
    # What --json printed. Empty if the program crashed, refused the file or had to be stopped.
    result: dict[str, Any]
    # Why the result is empty.
    failure: str
    seconds: float
    # Of all its threads.
    processor_seconds: float
    # The peak memory, which the system never reports as less than the caller's own.
    megabytes: float


def require(program: str) -> None:
    if not shutil.which(program):
        sys.exit(f"no program at {program}: `cargo build --release -p minlp-cli` builds minlp")


def patience_for(limit: float) -> float:
    """The seconds after which a solver with this time limit is stopped."""
    return 2 * limit + 1


def solve(program: str, path: Path, options: Iterable[str], patience: float) -> Call:
    """Stops the program after `patience` seconds."""
    words = [program, str(path), "--json", *options]
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        with subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors
        ) as process:
            watchdog = threading.Timer(patience, process.kill)
            watchdog.daemon = True
            watchdog.start()
            assert process.stdout is not None
            printed = process.stdout.read()
            watchdog.cancel()
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        errors.seek(0)
        complaint = errors.read().decode(errors="replace").strip()[:200]
    code = os.waitstatus_to_exitcode(status)
    try:
        result = json.loads(printed) if code in (0, 1) else {}
    except ValueError:
        result = {}
    failure = f"still running after {patience:g} s" if seconds >= patience else f"exit {code}: {complaint}"
    megabytes = usage.ru_maxrss * BYTES_IN_UNIT / 1e6
    return Call(result, "" if result else failure, seconds, usage.ru_utime + usage.ru_stime, megabytes)


def solve_within(program: str, path: Path, options: Iterable[str], limit: float) -> Call:
    return solve(program, path, [f"time_limit={limit}", *options], patience_for(limit))


def parts(program: str) -> list[str]:
    """The parts of the search that can be switched off, as the program's help lists them."""
    printed = subprocess.run([program, "--help"], capture_output=True, text=True, check=True).stdout
    listed = re.search(r"^ +disable=.*: (.*)$", printed, re.MULTILINE)
    assert listed is not None, "the help does not list the parts"
    return listed[1].split(", ")
