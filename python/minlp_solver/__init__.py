"""Mixed-integer nonlinear optimization with the `minlp` program, from files and from Pyomo.

`solve` solves one model here. The module `cluster` solves many, or one in parts, on Dask.
"""

import _minlp_solver_hook

from ._models import Model
from ._program import Option, program_path
from ._result import Result, SolverError
from ._solve import solve

__all__ = ["Model", "Option", "Result", "SolverError", "program_path", "solve"]

# For where Python has not read minlp_solver.pth, as in a notebook that has just installed the package.
_minlp_solver_hook.install()
