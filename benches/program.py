"""Calling the minlp program itself, for what a .sol file does not tell."""

import json
import os
import re
import subprocess
import threading
import time
from argparse import Namespace
from dataclasses import dataclass
from typing import Any

from instances import Instance


@dataclass(frozen=True)
class Call:
    # What --json printed; empty if the program crashed or had to be stopped.
    result: dict[str, Any]
    seconds: float
    megabytes: float


def solve(arguments: Namespace, instance: Instance, patience: float, *options: str) -> Call:
    """Stops the program after `patience` seconds."""
    words = [arguments.program, instance.path, "--json", *arguments.option, *options]
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(patience, process.kill)
        watchdog.start()
        assert process.stdout is not None
        printed = process.stdout.read()
        watchdog.cancel()
        _, status, usage = os.wait4(process.pid, 0)
    result = json.loads(printed) if printed and os.WIFEXITED(status) else {}
    return Call(result, time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6)


def parts(arguments: Namespace) -> list[str]:
    """The parts of the search that can be switched off, as the program's help lists them."""
    printed = subprocess.run([arguments.program, "--help"], capture_output=True, text=True, check=True).stdout
    listed = re.search(r"^ +disable=.*: (.*)$", printed, re.MULTILINE)
    assert listed is not None, "the help does not list the parts"
    return listed[1].split(", ")
