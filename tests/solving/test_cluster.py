"""A real scheduler and workers, on loopback."""

import contextlib
import json
import socket
import subprocess
import sys
import threading
import time

import pytest

import redlang
from redlang.analysis.study import run_study
from redlang.solving.progress import Progress
from redlang.solving.request import Request

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.xdist_group("cluster")


@contextlib.contextmanager
def dask(folder, *arguments):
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
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask(folder, "scheduler", "--port", "0", "--scheduler-file", "scheduler.json"))
        wait_until(
            lambda: (folder / "scheduler.json").exists() and (folder / "scheduler.json").read_text().endswith("}")
        )
        address = json.loads((folder / "scheduler.json").read_text())["address"]
        workers = [
            stack.enter_context(dask(folder, "worker", address, "--nthreads", "1", "--no-nanny")) for _ in range(2)
        ]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=200)
        yield address, workers


def test_starts_and_comparisons_equal_local_ones(cluster):
    model = redlang.load("network10")
    there, here = (redlang.solve(model, "ea", starts=12, seed=3, scheduler=address) for address in (cluster[0], None))
    assert (there.units, there.evaluations) == (here.units, here.evaluations)
    there, here = (redlang.compare(model, ["ea", "shi", "exact"], scheduler=address) for address in (cluster[0], None))
    assert [(one.status, one.units) for one in there.results] == [(one.status, one.units) for one in here.results]


def test_a_study_equals_the_local_one_when_a_worker_is_lost_midway(cluster):
    (address, workers), progress, lost_at = cluster, Progress(), []

    def lose_a_worker():
        wait_until(lambda: progress.done >= 3)
        workers[0].kill()
        lost_at.append(progress.done)

    threading.Thread(target=lose_a_worker, daemon=True).start()
    there, here = run_study(["ea"], 2, Request(scheduler=address), progress), run_study(["ea"], 2, Request())
    assert lost_at[0] < len(there.trials) == 24
    assert [(trial.optimum.units, trial.answers["ea"].units) for trial in there.trials] == [
        (trial.optimum.units, trial.answers["ea"].units) for trial in here.trials
    ]


def test_an_unreachable_scheduler_is_a_clear_error(cli):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        ran = cli("compare", "bridge", "--scheduler", f"tcp://127.0.0.1:{unheard.getsockname()[1]}")
    assert ran.code == 2
    assert "cannot reach a Dask scheduler" in ran.err
