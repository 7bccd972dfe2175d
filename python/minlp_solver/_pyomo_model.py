"""From a Pyomo model to the bytes of its files, and from an answer back into the model."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager
from pyomo.environ import TransformationFactory
from pyomo.mpec import Complementarity
from pyomo.opt.plugins.sol import ResultsReader_sol
from pyomo.repn.plugins.nl_writer import NLWriter

from ._models import ModelFiles, PackedModel
from ._result import Answer, SolverError


def pack_pyomo_model(model: Any) -> PackedModel:
    if not isinstance(model, IBlock) and not model.is_constructed():
        raise SolverError(f"the Pyomo model {model.name} is abstract: solve its create_instance()")
    texts = {f"model.{extension}": io.StringIO() for extension in ("nl", "row", "col")}
    with complementarity_as_rows(model):
        # The file must hold the model as written, since that is what a solution is checked against.
        written = NLWriter().write(
            model,
            *texts.values(),
            symbolic_solver_labels=True,
            linear_presolve=False,
            scale_model=False,
            skip_trivial_constraints=False,
        )
    suffixes = import_suffixes(model)
    contents = {name: text.getvalue().encode() for name, text in texts.items()}
    files = ModelFiles("model.nl", contents, wants_sol=bool(suffixes))
    return PackedModel(files, partial(load, written, suffixes))


@contextmanager
def complementarity_as_rows(model: Any) -> Iterator[None]:
    """The writer knows complementarity only in the form that the transformation `mpec.nl` gives it."""
    conditions = (
        [] if isinstance(model, IBlock) else list(model.component_objects(Complementarity, active=True))
    )
    if conditions:
        TransformationFactory("mpec.nl").apply_to(model)
    try:
        yield
    finally:
        for condition in conditions:
            condition.parent_block().reclassify_component_type(condition, Complementarity)


def import_suffixes(model: Any) -> dict[str, Any]:
    if isinstance(model, IBlock):
        return {suffix.storage_key: suffix for suffix in import_suffix_generator(model, descend_into=False)}
    return dict(active_import_suffix_generator(model))


def load(written: Any, suffixes: dict[str, Any], answer: Answer) -> None:
    """Leaves the model as it is if there is no solution."""
    if answer.result.objective is None:
        return
    StaleFlagManager.mark_all_as_stale()
    for variable, name in zip(written.variables, written.column_labels, strict=True):
        variable.set_value(answer.result.variables[name], skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)
    if answer.sol is not None:
        load_suffixes(written, suffixes, answer.sol)


def load_suffixes(written: Any, suffixes: dict[str, Any], sol: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.sol")
        path.write_bytes(sol)
        solution = ResultsReader_sol()(path, suffixes=list(suffixes)).solution(0)
    for suffix in suffixes.values():
        suffix.clear()
    for entries, components in [
        (solution.variable, written.variables),
        (solution.constraint, written.constraints),
    ]:
        # The reader calls them v0, v1, ... and c0, c1, ..., and gives a constraint's suffixes a capital.
        for symbol, entry in entries.items():
            for key, value in entry.items():
                suffix = suffixes.get(key[0].lower() + key[1:])
                if suffix is not None:
                    suffix[components[int(symbol[1:])]] = value
