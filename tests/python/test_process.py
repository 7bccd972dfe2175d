"""The `minlp` program on the PATH as a process: on a terminal, interrupted, and under caps."""

import json
import os
import pty
import resource
import select
import signal
import subprocess
from xml.etree import ElementTree

import pytest
from test_pyomo import disc, spin_glass


@pytest.fixture
def endless(tmp_path):
    path = tmp_path / "endless.nl"
    spin_glass(100).write(str(path))
    return path


def interrupt_once_it_shows_a_point(path, arguments):
    """What the program printed, and its exit code."""
    screen, terminal = pty.openpty()
    words = ["minlp", path, "time_limit=60", *arguments]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=terminal, text=True) as process:
        shown = b""
        while b"best -" not in shown:
            assert select.select([screen], [], [], 20)[0], f"no progress after {shown}"
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        return process.communicate(timeout=20)[0], process.returncode


def test_ctrl_c_gives_the_best_point_so_far(endless):
    printed, code = interrupt_once_it_shows_a_point(endless, ["--json"])
    result = json.loads(printed)
    assert (code, result["status"], result["stop_reason"]) == (0, "feasible", "interrupted")
    assert len(result["variables"]) == 100


def test_an_interrupted_run_writes_its_sol_file(endless):
    assert interrupt_once_it_shows_a_point(endless, ["-AMPL"])[1] == 0
    assert "\nobjno 0 401\n" in endless.with_suffix(".sol").read_text()


@pytest.mark.parametrize(("method", "legend"), [("auto", "best found"), ("exact_penalty", "fractionality")])
def test_a_plot_is_svg_in_which_a_name_stays_text(tmp_path, method, legend):
    model = spin_glass(12)
    path, plot = tmp_path / "<script>&\x1b.nl", tmp_path / "run.svg"
    model.write(str(path))
    subprocess.run(["minlp", path, "--plot", plot, f"method={method}"], check=True)
    picture = ElementTree.parse(plot)
    texts = [text.text.strip() for text in picture.iterfind(".//{*}text")]
    assert texts[0].startswith("<script>&\\")
    assert legend in texts
    assert picture.findall(".//{*}circle")


def run_capped(path):
    """With 500 MB of address space, 256 kB of stack and 10 s of processor time."""

    def cap():
        for kind, most in [
            (resource.RLIMIT_AS, 500e6),
            (resource.RLIMIT_STACK, 256e3),
            (resource.RLIMIT_CPU, 10),
        ]:
            resource.setrlimit(kind, (int(most), int(most)))

    return subprocess.run(["minlp", path, "time_limit=1"], capture_output=True, text=True, preexec_fn=cap)


def with_objective(expression, variables=1, definitions=()):
    """Variables from 0 to 1, and expressions whose words become lines."""
    header = f"g3 1 1 0\n{variables} 0 1 0 0\n0 1\n0 0\n0 {variables} 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n"
    lines = [f"0 0 {len(definitions)} 0 0"]
    for number, definition in enumerate(definitions, variables):
        lines += [f"V{number} 0 0", *definition.split()]
    return header + "\n".join([*lines, "O0 0", *expression.split(), "b\n"]) + "0 0 1\n" * variables


SINES = "o54 5000 " + " ".join(f"o41 v{variable}" for variable in range(5000))
PAST_THE_LIMITS = {
    "1000000000 variables, but the limit": with_objective("v0").replace("1 0 1 0 0", "1000000000 0 1 0 0"),
    "9000000 constraints, but the file ends": with_objective("v0").replace("1 0 1 0 0", "1 9000000 1 0 0"),
    "4000000000 cannot be a count": with_objective("o54 4000000000 v0"),
    "shared expressions takes more than": with_objective("o54 5000" + " v5000" * 5000, 5000, [SINES]),
}


@pytest.mark.parametrize("cause", PAST_THE_LIMITS)
def test_a_file_past_the_limits_is_refused_under_caps(tmp_path, cause):
    (tmp_path / "model.nl").write_text(PAST_THE_LIMITS[cause])
    process = run_capped(tmp_path / "model.nl")
    assert (process.returncode, cause in process.stderr) == (2, True), process.stderr


def test_a_file_over_a_gibibyte_is_refused_under_caps(tmp_path):
    disc().write(str(tmp_path / "model.nl"))
    os.truncate(tmp_path / "model.nl", 2**30 + 1)
    assert "over the limit of 1 GiB" in run_capped(tmp_path / "model.nl").stderr


@pytest.mark.parametrize("level", ["o41 ", "o2 v0 o0 n0.5 ", "o16 ", "o15 o0 n-0.25 "])
def test_deep_nesting_is_solved_under_caps(tmp_path, level):
    (tmp_path / "model.nl").write_text(with_objective(level * 50_000 + "v0"))
    process = run_capped(tmp_path / "model.nl")
    assert process.returncode == 0, process.stderr + process.stdout
