"""Models as bytes, which can travel to a machine that shares no disk with this one."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from ._result import Answer, SolverError


class PyomoModel(Protocol):
    """A `ConcreteModel` or another block, told by its shape so that the types need no Pyomo."""

    def component_data_objects(self, *arguments: Any, **keywords: Any) -> Any: ...


Model: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | PyomoModel
"""The path or the bytes of a .nl, MPS or LP file, or a Pyomo model."""


@dataclass(frozen=True)
class ModelFiles:
    name: str
    """The name of the model's own file, whose extension gives the format. Without one, its contents do."""
    contents: dict[str, bytes] = field(repr=False)
    """That file and its files of names, by name."""
    wants_sol: bool = False

    def write_to(self, folder: Path) -> None:
        for name, content in self.contents.items():
            (folder / name).write_bytes(content)


@dataclass(frozen=True)
class PackedModel:
    files: ModelFiles
    load: Callable[[Answer], None] = lambda answer: None
    """Puts a solution into the model that was packed."""


def pack(model: Model) -> PackedModel:
    if isinstance(model, str | os.PathLike):
        return PackedModel(read_files(Path(model)))
    if isinstance(model, bytes | bytearray | memoryview):
        return PackedModel(ModelFiles("model", {"model": bytes(model)}))
    if is_pyomo_model(model):
        from ._pyomo_model import pack_pyomo_model

        return pack_pyomo_model(model)
    raise TypeError(f"a model is a path, the bytes of a file or a Pyomo model, not {type(model).__name__}")


def is_pyomo_model(model: object) -> bool:
    return "pyomo.core" in sys.modules and hasattr(model, "component_data_objects")


def read_files(path: Path) -> ModelFiles:
    # The program takes a .nl file without its extension.
    if not os.path.isfile(path) and os.path.isfile(f"{path}.nl"):
        path = Path(f"{path}.nl")
    try:
        contents = {path.name: path.read_bytes()}
        unzipped = path.with_suffix("") if path.suffix.lower() == ".gz" else path
        names = [unzipped.with_suffix(suffix) for suffix in (".col", ".row")]
        contents |= {file.name: file.read_bytes() for file in names if file.exists()}
    except OSError as error:
        raise SolverError(f"cannot read {error.filename}: {error.strerror}") from error
    return ModelFiles(path.name, contents)
