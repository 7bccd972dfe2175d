"""The referee: a program that runs solvers and judges their answers without trusting them.

It is looked for in the folder `shared` beside the checkout, or at the path in `MINLP_REFEREE`.
"""

import importlib.util
import os
import sys
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
PROGRAM = Path(os.environ.get("MINLP_REFEREE", SHARED / "referee"))


@cache
def module() -> ModuleType:
    """The referee's code."""
    if not PROGRAM.is_file():
        sys.exit(f"no referee at {PROGRAM}: set MINLP_REFEREE to its path")
    sys.dont_write_bytecode = True
    sys.setrecursionlimit(100_000)
    loader = SourceFileLoader("shared_referee", str(PROGRAM))
    spec = importlib.util.spec_from_loader(loader.name, loader)
    assert spec is not None
    referee = importlib.util.module_from_spec(spec)
    loader.exec_module(referee)
    return referee
