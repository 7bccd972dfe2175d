"""Solving on a Dask cluster: many models at once, or one model in parts.

Every worker needs this package. Models travel as bytes, so the workers need no shared disk.
"""

from importlib.util import find_spec

if not (find_spec("distributed") and find_spec("tqdm")):
    raise ModuleNotFoundError(
        "minlp_solver.cluster needs Dask: install minlp-solver[dask]", name="distributed"
    )

from ._many import solve_many
from ._split import solve_split

__all__ = ["solve_many", "solve_split"]
