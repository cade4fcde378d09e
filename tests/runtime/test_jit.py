import json
import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from redlang.runtime import interpreter, jit
from redlang.runtime.jit import inner
from redlang.runtime.stamps import stamp_of

SEARCHES = """
import json, sys, redlang
from redlang.runtime import jit
jit._SECONDS_BEFORE_NUMBA = 1000
bridge = redlang.load("bridge")
text = bridge.source.replace("maximize reliability", "")
cheapest = redlang.loads(text + "minimize cost\\nconstraint reliability >= 0.98")
found = []
for model in (bridge, cheapest):
    for solver, options in [("ea", {}), ("kohda-inoue", {}), ("shi", {}), ("sa", {"sweeps": 20, "start": "random"})]:
        result = redlang.solve(model, solver=solver, options=options, seed=3).to_dict()
        found.append([result["design"], result["unreliability"], result["evaluations"]])
print(json.dumps([found, "numba" in sys.modules]))
"""


def printed_by(script, **environment):
    command = [sys.executable, "-c", script]
    return json.loads(subprocess.check_output(command, env=os.environ | environment, timeout=300))


def test_python_and_machine_code_search_alike(tmp_path):
    as_python, used_numba = printed_by(SEARCHES, REDLANG_CACHE=str(tmp_path), REDLANG_COMPILE="")
    assert not used_numba
    assert printed_by(SEARCHES, REDLANG_COMPILE="always") == [as_python, True]


class Cells(NamedTuple):
    values: np.ndarray
    stop: np.ndarray


@inner
def bump(values):
    values[0] += 1


def endless(cells):
    cells.stop[0] = 1
    while True:
        bump(cells.values)


def overflowing(cells):
    cells.stop[0] = 1
    bump(cells.values)
    return cells.values[0] * 2**62


@pytest.mark.parametrize("function", [endless, overflowing])
def test_an_attempt_that_is_given_up_is_undone_but_for_the_stop(function):
    cells = Cells(np.array([7]), np.array([0]))
    assert not interpreter.attempt(function, (cells,), {}, 10, 0.002).finished
    assert (cells.values[0], cells.stop[0], interpreter.is_running()) == (7, 1, False)


def test_a_kernel_that_outlasts_its_allowance_starts_again_compiled(monkeypatch):
    def count_to(values, end):
        for _ in range(end):
            bump(values)
        return values[0]

    monkeypatch.setattr("redlang.runtime.cache.directory", lambda: None)
    counting, values = jit.tiered()(count_to), np.zeros(1, np.int64)
    assert (counting(values, 5), "_dispatcher" in vars(counting)) == (5, False)
    assert (counting(values, 10**8), "_dispatcher" in vars(counting)) == (10**8 + 5, True)


def test_a_stamp_follows_callees_and_constants_and_nothing_else():
    def stamp(step=1, operator="+", unused=0):
        lines = [f"STEP, UNUSED = {step}, {unused}", f"def callee(x): return x {operator} STEP"]
        exec("\n".join([*lines, "def caller(x): return callee(x)"]), scope := {"__name__": "redlang.example"})
        return stamp_of(scope["caller"])

    assert stamp() == stamp(unused=1)
    assert len({stamp(), stamp(step=2), stamp(operator="-")}) == 3


PLUG_IN = """
import numpy as np, redlang
from redlang.lowering.evaluators import evaluator_for, unreliability
evaluator = evaluator_for(redlang.load("bridge"), "formula")
import numba
numba.njit(lambda: 0)()  # numba's own modules now hold the parts that they need
{change}
half = np.full(5, 0.5)
print(numba.njit(lambda evaluator, works, fails: unreliability(evaluator, works, fails))(evaluator, half, half.copy()))
"""


@pytest.mark.parametrize(
    "change",
    [
        "",
        "import numba.core.caching as part; del part.NullCache",
        "import numba.core.compiler as part; part.CompileResult._reduce = part.CompileResult._rebuild = None",
    ],
)
def test_a_numba_whose_private_parts_changed_only_loses_the_cache(change, tmp_path):
    """The evaluator is made before numba is imported, and is then used by a plug-in's own compiled code."""
    assert printed_by(PLUG_IN.format(change=change), REDLANG_CACHE=str(tmp_path)) == 0.5
    assert any(b"numba" in entry.read_bytes() for entry in (tmp_path / "compiled").iterdir()) == (not change)
