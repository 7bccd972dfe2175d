"""Solving one model on this machine."""

import os
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from ._models import Model, ModelFiles, pack
from ._program import Option, option_words, program_path, run
from ._result import Answer, Result, SolverError, parse_result


def solve(model: Model, **options: Option) -> Result:
    """Solves a model: the path or the bytes of a .nl, MPS or LP file, or a Pyomo model.

    A solution is loaded into a Pyomo model, with the multipliers that its suffixes ask for. The options are
    those of `minlp --help`, such as `time_limit=10`. Ctrl-C gives the best point so far.

    Raises `SolverError` if the model or an option is refused. A model with no solution is no error: see
    `Result.status`.
    """
    if isinstance(model, str | os.PathLike):
        return solve_path(Path(model).absolute(), [], options)
    packed = pack(model)
    answer = solve_files(packed.files, options)
    packed.load(answer)
    return answer.result


def solve_files(
    files: ModelFiles,
    options: Mapping[str, Option],
    scratch: str | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Answer:
    with tempfile.TemporaryDirectory(prefix="minlp-", dir=scratch) as name:
        folder = Path(name)
        files.write_to(folder)
        flags = ["-AMPL"] if files.wants_sol else []
        # From within the folder, so that a message names the file as the user knows it.
        result = solve_path(Path(files.name), flags, options, folder, should_stop)
        sol = (folder / files.name).with_suffix(".sol").read_bytes() if files.wants_sol else None
        return Answer(result, sol)


def solve_path(
    path: Path,
    flags: list[str],
    options: Mapping[str, Option],
    folder: Path | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Result:
    word = os.path.join(os.curdir, path) if str(path).startswith("-") else str(path)
    command = [str(program_path()), word, *flags, *option_words(options)]
    echo = sys.stdout if options.get("outlev") else sys.stderr
    ended = run(command, folder=folder, echo=echo, should_stop=should_stop)
    ended.check()
    result = parse_result(ended.printed)
    # With -AMPL the program answers even for a model that it refuses.
    if str(result.status) == "failure":
        raise SolverError(result.message)
    return result
