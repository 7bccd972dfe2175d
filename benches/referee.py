"""The referee, a program in the folder `shared` beside the checkout, and its instances."""

import importlib.util
import sys
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
PROGRAM = SHARED / "referee"


@cache
def module() -> ModuleType:
    """The referee's code, for its own reader of .nl files."""
    sys.dont_write_bytecode = True
    sys.setrecursionlimit(100_000)
    loader = SourceFileLoader("shared_referee", str(PROGRAM))
    spec = importlib.util.spec_from_loader(loader.name, loader)
    assert spec is not None
    referee = importlib.util.module_from_spec(spec)
    loader.exec_module(referee)
    return referee
