import json
import os
import signal
import subprocess
import sys

import pytest
from helpers import grid_model
from redlang.backends.auto import Auto

import redlang
from redlang.solving.request import Request
from redlang.solving.solve import Job
from redlang.solving.stop import Stop
from redlang.solving.supervisor import supervise

ENDLESS = {
    "ea": {"starts": 10**6},
    "kohda-inoue": {"starts": 10**6},
    "sa": {"options": {"sweeps": 10**12}},
    "search": {"starts": 10**4},
    "enumerate": {"options": {"max_designs": 1e300}},
    "exact": {},
    "auto": {},
}


@pytest.mark.parametrize("solver", ENDLESS)
def test_an_endless_search_heeds_the_stop_signal_and_has_a_design(solver):
    job, stop = Job(redlang.loads(grid_model(7)), Request(solver, **ENDLESS[solver])), Stop()
    result = supervise(lambda: job.search(stop), stop, 1.0)
    assert (stop.reason, result.status) == ("time_limit", "feasible")


def test_auto_says_how_to_ask_for_more_time(monkeypatch):
    monkeypatch.setattr(Auto, "default_time_limit", 0.3)
    result = redlang.solve(redlang.loads(grid_model(7)))
    assert result.stopped_by == "time_limit"
    assert "--time-limit" in result.notes[0]


# Interrupts itself as soon as the search reports a design, so that the test does not depend on timing.
INTERRUPTING = """
import os, signal
from redlang.cli import main
from redlang.solving.board import Board
offer = Board.offer
def interrupt_once(board, problem, outcome):
    offer(board, problem, outcome)
    if outcome.bound:
        Board.offer = offer
        os.kill(os.getpid(), signal.SIGINT)
Board.offer = interrupt_once
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_prints_the_best_so_far_and_leaves_no_process():
    command = [sys.executable, "-c", INTERRUPTING, "run", "-", "--json"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as child:
        result = json.loads(child.communicate(grid_model(7), timeout=200)[0])
    assert (child.returncode, result["stopped_by"], result["status"]) == (130, "interrupted", "feasible")
    assert 0 < result["bound"] < result["unreliability"]
    with pytest.raises(ProcessLookupError):
        os.killpg(child.pid, signal.SIGCONT)
