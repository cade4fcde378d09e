"""A real scheduler and workers, on loopback."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import threading
import time
from functools import partial

import pytest

import redlang
from redlang.analysis.study import run_study
from redlang.solving.cluster import Cluster
from redlang.solving.progress import Progress
from redlang.solving.request import Request
from redlang.solving.stop import Stop

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.xdist_group("cluster")


@contextlib.contextmanager
def dask(folder, *arguments, **environment):
    command = [
        sys.executable,
        "-m",
        "dask",
        *arguments,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    with subprocess.Popen(command, cwd=folder, env=os.environ | environment, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextlib.contextmanager
def started(folder, workers, **environment):
    """The address of a scheduler with that many workers, their processes, and its own."""
    with contextlib.ExitStack() as stack:
        scheduler = stack.enter_context(dask(folder, "scheduler", "--port", "0", "--scheduler-file", "scheduler.json"))
        wait_until(
            lambda: (folder / "scheduler.json").exists() and (folder / "scheduler.json").read_text().endswith("}")
        )
        address = json.loads((folder / "scheduler.json").read_text())["address"]
        worker = "worker", address, "--nthreads", "1", "--no-nanny"
        processes = [stack.enter_context(dask(folder, *worker, **environment)) for _ in range(workers)]
        with distributed.Client(address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == workers)
        yield address, processes, scheduler


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster"), 2) as running:
        yield running


def test_starts_and_comparisons_equal_local_ones(cluster):
    model = redlang.load("network10")
    # The local run comes first, and leaves its compiled code for the workers.
    here, there = (redlang.solve(model, "ea", starts=12, seed=3, scheduler=address) for address in (None, cluster[0]))
    assert (there.units, there.evaluations) == (here.units, here.evaluations)
    here, there = (redlang.compare(model, ["ea", "shi", "exact"], scheduler=address) for address in (None, cluster[0]))
    assert [(one.status, one.units) for one in there.results] == [(one.status, one.units) for one in here.results]


def test_a_sweep_equals_the_local_one(cluster):
    model = redlang.load("bridge")
    there, here = (redlang.sweep(model, "budget=12..16", scheduler=address) for address in (cluster[0], None))
    assert [(point.status, point.units) for point in there.points] == [
        ("optimal", point.units) for point in here.points
    ]


def test_a_study_equals_the_local_one_when_a_worker_is_lost_midway(cluster):
    (address, workers, _), progress, lost_at = cluster, Progress(), []

    def lose_a_worker():
        wait_until(lambda: progress.done >= 2)
        workers[0].kill()
        lost_at.append(progress.done)

    threading.Thread(target=lose_a_worker, daemon=True).start()
    here, there = run_study(["ea"], 1, Request()), run_study(["ea"], 1, Request(scheduler=address), progress)
    assert lost_at[0] < len(there.trials) == 12
    assert [(trial.optimum.units, trial.answers["ea"].units) for trial in there.trials] == [
        (trial.optimum.units, trial.answers["ea"].units) for trial in here.trials
    ]


def test_a_lost_scheduler_leaves_the_work_that_finished(cluster, caplog):
    (address, _, scheduler), progress = cluster, Progress()

    def lose_the_scheduler():
        wait_until(lambda: progress.done >= 3)
        scheduler.kill()

    threading.Thread(target=lose_the_scheduler, daemon=True).start()
    study = run_study(["ea"], 50, Request(scheduler=address), progress)
    assert study.stopped_by == "cluster_lost"
    assert 3 <= len(study.trials) == progress.done < progress.total
    assert "Traceback" not in caplog.text


def test_a_scheduler_lost_before_any_answer_is_a_clear_error(tmp_path):
    with started(tmp_path, 0) as (address, _, scheduler), contextlib.closing(Cluster(address)) as executor:
        scheduler.kill()
        with pytest.raises(redlang.ModelError, match="lost the Dask scheduler at"):
            list(executor.each(max, [1], Stop()))


def test_a_worker_without_this_release_is_named_at_once(tmp_path, monkeypatch):
    stand_in = tmp_path / "redlang.py"
    stand_in.write_text("raise ModuleNotFoundError('none here')")
    with started(tmp_path, 1, PYTHONPATH=str(tmp_path), PYTHONDONTWRITEBYTECODE="1") as (address, _, _):
        solve = partial(redlang.solve, redlang.load("bridge"), "ea", scheduler=address)
        with pytest.raises(redlang.ModelError, match=r"worker at 'tcp://.* cannot import redlang .*none here"):
            solve()
        stand_in.write_text("__version__ = '0.9'")
        monkeypatch.setattr(Cluster, "_check_workers", lambda _: None)  # as for a worker that joins later
        with pytest.raises(redlang.ModelError, match=r"a Dask worker has redlang 0\.9, but this is"):
            solve()


def test_an_unreachable_scheduler_is_a_clear_error(cli):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        ran = cli("compare", "bridge", "--scheduler", f"tcp://127.0.0.1:{unheard.getsockname()[1]}")
    assert ran.code == 2
    assert "cannot reach a Dask scheduler" in ran.err
