"""`minlp_solver.cluster`, on worker processes of this machine."""

import gzip
import json
import shutil
import signal
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress

import psutil
import pyomo.environ as pyo
import pytest
from distributed import Client, Event, Future, LocalCluster
from models import (
    TANK,
    TANK_OPTIMUM,
    assert_all_end,
    infeasible,
    market_split,
    nearest_split,
    nearest_to,
    priced,
    python,
    searching,
    solvers,
    wait_for,
)
from pytest import approx

from minlp_solver import SolverError, cluster, solve


@pytest.fixture(scope="module")
def workers():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as local:
        yield local


@pytest.fixture
def client(workers):
    with Client(workers.scheduler_address) as client:
        client.wait_for_workers(2)
        yield client
    assert_all_end(solvers())
    wait_for(lambda: not workers.scheduler.tasks)


@pytest.fixture
def background():
    pool = ThreadPoolExecutor(1)
    yield pool.submit
    pool.shutdown(wait=False)


def test_results_are_in_order_and_loaded(client, endless, capsys):
    models = [nearest_to(target) for target in range(-3, 4)]
    slow, *results = cluster.solve_many(client, [endless, *models], time_limit=2)
    assert (slow.status, slow.stop_reason) == ("feasible", "time_limit")
    assert [result.variables["x"] for result in results] == [*range(-3, 4)]
    assert [model.x.value for model in models] == [*range(-3, 4)]
    assert "8/8" in capsys.readouterr().err


def test_a_generator_may_change_one_model(client, capsys):
    model = nearest_to(0)

    def scenarios():
        for target in (3, 1, 2):
            model.target = target
            yield model

    results = cluster.solve_many(client, scenarios(), progress=False)
    assert ([result.variables["x"] for result in results], model.x.value) == ([3, 1, 2], 2)
    assert capsys.readouterr().err == ""
    assert cluster.solve_many(client, []) == []


def test_files_travel_with_their_names_and_formats(client, tmp_path):
    nearest_to(2).write(str(tmp_path / "-a.nl"), io_options={"symbolic_solver_labels": True})
    (tmp_path / "b.lp.gz").write_bytes(gzip.compress(b"Maximize\n a\nSubject To\n a <= 4\nEnd\n"))
    model = priced()

    def gone_before_any_is_solved():
        yield from [tmp_path / "-a.nl", str(tmp_path / "b.lp.gz"), TANK.read_bytes(), model]
        shutil.rmtree(tmp_path)
        gate.set()

    gate = Event("gate", client)
    blockers = [client.submit(gate.wait, workers=[worker], pure=False) for worker in client.nthreads()]
    results = cluster.solve_many(client, gone_before_any_is_solved())
    assert client.gather(blockers) == [True, True]
    assert (results[0].variables["x"], results[1].variables["a"]) == approx((2, 4))
    assert results[2].objective == approx(TANK_OPTIMUM)
    assert (model.dual[model.total], model.rc[model.z]) == approx((4, -2), abs=1e-4)


def test_a_nl_file_needs_no_extension(client):
    [result] = cluster.solve_many(client, [TANK.with_suffix("")])
    assert result.variables["tanks"] == 4


def test_a_bad_model_fails_alone(client):
    malformed = TANK.read_bytes().replace(b"\no2", b"\no99", 1)
    unwritable = nearest_to(0)
    unwritable.unknown = pyo.Param(mutable=True)
    unwritable.row = pyo.Constraint(expr=unwritable.x >= unwritable.unknown)
    models = [TANK, malformed, "missing.nl", 7, unwritable, infeasible(), TANK]
    results = cluster.solve_many(client, models)
    assert [result.status for result in results] == ["optimal", *["error"] * 4, "infeasible", "optimal"]
    for result, cause in zip(
        results[1:], ["unknown opcode 99", "missing.nl", "not int", "unknown"], strict=False
    ):
        assert cause in result.message


def test_misuse_is_named(client):
    for models in (str(TANK), nearest_to(0), {"a": TANK}):
        with pytest.raises(TypeError, match="iterable of models"):
            cluster.solve_many(client, models)
    with pytest.raises(TypeError, match="Client"):
        cluster.solve_many([TANK], [TANK])


def test_a_killed_worker_loses_nothing_and_leaves_no_orphan(client, endless, background):
    call = background(cluster.solve_many, client, [TANK, endless, TANK, endless, TANK], time_limit=600)
    victim, other = searching(2)
    victim.parent().kill()
    assert_all_end([victim])
    # Its model is begun again. A signal to the programs ends what has no end.
    other.send_signal(signal.SIGINT)
    assert_all_end([other])
    searching()[0].send_signal(signal.SIGINT)
    results = call.result(timeout=60)
    assert [result.status for result in results] == ["optimal", "feasible", "optimal", "feasible", "optimal"]


def test_a_killed_program_is_tried_once_more(client, endless, background):
    call = background(cluster.solve_many, client, [endless, TANK], time_limit=600)
    for _ in range(2):
        [victim] = searching()
        victim.kill()
        assert_all_end([victim])
    killed, other = call.result(timeout=60)
    assert (killed.status, killed.message) == ("error", "the minlp program was killed by signal 9")
    assert other.status == "optimal"


@pytest.mark.parametrize("how", ["cancel", "close"])
@pytest.mark.parametrize("function", ["solve_many", "solve_split"])
def test_cancelling_leaves_no_program_running(client, endless, background, function, how):
    models = [endless] * 4 if function == "solve_many" else endless
    call = background(getattr(cluster, function), client, models, time_limit=6000)
    running = searching(2)
    if how == "cancel":
        client.cancel([Future(next(iter(client.futures)), client)])
    else:
        client.close()
    assert isinstance(call.exception(timeout=60), CancelledError)
    assert_all_end(running)


CALLER = """
import json, distributed
from minlp_solver import cluster
client, function, model = distributed.Client(sys.argv[1]), sys.argv[2], sys.argv[3]
if function == "solve_many":
    results = cluster.solve_many(client, [model] * 4, time_limit=6000)
else:
    results = [cluster.solve_split(client, model, parts=4, time_limit=6000)]
print(json.dumps(sorted([result.status, result.stop_reason] for result in results)))
"""


@pytest.mark.parametrize(
    ("function", "statuses"),
    [("solve_many", ["feasible", "feasible", "no_solution", "no_solution"]), ("solve_split", ["feasible"])],
)
def test_ctrl_c_gives_the_best_points(client, endless, function, statuses):
    with python(CALLER, client.scheduler.address, function, endless) as caller:
        searching(2)
        caller.send_signal(signal.SIGINT)
        assert json.loads(caller.communicate(timeout=60)[0]) == [
            [status, "interrupted"] for status in statuses
        ]
        assert solvers() == []


def test_a_killed_client_leaves_no_program_running(client, endless):
    with python(CALLER, client.scheduler.address, "solve_many", endless) as caller:
        running = searching(2)
        caller.kill()
        assert_all_end(running)


def is_divided(result):
    return len({part.split for part in result.parts}) == 1 and result.parts[0].split is not None


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_the_parts_give_the_optimum_of_one_run(client, sense, capsys):
    model = nearest_split(sense)
    result = cluster.solve_split(client, model, parts=5)
    assert (result.status, result.stop_reason, is_divided(result)) == ("optimal", "proved", True)
    assert "cutoff" in [part.status for part in result.parts]
    assert pyo.value(model.miss) == approx(result.objective)
    assert result.objective == approx(solve(model).objective) == approx(result.bound, rel=1e-4)
    assert "5/5" in capsys.readouterr().err


def test_the_parts_prove_a_model_infeasible(client):
    result = cluster.solve_split(client, market_split(4, 24))
    assert (result.status, len(result.parts), is_divided(result)) == ("infeasible", 2, True)


def test_a_model_too_easy_to_divide(client):
    model = priced()
    assert cluster.solve_split(client, model, parts=64).status == "optimal"
    assert model.dual[model.total] == approx(4, abs=1e-4)
    assert sorted(cluster.solve_split(client, infeasible(), parts=64).conflict) == ["far", "inside"]


def test_a_killed_worker_loses_no_part(client, background):
    model = nearest_split()
    call = background(cluster.solve_split, client, model, parts=4, time_limit=6000)
    victim = wait_for(solvers)[0]
    victim.suspend()
    victim.parent().kill()
    victim.resume()
    result = call.result(timeout=120)
    assert (result.status, is_divided(result)) == ("optimal", True)
    assert result.objective == approx(solve(model, time_limit=6000).objective)


def test_the_time_limit_is_shared_among_the_parts(client, endless, background):
    limits, call = {}, background(cluster.solve_split, client, endless, parts=8, TimeLimit=3)

    def has_ended():
        for solver in solvers():
            with suppress(psutil.NoSuchProcess):
                for word in solver.cmdline():
                    if word.startswith("time_limit="):
                        limits[solver.pid] = float(word.split("=")[1])
        return call.done()

    wait_for(has_ended)
    result = call.result()
    assert (result.status, result.stop_reason, result.proved) == ("feasible", "time_limit", False)
    assert min(limits.values()) <= 3 / 4 and sum(limits.values()) <= 2 * 3


def test_the_time_limit_holds_on_a_busy_cluster(client):
    gate = Event("busy", client)
    blockers = [client.submit(gate.wait, workers=[worker], pure=False) for worker in client.nthreads()]
    result = cluster.solve_split(client, TANK, time_limit=0.1)
    gate.set()
    assert client.gather(blockers) == [True, True]
    assert (result.status, result.stop_reason, result.bound) == ("no_solution", "time_limit", None)


def test_a_target_ends_all_parts(client, endless):
    result = cluster.solve_split(client, endless, parts=8, objective_target=-300, time_limit=6000)
    assert (result.status, result.stop_reason, result.objective <= -300) == (
        "feasible",
        "target_reached",
        True,
    )


def test_bad_input_to_a_split_raises(client):
    for model, options, cause in [
        (b"g nonsense", {}, "model: line 1"),
        (TANK, {"thread": 1}, "the nearest is `threads`"),
        (TANK, {"time_limit": "soon"}, "expected seconds"),
    ]:
        with pytest.raises(SolverError, match=cause):
            cluster.solve_split(client, model, **options)
    with pytest.raises(ValueError, match="at least 1"):
        cluster.solve_split(client, TANK, parts=0)
