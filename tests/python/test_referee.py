"""The referee of benches/: what it reads, and that it catches what is false."""

import csv
import gzip
import json
import math
import struct
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from referee.answers import Answer, from_sol
from referee.files import read_model
from referee.instances import in_folder
from referee.model import Unreadable
from referee.nl import read_nl
from referee.references import Reference
from referee.runs import Run, compete
from referee.scores import summary
from referee.solvers import Entrant
from referee.verdict import completed, judge

BENCHES = Path(__file__).parents[2] / "benches"

# Minimise 4 y - x, with x <= 1e8 y, x in [0, 12] and y binary. The optimum is -8.
BIG_M = BENCHES / "cases/hard/big_m_leak.nl"
OPTIMUM = Reference(best=-8, bound=-8)

# Maximise 3 a + 2 b + 10, with 1 <= a + b <= 4.5, a an integer up to 3 and b <= 2. The optimum is 22.
KNAPSACK = """\
NAME knapsack
OBJSENSE
    MAX
ROWS
 N  gain
 L  room
COLUMNS
    m1  'MARKER'  'INTORG'
    a  gain  3  room  1
    m2  'MARKER'  'INTEND'
    b  gain  2  room  1
RHS
    rhs  room  4.5  gain  -10
RANGES
    range  room  3.5
BOUNDS
 UP bound  a  3
 UP bound  b  2
ENDATA
"""


def header(form, arithmetic=0, defined=0):
    lines = [f"{form}3 1 1 0", "1 0 1 0 0", "0 1", "0 0", "0 1 0", f"0 0 {arithmetic} 1"]
    return "\n".join([*lines, "0 0 0 0 0", "0 0", "0 0", f"0 0 {defined} 0 0", ""]).encode()


def free_model(segments):
    """One free variable, and these segments with a word on each line."""
    return read_nl(header("g") + "\n".join(["b", "3", *segments.split()]).encode())


def mock_program(folder, body):
    path = folder / "mock"
    path.write_text(f"#!{sys.executable}\nimport pathlib, sys, time\n{body}\n")
    path.chmod(0o755)
    return str(path)


def sol_text(point, code):
    lines = ["a message", "", "Options", 3, 1, 1, 0, 1, 1, 2, len(point), 0.5, *point, f"objno 0 {code}"]
    return "\n".join(map(str, lines))


def writing_sol(point, code):
    return f"pathlib.Path(sys.argv[1]).with_suffix('.sol').write_text({sol_text(point, code)!r})"


def script(name, *words):
    return subprocess.run([sys.executable, BENCHES / name, *map(str, words)], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("point", "claim", "gap", "is_wrong"),
    [
        ([12, 1], "optimal", 0, False),
        ([11.996, 1], "optimal", 5e-4, False),
        ([11, 1], "", 0.125, False),
        (None, "", math.inf, False),
        ([11, 1], "optimal", 0.125, True),
        (None, "optimal", math.inf, True),
        (None, "infeasible", math.inf, True),
        (None, "unbounded", math.inf, True),
        pytest.param([1, 0], "", math.inf, True, id="a row"),
        pytest.param([12.001, 1], "", math.inf, True, id="a bound"),
        pytest.param([12, 0.999], "", math.inf, True, id="an integer"),
        pytest.param([12, 2e-7], "", math.inf, True, id="a leak past the bound"),
        pytest.param([math.nan, 1], "", math.inf, True, id="no number"),
        pytest.param([12], "", math.inf, True, id="too short"),
    ],
)
def test_an_answer_is_judged_by_its_point_and_its_claim(point, claim, gap, is_wrong):
    verdict = judge(read_model(BIG_M), OPTIMUM, Answer(point, claim, 0))
    assert (verdict.gap, verdict.is_wrong) == (pytest.approx(gap), is_wrong)


def test_a_point_may_beat_a_best_value_that_is_not_proved():
    verdict = judge(read_model(BIG_M), Reference(best=-4, bound=-9), Answer([12, 1], "optimal", 0))
    assert (verdict.gap, verdict.is_wrong) == (-1, False)


@pytest.mark.parametrize("outcome", ["infeasible", "unbounded"])
@pytest.mark.parametrize("claim", ["infeasible", "unbounded", "optimal"])
def test_only_the_known_outcome_may_be_claimed(outcome, claim):
    verdict = judge(read_model(BIG_M), Reference(outcome=outcome), Answer(None, claim, 0))
    assert verdict.is_wrong == (claim != outcome)


@pytest.mark.parametrize(
    ("bound", "answers", "wrong"),
    [
        (None, [([11, 1], "optimal"), ([12, 1], ""), (None, "infeasible")], [True, False, True]),
        (None, [([11, 1], "optimal"), ([12, 0], "")], [False, True]),
        (None, [(None, "infeasible"), (None, "")], [False, False]),
        (None, [(None, "unbounded"), ([12, 1], "")], [False, False]),
        (-8, [([12, 1], "optimal"), ([12, 2e-7], ""), (None, "unbounded")], [False, True, True]),
        (-8, [([12, 2e-7], "")], [True]),
    ],
)
def test_without_a_best_value_the_answers_are_held_against_each_other(bound, answers, wrong):
    model, answers = read_model(BIG_M), [Answer(point, claim, 0) for point, claim in answers]
    reference = completed(Reference(bound=bound), model, answers)
    assert [judge(model, reference, answer).is_wrong for answer in answers] == wrong


@pytest.mark.parametrize(
    ("code", "has_point", "claim"),
    [
        (0, True, "optimal"),
        (1, True, ""),
        (200, False, "infeasible"),
        (399, False, "unbounded"),
        (402, True, ""),
        (472, False, ""),
    ],
)
def test_a_result_code_says_what_is_claimed(code, has_point, claim):
    assert from_sol(sol_text([12, 1], code), 0) == Answer([12, 1] if has_point else None, claim, 0)


def test_operators_and_defined_variables_have_the_values_that_pyomo_gives(tmp_path):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=0.3)
    m.shared = pyo.Expression(expr=2 * m.x + m.x**3)
    names = "sin cos tan asin acos atan sinh cosh tanh asinh atanh exp log log10 sqrt floor ceil"
    terms = [getattr(pyo, name)(m.shared) for name in names.split()]
    terms += [pyo.acosh(1 + m.x), abs(m.x - 1), 1 / m.x, 2**m.x, pyo.Expr_if(m.x <= 1, m.x**2, -m.x)]
    m.total = pyo.Objective(expr=sum(weight * term for weight, term in enumerate(terms, 1)))
    m.write(str(tmp_path / "all.nl"))
    model = read_model(tmp_path / "all.nl")
    assert model.defined
    assert model.check([0.3]) == (pytest.approx(pyo.value(m.total), rel=1e-14), 0)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("o11 3 n2 v0 n5", -7),
        ("o12 3 n2 v0 n5", 5),
        ("o4 v0 n4", -3),
        ("o48 n0 v0", math.pi),
        ("o35 o29 v0 n0 o43 v0 n9", 9),
        ("o0 n1 " * 5000 + "v0", 4993),
    ],
    ids=["min", "max", "remainder", "atan2", "an undefined branch", "deep"],
)
def test_operators_that_pyomo_does_not_write(expression, value):
    assert free_model(f"O0 0 {expression}").check([-7]) == (value, 0)


@pytest.mark.parametrize("expression", ["o43 v0", "o3 n1 o0 v0 n7", "o2 n1e308 v0"])
def test_a_point_where_a_term_has_no_finite_value_is_infeasible(expression):
    assert free_model(f"O0 0 {expression}").check([-7])[1] == math.inf


@pytest.mark.parametrize(("order", "arithmetic"), [("<", 1), (">", 2)])
def test_a_binary_file_reads_as_its_text_twin(order, arithmetic):
    def pack(key, layout="", *numbers):
        return key.encode() + struct.pack(order + layout, *numbers)

    parts = [pack("S", "iii4sid", 4, 1, 4, b"rank", 0, 2.5), pack("b"), pack("0", "dd", -1, 10)]
    parts += [
        pack("V", "iiiid", 1, 1, 0, 0, 3),
        pack("n", "d", 0.5),
        pack("O", "ii", 0, 1),
        pack("o", "ii", 54, 3),
    ]
    parts += [pack("v", "i", 1), pack("s", "h", -2), pack("l", "i", 70000), pack("G", "iiid", 0, 1, 0, 10)]
    text = (
        b"S4 1 rank\n0 2.5\nb\n0 -1 10\nV1 1 0\n0 3\nn.5\nO0 1\no54 # sum\n3\nv1\ns-2\nl70000\nG0 1\n0 10\n"
    )
    model = read_nl(header("b", arithmetic, defined=1) + b"".join(parts))
    assert model == read_nl(header("g", defined=1) + text)
    assert (model.maximizes, model.check([2])) == (True, (70024.5, 0))


@pytest.mark.parametrize(
    ("segments", "cause"),
    [
        ("S0 1 sosno 0 1", "ordered sets"),
        ("O0 0 o74 1 v0", "o74"),
        ("F0 1 -1 gamma", "'F'"),
        ("O0 0 o2 v0", "ends"),
    ],
)
def test_what_could_not_be_checked_is_refused(segments, cause):
    with pytest.raises(Unreadable, match=cause):
        free_model(segments)


def test_a_file_that_is_cut_at_any_line_is_refused():
    lines = BIG_M.read_bytes().splitlines(keepends=True)
    for count in range(len(lines)):
        with pytest.raises(Unreadable):
            read_nl(b"".join(lines[:count]))


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("reference.csv", "name,sense,best,bound\na,min,1,1\nb,min,5,4\nc,max,infeasible,\nd,min,2,\n"),
        (
            "instancedata.csv",
            "name;dualbound;objsense;primalbound\na;1;min;1\nb;4;min;5\nc;-inf;max;\nd;-inf;min;2\ne;-inf;min;\n",
        ),
        (
            "any.solu",
            "=opt= a 1\n=bestdual= b 4\n=best= b 5\n\n=inf= c\n=best= d 2\n=unkn= e\n=opt= absent 3\n",
        ),
    ],
)
def test_each_kind_of_table_gives_the_same_references(tmp_path, name, table):
    (tmp_path / name).write_text(table)
    for file in ["a.nl", "a.mps", "b.mps.gz", "c.nl.gz", "d.mps", "e.nl", "e.col"]:
        (tmp_path / file).touch()
    assert [(each.path.name, each.reference) for each in in_folder(tmp_path)] == [
        ("a.nl", Reference(1, 1)),
        ("b.mps.gz", Reference(5, 4)),
        ("c.nl.gz", Reference(outcome="infeasible")),
        ("d.mps", Reference(2)),
        ("e.nl", Reference()),
    ]


@pytest.fixture
def knapsack(tmp_path):
    (tmp_path / "knapsack.mps.gz").write_bytes(gzip.compress(KNAPSACK.encode()))
    (tmp_path / "known.solu").write_text("=opt= knapsack 22\n")
    return in_folder(tmp_path)


@pytest.mark.parametrize(
    ("variables", "is_wrong"),
    [
        ({"b": 1.5, "a": 3}, False),
        ({"a": 3, "b": 2}, True),
        ({"a": 2.5, "b": 2}, True),
        ({"a": 3, "b": 1}, True),
        ({"x0": 3, "x1": 1.5}, True),
    ],
)
def test_an_answer_to_an_mps_file_is_checked_by_name(tmp_path, knapsack, variables, is_wrong):
    result = json.dumps({"status": "optimal", "variables": variables, "statistics": {}})
    [run] = compete([Entrant("mock", mock_program(tmp_path, f"print({result!r})"))], knapsack, 30)
    assert (run.claim, run.wrong) == ("optimal", is_wrong)


def test_the_peers_prove_an_mps_file(knapsack):
    runs = compete([Entrant("scip", "scip"), Entrant("highs", "highs")], knapsack, 30)
    assert [(run.objective, run.is_proved) for run in runs] == [(pytest.approx(22), True)] * 2


@pytest.mark.parametrize(
    ("body", "limit", "claim", "code"),
    [
        (writing_sol([12, 1], 0), 30, "optimal", 0),
        (writing_sol([11, 1], 0), 30, "optimal", 1),
        (writing_sol([], 200), 30, "infeasible", 1),
        ("sys.exit(3)", 30, "crashed", 1),
        ("pass", 30, "crashed", 1),
        ("time.sleep(600)", 0.01, "stopped", 0),
    ],
    ids=["right", "false optimum", "false infeasibility", "exit code", "no file", "hang"],
)
def test_compare_fails_on_a_wrong_answer_or_a_crash(tmp_path, body, limit, claim, code):
    words = ["--only", "big_m", "--time-limit", limit, "--csv", tmp_path / "runs.csv"]
    process = script("compare.py", BIG_M.parent, "--program", mock_program(tmp_path, body), *words)
    [line] = csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    assert (line["claim"], process.returncode) == (claim, code)


def test_a_miss_counts_as_the_whole_limit():
    quick = Run("a", "s", 0.009, 1, 0, 0, "optimal", 0, limit=0.999)
    late = Run("b", "s", 1.5, 1, 0, 5e-3, "", 0, limit=0.999)
    assert list(summary([quick, late]).values()) == [2, 2, 2, 1, 1, 0, 0, 1, "0.0990", "0.1285"]


def test_the_benchmark_of_threads_pairs_the_runs_of_a_set(tmp_path):
    (tmp_path / "set").write_text("big_m_leak infeasible_sum absent")
    words = ["--set", tmp_path / "set", "--csv", tmp_path / "pairs.csv", "--save-set", tmp_path / "taken"]
    process = script("threads.py", BIG_M.parent, "--program", "minlp", "--shortest", 0, *words)
    assert process.returncode == 0
    assert "in no folder: absent" in process.stderr
    assert (tmp_path / "taken").read_text() == "big_m_leak\n"
    lines = list(csv.DictReader((tmp_path / "pairs.csv").read_text().splitlines()))
    assert [(line["setting"], line["proved_several"]) for line in lines] == [("default", "1"), ("tree", "1")]
    for line in lines:
        ratio = float(line["seconds_one"]) / float(line["seconds_several"])
        assert float(line["speed_up"]) == pytest.approx(ratio, abs=1e-3)


def test_the_benchmark_of_size_checks_the_points(tmp_path):
    words = ["--sizes", 3, "--periods", 4]
    process = script("size.py", "--program", "minlp", *words)
    assert (process.returncode, "| 3 | 36 |" in process.stdout, "none" in process.stdout) == (0, True, False)

    all_off = {"status": "feasible", "variables": {f"x{j}": 0 for j in range(36)}, "statistics": {}}
    process = script(
        "size.py", "--program", mock_program(tmp_path, f"print({json.dumps(all_off)!r})"), *words
    )
    assert (process.returncode, "misses the model" in process.stdout) == (1, True)
