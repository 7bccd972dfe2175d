"""Registers the solver `minlp` once `pyomo.environ` has been imported.

Pyomo has no entry point for solvers, so minlp_solver.pth calls `install` when Python starts. Every program in
the environment pays for that, so this module stands outside the package and imports nothing new.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.abc import Loader
    from importlib.machinery import ModuleSpec
    from types import ModuleType

PYOMO = "pyomo.environ"


def install() -> None:
    if PYOMO in sys.modules:
        register()
    elif not any(isinstance(finder, PyomoFinder) for finder in sys.meta_path):
        sys.meta_path.insert(0, PyomoFinder())


def register() -> None:
    try:
        __import__("minlp_solver.pyomo_plugin")
    except Exception as error:
        # Pyomo must stay usable for other solvers, whatever a version of it does to our plugin.
        import warnings

        warnings.warn(f"minlp-solver could not register with Pyomo: {error!r}", stacklevel=2)


class PyomoFinder:
    """Finds `pyomo.environ` as the other finders would, and gives it a `RegisteringLoader`."""

    def find_spec(
        self, name: str, path: "Sequence[str] | None", target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name != PYOMO:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None and spec.loader is not None:
                spec.loader = RegisteringLoader(spec.loader)  # type: ignore[assignment]
                return spec
        return None


class RegisteringLoader:
    def __init__(self, loader: "Loader") -> None:
        self.loader = loader

    def __getattr__(self, name: str) -> object:
        return getattr(self.loader, name)

    def exec_module(self, module: "ModuleType") -> None:
        self.loader.exec_module(module)
        register()
