"""Reading a linear MPS file through HiGHS, so that a fault in minlp's reader shows as a wrong answer."""

import itertools
import tempfile
from pathlib import Path

from referee.model import Function, Model, Unreadable

# The least that HiGHS allows. It drops smaller coefficients.
SMALLEST_COEFFICIENT = 1e-12


def read_mps(content: bytes) -> Model:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", SMALLEST_COEFFICIENT)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        path.write_bytes(content)
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise Unreadable("HiGHS refuses it")
    if highs.getHessianNumNz():
        raise Unreadable("it has a quadratic objective")
    lp = highs.getLp()
    if any(kind.name in ("kSemiContinuous", "kSemiInteger") for kind in lp.integrality_):
        raise Unreadable("it has semi-continuous variables")
    if len(lp.col_names_) != lp.num_col_:
        raise Unreadable("two of its columns have one name")

    rows = [Function() for _ in range(lp.num_row_)]
    indices, values = lp.a_matrix_.index_, lp.a_matrix_.value_
    for column, (start, end) in enumerate(itertools.pairwise(lp.a_matrix_.start_)):
        for entry in range(start, end):
            rows[indices[entry]].linear.append((column, values[entry]))
    return Model(
        names=list(lp.col_names_),
        bounds=list(zip(lp.col_lower_, lp.col_upper_, strict=True)),
        integers=[j for j, kind in enumerate(lp.integrality_) if kind == highspy.HighsVarType.kInteger],
        rows=rows,
        ranges=list(zip(lp.row_lower_, lp.row_upper_, strict=True)),
        objective=Function(float(lp.offset_), list(enumerate(map(float, lp.col_cost_)))),
        maximizes=lp.sense_ == highspy.ObjSense.kMaximize,
    )
