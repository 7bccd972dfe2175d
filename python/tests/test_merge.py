"""What is claimed of a whole model, given the results of its parts."""

import pytest

from minlp_solver import Result
from minlp_solver._result import Answer
from minlp_solver.cluster._merge import Runs


def run(status, objective=None, bound=None, split="a", sense="minimize", **rest):
    variables = {} if objective is None else {"x": objective}
    return Result(status, None, sense, objective, bound, split=split, variables=variables, **rest)


def merged(*runs, parts=2):
    """Each of `runs` is a part and its result."""
    gathered = Runs(parts)
    for part, result in runs:
        gathered.add(part, Answer(result))
    return gathered.merged("time_limit")


LOST = Result("error", message="killed")
CASES = {
    "all proved": ([run("optimal", 5, 5), run("optimal", 3, 2.9999)], ("optimal", 3, 2.9999)),
    "the bound of a part that was cut off": (
        [run("optimal", 3, 3), run("cutoff", None, 2.9999)],
        ("optimal", 3, 2.9999),
    ),
    "an empty part": ([run("infeasible"), run("optimal", 3, 3)], ("optimal", 3, 3)),
    "one unproved": ([run("optimal", 3, 3), run("feasible", 5, 1)], ("feasible", 3, 1)),
    "one unproved, though its bound is high": (
        [run("optimal", 3, 3), run("feasible", 5, 4)],
        ("feasible", 3, 3),
    ),
    "one without a bound": ([run("optimal", 3, 3), run("no_solution")], ("feasible", 3, None)),
    "one not run": ([run("optimal", 3, 3)], ("feasible", 3, None)),
    "one lost": ([run("optimal", 3, 3), LOST], ("feasible", 3, None)),
    "two divisions": ([run("optimal", 3, 3), run("optimal", 5, 5, split="b")], ("feasible", 3, None)),
    "proved before the division": ([run("optimal", 3, 3, split=None)], ("optimal", 3, 3)),
    "stopped before the division": ([run("feasible", 3, 1, split=None)], ("feasible", 3, 1)),
    "all empty": ([run("infeasible"), run("infeasible")], ("infeasible", None, None)),
    "empty in two divisions": (
        [run("infeasible"), run("infeasible", split="b")],
        ("no_solution", None, None),
    ),
    "one empty, one lost": ([run("infeasible"), LOST], ("no_solution", None, None)),
    "one empty, one open": ([run("infeasible"), run("no_solution", None, 2)], ("no_solution", None, 2)),
    "the user's cutoff": ([run("infeasible"), run("cutoff", None, 2)], ("cutoff", None, 2)),
    "unbounded": ([run("optimal", 3, 3), run("unbounded")], ("unbounded", None, None)),
    "maximized": (
        [run("optimal", 3, 3, sense="maximize"), run("feasible", 5, 9, sense="maximize")],
        ("feasible", 5, 9),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_claim(case):
    runs, expected = CASES[case]
    result = merged(*enumerate(runs, 1))
    assert (result.status, result.objective, result.bound) == expected
    assert result.variables.get("x") == result.objective
    assert (result.stop_reason == "proved") == result.proved


def test_a_second_try_counts_only_where_it_got_further():
    first_tries = [(1, run("feasible", 4, 1)), (2, run("no_solution", None, 3))]
    result = merged(*first_tries, (1, run("cutoff", None, 4)), (2, run("no_solution", None, 2)))
    assert (result.status, result.objective, result.bound, result.gap) == ("feasible", 4, 3, 0.25)
    assert result.message == "no proof for 1 of 2 parts"


def test_the_message_names_a_lost_part():
    assert merged((1, run("optimal", 3, 3)), (2, LOST)).message.endswith("part 2 failed: killed")


def test_counts_are_added():
    counts = {
        "nodes": 2,
        "original_size": {"variables": 3},
        "components": [{"kind": "k", "name": "n", "calls": 5}],
    }
    result = merged((1, run("infeasible", statistics=counts)), (2, run("infeasible", statistics=counts)))
    assert result.statistics == {
        **counts,
        "nodes": 4,
        "components": [{"kind": "k", "name": "n", "calls": 10}],
    }
