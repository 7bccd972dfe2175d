"""Finding the `minlp` program and running it."""

import math
import os
import queue
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import IO, TypeAlias

from ._result import SolverCrash, SolverError

Option: TypeAlias = bool | int | float | str | timedelta | Sequence[str] | None
"""The value of one of the program's options. `None` leaves the default."""

PROGRAM = "minlp.exe" if os.name == "nt" else "minlp"
# Seconds between looks at whether to stop: too short to notice, and long enough to cost nothing.
POLL_INTERVAL = 0.1
# What the program takes for `time_limit`, in lower case and without underscores. A test keeps the two alike.
TIME_LIMIT_KEYS = {"timelimit", "timelim", "lim:time", "limits/time", "maxtime", "maxwalltime", "seconds"}
BAD_INPUT = 2
ERROR_PREFIX = "error: "


def program_path() -> Path:
    """The `minlp` program that was installed with this package, or else the one on the PATH."""
    found = installed_program() or shutil.which(PROGRAM)
    if found is None:
        raise SolverError("the minlp program is neither beside this package nor on the PATH: reinstall it")
    return Path(found).absolute()


@cache
def installed_program() -> Path | None:
    site = Path(__file__).parents[1]
    # `pip install --target` moves the program here after it has written its record.
    candidates = [site / "bin" / PROGRAM]
    with suppress(metadata.PackageNotFoundError):
        recorded = metadata.files("minlp-solver") or []
        candidates += [Path(file.locate()).resolve() for file in recorded if file.name == PROGRAM]
    return next((path for path in candidates if path.is_file()), None)


def option_words(options: Mapping[str, Option]) -> list[str]:
    return [f"{key}={spelled(value)}" for key, value in options.items() if value is not None]


def pop_time_limit(options: dict[str, Option]) -> float:
    """Takes the time limit out of `options`, under any of its names. It is infinite if there is none."""
    keys = [key for key in options if key.lower().replace("_", "") in TIME_LIMIT_KEYS]
    limits = [value for value in map(options.pop, keys) if value is not None]
    return seconds_of(limits[-1]) if limits else math.inf


def seconds_of(time_limit: Option) -> float:
    with suppress(ValueError):
        if (seconds := float(spelled(time_limit))) >= 0:
            return seconds
    raise SolverError(f"time_limit={time_limit}: expected seconds, as a number that is not negative")


def spelled(value: Option) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, timedelta):
        return str(value.total_seconds())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(str, value))
    return str(value)


@dataclass(frozen=True)
class Exit:
    code: int
    printed: str
    log: str

    def check(self) -> None:
        """Raises unless the program has answered."""
        if self.code == BAD_INPUT:
            raise SolverError(self.complaint())
        if self.code not in (0, 1) or not self.printed:
            raise SolverCrash(self.complaint())

    def complaint(self) -> str:
        """Why there is no answer."""
        _, found, cause = ("\n" + self.log).partition("\n" + ERROR_PREFIX)
        if found:
            return cause.strip()
        how = f"was killed by signal {-self.code}" if self.code < 0 else f"ended with code {self.code}"
        return "\n".join([f"the minlp program {how}", *self.log.splitlines()[-5:]])


def run(
    command: Sequence[str],
    *,
    folder: Path | None = None,
    echo: IO[str] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Exit:
    """Runs the program to its end, and copies its log to `echo`. No process outlives the call or the caller.

    The search ends early, with its best point, once `should_stop` says so, or without that at Ctrl-C.
    A second Ctrl-C, and any exception, kill the program.
    """
    # Options come from the call alone, so that every machine of a cluster runs the same search.
    environment = {name: value for name, value in os.environ.items() if name.lower() != "minlp_options"}
    with tempfile.TemporaryFile() as printed:
        try:
            process = subprocess.Popen(
                [*command, "--json", "--stop-on-input"],
                stdin=subprocess.PIPE,
                stdout=printed,
                stderr=subprocess.PIPE,
                cwd=folder,
                env=environment,
                # Out of the reach of the terminal's Ctrl-C.
                start_new_session=should_stop is not None,
            )
        except OSError as error:
            raise SolverError(f"cannot run {command[0]}: {error}") from error
        with process:
            try:
                log, was_interrupted = follow(process, echo, should_stop)
            except BaseException:
                process.kill()
                process.wait()
                raise
        printed.seek(0)
        ended = Exit(process.returncode, printed.read().decode(errors="replace"), log)
    if was_interrupted and not ended.printed:
        # Ctrl-C reached the program before it had begun to search.
        raise KeyboardInterrupt
    return ended


def follow(
    process: "subprocess.Popen[bytes]", echo: IO[str] | None, should_stop: Callable[[], bool] | None
) -> tuple[str, bool]:
    """The log, once the process has ended, and whether Ctrl-C was pressed."""
    assert process.stdin is not None and process.stderr is not None
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    reader = threading.Thread(target=copy_lines, args=(process.stderr, lines), daemon=True)
    reader.start()
    log: list[str] = []
    was_interrupted = was_told = has_ended = False
    while True:
        try:
            if has_ended:
                process.wait()
                return "".join(log), was_interrupted
            if not was_told and (was_interrupted or (should_stop is not None and should_stop())):
                was_told = True
                with suppress(OSError):
                    os.write(process.stdin.fileno(), b"\n")
            line = lines.get(timeout=POLL_INTERVAL).decode(errors="replace")
            has_ended = not line
            log.append(line)
            # An error is raised, and so is not shown here too.
            if echo is not None and line and not line.startswith(ERROR_PREFIX):
                print(line, end="", file=echo, flush=True)
        except queue.Empty:
            # Ctrl-C may have come between taking the mark of the end and noting it.
            has_ended = not reader.is_alive() and lines.empty()
        except KeyboardInterrupt:
            if was_interrupted:
                raise
            was_interrupted = True


def copy_lines(source: IO[bytes], lines: "queue.SimpleQueue[bytes]") -> None:
    """An empty line marks the end."""
    with suppress(OSError, ValueError):
        for line in source:
            lines.put(line)
    lines.put(b"")
