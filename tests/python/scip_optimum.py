"""Print what SCIP makes of each .nl file that is named: its status and best objective, a line each."""

import math
import sys

import pyscipopt

SECONDS = 20


def report(path: str) -> None:
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams(
        {"limits/time": SECONDS, "limits/gap": 1e-6, "limits/absgap": 1e-7, "numerics/feastol": 1e-7}
    )
    scip.readProblem(path)
    scip.optimize()
    print(scip.getStatus(), scip.getObjVal() if scip.getNSols() else math.nan)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        report(argument)
